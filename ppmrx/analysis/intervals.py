"""The two intervals that a run's verdict compares: of the prediction, and of the count.

The true error probability of a run is

    (the model's + a calibration's error) * a core's timing error + sum of cost_k * X_k,

where cost_k is what a lock's stated residual k adds, and X_k is the mean square that this residual
really had during the run, over the stated one. These are independent, and are drawn together.

A residual is a slow Gaussian error. If a run holds n independent stretches of it, their mean square
is a chi-square with n degrees of freedom, over n. The tracker learns the stated value from those
same stretches, which adds as much variance again. So X has n / 2 degrees of freedom. With a drift
too slow to see, n stays small, and X reaches down to nothing: the residual is then an upper bound.

The symbols of a message can also err more with a bias error of one sign, and less with the other.
That adds slope * Y, where Y is the residual's mean over the run, of variance 2 / n.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ppmrx.analysis.calibration_errors import DRAWS, CalibrationErrors
from ppmrx.analysis.core_timing import timing_factors
from ppmrx.analysis.mix import EQUALLY_LIKELY, Mix
from ppmrx.analysis.prediction import model_of
from ppmrx.config import Config
from ppmrx.policies.receiver import Receiver
from ppmrx.support.statistics import DEFAULT_CONFIDENCE, binomial_interval

Interval = tuple[float, float]


class ResidualCost(NamedTuple):
    """What one of a lock's residuals adds to the error probability.

    Attributes:
        cost: At the stated residuals.
        stretches: The number of independent stretches of it in the run.
        slope: What a steady error of one stated deviation adds, to the first order.
    """

    cost: float
    stretches: float
    slope: float = 0.0


def residual_freedom(stretches: float) -> float:
    """Return the degrees of freedom of X, for a residual with so many independent stretches."""
    return max(stretches / 2, 1)


class PredictionSpread:
    """Where the true error probability of a table on a bench may lie.

    Args:
        model: The table under the config's optics and timing, perfectly locked.
        config: The bench.
        mix: The symbols. The interval follows it as it changes.

    Attributes:
        errors: The model's error probability in each case of the mix.
        calibration: The part that comes from its calibration.
    """

    def __init__(self, model: Receiver, config: Config, mix: Mix = EQUALLY_LIKELY) -> None:
        self._mix, self.errors = mix, mix.errors(model)
        self.calibration = CalibrationErrors(model, config, mix)
        self._timing = timing_factors(model.table, config, mix)
        self._timing()  # Evaluates now, rather than between two symbols.
        random = np.random.default_rng(1)
        self._uniform = random.random(DRAWS)
        self._normal = random.standard_normal((2, DRAWS))
        self._mean_residual = random.standard_normal(DRAWS)

    @property
    def error_probability(self) -> float:
        """The prediction, with no residual of a lock."""
        return float(self._mix.mean(self.errors))

    def interval(self, confidence: float, residuals: Sequence[ResidualCost] = ()) -> Interval:
        """Return the central interval. Both ends are the prediction if nothing is uncertain."""
        predicted, (least, greatest) = self.error_probability, self._timing()
        timing = least + (greatest - least) * self._uniform
        truths = (predicted + self.calibration.changes) * timing
        for (cost, stretches, slope), normal in zip(residuals, self._normal, strict=False):
            # Wilson and Hilferty's cube is a chi-square over its mean, and takes no time.
            variance = 2 / (9 * residual_freedom(stretches))
            truths = truths + cost * (1 - variance + math.sqrt(variance) * normal).clip(min=0) ** 3
            truths += slope / math.sqrt(residual_freedom(stretches)) * self._mean_residual
            predicted += cost
        tail = (1 - confidence) / 2
        low, high = np.quantile(truths, [tail, 1 - tail]).tolist()
        # A value that was calibrated on its bound can only be off to one side.
        return max(min(low, predicted), 0.0), min(max(high, predicted), 1.0)


def calibrated_interval(policy: Receiver, config: Config) -> tuple[Interval, list[str]]:
    """Return the 99.9 % interval of a policy's error with no lock's residual, and any warning."""
    spread = PredictionSpread(model_of(policy, config), config)
    return spread.interval(DEFAULT_CONFIDENCE), spread.calibration.warnings()


def counted_interval(
    errors: int,
    symbols: int,
    confidence: float,
    residuals: Sequence[ResidualCost] = (),
    design_effect: float = 1.0,
) -> Interval:
    """Return the interval of an error rate whose errors cluster where a lock's residual is large.

    Each residual adds the variance 2 (cost² + slope²) / stretches to the rate. The interval is
    Clopper and Pearson's for the number of independent symbols that has the same variance (Korn
    and Graubard). `design_effect` is the factor on the variance from any other cause.
    """
    if not 0 < errors < symbols:
        return binomial_interval(errors, symbols, confidence)
    rate = errors / symbols
    clustering = sum(
        2 * (each.cost**2 + each.slope**2) / max(each.stretches, 1) for each in residuals
    )
    # With fewer errors than its residuals predict, a run cannot have had such clusters.
    clustering = min(clustering, 2 * rate**2)
    design_effect += clustering * symbols / (rate * (1 - rate))
    return binomial_interval(errors / design_effect, symbols / design_effect, confidence)


def gain_interval(
    direct: float, deviation_db: float, rate: float, interval: Interval, confidence: float
) -> tuple[float, float | None]:
    """Return the interval of `direct / rate` in dB. With no errors it has no upper end.

    Direct detection is calculated from the calibration, so its deviation adds in quadrature.
    """
    margin = float(ndtri((1 + confidence) / 2)) * deviation_db
    low, high = interval
    if not low:
        return 10 * math.log10(direct / high) - margin, None
    gain = 10 * math.log10(direct / rate)
    return (
        gain - math.hypot(10 * math.log10(high / rate), margin),
        gain + math.hypot(10 * math.log10(rate / low), margin),
    )


def overlap(one: Interval, other: Interval) -> bool:
    """Tell whether some value lies in both."""
    return one[0] <= other[1] and other[0] <= one[1]
