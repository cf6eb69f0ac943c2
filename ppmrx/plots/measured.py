"""The figure of an experiment: measured errors over the model above, the gain in dB below.

Each order gets one column of a journal's page.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtri

from ppmrx.plots.curves import STYLES
from ppmrx.plots.figures import house_style, new_figure
from ppmrx.policies.bounds import direct_error, helstrom_error
from ppmrx.policies.comparison import HANDICAP, gain_db
from ppmrx.support.text import shown_confidence
from ppmrx.support.typedefs import Floats

Point: TypeAlias = Mapping[str, Any]

PRINT_DPI = 600
_COLUMN_INCHES, _ROW_INCHES, _MOST_ACROSS = 3.4, 3.7, 2
_FONT, _SMALL_FONT, _LINE_INCHES = 8, 7, 0.14
_ONE_LIGHT = 0.05
"""Points whose photons are within this share make one knot of a curve."""
_DEEPEST = 1e-3
"""Of the lowest point. The limits may leave the axes there, so as not to flatten the data."""
_BAND_ALPHA = 0.25
_MARKERS = {"direct": "s", "projector": "h", "greedy": "X"}
_BASELINES: dict[str, dict[str, Any]] = {
    "direct, calculated": {"color": "black", "linestyle": (0, (1, 1.5)), "linewidth": 1.0},
    "standard quantum limit": {"color": "0.35", "linestyle": (0, (5, 2)), "linewidth": 0.9},
    "Helstrom bound": {"color": "0.6", "linewidth": 1.6},
}
_STAMPS = {"simulated": "SIMULATED", "emulated": "EMULATED", "unknown": "PERHAPS EMULATED"}


class _Style(NamedTuple):
    label: str
    colour: str
    marker: str


@house_style()
def draw_measured(points: Sequence[Point]) -> Figure:
    """Draw the points of `compare`."""
    orders = sorted({point["order"] for point in points})
    across = min(len(orders), _MOST_ACROSS)
    down = math.ceil(len(orders) / across)
    styles, legend = _styles(points), _legend(points)
    notes = _notes(points)
    legend_inches = _LINE_INCHES * (math.ceil(len(legend) / (2 * across)) + len(notes) + 1)
    figure = new_figure(_COLUMN_INCHES * across, _ROW_INCHES * down + legend_inches)
    cells = figure.add_gridspec(2 * down, across, height_ratios=(5, 2) * down)
    for index, order in enumerate(orders):
        row, column = divmod(index, across)
        upper = figure.add_subplot(cells[2 * row, column])
        lower = figure.add_subplot(cells[2 * row + 1, column], sharex=upper)
        _draw_order(upper, lower, [point for point in points if point["order"] == order], styles)
    figure.legend(
        legend.values(),
        legend,
        loc="outside upper center",
        ncols=2 * across,
        frameon=False,
        fontsize=_SMALL_FONT,
        columnspacing=1.2,
        labelspacing=0.3,
    )
    figure.supxlabel("\n".join(notes), fontsize=_SMALL_FONT, color="0.25")
    return figure


def _series(point: Point) -> tuple[str, int, str]:
    return point["kind"], point["slices"], point["source"]


def _styles(points: Sequence[Point]) -> dict[tuple[str, int, str], _Style]:
    """A kind has the colour that it has in a sweep. Its further series take other markers."""
    known = list(STYLES)
    series = sorted(set(map(_series, points)), key=lambda each: (known.index(each[0]), each))
    mixed = len({source for _, _, source in series}) > 1
    styles, spare = {}, "<>d"
    for index, (kind, slices, source) in enumerate(series):
        label, colour, _, marker = STYLES[kind]
        marker = _MARKERS.get(kind, marker)
        if index and series[index - 1][0] == kind:
            marker = spare[index % len(spare)]
        if slices > 1:
            label += f",\n{slices} slices"
        if mixed:
            label += f"\n({source})"
        styles[kind, slices, source] = _Style(label, colour, marker)
    return styles


def _legend(points: Sequence[Point]) -> dict[str, Artist]:
    legend: dict[str, Artist] = {
        label: Line2D([], [], color=colour, marker=marker, markersize=3.5, linestyle="none")
        for label, colour, marker in _styles(points).values()
    }
    legend["model"] = Patch(facecolor="0.3", alpha=_BAND_ALPHA, linewidth=0)
    return legend | {label: Line2D([], [], **style) for label, style in _BASELINES.items()}


def _notes(points: Sequence[Point]) -> list[str]:
    """Return what a reader needs, even if the figure is given no caption."""
    level = shown_confidence(points[0]["confidence"]).replace(" sigma", r"$\sigma$")
    stated = sorted(point["efficiency"] for point in points)
    efficiencies = " to ".join(dict.fromkeys(f"{each:.3g}" for each in (stated[0], stated[-1])))
    notes = [f"Bars and bands: {level}. $N$: counted, for efficiency {efficiencies}."]
    if any(point["photons_error"] is None for point in points):
        notes.append("Open markers above: $N$ is the config's.")
    if not all(point["errors"] for point in points):
        notes.append("Arrows: limits, where no error was seen.")
    gains = [point for point in points if point["kind"] != "direct"]
    if not gains or not all(point["direct_run"] for point in gains):
        notes.append("Open markers below: gain over calculated direct detection.")
    partners = {point["direct_run"] for point in gains}
    ratios = [point["predicted"] / point["direct"] for point in points if point["run"] in partners]
    if (worst := max(ratios, default=1.0)) > HANDICAP:
        notes.append(
            f"Direct runs are handicapped: gains read up to {gain_db(worst, 1):.1f} dB high."
        )
    return notes


def _draw_order(
    upper: Axes, lower: Axes, points: Sequence[Point], styles: Mapping[tuple[str, int, str], _Style]
) -> None:
    only_direct = all(point["kind"] == "direct" for point in points)
    for series, style in styles.items():
        own = [point for point in points if _series(point) == series]
        if own:
            _draw_errors(upper, own, style)
        if own and (only_direct or series[0] != "direct"):
            _draw_gains(lower, own, style)
    lower.axhline(0, color="black", linewidth=0.5, zorder=1)
    lower.margins(y=0.12)
    lower.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    _scale_photons(lower, _column(points, "photons"))
    _draw_baselines(upper, points)

    upper.set_ylabel("symbol error probability", fontsize=_FONT)
    lower.set_ylabel("gain over direct\ndetection (dB)", fontsize=_FONT)
    lower.set_xlabel("mean photons per pulse, $N$", fontsize=_FONT)
    for axes in (upper, lower):
        axes.tick_params(which="both", direction="in", top=True, right=True, labelsize=_FONT)
    upper.tick_params(which="both", labelbottom=False)
    upper.figure.align_ylabels([upper, lower])
    upper.set_title(f"$M$ = {points[0]['order']}", loc="left", fontsize=_FONT, pad=3)
    sources = {point["source"] for point in points}
    if stamps := [stamp for source, stamp in _STAMPS.items() if source in sources]:
        partly = "PARTLY " if "hardware" in sources else ""
        stamp = partly + ", ".join(stamps)
        upper.set_title(stamp, loc="right", fontsize=_FONT, pad=3, color="#B2182B", weight="bold")


def _draw_errors(axes: Axes, points: Sequence[Point], style: _Style) -> None:
    predicted = _with_interval(points, "predicted")
    # A band that reaches down to nothing has no logarithm.
    predicted = np.maximum(predicted, _DEEPEST * predicted[:, :1])
    x, curves = _through(_column(points, "photons"), np.log(predicted))
    _draw_model(axes, x, np.exp(curves), style)
    for point in points:
        low, high = point["interval"]
        rate, interval = point["error_rate"], (low, high)
        if not point["errors"]:
            rate, interval = None, (None, high)
        _draw_point(axes, point, rate, interval, style, filled=point["photons_error"] is not None)


def _draw_gains(axes: Axes, points: Sequence[Point], style: _Style) -> None:
    gains = _with_interval(points, "predicted_gain_db")
    _draw_model(axes, *_through(_column(points, "photons"), gains), style)
    for point in points:
        name = "measured_gain_db" if point["direct_run"] else "gain_db"
        if interval := point[f"{name}_interval"]:
            _draw_point(axes, point, point[name], interval, style, filled=bool(point["direct_run"]))


def _draw_model(axes: Axes, x: Floats, curves: Floats, style: _Style) -> None:
    middle, low, high = curves.T
    axes.fill_between(x, low, high, color=style.colour, alpha=_BAND_ALPHA, linewidth=0)
    axes.plot(x, middle, color=style.colour, linewidth=0.5, alpha=0.7)


def _draw_point(
    axes: Axes,
    point: Point,
    value: float | None,
    interval: tuple[Any, Any],
    style: _Style,
    *,
    filled: bool,
) -> None:
    """With no value, the one end of the interval is drawn as a limit."""
    (low, high), x, across, upright = interval, point["photons"], None, None
    if value is None:
        value, sense = (high, -1) if low is None else (low, 1)
        arrow = {"arrowstyle": "<|-", "color": style.colour, "linewidth": 0.7, "shrinkA": 0}
        axes.annotate(
            "", (x, value), (0, 11 * sense), textcoords="offset points", arrowprops=arrow, size=6
        )
    else:
        upright = [[value - low], [high - value]]
    if point["photons_error"] is not None:
        reach = ndtri((1 + point["confidence"]) / 2) * point["photons_error"]
        across = [[min(reach, x)], [reach]]
    axes.errorbar(
        x,
        value,
        upright,
        across,
        color=style.colour,
        marker=style.marker,
        markersize=3,
        markerfacecolor=style.colour if filled else "white",
        markeredgewidth=0.7,
        elinewidth=0.7,
        capsize=1.5,
        zorder=3,
    )


def _draw_baselines(axes: Axes, points: Sequence[Point]) -> None:
    """Draw them over the whole width, once the data have set the limits."""
    axes.set_yscale("log")
    floor = _DEEPEST * axes.get_ylim()[0]
    direct, standard, helstrom = _BASELINES.values()
    for efficiency in {point["efficiency"] for point in points}:
        alike = [point for point in points if point["efficiency"] == efficiency]
        x, curve = _through(_column(alike, "photons"), np.log(_column(alike, "direct"))[:, None])
        axes.plot(x, np.exp(curve), **direct)
    left, right = axes.set_xlim(axes.get_xlim())
    x, order = np.linspace(max(left, 0), right, 400), points[0]["order"]
    axes.plot(x, direct_error(order, x), zorder=1, **standard)
    axes.plot(x, helstrom_error(order, x), zorder=1, **helstrom)
    bottom, top = axes.get_ylim()
    bottom, top = axes.set_ylim(max(bottom, floor), min(1.5 * top, 1.0))
    if top < 30 * bottom:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(NullFormatter())


def _scale_photons(axes: Axes, photons: Floats) -> None:
    least, most = photons.min(), photons.max()
    # Points that crowd at the low end were spaced by ratio.
    if least > 0 and most >= 16 * least and np.median(photons) < most / 3:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        return
    left, right = axes.get_xlim()
    axes.set_xlim(min(left, 0.85 * least), max(right, least / 0.85))
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))


def _through(photons: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Return smooth curves through the columns of `values`, with no overshoot.

    Each run played a table of its own, so the model is known at the points alone. Runs at one
    light are averaged, and a single light gets a short level stretch.
    """
    knots: list[list[int]] = []
    for index in np.argsort(photons):
        if knots and photons[index] <= (1 + _ONE_LIGHT) * photons[knots[-1][0]]:
            knots[-1].append(index)
        else:
            knots.append([index])
    x = np.array([photons[knot].mean() for knot in knots])
    y = np.array([values[knot].mean(axis=0) for knot in knots])
    if len(knots) == 1:
        return x * (1 + _ONE_LIGHT / 2 * np.array([-1, 1])), y[[0, 0]]
    fine = np.union1d(np.linspace(x[0], x[-1], 400), x)
    return fine, PchipInterpolator(x, y)(fine)


def _column(points: Sequence[Point], name: str) -> Floats:
    return np.array([point[name] for point in points], dtype=float)


def _with_interval(points: Sequence[Point], name: str) -> Floats:
    return np.column_stack([_column(points, name), _column(points, f"{name}_interval")])
