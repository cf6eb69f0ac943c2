"""How bright a fringe is, how noisy its counts are, and whether that has suddenly changed.

A window at the angle x from the dark point counts `floor + height * (1 - cos x)` on average.
Probes at the dark point give the floor, and pairs at ±a give the floor plus the height times
(1 - cos a). The tracker needs both only to turn a difference of counts into radians.
"""

import math
from typing import NamedTuple

_KEPT = 1 - 1 / 200
"""Of each sum, after a pair of probes. 200 pairs give the height to a few percent."""
_POISSON_PRIOR = 20.0
"""The Fano factor starts at 1, with the weight of this many counts."""
_STRAY_FACTOR, _STRAY_MARGIN = 3, 10
"""A scatter beyond this factor of the usual, and this much more, comes from stray counts."""
CLEAR_Z = 2.0
"""Standard deviations by which the sides must be brighter than the floor, to give a height."""
_BRIGHTER, _DIMMER = 2.5, 0.3
"""Changes of the counts that are watched for. A laser's ordinary wander stays well between."""
_ALARM = 12.0
"""The log-likelihood ratio that raises an alarm. Chance gives it once in about e^12 pairs."""
_FLAT_ALARM, _FLAT_SUSPECTED = 7.0, 0.5
"""The same for flat light, where a false alarm costs only a check. From the second on, the
floor gets as many windows as a side, to settle the matter quickly."""
_EXCURSION_Z = 2.0
"""A held lock may be this many deviations off its dark point for a while, and so less dark."""


class Counted(NamedTuple):
    """What one probe counted, or several together.

    Attributes:
        total: The sum of the windows' counts.
        scatter: The sum of their squared distances from their probe's mean. For Poisson counts
            it is about `total`. So it also estimates the variance of `total`.
    """

    total: int
    scatter: float


class Contrast:
    """A fringe's floor, height and Fano factor, from sums that slowly forget.

    Attributes:
        height: Mean counts in a window, a quarter of a turn from the dark point, above the floor.
    """

    def __init__(self, height: float) -> None:
        self.height = height
        self._side_counts = self._side_windows = self._side_depth = 0.0
        self._floor_counts = self._floor_windows = 0.0
        self._scatter = self._poisson_scatter = _POISSON_PRIOR

    @property
    def fano(self) -> float:
        """The counts' variance over their mean. A dead time lowers it, and afterpulses raise it."""
        return self._scatter / self._poisson_scatter

    def darkness(self, variance: float) -> float:
        """Return the most that the floor should count, over what the sides count.

        `variance` is that of the lock's angle, in rad². The floor is given one count more than it
        has seen, since a few dark windows do not prove it black.
        """
        off_centre = self.height * _EXCURSION_Z**2 * variance / 2
        floor = (self._floor_counts + 1) / self._floor_windows
        sides = (self._side_counts + 1) / self._side_windows
        return (floor + off_centre) / (sides + off_centre)

    def expected_pair(self, windows: int, angle: float) -> float:
        """Return the mean total of two probes of so many windows, at ±angle from the dark point."""
        floor = 2 * windows * self._floor_counts / self._floor_windows
        return floor + self.height * _depth(windows, angle)

    def pair_variance(self, pair: Counted, windows: int, angle: float) -> float:
        """Return the variance of a pair's total, and so of the difference between its sides.

        Stray counts in a few windows widen the scatter, and so discredit their own probe.
        """
        usual = self.fano * self.expected_pair(windows, angle)
        return usual if pair.scatter < _most_scatter(usual) else pair.scatter

    def add_pair(self, pair: Counted, windows: int, angle: float) -> None:
        """Take two probes of so many windows each, at ±angle."""
        usual = self.fano * self.expected_pair(windows, angle)
        self._side_counts = _KEPT * self._side_counts + pair.total
        self._side_windows = _KEPT * self._side_windows + 2 * windows
        self._side_depth = _KEPT * self._side_depth + _depth(windows, angle)
        self._floor_counts *= _KEPT
        self._floor_windows *= _KEPT
        self._scatter = _KEPT * self._scatter + min(pair.scatter, _most_scatter(usual))
        # Each probe's own mean takes one of its degrees of freedom.
        self._poisson_scatter = _KEPT * self._poisson_scatter + pair.total * (1 - 1 / windows)

    def add_floor(self, counts: int, windows: int) -> None:
        """Take a probe at the dark point."""
        self._floor_counts += counts
        self._floor_windows += windows

    def measure_height(self) -> float:
        """Return the z-score of the sides over the floor, and adopt the height if it is clear."""
        scale = self._side_windows / self._floor_windows
        excess = self._side_counts - scale * self._floor_counts
        # The 1 keeps no counts at all from passing for no noise.
        z_score = excess / math.sqrt(self._side_counts + scale**2 * self._floor_counts + 1)
        if z_score > CLEAR_Z:
            self.height = excess / self._side_depth
        return z_score


class RateCusum:
    """Page's CUSUM test for a Poisson rate that has jumped by a factor f, up or down.

    n counts, where m were expected, have the log-likelihood ratio n ln f - (f - 1) m. The test
    sums it and never lets the sum fall below 0. So the sum is the evidence for a jump at the
    likeliest earlier time.
    """

    def __init__(self) -> None:
        self._brighter = self._dimmer = 0.0

    def alarms(self, counts: int, expected: float) -> bool:
        """Take the next counts, and tell whether the rate has jumped."""
        self._brighter = _summed(self._brighter, _BRIGHTER, counts, expected)
        self._dimmer = _summed(self._dimmer, _DIMMER, counts, expected)
        return self._brighter > _ALARM or self._dimmer > _ALARM


class FlatnessCusum:
    """Page's CUSUM test for a fringe that has gone, as when one of its two beams is blocked.

    The light that is left may have any level. So the test asks only how the counts divide between
    the floor's f windows and the sides' s. On a fringe whose floor is d times as bright as its
    sides, a count falls in the floor with the chance d f / (d f + s); in flat light d is 1. For n
    counts, of which k are in the floor, flat light has the log-likelihood ratio

        n ln((d f + s) / (f + s)) - k ln d.
    """

    def __init__(self) -> None:
        self._evidence, self._darkness = 0.0, 1.0
        self._side_counts = self._side_windows = 0

    @property
    def suspects(self) -> bool:
        """Whether there is some evidence, but no alarm yet."""
        return self._evidence > _FLAT_SUSPECTED

    def add_sides(self, counts: int, windows: int) -> None:
        """Take a pair of probes, with the windows of both."""
        self._side_counts += counts
        self._side_windows += windows

    def alarms(self, counts: int, windows: int, darkness: float) -> bool:
        """Take a probe of the floor, and tell whether the fringe has gone."""
        if self._evidence == 0:  # Else d would be learnt from the very light that is suspected.
            self._darkness = min(darkness, 1.0)
        d, sides = self._darkness, self._side_windows
        every_count = (counts + self._side_counts) * math.log(
            (d * windows + sides) / (windows + sides)
        )
        self._evidence = max(self._evidence + every_count - counts * math.log(d), 0.0)
        self._side_counts = self._side_windows = 0
        return self._evidence > _FLAT_ALARM


def _summed(evidence: float, factor: float, counts: int, expected: float) -> float:
    evidence += counts * math.log(factor) - (factor - 1) * expected
    return evidence if evidence > 0 else 0.0


def _depth(windows: int, angle: float) -> float:
    """Return what a pair counts above the floor, on a fringe of height 1."""
    return 2 * windows * (1 - math.cos(angle))


def _most_scatter(usual: float) -> float:
    return _STRAY_FACTOR * usual + _STRAY_MARGIN
