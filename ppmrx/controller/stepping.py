"""The link that the host steps, count window by count window, on real instruments."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from time import time
from typing import Protocol, TypeVar, TypeVarTuple

from ppmrx.config import Config
from ppmrx.controller.description import describe_link
from ppmrx.controller.levels import Playable
from ppmrx.controller.link import STAGES, Link, Probe, SymbolRecord, histogram
from ppmrx.controller.loop import Controller
from ppmrx.controller.pacing import Clock, Pacer
from ppmrx.controller.symbols import SymbolSource
from ppmrx.drivers.roles import Counter, Modulator, ReplyError, Transmitter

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
    def attenuator(self) -> Modulator[float] | None:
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


class SteppedLink(Link):
    """Steps a bench, and outlasts a set number of faults. Probes keep the pace of symbols.

    Args:
        bench: The instruments, with their outputs parked.
        config: Their limits, their pace and the number of faults.
        clock: Tells the time that has passed for their light.
    """

    def __init__(self, bench: Bench, config: Config, clock: Clock) -> None:
        description = describe_link(config)
        super().__init__(
            config, replace(description, instruments=bench.names, emulated=bench.emulated)
        )
        assert self.description.timing is not None
        self._bench, self._clock, self._timing = bench, clock, self.description.timing
        self._pacer = Pacer(bench.transmitter, bench.modulator, bench.counter, config, self._levels)
        self._phase = self._levels.phase()

    @property
    def clock(self) -> float:
        """The time that has passed for the light, in count windows."""
        return self._clock.read(self._pacer)

    def records(
        self, symbols: SymbolSource, indices: range, block: int | None = None, /
    ) -> Iterator[SymbolRecord]:
        """Send the symbols with these indices, and yield one record for each, in order."""
        self._set_phase(self._levels.phase())
        self._pacer.resume()
        for sent in symbols.at(indices[:block]):
            times = self._pacer.start_symbol(sent)
            try:
                decided, outcomes = self._controller.receive()
            except ReplyError as fault:
                # That window's light is gone, so nothing can make up for its count.
                yield SymbolRecord(sent, None, b"", str(fault), time())
                self._recover(fault)
            else:
                stages = [times[stage :: len(STAGES)] for stage in range(len(STAGES))]
                yield SymbolRecord(sent, decided, bytes(outcomes), "", time(), stages)

    def _load(self, policy: Playable, codes: Sequence[int]) -> None:
        pacer = self._pacer
        self._controller = Controller(policy.table, codes, pacer, pacer, pacer.start_window)

    def _probe(self, probe: Probe, phase_volts: float) -> Sequence[int]:
        pacer, despite_faults = self._pacer, self._despite_faults
        pacer.resume()
        pacer.wait_until_due()
        self._set_phase(phase_volts)
        despite_faults(self._bench.transmitter.set_pulse, probe.pulse)
        despite_faults(pacer.hold_level, probe.volts)
        return histogram([despite_faults(pacer.count_steady) for _ in range(probe.windows)])

    def _attenuate(self, volts: float) -> None:
        assert self._bench.attenuator is not None
        self._despite_faults(self._bench.attenuator.set_level, volts)

    def _set_phase(self, volts: float) -> None:
        if volts != self._phase:
            assert self._bench.phase_shifter is not None
            self._despite_faults(self._bench.phase_shifter.set_level, volts)
            self._phase = volts

    def _despite_faults(
        self, exchange: Callable[[*_Arguments], _Result], *arguments: *_Arguments
    ) -> _Result:
        """A probe's light is steady, so a fresh window can replace one that was lost."""
        while True:
            try:
                return exchange(*arguments)
            except ReplyError as fault:
                self._recover(fault)

    def _recover(self, fault: ReplyError) -> None:
        self._count_fault(fault, self._timing.max_faults)
        self._bench.resynchronise()
        self._pacer.resume()
