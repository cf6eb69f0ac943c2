"""A code's threshold: the photons at which one codeword in ten fails.

The failure rate falls from 1 to 0 within a few tenths of a dB, so a grid may have no point on the
slope. The interval therefore assumes no shape. It runs from a point whose own interval lies above
one in ten to a brighter one whose interval lies below. If those two hold, the rate passes one in
ten between them, so the threshold's interval holds whenever the points' intervals all do.

The estimate is interpolated between the two neighbours that straddle one in ten, on the probit
scale, where the slope is nearly straight.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ppmrx.support.statistics import FAILURE_RATE


class Count(NamedTuple):
    """The codewords at one photon number, with the interval of their failure rate."""

    photons: float
    codewords: int
    errors: int
    low: float
    high: float


class Estimate(NamedTuple):
    """A value and its interval. Each is None where the counts do not give it."""

    value: float | None = None
    low: float | None = None
    high: float | None = None


def threshold(counts: Iterable[Count]) -> Estimate:
    """Return the threshold in photons. If more light makes the link fail again, it is the first."""
    points = sorted(count for count in counts if count.photons > 0)
    high = next((point.photons for point in points if point.high < FAILURE_RATE), None)
    points = [point for point in points if high is None or point.photons <= high]
    low = max((point.photons for point in points if point.low > FAILURE_RATE), default=None)
    points = [point for point in points if low is None or point.photons >= low]
    return Estimate(_crossing(points), low, high)


def light_saved_db(direct: Estimate, own: Estimate) -> Estimate:
    """Return how far one threshold lies below that of direct detection."""
    if direct.value is None or own.value is None:
        return Estimate()
    return Estimate(
        _ratio_db(direct.value, own.value),
        _ratio_db(direct.low, own.high),
        _ratio_db(direct.high, own.low),
    )


def _crossing(points: list[Count]) -> float | None:
    # The best falling fit to noisy rates (isotonic regression) crosses where this sum peaks.
    excess = np.cumsum([0, *(point.errors - FAILURE_RATE * point.codewords for point in points)])
    dimmer = int(excess.argmax())
    if dimmer in (0, len(points)):
        return None
    before, after = points[dimmer - 1], points[dimmer]
    probits = [_probit(after), _probit(before)]
    return float(np.interp(ndtri(FAILURE_RATE), probits, [after.photons, before.photons]))


def _probit(count: Count) -> float:
    # Half a codeword keeps a rate of 0 or 1 finite, and on its own side of one in ten.
    margin = min(0.5 / count.codewords, FAILURE_RATE / 2)
    return float(ndtri(np.clip(count.errors / count.codewords, margin, 1 - margin)))


def _ratio_db(photons: float | None, reference: float | None) -> float | None:
    if photons is None or reference is None:
        return None
    return 10 * math.log10(photons / reference)
