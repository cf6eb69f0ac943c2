"""The figure of a sweep: error rates or bits above, the gain over direct detection below.

For a code it is the failed codewords above, and the thresholds below.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.path import Path
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator, NullFormatter

from ppmrx.config.sweep import MEASURES
from ppmrx.errors import InputError
from ppmrx.plots.figures import house_style, new_figure
from ppmrx.support.statistics import FAILURE_RATE
from ppmrx.support.text import quoted

Rows: TypeAlias = Sequence[Mapping[str, Any]]

# Colours of Okabe and Ito's palette, and a wine red. Dashes and markers alone tell the curves apart
# in greyscale.
STYLES: dict[str, tuple[str, str, Any, str]] = {
    "direct": ("direct detection", "#000000", (0, (1, 1.5)), ""),
    "static": ("static displacement", "#882255", (0, (7, 1.5, 3, 1.5)), "*"),
    "nulling": ("conditional nulling", "#D55E00", (0, (5, 1.5, 1, 1.5, 1, 1.5)), "v"),
    "type1": ("type I", "#CC79A7", (0, (2.5, 1.5)), "^"),
    "type2": ("type II", "#E69F00", (0, (5, 1.5, 1, 1.5)), "D"),
    "greedy": ("greedy", "#777777", (0, (2, 3)), "x"),
    "displacement": ("adaptive displacement", "#0072B2", "solid", "o"),
    "squeezed": ("adaptive squeezed", "#56B4E9", (0, (9, 1.5)), "P"),
    "projector": ("adaptive projector", "#009E73", (0, (5, 2)), "s"),
}
_AXIS_LABELS = {
    "photons": "mean photons per pulse, $N$",
    "order": "order, $M$",
    "signal.background": "background photons per slot",
    "signal.extinction_db": "extinction (dB)",
    "signal.slot_length": "slot length",
    "receiver.phase_jitter": "phase jitter (rad)",
    "receiver.blanking_s": "blanking",
    "receiver.slices": "slices per slot",
    "signal.background_hz": "background (photons per second)",
    "detector.dark_counts_hz": "dark rate (Hz)",
    "detector.dark_counts": "dark counts per slot",
}
_TIMES = ("slot_length", "guard", "dead_time", "afterpulse_time", "blanking_s")
_MARKERS_PER_CURVE = 8
_WIDEST_JOINED = 1.07
"""A ratio of photons. A line across a wider gap would make the code's cliff look like a slope."""
_ARROW = Path(
    [(0, -0.3), (0, -1), (-0.17, -0.72), (0, -1), (0.17, -0.72)],
    [Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.LINETO],
)


@house_style()
def draw_curves(rows: Rows, abscissa: str, measure: str) -> Figure:
    """Draw one of `MEASURES`: a curve for each kind, and panels for the other axes."""
    if measure not in MEASURES:
        raise InputError(f"the measure must be error, bits or codewords, got {quoted(measure)}")
    columns = [column for column in rows[0] if column in ("order", "photons") or "." in column]
    needed = "codewords" if measure == "codewords" else "error_probability"
    rows = [row for row in rows if row.get(needed) is not None]
    if not rows:
        raise InputError("this sweep counted no codewords; give it a code_rate")
    others = [column for column in columns if column != abscissa]
    panels: dict[tuple[Any, ...], list[Mapping[str, Any]]] = {}
    for row in sorted(rows, key=lambda row: [row[column] for column in (*others, abscissa)]):
        panels.setdefault(tuple(row[column] for column in others), []).append(row)

    across = math.ceil(math.sqrt(len(panels))) if len(panels) > 3 else len(panels)
    down = math.ceil(len(panels) / across)
    figure = new_figure(1.5 + 4 * across, 0.7 + 4.4 * down)
    cells = figure.add_gridspec(down, across)
    for index, (values, panel) in enumerate(panels.items()):
        cell, title = cells[divmod(index, across)], ", ".join(map(_describe, others, values))
        if measure == "codewords":
            _draw_coded_panel(figure, cell, title, panel, abscissa)
        else:
            error_axes, gain_axes = _stacked(figure, cell, 3)
            error_axes.set_title(title, fontsize="medium")
            _draw_panel(error_axes, gain_axes, panel, abscissa, measure == "bits")

    legend = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        legend.values(),
        legend,
        loc="outside lower center",
        ncols=2 * across,
        frameon=False,
        handlelength=4,
    )
    return figure


def _stacked(figure: Figure, cell: SubplotSpec, lower_height: float) -> tuple[Axes, Axes]:
    halves = cell.subgridspec(2, 1, height_ratios=(5, lower_height))
    upper = figure.add_subplot(halves[0])
    return upper, figure.add_subplot(halves[1], sharex=upper)


