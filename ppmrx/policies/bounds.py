"""Closed forms for ideal optics, from Dalla Pozza and Laurenti, arXiv:1307.0128.

Each is rearranged into a sum of positive terms, so it keeps its digits at small error rates.
Here chi = exp(-photons) is the overlap of two symbols. Any argument may be an array, and the
result then is one too.
"""

import math
from collections.abc import Callable
from functools import wraps
from numbers import Integral, Real
from typing import Any

import numpy as np

from ppmrx.config.optics import MAX_ORDER
from ppmrx.errors import InputError
from ppmrx.support.text import quoted


def _takes_arrays(formula: Callable[..., float]) -> Callable[..., Any]:
    @wraps(formula)
    def broadcast(*arguments: Any, **named: Any) -> Any:
        if all(np.ndim(value) == 0 for value in (*arguments, *named.values())):
            return formula(*arguments, **named)
        return np.vectorize(formula, otypes=[float])(*arguments, **named)

    return broadcast


@_takes_arrays
def helstrom_error(order: int, photons: float) -> float:
    """Return the least error probability that any measurement can reach."""
    chi = _overlap(order, photons)
    roots = math.sqrt(1 + (order - 1) * chi) + math.sqrt(-math.expm1(-photons))
    return (order - 1) * (chi / roots) ** 2


@_takes_arrays
def direct_error(order: int, photons: float) -> float:
    """Return the error probability of plain photon counting."""
    return _overlap(order, photons) * (order - 1) / order


@_takes_arrays
def nulling_error(order: int, photons: float) -> float:
    """Return the error probability of Dolinar's conditional nulling receiver."""
    _overlap(order, photons)
    return float(improved_nulling_error(order, photons, math.sqrt(photons)))


@_takes_arrays
def improved_nulling_error(order: int, photons: float, beta: float, gain: float = 1.0) -> float:
    """Return the error probability of the type I receiver or, with a gain, of type II.

    Args:
        order: Slots in a symbol.
        photons: Mean photons in the pulse.
        beta: Displacement in square-root photons; `sqrt(photons)` nulls the pulse.
        gain: Gain G = cosh(r)^2 of the phase-sensitive amplifier, 1 or more.
    """
    chi = _overlap(order, photons)
    if not (math.isfinite(beta) and 1 <= gain < math.inf):
        raise InputError(f"beta must be finite and gain at least 1, got {beta} and {gain}")
    stretch = 1 + math.sqrt((gain - 1) / gain)
    empty_silent = math.exp(-stretch * beta**2) / math.sqrt(gain)
    pulse_clicks = -math.expm1(-stretch * (math.sqrt(photons) - beta) ** 2 - math.log(gain) / 2)
    still_searching = (1 - empty_silent) ** np.arange(order - 1)
    stopped_too_early = empty_silent * np.cumsum(still_searching)
    return float(pulse_clicks * still_searching.sum() + chi * stopped_too_early.sum()) / order


def _overlap(order: int, photons: float) -> float:
    if not isinstance(order, Integral) or not 2 <= order <= MAX_ORDER:
        raise InputError(f"order must be a whole number from 2 to {MAX_ORDER}, got {quoted(order)}")
    if not isinstance(photons, Real) or not 0 <= photons < math.inf:
        raise InputError(f"photons must be a finite number, 0 or more, got {quoted(photons)}")
    return math.exp(-photons)
