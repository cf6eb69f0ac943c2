"""Whether a fit can be believed.

There is one general test, the chi-square of each target's total. The others are score tests, each
for one kind of fault, which find a small fault of that kind long before the general test does.
docs/calibration.md says what to check when one fails.

No bench is the model to the last digit, and enough counts always show that. So past
`SHARPEST_WINDOWS` the evidence against a fit is scaled down to what that many would have given.
The factor is the *chi-square scale*. What is then let pass inflates the uncertainties instead.

The tests are of the signal, the interference, the shifter's fringe, the curve's shape, a drift of
the visibility or of either power, the given values, unstated afterpulses, and the scatter.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, chdtri, ndtri
from scipy.stats import poisson

from ppmrx.calibration.fit import Fit
from ppmrx.calibration.likelihood import Residuals
from ppmrx.calibration.solver import FitResult
from ppmrx.support.typedefs import Floats

POOR_P_VALUE = 1e-4
"""With the score tests, about two sound benches in 10,000 are then called poor."""
SHARPEST_WINDOWS = 200_000
"""They give the photons to under 1 %. A smaller fault hardly moves an error rate."""

_SEEN_Z = 5
"""Standard deviations by which the signal and the interference must stand out from nothing."""
_CONTRADICTS_Z = 4.5
"""Chance gives it once in 150,000, so that these few tests add little to `POOR_P_VALUE`."""
_WANDER_P_VALUE = 1e-6
"""The least of 24 p-values is held against it, which adds little to `POOR_P_VALUE` too."""
_INFLATION_P_VALUE = 1e-3
"""A chi-square inflates the uncertainties only by what it exceeds this quantile of chance."""
_SMOOTH_TEST_FACTOR = 10
"""On the p-value of the test for a smooth error, which so gets a tenth of the false alarms."""
_SHAPES = 8
"""The slowest cosines hold most of a ramp, of a random walk, and of a wrongly shaped curve."""
_NEARLY_NORMAL = 100
"""Counts above which a Poisson total is normal enough."""
_SCATTER_ALLOWED = 0.05
"""Of the variance between windows. Less is within the approximations of `moments.py`."""
_MOST_UNSTATED_AFTERPULSING = 0.25
"""No usable detector has more, so the cause is elsewhere."""
_MAY_DRIFT = {
    "visibility": "The phase or the visibility",
    "alpha": "The signal's power",
    "full_scale": "The local oscillator's power",
}
_NO_FRINGE = (
    "The phase shifter showed no fringe: check its cable and its limits. Or the phase moves so "
    "fast that this link is too slow to follow it."
)


@dataclass(frozen=True)
class Verdict:
    """The tests of a fit.

    Attributes:
        residuals: Of each target, standard normal if the model is right; NaN if not probed.
        p_value: Chance of residuals at least this large if it is: the lesser of the general test's,
            and ten times that of the test for a smooth error.
        problems: Why the fit is poor. There are none if it is good.
        error_inflation: The factor on each uncertainty, for a departure that is real but small.
    """

    residuals: Floats
    p_value: float
    problems: tuple[str, ...]
    error_inflation: float


def judge(fit: Fit) -> Verdict:
    """Test the counts against the curve and against time, their scatter, and what was given."""
    scores = _normal_scores(fit.best.residuals)
    chi_square_scale = min(1.0, SHARPEST_WINDOWS / float(fit.counts.windows.sum()))
    freedom = int(np.isfinite(scores).sum()) - len(fit.best.free)
    chi_square, smooth = float(np.nansum(scores**2)), _smooth_errors(fit.best)
    p_value = min(
        _p_value(chi_square, freedom, chi_square_scale),
        _SMOOTH_TEST_FACTOR * _p_value(float(smooth.sum()), len(smooth), chi_square_scale),
    )
    problems = [*_missing(fit), *_wander(fit, chi_square_scale)]
    if p_value < POOR_P_VALUE:
        problems.append(
            f"The counts do not follow the model (p = {p_value:.1g}). "
            "Look for drift, a saturated counter, the wrong "
            "modulator.transfer, or a given value that is too large."
        )
    problems += [*_contradicted(fit, chi_square_scale), *_wrong_scatter(fit.best.residuals)]
    # A departure that shows may have moved the values by as much again, where it does not show.
    # A chi-square of x can move one value by sqrt(x) deviations, so it is not shared out.
    by_chance = chdtri([freedom, len(smooth)], _INFLATION_P_VALUE)
    excess = max(chi_square - by_chance[0], smooth.sum() - by_chance[1], 0)
    return Verdict(scores, p_value, tuple(problems), math.sqrt(1 + excess))


def _missing(fit: Fit) -> Iterator[str]:
    found = fit.best.estimates()
    alpha, visibility = found["alpha"], found["visibility"]
    if alpha.value < _SEEN_Z * alpha.deviation:
        yield "No signal was seen: check the transmitter's cable and its v_pulse."
    elif fit.model.config.phase_shifter and not fit.counts.steered:
        yield _NO_FRINGE
    elif visibility.value < _SEEN_Z * visibility.deviation:
        yield (
            "No interference was seen: check the local oscillator, the modulator's cable and the "
            "phase."
        )


def _normal_scores(residuals: Residuals) -> Floats:
    """Return each target's randomised quantile residual (Dunn and Smyth, 1996).

    It is the normal quantile of a random point within the count's step of the Poisson
    distribution. Unlike (count - mean) / deviation, it is normal also below one expected count.
    """
    target, expected = residuals.counts.target, residuals.expected
    total = np.bincount(target, residuals.counts.total)
    mean = np.bincount(target, expected.total).clip(min=1e-12)
    noise = np.maximum(np.bincount(target, expected.noise), mean.clip(max=1))
    within = np.random.default_rng(0).random(len(total))
    quantile = poisson.cdf(total - 1, mean) + within * poisson.pmf(total, mean)
    of_few = ndtri(quantile.clip(1e-16, 1 - 1e-16)) * np.sqrt(mean / noise)
    scores = np.where(mean < _NEARLY_NORMAL, of_few, (total - mean) / np.sqrt(noise))
    return np.where(np.bincount(target) > 0, scores, np.nan)


def _wander(fit: Fit, chi_square_scale: float) -> Iterator[str]:
    """Name the value, if any, that changed with time though the model holds it still.

    Each is let vary as the first 1, 2, ... cosines of time, as in Neyman's smooth test. Drift
    fills in the nulls, and so passes for dark counts long before the general test notices.
    """
    best, windows = fit.best, fit.counts.windows
    shapes = _cosines(np.cumsum(windows) / windows.sum())
    ranks = {}
    for name in _MAY_DRIFT:
        column = best.jacobian[: len(shapes), best.free.index(name), None]
        chi_squares = np.cumsum(_explained(best, column * shapes)) * chi_square_scale
        p_value = chdtrc(np.arange(1, _SHAPES + 1), chi_squares).min()
        ranks[name] = (p_value, -chi_squares[-1])  # Where p-values underflow, the larger wins.
    worst = min(ranks, key=ranks.__getitem__)
    if ranks[worst][0] < _WANDER_P_VALUE:
        problem = f"{_MAY_DRIFT[worst]} drifted during the scan."
        if worst == "visibility" and fit.model.config.phase_shifter is None:
            problem += " Lock the phase, or add a phase_shifter to follow it."
        yield problem


def _p_value(chi_square: float, freedom: int, chi_square_scale: float) -> float:
    """Only the excess over the chi-square's mean grows with the windows, so only it is scaled."""
    if chi_square > freedom:
        chi_square = freedom + (chi_square - freedom) * chi_square_scale
    return float(chdtrc(freedom, chi_square))


