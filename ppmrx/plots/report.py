"""The figures of a run's report. Each takes counts, and draws a bounded number of points."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator
from scipy.special import ndtri
from scipy.stats import binom

from ppmrx.plots.figures import house_style, new_figure
from ppmrx.support.statistics import DEFAULT_CONFIDENCE, binomial_interval
from ppmrx.support.typedefs import Floats, Integers

_MAX_POINTS = 40
_MAX_LABELLED_ORDER = 16
_MAX_DEVIATION = 8
_MAX_TICKS = 16


@house_style()
def rate_figure(
    measured: Mapping[str, tuple[float, tuple[float, float]]],
    rates: Mapping[str, float],
    predicted_interval: tuple[float, float],
) -> Figure:
    """Draw measured rates, each with its interval, above calculated ones. One is `predicted`."""
    figure = _figure(0.9 + 0.35 * (len(measured) + len(rates)))
    axes = figure.subplots()
    for row, (rate, interval) in enumerate(measured.values()):
        reach = np.abs(np.array(interval)[:, None] - rate)
        axes.errorbar(rate, row, xerr=reach, fmt="o", color="C0", capsize=4, clip_on=False)
    if predicted_interval[0] < predicted_interval[1]:
        row = len(measured) + list(rates).index("predicted")
        axes.plot(predicted_interval, [row, row], "|-", color="0.25", markersize=8, clip_on=False)
        axes.axvspan(*predicted_interval, color="0.92", zorder=0)
    rows = range(len(measured) + len(rates))
    axes.plot(list(rates.values()), rows[len(measured) :], "D", color="0.25", clip_on=False)
    axes.axvline(rates["predicted"], color="0.25", linestyle="--", linewidth=1)
    axes.set_yticks(rows, [*measured, *rates])
    axes.set(xlabel="symbol error rate", xlim=(0, None), ylim=(len(rows) - 0.5, -0.5))
    return figure


@house_style()
def confusion_figure(wrong: Integers, right: Integers, width: int, order: int) -> Figure:
    """Draw errors by sent and decided slot. A cell is `width` slots wide."""
    figure = _figure(5.6)
    axes = figure.subplots()
    edge = len(wrong) * width - 0.5
    top = max(int(wrong.max()), 1)
    image = axes.imshow(
        np.ma.masked_equal(wrong, 0),
        cmap="Oranges",
        vmin=-top / 6,
        vmax=top,
        extent=(-0.5, edge, edge, -0.5),
        interpolation="none",
    )
    bar = figure.colorbar(image, label="errors", shrink=0.8, ticks=MaxNLocator(integer=True))
    bar.ax.set_ylim(0, top)
    axes.set(xlabel="decided", ylabel="sent", xlim=(-0.5, order - 0.5), ylim=(order - 0.5, -0.5))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(16 if order <= 16 else 8, integer=True))
    if order <= _MAX_LABELLED_ORDER:
        short = EngFormatter(places=0, sep="")
        for (sent, decided), count in np.ndenumerate(wrong + np.diag(right)):
            dark = sent != decided and count > 0.6 * top
            axes.text(
                decided,
                sent,
                str(count)
                if count < 10_000 or (order <= 8 and count < 10**7)
                else short(int(count)),
                color="white" if dark else "C0" if sent == decided else "black",
                fontsize=10 if order <= 8 else 7,
                ha="center",
                va="center",
            )
    return figure


@house_style()
def clicks_figure(settings: Floats, clicks: Integers, probability: Floats, label: str) -> Figure:
    """Draw observed against expected click rates, pooling neighbours if there are many settings.

    Args:
        settings: The value of each setting.
        clicks: Shape (2, settings, 2): windows by empty or pulsed, setting, and dark or click.
        probability: Shape (2, settings): of a click.
        label: What the settings are.
    """
    figure = _figure(5.4)
    rates, deviations = figure.subplots(2, sharex=True, height_ratios=[2.2, 1])
    windows = clicks.sum(axis=2)
    pools = _pools(settings, np.flatnonzero(windows.sum(axis=0)))
    for lit, name in enumerate(("empty", "pulsed")):
        columns = np.stack([windows[lit], clicks[lit, :, 1], windows[lit] * probability[lit]])
        pooled = np.array([columns[:, pool].sum(axis=1) for pool in pools])
        place = np.flatnonzero(pooled[:, 0])
        trials, seen, expected = pooled[place].T
        expected = (expected / trials).clip(0, 1)
        rate, reach = _rates(seen, trials)
        dots = {"color": f"C{lit}", "markersize": 3.5}
        rates.errorbar(
            place, rate, reach, fmt="o", linewidth=0.7, label=f"{name}, observed", **dots
        )
        rates.plot(place, expected, "k_" if lit else "k+", zorder=3, label=f"{name}, expected")
        # The mid-p value stays honest for a handful of clicks, where a Gaussian would not.
        below = binom.cdf(seen - 1, trials, expected) + binom.pmf(seen, trials, expected) / 2
        score = ndtri(below.clip(0, 1)).clip(-_MAX_DEVIATION, _MAX_DEVIATION)
        deviations.plot(place, score, "o", **dots)
    rates.set_yscale("symlog", linthresh=10.0 ** -np.ceil(np.log10(max(clicks.sum(), 1e3)) / 1.5))
    rates.set(ylabel="click rate", ylim=(0, 1.5))
    deviations.axhspan(-3, 3, color="0.92", zorder=0)
    # Settings crowd around the nulls, so they are spaced by rank and labelled by value.
    ticks = range(0, len(pools), -(-len(pools) // _MAX_TICKS))
    deviations.set_xticks(
        ticks, [f"{settings[pools[tick]].mean():.3g}" for tick in ticks], rotation=45
    )
    deviations.set(xlabel=f"{label}, in rising order", ylabel="standard deviations")
    return _with_legend(figure)


@house_style()
def history_figure(width: int, history: Integers, predicted: Floats | float) -> Figure:
    """Draw the error rate in stretches of `width` symbols, from rows of decided, errors, erased.

    The prediction is one for all, or one for each stretch.
    """
    figure = _figure(4)
    rates, erasures = figure.subplots(2, sharex=True, height_ratios=[3, 1])
    decided, errors, erased = history
    sizes = decided + erased
    middle, some = width * np.arange(len(sizes)) + sizes / 2, decided > 0
    rate, reach = _rates(errors[some], decided[some])
    rates.errorbar(
        middle[some], rate, reach, fmt="o", markersize=3, linewidth=0.7, label="measured"
    )
    line = {"color": "0.25", "linestyle": "--", "linewidth": 1, "label": "predicted"}
    if isinstance(predicted, np.ndarray):
        edges = np.append(0, sizes.cumsum())
        rates.stairs(np.where(some, predicted, np.nan), edges, baseline=None, **line)
    else:
        rates.axhline(predicted, **line)
    rates.set(ylabel="symbol error rate", ylim=(0, None))
    erasures.bar(middle, erased, 0.8 * sizes, color="C3")
    erasures.set(xlabel="symbol", ylabel="erased", ylim=(0, max(1, 1.1 * erased.max())))
    for axis in (erasures.xaxis, erasures.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True))
    return _with_legend(figure)


@house_style()
def lock_figure(history: Floats, losses: Sequence[int]) -> Figure:
    """Draw rows of count windows so far, unlocked ones, and the volts held for phase and bias."""
    windows, unlocked, phase, bias = history.T
    curves = {"phase shifter (V)": phase, "bias correction (mV)": 1e3 * bias}
    held = {label: volts for label, volts in curves.items() if np.isfinite(volts).any()}
    figure = _figure(2 + 1.6 * len(held))
    *upper, lowest = figure.subplots(len(held) + 1, sharex=True, squeeze=False)[:, 0]
    for axes, (label, volts) in zip(upper, held.items(), strict=True):
        axes.plot(windows, volts, ".", markersize=2.5 if len(windows) > 100 else 6)
        axes.set(ylabel=label)
    lowest.step(windows, unlocked, where="pre", color="C1")
    lowest.set(
        xlabel="count windows", ylabel="unlocked windows\nso far", ylim=(0, None), xlim=(0, None)
    )
    for axes in figure.axes:
        lines = [axes.axvline(loss, color="C3", linestyle="--", linewidth=1) for loss in losses]
    if losses:
        figure.legend(lines[:1], ["lock lost"], loc="outside upper center", frameon=False)
    figure.align_ylabels()
    return figure


@house_style()
def latency_figure(
    tops: Floats, histograms: Mapping[str, Integers], deadline: float | None
) -> Figure:
    """Draw the share of windows that took at least each time. `tops` ends each bin, in seconds."""
    figure = _figure(3.6)
    axes = figure.subplots()
    for name, counts in histograms.items():
        share = counts[::-1].cumsum()[::-1] / counts.sum()
        shown = (tops > 0) & (share > 0)
        colour = "black" if name == "total" else None
        axes.step(1e3 * tops[shown], share[shown], where="pre", color=colour, label=name)
    if deadline is not None:
        axes.axvline(1e3 * deadline, color="0.25", linestyle="--", linewidth=1, label="deadline")
    axes.set(xscale="log", yscale="log", xlabel="time (ms)", ylabel="share of windows as slow")
    return _with_legend(figure)


def _figure(height: float) -> Figure:
    return new_figure(8, height)


def _with_legend(figure: Figure) -> Figure:
    figure.legend(ncols=6, loc="outside upper center", frameon=False)
    return figure


def _pools(settings: Floats, used: Integers) -> list[Integers]:
    """Return the used settings in rising order, in pools that bridge no wide gap."""
    rising = used[np.argsort(settings[used])]
    values, share = settings[rising], np.arange(len(used)) * _MAX_POINTS // len(used)
    cuts = (np.diff(share) > 0) | (np.diff(values) > np.ptp(values) / 20)
    return np.split(rising, np.flatnonzero(cuts) + 1)


def _rates(hits: Integers, trials: Integers) -> tuple[Floats, Floats]:
    """Return rates, and how far their exact intervals reach below and above them."""
    pairs = zip(hits, trials, strict=True)
    ends = [binomial_interval(int(k), int(n), DEFAULT_CONFIDENCE) for k, n in pairs]
    rates = hits / trials
    return rates, np.abs(np.reshape(ends, (-1, 2)).T - rates)