def _describe(column: str, value: float) -> str:
    name = {"order": "$M$", "photons": "$N$"}.get(column, column.partition(".")[2])
    return f"{name} = {value:g}"


def _draw_panel(error_axes: Axes, gain_axes: Axes, rows: Rows, abscissa: str, bits: bool) -> None:
    own, baseline = ("bits", "direct_bits") if bits else ("error_probability", "direct")

    def curve(points: Rows, column: str, label: str, **style: Any) -> None:
        x, value, direct = (_column(points, name) for name in (abscissa, column, baseline))
        if len(x) == 1:
            style["marker"] = style.get("marker") or "_"
        error_axes.plot(x, value, label=label, **style)
        gain_axes.plot(x, value - direct if bits else 10 * np.log10(direct / value), **style)

    by_kind = {kind: [row for row in rows if row["kind"] == kind] for kind in STYLES}
    any_kind = max(by_kind.values(), key=len)
    # The kind direct has the config's blanking and modulator. The baseline has an attenuator.
    direct = by_kind["direct"]
    handicapped = not np.allclose(_column(direct, own), _column(direct, baseline), 1e-3, 0)
    if handicapped or not direct:
        curve(any_kind, baseline, "direct detection", color="black", linestyle=":", linewidth=1.2)
    for index, (kind, (label, colour, dashes, marker)) in enumerate(STYLES.items()):
        if not (points := by_kind[kind]):
            continue
        if kind == "direct" and handicapped:
            label, colour = "direct, as configured", "#8B6F47"
        counted = [] if bits else [point for point in points if point.get("symbols")]
        # Staggered, so that the markers of curves that nearly coincide do not hide each other.
        stride = max(1, len(points) // _MARKERS_PER_CURVE)
        style = {"color": colour, "linestyle": dashes, "linewidth": 1.2, "marker": marker}
        style |= {"markevery": (index % stride, stride), "markerfacecolor": "white"}
        # A counted point is a dot on top, so the curve's marker must be large enough to frame it.
        curve(points, own, label, markersize=7 if counted else 4, **style)
        if counted:
            _draw_counts(error_axes, counted, abscissa, colour)
    if bits:
        error_axes.set_ylabel("bits per symbol")
        gain_axes.set_ylabel("bits more than direct")
    else:
        lowest, highest = gain_axes.get_ylim()
        curve(any_kind, "helstrom", "Helstrom bound", color="#999999", linewidth=3, zorder=1)
        # On imperfect optics the bound is tens of dB away, and would flatten the other curves.
        gain_axes.autoscale()
        gain_axes.set_ylim(lowest, min(gain_axes.get_ylim()[1], 1.4 * highest + 1))
        error_axes.set(yscale="log", ylabel="symbol error probability")
        gain_axes.set_ylabel("gain over direct\ndetection (dB)")
    error_axes.tick_params(labelbottom=False)
    _scale_abscissa(gain_axes, _column(any_kind, abscissa), abscissa)
    for axes in (error_axes, gain_axes):
        axes.grid(color="0.9", linewidth=0.6)
        axes.set_axisbelow(True)


def _draw_counts(axes: Axes, rows: Rows, abscissa: str, colour: str) -> None:
    x, errors, symbols, low, high = (
        _column(rows, name)
        for name in (abscissa, "errors", "symbols", "interval_low", "interval_high")
    )
    seen, rate = errors > 0, errors / symbols
    if seen.any():
        axes.plot(
            x[seen], rate[seen], ".", color="black", markersize=5, label="Monte Carlo", zorder=5
        )
        # The interval of a few errors spans decades; it may run off the axes, not stretch them.
        bars = np.stack([np.column_stack([x, low]), np.column_stack([x, high])], axis=1)
        axes.add_collection(LineCollection(list(bars[seen]), colors=colour), autolim=False)
    if not seen.all():
        axes.plot(x[~seen], high[~seen], "1", color=colour, label="no errors: upper limit")


def _draw_coded_panel(
    figure: Figure, cell: SubplotSpec, title: str, rows: Rows, abscissa: str
) -> None:
    curves = {kind: own for kind in STYLES if (own := [r for r in rows if r["kind"] == kind])}
    found = [own[0] for own in curves.values() if own[0]["threshold_photons"] is not None]
    if found:
        upper, lower = _stacked(figure, cell, 0.3 + 0.7 * len(found))
        upper.tick_params(labelbottom=False)
    else:
        upper = lower = figure.add_subplot(cell)
    for kind, points in curves.items():
        _draw_failures(upper, points, abscissa, kind)
    if not all(row["codeword_errors"] for row in rows):
        upper.plot([], [], " ", color="0.3", marker="$↓$", label="no failure: upper limit")
    upper.axhline(FAILURE_RATE, color="0.6", linewidth=0.8, zorder=1)
    # The interval of a few failures spans decades; it may run off the axes, not stretch them.
    least = min(row["codeword_error_rate"] or row["codeword_interval_high"] for row in rows)
    upper.set(yscale="log", ylim=(min(least, FAILURE_RATE) / 3, 1.4))
    upper.set_ylabel("codeword error rate")
    upper.set_title(f"{title}, rate {rows[0]['code_rate']}", fontsize="medium")
    _scale_abscissa(lower, np.unique(_column(rows, abscissa)), abscissa)
    upper.grid(color="0.9", linewidth=0.6)
    upper.set_axisbelow(True)
    upper.yaxis.set_major_formatter("{x:g}")
    if found:
        _draw_thresholds(lower, found)


def _draw_failures(axes: Axes, rows: Rows, abscissa: str, kind: str) -> None:
    label, colour, dashes, marker = STYLES[kind]
    names = ("codeword_error_rate", "codeword_interval_low", "codeword_interval_high")
    x, rate, low, high = (_column(rows, name) for name in (abscissa, *names))
    seen = rate > 0
    # Markers are hollow, so that those of kinds which all fail, or never, show through each other.
    marks: dict[str, Any] = {"color": colour, "marker": marker or ".", "markersize": 6}
    marks["markerfacecolor"] = "none" if marker else colour
    gaps = np.zeros(0, int)
    if abscissa == "photons":
        gaps = 1 + np.flatnonzero((x[1:] > _WIDEST_JOINED * x[:-1]) & (rate[1:] != rate[:-1]))
    line = (np.insert(each, gaps, np.nan) for each in (x, np.where(seen, rate, np.nan)))
    axes.plot(*line, label=label, linestyle=dashes, linewidth=1.2, **marks)
    axes.vlines(x[seen], low[seen], high[seen], colors=colour, linewidth=0.8, zorder=1.5)
    if not seen.all():
        axes.plot(x[~seen], high[~seen], linestyle="", **marks)
        arrow: dict[str, Any] = {"marker": _ARROW, "markersize": 24, "markerfacecolor": "none"}
        axes.plot(x[~seen], high[~seen], " ", color="0.3", **arrow)


def _draw_thresholds(axes: Axes, rows: Rows) -> None:
    """Draw a bar for each kind. One whose interval is open runs to the edge."""
    left, right = axes.get_xlim()
    for place, row in enumerate(rows):
        _, colour, _, marker = STYLES[row["kind"]]
        photons, low, high = (row[f"threshold_{name}"] for name in ("photons", "low", "high"))
        axes.hlines(place, low or left, high or right, colors=colour, linewidth=1.2)
        face = "white" if marker else colour
        axes.plot(photons, place, color=colour, marker=marker or ".", markerfacecolor=face)
        if (saved := row["coded_light_saved_db"]) is None:
            continue
        ends = [row[f"coded_light_saved_{end}"] for end in ("low", "high")]
        interval = "open interval" if None in ends else "{:+.2f} to {:+.2f}".format(*ends)
        on_the_left = axes.transLimits.transform(axes.transScale.transform((photons, 0)))[0] < 0.5
        axes.annotate(
            f"{saved:+.2f} dB saved ({interval})".replace("-", "−"),
            (photons, place),
            (0, 5),
            textcoords="offset points",
            horizontalalignment="left" if on_the_left else "right",
            fontsize="small",
        )
    axes.set(xlim=(left, right), ylim=(len(rows) - 0.5, -0.9), yticks=[], ylabel="threshold")
    axes.grid(color="0.9", linewidth=0.6)
    axes.set_axisbelow(True)


def _scale_abscissa(axes: Axes, x: Any, abscissa: str) -> None:
    axes.set_xlabel(_AXIS_LABELS.get(abscissa, abscissa.rpartition(".")[2].replace("_", " ")))
    whole = bool((x == np.round(x)).all())
    # Points that crowd at the low end were spaced by ratio.
    if x[0] > 0 and x[-1] >= 16 * x[0] and np.median(x) < x[-1] / 3:
        axes.set_xscale("log", base=2 if whole else 10)
        if whole:
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_formatter(NullFormatter())
        elif x[-1] < 300 * x[0]:
            axes.xaxis.set_major_locator(
                LogLocator(subs=(1, 2, 5) if x[-1] < 60 * x[0] else (1, 3))
            )
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        # Few enough that labels of many digits do not touch.
        axes.xaxis.set_major_locator(
            MaxNLocator(5, integer=whole, steps=[1, 2, 5, 10], min_n_ticks=3)
        )
    if abscissa.endswith(_TIMES):
        axes.xaxis.set_major_formatter(EngFormatter("s"))


def _column(rows: Rows, name: str) -> Any:
    return np.array([row[name] for row in rows], dtype=float)
