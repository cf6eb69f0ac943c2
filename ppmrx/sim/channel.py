"""The simulated optics as a channel: given symbols go in, and every window's outcome comes out."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from ppmrx.policies.table import Table
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats, Integers

_WINDOWS_PER_BLOCK = 2**18


class Received(NamedTuple):
    """Some of the symbols that were sent.

    Attributes:
        places: Shape (symbols,): their indices among all.
        edges: Shape (symbols, windows): the node times the table's outcomes, plus the outcome.
    """

    places: Integers
    edges: Integers


class Channel(Protocol):
    """Plays one table on symbols that the caller chooses."""

    def send(self, stream: np.random.SeedSequence, sent: Integers) -> Iterator[Received]:
        """Yield every symbol once, in blocks of bounded size and in any order."""


class MemorylessChannel:
    """Draws each window on its own, from outcome probabilities of shape (settings, outcomes)."""

    def __init__(self, table: Table, q0: Floats, q1: Floats) -> None:
        self._table = table
        cumulative = np.stack([q0, q1]).cumsum(axis=2)
        self._cumulative = cumulative / cumulative[..., -1:]

    def send(self, stream: np.random.SeedSequence, sent: Integers) -> Iterator[Received]:
        """Yield every symbol once, in blocks of bounded size."""
        table, random = self._table, np.random.Generator(np.random.SFC64(stream))
        model = (table.slices, table.node_setting, table.next_node, self._cumulative)
        size = _WINDOWS_PER_BLOCK // table.windows
        for first in range(0, len(sent), size):
            places = np.arange(first, min(first + size, len(sent)))
            draws = random.random((len(places), table.windows))
            yield Received(places, _walk(*model, sent[places].astype(np.int64), draws))


@jit
def _walk(
    slices: int,
    node_setting: Integers,
    next_node: Integers,
    cumulative: Floats,
    sent: Integers,
    draws: Floats,
) -> Integers:
    """Return the edges that these uniform draws, one for each window, lead along."""
    edges = np.empty(draws.shape, np.int32)
    for symbol in range(len(sent)):
        node, pulse = 0, sent[symbol] * slices
        for window in range(draws.shape[1]):
            lit, outcome = int(pulse <= window < pulse + slices), 0
            while draws[symbol, window] >= cumulative[lit, node_setting[node], outcome]:
                outcome += 1
            edges[symbol, window] = node * next_node.shape[1] + outcome
            node = next_node[node, outcome]
    return edges
