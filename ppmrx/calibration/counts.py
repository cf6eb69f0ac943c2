"""What a scan counted.

A *scan point* is one probe: steady light, held for a *dwell* of some count windows. A *target* is
a light to aim at. Each target gets many scan points, whose volts differ as the bench drifts.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ppmrx.calibration.drift_filter import filter_rows
from ppmrx.support.typedefs import Flags, Floats, Integers


@dataclass(frozen=True)
class Counts:
    """Arrays with an entry for each scan point, in order of time.

    Attributes:
        volts: On the modulator.
        pulse: Whether the signal was on.
        windows: Count windows in the dwell.
        total: Sum of their counts.
        squares: Sum of the squares of their counts.
        time: Of the dwell's middle, in count windows on the link's clock.
        target: Scan points with the same number were aimed at the same light.
        phase_volts: On the phase shifter; 0 if there is none.
        aim: The phase that those volts were to give, in radians; NaN if none was aimed at.
        dark_fringe: The phase shifter's volts for a phase of 0, where that was just searched
            for; elsewhere NaN.
        duration: Of the dwell, on the link's clock. It is less than `windows` where a probe's
            windows follow each other faster than a symbol's.
    """

    volts: Floats
    pulse: Flags
    windows: Floats
    total: Floats
    squares: Floats
    time: Floats
    target: Integers
    phase_volts: Floats
    aim: Floats
    dark_fringe: Floats
    duration: Floats

    @property
    def point(self) -> Integers:
        """Another name for `target`, which programs of earlier releases use."""
        return self.target

    @property
    def steered(self) -> bool:
        """Whether a phase shifter followed the phase."""
        return bool(np.isfinite(self.dark_fringe).any())

    @property
    def elapsed(self) -> float:
        """Count windows on the link's clock, from the first scan point to the last."""
        return float(self.time[-1] - self.time[0] + self.duration[-1])

    @property
    def gap(self) -> float:
        """Count windows that usually pass uncounted between two scan points."""
        return float(np.median(np.diff(self.time) - (self.duration[1:] + self.duration[:-1]) / 2))

    @cached_property
    def scatter(self) -> Floats:
        """For each scan point, the sum of its counts' squared distances from their mean."""
        return self.squares - self.total**2 / self.windows

    @cached_property
    def rows(self) -> Floats:
        """What the drift filter reads of each scan point."""
        return filter_rows(
            self.volts,
            self.pulse,
            self.phase_volts,
            self.dark_fringe,
            self.time,
            self.duration,
            self.windows,
            self.total,
        )
