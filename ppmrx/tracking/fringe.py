"""Finding and following the dark point of one fringe, from counts on either side of it.

Against the phase, and against the modulator's volts, a window counts `floor + h (1 - cos x)` at an
angle x from the dark point. Probe at a guess and at ±a from it, while the dark point lies d beyond
the guess. The mean counts of those three are related by

    left - right                 = 2 h sin(a) sin(d)
    (left + right) / 2 - middle  = h (1 - cos a) cos(d)

A *scan* takes all three, and so finds d anywhere on the fringe: this is three-step phase-shifting
interferometry. Once d is small, a *pair* of left and right is enough: this is a dither lock. Both
sides count alike only when they straddle the dark point, whatever the power, the background, the
dead time or the true v_pi. So the lock point rests on symmetry alone. Only near a limit, where one
side is played a turn away, does the length of that turn matter.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ppmrx.controller.link import Link
from ppmrx.tracking.contrast import CLEAR_Z, Contrast, Counted, FlatnessCusum, RateCusum
from ppmrx.tracking.estimator import DriftEstimator

_SCAN_WIDTH = 2.25
"""A scan reaches this many times as far as a pair: for the phase, up to a quarter of a turn."""
_FRINGE_CERTAIN, _FRINGE_LIKELY = 30.0, 9.0
"""Chi-squares of a scan against flat light, with two degrees of freedom. Chance gives the first
once in 3 million scans, and it is believed. It gives the second once in 90: the next scan is aimed
there."""
_LONGEST_SCAN = 32
"""Units. The probes of a scan double in length, up to this, while they show too little."""
_SCANS_BEFORE_LONGER = 4
"""Clear scans that disagree with each other need longer probes too, after so many."""
_SHAPE_ERROR = 1 / 4
"""Of the reach: a scan's error because the fringe is no exact cosine, as with a wrong v_pi."""
_SETTLING_PART = 4
"""A probe that settles the lock is this many times shorter than the scan's, as there are many."""
_PAIRS_FOR_A_FLOOR = 4
"""The floor says nothing of the angle, so only one probe window in nine goes there."""
_SHORTEST_FLOOR = 2
"""Count windows. A single one would not repay the change of level."""
_OUTLIER_Z = 4.5
"""An innovation of so many deviations comes by chance once in 150,000 pairs."""
_FADED = 1 / 4
"""Of the height at locking. Below it the light is too dim for the layout's probes."""
_WORST_DEVIATION = 0.6
"""Radians. With a larger error, sin(d) is no longer d, and a pair cannot be trusted."""


class Axis(NamedTuple):
    """An output, as the lock sees it. Angles are in radians from its DAC code 0.

    Attributes:
        step: The angle between two codes. Pi is one `v_pi`.
        top: The highest code.
        reach: How far to either side a pair goes, if there is room.
        turn: The angle after which the fringe repeats, if probes may use that; else 0.
    """

    step: float
    top: int
    reach: float
    turn: float = 0.0


