"""The matrices on a table's edges, in one form for both kinds of chain.

An edge is a node with one of its outcomes. Its *gate* matrix takes a vector from the opening of the
node's gate to the closing, and its *link* matrix from there to the next opening. The links of a
symbol's last window lead to the root, across the guard.

In a `TransitionChain` the light between gates changes the next counts. So its link plays the next
gate already, and an open vector is over that gate's outcome and the state after it. Its gate matrix
only picks out one outcome.
"""

from typing import NamedTuple

import numpy as np

from ppmrx.policies.memory.chain import Chain, TransitionChain
from ppmrx.policies.memory.loops import CHANCE, GATE, LINK
from ppmrx.policies.memory.vectors import packed
from ppmrx.policies.table import Table
from ppmrx.support.typedefs import Floats, Integers


class Edges(NamedTuple):
    """A chain as one table plays it.

    Attributes:
        runs: With `values`, all matrices, as `vectors.packed` gives them.
        values: See `runs`.
        matrix: Shape (nodes, outcomes, 8): the numbers of each edge's matrices; see `loops`.
        states: The length of an open vector.
        opening: Shape (2, states, states): from the end of a symbol to the first gate of the next,
            if that slot is empty and if it is pulsed. A `TransitionChain` has none.
    """

    runs: Integers
    values: Floats
    matrix: Integers
    states: int
    opening: Floats | None

    @property
    def nbytes(self) -> int:
        """The memory that it takes."""
        return sum(part.nbytes for part in self if isinstance(part, np.ndarray))


def edges_of(table: Table, chain: Chain | TransitionChain) -> Edges:
    """Return the matrices of each edge of a table."""
    if isinstance(chain, TransitionChain):
        return _of_transitions(table, chain)
    first, setting = table.node_setting[0], table.node_setting
    opening = chain.guard[first] @ chain.blanking[:, first]
    stacks = (chain.gate, chain.blanking, opening, chain.gate.sum(axis=-1).swapaxes(-1, -2))
    gate, blanking, across, chance = _numbers(stacks)
    by_setting = np.empty((*gate.shape[1:], 8), np.int32)
    by_setting[..., GATE:LINK] = gate.transpose(1, 2, 0)
    by_setting[..., LINK:CHANCE] = blanking.T[:, None, [0, 1, 0, 1]]
    by_setting[..., CHANCE:] = chance.T[:, None]
    matrix = by_setting[setting]
    matrix[table.window_start[-2] :, :, LINK:CHANCE] = across[[0, 1, 0, 1]]
    return Edges(*packed(stacks), matrix, chain.states, opening)


def _of_transitions(table: Table, chain: TransitionChain) -> Edges:
    outcomes, states = chain.matrices.shape[3:5]
    links = chain.matrices.swapaxes(3, 4).reshape(4, -1, states, outcomes * states)
    picks = np.eye(outcomes * states).reshape(outcomes, states, -1).swapaxes(1, 2)
    stacks = (picks, links, picks.sum(axis=-1).T)
    gate, link, chance = _numbers(stacks)
    matrix = np.empty((table.nodes, outcomes, 8), np.int32)
    matrix[..., GATE:LINK] = gate[:, None]
    matrix[..., LINK:CHANCE] = link.T[chain.transition]
    matrix[..., CHANCE:] = chance
    return Edges(*packed(stacks), matrix, outcomes * states, None)


def _numbers(stacks: tuple[Floats, ...]) -> list[Integers]:
    """Return the number that `packed` gives to each matrix, in the shapes of the stacks."""
    numbers: list[Integers] = []
    first = 0
    for stack in stacks:
        each = stack[..., 0, 0]
        numbers.append(first + np.arange(each.size).reshape(each.shape))
        first += each.size
    return numbers
