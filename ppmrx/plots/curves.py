"""The figure of a sweep: error rates or bits above, the gain over direct detection below."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator, NullFormatter

from ppmrx.errors import InputError
from ppmrx.plots.figures import house_style, new_figure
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


@house_style()
def draw_curves(rows: Rows, abscissa: str, measure: str) -> Figure:
    """Draw the `error` or the `bits`: a curve for each kind, and panels for the other axes."""
    if measure not in ("error", "bits"):
        raise InputError(f"the measure must be error or bits, got {quoted(measure)}")
    columns = [column for column in rows[0] if column in ("order", "photons") or "." in column]
    rows = [row for row in rows if row["error_probability"] is not None]
    others = [column for column in columns if column != abscissa]
    panels: dict[tuple[Any, ...], list[Mapping[str, Any]]] = {}
    for row in sorted(rows, key=lambda row: [row[column] for column in (*others, abscissa)]):
        panels.setdefault(tuple(row[column] for column in others), []).append(row)

    across = math.ceil(math.sqrt(len(panels))) if len(panels) > 3 else len(panels)
    down = math.ceil(len(panels) / across)
    figure = new_figure(1.5 + 4 * across, 0.7 + 4.4 * down)
    cells = figure.add_gridspec(down, across)
    for index, (values, panel) in enumerate(panels.items()):
        cell = cells[divmod(index, across)].subgridspec(2, 1, height_ratios=(5, 3))
        error_axes = figure.add_subplot(cell[0])
        gain_axes = figure.add_subplot(cell[1], sharex=error_axes)
        error_axes.set_title(", ".join(map(_describe, others, values)), fontsize="medium")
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
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=whole, steps=[1, 2, 5, 10]))
    if abscissa.endswith(_TIMES):
        axes.xaxis.set_major_formatter(EngFormatter("s"))


def _column(rows: Rows, name: str) -> Any:
    return np.array([row[name] for row in rows], dtype=float)
