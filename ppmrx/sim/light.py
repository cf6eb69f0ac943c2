"""The truth of a simulated or emulated bench: light that drifts, on a detector with memory."""

import math
from random import Random

from ppmrx.config import Config
from ppmrx.config.phase import DriftConfig
from ppmrx.sim.apparatus import displacement, timeline
from ppmrx.sim.detector import Detector
from ppmrx.sim.optics import Optics


class LiveLight:
    """Volts in, clicks out, one count window after another. Rates come from QuTiP.

    Attributes:
        optics: The light when nothing has drifted.
        times: The config's durations, in slots.
        detector: It keeps its state from one call to the next.
        phase: Radians between signal and oscillator, before the phase shifter.
        bias: Volts by which the modulator's null has moved.
    """

    def __init__(self, config: Config, seed: int | str) -> None:
        self._config, self._random = config, Random(seed)
        self._drift = config.drift or DriftConfig()
        self._bias_ramp = config.emulator.bias_drift if config.emulator else 0.0
        self.optics, self.times = Optics(config), timeline(config)
        self.detector = Detector(self.times, self._random)
        self.phase, self.bias = self._drift.phase, 0.0
        self._jitter = self._random.gauss(0, config.receiver.phase_jitter)

    def next_window(self) -> None:
        """Let the phase and the bias drift for one count window, and draw the jitter anew."""
        drift, gauss = self._drift, self._random.gauss
        self.phase += gauss(drift.phase_ramp, drift.phase_walk)
        self.bias += gauss(self._bias_ramp, drift.bias_walk)
        self._jitter = gauss(0, self._config.receiver.phase_jitter)

    def beta(self, volts: float) -> float:
        """Return the displacement that these volts on the modulator give now."""
        assert self._config.modulator is not None
        return displacement(self._config.modulator, volts - self.bias)

    def rate(self, signal: float, beta: float, phase_volts: float = 0.0) -> float:
        """Return the counts per slot of a detector with no memory, for these amplitudes."""
        shifter = self._config.phase_shifter
        shift = math.pi * phase_volts / shifter.v_pi if shifter else 0.0
        return self.optics.rate(signal, beta, self.phase + shift + self._jitter)

    def stepped_count(self, rate: float, gate: float | None = None) -> int:
        """Count a window, in slots, whose light was set long before it. Then go to the next."""
        self.detector.settle(0.0 if self._config.detector.gated else rate)
        counts = len(self.detector.clicks(rate, self.times.gate if gate is None else gate))
        self.next_window()
        return counts
