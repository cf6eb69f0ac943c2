"""Fitting a run's optics to its own counts, and saying in words what has changed."""

import math
from typing import NamedTuple

from ppmrx.analysis.calibration_errors import stated_deviations, stated_values
from ppmrx.analysis.intervals import residual_freedom
from ppmrx.analysis.lock import LockTally
from ppmrx.analysis.neighbours import telling_neighbours
from ppmrx.analysis.run_counts import RunCounts
from ppmrx.analysis.summary import with_deviation
from ppmrx.calibration.run_fit import FITTED, Pools, RunFit, fit_run
from ppmrx.calibration.solver import Estimate
from ppmrx.config import Config
from ppmrx.policies.receiver import Receiver

_KEYS = {
    "photons": "signal.photons",
    "visibility": "receiver.visibility",
    "dark_counts": "detector.dark_counts",
}
_MODELLED = {"squeezed": ("photons", "dark_counts"), "projector": ("photons",), "custom": ()}
_LOOKALIKES = {
    "visibility": "; an error of the phase looks the same",
    "dark_counts": "; stray light or a leak looks the same",
}
_TIMING = "`ppmrx calibrate` measures the core's delays and the detector's memory"


class FittedOptics(NamedTuple):
    """What a run's own counts say of its optics.

    Attributes:
        values: `photons`, `visibility` and `dark_counts`; None where the counts cannot tell.
        uncertainties: One standard deviation of each.
        moved: The names of those that are not the config's.
        causes: Sentences on what differs from the config.
        poor: No values explain the counts.
    """

    values: dict[str, float | None]
    uncertainties: dict[str, float | None]
    moved: tuple[str, ...] = ()
    causes: tuple[str, ...] = ()
    poor: bool = False


def fit_counts(
    counts: RunCounts, model: Receiver, config: Config, lock: LockTally | None
) -> FittedOptics:
    """Fit a run's optics to its counts, given what its lock did."""
    known = _known(config, lock)
    if not (counts.symbols and known):
        return FittedOptics(dict.fromkeys(FITTED), dict.fromkeys(FITTED))
    pooled = counts.pooled()
    fit = fit_run(Pools(pooled.trials, pooled.clicks, pooled.expected), config, known)
    values: dict[str, float | None] = dict.fromkeys(FITTED)
    uncertainties = values.copy()
    for name, estimate in fit.estimates.items():
        values[name], uncertainties[name] = estimate
    if config.fpga:
        chances = pooled.window_chances(fit.values)
        if neighbours := telling_neighbours(model, pooled.windows, chances):
            cause = (
                f"a window's clicks depend on {' and on '.join(neighbours)}, so the timing is not "
                f"as the config says, and the fitted values take up that error; {_TIMING}"
            )
            return FittedOptics(values, uncertainties, (), (cause,), poor=True)
    causes = _causes(fit, known, config)
    if causes and counts.may_hold_rhythm:
        causes += (
            "the dead time is longer than a count window, so a pattern in the message can look "
            "like this; a run of random symbols would tell",
        )
    return FittedOptics(values, uncertainties, fit.moved, causes, fit.poor)


def _known(config: Config, lock: LockTally | None) -> dict[str, Estimate]:
    """Return what the config, its calibration and the lock say of each value of the model."""
    values, deviations = stated_values(config), stated_deviations(config)
    names = _MODELLED.get(config.measurement, values)
    known = {
        name: Estimate(values[name], deviations.get(name, 0.0))
        for name in names
        if name in FITTED or name in deviations
    }
    for name, (variance, stretches) in (lock.mean_squares() if lock else {}).items():
        # The real mean square is a chi-square about the stated one.
        freedom = residual_freedom(stretches)
        known[f"{name}_variance"] = Estimate(variance, variance * math.sqrt(2 / freedom))
        if name == "bias":
            # The lock follows the null, so what is left is the mean of its error over the run.
            known.pop("v_null", None)
            known["bias"] = Estimate(0.0, math.sqrt(variance / freedom))
    return known


def _causes(fit: RunFit, known: dict[str, Estimate], config: Config) -> tuple[str, ...]:
    causes = []
    for name in fit.moved:
        found, stated = with_deviation(*fit.estimates[name]), with_deviation(*known[name])
        causes.append(
            f"{_KEYS[name]} has moved: the counts give {found}, "
            f"and the config {stated}{_LOOKALIKES.get(name, '')}"
        )
    if fit.poor:
        suspects = "the core's timing, the bias" if config.fpga else "the bias"
        causes.append(
            "no steady photons, visibility and dark counts explain these counts, so the fitted "
            f"values are rough; {suspects}, the local oscillator or the detector may have changed"
        )
    if causes and config.fpga:
        causes.append(f"on an FPGA core an error of timing can look like this; {_TIMING}")
    return tuple(causes)
