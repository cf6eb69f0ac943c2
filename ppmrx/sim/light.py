"""The truth of a simulated or emulated bench: light that drifts, on a detector with memory.

The phase and the modulator's null are each a random walk with a ramp. In n count windows,

    x  ->  x + ramp * n + walk * sqrt(n) * G,

with G a standard normal draw. Between windows they stand still, however long the host pauses.
"""

import math

import numpy as np

from ppmrx.config import Config
from ppmrx.config.phase import DriftConfig
from ppmrx.errors import InputError
from ppmrx.sim.apparatus import displacement, timeline
from ppmrx.sim.attenuator import Passed
from ppmrx.sim.detector import Detector, ScalarRandom, count_row
from ppmrx.sim.optics import Optics
from ppmrx.support.typedefs import Integers

_BIAS_STEPS = 256
"""The fewest steps in which the bias moves during a long probe. Each costs a call to QuTiP."""
_MOST_WINDOWS_AT_ONCE = 2**18
"""Bounds a long probe's memory to some megabytes."""


def drifts(config: Config) -> bool:
    """Tell whether a config gives its light any drift, in either of the sections that can."""
    return bool(config.drift or (config.emulator and config.emulator.bias_drift))


class LiveLight:
    """Volts in, clicks out, one count window after another. Rates come from QuTiP.

    Attributes:
        optics: The light when nothing has drifted.
        times: The config's durations, in slots.
        detector: It keeps its state from one call to the next.
        phase: Radians between signal and local oscillator, before the phase shifter.
        bias: Volts by which the modulator's null has moved.
    """

    def __init__(self, config: Config, seed: int | str) -> None:
        self._config, self._random = config, ScalarRandom(seed)
        self._drift = config.drift or DriftConfig()
        self._bias_ramp = config.emulator.bias_drift if config.emulator else 0.0
        self._bias_moves = bool(self._bias_ramp or self._drift.bias_walk)
        if self._bias_moves and config.modulator is None:
            key = "drift.bias_walk" if self._drift.bias_walk else "emulator.bias_drift"
            raise InputError(f"{key} is in volts, so it needs a modulator section")
        self.optics, self.times = Optics(config), timeline(config)
        self.detector = Detector(self.times, self._random)
        self.phase, self.bias = self._drift.phase, 0.0
        self._jitter = self._random.gauss(0, config.receiver.phase_jitter)
        self._passed = Passed(config.signal.photons, 0.0)

    def attenuate(self, passed: Passed) -> None:
        """Take the light that the attenuator passes now."""
        if passed != self._passed:
            self.optics = Optics(self._config, passed.photons)
            self.phase += passed.phase - self._passed.phase
            self._passed = passed

    def next_window(self, windows: float = 1) -> None:
        """Let the phase and the bias drift for some count windows, and draw the jitter anew."""
        drift, gauss, root = self._drift, self._random.gauss, math.sqrt(windows)
        self.phase += gauss(drift.phase_ramp * windows, drift.phase_walk * root)
        self.bias += gauss(self._bias_ramp * windows, drift.bias_walk * root)
        self._jitter = gauss(0, self._config.receiver.phase_jitter)

    def beta(self, volts: float) -> float:
        """Return the displacement that these volts on the modulator give now."""
        assert self._config.modulator is not None
        return displacement(self._config.modulator, volts - self.bias)

    def rate(self, signal: float, beta: float, phase_volts: float = 0.0) -> float:
        """Return the counts per slot of a detector with no memory, for these amplitudes."""
        return self.optics.rate(signal, beta, self.phase_error(phase_volts) + self._jitter)

    def phase_error(self, phase_volts: float) -> float:
        """Return the radians between the two lights, with these volts on the shifter."""
        shifter = self._config.phase_shifter
        return self.phase + (math.pi * phase_volts / shifter.v_pi if shifter else 0.0)

    def stepped_count(self, rate: float, gate: float | None = None) -> int:
        """Count a window, in slots, whose light was set long before it. Then go to the next."""
        self.detector.settle(0.0 if self._config.detector.gated else rate)
        counts = self.detector.count(rate, self.times.gate if gate is None else gate)
        self.next_window()
        return counts

    def continuous_count(self, blanked_rate: float, rate: float) -> int:
        """Count a window that follows the last at once: its blanking, then its gate."""
        self.wait(blanked_rate, self.times.blanking)
        counts = self.detector.count(rate, self.times.gate)
        self.next_window()
        return counts

    def wait(self, rate: float, duration: float) -> None:
        """Let some slots pass with the gate shut."""
        if duration:
            self.detector.wait(0.0 if self._config.detector.gated else rate, duration)

    def steady_counts(
        self, signal: float, volts: float, phase_volts: float, windows: int
    ) -> Integers:
        """Return how many of a long row of windows had 0, 1, 2, ... counts, at the config's pace.

        The phase moves in every window. The bias is slower, and moves in steps.
        """
        config, drift = self._config, self._drift
        random = np.random.default_rng(self._random.getrandbits(64))
        piece = _MOST_WINDOWS_AT_ONCE
        if self._bias_moves:
            piece = min(math.ceil(windows / _BIAS_STEPS), piece)
        gated, stepped = config.detector.gated, config.pace == "stepped"
        total, state = np.zeros(1, np.int64), np.array([0.0, math.inf])
        for first in range(0, windows, piece):
            size = min(piece, windows - first)
            phase = np.full(size, self.phase_error(phase_volts))
            if drift.phase_walk or drift.phase_ramp:
                path = random.normal(drift.phase_ramp, drift.phase_walk, size).cumsum()
                phase[1:] += path[:-1]
                self.phase += float(path[-1])
            if config.receiver.phase_jitter:
                phase += random.normal(0, config.receiver.phase_jitter, size)
            steady, swing = self.optics.rate_terms(signal, self.beta(volts))
            rates = (steady - swing * np.cos(phase)).clip(0)
            if config.detector.has_memory:
                row = count_row(self.times, rates, gated, stepped, state, random)
            else:
                row = random.poisson(rates * self.times.gate)
            counts = np.bincount(row, minlength=len(total))
            counts[: len(total)] += total
            total = counts
            self.bias += random.normal(self._bias_ramp * size, drift.bias_walk * math.sqrt(size))
        self.detector.settle(0.0 if gated else float(rates[-1]))
        return total