def _smooth_errors(best: FitResult) -> Floats:
    """Return the chi-squares of relative errors that vary slowly with the volts."""
    residuals = best.residuals
    counts, curve = residuals.counts, residuals.model.curve
    shapes = _cosines((counts.volts - curve.v_min) / (curve.v_max - curve.v_min))
    shapes *= (residuals.expected.total / residuals.deviation)[:, None]
    on = counts.pulse[:, None]
    return _explained(best, np.hstack([np.where(on, shapes, 0), np.where(on, 0, shapes)]))


def _cosines(places: Floats) -> Floats:
    """Return cos(k pi x) for places x from 0 to 1, with the shape (places, shapes)."""
    return np.cos(np.pi * np.outer(places, np.arange(1, _SHAPES + 1)))


def _explained(best: FitResult, patterns: Floats) -> Floats:
    """Return the chi-square that each further pattern would explain, with one degree of freedom.

    The patterns are changes of the totals' residuals, with the shape (scan points, patterns).
    """
    residuals = best.residuals.vector()
    padded = np.pad(patterns, ((0, len(residuals) - len(patterns)), (0, 0)))
    # Only the part that the fit cannot mimic is left in the residuals.
    own = padded - best.jacobian @ (best.response[:-1] @ padded)
    return np.asarray((residuals @ np.linalg.qr(own)[0]) ** 2)


def _contradicted(fit: Fit, chi_square_scale: float) -> Iterator[str]:
    """Name the given value, if any, that the counts speak against."""
    values = fit.values
    if not fit.model.given.afterpulsing and values.afterpulsing > _MOST_UNSTATED_AFTERPULSING:
        yield (
            f"{values.afterpulsing:.0%} of the clicks seem to be afterpulses. Look for a cable "
            "that rings or a threshold that counts twice; if they are real, state them."
        )
    z_scores = {name: abs(change) / size for name, (change, size) in fit.asked_changes.items()}
    name = max(z_scores, key=z_scores.__getitem__)
    if z_scores[name] * math.sqrt(chi_square_scale) < _CONTRADICTS_Z:
        return
    too_low = fit.asked_changes[name].value > 0
    more = "more" if too_low else "less"
    if name == "gating":
        wanted = f"a detector that is {'gated' if too_low else 'not gated'}; see detector.gated"
    elif name == "jitter":
        wanted = f"{more} phase jitter than receiver.phase_jitter gives"
    elif name == "dead_time" and not too_low and not values.dead_time:
        wanted = "bright light that scatters too much; look for a noisy laser"
    else:
        wanted = f"{more} {name.replace('_', ' ')} than detector.{name} gives"
    yield f"The counts show {wanted} ({z_scores[name]:.1f} deviations)."


def _wrong_scatter(residuals: Residuals) -> Iterator[str]:
    """Compare the variance within dwells with the model's, summed over the scan."""
    points, expected = len(residuals.deviation), float(residuals.expected.scatter.sum())
    each = residuals.scatter_deviation
    surplus = residuals.vector()[points : 2 * points] * each
    # Jitter has heavier tails than the weights allow for.
    deviation = math.sqrt(max(each @ each, surplus @ surplus))
    if abs(surplus.sum()) > max(_SCATTER_ALLOWED * expected, _CONTRADICTS_Z * deviation):
        ratio = 1 + surplus.sum() / max(expected, 1e-9)
        cause = "more phase jitter than is given, or afterpulses"
        if ratio < 1:
            cause = "dead time, or less phase jitter than is given"
        yield f"The variance between windows is {ratio:.2f} times the model's. Look for {cause}."
