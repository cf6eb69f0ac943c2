"""A table with a hidden chain, after known symbols rather than equally likely ones.

A symbol hands the detector's state on to the next, by a linear map T(slot). So after the slots
c_1, ..., c_d, the last of them just sent, a symbol starts from

    start = steady T(c_1) ... T(c_d),

where `steady` is the state that the message's own mix of slots leaves, which stands for all that
came earlier. The d slots are the symbol's *context*.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ppmrx.policies.memory import evaluation
from ppmrx.policies.memory.edges import Edges
from ppmrx.policies.table import Table
from ppmrx.support.typedefs import Floats, Integers


class Contexts(NamedTuple):
    """What precedes the symbols of a message.

    Attributes:
        frequencies: Shape (order,): how often it has each slot.
        pool: Shape (order,): a number for each slot. A context does not tell apart slots that
            share one, and takes them by their frequencies.
        pools: Shape (contexts, d): those of each context that occurs, the latest last.
        earlier: Shape (order,): how often each slot is taken to have come before a context.
    """

    frequencies: Floats
    pool: Integers
    pools: Integers
    earlier: Floats


def starts_after(table: Table, edges: Edges, contexts: Contexts) -> Floats:
    """Return, for each context, the state that `evaluate` gives for equally likely symbols."""

    def weights(frequencies: Floats) -> Floats:
        return np.asarray(frequencies * table.order / frequencies.sum())

    @cache
    def start(pools: tuple[int, ...]) -> Floats:
        if not pools:
            return evaluation.steady_state(table, edges, weights(contexts.earlier))
        last = weights(contexts.frequencies * (contexts.pool == pools[-1]))
        return evaluation.state_after(table, edges, start(pools[:-1]), last)

    return np.array([start(tuple(pools)) for pools in contexts.pools.tolist()])


def errors_after(table: Table, edges: Edges, contexts: Contexts) -> Floats:
    """Return the probability of a wrong decision, shape (contexts, order)."""
    starts = starts_after(table, edges, contexts)
    return np.array([evaluation.errors_from(table, edges, start) for start in starts])


def click_chances_after(
    table: Table,
    edges: Edges,
    starts: Floats,
    context: Integers,
    sent: Integers,
    outcomes: Integers,
) -> Floats:
    """Return `click_chances`, with each symbol begun from the row `context` of `starts`."""
    chances = np.zeros(outcomes.shape)
    for row in np.unique(context).tolist():
        due = context == row
        chances[due] = evaluation.click_chances(table, edges, starts[row], sent[due], outcomes[due])
    return chances
