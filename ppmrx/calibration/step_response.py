"""Fitting a delay and a time constant to the clicks around both edges of a square wave.

From `onset` on, the drive x moves from 0 to 1, or back, as exp(-(t - onset) / settling). With a(x)
the field that it plays, as a part of the bright one, the light is

    dark + step (a² + beat (a - a²)),

where `beat` is that field's interference with light that leaks, at an unknown phase. A bin expects
the light times the detector's readiness, and its afterpulses. The fit is by Poisson likelihood.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import kl_div

from ppmrx.support.typedefs import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_BEAT = 0.2
"""Its prior deviation: twice the field of a leak that has 1 % of the bright light."""
_AFTERPULSES = 0.3
"""The prior relative deviation of their number, which dim light measured."""
_NO_CLICKS = 1e-3
"""The least that a bin expects, so that a stray click has a finite cost."""


class Edges(NamedTuple):
    """A folded square wave. Each has the shape (2, bins): the rising edge, then the falling one.

    Attributes:
        clicks: In each bin.
        ready: The chance that the detector could click there.
        afterpulses: Those expected among the clicks.
    """

    clicks: Floats
    ready: Floats
    afterpulses: Floats


class StepFit(NamedTuple):
    """A fitted step response. Times are in bins, from the start of the first.

    Attributes:
        onset: When the light begins to follow.
        settling: The time constant.
        covariance: Shape (2, 2): of those two, scaled up if the model fits badly.
        deviance: Of the fit.
    """

    onset: float
    settling: float
    covariance: Floats
    deviance: float


def fit_step(
    edges: Edges, field: Callable[[Floats], Floats], onset: float, settling: float, *, held: bool
) -> StepFit:
    """Fit from these guesses. A `settling` that is `held` at 0 fits a pure delay."""
    bins = edges.clicks.shape[1]
    light = (edges.clicks - edges.afterpulses) / edges.ready
    bright, dark = light[:, -(bins // 4) :].mean(axis=1)
    start = np.array([onset, settling, max(dark, _NO_CLICKS), bright - dark, 0.0, 1.0])
    free = np.array([True, not held, True, True, settling > 0, True])

    def residuals(values: Floats) -> Floats:
        every = start.copy()
        every[free] = values
        onset, settling, dark, step, beat, afterpulses = every
        lit = dark + step * _response(bins, field, onset, settling, beat)
        mean = np.maximum(edges.ready * lit + afterpulses * edges.afterpulses, 0) + _NO_CLICKS
        deviances = 2 * np.maximum(kl_div(edges.clicks, mean), 0)
        scores = np.sign(mean - edges.clicks) * np.sqrt(deviances)
        return np.append(scores, [beat / _BEAT, (afterpulses - 1) / _AFTERPULSES])

    lowest = np.array([-np.inf, 0, 0, -np.inf, -np.inf, 0])
    found = least_squares(residuals, start[free], bounds=(lowest[free], np.inf), x_scale="jac")
    start[free] = found.x
    covariance = np.zeros((len(start), len(start)))
    covariance[np.ix_(free, free)] = np.linalg.pinv(found.jac.T @ found.jac, hermitian=True)
    scale = max(2 * found.cost / (len(found.fun) - free.sum()), 1.0)
    return StepFit(float(start[0]), float(start[1]), scale * covariance[:2, :2], 2 * found.cost)


def deviation(fit: StepFit, time_constants: float) -> float:
    """Return the standard deviation of the onset plus so many time constants."""
    weights = np.array([1.0, time_constants])
    return math.sqrt(max(weights @ fit.covariance @ weights, 0.0))


def _response(
    bins: int, field: Callable[[Floats], Floats], onset: float, settling: float, beat: float
) -> Floats:
    """Return each bin's mean light, from 0 for dark to 1 for bright, shape (2, bins)."""
    ends = np.arange(1.0, bins + 1)
    after = np.clip(ends - onset, 0, 1)  # The part of each bin that follows the onset.
    since = np.maximum(ends[:, None] - after[:, None] * (1 + _NODES) / 2 - onset, 0)
    left = np.exp(-since / settling) if settling > 0 else np.zeros_like(since)
    played = field(np.stack([1 - left, left]))
    following = (played**2 + beat * (played - played**2)) @ _WEIGHTS / 2
    return np.asarray(after * following + (1 - after) * np.array([[0.0], [1.0]]))
