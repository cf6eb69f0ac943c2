"""What the figure of a calibration shows."""

import numpy as np
from matplotlib.figure import Figure

from ppmrx.calibration.fit import Fit
from ppmrx.calibration.verdict import Verdict
from ppmrx.plots.calibration import Trace, calibration_figure


def picture(fit: Fit, verdict: Verdict, title: str) -> Figure:
    """Draw each point where it would lie had the bias been where it ended, and the drift."""
    misfit, values = fit.peak.misfit, fit.peak.values
    model, counts, expected = misfit.model, misfit.counts, misfit.expected
    grid, last_bias = np.linspace(model.curve.v_min, model.curve.v_max, 2001), expected.bias[-1]
    in_phase = counts.aim == 0 if counts.steered else np.full(len(counts.aim), True)
    traces = {}
    for label, pulse in (("signal off", False), ("signal on", True)):
        visits = (counts.pulse == pulse) & in_phase
        points, point = np.unique(counts.point[visits], return_inverse=True)
        volts = (counts.volts - expected.bias + last_bias)[visits]
        traces[label] = Trace(
            volts=np.bincount(point, volts) / np.bincount(point),
            windows=np.bincount(point, counts.windows[visits]).astype(np.float64),
            total=np.bincount(point, counts.total[visits]).astype(np.float64),
            residuals=verdict.residuals[points],
            curve=(grid, model.steady(values, grid - last_bias, pulse, 0.0).total),
        )
    time, paths = counts.time - counts.time[0], {}
    if counts.steered:
        paths["phase (rad)"] = (time, np.unwrap(expected.phase))
    if "bias_walk" not in fit.hidden:
        paths["v_null (V)"] = (time, values.v_null + expected.bias)
    return calibration_figure(traces, paths, title)
