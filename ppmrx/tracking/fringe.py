"""Finding and following the dark point of one fringe, from counts on either side of it.

Against the phase, and against the modulator's volts, the counts are `floor + height * (1 - cos x)`
at an angle x from the dark point. Two probes at equal distances count alike only when they
straddle it, whatever the power, the background, the dead time or the true v_pi. So the lock point
rests on symmetry alone. The floor and the height are measured too, and only scale the error.
"""

import math
from collections.abc import Callable, Sequence

from ppmrx.controller.link import Link
from ppmrx.tracking.estimator import DriftEstimator

_WIDE = 2.25
"""A scan reaches this many times as far as an ordinary pair of probes."""
_SURE, _LIKELY = 30.0, 9.0
"""Chi-squares of a scan against flat light: to believe it, and to move there for the next."""
_MEMORY = 1 - 1 / 200
"""What is left of the measured levels after each pair of probes."""
_PAIRS_FOR_A_FLOOR = 4
_BRIGHTER, _DIMMER, _EVIDENCE = 2.5, 0.3, 12.0
"""Factors on the counts that are watched for, and the log-likelihood ratio that raises a doubt."""
_LOG_BRIGHTER, _LOG_DIMMER = math.log(_BRIGHTER), math.log(_DIMMER)
_OUTLIER = 4.5**2
_WORST_VARIANCE = 0.6**2


