"""The compiled loops of `evaluation`, over the matrices of `edges`.

Numba's time to compile them is most of a first use. So they allocate nothing and take no views: the
caller gives one array of zeroed vectors, and each loop says what its rows are for.
"""

import math
from typing import cast

import numpy as np

from ppmrx.policies.memory.vectors import fill, pull, push, rescale
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Flags, Floats, Integers

GATE, LINK, CHANCE = 0, 2, 6
"""An edge's matrices: GATE + lit, LINK + 2 lit + next lit, and CHANCE + lit, where lit is 1 in the
pulsed slot. CHANCE takes an open vector to the probability of each of the node's outcomes."""
# Rows of the vectors. They are NumPy's integers, since Numba would compile a function once more
# for each literal argument. A symbol starts from EMPTY or from LIT, by its first slot.
EMPTY, LIT, CLOSED, SPARE, OWN = cast(list[int], np.arange(5))
TO_COME, HERE, PAST = range(3)
"""Where the pulse is."""
_NONE = -1
_BECOMES = np.array(
    [
        [[TO_COME, _NONE], [_NONE, HERE], [PAST, _NONE]],  # Within a slot.
        [[TO_COME, HERE], [PAST, _NONE], [PAST, _NONE]],  # At its end.
        [[_NONE, _NONE], [EMPTY, LIT], [EMPTY, LIT]],  # At the symbol's end: rows.
    ]
)
"""What each kind of mass becomes, if the next window is empty and if it is pulsed."""


