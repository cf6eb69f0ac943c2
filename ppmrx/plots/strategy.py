"""A policy as a picture: its tree if that is small, or else its settings slot by slot."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ppmrx.plots.figures import house_style, new_figure
from ppmrx.policies.evaluation import node_usage
from ppmrx.policies.policy import Policy
from ppmrx.policies.policy_file import PolicySource, as_policy
from ppmrx.policies.table import OUTCOME_DIGITS
from ppmrx.support.typedefs import Floats

_MOST_LEAVES = 32
_RAREST_SHOWN = 1e-4
_BINS = (256, 90)
_SETTING_NAMES = {"projector": r"angle $\phi$ (rad)", "custom": "setting"}


@house_style()
def plot_policy(policy: PolicySource) -> Figure:
    """Return a matplotlib figure of the strategy."""
    policy = as_policy(policy)
    table, config = policy.table, policy.config
    name = _SETTING_NAMES.get(config.measurement, r"displacement $\beta$")
    leaves = table.outcomes**table.windows
    if leaves <= _MOST_LEAVES:
        size = (max(6.5, 1.6 * table.windows + 1.5), 2 + 0.27 * leaves)
        axes = new_figure(*size).add_subplot()
        _draw_tree(axes, policy)
        squeezing = " and squeezing $r$" if config.measurement == "squeezed" else ""
        axes.set_xlabel(f"boxes: {name}{squeezing}; edges: outcomes, wider if more likely")
    else:
        axes = new_figure(7.5, 4.5).add_subplot()
        _draw_usage(axes, policy)
        axes.set(xlabel="slot", ylabel=name)
    photons = "" if config.measurement == "custom" else f", $N$ = {config.signal.photons:g}"
    axes.set_title(
        f"{config.receiver.kind}, $M$ = {table.order}{photons}: "
        f"error probability {policy.error_probability:.4g}"
    )
    assert isinstance(axes.figure, Figure)
    return axes.figure


def _draw_tree(axes: Axes, policy: Policy) -> None:
    table = policy.table

    def draw(prefix: list[int], top: float, height: float, by_symbol: Floats) -> None:
        window, middle = len(prefix), top - height / 2
        found = policy.lookup(prefix)
        if found.decision is not None:
            axes.text(window + 0.03, middle, f"decide {found.decision}", va="center", size=9)
            return
        label = f"{found.setting:z.3f}"
        if found.squeezing:
            label += f"\n$r$ = {found.squeezing:.3f}"
        box = {"boxstyle": "round", "facecolor": "white", "edgecolor": "0.3"}
        axes.text(window, middle, label, ha="center", va="center", size=9, bbox=box)
        row = table.node_setting[table.walk(prefix)[0]]
        pulsed = np.arange(table.order) == window // table.slices
        share = height / table.outcomes
        for z in range(table.outcomes):
            after = by_symbol * np.where(pulsed, policy.q1[row, z], policy.q0[row, z])
            end = top - share * (z + 0.5)
            width = 0.4 + 6 * after.mean()
            axes.plot([window, window + 1], [middle, end], color="#0072B2", linewidth=width)
            place = (window + 0.6, middle + 0.6 * (end - middle))
            backing = {"facecolor": "white", "edgecolor": "white", "pad": 1}
            axes.text(*place, OUTCOME_DIGITS[z], ha="center", va="center", size=8, bbox=backing)
            draw([*prefix, z], top - share * z, share, after)

    draw([], 1.0, 1.0, np.ones(table.order))
    axes.set(xlim=(-0.4, table.windows + 0.6), ylim=(0, 1), yticks=[], frame_on=False)
    starts = range(0, table.windows, table.slices)
    axes.set_xticks(starts, [f"slot {slot}" for slot in range(table.order)])
    axes.tick_params(length=0)


def _draw_usage(axes: Axes, policy: Policy) -> None:
    table = policy.table
    usage = node_usage(table, policy.q0, policy.q1)
    window, value = table.node_window(), table.settings[table.node_setting, 0]
    windows_per_bin = -(-table.windows // _BINS[0])
    window_edges = np.append(np.arange(0, table.windows, windows_per_bin), table.windows)
    common = value[usage >= min(_RAREST_SHOWN / 10, usage.max())]
    margin = 0.04 * np.ptp(common) or 0.1
    value_edges = np.linspace(common.min() - margin, common.max() + margin, _BINS[1] + 1)
    weights, _, _ = np.histogram2d(window, value, [window_edges, value_edges], weights=usage)
    share = weights.T / np.diff(window_edges)
    mesh = axes.pcolormesh(
        window_edges / table.slices,
        value_edges,
        np.ma.masked_less(share, _RAREST_SHOWN),
        norm=LogNorm(_RAREST_SHOWN, 1),
        cmap="viridis_r",
        rasterized=True,
    )
    axes.figure.colorbar(mesh, ax=axes, label="share of symbols that use the setting")
