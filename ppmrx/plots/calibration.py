"""The picture of a calibration: counts against volts, the fitted curves and the residuals."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ppmrx.plots.figures import house_style, new_figure
from ppmrx.support.typedefs import Floats

_MARKERS_ACROSS = 160
_STYLES = (("#0072B2", "o"), ("#D55E00", "s"))


class Trace(NamedTuple):
    """The points probed with the signal in one state.

    Attributes:
        volts: On the modulator.
        windows: Count windows at each point.
        total: Counts at each point.
        residuals: Of each point, in standard deviations.
        curve: Volts, and the fitted mean count in a window.
    """

    volts: Floats
    windows: Floats
    total: Floats
    residuals: Floats
    curve: tuple[Floats, Floats]


@house_style()
def calibration_figure(
    traces: Mapping[str, Trace], paths: Mapping[str, tuple[Floats, Floats]], title: str
) -> Figure:
    """Draw two traces, and below them the path in time of whatever drifted.

    The scale is logarithmic down to the nulls, and still shows zero.
    """
    figure = new_figure(7, 5.5 + 1.5 * len(paths))
    rates, misses, *drifts = figure.subplots(
        2 + len(paths), height_ratios=(3, 1, *[1] * len(paths))
    )
    misses.sharex(rates)
    rates.tick_params(labelbottom=False)
    for axes, (label, path) in zip(drifts, paths.items(), strict=True):
        axes.plot(*path, color="0.2", linewidth=0.8)
        axes.set(xlabel="time (count windows)", ylabel=label)
    for (label, trace), (colour, marker) in zip(traces.items(), _STYLES, strict=True):
        # Points within a marker's width of each other are drawn as one.
        bins = np.round(trace.volts / np.ptp(trace.curve[0]) * _MARKERS_ACROSS)
        level = np.unique(bins, return_inverse=True)[1]
        total, windows = np.bincount(level, trace.total), np.bincount(level, trace.windows)
        levels = np.bincount(level, trace.volts * trace.windows) / windows
        error = np.sqrt(total.clip(min=1)) / windows
        rates.plot(*trace.curve, color=colour, linewidth=1)
        rates.errorbar(levels, total / windows, error, fmt=marker, ms=3, color=colour, label=label)
        misses.plot(trace.volts, trace.residuals, marker, ms=2.5, color=colour)
    floor = max(min(trace.curve[1].min() for trace in traces.values()), 1e-4)
    rates.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(floor)), linscale=0.3)
    rates.set_ylim(bottom=0)
    rates.set(ylabel="counts per window", title=title)
    rates.legend(frameon=False, loc="lower left")
    misses.axhspan(-2, 2, color="0.92", zorder=0)
    misses.set(xlabel="modulator (V)", ylabel="residual\n(deviations)")
    return figure
