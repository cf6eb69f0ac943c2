"""The simulated link for light that drifts, or a detector with memory. It goes click by click."""

from collections.abc import Iterator, Mapping, Sequence

from ppmrx.config import Config
from ppmrx.config.phase import tracked_share
from ppmrx.controller.levels import BiasedLevels, Playable, dac_codes
from ppmrx.controller.link import Correction, Probe, SymbolRecord, histogram, known_symbols
from ppmrx.controller.loop import Controller
from ppmrx.errors import InputError
from ppmrx.sim.light import LiveLight

_SHORT_PROBE = 256


def needs_live_light(config: Config) -> bool:
    """Tell whether a window's counts depend on anything but its setting and its slot."""
    tracks = tracked_share(config.tracking, config.phase_shifter)
    return bool(config.drift or config.phase_shifter or tracks or config.detector.has_memory)


class LiveLink:
    """The controller on `LiveLight`. Towards the controller it is the modulator and the counter.

    Args:
        config: The truth.
        policy: What to play; with none, the link can only probe.
        seed: Of the sent symbols and of the light.
        first: Symbols that were sent before. The light has drifted for as long as they took.

    Attributes:
        light: The truth as it is now.
    """

    faults = clock = exchange_windows = 0
    emulated = False
    cannot_probe = ""

    def __init__(self, config: Config, policy: Playable | None, seed: int, first: int = 0) -> None:
        _check_modelled(config)
        self.instruments: Mapping[str, str] = {}
        self.totals: Mapping[str, int] = {}
        self.light = LiveLight(config, f"{seed} {first}")
        self._config, self._seed = config, seed
        self._continuous = config.pace == "continuous" or not config.detector.has_memory
        self._phase_park = config.phase_shifter.v_park if config.phase_shifter else 0.0
        self._held_phase = self._phase_park
        self._signal = self._beta = self._last_beta = 0.0
        self._sent = 0
        self._levels: BiasedLevels | None = None
        if policy is not None:
            self._table = table = policy.table
            self._amplitudes: list[float] = table.settings[:, 0].tolist()
            if config.modulator:
                codes = dac_codes(policy, config.modulator).tolist()
                self._levels = BiasedLevels(codes, config.modulator)
            rows = range(len(table.settings))
            self._controller = Controller(table, rows, self, self, self._transmit)
            self.light.next_window(first * table.windows)

    def records(self, indices: range, block: int | None = None, /) -> Iterator[SymbolRecord]:
        """Send the run's symbols with these indices, and yield one record for each, in order."""
        light, first_setting = self.light, int(self._table.node_setting[0])
        for sent in known_symbols(self._table.order, self._seed, indices[:block]):
            self._sent = sent
            self.clock += self._table.windows
            self.set_level(first_setting)
            if self._continuous and light.times.guard:
                empty = light.optics.slot_amplitudes[0]
                light.wait(light.rate(empty, self._beta, self._held_phase), light.times.guard)
            decided, outcomes = self._controller.receive()
            yield SymbolRecord(sent, decided, bytes(outcomes))

    def probe(self, probe: Probe, /) -> Sequence[int]:
        """Return how many of the probe's windows had 0, 1, 2, ... counts."""
        light = self.light
        signal = light.optics.slot_amplitudes[probe.pulse]
        phase = self._held_phase if probe.phase_volts is None else probe.phase_volts
        self._check_phase(phase)
        self.clock += probe.windows
        if probe.windows > _SHORT_PROBE:
            return list(map(int, light.steady_counts(signal, probe.volts, phase, probe.windows)))
        rates = (light.rate(signal, light.beta(probe.volts), phase) for _ in range(probe.windows))
        return histogram([self._count(rate, rate) for rate in rates])

    def correct(self, correction: Correction, /) -> None:
        """Hold this for the symbols that follow. Raise InputError if it passes a limit."""
        assert self._levels is not None
        phase = self._phase_park if correction.phase_volts is None else correction.phase_volts
        self._check_phase(phase)
        self._levels.shift(correction.bias_codes)
        self._held_phase = phase

    def set_level(self, row: int, /) -> None:
        """Play a row of the table's settings."""
        self._last_beta, levels = self._beta, self._levels
        if levels is None:
            self._beta = self._amplitudes[row]
        else:
            self._beta = self.light.beta(levels.volts[levels.codes[row] + levels.offset])

    def count(self) -> int:
        """Count one window of a symbol."""
        light = self.light
        blanked = rate = light.rate(self._signal, self._beta, self._held_phase)
        if light.times.blanking and self._last_beta != self._beta:
            blanked = light.rate(self._signal, self._last_beta, self._held_phase)
        return self._count(blanked, rate)

    def _count(self, blanked_rate: float, rate: float) -> int:
        if self._continuous:
            return self.light.continuous_count(blanked_rate, rate)
        return self.light.stepped_count(rate)

    def _transmit(self, window: int) -> None:
        self._signal = self.light.optics.slot_amplitudes[window // self._table.slices == self._sent]

    def _check_phase(self, volts: float) -> None:
        shifter = self._config.phase_shifter
        if shifter and not shifter.v_min <= volts <= shifter.v_max:
            raise InputError(
                f"phase_shifter: the level must be from {shifter.v_min:g} to {shifter.v_max:g} V, "
                f"got {volts:.9g}"
            )


def _check_modelled(config: Config) -> None:
    if config.measurement != "displacement":
        raise InputError(
            f"drift and a phase_shifter cannot be simulated for the kind {config.receiver.kind}"
        )
    if config.drift and config.drift.bias_walk and not config.modulator:
        raise InputError("drift.bias_walk is in volts, so it needs a modulator section")
