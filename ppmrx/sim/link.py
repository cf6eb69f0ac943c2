"""A bench made of QuTiP optics, filling every role."""

from bisect import bisect_right

import numpy as np

from ppmrx.policies.table import Setting
from ppmrx.sim.optics import Optics


class SimulatedBench:
    """Transmitter, modulator and counter in one object."""

    def __init__(self, optics: Optics, random: np.random.Generator) -> None:
        self._optics = optics
        self._random = random
        self._thresholds: dict[Setting, list[list[float]]] = {}
        self._setting = Setting(0.0)
        self._pulse = False

    def set_pulse(self, on: bool, /) -> None:
        """Put the pulse in the current slot, or leave the slot empty."""
        self._pulse = on

    def set_level(self, level: Setting, /) -> None:
        """Choose the measurement."""
        self._setting = level

    def count(self) -> int:
        """Draw the outcome of one count window."""
        if self._setting not in self._thresholds:
            cumulative = np.cumsum(self._optics.probabilities(self._setting), axis=1)
            self._thresholds[self._setting] = (cumulative[:, :-1] / cumulative[:, -1:]).tolist()
        return bisect_right(self._thresholds[self._setting][self._pulse], self._random.random())