class Fringe:
    """One output's dark point. Angles are in radians from its DAC code 0.

    Args:
        link: For its clock.
        probe: Takes a DAC code and a number of windows, and returns the link's histogram.
        step: The angle between two codes.
        top: The highest code.
        reach: How far to either side the probes go, if there is room.
        unit: Count windows in a probe that just shows the fringe.
        estimator: Keeps what is known of the dark point.

    Attributes:
        turn: The angle after which the fringe repeats, if probes may use that; else 0.
        height: Mean counts in a window, a quarter of a turn from the dark point.
        credit: Count windows that it may spend on its next probes.
        blind: Count windows of scans since the last one that showed a fringe.
    """

    def __init__(
        self,
        link: Link,
        probe: Callable[[int, int], Sequence[int]],
        step: float,
        top: int,
        reach: float,
        unit: int,
        estimator: DriftEstimator,
    ) -> None:
        self._link, self._probe, self.step, self.top, self._unit = link, probe, step, top, unit
        self._codes = max(round(reach / step), 1)
        self.reach, self.least_codes = self._codes * step, -(-self._codes // 2)
        self.estimator = estimator
        self.turn = self.height = self.credit = 0.0
        self._pairs = self.blind = 0

    def start_search(self) -> None:
        """Prepare to `scan` from where the dark point is expected."""
        self._guess, self._guessed_at = self.estimator.at(self._link.clock)[0], self._link.clock
        # A burst of stray counts can fake a jump in one scan, so a jump needs a second.
        self._tolerance = self.reach / 2
        self._scans, self.blind, self._scan_windows = 0, 0, self._unit

    def scan(self) -> tuple[float, float] | None:
        """Probe widely around the guess. Return the angle and its variance, if they confirm it."""
        link, windows = self._link, self._scan_windows
        # A known ramp is followed, or it would smear the scan.
        ramp, each = self.estimator.ramp if self.turn else 0.0, windows + link.exchange_windows
        now = link.clock + 1.5 * each
        self._guess = self.in_range(self._guess + ramp * (now - self._guessed_at))
        self._guessed_at = now
        centre, codes = self._straddle(self._guess, round(_WIDE * self._codes))
        aside = codes + round(ramp * each / self.step)
        left, middle, right = (self._count(centre + side, windows) for side in (-aside, 0, aside))
        left_var, middle_var, right_var = (
            max(counts, spread, 1) / windows**2 for counts, spread in (left, middle, right)
        )
        slope, depth = 2 * math.sin(codes * self.step), 1 - math.cos(codes * self.step)
        sine = (left[0] - right[0]) / windows / slope
        cosine = ((left[0] + right[0]) / 2 - middle[0]) / windows / depth
        sine_var = (left_var + right_var) / slope**2
        cosine_var = ((left_var + right_var) / 4 + middle_var) / depth**2
        evidence = sine**2 / sine_var + cosine**2 / cosine_var
        self._scans += 1
        if evidence < _SURE or self._scans % 4 == 0:
            self._scan_windows = min(2 * windows, 32 * self._unit)
        self.blind = self.blind + 3 * windows if evidence < _LIKELY else 0
        if evidence < _LIKELY:
            return None
        found = centre * self.step + math.atan2(sine, cosine)
        agrees = abs(self.distance(found, self._guess)) < self._tolerance
        self._guess, self._tolerance = self.in_range(found), self.reach
        if evidence < _SURE or not agrees:
            return None
        self.height = math.hypot(sine, cosine)
        self._side_counts = self._side_windows = self._depth = 0.0
        self._floor_counts = self._floor_windows = self._brighter = self._dimmer = 0.0
        self._spread = self._poisson_spread = 20.0
        variance = (cosine**2 * sine_var + sine**2 * cosine_var) / self.height**4
        return self.in_range(found + ramp * 1.5 * each), variance + (self.reach / 4) ** 2

    def settle(self, effort: int) -> float:
        """After a scan, measure the levels near the dark point. Return how sure the height is."""
        windows = effort * -(-self._scan_windows // 4)
        self._add_floor(self._count_floor(windows), windows)
        self._follow(windows, trusting=True)
        self._height_at_lock = self.height
        return self._measure_height()

    def follow(self) -> bool:
        """Spend the credit on probes. Return False if they are not those of a held lock."""
        windows = int(self.credit / (2 + 1 / _PAIRS_FOR_A_FLOOR))
        self.credit -= 2 * windows
        self._pairs += 1
        # The floor goes first, so that it is as far off the dark point as the pair is.
        if self._pairs % _PAIRS_FOR_A_FLOOR == 0 and not self._check_floor(windows):
            return False
        return self._follow(windows, trusting=False)

    def distance(self, angle: float, other: float) -> float:
        """Return `angle - other`, the short way round if the fringe repeats."""
        return math.remainder(angle - other, self.turn) if self.turn else angle - other

    def in_range(self, angle: float) -> float:
        """Return the same point of the fringe, a turn away if this one is too near a limit."""
        if not self.turn:
            return angle
        span = self.top * self.step
        margin = min(self.reach, (span - self.turn) / 3)
        if angle < margin:
            return margin + (angle - margin) % self.turn
        if angle > span - margin:
            return span - margin - (span - margin - angle) % self.turn
        return angle

    def _follow(self, windows: int, *, trusting: bool) -> bool:
        """Probe both sides. A doubtful result is not used."""
        link, estimator = self._link, self.estimator
        began = link.clock
        angle, variance = estimator.at(began + link.exchange_windows + windows)
        centre, codes = self._straddle(angle, self._codes)
        left, left_spread = self._count(centre - codes, windows)
        right, right_spread = self._count(centre + codes, windows)
        counts, depth = left + right, 2 * windows * (1 - math.cos(codes * self.step))
        expected = 2 * windows * self._floor_counts / self._floor_windows + self.height * depth
        fano = self._spread / self._poisson_spread
        slope = 2 * windows * self.height * math.sin(codes * self.step)
        if fano < 1:
            # A dead time flattens the fringe's flanks as much as it narrows the counts' spread.
            slope *= math.sqrt(fano)
        # Stray counts in a few windows widen the spread, and so discredit their own probe.
        spread, usual = left_spread + right_spread, fano * expected
        measured = centre * self.step + (left - right) / slope
        noise = (usual if spread < 3 * usual + 10 else spread) / slope**2
        if not trusting:
            brighter = self._brighter + counts * _LOG_BRIGHTER - (_BRIGHTER - 1) * expected
            dimmer = self._dimmer + counts * _LOG_DIMMER - (_DIMMER - 1) * expected
            self._brighter = brighter if brighter > 0 else 0.0
            self._dimmer = dimmer if dimmer > 0 else 0.0
            miss = (measured - angle) ** 2
            if miss > _OUTLIER * (variance + noise) and miss > (self.reach / 2) ** 2:
                return False
            if brighter > _EVIDENCE or dimmer > _EVIDENCE:
                return False
        estimator.add((began + link.clock) / 2, measured, noise)
        self._side_counts = _MEMORY * self._side_counts + counts
        self._side_windows = _MEMORY * self._side_windows + 2 * windows
        self._depth = _MEMORY * self._depth + depth
        self._floor_counts *= _MEMORY
        self._floor_windows *= _MEMORY
        self._spread = _MEMORY * self._spread + min(spread, 3 * usual + 10)
        self._poisson_spread = _MEMORY * self._poisson_spread + counts * (1 - 1 / windows)
        return True

    def _check_floor(self, windows: int) -> bool:
        """Probe the dark point. Return False if it is bright, or the fringe has faded."""
        self.credit -= windows
        counts, most = self._count_floor(windows), windows * self._side_counts / self._side_windows
        if counts > most + 3 * math.sqrt(most) + 2:
            return False
        self._add_floor(counts, windows)
        return (
            self._measure_height() > 2
            and self.height > self._height_at_lock / 4
            and self.estimator.variance < _WORST_VARIANCE
        )

    def _count_floor(self, windows: int) -> int:
        angle, _ = self.estimator.at(self._link.clock + windows / 2)
        return self._count(self._straddle(angle, 0)[0], windows)[0]

    def _add_floor(self, counts: int, windows: int) -> None:
        self._floor_counts += counts
        self._floor_windows += windows

    def _measure_height(self) -> float:
        """Return the height over its standard deviation, and adopt it if it is clear."""
        scale = self._side_windows / self._floor_windows
        excess = self._side_counts - scale * self._floor_counts
        sureness = excess / math.sqrt(self._side_counts + scale**2 * self._floor_counts + 1)
        if sureness > 2:
            self.height = excess / self._depth
        return sureness

    def _straddle(self, angle: float, codes: int) -> tuple[int, int]:
        """Return the code to probe around, and how many codes to either side."""
        centre, top, least = round(angle / self.step), self.top, self.least_codes
        if codes <= centre <= top - codes:
            return centre, codes
        if self.turn and not least <= centre <= top - least:
            return centre, codes
        centre = min(max(centre, least), top - least)
        return centre, min(codes, centre, top - centre)

    def _count(self, code: int, windows: int) -> tuple[int, float]:
        """Return a probe's counts, and the sum of their squared deviations from their mean."""
        if not 0 <= code <= self.top:
            turn = round(self.turn / self.step)
            code = code % turn if code < 0 else self.top - (self.top - code) % turn
        total = squares = 0
        for count, seen in enumerate(self._probe(code, windows)):
            total += count * seen
            squares += count * count * seen
        return total, squares - total * total / windows
