"""Counting behind one unchanging displacement, where windows do not affect each other.

The slots are then independent and alike, so the best decision is the slot of highest likelihood
ratio, and the error and the information follow from one slot's outcomes, with no table.
"""

from collections.abc import Iterator

import numpy as np

from ppmrx.policies.measurements.displacement import count_probabilities
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.support.typedefs import Floats

_SAME_LOG_RATIO = 1e-4
"""Outcomes of a slot's first windows are merged if their likelihood ratios are this close."""


def slot_outcomes(light: WindowLight, slices: int, beta: float = 0.0) -> tuple[Floats, Floats]:
    """Return q0 and q1 of a whole slot's outcomes, in rising likelihood ratio."""
    (empty,), (lit,) = count_probabilities(light, np.array([beta]))
    q0, q1 = empty, lit
    for more in reversed(range(slices)):
        possible = (q0 > 0) | (q1 > 0)
        q0, q1 = q0[possible], q1[possible]
        with np.errstate(divide="ignore"):
            ratios = np.log(q1) - np.log(q0)
        if not more:
            break
        alike = np.unique(np.round(ratios / _SAME_LOG_RATIO), return_inverse=True)[1]
        q0 = np.outer(np.bincount(alike, q0), empty).ravel()
        q1 = np.outer(np.bincount(alike, q1), lit).ravel()
    rising = ratios.argsort()
    return q0[rising], q1[rising]


def independent_error(q0: Floats, q1: Floats, order: int) -> float:
    """Return the error of choosing the slot of highest likelihood ratio, the first among equals."""
    lost = np.zeros(len(q0))
    for rows in _lost(q0, order):
        lost += rows.sum(axis=0)
    return float(lost @ q1) / order


def independent_errors(q0: Floats, q1: Floats, order: int) -> Floats:
    """Return the same for each sent symbol."""
    return np.concatenate([rows @ q1 for rows in _lost(q0, order)])


def _lost(q0: Floats, order: int) -> Iterator[Floats]:
    """Yield the chance that an empty slot wins, by the pulse's slot and outcome, in parts."""
    from_here = np.cumsum(q0[::-1])[::-1].clip(max=1 - 1e-16)
    below, not_above = np.log1p(-from_here), np.log1p(-np.append(from_here[1:], 0.0))
    at_once = max(2**20 // len(q0), 1)
    for first in range(0, order, at_once):
        earlier = np.arange(first, min(first + at_once, order))
        exponents = np.outer(earlier, below) + np.outer(order - 1 - earlier, not_above)
        yield -np.expm1(exponents)
