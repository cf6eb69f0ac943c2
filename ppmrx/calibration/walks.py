"""How fast the phase and the bias wander.

A scan may see only a few independent stretches of a walk. Its likelihood is then skewed, and peaks
too low because a fitted ramp takes part of it. So the ramp is integrated out, and the estimate is
the mean of the likelihood, not its peak.
"""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from ppmrx.calibration.drift_filter import Parameters
from ppmrx.calibration.model import CountModel, Counts
from ppmrx.calibration.solver import Estimate, Misfit

_STAND_INS = {"phase": ("phase_ramp", "turn"), "bias": ("bias_ramp", "v_null")}
# With a few counts in a visit the likelihood is approximate: a fast walk reads this much too low.
_APPROXIMATION = 0.09
_STEP = 0.6
_NEGLIGIBLE = 9
_MOST_STEPS = 30


def estimate_walk(model: CountModel, counts: Counts, values: Parameters, name: str) -> Estimate:
    """Return the walk of the `phase` or the `bias` in one count window."""
    widest = 1.0 if name == "phase" else values.v_pi / 10

    def unlikeliness(logarithm: float) -> float:
        trial = values._replace(**{f"log_{name}_walk": logarithm})
        misfit, totals = Misfit(model, counts, trial), slice(len(counts.total))
        basis, sizes = np.linalg.qr(misfit.slopes(_STAND_INS[name])[0][totals])
        explained = np.sum((misfit.residuals(trial, misfit.expected)[totals] @ basis) ** 2)
        volume = np.log(np.abs(np.diag(sizes)) + 1e-300).sum()
        return float(misfit.unlikeliness() - explained + 2 * volume - 2 * logarithm)

    highest = math.log(widest)
    start = max(getattr(values, f"log_{name}_walk"), highest - math.log(counts.elapsed))
    start = min(start, highest - _STEP)
    curve = {start: unlikeliness(start)}
    for step in (_STEP, -_STEP):
        for logarithm in start + step * np.arange(1, _MOST_STEPS):
            curve[logarithm] = unlikeliness(logarithm)
            if curve[logarithm] > min(curve.values()) + _NEGLIGIBLE or logarithm > highest:
                break
    known = sorted(curve)
    logarithms = np.linspace(known[0], known[-1], 1000)
    heights = CubicSpline(known, [curve[logarithm] for logarithm in known])(logarithms)
    walks, weights = np.exp(logarithms), np.exp((heights.min() - heights) / 2)
    mean = float(np.average(walks, weights=weights))
    spread = math.sqrt(np.average((walks - mean) ** 2, weights=weights))
    return Estimate(mean, math.hypot(spread, _APPROXIMATION * mean))
