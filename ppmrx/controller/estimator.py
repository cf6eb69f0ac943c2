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
_WALK_STEP = 4.0
_RAMP_CHANGES = (0.0, 1e-12, 1e-9, 1e-6, 1e-3)
"""Variances that a changing ramp adds in one typical interval, in rad². 0 is no ramp at all."""
_RAMP_PRIORS = (4.0, 2.0, 1.0, 1.0, 1.0)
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
        self._bank = np.zeros((len(walks) * len(_RAMP_CHANGES), 9))
        self._bank[:, _WALK] = np.repeat(walks, len(_RAMP_CHANGES))
        self._bank[:, _RAMP_WALK] = np.tile(_RAMP_CHANGES, len(walks)) / interval**3
        prior = np.outer(walks**-calm, _RAMP_PRIORS).ravel()
        self._bank[:, _PRIOR] = prior / prior.sum()
        self._first_ramp = _FIRST_RAMP / interval
        self.restart(0.0, 0.0, math.pi**2)

    def restart(self, time: float, angle: float, variance: float) -> None:
        """Forget everything but this measurement."""
        bank = self._bank
        bank[:, :_WALK] = 0.0
        bank[:, _RAMP_VAR] = (bank[:, _RAMP_WALK] > 0) * self._first_ramp**2
        bank[:, _ANGLE_VAR], bank[:, _WEIGHT] = 1e6, bank[:, _PRIOR]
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
        self._bank[:, _ANGLE] += angle
        self._bank[:, _ANGLE_VAR] += variance
        self._angle, self.variance = self._angle + angle, self.variance + variance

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
    scores = np.empty(len(bank))
    for index, one in enumerate(bank):
        ramp_walk = one[_RAMP_WALK] * wait
        one[_ANGLE] += wait * one[_RAMP]
        one[_ANGLE_VAR] += wait * (
            one[_WALK] + 2 * one[_COVARIANCE] + wait * (one[_RAMP_VAR] + ramp_walk / 3)
        )
        one[_COVARIANCE] += wait * (one[_RAMP_VAR] + ramp_walk / 2)
        one[_RAMP_VAR] += ramp_walk
        surprise, precision = measured - one[_ANGLE], 1 / (one[_ANGLE_VAR] + noise)
        one[_ANGLE] += one[_ANGLE_VAR] * precision * surprise
        one[_RAMP] += one[_COVARIANCE] * precision * surprise
        one[_RAMP_VAR] -= one[_COVARIANCE] ** 2 * precision
        one[_COVARIANCE] *= noise * precision
        one[_ANGLE_VAR] *= noise * precision
        one[_WEIGHT] *= math.sqrt(precision)
        scores[index] = surprise**2 * precision / 2
    best, total = scores.min(), 0.0
    for index, one in enumerate(bank):
        one[_WEIGHT] *= math.exp(best - scores[index])
        total += one[_WEIGHT]

    angle = ramp = walk = angle_var = covariance = ramp_var = 0.0
    for one in bank:
        one[_WEIGHT] /= total
        angle += one[_WEIGHT] * one[_ANGLE]
        ramp += one[_WEIGHT] * one[_RAMP]
        walk += one[_WEIGHT] * one[_WALK]
    for one in bank:
        off, ramp_off = one[_ANGLE] - angle, one[_RAMP] - ramp
        angle_var += one[_WEIGHT] * (one[_ANGLE_VAR] + off**2)
        covariance += one[_WEIGHT] * (one[_COVARIANCE] + off * ramp_off)
        ramp_var += one[_WEIGHT] * (one[_RAMP_VAR] + ramp_off**2)

    for one in bank:
        one[_WEIGHT] = (1 - _SWITCHING) * one[_WEIGHT] + _SWITCHING * one[_PRIOR]
        mix = _SWITCHING * one[_PRIOR] / one[_WEIGHT]
        off, ramp_off = angle - one[_ANGLE], ramp - one[_RAMP]
        one[_ANGLE] += mix * off
        one[_ANGLE_VAR] += mix * (angle_var - one[_ANGLE_VAR] + (1 - mix) * off**2)
        if one[_RAMP_WALK] > 0:
            one[_RAMP] += mix * ramp_off
            one[_COVARIANCE] += mix * (covariance - one[_COVARIANCE] + (1 - mix) * off * ramp_off)
            one[_RAMP_VAR] += mix * (ramp_var - one[_RAMP_VAR] + (1 - mix) * ramp_off**2)
    return angle, ramp, angle_var, covariance, ramp_var, walk
