"""A fit in the config's terms: values, the keys that they go to, and what is left open."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ppmrx.calibration.fit import Fit
from ppmrx.calibration.solver import Estimate
from ppmrx.config.calibration import CORRELATED

_NO_LEAK = 1e-6
"""An amplitude 120 dB down. The fit has then stopped at its bound of 0."""
_RESOLVED_Z = 2
"""A value nearer to zero than so many deviations is reported by its bound."""
_LOOSE = 0.2
"""The relative deviation past which a value says little."""
_NEARLY_A_GATE = 0.95
"""In gates: a dead time that cannot be told from a longer one."""
_WEAKEST_CORRELATION = 0.02
"""A weaker one changes a deviation by under 1 %, and is not written."""
_KEYS = {
    "photons": "signal.photons",
    "extinction_db": "signal.extinction_db",
    "visibility": "receiver.visibility",
    "dark_counts": "detector.dark_counts",
    "v_pi": "modulator.v_pi",
    "v_null": "modulator.v_null",
    "full_scale": "modulator.full_scale",
    "dead_time": "detector.dead_time",
    "shifter_v_pi": "phase_shifter.v_pi",
}
Values = dict[str, tuple[float | None, float | None]]
WANDER = ("phase_walk", "phase_ramp", "bias_walk", "bias_ramp")


def in_config_units(fit: Fit, error_inflation: float) -> Values:
    """Return each value and its deviation. The seven of the optics are always there."""
    model, values = fit.model, fit.values
    found = {
        name: Estimate(value, size * error_inflation)
        for name, (value, size) in fit.estimates.items()
    }
    alpha, leak = found["alpha"], found.get("leak")
    extinction: tuple[float | None, float | None] = (model.config.signal.extinction_db, None)
    if leak and leak.value <= _NO_LEAK:
        extinction = (None, None)
    elif leak:
        deviation = 20 / math.log(10) * leak.deviation / leak.value
        extinction = (-20 * math.log10(leak.value), deviation if _is_resolved(leak) else None)
    measured: Values = {
        "photons": (alpha.value**2 / model.gain, 2 * alpha.value * alpha.deviation / model.gain),
        "extinction_db": extinction,
        "visibility": found["visibility"],
        "dark_counts": found["dark_counts"].scaled(1 / model.fraction),
        "v_pi": found.get("v_pi", (values.v_pi, None)),
        "v_null": found["v_null"],
        "full_scale": found["full_scale"].scaled(model.gain**-0.5),
    }
    if model.gate and "dead_time" in found:
        seconds, spread = found["dead_time"].scaled(model.gate)
        measured["dead_time"] = (seconds, None if _outlasts_the_gate(fit) else spread)
    if "afterpulsing" in found:
        measured["afterpulsing"] = found["afterpulsing"]
    if slope := found.get("radians_per_volt"):
        measured["shifter_v_pi"] = (
            math.pi / slope.value,
            math.pi * slope.deviation / slope.value**2,
        )
    return measured | {name: found[name] for name in WANDER if name in found}


def correlations(fit: Fit) -> dict[str, dict[str, float]]:
    """Return the correlation of each two values' errors. Each value rises with its parameter."""
    directions = {}
    for name in CORRELATED:
        errors = fit.errors.get("alpha" if name == "photons" else name)
        if errors is not None and errors.any():
            directions[name] = errors / np.linalg.norm(errors)
    found: dict[str, dict[str, float]] = {}
    for first, second in combinations(directions, 2):
        correlation = float(directions[first] @ directions[second])
        if abs(correlation) >= _WEAKEST_CORRELATION:
            found.setdefault(first, {})[second] = round(correlation, 4)
    return found


def leak_deviation(fit: Fit, error_inflation: float) -> float | None:
    """Return that of the leak's amplitude, whether it was fitted or held."""
    return rounded(error_inflation * float(np.linalg.norm(fit.errors["leak"])), 3)


def config_changes(fit: Fit, values: Values) -> dict[str, object]:
    """Return the keys that take these values."""
    model = fit.model
    changes: dict[str, object] = {
        key: rounded(values[name][0], 7) for name, key in _KEYS.items() if name in values
    }
    if model.gate and "afterpulsing" in values:
        kinds = model.afterpulses(fit.values)
        delays = [rounded(delay * model.gate, 7) for _, delay in kinds]
        changes["detector.afterpulsing"] = [rounded(chance, 7) for chance, _ in kinds] or 0
        changes["detector.afterpulse_time"] = delays or None
    return changes


