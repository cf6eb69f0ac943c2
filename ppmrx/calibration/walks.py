"""How fast the phase and the bias wander: the posterior mean of a walk's step w.

A scan may see only a few independent stretches of a walk. Its likelihood is then skewed, and peaks
too low because a fitted ramp takes part of it. So the ramp is integrated out, as in restricted
maximum likelihood (REML). With J = Q T the QR factors of the nuisance parameters' Jacobian, and r
the residuals of the totals,

    -2 ln L(w) = extended deviance - |Q' r|² + 2 ln |det T|.

The estimate is the mean of w under that likelihood and a flat prior.
"""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from ppmrx.calibration.counts import Counts
from ppmrx.calibration.drift_filter import Parameters
from ppmrx.calibration.likelihood import Residuals
from ppmrx.calibration.model import CountModel
from ppmrx.calibration.solver import Estimate

_NUISANCE_PARAMETERS = {
    "phase": ("phase_ramp", "radians_per_volt"),
    "bias": ("bias_ramp", "v_null"),
}
_APPROXIMATION = 0.09
"""With a few counts in a dwell the likelihood is approximate: a fast walk reads this much low.
A slow one does not, so this goes into the uncertainty, and is not corrected for."""
_STEP = 0.6
"""Between the values of ln w that are tried. The curve is smooth enough for a spline between."""
_NEGLIGIBLE = 9
"""Above the least -2 ln L. That is three deviations out, with 1 % of the greatest weight."""
_MOST_STEPS = 30
"""To either side, which spans a factor of 10^7."""
_SPLINE_SAMPLES = 1000


def estimate_walk(model: CountModel, counts: Counts, values: Parameters, name: str) -> Estimate:
    """Return the walk of the `phase` or the `bias` in one count window, in radians or volts."""
    totals = slice(len(counts.total))

    def deviance(logarithm: float) -> float:
        """Return minus twice the log of the posterior density of ln w."""
        residuals = Residuals(model, counts, values._replace(**{f"log_{name}_walk": logarithm}))
        basis, triangle = np.linalg.qr(residuals.jacobian(_NUISANCE_PARAMETERS[name])[0][totals])
        explained = np.sum((residuals.vector()[totals] @ basis) ** 2)
        log_determinant = np.log(np.abs(np.diag(triangle)) + 1e-300).sum()
        restricted = residuals.extended_deviance() - explained + 2 * log_determinant
        return float(restricted - 2 * logarithm)  # A flat prior on w has the density w in ln w.

    # No filter could follow a radian, or a tenth of v_pi, in each window.
    highest = math.log(1.0 if name == "phase" else values.v_pi / 10)
    unnoticeable = highest - math.log(counts.elapsed)
    start = min(max(getattr(values, f"log_{name}_walk"), unnoticeable), highest - _STEP)
    curve = {start: deviance(start)}
    for step in (_STEP, -_STEP):
        for logarithm in start + step * np.arange(1, _MOST_STEPS):
            curve[logarithm] = deviance(logarithm)
            if curve[logarithm] > min(curve.values()) + _NEGLIGIBLE or logarithm > highest:
                break
    known = sorted(curve)
    logarithms = np.linspace(known[0], known[-1], _SPLINE_SAMPLES)
    deviances = CubicSpline(known, [curve[logarithm] for logarithm in known])(logarithms)
    walks, weights = np.exp(logarithms), np.exp((deviances.min() - deviances) / 2)
    mean = float(np.average(walks, weights=weights))
    spread = math.sqrt(np.average((walks - mean) ** 2, weights=weights))
    return Estimate(mean, math.hypot(spread, _APPROXIMATION * mean))
