"""Whether a fit can be believed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, chdtri, ndtri
from scipy.stats import poisson

from ppmrx.calibration.fit import Fit
from ppmrx.calibration.solver import Misfit, Peak
from ppmrx.support.typedefs import Floats

POOR_P_VALUE = 1e-4
SHARPEST_WINDOWS = 200_000
"""No test is sharper than this many windows make it. No bench is the model to the last digit."""

_SEEN = 5
_NOT_CHANCE = 4.5
_WANDER_P_VALUE = 1e-6
_WIDENING_P_VALUE = 1e-3
# The test for a smooth misfit gets this small a part of the false alarms.
_SECOND_LOOK = 10
_SHAPES = 8
_SCATTER_ALLOWED = 0.05
_MOST_UNSTATED_AFTERPULSING = 0.25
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
        residuals: Of each point, standard normal if the model is right; NaN if not visited.
        p_value: Chance of residuals at least this large if it is.
        problems: Why the fit is poor. There are none if it is good.
        widening: The factor on each uncertainty, for a misfit that is real but small.
    """

    residuals: Floats
    p_value: float
    problems: tuple[str, ...]
    widening: float


def judge(fit: Fit) -> Verdict:
    """Test the counts against the curve and against time, their scatter, and what was given."""
    misfit = fit.peak.misfit
    counts, residuals = misfit.counts, _normal_scores(misfit)
    bluntness = min(1.0, SHARPEST_WINDOWS / float(counts.windows.sum()))
    freedom = int(np.isfinite(residuals).sum()) - len(fit.peak.free)
    chi_square = float(np.nansum(residuals**2))
    smooth = _smooth_evidence(fit.peak)
    p_value = min(
        _chance(chi_square, freedom, bluntness),
        _SECOND_LOOK * _chance(float(smooth.sum()), len(smooth), bluntness),
    )
    problems = [*_missing(fit), *_wander(fit, bluntness)]
    if p_value < POOR_P_VALUE:
        problems.append(
            f"The counts do not follow the model (p = {p_value:.1g}). "
            "Look for drift, a saturated counter, the wrong "
            "modulator.transfer, or a given value that is too large."
        )
    problems += [*_contradicted(fit, bluntness), *_wrong_scatter(misfit)]
    # A misfit that shows may have moved the values by as much again, where it does not show.
    by_chance = chdtri([freedom, len(smooth)], _WIDENING_P_VALUE)
    widening = math.sqrt(1 + max(chi_square - by_chance[0], smooth.sum() - by_chance[1], 0))
    return Verdict(residuals, p_value, tuple(problems), widening)


def _missing(fit: Fit) -> Iterator[str]:
    misfit, found = fit.peak.misfit, fit.peak.estimates()
    alpha, visibility = found["alpha"], found["visibility"]
    if alpha.value < _SEEN * alpha.deviation:
        yield "No signal was seen: check the transmitter's cable and its v_pulse."
    elif misfit.model.config.phase_shifter and not misfit.counts.steered:
        yield _NO_FRINGE
    elif visibility.value < _SEEN * visibility.deviation:
        yield "No interference was seen: check the local oscillator, the modulator's cable and the phase."


def _normal_scores(misfit: Misfit) -> Floats:
    """Return randomised quantile residuals (Dunn and Smyth, 1996).

    Unlike (count - mean) / deviation, these are normal also where under one count is expected.
    """
    point, expected = misfit.counts.point, misfit.expected
    total, mean, noise = (
        np.bincount(point, each) for each in (misfit.counts.total, expected.total, expected.noise)
    )
    mean = mean.clip(min=1e-12)
    noise = np.maximum(noise, mean.clip(max=1))
    within = np.random.default_rng(0).random(len(total))
    quantile = poisson.cdf(total - 1, mean) + within * poisson.pmf(total, mean)
    few = ndtri(quantile.clip(1e-16, 1 - 1e-16)) * np.sqrt(mean / noise)
    scores = np.where(mean < 100, few, (total - mean) / np.sqrt(noise))
    return np.where(np.bincount(point) > 0, scores, np.nan)


