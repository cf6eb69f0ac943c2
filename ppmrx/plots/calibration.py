"""The picture of a calibration: counts against volts, the fitted curves and the residuals."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ppmrx.support.typedefs import Floats

_STYLES = (("#0072B2", "o"), ("#D55E00", "s"))


class Trace(NamedTuple):
    """The visits made with the signal in one state.

    Attributes:
        volts: On the modulator.
        windows: Count windows in each visit.
        total: Counts in each visit.
        residuals: Of each visit, in standard deviations.
        curve: Volts, and the fitted mean count in a window.
    """

    volts: Floats
    windows: Floats
    total: Floats
    residuals: Floats
    curve: tuple[Floats, Floats]


def calibration_figure(traces: Mapping[str, Trace], title: str) -> Figure:
    """Draw two traces, on a scale that is logarithmic down to the nulls and still shows zero."""
    figure = Figure(figsize=(7, 5.5), layout="constrained")
    rates, misses = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    for (label, trace), (colour, marker) in zip(traces.items(), _STYLES, strict=True):
        levels, level = np.unique(trace.volts, return_inverse=True)
        total, windows = np.bincount(level, trace.total), np.bincount(level, trace.windows)
        error = np.sqrt(total.clip(min=1)) / windows
        rates.plot(*trace.curve, color=colour, linewidth=1)
        rates.errorbar(levels, total / windows, error, fmt=marker, ms=3, color=colour, label=label)
        misses.plot(trace.volts, trace.residuals, marker, ms=2.5, color=colour)
    floor = max(min(trace.curve[1].min() for trace in traces.values()), 1e-4)
    rates.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(floor)), linscale=0.3)
    rates.set_ylim(bottom=0)
    rates.set(ylabel="counts per window", title=title)
    rates.legend(frameon=False)
    misses.axhspan(-2, 2, color="0.92", zorder=0)
    misses.set(xlabel="modulator (V)", ylabel="residual\n(deviations)")
    return figure
