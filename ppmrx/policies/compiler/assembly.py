"""From a solver's nodes, window by window, to the smallest table that acts the same."""

from typing import NamedTuple

import numpy as np

from ppmrx.config import Config
from ppmrx.errors import InputError
from ppmrx.policies.menu import Menu
from ppmrx.policies.policy import Policy
from ppmrx.policies.table import MAX_EDGES, Table
from ppmrx.support.typedefs import Flags, Integers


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
    """Layers in the making, from the first window on."""

    def __init__(self, menu: Menu) -> None:
        self._menu = menu
        self._layers: list[Layer] = []
        self._edges = 0

    def add(self, layer: Layer) -> None:
        """Append the next window, refusing to outgrow the table's limit."""
        self._edges += layer.take.size
        if self._edges > MAX_EDGES:
            raise InputError(
                f"the table would have more than {MAX_EDGES:,} edges; lower signal.order, "
                "detector.resolution, receiver.slices, receiver.menu_size or modulator.dac_bits"
            )
        self._layers.append(layer)

    def to_policy(self, config: Config) -> Policy:
        """Return the policy, with equivalent nodes merged and only the settings in use."""
        layers = _merge_equivalent(self._layers, config.receiver.slices)
        start = np.cumsum([0, *(len(layer.choice) for layer in layers)])
        next_start = [*start[1:-1], 0]
        rows, node_setting = np.unique(
            np.concatenate([layer.choice for layer in layers]), return_inverse=True
        )
        used = self._menu.subset(rows)
        table = Table(
            order=config.signal.order,
            slices=config.receiver.slices,
            settings=used.settings,
            window_start=start,
            node_setting=node_setting,
            next_node=np.concatenate(
                [layer.child + first for layer, first in zip(layers, next_start, strict=True)]
            ),
            take=np.concatenate([layer.take for layer in layers]),
        )
        return Policy(config, table, used.q0, used.q1)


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
