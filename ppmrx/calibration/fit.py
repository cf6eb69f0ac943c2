"""Which parameters a scan shows, their values, and uncertainties that cover those it hides."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ppmrx.calibration.drift_filter import STILL, Parameters
from ppmrx.calibration.guess import nearest_null
from ppmrx.calibration.model import CountModel, Counts
from ppmrx.calibration.solver import Estimate, Peak, maximise
from ppmrx.calibration.walks import estimate_walk

_OPTICS = ("alpha", "leak", "visibility", "dark_counts", "v_pi", "v_null", "full_scale")
_DETECTOR = ("dead_time", "afterpulsing", "gating")
# A scan that cannot tell 30 dB from perfect extinction has not measured it.
_LOOSEST_LEAK = 0.03
_USUAL_LEAK = 0.04
# In chi-square: what a part of the model must gain to be kept, and what chance often gains.
_NEEDED = 9
_DRIFT_NEEDS = 6
_CHANCE = 4
_BEYOND_DOUBT = 8
_MOST_ROUNDS = 4


@dataclass(frozen=True)
class Fit:
    """The simplest model that the counts allow.

    Attributes:
        peak: Of its likelihood.
        estimates: Of each parameter that it has free, and of `phase_walk` and `bias_walk`.
        hidden: Of those that were tried, and that the counts do not need.
        doubts: For the jitter and the detector's held values, the change that the counts ask for.
    """

    peak: Peak
    estimates: dict[str, Estimate]
    hidden: dict[str, Estimate]
    doubts: dict[str, Estimate]


def unknowns(model: CountModel, counts: Counts) -> list[str]:
    """Return all that such a scan could show."""
    held: tuple[str, ...] = ()
    if model.curve.transfer == "linear":
        # On a straight curve at a fixed phase, a leak gives exactly the counts of a shifted null.
        held = ("v_pi",) if counts.steered else ("v_pi", "leak")
    optics = [name for name in _OPTICS if name not in held]
    return [*optics, *model.priors, "bias_ramp", *("turn", "phase_ramp") * counts.steered]


def fit_freely(model: CountModel, counts: Counts, values: Parameters, free: Sequence[str]) -> Fit:
    """Fit these parameters, and by turns with them the walk of whatever has a free ramp."""
    walks: dict[str, Estimate] = {}
    if "bias_ramp" in free and values.log_bias_walk == STILL:
        # From a rough start, a fast walk of the bias would explain everything.
        values = maximise(model, counts, values, free).values
    for _ in range(_MOST_ROUNDS):
        settled = True
        for name in (name for name in ("phase", "bias") if f"{name}_ramp" in free):
            before = math.exp(getattr(values, f"log_{name}_walk"))
            walk = walks[f"{name}_walk"] = estimate_walk(model, counts, values, name)
            values = values._replace(**{f"log_{name}_walk": math.log(walk.value)})
            settled &= abs(walk.value - before) < 2 * walk.deviation
        peak = maximise(model, counts, nearest_null(model, values), free)
        values = peak.values
        if settled:
            break
    return Fit(peak, peak.estimates() | walks, {}, {})


def fit_counts(model: CountModel, counts: Counts, start: Parameters) -> Fit:
    """Fit what the counts determine, and keep the config's value for what they do not."""
    free = unknowns(model, counts)
    if "leak" not in free:
        start = start._replace(leak=model.given.leak)
    fullest = fit_freely(model, counts, start, free)
    peak, hidden, unseen_drift = fullest.peak, {}, 0.0

    steady = _without(peak, "bias_ramp", "log_bias_walk")
    if (gain := steady.misfit.unlikeliness() - peak.misfit.unlikeliness()) < _DRIFT_NEEDS:
        hidden = {key: fullest.estimates[key] for key in ("bias_ramp", "bias_walk")}
    # Where the phase drifts, the bias is not presumed to stand still.
    if hidden and not counts.steered:
        peak, (last_null, deviation) = steady, fullest.estimates["v_null"]
        belief = min(2 * max(gain, 0) / _DRIFT_NEEDS, 1)
        unseen_drift = math.sqrt(belief) * math.hypot(last_null - steady.values.v_null, deviation)
    if "leak" in free and peak.estimates()["leak"].deviation > _LOOSEST_LEAK:
        peak = _without(peak, "leak")

    fuller = peak.estimates()
    for name, *others in (("afterpulsing", "log_delay"), ("dead_time",)):
        unstated = name in peak.free and not getattr(model.given, name)
        if unstated and fuller[name].value < _BEYOND_DOUBT * fuller[name].deviation:
            simpler = _without(peak, name, *others)
            if peak.misfit.cost(simpler.values) - peak.misfit.cost(peak.values) < _NEEDED:
                peak, hidden[name] = simpler, fuller[name]

    # The fuller model is unbiased, so this covers what a memory too small to see would do.
    found = {
        name: Estimate(value, math.hypot(fuller[name].deviation, fuller[name].value - value))
        for name, (value, _) in peak.estimates().items()
    }
    _widen(found, {"v_null": 1.0}, unseen_drift)
    if "leak" not in peak.free:
        leak, stand_ins = peak.doubt("leak")
        _widen(found, stand_ins, min(math.hypot(*leak), _USUAL_LEAK))
    for name in ("phase_walk", "bias_walk"):
        if getattr(peak.values, f"log_{name}") != STILL:
            walk = fullest.estimates[name]
            _widen(found, peak.doubt(f"log_{name}")[1], walk.deviation / walk.value)
            found[name] = walk
    doubts = {"jitter": peak.doubt("jitter")[0]}
    for name in (name for name in _DETECTOR if model.gate and name not in peak.free):
        doubts[name], stand_ins = peak.doubt(name)
        change, deviation = doubts[name]
        if name not in hidden:
            _widen(
                found, stand_ins, min(abs(change), 1) * _beyond_chance((change / deviation) ** 2)
            )
    return Fit(peak, found, hidden, doubts)


def _without(peak: Peak, *names: str) -> Peak:
    model = peak.misfit.model
    start = peak.values._replace(**{name: getattr(model.given, name) for name in names})
    free = [name for name in peak.free if name not in names]
    return maximise(model, peak.misfit.counts, start, free)


def _widen(found: dict[str, Estimate], slopes: dict[str, float], error: float) -> None:
    """Add to the uncertainties what an error in a held value would do."""
    for name, slope in slopes.items():
        found[name] = Estimate(found[name].value, math.hypot(found[name].deviation, slope * error))


def _beyond_chance(gain: float) -> float:
    """Return the part to believe of a change that lowers the chi-square by this much."""
    return math.sqrt(1 - _CHANCE / max(gain, _CHANCE))
