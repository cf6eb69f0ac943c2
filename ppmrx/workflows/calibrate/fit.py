"""The Poisson maximum-likelihood fit of a scan."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import kl_div

from ppmrx.config.optics import MAX_PHOTONS
from ppmrx.support.typedefs import Floats
from ppmrx.workflows.calibrate.model import CountModel, Counts, Parameters

COARSE_LEVELS = 41
# A scan that cannot tell 30 dB from perfect extinction has not measured it.
_LOOSEST_LEAK = 0.03
_NEVER_ZERO = 1e-12
_LOWEST = Parameters(0, 0, 0, 0, 1e-6, -1000, -1000)
_HIGHEST = Parameters(math.sqrt(MAX_PHOTONS), 0.999, 1, MAX_PHOTONS, 1000, 1000, 1000)


@dataclass(frozen=True)
class Fit:
    """The most likely values.

    Attributes:
        values: All of them.
        deviations: One standard deviation of each that was fitted, by name.
        sensitivities: A column for each of those: how each visit's total changes with it, in
            Poisson deviations.
    """

    values: Parameters
    deviations: dict[str, float]
    sensitivities: Floats


def fit_counts(model: CountModel, counts: Counts) -> Fit:
    """Fit what the counts determine, and keep the config's value for what they do not."""
    start, free = _first_guess(model, counts), list(Parameters._fields)
    if model.curve.transfer == "linear":
        free.remove("v_pi")
    else:
        fit = _maximise(model, counts, start, free)
        if fit.deviations["leak"] <= _LOOSEST_LEAK:
            return fit
    # On a straight curve, a leak of signal gives exactly the counts of a shifted null.
    free.remove("leak")
    return _maximise(model, counts, start._replace(leak=model.given_leak), free)


def _first_guess(model: CountModel, counts: Counts) -> Parameters:
    """Search the curve's shape on a grid; given the shape, the counts are linear in the rest."""
    curve, rate = model.curve, counts.total / counts.windows
    span = curve.v_max - curve.v_min
    spacing = span / (COARSE_LEVELS - 1)
    weight = counts.windows / np.sqrt(counts.total + 1)
    on, off = counts.pulse * 1.0, ~counts.pulse * 1.0
    darkest = counts.volts[np.argmin(np.where(off, (counts.total + 1) / counts.windows, np.inf))]
    # A shorter period than this would alias on the coarse levels.
    periodic = np.geomspace(2 * spacing, 4 * span, 200)
    best_misfit, best = math.inf, _LOWEST
    for v_pi in [curve.v_pi] if curve.transfer == "linear" else periodic:
        for v_null in darkest + spacing * np.linspace(-1, 1, 5):
            shape = model.displacement(Parameters(0, 0, 0, 0, v_pi, v_null, 1), counts.volts)
            terms = np.column_stack([shape**2, on * shape, on, off * shape, off]) * weight[:, None]
            solution = np.linalg.lstsq(terms, rate * weight, rcond=None)[0]
            misfit = np.sum((terms @ solution - rate * weight) ** 2)
            if misfit < best_misfit:
                power, beat, pulse = solution[:3] / model.gain
                full_scale = math.copysign(math.sqrt(max(power, 1e-6)), -beat)
                alpha = math.sqrt(max(pulse, 1e-6))
                best_misfit = misfit
                best = Parameters(alpha, 0.01, 0.95, 0.01, v_pi, v_null, full_scale)
    return best


def _maximise(model: CountModel, counts: Counts, start: Parameters, free: list[str]) -> Fit:
    def chosen(values: Parameters) -> Floats:
        return np.array([getattr(values, name) for name in free], dtype=np.float64)

    def with_free(vector: Floats) -> Parameters:
        return start._replace(**dict(zip(free, map(float, vector), strict=True)))

    def residuals(vector: Floats) -> Floats:
        """Signed roots of the deviance: their least squares is the Poisson likelihood's peak."""
        expected = _expected(model, counts, with_free(vector)).clip(min=0) + _NEVER_ZERO
        deviance = 2 * kl_div(counts.total, expected).clip(min=0)
        return np.asarray(np.sign(counts.total - expected) * np.sqrt(deviance))

    bounds = (chosen(_LOWEST), chosen(_HIGHEST))
    found = least_squares(residuals, chosen(start).clip(*bounds), bounds=bounds, x_scale="jac")
    values = _nearest_null(model, with_free(found.x))
    sensitivities = _sensitivities(model, counts, values, free)
    deviations = _deviations(sensitivities, model.widening(values, counts.volts, counts.pulse))
    return Fit(values, dict(zip(free, deviations, strict=True)), sensitivities)


def _nearest_null(model: CountModel, values: Parameters) -> Parameters:
    """A Mach-Zehnder has a null every 2 V-pi. Name the one nearest to the config's."""
    if model.curve.transfer == "linear":
        return values
    turns = round((model.curve.v_null - values.v_null) / (2 * values.v_pi))
    return values._replace(
        v_null=values.v_null + 2 * turns * values.v_pi, full_scale=values.full_scale * (-1) ** turns
    )


def _sensitivities(
    model: CountModel, counts: Counts, values: Parameters, free: list[str]
) -> Floats:
    columns = []
    for name in free:
        value, step = getattr(values, name), 1e-6 * (values.v_pi if name.startswith("v_") else 1)
        above = _expected(model, counts, values._replace(**{name: value + step}))
        below = _expected(model, counts, values._replace(**{name: value - step}))
        columns.append((above - below) / (2 * step))
    # Seeing no counts does not prove a rate of zero: credit no visit with under half a count.
    noise = np.sqrt(_expected(model, counts, values).clip(min=0.5))
    return np.asarray(np.column_stack(columns) / noise[:, None])


def _deviations(sensitivities: Floats, widening: Floats) -> list[float]:
    """Return standard deviations from the Fisher information, widened for phase jitter."""
    scale = np.linalg.norm(sensitivities, axis=0) + _NEVER_ZERO
    # A pseudo-inverse would drop what the counts do not determine, and report it as exact.
    left, strengths, right = np.linalg.svd(sensitivities / scale, full_matrices=False)
    response = (right.T / strengths.clip(min=_NEVER_ZERO)) @ left.T
    return list(map(float, np.sqrt(response**2 @ widening) / scale))


def _expected(model: CountModel, counts: Counts, values: Parameters) -> Floats:
    return counts.windows * model.mean(values, counts.volts, counts.pulse)
