"""Alias tables that let a Monte Carlo walk cross many empty windows in one draw.

Under empty slots each node has a usual, most probable, outcome. A jump from a node draws the
first window at which the walk leaves that usual path, and the outcome there, from their exact
joint distribution. If nothing unusual happens within its reach, it lands at the end of that.

Every node has two rows of columns in one array: a step across one window of the pulsed slot, and
right after it the jump across empty windows. A row has a power of two of columns.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ppmrx.policies.table import Table
from ppmrx.support.jit import jit, shared
from ppmrx.support.typedefs import Flags, Floats, Integers

Words: TypeAlias = NDArray[np.uint64]

# A transition is one word. From the top: the window reached, the last slot taken on the way (0 if
# none), the last outcome, the first column of the jump row there, and 64 - log2 of its width.
# montecarlo.py's compiled code holds these as constants: edit it too, so that its cache renews.
WINDOW_SHIFT, TAKE_SHIFT, OUTCOME_SHIFT, ROW_SHIFT = 50, 38, 33, 6
# The words of a column: TRANSITION if the draw is below THRESHOLD, else ALIAS. USUAL is the
# transition after as many usual outcomes as the column's index.
THRESHOLD, ALIAS, TRANSITION, USUAL = range(4)

_COLUMN_BUDGET = 2**23
"""At 32 bytes each, the tables stay within 270 MB."""


class JumpTables(NamedTuple):
    """The alias tables of one policy table.

    Attributes:
        words: Four for each column.
        root: The transition at which a symbol starts.
        pulsed_bits: log2 of the width of a pulsed row.
    """

    words: Words
    root: np.uint64
    pulsed_bits: np.uint64


def build_jump_tables(table: Table, q0: Floats, q1: Floats) -> JumpTables:
    """Build the tables, with the longest jumps that fit the memory budget."""
    unusual, window = table.outcomes - 1, table.node_window()
    pulsed_bits = unusual.bit_length()
    for radix in (table.windows, 64, 32, 16, 8, 4, 2, 1):
        reach = _reach(table.windows, radix)
        bits = np.frexp(reach * unusual)[1].astype(np.int64)[window]
        widths = (1 << pulsed_bits) + (1 << bits)
        if widths.sum() <= _COLUMN_BUDGET:
            break
    row = np.cumsum(widths) - (1 << bits)
    address = row << ROW_SHIFT | 64 - bits
    words = np.zeros((widths.sum(), 4), dtype=np.uint64)
    arrays = (table.slices, window, table.node_setting, table.next_node, table.take, address)
    for q, windows, first, width in (
        (q0, reach, row, 1 << bits),
        (q1, np.ones_like(reach), row - (1 << pulsed_bits), np.full_like(row, 1 << pulsed_bits)),
    ):
        scratch = np.empty(width.max()), np.empty(width.max(), dtype=np.int64)
        chances = np.array(q, order="C"), usual_outcomes(q)
        _fill(*arrays, *chances, windows, first, width, words, *scratch)
    return JumpTables(words.reshape(-1), np.uint64(address[0]), np.uint64(pulsed_bits))


def usual_outcomes(q: Floats) -> Integers:
    """Return each setting's most probable outcome."""
    return np.asarray(np.argmax(q, axis=1))


def _reach(windows: int, radix: int) -> Integers:
    """Return how many windows a jump from each window spans, as in a skip list.

    From a multiple of radix^k it runs to the next multiple of radix^(k+1). So a few jumps reach
    the end from anywhere, and only the few nodes at round windows need wide rows.
    """
    window = np.arange(windows)
    span, level = np.full(windows, radix), radix
    while 1 < level < windows:
        span[window % level == 0] = level * radix
        level *= radix
    return np.asarray(np.minimum(span - window % span, windows - window))


@jit
def _fill(
    slices: int,
    node_window: Integers,
    setting: Integers,
    next_node: Integers,
    take: Flags,
    address: Integers,
    q: Floats,
    usual: Integers,
    reach: Integers,
    first_column: Integers,
    width: Integers,
    words: Words,
    weight: Floats,
    stack: Integers,
) -> None:
    """Write each node's row. Its weights are P(usual so far) * P(this unusual outcome).

    Column 0 is the path on which nothing unusual happens. `q` has the shape (settings, outcomes),
    `usual` (settings,), `reach` (windows,), and the other arrays a row for each node. `weight`
    and `stack` are scratch for the widest row: `max` alone would take half a second to compile.
    """
    for origin in range(len(setting)):
        row = words[first_column[origin] : first_column[origin] + width[origin]]
        weight[: len(row)] = 0.0
        row[0, USUAL] = np.int64(node_window[origin]) << WINDOW_SHIFT | address[origin]
        node, taken, survival, column = origin, 0, 1.0, 1
        for distance in range(1, reach[node_window[origin]] + 1):
            window, u = int(node_window[node]), setting[node]
            for z in range(q.shape[1]):
                slot = window // slices if take[node, z] else taken
                transition = (window + 1) << WINDOW_SHIFT | slot << TAKE_SHIFT | z << OUTCOME_SHIFT
                transition |= address[next_node[node, z]]
                if z == usual[u]:
                    row[0, TRANSITION] = row[distance, USUAL] = transition
                else:
                    row[column, TRANSITION], weight[column] = transition, survival * q[u, z]
                    column += 1
            survival *= q[u, usual[u]]
            taken = window // slices if take[node, usual[u]] else taken
            node = next_node[node, usual[u]]
        weight[0] = survival
        _pair_columns(weight[: len(row)], stack, row)


@shared
def _pair_columns(weight: Floats, stack: Integers, row: Words) -> None:
    """Vose's alias method. A rare transition keeps its own weight, to within 2^-64."""
    columns, total = len(weight), 0.0
    for column in range(columns):
        total += weight[column]
    light, heavy = 0, columns  # Two stacks in one array, growing towards each other.
    for column in range(columns):
        weight[column] *= columns / total
        row[column, ALIAS] = row[column, TRANSITION]
        if weight[column] < 1:
            stack[light] = column
            light += 1
        else:
            heavy -= 1
            stack[heavy] = column
    while light > 0 and heavy < columns:
        small, large = stack[light - 1], stack[heavy]
        row[small, THRESHOLD] = np.uint64(weight[small] * 2.0**64)
        row[small, ALIAS] = row[large, TRANSITION]
        weight[large] = max(weight[large] + weight[small] - 1, 0.0)
        if weight[large] < 1:
            stack[light - 1] = large
            heavy += 1
        else:
            light -= 1
