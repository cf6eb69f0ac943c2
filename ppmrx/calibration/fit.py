"""Which parameters a scan shows, their values, and uncertainties that cover those it hides.

The fit is a backward elimination:

1. Fit the fullest model: the optics, the detector's memory, and the drift.
2. Drop what the counts do not need, by likelihood-ratio tests: a drift of the bias, then a leak
   that they cannot measure, then afterpulses and a dead time that the config does not state.
   Where a phase shifter follows a drifting phase, the bias is left free to drift in any case.
3. A simpler model's own deviations are too small, since what was dropped may still be there. So
   add what each dropped or held value could do to the others, as one more source of error.

40,000 windows resolve a dead time of about 0.4 % of the gate. `v_null` is the null at the scan's
end where the bias is followed, and its mean over the scan where that drift was dropped. The fit
never reads the config's `drift` section, which is copied as it is.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ppmrx.calibration.counts import Counts
from ppmrx.calibration.drift_filter import STILL, Parameters
from ppmrx.calibration.guess import nearest_null
from ppmrx.calibration.model import CountModel
from ppmrx.calibration.solver import Estimate, FitResult, solve
from ppmrx.calibration.walks import estimate_walk
from ppmrx.support.typedefs import Floats

_OPTICS = ("alpha", "leak", "visibility", "dark_counts", "v_pi", "v_null", "full_scale")
_DETECTOR = ("dead_time", "afterpulsing", "gating")

_LOOSEST_LEAK = 0.03
"""A scan that cannot tell 30 dB from perfect extinction has not measured it."""
_USUAL_LEAK = 0.04
"""That of 28 dB, a poor carver. The uncertainties cover a leak up to this, if not measured."""
_MEMORY_NEEDS = 9
"""The chi-square that a dead time or afterpulsing must gain to be kept: three deviations."""
_DRIFT_NEEDS = 6
"""The same for a drift of the bias, with two parameters: chance gives it once in twenty or less."""
_CHANCE = 4
"""The chi-square that a held value often seems to gain by chance: two deviations."""
_OBVIOUS_Z = 8
"""A value so many deviations from zero is kept without the cost of another fit."""
_MOST_ROUNDS = 4
"""Of fitting the walks and the rest by turns. They hardly depend on each other."""


@dataclass(frozen=True)
class Fit:
    """The simplest model that the counts allow.

    Attributes:
        best: Its best values.
        estimates: Of each parameter that it has free, and of `phase_walk` and `bias_walk`.
        unseen: Of those that were tried, and that the counts do not need.
        asked_changes: For the jitter and the detector's held values, what the counts would add.
        errors: For each parameter, its error from each independent source, at one deviation of
            that source. So the product of two such vectors is a covariance.
    """

    best: FitResult
    estimates: dict[str, Estimate]
    unseen: dict[str, Estimate] = field(default_factory=dict)
    asked_changes: dict[str, Estimate] = field(default_factory=dict)
    errors: dict[str, Floats] = field(default_factory=dict)

    @property
    def model(self) -> CountModel:
        """Which was fitted."""
        return self.best.residuals.model

    @property
    def counts(self) -> Counts:
        """To which it was fitted."""
        return self.best.residuals.counts

    @property
    def values(self) -> Parameters:
        """All parameters, free or not."""
        return self.best.values

    def for_windows(self, stretch: float) -> "Fit":
        """Return the estimates of the drift for count windows that last this many times as long."""

        def stretched(estimates: dict[str, Estimate]) -> dict[str, Estimate]:
            factors = {"walk": math.sqrt(stretch), "ramp": stretch}
            return {
                name: estimate.scaled(factors.get(name.rpartition("_")[2], 1.0))
                for name, estimate in estimates.items()
            }

        return replace(self, estimates=stretched(self.estimates), unseen=stretched(self.unseen))


def unknowns(model: CountModel, counts: Counts) -> list[str]:
    """Return all that such a scan could show."""
    names = [*_OPTICS, *model.priors, "bias_ramp"]
    if counts.steered:
        names += ["radians_per_volt", "phase_ramp"]
    if model.curve.transfer == "linear":
        names.remove("v_pi")  # A straight curve has only full_scale / v_pi.
        if not counts.steered:
            names.remove("leak")  # At a fixed phase it gives exactly the counts of a shifted null.
    return names


def fit_freely(model: CountModel, counts: Counts, values: Parameters, free: Sequence[str]) -> Fit:
    """Fit these parameters, and by turns with them the walk of whatever has a free ramp."""
    drifting = [name for name in ("phase", "bias") if f"{name}_ramp" in free]
    walks: dict[str, Estimate] = {}
    if "bias" in drifting and values.log_bias_walk == STILL:
        # From a rough start, a fast walk of the bias would explain everything.
        values = solve(model, counts, values, free).values
    for _ in range(_MOST_ROUNDS):
        settled = True
        for name in drifting:
            before = math.exp(getattr(values, f"log_{name}_walk"))
            walk = walks[f"{name}_walk"] = estimate_walk(model, counts, values, name)
            values = values._replace(**{f"log_{name}_walk": math.log(walk.value)})
            if abs(walk.value - before) >= 2 * walk.deviation:
                settled = False
        best = solve(model, counts, nearest_null(model, values), free)
        values = best.values
        if settled:
            break
    return Fit(best, best.estimates() | walks)


def fit_counts(model: CountModel, counts: Counts, start: Parameters) -> Fit:
    """Fit what the counts determine, and keep the config's value for what they do not."""
    free = unknowns(model, counts)
    if "leak" not in free:
        start = start._replace(leak=model.given.leak)
    fullest = fit_freely(model, counts, start, free)

    best, unseen_drift, null_error = _drop_unseen_drift(fullest)
    if "leak" in free and best.estimates()["leak"].deviation > _LOOSEST_LEAK:
        best = _without(best, "leak")
    with_memory = best
    best, unseen_memory = _drop_unseen_memory(best)

    # The fit with memory is unbiased. So its errors, and its distance from the simpler fit,
    # cover what a memory too small to see would do.
    fitted, unbiased = best.estimates(), with_memory.estimates()
    sources = with_memory.error_sources()
    sources.append({name: value - unbiased[name].value for name, (value, _) in fitted.items()})
    sources.append({"v_null": null_error})
    if "leak" not in best.free:
        change, slopes = best.score_test("leak")
        sources.append(_held_error("leak", slopes, min(math.hypot(*change), _USUAL_LEAK)))
    walks = {}
    for name in ("phase_walk", "bias_walk"):
        if getattr(best.values, f"log_{name}") != STILL:
            walk = walks[name] = fullest.estimates[name]
            slopes = best.score_test(f"log_{name}").nuisance_slopes
            sources.append(_held_error(f"log_{name}", slopes, walk.deviation / walk.value))
    asked = {"jitter": best.score_test("jitter").change}
    for name in _DETECTOR:
        if model.gate and name not in best.free:
            asked[name], slopes = best.score_test(name)
            if name not in unseen_memory:
                sources.append(_held_error(name, slopes, _beyond_chance(asked[name])))

    errors = {
        name: np.array([source.get(name, 0.0) for source in sources]) for name in [*fitted, "leak"]
    }
    found = {
        name: Estimate(value, float(np.linalg.norm(errors[name])))
        for name, (value, _) in fitted.items()
    }
    return Fit(best, found | walks, unseen_drift | unseen_memory, asked, errors)


