"""The picture of a detector's memory: its click rate after a click, beside the fit."""

import numpy as np
from matplotlib.figure import Figure

from ppmrx.plots.figures import house_style, new_figure
from ppmrx.timetags.fit import GapFit
from ppmrx.timetags.gaps import Gaps
from ppmrx.timetags.units import time_scale

_MEASURED, _FITTED = "#0072B2", "#D55E00"
_NEAR_BINS = 100


@house_style()
def detector_figure(fit: GapFit, fine: Gaps, title: str) -> Figure:
    """Draw the dead time and the afterpulses on the left, and all gaps on the right."""
    figure = new_figure(9, 5)
    axes = figure.subplot_mosaic([["near", "all"], ["near", "misses"]], height_ratios=(3, 1))
    axes["misses"].sharex(axes["all"])
    law, steady = fit.law, fit.law.photon_rate
    usual_delay = sum(chance * delay for chance, delay in law.afterpulses) / (law.afterpulsing or 1)
    reach = max(2 * law.dead_time, law.dead_time + 4 * usual_delay, 10 * fine.tick, 0.005 / steady)
    near = fine.regrouped(np.linspace(0, reach / fine.tick, _NEAR_BINS + 1))
    factor, unit = time_scale(reach / 2)

    for name, gaps, scale in (("near", near, factor), ("all", fit.gaps, 1)):
        edges, rates = gaps.starts / scale, gaps.click_rates(gaps.counts) / steady
        middles, counts = (edges[1:] + edges[:-1]) / 2, gaps.counts[:-1]
        error = rates / np.sqrt(counts.clip(min=1))
        shown = (counts > 0) | (name == "near")
        axes[name].errorbar(
            middles[shown], rates[shown], error[shown], fmt="o", ms=2.5, lw=0.8, color=_MEASURED
        ).set_label("measured")
        fitted = gaps.click_rates(law.expected(gaps)) / steady
        axes[name].plot(middles[shown], fitted[shown], color=_FITTED, zorder=3, label="fit")
        axes[name].axhline(1, color="0.7", linewidth=0.8, zorder=0)
    axes["near"].set(xlabel=f"time since the last click ({unit})", xlim=(0, reach / factor))
    axes["near"].set(ylabel="click rate / steady rate")
    axes["near"].legend(frameon=False)
    axes["all"].set(xscale="log", yscale="log")
    axes["all"].tick_params(which="both", labelbottom=False)

    misses = (fit.gaps.counts - fit.expected) / np.sqrt(fit.expected + 1)
    axes["misses"].axhspan(-2, 2, color="0.92", zorder=0)
    axes["misses"].plot(middles[1:], misses[1:-1], "o", ms=2.5, color=_MEASURED)
    axes["misses"].set(xlabel="time since the last click (s)", ylabel="residual\n(deviations)")
    figure.suptitle(title)
    return figure
