"""The best values of some parameters, by the Levenberg-Marquardt method with bounds.

With r the residuals and J how they fall with the parameters, a step d minimises

    |r - J d|² + damping |d|²

within the bounds. The weights are renewed after each step. At the end, a change of the residuals
would move the values by R = (J'J)^-1 J'. Residuals have unit variance, so R R' is the covariance
of the values: the inverse of Fisher's information.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear

from ppmrx.calibration.counts import Counts
from ppmrx.calibration.drift_filter import BIAS, BIAS_VARIANCE, Parameters
from ppmrx.calibration.likelihood import NEVER_ZERO, Residuals
from ppmrx.calibration.model import CountModel
from ppmrx.config.optics import MAX_AFTERPULSING, MAX_PHOTONS
from ppmrx.support.typedefs import Floats

_MOST_STEPS = 50
"""A fit takes about five. One that takes more is poor, and the verdict says so."""
_SETTLED = 0.02
"""A step that gains less chi-square has moved the values by under 0.15 of their deviations."""
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 1e-6, 1e-9, 1e3
"""Beside columns of J that are scaled to length 1. At the last, no step lowers the chi-square."""
_LONGEST_STEPS = {"log_delay": 1.0}
"""Its slope is so weak that a full step would jump to where it has none."""
_WEAKEST = 1e-9
"""A direction that the counts do not determine gets a huge deviation. A pseudo-inverse would drop
it, and report it as exact."""
_NO_INFORMATION = 1e-6
"""Likewise for a held value that the free ones can mimic exactly."""


class Estimate(NamedTuple):
    """A value and one standard deviation of it."""

    value: float
    deviation: float

    @property
    def bound(self) -> float:
        """What its size is unlikely to pass: two deviations more, or about 95 %."""
        return abs(self.value) + 2 * self.deviation

    def scaled(self, factor: float) -> "Estimate":
        """Return the estimate in another unit."""
        return Estimate(self.value * factor, self.deviation * factor)


class ScoreTest(NamedTuple):
    """What the counts say of a value that a fit holds fixed (Rao's score test).

    Attributes:
        change: By how much they would move it, were it free.
        nuisance_slopes: How far each free parameter is off, for each unit that it is off.
    """

    change: Estimate
    nuisance_slopes: dict[str, float]


@dataclass(frozen=True)
class FitResult:
    """The best values of some parameters.

    Attributes:
        residuals: At those values.
        free: The parameters' names.
        jacobian: J, with the shape (residuals, free).
        response: R, with the shape (free + 1, residuals). Its last row is for the last null.
    """

    residuals: Residuals
    free: tuple[str, ...]
    jacobian: Floats
    response: Floats

    @property
    def values(self) -> Parameters:
        """All parameters, free or not."""
        return self.residuals.values

    def estimates(self) -> dict[str, Estimate]:
        """Return the free ones, with Fisher's deviations. `v_null` is that at the scan's end."""
        *deviations, last_null = map(float, np.linalg.norm(self.response, axis=1))
        found = {
            name: Estimate(getattr(self.values, name), deviation)
            for name, deviation in zip(self.free, deviations, strict=True)
        }
        bias, variance = map(float, self.residuals.expected.state[[BIAS, BIAS_VARIANCE]])
        found["v_null"] = Estimate(self.values.v_null + bias, math.sqrt(last_null**2 + variance))
        return found

    def error_sources(self) -> list[dict[str, float]]:
        """Return independent errors that together have the covariance of `estimates`."""
        rows = dict(zip(self.free, self.response, strict=False)) | {"v_null": self.response[-1]}
        # With R' = Q T, the few rows of T have the same products as the many columns of R.
        triangle = np.linalg.qr(np.array(list(rows.values())).T, mode="r")
        unfollowed = math.sqrt(self.residuals.expected.state[BIAS_VARIANCE])
        return [*(dict(zip(rows, row, strict=True)) for row in triangle), {"v_null": unfollowed}]

    def score_test(self, name: str) -> ScoreTest:
        """Test a held value, by the part of its effect that the free ones cannot mimic."""
        columns, direct_null = self.residuals.jacobian([name])
        *mimicked_by, mimicked_null = self.response @ columns[:, 0]
        own = columns[:, 0] - self.jacobian @ mimicked_by
        deviation = 1 / (float(np.linalg.norm(own)) + _NO_INFORMATION)
        change = float(own @ self.residuals.vector()) * deviation**2
        slopes = dict(zip(self.free, mimicked_by, strict=True))
        slopes["v_null"] = mimicked_null - direct_null[0]
        return ScoreTest(Estimate(change, deviation), slopes)


def solve(model: CountModel, counts: Counts, start: Parameters, free: Sequence[str]) -> FitResult:
    """Fit the free parameters from a start, and hold the others."""
    limits = _limits(model)
    low, high = np.array([limits.get(name, (-math.inf, math.inf)) for name in free]).T
    longest = np.array([_LONGEST_STEPS.get(name, math.inf) for name in free])

    def with_free(vector: Floats) -> Parameters:
        return start._replace(**dict(zip(free, map(float, vector.clip(low, high)), strict=True)))

    values = with_free(np.array([getattr(start, name) for name in free]))
    damping, gained = _FIRST_DAMPING, math.inf
    for _ in range(_MOST_STEPS):
        residuals = Residuals(model, counts, values)
        jacobian, last_null = residuals.jacobian(free)
        # The SVD of the scaled J leaves a problem with one row for each parameter.
        scale = np.linalg.norm(jacobian, axis=0) + NEVER_ZERO
        left, singular, right = np.linalg.svd(jacobian / scale, full_matrices=False)
        if gained < _SETTLED:
            break
        here, chi_square = (
            np.array([getattr(values, n) for n in free]),
            residuals.chi_square(values),
        )
        wanted = np.append(left.T @ residuals.vector(), np.zeros(len(free)))
        room = (np.maximum(low - here, -longest) * scale, np.minimum(high - here, longest) * scale)
        gained = 0.0
        while damping < _MOST_DAMPING:
            system = np.vstack([singular[:, None] * right, math.sqrt(damping) * np.eye(len(free))])
            trial = with_free(here + lsq_linear(system, wanted, room, "bvls").x / scale)
            gain = chi_square - residuals.chi_square(trial)
            # At the minimum, rounding can make a harmless step lose a little.
            if gain > -_SETTLED / 10:
                values, gained, damping = trial, gain, max(damping / 10, _LEAST_DAMPING)
                break
            damping *= 10
    response = (right.T / singular.clip(min=_WEAKEST)) @ left.T / scale[:, None]
    return FitResult(residuals, tuple(free), jacobian, np.vstack([response, last_null @ response]))


def _limits(model: CountModel) -> dict[str, tuple[float, float]]:
    """Return what a config can hold. At an `alpha` of 0 a fit would find no slope."""
    root_gain = math.sqrt(model.gain)
    return {
        "alpha": (1e-4 * root_gain, math.sqrt(MAX_PHOTONS) * root_gain),
        "leak": (0, 0.999),
        "visibility": (0, 1),
        "dark_counts": (0, MAX_PHOTONS * model.fraction),
        "v_pi": (1e-6, 1000),
        "v_null": (-1000, 1000),
        "full_scale": (-1000 * root_gain, 1000 * root_gain),
        "dead_time": (0, 1 / (model.gate or 1)),
        "afterpulsing": (0, MAX_AFTERPULSING),
        # Slower afterpulses would not show in the scatter, and could pass for a wrong curve.
        "log_delay": (-math.inf, math.log(0.5)),
    }