def rounded(value: float | None, digits: int) -> float | None:
    """Return a value to some significant digits."""
    return None if value is None else float(f"{value:.{digits}g}")


def caveats(fit: Fit) -> tuple[str, ...]:
    """Say what was taken as given, and what the counts only bound."""
    config = fit.model.config
    return (
        f"Efficiency is taken as given ({config.detector.efficiency:g}): counts show only its "
        "product with the photons.",
        f"Background is taken as given ({config.signal.background:g}): counts cannot tell it from "
        "dark counts.",
        f"Phase jitter is taken as given ({config.receiver.phase_jitter:g} rad): mean counts "
        "cannot tell it from lost visibility.",
        *_of_the_optics(fit),
        *_of_the_detector(fit),
        *_of_the_drift(fit),
    )


def _of_the_optics(fit: Fit) -> Iterator[str]:
    found = fit.estimates
    if "leak" not in found:
        remedy = " More windows or wider limits would." if "v_pi" in found else ""
        yield (
            "Extinction is taken as given, not measured: these counts cannot tell leaked signal "
            f"from a shifted v_null.{remedy}"
        )
    elif not _is_resolved(found["leak"]):
        at_least = -20 * math.log10(min(found["leak"].bound, 1))
        yield f"Extinction is not resolved: it is {at_least:.1f} dB or better."
    if "v_pi" not in found:
        yield "V-pi is taken as given: a linear curve has only full_scale / v_pi."
    elif found["v_pi"].deviation > _LOOSE * found["v_pi"].value:
        yield "V-pi and full scale are loose: the limits hold too little of the curve."
    if not _is_resolved(found["dark_counts"]):
        at_most = found["dark_counts"].bound / fit.model.fraction
        yield f"Dark counts are not resolved: they are {at_most:.2g} a slot or fewer."


def _of_the_detector(fit: Fit) -> Iterator[str]:
    model, values, unseen = fit.model, fit.values, fit.unseen
    if model.gate is None:
        return
    if "dead_time" in unseen:
        at_most = unseen["dead_time"].bound * model.gate
        yield f"No dead time was seen: it is under {at_most:.2g} s. The uncertainties cover it."
    elif "dead_time" not in fit.estimates:
        yield f"Dead time is taken as given ({values.dead_time * model.gate:g} s)."
    elif _outlasts_the_gate(fit):
        yield "The dead time may be longer: past one gate, a gated detector's counts are the same."
    if "afterpulsing" in unseen:
        at_most = unseen["afterpulsing"].bound
        yield f"No afterpulsing was seen: it is under {at_most:.1%}. The uncertainties cover it."
    elif "afterpulsing" not in fit.estimates:
        yield f"Afterpulsing is taken as given ({values.afterpulsing:g})."
    elif "log_delay" in fit.estimates:
        yield (
            "The afterpulses' delay is rough: it serves for gates of this length. "
            "`ppmrx detector` measures it from time tags."
        )


def _of_the_drift(fit: Fit) -> Iterator[str]:
    shifter, slope = fit.model.config.phase_shifter, fit.estimates.get("radians_per_volt")
    if "bias_walk" in fit.unseen:
        at_most = fit.unseen["bias_walk"].bound
        yield f"No drift of the bias was seen: it wanders under {at_most:.2g} V in a count window."
    else:
        yield "The bias drifts. v_null is its value at the end of the scan."
    if shifter and slope:
        yield (
            "The signs of the phase shifter's v_pi and of full_scale are conventions: counts are "
            "the same with either, and so is a locked run."
        )
        if (fringes := abs(slope.value) * (shifter.v_max - shifter.v_min) / math.tau) < 1:
            yield f"The phase shifter's limits hold {fringes:.2f} fringes. A run needs a whole one."


def _outlasts_the_gate(fit: Fit) -> bool:
    config = fit.model.config
    fresh = config.detector.gated and config.pace == "stepped"
    return fresh and fit.estimates["dead_time"].bound > _NEARLY_A_GATE


def _is_resolved(estimate: Estimate) -> bool:
    return estimate.value > _RESOLVED_Z * estimate.deviation
