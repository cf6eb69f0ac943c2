"""Exact evaluation of any table under any outcome probabilities.

Only probabilities of going wrong are added up, never `1 - correct`, so a tiny error rate keeps
its digits. Here `q0` and `q1` have one row for each of the table's settings.
"""

import numpy as np

from ppmrx.errors import InputError
from ppmrx.policies.table import Table
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Flags, Floats, Integers


def symbol_errors(table: Table, q0: Floats, q1: Floats) -> Floats:
    """Return the probability of a wrong decision for each sent symbol."""
    _check_shapes(table, q0, q1)
    arrays = (table.slices, table.window_start, table.node_setting, table.next_node)
    unpulsed, _ = _push_forward(*arrays, q0, q1)
    lost = _pulse_lost(*arrays, table.take, q0, q1)
    window_sums = np.add.reduceat(unpulsed * lost, table.window_start[:-1])
    return window_sums[:: table.slices]


def node_usage(table: Table, q0: Floats, q1: Floats) -> Floats:
    """Return the probability that a symbol, drawn uniformly, passes through each node."""
    _check_shapes(table, q0, q1)
    unpulsed, pulsed = _push_forward(
        table.slices, table.window_start, table.node_setting, table.next_node, q0, q1
    )
    later_slots = table.order - 1 - table.node_window() // table.slices
    return (unpulsed * later_slots + pulsed) / table.order


def _check_shapes(table: Table, q0: Floats, q1: Floats) -> None:
    shape = (len(table.settings), table.outcomes)
    if not q0.shape == q1.shape == shape:
        raise InputError(f"q0 and q1 must have the shape {shape}, got {q0.shape} and {q1.shape}")


@jit
def _push_forward(
    slices: int, start: Integers, setting: Integers, next_node: Integers, q0: Floats, q1: Floats
) -> tuple[Floats, Floats]:
    """Return each node's mass with the pulse still to come, and summed over pulses so far."""
    nodes, outcomes = next_node.shape
    unpulsed, pulse_here, pulse_past = np.zeros(nodes), np.zeros(nodes), np.zeros(nodes)
    unpulsed[0] = pulse_here[0] = 1.0
    for window in range(len(start) - 2):
        slot_ends = (window + 1) % slices == 0
        for node in range(start[window], start[window + 1]):
            for z in range(outcomes):
                child, empty = next_node[node, z], q0[setting[node], z]
                lit = pulse_here[node] * q1[setting[node], z]
                unpulsed[child] += unpulsed[node] * empty
                pulse_past[child] += pulse_past[node] * empty + (lit if slot_ends else 0.0)
                pulse_here[child] += unpulsed[node] * empty if slot_ends else lit
    return unpulsed, pulse_here + pulse_past


@jit
def _pulse_lost(
    slices: int,
    start: Integers,
    setting: Integers,
    next_node: Integers,
    take: Flags,
    q0: Floats,
    q1: Floats,
) -> Floats:
    """Return, from each node, the probability of an error if its slot holds the pulse."""
    nodes, outcomes = next_node.shape
    # Node 0 also stands for the end of the symbol; it is written last, so it reads as zero.
    later_take, lost = np.zeros(nodes), np.zeros(nodes)
    for window in range(len(start) - 2, -1, -1):
        slot_ends = (window + 1) % slices == 0
        for node in range(start[window], start[window + 1]):
            for z in range(outcomes):
                child = next_node[node, z]
                if take[node, z]:
                    takes, loses = 1.0, later_take[child]
                else:
                    takes, loses = later_take[child], 1.0 if slot_ends else lost[child]
                later_take[node] += q0[setting[node], z] * takes
                lost[node] += q1[setting[node], z] * loses
    return lost