def _drop_unseen_drift(fullest: Fit) -> tuple[FitResult, dict[str, Estimate], float]:
    """Return the fit to go on with, the bias's drift if it is unseen, and what that leaves open.

    The last is an error of `v_null`, in volts. It counts in full for a drift that gained half
    of what it needs, and falls to nothing for one that gained nothing.
    """
    drifting, steady = fullest.best, _without(fullest.best, "bias_ramp", "log_bias_walk")
    gain = steady.residuals.extended_deviance() - drifting.residuals.extended_deviance()
    if gain >= _DRIFT_NEEDS:
        return drifting, {}, 0.0
    unseen = {name: fullest.estimates[name] for name in ("bias_ramp", "bias_walk")}
    if fullest.counts.steered:
        return drifting, unseen, 0.0  # Where the phase drifts, the bias is not presumed still.
    last_null, deviation = fullest.estimates["v_null"]
    weight = min(max(gain, 0) / (_DRIFT_NEEDS / 2), 1)
    error = math.sqrt(weight) * math.hypot(last_null - steady.values.v_null, deviation)
    return steady, unseen, error


def _drop_unseen_memory(best: FitResult) -> tuple[FitResult, dict[str, Estimate]]:
    """Return the fit without the unstated memory that it does not need, and that memory."""
    estimates, given, unseen = best.estimates(), best.residuals.model.given, {}
    for name, *its_others in (("afterpulsing", "log_delay"), ("dead_time",)):
        if name not in best.free or getattr(given, name):
            continue
        if estimates[name].value >= _OBVIOUS_Z * estimates[name].deviation:
            continue
        simpler = _without(best, name, *its_others)
        chi_square = best.residuals.chi_square
        if chi_square(simpler.values) - chi_square(best.values) < _MEMORY_NEEDS:
            best, unseen[name] = simpler, estimates[name]
    return best, unseen


def _without(best: FitResult, *names: str) -> FitResult:
    """Fit again, with these held at the config's values."""
    model = best.residuals.model
    start = best.values._replace(**{name: getattr(model.given, name) for name in names})
    free = [name for name in best.free if name not in names]
    return solve(model, best.residuals.counts, start, free)


def _held_error(name: str, slopes: dict[str, float], size: float) -> dict[str, float]:
    """Return the errors that follow if a held value is too low by so much."""
    return {free: slope * size for free, slope in slopes.items()} | {name: -size}


def _beyond_chance(change: Estimate) -> float:
    """Return the error to allow a stated value of the detector, given what the counts ask for.

    Its square is that of the change less what chance would give. A score test is linear, and
    means nothing past a whole gate, or a probability of 1.
    """
    chi_square = (change.value / change.deviation) ** 2
    return min(abs(change.value), 1) * math.sqrt(1 - _CHANCE / max(chi_square, _CHANCE))