def _wander(fit: Fit, bluntness: float) -> Iterator[str]:
    """Name the value, if any, that changed with time though the model holds it still.

    Drift fills in the nulls, and so passes for dark counts long before the chi-square notices.
    """
    peak, counts = fit.peak, fit.peak.misfit.counts
    # The slowest cosines hold most of a ramp, and most of a random walk.
    shapes = _cosines(np.cumsum(counts.windows) / counts.windows.sum())
    chances = {}
    for name in _MAY_DRIFT:
        column = peak.columns[: len(shapes), peak.free.index(name), None]
        evidence = np.cumsum(_evidence(peak, column * shapes)) * bluntness
        chance = chdtrc(np.arange(1, _SHAPES + 1), evidence).min()
        chances[name] = (chance, -evidence[-1])
    worst = min(chances, key=chances.__getitem__)
    if chances[worst][0] < _WANDER_P_VALUE:
        unheld = worst == "visibility" and peak.misfit.model.config.phase_shifter is None
        remedy = " Lock the phase, or add a phase_shifter to follow it." * unheld
        yield f"{_MAY_DRIFT[worst]} drifted during the scan.{remedy}"


def _chance(chi_square: float, freedom: int, bluntness: float) -> float:
    excess = chi_square - freedom
    return float(chdtrc(freedom, freedom + min(excess, excess * bluntness)))


def _smooth_evidence(peak: Peak) -> Floats:
    """Return the chi-squares of relative errors that vary slowly with the volts."""
    counts, curve = peak.misfit.counts, peak.misfit.model.curve
    shapes = _cosines((counts.volts - curve.v_min) / (curve.v_max - curve.v_min))
    shapes *= (peak.misfit.expected.total / peak.misfit.noise)[:, None]
    pulse = counts.pulse[:, None]
    return _evidence(peak, np.hstack([shapes * pulse, shapes * ~pulse]))


def _cosines(places: Floats) -> Floats:
    return np.cos(np.pi * np.outer(places, np.arange(1, _SHAPES + 1)))


def _evidence(peak: Peak, patterns: Floats) -> Floats:
    """Return the chi-square that each further pattern in the visits' totals would explain."""
    residuals = peak.misfit.residuals(peak.values, peak.misfit.expected)
    padded = np.pad(patterns, ((0, len(residuals) - len(patterns)), (0, 0)))
    # Only the part that the fit cannot mimic is left in the residuals.
    own = padded - peak.columns @ (peak.response[:-1] @ padded)
    return np.asarray((residuals @ np.linalg.qr(own)[0]) ** 2)


def _contradicted(fit: Fit, bluntness: float) -> Iterator[str]:
    """Name the given value, if any, that the counts speak against."""
    model, values = fit.peak.misfit.model, fit.peak.values
    if not model.given.afterpulsing and values.afterpulsing > _MOST_UNSTATED_AFTERPULSING:
        yield (
            f"{values.afterpulsing:.0%} of the clicks seem to be afterpulses. Look for a cable "
            "that rings or a threshold that counts twice; if they are real, state them."
        )
    name = max(fit.doubts, key=lambda key: abs(fit.doubts[key].value / fit.doubts[key].deviation))
    change, deviation = fit.doubts[name]
    if abs(change) * math.sqrt(bluntness) < _NOT_CHANCE * deviation:
        return
    more = "more" if change > 0 else "less"
    if name == "gating":
        wanted = f"a detector that is {'not ' * (change < 0)}gated; see detector.gated"
    elif name == "jitter":
        wanted = f"{more} phase jitter than receiver.phase_jitter gives"
    elif name == "dead_time" and change < 0 and not values.dead_time:
        wanted = "bright light that scatters too much; look for a noisy laser"
    else:
        wanted = f"{more} {name.replace('_', ' ')} than detector.{name} gives"
    yield f"The counts show {wanted} ({abs(change) / deviation:.1f} deviations)."


def _wrong_scatter(misfit: Misfit) -> Iterator[str]:
    """Compare the variance within visits with the model's."""
    visits, expected = len(misfit.noise), float(misfit.expected.scatter.sum())
    residuals = misfit.residuals(misfit.values, misfit.expected)[visits : 2 * visits]
    surplus = residuals * misfit.scatter_noise
    # Jitter has heavier tails than the weights allow for.
    variance = max(misfit.scatter_noise @ misfit.scatter_noise, surplus @ surplus)
    if abs(surplus.sum()) > max(_SCATTER_ALLOWED * expected, _NOT_CHANCE * math.sqrt(variance)):
        ratio = 1 + surplus.sum() / max(expected, 1e-9)
        cause = "more phase jitter than is given, or afterpulses"
        if ratio < 1:
            cause = "dead time, or less phase jitter than is given"
        yield f"The variance between windows is {ratio:.2f} times the model's. Look for {cause}."
