"""Following an angle that drifts in an unknown way, from noisy measurements of it.

A bank of Kalman filters runs side by side. Each assumes one strength of random walk, and one way
for a ramp to behave: absent, steady, or changing. Each is weighted by how well it has foretold the
measurements, and they are mixed a little at every step, so that one that was wrong can come back
when the bench changes. This is the interacting multiple model filter of Blom and Bar-Shalom.
"""

import math

import numpy as np

from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats

_SWITCHING = 2e-4
"""The chance, at each measurement, that the drift has changed its nature."""
_WALK_STEP = 1.6
"""Between the variances of neighbouring walks. Wider steps would bias the stated residual."""
_RAMP_CHANGES = (0.0, 1e-11, 1e-7, 1e-4)
"""Variances that a changing ramp adds in one typical interval, in rad². 0 is no ramp at all."""
_RAMP_PRIORS = (4.0, 2.0, 1.0, 1.0)
_FIRST_RAMP = 2.0
"""Radians in one typical interval that the ramp may well be, before it is measured."""
_ANGLE, _RAMP, _ANGLE_VAR, _COVARIANCE, _RAMP_VAR, _WALK, _RAMP_WALK, _PRIOR, _WEIGHT = range(9)


class DriftEstimator:
    """An angle, its ramp and their uncertainty. Angles are in radians, times in count windows.

    Args:
        interval: The typical time between measurements.
        finest: The variance that the slowest walk worth knowing of adds in that time.
        calm: Before any measurement, a walk is as likely as its variance to the power of -calm.

    Attributes:
        ramp: Radians in a window.
        walk: The variance that the random walk adds in a window.
        variance: Of the angle, just after the last measurement.
    """

    def __init__(self, interval: float, finest: float, calm: float) -> None:
        walks = _WALK_STEP ** -np.arange(math.ceil(-math.log(finest, _WALK_STEP)) + 1) / interval
        self._bank = np.zeros((9, len(walks) * len(_RAMP_CHANGES)))
        self._bank[_WALK] = np.repeat(walks, len(_RAMP_CHANGES))
        self._bank[_RAMP_WALK] = np.tile(_RAMP_CHANGES, len(walks)) / interval**3
        prior = np.outer(walks**-calm, _RAMP_PRIORS).ravel()
        self._bank[_PRIOR] = prior / prior.sum()
        self._first_ramp = _FIRST_RAMP / interval
        self.restart(0.0, 0.0, math.pi**2)

    def restart(self, time: float, angle: float, variance: float) -> None:
        """Forget everything but this measurement."""
        bank = self._bank
        bank[:_WALK] = 0.0
        bank[_RAMP_VAR] = (bank[_RAMP_WALK] > 0) * self._first_ramp**2
        bank[_ANGLE_VAR], bank[_WEIGHT] = 1e6, bank[_PRIOR]
        self._time = time
        self.add(time, angle, variance)

    def add(self, time: float, angle: float, variance: float) -> None:
        """Take a measurement."""
        (
            self._angle,
            self.ramp,
            self.variance,
            self._covariance,
            self._ramp_variance,
            self.walk,
        ) = _update(self._bank, float(time - self._time), angle, variance)
        self._time = time

    def shift(self, angle: float, variance: float) -> None:
        """Move the estimate by an angle that is itself uncertain."""
        self._bank[_ANGLE] += angle
        self._bank[_ANGLE_VAR] += variance
        self._angle, self.variance = self._angle + angle, self.variance + variance

    def patience(self, variance: float) -> float:
        """Return for how long one correction can be held before the drift adds about this much."""
        ramp = math.sqrt(self.ramp**2 + 4 * self._ramp_variance)
        return variance / (0.6 * self.walk + ramp * math.sqrt(variance) / 2)

    def at(self, time: float) -> tuple[float, float]:
        """Return the angle expected at a later time, and its variance."""
        wait = time - self._time
        growth = self.walk + 2 * self._covariance + wait * self._ramp_variance
        return self._angle + wait * self.ramp, self.variance + wait * growth


@jit
def _update(
    bank: Floats, wait: float, measured: float, noise: float
) -> tuple[float, float, float, float, float, float]:
    """Advance every filter to a measurement and take it in. Return the moments of their mixture."""
    angles, ramps, angle_vars = bank[_ANGLE], bank[_RAMP], bank[_ANGLE_VAR]
    covariances, ramp_vars, weights = bank[_COVARIANCE], bank[_RAMP_VAR], bank[_WEIGHT]
    walks, ramp_walks, priors = bank[_WALK], bank[_RAMP_WALK], bank[_PRIOR]
    filters, scores = range(len(weights)), np.empty(len(weights))
    for k in filters:
        ramp_walk = ramp_walks[k] * wait
        growth = walks[k] + 2 * covariances[k] + wait * (ramp_vars[k] + ramp_walk / 3)
        angle_var = angle_vars[k] + wait * growth
        covariance = covariances[k] + wait * (ramp_vars[k] + ramp_walk / 2)
        surprise, precision = measured - angles[k] - wait * ramps[k], 1 / (angle_var + noise)
        angles[k] = measured - noise * precision * surprise
        ramps[k] += covariance * precision * surprise
        ramp_vars[k] += ramp_walk - covariance**2 * precision
        covariances[k] = covariance * noise * precision
        angle_vars[k] = angle_var * noise * precision
        weights[k] *= math.sqrt(precision)
        scores[k] = surprise**2 * precision / 2
    best = scores.min()
    for k in filters:
        weights[k] *= math.exp(best - scores[k])
    weights *= 1 / weights.sum()

    angle = ramp = walk = angle_var = covariance = ramp_var = 0.0
    for k in filters:
        angle += weights[k] * angles[k]
        ramp += weights[k] * ramps[k]
        walk += weights[k] * walks[k]
    for k in filters:
        off, ramp_off = angle - angles[k], ramp - ramps[k]
        angle_var += weights[k] * (angle_vars[k] + off**2)
        covariance += weights[k] * (covariances[k] + off * ramp_off)
        ramp_var += weights[k] * (ramp_vars[k] + ramp_off**2)

    for k in filters:
        weights[k] += _SWITCHING * (priors[k] - weights[k])
        mix = _SWITCHING * priors[k] / weights[k]
        off, ramp_off = angle - angles[k], ramp - ramps[k]
        angles[k] += mix * off
        angle_vars[k] += mix * (angle_var - angle_vars[k] + (1 - mix) * off**2)
        if ramp_walks[k] > 0:
            ramps[k] += mix * ramp_off
            covariances[k] += mix * (covariance - covariances[k] + (1 - mix) * off * ramp_off)
            ramp_vars[k] += mix * (ramp_var - ramp_vars[k] + (1 - mix) * ramp_off**2)
    return angle, ramp, angle_var, covariance, ramp_var, walk
