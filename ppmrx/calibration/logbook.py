"""Probing a link, and keeping what it counted."""

import math
from typing import NamedTuple

import numpy as np

from ppmrx.calibration.model import Counts
from ppmrx.controller.link import Link, Probe
from ppmrx.support.typedefs import Progress


class Point(NamedTuple):
    """Light to aim at.

    Attributes:
        pulse: Whether the signal is on.
        volts: On the modulator, if the bias has not drifted.
        aim: The phase, in radians; NaN leaves the phase shifter alone.
    """

    pulse: bool
    volts: float
    aim: float = math.nan


class Logbook:
    """The visits made so far.

    Attributes:
        budget: Count windows to spend.
        spent: Those spent, also on visits that were forgotten.
    """

    def __init__(self, link: Link, budget: int, progress: Progress | None) -> None:
        self.link, self.budget, self.spent = link, budget, 0
        self._progress = progress or (lambda done, total: None)
        self._visits: list[tuple[float, ...]] = []
        self._points = 0

    def __len__(self) -> int:
        return len(self._visits)

    def new_points(self, how_many: int) -> range:
        """Return numbers for `Counts.point` that no visit has yet."""
        self._points += how_many
        return range(self._points - how_many, self._points)

    def visit(
        self, probe: Probe, point: int, aim: float = math.nan, dark_fringe: float = math.nan
    ) -> None:
        """Count, and keep the result."""
        histogram = np.array(self.link.probe(probe), dtype=np.float64)
        counts, time = np.arange(len(histogram)), self.link.clock - probe.windows / 2
        sums = (probe.windows, float(histogram @ counts), float(histogram @ counts**2))
        phase = (probe.phase_volts or 0.0, aim, dark_fringe)
        self._visits.append((probe.volts, probe.pulse, *sums, time, point, *phase))
        self.spent += probe.windows
        self._progress(self.spent, self.budget)

    def counts(self, first: int = 0) -> Counts:
        """Return the visits from this one on; it may be counted from the end."""
        volts, pulse, *sums, point, phase_volts, aim, dark_fringe = np.array(self._visits[first:]).T
        windows, total, squares, time = sums
        numbers, phase = point.astype(int), (phase_volts, aim, dark_fringe)
        return Counts(volts, pulse > 0, windows, total, squares, time, numbers, *phase)

    def forget(self, first: int = 0) -> None:
        """Leave the visits from this one on out of every later fit."""
        del self._visits[first:]

    def anchor(self, dark_fringe: float) -> None:
        """Note the shifter's volts for a phase of 0 at the first visit."""
        self._visits[0] = (*self._visits[0][:-1], dark_fringe)
