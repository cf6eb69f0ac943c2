"""The core as a link.

A burst of given symbols is no longer than the FIFO has room for: 227 at M = 256, with the default
sizes. Its first symbol has the timing of any other, but follows the park level and no pulse, where
the prediction has a symbol and its guard. Only a detector with memory can tell. On the emulated
core, with no guard, slots of 160 ns and a dead time of 50 ns, first symbols erred in 9.3 % of
26,000 bursts and the next two in 9.1 %, each +- 0.2. A bright park level would cost more.
"""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ppmrx.config import Config
from ppmrx.config.cycles import Cycles
from ppmrx.config.fpga import MIN_BLANKING, FpgaConfig
from ppmrx.config.timing import TimingConfig
from ppmrx.controller.description import describe_core
from ppmrx.controller.levels import Playable
from ppmrx.controller.link import Link, Probe, SymbolRecord, TimedProbe
from ppmrx.controller.symbols import SymbolSource
from ppmrx.drivers.bench import BenchOutput
from ppmrx.drivers.roles import ReplyError
from ppmrx.errors import InputError, InstrumentError
from ppmrx.fpga.clocks import CoreClock
from ppmrx.fpga.compatibility import VERSION_1_LIMITS, check_plays_symbols, why_cannot_send
from ppmrx.fpga.fit import fit_policy
from ppmrx.fpga.host import FRAMES_PER_WRITE, WORDS_PER_READ, Commands, Host
from ppmrx.fpga.image import Image
from ppmrx.fpga.jobs import SPARE_CYCLES, Jobs
from ppmrx.fpga.protocol import (
    BIN_BITS,
    BINS,
    CHECKSUM_BYTES,
    CODE_BITS,
    FIFO_WORD_BITS,
    FRAME_BYTES,
    SETTING_BITS,
    STATUS_BYTES,
    SYMBOLS_PER_LOAD,
    VALUE_BITS,
    Command,
    Flag,
    Histogrammed,
    ProbePlan,
    Settings,
    Status,
)
from ppmrx.fpga.readout import (
    check_end,
    check_watchdog,
    longest_burst,
    split_records,
    words_in_record,
)
from ppmrx.support.typedefs import Integers

# What a USB serial adapter adds to a round trip, at its lowest latency.
_USB_SECONDS = 1e-3
_USUAL_EXCHANGE_BYTES = 6 * FRAME_BYTES + sum(STATUS_BYTES)
_EMPTY_EXCHANGE_BYTES = FRAME_BYTES + sum(STATUS_BYTES) + CHECKSUM_BYTES


class AttenuatorError(InstrumentError):
    """The attenuator beside a core has failed. The message names it; the core is not to blame."""


