"""What the figure of a calibration shows."""

import numpy as np
from matplotlib.figure import Figure

from ppmrx.calibration.fit import Fit
from ppmrx.calibration.verdict import Verdict
from ppmrx.plots.calibration import Trace, calibration_figure


def picture(fit: Fit, verdict: Verdict, title: str) -> Figure:
    """Draw each target where it would lie had the bias been where it ended, and the drift."""
    model, counts, values, expected = fit.model, fit.counts, fit.values, fit.best.residuals.expected
    grid, last_bias = np.linspace(model.curve.v_min, model.curve.v_max, 2001), expected.bias[-1]
    in_phase = counts.aim == 0 if counts.steered else np.full(len(counts.aim), True)
    traces = {}
    for label, pulse in (("signal off", False), ("signal on", True)):
        chosen = (counts.pulse == pulse) & in_phase
        targets, target = np.unique(counts.target[chosen], return_inverse=True)
        volts = (counts.volts - expected.bias + last_bias)[chosen]
        traces[label] = Trace(
            volts=np.bincount(target, volts) / np.bincount(target),
            windows=np.bincount(target, counts.windows[chosen]).astype(np.float64),
            total=np.bincount(target, counts.total[chosen]).astype(np.float64),
            residuals=verdict.residuals[targets],
            curve=(grid, model.steady(values, grid - last_bias, pulse, 0.0).total),
        )
    time, paths = counts.time - counts.time[0], {}
    if counts.steered:
        paths["phase (rad)"] = (time, np.unwrap(expected.phase))
    if "bias_walk" not in fit.unseen:
        paths["v_null (V)"] = (time, values.v_null + expected.bias)
    return calibration_figure(traces, paths, title)
