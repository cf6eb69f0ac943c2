"""The core as a link."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ppmrx.config import Config
from ppmrx.config.fpga import MIN_BLANKING, FpgaConfig
from ppmrx.config.modulator import DacConfig
from ppmrx.controller.levels import BiasedLevels
from ppmrx.controller.link import TOTALS, Correction, Probe, SymbolRecord
from ppmrx.errors import InputError, InstrumentError
from ppmrx.fpga.host import WORDS_PER_READ, Commands, Host
from ppmrx.fpga.image import Image
from ppmrx.fpga.protocol import (
    BIN_BITS,
    BINS,
    BITS_PER_BYTE,
    CODE_BITS,
    EMULATED_CYCLES_PER_BIT,
    FIFO_WORD_BITS,
    FRAME_BYTES,
    SETTING_BITS,
    STATUS_BYTES,
    VALUE_BITS,
    Command,
    Flag,
    ProbePlan,
    Settings,
    Status,
    outcome_bits,
    record_words,
)
from ppmrx.support.typedefs import Integers

VERSION_1_LIMITS = (
    "this FPGA core is of version 1, which plays symbols but has no probes, phase output or "
    "lead for transmit; export it again to calibrate or to track"
)
# What a USB serial adapter adds to a round trip, at its lowest latency.
_USB_SECONDS = 1e-3
_USUAL_EXCHANGE_BYTES = 6 * FRAME_BYTES + sum(STATUS_BYTES)
# For the pauses around a run, or for reading out a short histogram.
_SPARE_CYCLES = 400


class CoreLink:
    """Lets a loaded core run at line rate, and yields the symbols that it captures. It probes too.

    Args:
        host: Connected to a stopped core that holds the image's table.
        status: That core's.
        image: Its settings are played, but for the seed.
        config: Describes its DACs and its UART.
        seed: Of the run.
    """

    def __init__(self, host: Host, status: Status, image: Image, config: Config, seed: int) -> None:
        assert config.modulator is not None
        self._host, self._image, self._seed = host, image, seed
        self._settings, self._fpga = image.settings, config.fpga or FpgaConfig()
        self._modulator, self._shifter = config.modulator, config.phase_shifter
        self._windows = self._settings.order * self._settings.slices
        codes = [word % 2**image.build.dac_bits for word in image.words]
        self._levels = BiasedLevels(codes or [self._settings.park], config.modulator)
        self._correction: Correction | None = None
        self._phase_code = self._settings.phase_park
        self._status, self._scoring = status, False
        self._earlier = dict.fromkeys(TOTALS, 0)
        self._opened, self._probed = time.monotonic(), 0
        self.instruments = {"fpga": core_name(self._fpga)}
        self.faults = 0
        self.emulated = bool(status.flags & Flag.EMULATED)
        self.cannot_probe = VERSION_1_LIMITS if status.version == 1 else ""
        self.most_counts = (self._settings.window + 1) // 2
        bit = EMULATED_CYCLES_PER_BIT if self.emulated else image.build.cycles_per_bit
        self._byte_cycles = BITS_PER_BYTE * bit
        self._window_cycles = self._settings.window + self._settings.blanking

    @property
    def settings(self) -> Settings:
        """What the core is timed by."""
        return self._settings

    @property
    def totals(self) -> Mapping[str, int]:
        """The core's counts of all symbols decided, errors among them, and symbols dropped."""
        return {
            name: earlier + getattr(self._status, name) * self._scoring
            for name, earlier in self._earlier.items()
        }

    @property
    def clock(self) -> float:
        """Count windows so far. Real light drifts between calls too, and emulated light not."""
        if self.emulated:
            return self._probed + self.totals["symbols"] * self._windows
        return (time.monotonic() - self._opened) * self._fpga.clock / self._window_cycles

    @property
    def exchange_windows(self) -> int:
        """Count windows that could have passed in a round trip."""
        cycles = round_trip_seconds(self._fpga) * self._fpga.clock
        return 0 if self.emulated else round(cycles / self._window_cycles)

    def correct(self, correction: Correction, /) -> None:
        """Hold this for the symbols that follow. Raise InputError if it passes a limit."""
        self._refuse_version_1()
        self._phase_code_of(correction.phase_volts)
        self._levels.shift(correction.bias_codes)
        self._correction = correction

    def records(self, indices: range, block: int | None = None, /) -> Iterator[SymbolRecord]:
        """Yield a record for each index. Symbols that the FIFO had no room for get no index.

        With a `block`, so many symbols are played, and those recorded that one reply holds.
        """
        if not indices:
            return
        words = record_words(self._windows, self._settings.resolution)
        wanted, uncaptured = min(len(indices), 2**VALUE_BITS - 1), 0
        if block is not None:
            self._refuse_version_1()
            quick = min(WORDS_PER_READ, self._settings.fifo_limit) // words
            wanted = min(wanted, block, max(quick, 1))
            uncaptured = min(block - wanted, 2**SETTING_BITS.uncaptured - 1)
        stream = np.random.SeedSequence([self._seed, indices.start])
        seed = int(stream.generate_state(1, np.uint64)[0]) % 2**VALUE_BITS
        settings = self._settings._replace(seed=seed, uncaptured=uncaptured)
        changes = self._host.changes(settings, but=("probe", "phase_park"))
        commands = [*changes, *self._hold(None), (Command.START, wanted)]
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

    def probe(self, probe: Probe, /) -> Sequence[int]:
        """Return how many windows had 0, 1, 2, ... counts. None has more than `most_counts`."""
        code = self.code_of(probe.volts)
        plan = ProbePlan(code, code, probe.pulse, probe.pulse)
        total = np.zeros(BINS, np.int64)
        for first in range(0, probe.windows, 2**BIN_BITS - 1):
            windows = min(probe.windows - first, 2**BIN_BITS - 1)
            counts = self.tally(plan, windows, phase_volts=probe.phase_volts)
            self._probed += windows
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
        self._refuse_version_1()
        settings = self._settings._replace(probe=plan.packed())
        if cycles:
            settings = settings._replace(blanking=MIN_BLANKING, window=cycles - MIN_BLANKING)
        changes = self._host.changes(settings, but=("seed", "uncaptured", "phase_park"))
        commands = [*changes, *self._hold(phase_volts), (Command.PROBE, windows)]
        duration = BINS + windows * (settings.window + settings.blanking)
        data = b"".join(self._fifo(commands, duration, scoring=False))
        self._check_watchdog()
        if not data or len(data) % (BIN_BITS // 8):
            raise InstrumentError("the core broke off a probe; its enable pin must stay low")
        counts = np.zeros(BINS, np.int64)
        counts[: len(data) // (BIN_BITS // 8)] = np.frombuffer(data, "<u4")
        return counts

    def code_of(self, volts: float) -> int:
        """Return the modulator's DAC code for these volts."""
        return _code(self._modulator, volts, "modulator")

    def stop(self) -> None:
        """Stop and park the core."""
        status = self._host.stop()
        self._phase_code = self._settings.phase_park
        # A reset clears the totals; those read before it are then the last true ones.
        if status.symbols >= self._status.symbols:
            self._status = status

    def _refuse_version_1(self) -> None:
        if self.cannot_probe:
            raise InputError(self.cannot_probe)

    def _phase_code_of(self, volts: float | None) -> int:
        if volts is None:
            return self._settings.phase_park
        if self._shifter is None:
            raise InputError("a phase was asked for, but the config has no phase_shifter section")
        return _code(self._shifter, volts, "phase_shifter")

    def _hold(self, phase_volts: float | None) -> Commands:
        """Return what to send before a job. The watchdog may have dropped an earlier HOLD."""
        if phase_volts is None and self._correction is not None:
            phase_volts = self._correction.phase_volts
        code = self._phase_code_of(phase_volts)
        if self._correction is None and code == self._phase_code == self._settings.phase_park:
            return []
        commands = [(Command.HOLD, code | self._levels.offset % 2**CODE_BITS << CODE_BITS)]
        if self._fpga.phase_settling:
            self._host.read(0, commands)
            time.sleep(self._fpga.phase_settling)
        self._phase_code = code
        return commands

    def _fifo(self, commands: Commands, cycles: int, scoring: bool) -> Iterator[bytes]:
        """Start a job of about so many cycles, and yield the FIFO's content until it is over."""
        self._earlier, self._scoring = dict(self.totals), False
        decided, since = 0, time.monotonic()
        pause = math.ceil((cycles + _SPARE_CYCLES) / self._byte_cycles) if cycles else 0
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


def round_trip_seconds(fpga: FpgaConfig) -> float:
    """Return about what a probe or a block of symbols costs, besides its own count windows."""
    on_wire = _USUAL_EXCHANGE_BYTES * BITS_PER_BYTE / fpga.baud_rate
    return on_wire + _USB_SECONDS + fpga.phase_settling


def core_name(fpga: FpgaConfig) -> str:
    """Return what messages and records call the core."""
    return f"fpga (ppmrx core at {fpga.address})"


def _code(dac: DacConfig, volts: float, section: str) -> int:
    top = 2**dac.dac_bits - 1
    place: float = (volts - dac.v_min) / (dac.v_max - dac.v_min) * top
    if not (-0.5 < place < top + 0.5 and abs(place - round(place)) < 1e-3):
        raise InputError(
            f"{volts:g} V is not a level of the {section}'s DAC, from {dac.v_min:g} to "
            f"{dac.v_max:g} V in {top} steps"
        )
    return round(place)
