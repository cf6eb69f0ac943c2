"""Finding the tick of the clock that made some tags, whatever unit they were saved in."""

import math

import numpy as np

from ppmrx.support.typedefs import Floats
from ppmrx.timetags.source import Numbers

_VALUES = 4000
"""The shortest distinct gaps that are looked at. They lie densest, often one tick apart."""
_FEWEST_VALUES = 20
"""With fewer, some step would fit them by chance."""
_SAME_VALUE, _MISS_ALLOWED, _FINEST_STEP = 2.5, 1.5, 4
"""In rounding errors. A gap is a difference of two rounded tags, so it is off by up to one, and two
equal gaps differ by up to two. A step must be well above that to show at all."""


def find_tick(tags: Numbers) -> float:
    """Return the step that all gaps are multiples of, in the unit of the tags.

    Where the gaps show no step, it is the precision of the numbers themselves.
    """
    gaps = np.unique(np.diff(tags))
    if tags.dtype.kind == "i":
        step = float(max(np.gcd.reduce(gaps, initial=0), 1))
    else:
        step = _decimal_step(gaps, float(np.spacing(abs(tags).max())))
    # A tick such as 1 / 120 MHz is no whole number of the last digit that was saved.
    return _rounded_step(gaps[:_VALUES].astype(float), step) or step


def _decimal_step(gaps: Floats, spacing: float) -> float:
    """Return the gaps' greatest common divisor, in the coarsest decimal digit that holds them."""
    error, longest = 2 * spacing, float(gaps.max(initial=0))
    if longest > 0:
        for power in range(math.floor(math.log10(longest)), math.ceil(math.log10(error)), -1):
            steps = np.rint(gaps / 10.0**power)
            if abs(gaps - steps * 10.0**power).max() <= error:
                return int(np.gcd.reduce(steps.astype(np.int64))) * 10.0**power
    return max(spacing, 1e-100)


def _rounded_step(values: Floats, error: float) -> float | None:
    """Return a step whose multiples these rising values all are, to within the error.

    It is an approximate greatest common divisor, refined at the end by least squares.
    """
    centres = values[np.diff(values, prepend=-np.inf) > _SAME_VALUE * error]
    if len(centres) < _FEWEST_VALUES:
        return None
    spaces = np.diff(centres)
    step, reach = float(spaces.min()), 1.5
    # Each round knows the step well enough to count it in spaces twice as wide.
    while reach * step < 4 * spaces.max():
        near = spaces[spaces < reach * step]
        step, reach = float(near.sum() / np.rint(near / step).sum()), 2 * reach
    multiples = np.rint(values / step)
    step = float(values @ multiples / (multiples @ multiples))
    fits = (
        step > _FINEST_STEP * error and abs(values - step * multiples).max() < _MISS_ALLOWED * error
    )
    return step if fits else None