@jit
def push_forward(
    slices: int,
    first: Integers,
    next_node: Integers,
    runs: Integers,
    values: Floats,
    matrix: Integers,
    weights: Floats,
    vectors: Floats,
) -> None:
    """Carry the root's masses to every node. Row OWN + 3 node + kind is a node's mass of a kind.

    SPARE gets the mass at the symbol's end, and EMPTY and LIT get that at the next one's start.
    """
    windows = len(first) - 1
    for window in range(windows):
        place = 2 if window == windows - 1 else 1 if (window + 1) % slices == 0 else 0
        weight = weights[window // slices] if window % slices == 0 else 1.0
        for node in range(first[window], first[window + 1]):
            own = OWN + 3 * node
            for state in range(vectors.shape[1]):
                vectors[own + HERE, state] *= weight
            for z in range(next_node.shape[1]):
                child = 0 if place == 2 else OWN + 3 * next_node[node, z]
                for kind in range(HERE if place == 2 else TO_COME, 3):
                    lit = 1 if kind == HERE else 0
                    fill(vectors, CLOSED, 0.0)
                    push(runs, values, matrix[node, z, GATE + lit], vectors, own + kind, CLOSED)
                    for next_lit in range(2):
                        becomes = _BECOMES[place, kind, next_lit]
                        if becomes != _NONE:
                            link = matrix[node, z, LINK + 2 * lit + next_lit]
                            push(runs, values, link, vectors, CLOSED, child + becomes)
                    if place == 2:
                        for state in range(vectors.shape[1]):
                            vectors[SPARE, state] += vectors[CLOSED, state]


@jit
def pull_back(
    slices: int,
    first: Integers,
    next_node: Integers,
    runs: Integers,
    values: Floats,
    matrix: Integers,
    take: Flags,
    vectors: Floats,
) -> None:
    """Find each node's chances of an error, from each state.

    Row OWN + 2 node is the chance that an empty slot is taken from the node on. The next is the
    chance that a pulse in the node's slot is lost: its slot is not taken, or a later one is.
    """
    windows = len(first) - 1
    for window in range(windows - 1, -1, -1):
        slot_ends = (window + 1) % slices == 0
        for node in range(first[window], first[window + 1]):
            for z in range(next_node.shape[1]):
                for lit in range(2):
                    certain = slot_ends and not take[node, z] if lit else take[node, z]
                    fill(vectors, CLOSED, 1.0 if certain else 0.0)
                    if not certain and window < windows - 1:
                        next_lit = 0 if slot_ends else lit
                        link = matrix[node, z, LINK + 2 * lit + next_lit]
                        child = OWN + 2 * next_node[node, z] + next_lit
                        pull(runs, values, link, vectors, child, CLOSED)
                    gate = matrix[node, z, GATE + lit]
                    pull(runs, values, gate, vectors, CLOSED, OWN + 2 * node + lit)


@jit
def weigh_slots(
    slices: int,
    next_node: Integers,
    runs: Integers,
    values: Floats,
    matrix: Integers,
    outcomes: Integers,
    nodes: Integers,
    vectors: Floats,
    out: Floats,
) -> None:
    """Add ln P(outcomes | pulse in slot m) to `out`. `nodes` has room for one symbol's path.

    Forward, row OWN + m follows a pulse in slot m until the next slot opens. Backward,
    SPARE is the chance of all later outcomes if their slots are empty. The logarithms keep the
    scale of each.
    """
    windows = outcomes.shape[1]
    for row in range(len(outcomes)):
        for state in range(vectors.shape[1]):
            vectors[SPARE, state], vectors[OWN, state] = vectors[EMPTY, state], vectors[LIT, state]
        node, scale = 0, 0.0
        for window in range(windows):
            slot, z, nodes[window] = window // slices, outcomes[row, window], node
            slot_ends = (window + 1) % slices == 0
            for lit in range(2):
                own = OWN + slot if lit else SPARE
                fill(vectors, CLOSED, 0.0)
                push(runs, values, matrix[node, z, GATE + lit], vectors, own, CLOSED)
                chance = math.log(rescale(vectors, CLOSED))
                fill(vectors, own, 0.0)
                next_lit = 0 if slot_ends else lit
                link = matrix[node, z, LINK + 2 * lit + next_lit]
                push(runs, values, link, vectors, CLOSED, own)
                if lit:
                    out[row, slot] += chance
                    continue
                scale += chance
                if slot_ends and window < windows - 1:
                    out[row, slot + 1] = scale
                    fill(vectors, OWN + slot + 1, 0.0)
                    push(runs, values, matrix[node, z, LINK + 1], vectors, CLOSED, OWN + slot + 1)
            node = next_node[node, z]
        scale = 0.0
        fill(vectors, CLOSED, 1.0)
        for window in range(windows - 1, slices - 1, -1):
            node, z = nodes[window], outcomes[row, window]
            fill(vectors, SPARE, 0.0)
            pull(runs, values, matrix[node, z, GATE], vectors, CLOSED, SPARE)
            if window % slices == 0:
                slot, overlap = window // slices - 1, 0.0
                for state in range(vectors.shape[1]):
                    overlap += vectors[OWN + slot, state] * vectors[SPARE, state]
                out[row, slot] += scale + math.log(overlap)
            link = matrix[nodes[window - 1], outcomes[row, window - 1], LINK]
            fill(vectors, CLOSED, 0.0)
            pull(runs, values, link, vectors, SPARE, CLOSED)
            scale += math.log(rescale(vectors, CLOSED))


@jit
def follow(
    slices: int,
    next_node: Integers,
    runs: Integers,
    values: Floats,
    matrix: Integers,
    sent: Integers,
    outcomes: Integers,
    draws: Floats,
    hand_on: bool,
    vectors: Floats,
    clicks: Floats,
) -> None:
    """Follow the detector's state along each symbol, and add each window's chance of a click.

    Given `draws`, write the outcomes too. With `hand_on`, each symbol writes the next one's start.
    """
    windows = outcomes.shape[1]
    for row in range(len(sent)):
        node, lit = 0, 1 if sent[row] == 0 else 0
        opened = EMPTY + lit
        for window in range(windows):
            fill(vectors, SPARE, 0.0)
            push(runs, values, matrix[node, 0, CHANCE + lit], vectors, opened, SPARE)
            below = 0.0
            for z in range(1, next_node.shape[1]):
                clicks[row, window] += vectors[SPARE, z]
                below += vectors[SPARE, z - 1]
                if len(draws) and draws[row, window] >= below and vectors[SPARE, z] > 0:
                    outcomes[row, window] = z
            z = outcomes[row, window]
            fill(vectors, CLOSED, 0.0)
            push(runs, values, matrix[node, z, GATE + lit], vectors, opened, CLOSED)
            if rescale(vectors, CLOSED) == 0:
                vectors[CLOSED, 0] = 1.0  # The model calls this outcome impossible; start afresh.
            pulsed = 1 if sent[row] == (window + 1) // slices else 0
            for next_lit in range(2):
                if hand_on if window == windows - 1 else next_lit == pulsed:
                    opened = EMPTY + next_lit if window == windows - 1 else OWN
                    fill(vectors, opened, 0.0)
                    link = matrix[node, z, LINK + 2 * lit + next_lit]
                    push(runs, values, link, vectors, CLOSED, opened)
            node, lit = next_node[node, z], pulsed
