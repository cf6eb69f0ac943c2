"""The quasi-likelihood of a scan, and its peak.

Each visit gives two residuals, of its total and of its scatter. Their weights come from the model
and are held during a step, so the estimate needs only the mean counts and variances to be right.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear
from scipy.special import kl_div

from ppmrx.calibration.drift_filter import BIAS, BIAS_VARIANCE, Parameters
from ppmrx.calibration.model import CountModel, Counts, Prediction
from ppmrx.config.optics import MAX_AFTERPULSING, MAX_PHOTONS
from ppmrx.support.typedefs import Floats

_MOST_STEPS = 50
_SETTLED = 0.02
_NEVER_ZERO = 1e-12
# Rare pairs in dim light would otherwise count as many deviations.
_DIMMEST_SCATTER = 0.1


class Estimate(NamedTuple):
    """A value and one standard deviation of it."""

    value: float
    deviation: float

    @property
    def bound(self) -> float:
        """What its size is unlikely to pass."""
        return abs(self.value) + 2 * self.deviation


class Misfit:
    """How far a scan is from the model, under the weights that one set of values gives.

    Attributes:
        expected: The prediction from those values.
        noise: The standard deviation of each visit's total.
        scatter_noise: The same of its scatter.
    """

    def __init__(self, model: CountModel, counts: Counts, values: Parameters) -> None:
        self.model, self.counts, self.values = model, counts, values
        self.expected = expected = model.predict(values, counts.rows)
        # Seeing no counts does not prove a rate of zero: credit no point with under half a count.
        floor = 0.5 * counts.windows / np.bincount(counts.point, counts.windows)[counts.point]
        self.noise = np.sqrt(np.maximum(expected.noise, floor))
        self._offset = (floor - expected.total).clip(min=_NEVER_ZERO)
        self._dispersion = self.noise**2 / (expected.total + self._offset)
        freedom = (counts.windows - 1).clip(min=1)
        variance, mean = expected.scatter.clip(min=0) / freedom, expected.total / counts.windows
        bunching = (variance - mean).clip(min=0) * variance / (mean + _NEVER_ZERO)
        self.scatter_noise = np.sqrt(
            freedom * (2 * (variance + _DIMMEST_SCATTER) ** 2 + 4 * bunching)
        )

    def residuals(self, values: Parameters, expected: Prediction) -> Floats:
        """Return those of the totals, then of the scatters, then of the priors, in deviations."""
        counts, given = self.counts, self.model.given
        surplus = counts.total - expected.total
        # A visit that counted more by chance also scatters more, which is no further news.
        scatter = expected.scatter + self.expected.tilt * surplus * (1 - 1 / counts.windows)
        # Long tails, so that clear counts overrule a prior.
        priors = [
            math.asinh((getattr(given, name) - getattr(values, name)) / width)
            for name, width in self.model.priors.items()
        ]
        parts = (surplus / self.noise, (counts.scatter - scatter) / self.scatter_noise, priors)
        return np.concatenate(parts)

    def cost(self, values: Parameters) -> float:
        """Return a chi-square. For the totals it is a deviance, which holds far from the peak."""
        expected = self.expected
        if values is not self.values:
            expected = self.model.predict(values, self.counts.rows)
        rest = self.residuals(values, expected)[len(self.noise) :]
        return self._deviance(expected) + float(rest @ rest)

    def unlikeliness(self) -> float:
        """Return minus twice the totals' log-likelihood. It compares values of unlike weights."""
        return self._deviance(self.expected) + float(np.log(self._dispersion).sum())

    def slopes(self, names: Sequence[str]) -> tuple[Floats, Floats]:
        """Return how the residuals fall, and how the last null rises, with each parameter."""
        here, columns, nulls = self.residuals(self.values, self.expected), [], []
        for name in names:
            step = 1e-5 * self._scale(name)
            moved = self.values._replace(**{name: getattr(self.values, name) + step})
            expected = self.model.predict(moved, self.counts.rows)
            columns.append((here - self.residuals(moved, expected)) / step)
            bias = expected.state[BIAS] - self.expected.state[BIAS]
            nulls.append(bias / step + (name == "v_null"))
        return np.column_stack(columns), np.array(nulls)

    def _deviance(self, expected: Prediction) -> float:
        apart = kl_div(self.counts.total + self._offset, expected.total + self._offset)
        return float(2 * np.sum(apart / self._dispersion))

    def _scale(self, name: str) -> float:
        values, elapsed = self.values, self.counts.elapsed
        scales = {
            "v_pi": values.v_pi / 10,
            "v_null": values.v_pi / 10,
            "bias_ramp": values.v_pi / elapsed,
            "phase_ramp": 1 / elapsed,
            "turn": abs(values.turn) / 10,
            "dead_time": values.dead_time + 0.1,
        }
        return scales.get(name, 100 if name.startswith("log_") else 1)


