"""How far a scan is from the model: Wedderburn's quasi-likelihood.

The counts' exact distribution is not known for a detector with memory, but `model.py` gives their
mean and variance. So each scan point gives two residuals, in standard deviations:

    of its total      (total - E total) / sqrt(Var total)
    of its scatter    (scatter - E scatter) / sqrt(Var scatter)

The totals trace the optics. The scatters tell a dead time from a weaker local oscillator, and
afterpulses from brighter light. Each of the model's priors adds one more residual.

The variances are the weights. They come from one set of values and are held while others are
tried, as in iteratively reweighted least squares. So the estimate is unbiased if only the means
are right.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import kl_div

from ppmrx.calibration.counts import Counts
from ppmrx.calibration.drift_filter import BIAS, Parameters, Prediction
from ppmrx.calibration.model import CountModel
from ppmrx.support.typedefs import Floats

NEVER_ZERO = 1e-12
_FEWEST_COUNTS = 0.5
"""Seeing no counts does not prove a rate of zero, so no target is credited with fewer."""
_DIMMEST_SCATTER = 0.1
"""Added to a window's variance. A rare pair of counts in dim light would else weigh too much."""
_DIFFERENCE_STEP = 1e-5
"""Of a parameter's scale. It lies well above the rounding of the moments' Laplace inversion."""


class Residuals:
    """A scan beside the model, under the weights that one set of values gives.

    Attributes:
        model: Of the counts.
        counts: The scan.
        values: Those that give the weights.
        expected: The prediction from them.
        deviation: The standard deviation of each scan point's total.
        scatter_deviation: The same of its scatter.
    """

    def __init__(self, model: CountModel, counts: Counts, values: Parameters) -> None:
        self.model, self.counts, self.values = model, counts, values
        self.expected = expected = model.predict(values, counts.rows)
        target_windows = np.bincount(counts.target, counts.windows)[counts.target]
        floor = _FEWEST_COUNTS * counts.windows / target_windows
        self.deviation = np.sqrt(np.maximum(expected.noise, floor))
        # The deviance sees the same floor, as counts that are added to both of its sides.
        self._offset = (floor - expected.total).clip(min=NEVER_ZERO)
        self._dispersion = self.deviation**2 / (expected.total + self._offset)

        # A sample variance scatters by 2 v² for each degree of freedom. Counts that come in
        # bunches, with the Fano factor F, have heavier tails. A negative binomial would add about
        # 2 v (F - 1). Twice that is taken, to be safe: a weight that is too low costs only a little
        # precision.
        freedom = (counts.windows - 1).clip(min=1)
        variance, mean = expected.scatter.clip(min=0) / freedom, expected.total / counts.windows
        bunching = (variance - mean).clip(min=0) * variance / (mean + NEVER_ZERO)
        self.scatter_deviation = np.sqrt(
            freedom * (2 * (variance + _DIMMEST_SCATTER) ** 2 + 4 * bunching)
        )

    def vector(self) -> Floats:
        """Return the residuals of the totals, then of the scatters, then of the priors."""
        return self._vector(self.values, self.expected)

    def chi_square(self, values: Parameters) -> float:
        """Return what the fit minimises, for any values under these weights.

        For the totals it is the scaled Poisson deviance. That equals the sum of their squared
        residuals near the best fit, and leads towards it from far away too.
        """
        expected = self.expected
        if values is not self.values:
            expected = self.model.predict(values, self.counts.rows)
        others = self._vector(values, expected)[len(self.deviation) :]
        return self._deviance(expected) + float(others @ others)

    def extended_deviance(self) -> float:
        """Return minus twice the totals' log-likelihood, up to a constant (Nelder and Pregibon).

        Unlike `chi_square` it pays for wide weights, so it can compare two speeds of drift.
        """
        return self._deviance(self.expected) + float(np.log(self._dispersion).sum())

    def jacobian(self, names: Sequence[str]) -> tuple[Floats, Floats]:
        """Return derivatives by these parameters, from forward differences.

        Returns:
            How each residual falls, with the shape (residuals, names). And how the null at the
            last scan point rises, with the shape (names,): that null is the one to report.
        """
        here, columns, last_null = self.vector(), [], []
        for name in names:
            step = _DIFFERENCE_STEP * self._scale(name)
            moved = self.values._replace(**{name: getattr(self.values, name) + step})
            expected = self.model.predict(moved, self.counts.rows)
            columns.append((here - self._vector(moved, expected)) / step)
            bias_slope = (expected.state[BIAS] - self.expected.state[BIAS]) / step
            last_null.append(bias_slope + 1 if name == "v_null" else bias_slope)
        return np.column_stack(columns), np.array(last_null)

    def _vector(self, values: Parameters, expected: Prediction) -> Floats:
        counts, given = self.counts, self.model.given
        surplus = counts.total - expected.total
        # A scan point that counted more by chance also scatters more, which is no further news.
        scatter = expected.scatter + self.expected.tilt * surplus * (1 - 1 / counts.windows)
        # asinh gives a prior long tails, so that clear counts overrule it.
        priors = [
            math.asinh((getattr(given, name) - getattr(values, name)) / width)
            for name, width in self.model.priors.items()
        ]
        parts = (
            surplus / self.deviation,
            (counts.scatter - scatter) / self.scatter_deviation,
            priors,
        )
        return np.concatenate(parts)

    def _deviance(self, expected: Prediction) -> float:
        """Return 2 sum (n ln(n / m) - n + m) / dispersion, for totals n of the means m."""
        apart = kl_div(self.counts.total + self._offset, expected.total + self._offset)
        return float(2 * np.sum(apart / self._dispersion))

    def _scale(self, name: str) -> float:
        """Return about the change of a parameter that would change the counts a lot."""
        values, elapsed = self.values, self.counts.elapsed
        if name.startswith("log_"):
            return 100  # These have so weak an effect that a small step would drown in rounding.
        scales = {
            "v_pi": values.v_pi / 10,
            "v_null": values.v_pi / 10,
            "bias_ramp": values.v_pi / elapsed,
            "phase_ramp": 1 / elapsed,
            "radians_per_volt": abs(values.radians_per_volt) / 10,
            "dead_time": values.dead_time + 0.1,
        }
        return scales.get(name, 1)
