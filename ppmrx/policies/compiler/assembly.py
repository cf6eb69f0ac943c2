"""From a solver's nodes, window by window, to the smallest table that acts the same.

Only reachable nodes are kept, and nodes that act alike are merged. Where a window's counts change
nothing, the table plays the dimmest setting.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ppmrx.config import Config
from ppmrx.errors import InputError
from ppmrx.policies.menu import Menu
from ppmrx.policies.receiver import Receiver
from ppmrx.policies.table import MAX_EDGES, Table
from ppmrx.support.typedefs import Flags, Integers, Progress


class Layer(NamedTuple):
    """The nodes of one count window.

    Attributes:
        choice: Shape (nodes,): the menu row of each node.
        child: Shape (nodes, outcomes): the position of the next node in the next layer.
        take: Shape (nodes, outcomes): whether this slot becomes the guess.
    """

    choice: Integers
    child: Integers
    take: Flags


class Strategy:
    """Layers in the making, from the first window on.

    Attributes:
        edges: In the layers so far, before equivalent nodes are merged.
    """

    def __init__(self, menu: Menu) -> None:
        self._menu = menu
        self._layers: list[Layer] = []
        self.edges = 0

    def add(self, layer: Layer) -> None:
        """Append the next window, refusing to outgrow the table's limit."""
        self.edges += layer.take.size
        check_edges(self.edges)
        self._layers.append(layer)

    def to_receiver(self, config: Config) -> Receiver:
        """Return the receiver, with equivalent nodes merged and only the settings in use."""
        table, rows = self.to_table(config.signal.order, config.receiver.slices)
        used = self._menu.subset(rows)
        return Receiver(config, table, used.q0, used.q1)

    def to_table(self, order: int, slices: int) -> tuple[Table, Integers]:
        """Return that receiver's table, and the menu row of each of its settings."""
        layers = _merge_equivalent(self._layers, slices)
        start = np.cumsum([0, *(len(layer.choice) for layer in layers)])
        next_start = [*start[1:-1], 0]
        rows, node_setting = np.unique(
            np.concatenate([layer.choice for layer in layers]), return_inverse=True
        )
        table = Table(
            order=order,
            slices=slices,
            settings=self._menu.settings[rows],
            window_start=start,
            node_setting=node_setting,
            next_node=np.concatenate(
                [layer.child + first for layer, first in zip(layers, next_start, strict=True)]
            ),
            take=np.concatenate([layer.take for layer in layers]),
        )
        return table, rows


def solve_if_it_fits(
    solve: Callable[[int, Progress], Strategy], order: int, worst_edges: int, progress: Progress
) -> Strategy:
    """Solve for this order, unless smaller ones show at once that the table will be too large.

    A window's nodes hardly change in number with the order, so the edges grow in proportion.
    """
    # Each trial's order, and the margin that its projection is allowed.
    for trial, margin in ((4, 3.0), (16, 1.8), (64, 1.4), (256, 1.12)):
        if worst_edges <= MAX_EDGES or trial > order / 8:
            break
        projected = solve(trial, lambda done, total: None).edges * order / trial
        check_edges(projected / margin)
        if projected < MAX_EDGES / (3 if trial > 4 else 100):
            break
    return solve(order, progress)


def check_edges(edges: float) -> None:
    """Refuse a table that has, or is going to have, this many edges."""
    if edges > MAX_EDGES:
        raise InputError(
            f"the table would have more than {MAX_EDGES:,} edges; lower signal.order, "
            "detector.resolution, receiver.slices, receiver.menu_size or modulator.dac_bits"
        )


def layers_of(table: Table, rows: Integers) -> list[Layer]:
    """Take a table apart, given the menu row of each of its settings."""
    start = table.window_start
    return [
        Layer(
            rows[table.node_setting[first:end]],
            table.next_node[first:end] - end % table.nodes,
            table.take[first:end],
        )
        for first, end in pairwise(start)
    ]


def _merge_equivalent(layers: list[Layer], slices: int) -> list[Layer]:
    merged = []
    position: Integers = np.zeros(layers[-1].child.max() + 1, dtype=np.int32)
    for window in reversed(range(len(layers))):
        choice, child, take = layers[window]
        child = position[child]
        if window == slices - 1:
            take = np.ones_like(take)  # There is no earlier guess to keep.
        rows = np.column_stack([choice, 2 * child + take]).astype(">i4", order="C")
        behaviour = rows.view(f"V{rows.strides[0]}").ravel()
        _, first, inverse = np.unique(behaviour, return_index=True, return_inverse=True)
        position = inverse.astype(np.int32)
        merged.append(Layer(choice[first], child[first], take[first]))
    return merged[::-1]
