"""The compiler for sliced slots: probability mass flows forward, steered by the value grid.

A node carries three masses: of each pulse still to come, of the held pulse, and of a pulse in this
slot. It plays the setting that is best for them, and edges whose best continuations cost almost
the same share a node. The table is near the optimum, not at it; its evaluation is exact.
"""

import math

import numpy as np

from ppmrx.policies.compiler.assembly import Layer, Strategy
from ppmrx.policies.compiler.slice_values import ValueGrid
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.menu import Menu
from ppmrx.support.jit import jit, shared
from ppmrx.support.typedefs import Floats, Integers, Progress

MENU_SIZES = (120, 640)
"""Displacements for the value grid, and for the table."""

# One merge may add this share of a window's part of the total error.
_MERGE_TOLERANCE = 1e-5
"""Branches share a node if that adds less than this part of a window's share of the error."""

_TO_COME, _HELD, _HERE = range(3)


def solve(
    light: WindowLight, coarse: Menu, menu: Menu, slices: int, order: int, progress: Progress
) -> Strategy:
    """Return a strategy that picks from `menu` in every window. The value grid uses `coarse`."""
    # The log likelihood ratio beyond which nothing changes the best setting much.
    grid = ValueGrid(coarse, 5 + 1.5 * light.photons * light.efficiency + math.log(order) / 2)

    # Only slot starts are kept; the forward pass computes each slot's windows again.
    slot_starts = [grid.symbol_end()]
    for slot in range(order):
        slot_starts.append(grid.slot_start(grid.slot(slot_starts[-1], slices)))
        progress(slot + 1, 2 * order)
    tolerance = _MERGE_TOLERANCE * slot_starts.pop()[0].min() / (order * slices)

    strategy = Strategy(menu)
    masses = np.array([[1.0, 0.0, 1.0]])
    values = grid.slot(slot_starts.pop(), slices)
    for slot in range(order):
        for window in range(1, slices + 1):
            choice = _best_settings(grid.c, grid.r, values[window], masses, menu.q0, menu.q1)
            flows = masses[:, None] * np.stack([menu.q0[choice]] * 2 + [menu.q1[choice]], axis=-1)
            take = np.zeros(flows.shape[:2], dtype=np.bool_)
            ahead = values[window]
            if window == slices:
                take = flows[..., _HERE] > flows[..., _HELD]
                flows[..., _HELD] = flows[..., _HELD:].max(axis=-1)
                flows[..., _HERE] = flows[..., _TO_COME]
                if slot_starts:
                    values = grid.slot(slot_starts.pop(), slices)
                    ahead = values[0]
            child, masses = _merge(grid.c, grid.r, ahead, flows.reshape(-1, 3), tolerance)
            strategy.add(Layer(choice, child.reshape(take.shape), take))
        progress(order + slot + 1, 2 * order)
    return strategy


@shared
def _interval(grid: Floats, value: float) -> int:
    """Return the start of the interval nearest to a value. `searchsorted` compiles slowly."""
    low, high = 0, len(grid) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if grid[middle] < value:
            low = middle
        else:
            high = middle
    return low


@shared
def _best_continuation(
    c: Floats, r: Floats, values: Floats, to_come: float, held: float, here: float
) -> tuple[float, int, int]:
    """Return the least error mass among the four neighbouring grid points, and that point."""
    scale = max(to_come, 1e-60 * max(held, here), 1e-300)
    low_c, low_r = _interval(c, here / scale), _interval(r, held / scale)
    best, best_c, best_r = math.inf, 0, 0
    for g in range(low_c, low_c + 2):
        for i in range(low_r, low_r + 2):
            cost = to_come * values[0, g, i] + held * values[1, g, i] + here * values[2, g, i]
            if cost < best:
                best, best_c, best_r = cost, g, i
    return best, best_c, best_r


@jit
def _best_settings(
    c: Floats, r: Floats, after: Floats, masses: Floats, q0: Floats, q1: Floats
) -> Integers:
    choice = np.zeros(len(masses), dtype=np.int32)
    for node in range(len(masses)):
        to_come, held, here = masses[node, 0], masses[node, 1], masses[node, 2]
        best = math.inf
        for u in range(len(q0)):
            cost = 0.0
            for z in range(q0.shape[1]):
                later, kept, lit = to_come * q0[u, z], held * q0[u, z], here * q1[u, z]
                cost += _best_continuation(c, r, after, later, kept, lit)[0]
            if cost < best:
                best, choice[node] = cost, u
    return choice


def _merge(
    c: Floats, r: Floats, ahead: Floats, flows: Floats, tolerance: float
) -> tuple[Integers, Floats]:
    """Return the node that each flow joins, and the nodes' masses. Heavy flows found nodes."""
    own_cost, continuation = np.empty(len(flows)), np.empty(flows.shape)
    _continuations(c, r, ahead, flows, own_cost, continuation)
    ranking = np.argsort(-own_cost, kind="stable")
    child, masses = np.empty(len(flows), np.int32), np.zeros(flows.shape)
    bearable, founded = own_cost + tolerance, np.empty(flows.shape)
    nodes = _join(flows, ranking, bearable, continuation, founded, child, masses)
    return child, masses[:nodes]


@jit
def _continuations(
    c: Floats, r: Floats, ahead: Floats, flows: Floats, cost: Floats, out: Floats
) -> None:
    for flow in range(len(flows)):
        to_come, held, here = flows[flow, 0], flows[flow, 1], flows[flow, 2]
        cost[flow], g, i = _best_continuation(c, r, ahead, to_come, held, here)
        for part in range(3):
            out[flow, part] = ahead[part, g, i]


@jit
def _join(
    flows: Floats,
    ranking: Integers,
    bearable: Floats,
    continuation: Floats,
    founded: Floats,
    child: Integers,
    masses: Floats,
) -> int:
    """Send each flow to the node of least cost, or found one if none is bearable; count them."""
    nodes = 0
    for flow in ranking:
        to_come, held, here = flows[flow, 0], flows[flow, 1], flows[flow, 2]
        best, target = bearable[flow], nodes
        for node in range(nodes):
            cost = to_come * founded[node, 0] + held * founded[node, 1] + here * founded[node, 2]
            if cost <= best:
                best, target = cost, node
        child[flow] = target
        for part in range(3):
            masses[target, part] += flows[flow, part]
            founded[nodes, part] = continuation[flow, part]
        if target == nodes:
            nodes += 1
    return nodes
