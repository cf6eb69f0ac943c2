"""Whether a fit can be believed, and what it leaves open."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, ndtri
from scipy.stats import poisson

from ppmrx.config import Config
from ppmrx.support.typedefs import Floats
from ppmrx.workflows.calibrate.fit import Fit
from ppmrx.workflows.calibrate.model import CountModel, Counts

POOR_P_VALUE = 1e-4
_SEEN = 5
_RESOLVED = 2
_NOT_CHANCE = 4.5
_SCATTER_ALLOWED = 0.05
_ENOUGH_COUNTS = 20
_LOOSE = 0.2
_MAY_DRIFT = {
    "v_null": "The modulator's bias",
    "visibility": "The phase or the visibility",
    "alpha": "The signal's power",
    "full_scale": "The oscillator's power",
}


@dataclass(frozen=True)
class Verdict:
    """The tests of a fit.

    Attributes:
        residuals: Of each visit, standard normal if the model is right.
        p_value: Chance of residuals at least this large if it is.
        problems: Why the fit is poor. There are none if it is good.
    """

    residuals: Floats
    p_value: float
    problems: tuple[str, ...]


def judge(model: CountModel, counts: Counts, fit: Fit) -> Verdict:
    """Test the mean counts against the curve and against time, and their scatter."""
    values = fit.values
    mean = model.mean(values, counts.volts, counts.pulse).clip(min=1e-12)
    widening = model.widening(values, counts.volts, counts.pulse)
    residuals = _normal_scores(counts.total, counts.windows * mean, widening)
    freedom = len(residuals) - len(fit.deviations)
    chi_square = float(residuals @ residuals)
    p_value = float(chdtrc(freedom, chi_square))
    problems = []
    if values.alpha < _SEEN * fit.deviations["alpha"]:
        problems.append("No signal was seen: check the transmitter's cable and its v_pulse.")
    elif values.visibility < _SEEN * fit.deviations["visibility"]:
        problems.append(
            "No interference was seen: check the oscillator, the modulator's cable and the phase."
        )
    if p_value < POOR_P_VALUE:
        problems.append(
            f"The counts do not follow the model (chi-square {chi_square:.0f} for {freedom} "
            "degrees of freedom). Look for drift of phase or bias, a saturated detector, the "
            "wrong modulator.transfer, or a given value that is too large."
        )
    trends = _trends(counts, fit, residuals, widening)
    worst = max(trends, key=trends.__getitem__)
    if trends[worst] > _NOT_CHANCE:
        problems.append(
            f"{_MAY_DRIFT[worst]} drifted during the scan ({trends[worst]:.1f} deviations)."
        )
    if ratio := _wrong_scatter(counts, widening):
        cause = "more phase jitter than is given, or afterpulses"
        if ratio < 1:
            cause = "dead time, or less phase jitter than is given"
        problems.append(
            f"The variance between windows is {ratio:.2f} times the model's. Look for {cause}."
        )
    return Verdict(residuals, p_value, tuple(problems))


def is_resolved(fit: Fit, name: str) -> bool:
    """Return whether a value was fitted and is clearly above zero."""
    return bool(getattr(fit.values, name) > _RESOLVED * fit.deviations.get(name, math.inf))


def caveats(config: Config, fit: Fit) -> tuple[str, ...]:
    """Say what was taken as given, and what the counts only bound."""
    values, deviations = fit.values, fit.deviations
    notes = [
        f"Efficiency is taken as given ({config.detector.efficiency:g}): counts show only its "
        "product with the photons.",
        f"Background is taken as given ({config.signal.background:g}): counts cannot tell it from "
        "dark counts.",
        f"Phase jitter is taken as given ({config.receiver.phase_jitter:g} rad): mean counts "
        "cannot tell it from lost visibility.",
    ]
    if "leak" not in deviations:
        remedy = " More windows or wider limits would." * ("v_pi" in deviations)
        notes.append(
            "Extinction is taken as given, not measured: these counts cannot tell leaked signal "
            f"from a shifted v_null.{remedy}"
        )
    elif not is_resolved(fit, "leak"):
        at_least = -20 * math.log10(min(values.leak + _RESOLVED * deviations["leak"], 1))
        notes.append(f"Extinction is not resolved: it is {at_least:.1f} dB or better.")
    if "v_pi" not in deviations:
        notes.append("V-pi is taken as given: a linear curve has only full_scale / v_pi.")
    elif deviations["v_pi"] > _LOOSE * values.v_pi:
        notes.append("V-pi and full scale are loose: the limits hold too little of the curve.")
    if not is_resolved(fit, "dark_counts"):
        at_most = values.dark_counts + _RESOLVED * deviations["dark_counts"]
        notes.append(f"Dark counts are not resolved: they are {at_most:.2g} a slot or fewer.")
    return tuple(notes)


def _normal_scores(total: Floats, expected: Floats, widening: Floats) -> Floats:
    """Return randomised quantile residuals (Dunn and Smyth, 1996).

    Unlike (count - mean) / deviation, these are normal also where under one count is expected.
    """
    within = np.random.default_rng(0).random(len(total))
    quantile = poisson.cdf(total - 1, expected) + within * poisson.pmf(total, expected)
    return np.asarray(ndtri(quantile.clip(1e-16, 1 - 1e-16)) / np.sqrt(widening))


def _trends(counts: Counts, fit: Fit, residuals: Floats, widening: Floats) -> dict[str, float]:
    """Return the evidence, in deviations, that each value changed steadily with time.

    Drift fills in the nulls, and so passes for dark counts long before the chi-square notices.
    """
    columns = fit.sensitivities / np.sqrt(widening)[:, None]
    columns = columns / (np.linalg.norm(columns, axis=0) + 1e-300)
    elapsed = np.cumsum(counts.windows) / counts.windows.sum()
    trends = {}
    for name, column in zip(fit.deviations, columns.T, strict=True):
        if name in _MAY_DRIFT:
            pattern = column * elapsed
            # Only the part that the fit cannot mimic is left in the residuals.
            pattern -= columns @ np.linalg.lstsq(columns, pattern, rcond=None)[0]
            trends[name] = float(abs(pattern @ residuals) / (np.linalg.norm(pattern) + 1e-300))
    return trends


def _wrong_scatter(counts: Counts, widening: Floats) -> float | None:
    """Return the variance within visits over the model's, if it is clearly not 1."""
    used = (counts.total >= _ENOUGH_COUNTS) & (counts.windows > 1)
    if not used.any():
        return None
    total, freedom = counts.total[used], counts.windows[used] - 1
    mean = total / counts.windows[used]
    scatter = (counts.squares[used] - total * mean) / (mean * widening[used])
    ratio = float(scatter.sum() / freedom.sum())
    # Jitter has heavier tails than the chi-square's variance allows for.
    variance = max(2 * freedom.sum(), np.sum((scatter - ratio * freedom) ** 2))
    allowed = max(_SCATTER_ALLOWED, _NOT_CHANCE * math.sqrt(variance) / freedom.sum())
    return max(ratio, 1e-9) if abs(ratio - 1) > allowed else None