@dataclass(frozen=True)
class Peak:
    """The most likely values of some parameters.

    Attributes:
        misfit: At those values.
        free: The parameters' names.
        columns: For each, how the residuals fall with it.
        response: How each, and then the null at the last visit, moves with the residuals.
    """

    misfit: Misfit
    free: tuple[str, ...]
    columns: Floats
    response: Floats

    @property
    def values(self) -> Parameters:
        """All parameters, free or not."""
        return self.misfit.values

    def estimates(self) -> dict[str, Estimate]:
        """Return the free ones, with Fisher's deviations. `v_null` is that at the last visit."""
        *deviations, last_null = map(float, np.linalg.norm(self.response, axis=1))
        found = {
            name: Estimate(getattr(self.values, name), deviation)
            for name, deviation in zip(self.free, deviations, strict=True)
        }
        bias, variance = map(float, self.misfit.expected.state[[BIAS, BIAS_VARIANCE]])
        found["v_null"] = Estimate(self.values.v_null + bias, math.sqrt(last_null**2 + variance))
        return found

    def doubt(self, name: str) -> tuple[Estimate, dict[str, float]]:
        """Return the change that the counts ask of a held value, and what stands in for it."""
        misfit = self.misfit
        columns, nulls = misfit.slopes([name])
        *stand_ins, last_null = self.response @ columns[:, 0]
        own = columns[:, 0] - self.columns @ stand_ins
        deviation = 1 / (float(np.linalg.norm(own)) + 1e-6)
        change = float(own @ misfit.residuals(self.values, misfit.expected)) * deviation**2
        slopes = dict(zip(self.free, stand_ins, strict=True)) | {"v_null": last_null - nulls[0]}
        return Estimate(change, deviation), slopes


def maximise(model: CountModel, counts: Counts, start: Parameters, free: Sequence[str]) -> Peak:
    """Climb by damped Gauss-Newton steps, with new weights at each."""
    limits = _limits(model)
    low, high = np.array([limits.get(name, (-math.inf, math.inf)) for name in free]).T
    reach = np.array([1.0 if name == "log_delay" else math.inf for name in free])

    def at(vector: Floats) -> Parameters:
        return start._replace(**dict(zip(free, map(float, vector.clip(low, high)), strict=True)))

    values, damping, gained = at(np.array([getattr(start, name) for name in free])), 1e-6, math.inf
    for _ in range(_MOST_STEPS):
        misfit = Misfit(model, counts, values)
        columns, nulls = misfit.slopes(free)
        scale = np.linalg.norm(columns, axis=0) + _NEVER_ZERO
        left, strengths, right = np.linalg.svd(columns / scale, full_matrices=False)
        if gained < _SETTLED:
            break
        here, cost = np.array([getattr(values, name) for name in free]), misfit.cost(values)
        wanted = np.append(left.T @ misfit.residuals(values, misfit.expected), 0 * here)
        room = (np.maximum(low - here, -reach) * scale, np.minimum(high - here, reach) * scale)
        gained = 0.0
        while damping < 1e3:
            system = np.vstack([strengths[:, None] * right, math.sqrt(damping) * np.eye(len(free))])
            trial = at(here + lsq_linear(system, wanted, room, "bvls").x / scale)
            if (gain := cost - misfit.cost(trial)) > -_SETTLED / 10:
                values, gained, damping = trial, gain, max(damping / 10, 1e-9)
                break
            damping *= 10
    # A pseudo-inverse would drop what the counts do not determine, and report it as exact.
    response = (right.T / strengths.clip(min=1e-9)) @ left.T / scale[:, None]
    return Peak(misfit, tuple(free), columns, np.vstack([response, nulls @ response]))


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
        # Slower afterpulses would not show in the scatter, and could stand in for a wrong curve.
        "log_delay": (-math.inf, math.log(0.5)),
    }