class CoreLink(Link):
    """Lets a core run at line rate, and yields the symbols that it captures. It probes too.

    Random symbols come from the core's own generator, which takes the seed of the caller's.
    Symbols with no seed go through its transmit memory.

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
            transfer_windows=transfer_seconds(settings, clock) / self._window_seconds,
            probe_rate=clock.speed / self._window_seconds,
            cannot_probe=VERSION_1_LIMITS if status.version == 1 else "",
            cannot_send=why_cannot_send(status),
        )
        super().__init__(config, description)
        self._levels.codes = [word % 2**image.build.dac_bits for word in image.words]
        self._record_words = words_in_record(settings)
        self._max_faults = (config.bench.timing if config.bench else TimingConfig()).max_faults
        self._phase_code = settings.phase_park
        count_fault = partial(self._count_fault, most=self._max_faults)
        self._jobs = Jobs(host, status, image, config, clock, count_fault)
        self._opened = clock.now()

    @property
    def totals(self) -> Mapping[str, int]:
        """The core's counts of all symbols decided, errors among them, and symbols dropped."""
        return self._jobs.totals

    @property
    def clock(self) -> float:
        """The time that has passed for the light, in count windows."""
        return (self._clock.now() - self._opened) / self._window_seconds

    def configure(self) -> None:
        """Write the image's settings, the park code first."""
        self._jobs.configure()

    def records(
        self, symbols: SymbolSource, indices: range, block: int | None = None, /
    ) -> Iterator[SymbolRecord]:
        """Yield a record for each index. Random symbols that the FIFO had no room for get none.

        With a `block`, so many symbols are played. Of random ones, those are recorded that one
        reply holds.
        """
        if block is not None:
            self._check_can_probe()
        if symbols.seed is None:
            yield from self._send(symbols, indices, block)
        elif indices:
            yield from self._sample(symbols.seed, indices, block)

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
        duration = BINS + windows * (settings.window + settings.blanking)

        def play() -> bytes:
            changes = self._host.changes(settings, but=("seed", "uncaptured", "phase_park"))
            commands = [*changes, *self._hold(phase)]
            return b"".join(self._jobs.play(commands, Command.PROBE, windows, duration))

        data = self._jobs.despite_faults(play)
        check_watchdog(self._jobs.status)
        if not data or len(data) % (BIN_BITS // 8):
            raise InstrumentError("the core broke off a probe; its enable pin must stay low")
        counts = np.zeros(BINS, np.int64)
        counts[: len(data) // (BIN_BITS // 8)] = np.frombuffer(data, "<u4")
        return counts

    def stop(self) -> None:
        """Stop and park the core."""
        self._jobs.stop()
        self._phase_code = self._settings.phase_park

    def _load(self, policy: Playable, codes: Sequence[int]) -> None:
        words = fit_policy(self._config, policy).words
        check_plays_symbols(self._config, self._jobs.status, self._settings)
        self._jobs.load(words)

    def _sample(self, seed: int, indices: range, block: int | None) -> Iterator[SymbolRecord]:
        """Let the core draw its own symbols, and yield those that it captures."""
        wanted, uncaptured = min(len(indices), 2**VALUE_BITS - 1), 0
        if block is not None:
            quick = min(WORDS_PER_READ, self._settings.fifo_limit) // self._record_words
            wanted = min(wanted, block, max(quick, 1))
            uncaptured = min(block - wanted, 2**SETTING_BITS.uncaptured - 1)
        stream = np.random.SeedSequence([seed, indices.start])
        seed = int(stream.generate_state(1, np.uint64)[0]) % 2**VALUE_BITS
        settings = self._settings._replace(seed=seed, uncaptured=uncaptured)
        changes = self._host.changes(settings, but=("probe", "phase_park"))
        commands = [*changes, *self._hold(self._levels.phase())]
        cycles = block * self._image.symbol_cycles + 2 * settings.lead if block else 0
        replies = self._jobs.play(commands, Command.START, wanted, cycles)
        captured = errors = 0
        for record in split_records(replies, settings, wanted):
            captured, errors = captured + 1, errors + (record.sent != record.decided)
            yield record
        check_watchdog(self._jobs.status)
        check_end(self._jobs.status, wanted, captured, errors)

    def _send(
        self, symbols: SymbolSource, indices: range, block: int | None
    ) -> Iterator[SymbolRecord]:
        """Play exactly these symbols, in bursts. Those whose records are lost are played again.

        A fault on the UART does not depend on what was counted, so that favours no outcome.
        """
        if self.description.cannot_send:
            raise InputError(self.description.cannot_send)
        indices = indices[:block]
        while burst := list(symbols.at(indices[: longest_burst(self._settings)])):
            try:
                for record in self._play_burst(burst):
                    indices = indices[1:]
                    self._jobs.score(record)
                    yield record
            except ReplyError as fault:
                self._jobs.recover(fault)
                if block is not None:
                    return  # The light has drifted meanwhile, so the lock must go first.

    def _play_burst(self, burst: list[int]) -> Iterator[SymbolRecord]:
        self._host.load_burst(burst)
        settings = self._settings._replace(uncaptured=0)
        changes = self._host.changes(settings, but=("seed", "probe", "phase_park"))
        commands = [*changes, *self._hold(self._levels.phase())]
        # Reading begins once there is enough for one reply, and goes on beside the playing.
        first = min(len(burst), max(WORDS_PER_READ // self._record_words, 1))
        cycles = first * self._image.symbol_cycles + 2 * settings.lead
        replies = self._jobs.play(commands, Command.SEND, len(burst), cycles)
        captured = errors = 0
        for record in split_records(replies, settings, len(burst)):
            if record.sent != burst[captured] or self._jobs.status.dropped:
                raise InstrumentError(
                    "the core did not play and record the symbols that it was given; "
                    "does the design meet timing at this clock?"
                )
            captured, errors = captured + 1, errors + (record.sent != record.decided)
            yield record
        check_end(self._jobs.status, len(burst), captured, errors)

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
        try:
            while True:
                try:
                    return self._attenuator.set_level(volts)
                except ReplyError as fault:
                    self._count_fault(fault, self._max_faults)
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


def round_trip_seconds(fpga: FpgaConfig, clock: CoreClock) -> float:
    """Return about what a probe or a block of symbols costs, besides its own count windows."""
    on_wire = _USUAL_EXCHANGE_BYTES * clock.byte_seconds
    in_core = (BINS + SPARE_CYCLES) / fpga.clock  # It clears its histogram before a probe.
    return on_wire + in_core + clock.during_pause(_USB_SECONDS + fpga.phase_settling)


def transfer_seconds(settings: Settings, clock: CoreClock) -> float:
    """Return about what loading a given symbol and reading its record cost, in a long burst."""
    frames, words = 1 / SYMBOLS_PER_LOAD, words_in_record(settings)
    exchanges = frames / FRAMES_PER_WRITE + words / WORDS_PER_READ
    on_wire = frames * FRAME_BYTES + words * FIFO_WORD_BITS / 8 + exchanges * _EMPTY_EXCHANGE_BYTES
    return on_wire * clock.byte_seconds + exchanges * clock.during_pause(_USB_SECONDS)


def core_name(fpga: FpgaConfig) -> str:
    """Return what messages and records call the core."""
    return f"fpga (ppmrx core at {fpga.address})"
