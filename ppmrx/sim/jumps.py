"""Alias tables that let a Monte Carlo walk cross many empty windows in one draw.

Under empty slots each node has a usual, most probable, outcome. A jump from a node draws the
first window at which the walk leaves that usual path, and the outcome there, from their exact
joint distribution. It looks a fixed horizon ahead, and lands there if nothing unusual happens.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ppmrx.jit import jit
from ppmrx.policies.table import Table
from ppmrx.typedefs import Flags, Floats, Integers

Words: TypeAlias = NDArray[np.uint64]

# A landing is one word. From the top: the window reached, the last slot taken on the way (0 if
# none), the last outcome, and the node reached.
WINDOW_SHIFT, TAKE_SHIFT, OUTCOME_SHIFT = 48, 32, 27
# The words of a column: keep LANDING if the draw is below THRESHOLD, else go to ALIAS.
# USUAL is the landing after as many usual outcomes as the column's index.
THRESHOLD, LANDING, ALIAS, USUAL = range(4)

_COLUMN_BUDGET = 2**21


class JumpTables(NamedTuple):
    """Alias tables, each of shape (nodes, columns, 4) with a power of two of columns.

    Attributes:
        empty: Jumps across empty windows.
        pulsed: Steps across one window of the pulsed slot.
    """

    empty: Words
    pulsed: Words


def build_jump_tables(table: Table, q0: Floats, q1: Floats) -> JumpTables:
    """Build the tables, with the longest horizon that fits the memory budget."""
    unusual = table.outcomes - 1
    horizon = max(
        1, min(table.windows, (_floor_power(_COLUMN_BUDGET // table.nodes) - 1) // unusual)
    )
    arrays = (table.slices, table.window_start, table.node_setting, table.next_node, table.take)

    def build(q: Floats, reach: int) -> Words:
        columns = 1 << (reach * unusual).bit_length()
        words = np.zeros((table.nodes, columns, 4), dtype=np.uint64)
        _fill(*arrays, np.array(q, order="C"), usual_outcomes(q), reach, words)
        return words

    return JumpTables(build(q0, horizon), build(q1, 1))


def usual_outcomes(q: Floats) -> Integers:
    """Return each setting's most probable outcome."""
    return np.asarray(np.argmax(q, axis=1))


def _floor_power(number: int) -> int:
    return 1 << max(number.bit_length() - 1, 0)


@jit
def _fill(
    slices: int,
    start: Integers,
    setting: Integers,
    next_node: Integers,
    take: Flags,
    q: Floats,
    usual: Integers,
    horizon: int,
    words: Words,
) -> None:
    windows, columns = len(start) - 1, words.shape[1]
    weight, stack = np.empty(columns), np.empty(columns, dtype=np.int64)
    for first_window in range(windows):
        for origin in range(start[first_window], start[first_window + 1]):
            node, taken, survival, column = origin, 0, 1.0, 1
            weight[:] = 0.0
            for window in range(first_window, min(first_window + horizon, windows)):
                row = setting[node]
                for z in range(q.shape[1]):
                    slot = window // slices if take[node, z] else taken
                    landing = (window + 1) << WINDOW_SHIFT | slot << TAKE_SHIFT
                    landing |= z << OUTCOME_SHIFT | next_node[node, z]
                    if z == usual[row]:
                        words[origin, 0, LANDING] = landing
                        words[origin, window + 1 - first_window, USUAL] = landing
                    else:
                        words[origin, column, LANDING] = landing
                        weight[column] = survival * q[row, z]
                        column += 1
                survival *= q[row, usual[row]]
                taken = window // slices if take[node, usual[row]] else taken
                node = next_node[node, usual[row]]
            weight[0] = survival
            _pair_columns(weight, stack, words[origin])


@jit
def _pair_columns(weight: Floats, stack: Integers, words: Words) -> None:
    """Vose's alias method. A rare landing keeps its own weight, to within 2^-64."""
    columns = len(weight)
    weight *= columns / weight.sum()
    light, heavy = 0, columns  # Two stacks in one array, growing towards each other.
    for column in range(columns):
        words[column, ALIAS] = words[column, LANDING]
        if weight[column] < 1:
            stack[light] = column
            light += 1
        else:
            heavy -= 1
            stack[heavy] = column
    while light > 0 and heavy < columns:
        small, large = stack[light - 1], stack[heavy]
        words[small, THRESHOLD] = np.uint64(weight[small] * 2.0**64)
        words[small, ALIAS] = words[large, LANDING]
        weight[large] = max(weight[large] + weight[small] - 1, 0.0)
        if weight[large] < 1:
            stack[light - 1] = large
            heavy += 1
        else:
            light -= 1
