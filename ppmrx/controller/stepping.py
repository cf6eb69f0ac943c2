"""The link that the host steps, count window by count window, on real instruments."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from time import perf_counter_ns, sleep, time
from typing import Protocol, TypeVar, TypeVarTuple

from ppmrx.config.timing import TimingConfig
from ppmrx.controller.levels import BiasedLevels
from ppmrx.controller.link import STAGES, Correction, Probe, SymbolRecord, histogram, known_symbols
from ppmrx.controller.loop import Controller
from ppmrx.drivers.roles import Counter, Modulator, ReplyError, Transmitter
from ppmrx.errors import InstrumentError
from ppmrx.policies.table import Table

_Result = TypeVar("_Result")
_Arguments = TypeVarTuple("_Arguments")


class Bench(Protocol):
    """Connected instruments."""

    @property
    def transmitter(self) -> Transmitter:
        """Carves the known symbols."""

    @property
    def modulator(self) -> Modulator[float]:
        """Takes volts."""

    @property
    def phase_shifter(self) -> Modulator[float] | None:
        """Takes volts."""

    @property
    def emulated(self) -> bool:
        """Whether an emulator stands in for any of them."""

    @property
    def counter(self) -> Counter:
        """Counts one window."""

    @property
    def names(self) -> Mapping[str, str]:
        """The name of the instrument in each role."""

    def resynchronise(self) -> None:
        """Make sure that no old reply can be taken for a new one."""


class SteppedLink:
    """Steps a bench, and outlasts a set number of faults.

    Args:
        bench: The instruments.
        timing: The pace, and the number of faults.
        seed: Of the sent symbols.
        phase_park: Volts at which the phase shifter stands, if there is one.
    """

    exchange_windows = 0
    cannot_probe = ""

    def __init__(
        self, bench: Bench, timing: TimingConfig, seed: int, phase_park: float = 0.0
    ) -> None:
        self.instruments = bench.names
        self.totals: Mapping[str, int] = {}
        self.faults = self.clock = 0
        self._bench, self._timing, self._seed = bench, timing, seed
        self._phase_park = self._held_phase = self._phase = phase_park

    @property
    def emulated(self) -> bool:
        """Whether an emulator stands in for any of the instruments."""
        return self._bench.emulated

    def load(self, table: Table, levels: BiasedLevels) -> None:
        """Take the strategy to play, with the level of each row of `table.settings`."""
        self._order, self._windows, self._levels = table.order, table.windows, levels
        self._pacer = pacer = _Pacer(self._bench, self._timing, table.slices, levels)
        self._controller = Controller(table, levels.codes, pacer, pacer, pacer.start_window)

    def records(self, indices: range, block: int | None = None, /) -> Iterator[SymbolRecord]:
        """Send the run's symbols with these indices, and yield one record for each, in order."""
        self._set_phase(self._held_phase)
        self._pacer.restart()
        for sent in known_symbols(self._order, self._seed, indices[:block]):
            times = self._pacer.start_symbol(sent)
            self.clock += self._windows
            try:
                decided, outcomes = self._controller.receive()
            except ReplyError as fault:
                # That window's light is gone, so nothing can make up for its count.
                yield SymbolRecord(sent, None, b"", str(fault), time())
                self._recover(fault)
                self._pacer.restart()
            else:
                stages = [times[stage :: len(STAGES)] for stage in range(len(STAGES))]
                yield SymbolRecord(sent, decided, bytes(outcomes), "", time(), stages)

    def probe(self, probe: Probe, /) -> Sequence[int]:
        """Return how many of the probe's windows had 0, 1, 2, ... counts."""
        bench, despite_faults = self._bench, self._despite_faults
        self._set_phase(self._held_phase if probe.phase_volts is None else probe.phase_volts)
        despite_faults(bench.transmitter.set_pulse, probe.pulse)
        despite_faults(bench.modulator.set_level, probe.volts)
        if self._timing.settling:
            sleep(self._timing.settling)
        self.clock += probe.windows
        count = bench.counter.count
        return histogram([despite_faults(count) for _ in range(probe.windows)])

    def correct(self, correction: Correction, /) -> None:
        """Hold this for the symbols that follow. Raise InputError if it passes a limit."""
        self._levels.shift(correction.bias_codes)
        volts = correction.phase_volts
        self._held_phase = self._phase_park if volts is None else volts

    def _set_phase(self, volts: float) -> None:
        if volts != self._phase:
            assert self._bench.phase_shifter is not None
            self._despite_faults(self._bench.phase_shifter.set_level, volts)
            self._phase = volts

    def _despite_faults(
        self, exchange: Callable[[*_Arguments], _Result], *arguments: *_Arguments
    ) -> _Result:
        """A probe's light is steady, so a fresh window can stand in for one that was lost."""
        while True:
            try:
                return exchange(*arguments)
            except ReplyError as fault:
                self._recover(fault)

    def _recover(self, fault: ReplyError) -> None:
        self.faults += 1
        if self.faults > self._timing.max_faults:
            raise InstrumentError(
                f"more faults than bench.timing.max_faults = {self._timing.max_faults} allows; "
                f"the last: {fault}"
            ) from fault
        self._bench.resynchronise()


class _Pacer:
    """Stands between the controller and the bench, to keep time and to measure it.

    Windows are due on a grid, so that small delays do not add up. A window that overruns moves
    the grid: later ones never hurry to catch up, and are not blamed for it. Times are in ns.
    """

    def __init__(
        self, bench: Bench, timing: TimingConfig, slices: int, levels: BiasedLevels
    ) -> None:
        self._levels, self._volts = levels, levels.volts
        self._set_pulse, self._set_level = bench.transmitter.set_pulse, bench.modulator.set_level
        self._count, self._slices = bench.counter.count, slices
        self._period = round((timing.slot_period or 0) / slices * 1e9)
        self._settling = round(timing.settling * 1e9)
        self._due = self._sent = self._started = self._transmitted = 0
        self._microseconds: list[int] = []

    def restart(self) -> None:
        self._due = perf_counter_ns()

    def start_symbol(self, sent: int) -> list[int]:
        """Return the list that will get the microseconds of each of STAGES, window by window."""
        self._sent, self._microseconds = sent, []
        return self._microseconds

    def start_window(self, window: int) -> None:
        self._started = _wait_until(self._due) if self._period else perf_counter_ns()
        self._set_pulse(window // self._slices == self._sent)

    def set_level(self, code: int, /) -> None:
        self._transmitted = perf_counter_ns()
        self._set_level(self._volts[code + self._levels.offset])

    def count(self) -> int:
        modulated = perf_counter_ns()
        settled = _wait_until(modulated + self._settling) if self._settling else modulated
        counts = self._count()
        ended = perf_counter_ns()
        due, started, transmitted = self._due, self._started, self._transmitted
        self._microseconds += (
            (started - due + settled - modulated) // 1000,
            (transmitted - started) // 1000,
            (modulated - transmitted) // 1000,
            (ended - settled) // 1000,
        )
        due += self._period
        self._due = due if due > ended else ended
        return counts


def _wait_until(moment: int) -> int:
    """Return the time, no sooner than `moment`. The clock is monotonic, and fine on Windows too."""
    while (now := perf_counter_ns()) < moment:
        sleep((moment - now) / 1e9)
    return now
