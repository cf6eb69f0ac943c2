"""The core as a link."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ppmrx.config import Config
from ppmrx.config.cycles import Cycles
from ppmrx.config.fpga import MIN_BLANKING, FpgaConfig
from ppmrx.controller.description import describe_core
from ppmrx.controller.levels import Playable
from ppmrx.controller.link import TOTALS, Link, Probe, SymbolRecord, TimedProbe
from ppmrx.controller.symbols import SymbolSource
from ppmrx.drivers.bench import BenchOutput
from ppmrx.drivers.roles import ReplyError
from ppmrx.errors import InputError, InstrumentError
from ppmrx.fpga.clocks import CoreClock
from ppmrx.fpga.compatibility import VERSION_1_LIMITS, check_plays_symbols
from ppmrx.fpga.fit import fit_policy
from ppmrx.fpga.host import WORDS_PER_READ, Commands, Host
from ppmrx.fpga.image import Image
from ppmrx.fpga.protocol import (
    BIN_BITS,
    BINS,
    CODE_BITS,
    FIFO_WORD_BITS,
    FRAME_BYTES,
    SETTING_BITS,
    STATUS_BYTES,
    VALUE_BITS,
    Command,
    Flag,
    Histogrammed,
    ProbePlan,
    Status,
    outcome_bits,
    record_words,
)
from ppmrx.support.typedefs import Integers

# What a USB serial adapter adds to a round trip, at its lowest latency.
_USB_SECONDS = 1e-3
_USUAL_EXCHANGE_BYTES = 6 * FRAME_BYTES + sum(STATUS_BYTES)
# For the pauses around a run, or for reading out a short histogram.
_SPARE_CYCLES = 400


class AttenuatorError(InstrumentError):
    """The attenuator beside a core has failed. The message names it; the core is not to blame."""


class CoreLink(Link):
    """Lets a core run at line rate, and yields the symbols that it captures. It probes too.

    Its symbols come from the core's own generator, which takes the seed of the caller's.

    Args:
        host: Connected to a stopped core that holds the image.
        status: That core's.
        image: Its settings are played, but for the seed.
        config: Describes its DACs and its UART.
        clock: Tells the time that has passed for its light.
        attenuator: The one output that this computer drives itself, if there is one.
    """

    def __init__(
        self,
        host: Host,
        status: Status,
        image: Image,
        config: Config,
        clock: CoreClock,
        attenuator: BenchOutput | None = None,
    ) -> None:
        self._host, self._image, self._clock, self._attenuator = host, image, clock, attenuator
        self._settings = settings = image.settings
        self._fpga = fpga = config.fpga or FpgaConfig()
        self._window_seconds = (settings.window + settings.blanking) / fpga.clock
        cycles = Cycles(settings.window, settings.blanking, settings.guard, settings.lead)
        instruments = {"fpga": core_name(fpga)}
        if attenuator:
            instruments["attenuator"] = attenuator.name
        description = replace(
            describe_core(cycles, fpga.clock),
            attenuates=attenuator is not None,
            instruments=instruments,
            emulated=bool(status.flags & Flag.EMULATED),
            exchange_windows=round(round_trip_seconds(fpga, clock) / self._window_seconds),
            probe_rate=clock.speed / self._window_seconds,
            cannot_probe=VERSION_1_LIMITS if status.version == 1 else "",
        )
        super().__init__(config, description)
        self._levels.codes = [word % 2**image.build.dac_bits for word in image.words]
        self._windows = settings.order * settings.slices
        self._phase_code = settings.phase_park
        self._status, self._scoring = status, False
        self._earlier = dict.fromkeys(TOTALS, 0)
        self._opened = clock.now()

    @property
    def totals(self) -> Mapping[str, int]:
        """The core's counts of all symbols decided, errors among them, and symbols dropped."""
        if not self._scoring:  # A probe has cleared the core's own.
            return dict(self._earlier)
        return {name: count + getattr(self._status, name) for name, count in self._earlier.items()}

    @property
    def clock(self) -> float:
        """The time that has passed for the light, in count windows."""
        return (self._clock.now() - self._opened) / self._window_seconds

    def records(
        self, symbols: SymbolSource, indices: range, block: int | None = None, /
    ) -> Iterator[SymbolRecord]:
        """Yield a record for each index. Symbols that the FIFO had no room for get no index.

        With a `block`, so many symbols are played, and those recorded that one reply holds.
        """
        if not indices:
            return
        words = record_words(self._windows, self._settings.resolution)
        wanted, uncaptured = min(len(indices), 2**VALUE_BITS - 1), 0
        if block is not None:
            self._check_can_probe()
            quick = min(WORDS_PER_READ, self._settings.fifo_limit) // words
            wanted = min(wanted, block, max(quick, 1))
            uncaptured = min(block - wanted, 2**SETTING_BITS.uncaptured - 1)
        stream = np.random.SeedSequence([symbols.seed, indices.start])
        seed = int(stream.generate_state(1, np.uint64)[0]) % 2**VALUE_BITS
        settings = self._settings._replace(seed=seed, uncaptured=uncaptured)
        changes = self._host.changes(settings, but=("probe", "phase_park"))
        commands = [*changes, *self._hold(self._levels.phase()), (Command.START, wanted)]
        cycles = block * self._image.symbol_cycles + 2 * settings.lead if block else 0
        size, pending, captured, errors = words * FIFO_WORD_BITS // 8, b"", 0, 0
        for data in self._fifo(commands, cycles, scoring=True):
            pending += data
            whole, now = len(pending) - len(pending) % size, time.time()
            for start in range(0, whole, size):
                record = self._record(pending[start : start + size], now)
                captured, errors = captured + 1, errors + (record.sent != record.decided)
                if captured > wanted:
                    raise InstrumentError("the core captured more symbols than it was asked for")
                yield record
            pending = pending[whole:]
        self._check_end(wanted, captured, errors)

    def time_clicks(self, probe: TimedProbe, /) -> Integers:
        """Return a histogram of the clicks' times, in `BINS` bins."""
        (first_pulse, first_volts), (second_pulse, second_volts) = probe.first, probe.second
        plan = ProbePlan(
            self._levels.modulator_code(first_volts),
            self._levels.modulator_code(second_volts),
            first_pulse,
            second_pulse,
            Histogrammed.ARRIVALS if probe.since == "step" else Histogrammed.GAPS,
            open_gate=self._config.detector.gated,
            shift=probe.shift,
        )
        return self.tally(plan, probe.windows, probe.cycles)

    def tally(
        self, plan: ProbePlan, windows: int, cycles: int = 0, phase_volts: float | None = None
    ) -> Integers:
        """Play a plan and return all of its histogram.

        Args:
            plan: The levels, and what to tally.
            windows: How many to play.
            cycles: Of each, with its blanking; by default those of a run.
            phase_volts: On the phase shifter; None is the correction's.
        """
        self._check_can_probe()
        settings = self._settings._replace(probe=plan.packed())
        if cycles:
            settings = settings._replace(blanking=MIN_BLANKING, window=cycles - MIN_BLANKING)
        phase = self._levels.phase() if phase_volts is None else phase_volts
        changes = self._host.changes(settings, but=("seed", "uncaptured", "phase_park"))
        commands = [*changes, *self._hold(phase), (Command.PROBE, windows)]
        duration = BINS + windows * (settings.window + settings.blanking)
        data = b"".join(self._fifo(commands, duration, scoring=False))
        self._check_watchdog()
        if not data or len(data) % (BIN_BITS // 8):
            raise InstrumentError("the core broke off a probe; its enable pin must stay low")
        counts = np.zeros(BINS, np.int64)
        counts[: len(data) // (BIN_BITS // 8)] = np.frombuffer(data, "<u4")
        return counts

    def stop(self) -> None:
        """Stop and park the core."""
        status = self._host.stop()
        self._phase_code = self._settings.phase_park
        # A reset clears the totals; those read before it are then the last true ones.
        if status.symbols >= self._status.symbols:
            self._status = status

    def _load(self, policy: Playable, codes: Sequence[int]) -> None:
        words = fit_policy(self._config, policy).words
        check_plays_symbols(self._config, self._status, self._settings)
        self._host.load(words)

    def _probe(self, probe: Probe, phase_volts: float) -> Sequence[int]:
        code = self._levels.modulator_code(probe.volts)
        plan = ProbePlan(code, code, probe.pulse, probe.pulse)
        total = np.zeros(BINS, np.int64)
        for first in range(0, probe.windows, 2**BIN_BITS - 1):
            windows = min(probe.windows - first, 2**BIN_BITS - 1)
            counts = self.tally(plan, windows, phase_volts=phase_volts)
            if counts.sum() != windows:
                raise InstrumentError(
                    f"the core counted {counts.sum():,} of a probe's {windows:,} windows; its "
                    "enable pin must stay low, and the design must meet timing at this clock"
                )
            total += counts
        if total[-1]:
            raise InputError(
                f"a count window had {BINS - 1} counts or more, which is past what the core's "
                "probes tell apart; dim the light, or shorten fpga.window"
            )
        return np.trim_zeros(total, "b").tolist() or [0]

    def _attenuate(self, volts: float) -> None:
        assert self._attenuator is not None
        assert self._config.bench is not None
        try:
            while True:
                try:
                    return self._attenuator.set_level(volts)
                except ReplyError as fault:
                    self._count_fault(fault, self._config.bench.timing.max_faults)
                    self._attenuator.resynchronise()
        except InstrumentError as error:
            raise AttenuatorError(str(error)) from error

    def _hold(self, phase_volts: float) -> Commands:
        """Return what to send before a job. The watchdog may have dropped an earlier HOLD."""
        shifter, park = self._config.phase_shifter, self._settings.phase_park
        code = shifter.nearest_code(phase_volts) if shifter else park
        if not self._levels.corrected and code == self._phase_code == park:
            return []
        commands = [(Command.HOLD, code | self._levels.bias_codes % 2**CODE_BITS << CODE_BITS)]
        if self._fpga.phase_settling:
            self._host.read(0, commands)
            time.sleep(self._fpga.phase_settling)
        self._phase_code = code
        return commands

    def _fifo(self, commands: Commands, cycles: int, scoring: bool) -> Iterator[bytes]:
        """Start a job of about so many cycles, and yield the FIFO's content until it is over."""
        self._earlier, self._scoring = dict(self.totals), False
        decided, since = 0, time.monotonic()
        byte_cycles = self._clock.byte_seconds * self._fpga.clock
        pause = math.ceil((cycles + _SPARE_CYCLES) / byte_cycles) if cycles else 0
        while True:
            status, data = self._host.read(commands=commands, pause=max(pause, 0))
            commands, pause = (), pause - self._host.longest_pause
            self._status, self._scoring = status, scoring
            if scoring and status.flags & Flag.SYNC_TOO_EARLY:
                raise InstrumentError(
                    "a symbol sync came before the last symbol and its guard had ended; "
                    "slow the sync, or shorten fpga.window, fpga.blanking or fpga.guard"
                )
            if status.symbols != decided or not status.flags & Flag.WAITING_FOR_SYNC:
                decided, since = status.symbols, time.monotonic()
            elif time.monotonic() - since > self._fpga.timeout:
                raise InstrumentError(f"no symbol sync came for {self._fpga.timeout:g} s")
            yield data
            if status.words < WORDS_PER_READ and not status.flags & Flag.RUNNING:
                return

    def _record(self, data: bytes, now: float) -> SymbolRecord:
        bits = outcome_bits(self._settings.resolution)
        packed = np.frombuffer(data[:-4], np.uint8)[:, None] >> np.arange(0, 8, bits)
        outcomes = (packed.ravel()[: self._windows] & (1 << bits) - 1).tolist()
        sent, decided = np.frombuffer(data[-4:], "<u2").tolist()
        if max(outcomes) > self._settings.resolution or max(sent, decided) >= self._settings.order:
            raise InstrumentError(
                "the core recorded an outcome or a symbol that cannot be; "
                "does the design meet timing at this clock?"
            )
        return SymbolRecord(sent, decided, bytes(outcomes), time=now)

    def _check_watchdog(self) -> None:
        if self._status.flags & Flag.WATCHDOG_EXPIRED:
            raise InstrumentError(
                "the core stopped and parked, because this computer sent it nothing "
                "for as long as fpga.watchdog"
            )

    def _check_end(self, wanted: int, captured: int, errors: int) -> None:
        status = self._status
        self._check_watchdog()
        if captured < wanted:
            raise InstrumentError(
                f"the core stopped after {captured:,} of {wanted:,} symbols; "
                "its enable pin must stay low during a run"
            )
        if status.symbols != captured + status.dropped or not (
            errors <= status.errors <= errors + status.dropped
        ):
            raise InstrumentError(
                f"the core's totals, {status.symbols:,} symbols with {status.errors:,} errors and "
                f"{status.dropped:,} dropped, do not fit its {captured:,} records with {errors:,}"
            )


def round_trip_seconds(fpga: FpgaConfig, clock: CoreClock) -> float:
    """Return about what a probe or a block of symbols costs, besides its own count windows."""
    on_wire = _USUAL_EXCHANGE_BYTES * clock.byte_seconds
    in_core = (BINS + _SPARE_CYCLES) / fpga.clock  # It clears its histogram before a probe.
    return on_wire + in_core + clock.during_pause(_USB_SECONDS + fpga.phase_settling)


def core_name(fpga: FpgaConfig) -> str:
    """Return what messages and records call the core."""
    return f"fpga (ppmrx core at {fpga.address})"