class Fringe:
    """One output's dark point. A search is `start_search`, `scan` and `settle`; then `follow`.

    Args:
        link: For its clock, and the time that a call takes.
        probe: Takes a DAC code and a number of windows, and returns the link's histogram.
        axis: The output. Its fields become attributes, and the tracker refines `turn`.
        unit: Count windows in a probe that just shows the fringe.
        estimator: Keeps what is known of the dark point.

    Attributes:
        least_codes: The narrowest that a pair may become near a limit: half the reach.
        credit: Count windows that it may spend on its next probes.
        blind_windows: Count windows of scans since the last one that surely showed a fringe.
    """

    def __init__(
        self,
        link: Link,
        probe: Callable[[int, int], Sequence[int]],
        axis: Axis,
        unit: int,
        estimator: DriftEstimator,
    ) -> None:
        self._link, self._probe, self._unit = link, probe, unit
        self._exchange = link.description.exchange_windows
        self.step, self.top, self.turn = axis.step, axis.top, axis.turn
        self._pair_codes = max(round(axis.reach / axis.step), 1)
        self.reach, self.least_codes = self._pair_codes * axis.step, math.ceil(self._pair_codes / 2)
        self.estimator = estimator
        self._start_watching(0.0)
        self.credit = self._floor_credit = 0.0
        self.blind_windows = 0

    @property
    def height(self) -> float:
        """The h of this module's equations, in counts a window."""
        return self._contrast.height

    def start_search(self) -> None:
        """Prepare to `scan` from where the dark point is expected."""
        self._guessed_at = self._link.clock
        self._guess = self.estimator.at(self._guessed_at)[0]
        # A burst of stray counts can fake a jump in one scan. So a scan is believed only near the
        # forecast, or near an earlier scan that was certain too.
        self._believed, self._tolerance = self._guess, self.reach / 2
        self._scans, self.blind_windows, self._scan_windows = 0, 0, self._unit

    def scan(self) -> tuple[float, float] | None:
        """Probe widely around the guess. Return the angle and its variance, if they confirm it."""
        windows = self._scan_windows
        # A known ramp is followed, or it would smear the scan. Its middle is 1.5 probes away.
        ramp = self.estimator.ramp if self.turn else 0.0
        probe_time = windows + self._exchange
        middle_time = self._link.clock + 1.5 * probe_time
        moved = ramp * (middle_time - self._guessed_at)
        self._guess, self._believed = self.in_range(self._guess + moved), self._believed + moved
        self._guessed_at = middle_time
        centre, codes = self._straddle(self._guess, round(_SCAN_WIDTH * self._pair_codes))
        aside = codes + round(ramp * probe_time / self.step)
        probes = [self._count(centre + side, windows) for side in (-aside, 0, aside)]
        found = _three_step(probes, windows, codes * self.step)

        self._scans += 1
        if found.chi_square < _FRINGE_CERTAIN or self._scans % _SCANS_BEFORE_LONGER == 0:
            self._scan_windows = min(2 * windows, _LONGEST_SCAN * self._unit)
        angle = centre * self.step + found.offset
        if found.chi_square >= _FRINGE_LIKELY:
            self._guess = self.in_range(angle)
        if found.chi_square < _FRINGE_CERTAIN:
            self.blind_windows += len(probes) * windows
            return None
        agrees = abs(self.distance(angle, self._believed)) < self._tolerance
        self._believed, self._tolerance, self.blind_windows = self._guess, self.reach, 0
        if not agrees:
            return None
        self._start_watching(found.height)
        angle_now = self.in_range(angle + ramp * 1.5 * probe_time)
        return angle_now, found.variance + (_SHAPE_ERROR * self.reach) ** 2

    def settle(self, length: int) -> float:
        """After a scan, probe the floor and a pair, `length` times as long as usual.

        Returns:
            The z-score of the fringe's height, over all such probes since that scan.
        """
        windows = length * math.ceil(self._scan_windows / _SETTLING_PART)
        self._contrast.add_floor(self._count_floor(windows), windows)
        self._probe_pair(windows, tested=False)
        self._height_at_lock = self.height
        return self._contrast.measure_height()

    def follow(self) -> bool:
        """Spend the credit on probes. Return False if they are not those of a held lock."""
        windows = int(self.credit / (2 + 1 / _PAIRS_FOR_A_FLOOR))
        self.credit -= 2 * windows
        self._floor_credit += windows / _PAIRS_FOR_A_FLOOR
        if self._flatness_test.suspects:
            self._floor_credit = max(self._floor_credit, windows)
        # Short probes notice a fault sooner, but on a slow link each also costs an exchange.
        if self._floor_credit >= min(max(_SHORTEST_FLOOR, self._exchange), windows):
            floor_windows = int(self._floor_credit)
            self._floor_credit -= floor_windows
            # The floor goes first, so that it is as far off the dark point as the pair is.
            if not self._check_floor(floor_windows):
                return False
        return self._probe_pair(windows, tested=True)

    def distance(self, angle: float, other: float) -> float:
        """Return `angle - other`, the short way round if the fringe repeats."""
        return math.remainder(angle - other, self.turn) if self.turn else angle - other

    def in_range(self, angle: float) -> float:
        """Return the same point of the fringe, a turn away if this one is too near a limit."""
        if not self.turn:
            return angle
        span = self.top * self.step
        # Of the room beyond one turn, a third is left as hysteresis, so that noise wraps nothing.
        margin = min(self.reach, (span - self.turn) / 3)
        if angle < margin:
            return margin + (angle - margin) % self.turn
        if angle > span - margin:
            return span - margin - (span - margin - angle) % self.turn
        return angle

    def _start_watching(self, height: float) -> None:
        self._contrast = Contrast(height)
        self._rate_test, self._flatness_test = RateCusum(), FlatnessCusum()

    def _probe_pair(self, windows: int, *, tested: bool) -> bool:
        """Measure the angle from both sides. A result that fails a test is not used."""
        estimator, contrast, began = self.estimator, self._contrast, self._link.clock
        forecast, forecast_variance = estimator.at(began + self._exchange + windows)
        centre, codes = self._straddle(forecast, self._pair_codes)
        left, right = self._count(centre - codes, windows), self._count(centre + codes, windows)
        pair = Counted(left.total + right.total, left.scatter + right.scatter)
        aside = codes * self.step

        slope = 2 * windows * contrast.height * math.sin(aside)
        if contrast.fano < 1:
            # A dead time lowers the slope by the Fano factor. The measured height has already
            # fallen by its square root, so the other root is left.
            slope *= math.sqrt(contrast.fano)
        measured = centre * self.step + (left.total - right.total) / slope
        noise = contrast.pair_variance(pair, windows, aside) / slope**2

        if tested:
            rate_jumped = self._rate_test.alarms(pair.total, contrast.expected_pair(windows, aside))
            # A small innovation is harmless however unlikely, so it must also be half the reach.
            allowed = max(_OUTLIER_Z * math.sqrt(forecast_variance + noise), self.reach / 2)
            if rate_jumped or abs(measured - forecast) > allowed:
                return False
            self._flatness_test.add_sides(pair.total, 2 * windows)
        estimator.add((began + self._link.clock) / 2, measured, noise)
        contrast.add_pair(pair, windows, aside)
        return True

    def _check_floor(self, windows: int) -> bool:
        """Probe the dark point. Return False if the fringe has gone or faded."""
        self.credit -= windows
        counts = self._count_floor(windows)
        _, variance = self.estimator.at(self._link.clock)
        if self._flatness_test.alarms(counts, windows, self._contrast.darkness(variance)):
            return False
        self._contrast.add_floor(counts, windows)
        return (
            self._contrast.measure_height() > CLEAR_Z
            and self.height > _FADED * self._height_at_lock
            and self.estimator.variance < _WORST_DEVIATION**2
        )

    def _count_floor(self, windows: int) -> int:
        angle, _ = self.estimator.at(self._link.clock + windows / 2)
        return self._count(self._straddle(angle, 0)[0], windows).total

    def _straddle(self, angle: float, codes: int) -> tuple[int, int]:
        """Return the code to probe around, and how many codes to either side."""
        centre, top, least = round(angle / self.step), self.top, self.least_codes
        if codes <= centre <= top - codes:
            return centre, codes
        if self.turn and not least <= centre <= top - least:
            return centre, codes  # `_count` plays the side that does not fit a turn away.
        centre = min(max(centre, least), top - least)
        return centre, min(codes, centre, top - centre)

    def _count(self, code: int, windows: int) -> Counted:
        """Probe a code, or if it is past a limit, the same point of the fringe a turn away."""
        if not 0 <= code <= self.top:
            turn = round(self.turn / self.step)
            code = code % turn if code < 0 else self.top - (self.top - code) % turn
        total = squares = 0
        for count, seen in enumerate(self._probe(code, windows)):
            total += count * seen
            squares += count * count * seen
        return Counted(total, squares - total * total / windows)


class _Scan(NamedTuple):
    """A scan's d and h, the variance of d, and its chi-square against light with no fringe."""

    offset: float
    height: float
    variance: float
    chi_square: float


def _three_step(probes: Sequence[Counted], windows: int, aside: float) -> _Scan:
    """Solve this module's two equations, for probes at -aside, 0 and +aside radians."""
    left, middle, right = (probe.total / windows for probe in probes)
    # Poisson's variance, or the measured one if stray counts make that larger; never zero.
    left_var, middle_var, right_var = (max(*probe, 1) / windows**2 for probe in probes)
    slope, depth = 2 * math.sin(aside), 1 - math.cos(aside)
    sine, cosine = (left - right) / slope, ((left + right) / 2 - middle) / depth
    sine_var = (left_var + right_var) / slope**2
    cosine_var = ((left_var + right_var) / 4 + middle_var) / depth**2
    height = math.hypot(sine, cosine)
    variance = (cosine**2 * sine_var + sine**2 * cosine_var) / height**4 if height else math.inf
    chi_square = sine**2 / sine_var + cosine**2 / cosine_var
    return _Scan(math.atan2(sine, cosine), height, variance, chi_square)
