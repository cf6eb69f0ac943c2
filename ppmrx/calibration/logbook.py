"""Probing a link, and keeping what it counted."""

import math
from dataclasses import fields

import numpy as np

from ppmrx.calibration.counts import Counts
from ppmrx.controller.link import Link, Probe
from ppmrx.support.typedefs import Progress


class Logbook:
    """The scan points so far.

    Attributes:
        link: Which is probed.
        budget: Count windows to spend.
        spent: Those spent, also on scan points that were forgotten.
    """

    def __init__(self, link: Link, budget: int, progress: Progress | None) -> None:
        self.link, self.budget, self.spent = link, budget, 0
        self._progress = progress or (lambda done, total: None)
        self._points: list[dict[str, float]] = []
        self._targets = 0

    def __len__(self) -> int:
        return len(self._points)

    def new_targets(self, how_many: int) -> range:
        """Return numbers for `Counts.target` that no scan point has yet."""
        self._targets += how_many
        return range(self._targets - how_many, self._targets)

    def count(
        self, probe: Probe, target: int, aim: float = math.nan, dark_fringe: float = math.nan
    ) -> None:
        """Play a probe, and keep it as a scan point. The other arguments are as in `Counts`."""
        began = self.link.clock
        histogram = np.array(self.link.probe(probe), dtype=np.float64)
        ended, counts = self.link.clock, np.arange(len(histogram))
        # Any time beyond the windows themselves went on setting the levels, before them.
        duration = min(probe.windows, ended - began)
        self._points.append(
            {
                "volts": probe.volts,
                "pulse": bool(probe.pulse),
                "windows": float(probe.windows),
                "total": float(histogram @ counts),
                "squares": float(histogram @ counts**2),
                "time": ended - duration / 2,
                "target": target,
                "phase_volts": probe.phase_volts or 0.0,
                "aim": aim,
                "dark_fringe": dark_fringe,
                "duration": float(duration),
            }
        )
        self.spent += probe.windows
        self._progress(self.spent, self.budget)

    def counts(self, first: int = 0) -> Counts:
        """Return the scan points from this one on; it may be counted from the end."""
        points = self._points[first:]
        return Counts(*(np.array([each[f.name] for each in points]) for f in fields(Counts)))

    def forget(self, first: int = 0) -> None:
        """Leave the scan points from this one on out of every later fit."""
        del self._points[first:]

    def anchor(self, dark_fringe: float) -> None:
        """Note the shifter's volts for a phase of 0 at the first scan point."""
        self._points[0]["dark_fringe"] = dark_fringe
