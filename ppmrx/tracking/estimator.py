"""Following an angle that drifts in an unknown way, from noisy measurements of it.

The state is the angle x and its ramp v. In a time t they move as

    x -> x + v t,    with the noise covariance    [[q t + s t³/3,  s t²/2],
    v -> v                                         [s t²/2,        s t   ]]

where q is the variance that a random walk adds to x in a count window, and s the same for v.
A measurement is x plus Gaussian noise of a known variance. For given q and s, a Kalman filter is
the best estimate.

But q and s are not known. So a bank of Kalman filters runs side by side, one for each pair on a
grid. Each is weighted by the likelihood of its innovations, which are the measurements less its
forecasts. They are mixed a little at every step, so that one that was wrong can come back when the
bench changes. This is the interacting multiple model (IMM) filter of Blom and Bar-Shalom.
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
"""The grid of s, as s t³ in rad² for one typical interval t. They stand for no ramp at all, a
steady one, and two that change."""
_RAMP_PRIORS = (4.0, 2.0, 1.0, 1.0)
"""Their relative weights at the start. Most benches have no ramp, and fitting one adds noise."""
_FIRST_RAMP = 2.0
"""Radians in one typical interval that the ramp may well be. A faster one could not be followed."""
_UNKNOWN = 1e6
"""A variance, in rad², beside which any measurement is exact."""
_MEAN_AGE = 0.6
"""A block's mean time since the last measurement, in blocks: a half, and the probes' own time."""
_RAMP_Z = 2.0
"""A block is kept short enough for a ramp that is this many deviations from its estimate."""

# The rows of the bank, which has a column for each filter. The first five are its Kalman state.
_ANGLE, _RAMP, _ANGLE_VAR, _COVARIANCE, _RAMP_VAR, _WALK, _RAMP_WALK, _PRIOR, _WEIGHT = range(9)


class DriftEstimator:
    """An angle, its ramp and their uncertainty. Angles are in radians, times in count windows.

    Args:
        interval: The typical time between measurements. The fastest walk adds 1 rad² in it.
        slowest_walk: The variance that the slowest walk worth knowing of adds in that time.
        prior_exponent: Before any measurement, a walk is as likely as q to minus this power.

    Attributes:
        ramp: The estimate of v, in radians a window.
        walk_variance: That of q, in rad² a window.
        variance: Of the angle, just after the last measurement.
    """

    def __init__(self, interval: float, slowest_walk: float, prior_exponent: float) -> None:
        steps = math.ceil(-math.log(slowest_walk, _WALK_STEP))
        walks = _WALK_STEP ** -np.arange(steps + 1) / interval
        self._bank = np.zeros((_WEIGHT + 1, len(walks) * len(_RAMP_CHANGES)))
        self._bank[_WALK] = np.repeat(walks, len(_RAMP_CHANGES))
        self._bank[_RAMP_WALK] = np.tile(_RAMP_CHANGES, len(walks)) / interval**3
        prior = np.outer(walks**-prior_exponent, _RAMP_PRIORS).ravel()
        self._bank[_PRIOR] = prior / prior.sum()
        self._first_ramp = _FIRST_RAMP / interval
        self.restart(0.0, 0.0, math.pi**2)

    def restart(self, time: float, angle: float, variance: float) -> None:
        """Forget everything but this measurement."""
        bank = self._bank
        bank[:_WALK] = 0.0
        bank[_RAMP_VAR, bank[_RAMP_WALK] > 0] = self._first_ramp**2
        bank[_ANGLE_VAR], bank[_WEIGHT] = _UNKNOWN, bank[_PRIOR]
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
            self.walk_variance,
        ) = _update(self._bank, float(time - self._time), angle, variance)
        self._time = time

    def shift(self, angle: float, variance: float) -> None:
        """Move the estimate by an angle that is itself uncertain."""
        self._bank[_ANGLE] += angle
        self._bank[_ANGLE_VAR] += variance
        self._angle, self.variance = self._angle + angle, self.variance + variance

    def at(self, time: float) -> tuple[float, float]:
        """Return the angle expected at a later time, and its variance.

        The term s t³/3 is left out: within a block it is far below the others.
        """
        wait = time - self._time
        growth = self.walk_variance + 2 * self._covariance + wait * self._ramp_variance
        return self._angle + wait * self.ramp, self.variance + wait * growth

    def hold_time(self, variance: float) -> float:
        """Return for how long one correction can be held before the drift adds about this much.

        The walk alone would allow T = variance / (q * mean age). The ramp alone is allowed to
        carry the angle one deviation to either side of the block's middle, so T = 2 sigma / v.
        The two rates 1 / T are added.
        """
        ramp = math.sqrt(self.ramp**2 + _RAMP_Z**2 * self._ramp_variance)
        return variance / (_MEAN_AGE * self.walk_variance + ramp * math.sqrt(variance) / 2)


@jit
def _update(
    bank: Floats, wait: float, measured: float, noise: float
) -> tuple[float, float, float, float, float, float]:
    """Advance every filter by `wait` windows, and take in a measurement of variance `noise`.

    Returns:
        Of the filters' mixture: the means of x and v, the variance of x, their covariance, the
        variance of v, and the mean of q.
    """
    angles, ramps, angle_vars = bank[_ANGLE], bank[_RAMP], bank[_ANGLE_VAR]
    covariances, ramp_vars, weights = bank[_COVARIANCE], bank[_RAMP_VAR], bank[_WEIGHT]
    walks, ramp_walks, priors = bank[_WALK], bank[_RAMP_WALK], bank[_PRIOR]
    filters, exponents = range(len(weights)), np.empty(len(weights))

    # 1. Each filter's own Kalman step: forecast, then correct by the innovation.
    for k in filters:
        ramp_walk = ramp_walks[k] * wait
        growth = walks[k] + 2 * covariances[k] + wait * (ramp_vars[k] + ramp_walk / 3)
        angle_var = angle_vars[k] + wait * growth
        covariance = covariances[k] + wait * (ramp_vars[k] + ramp_walk / 2)
        innovation, precision = measured - angles[k] - wait * ramps[k], 1 / (angle_var + noise)
        angles[k] = measured - noise * precision * innovation
        ramps[k] += covariance * precision * innovation
        ramp_vars[k] += ramp_walk - covariance**2 * precision
        covariances[k] = covariance * noise * precision
        angle_vars[k] = angle_var * noise * precision
        weights[k] *= math.sqrt(precision)
        exponents[k] = innovation**2 * precision / 2

    # 2. Bayes' rule for the weights. Taking out the least exponent keeps them from underflowing.
    # Plain loops compile a second sooner than NumPy's `min` and `sum`.
    least, total = math.inf, 0.0
    for k in filters:
        least = min(least, exponents[k])
    for k in filters:
        weights[k] *= math.exp(least - exponents[k])
        total += weights[k]
    for k in filters:
        weights[k] *= 1 / total

    # 3. The mixture's moments. Its variance includes the filters' disagreement.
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

    # 4. Mixing. `mix` is the part of a filter's new weight that has just switched to it, and
    # which brings the mixture's state along.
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
