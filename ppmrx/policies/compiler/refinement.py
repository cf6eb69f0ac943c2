"""The compiler for a detector whose memory carries from window to window.

One ratio is no longer the whole state, so a given table is improved in rounds. Each pushes the true
probability masses forward and sorts them into groups that are about to cost the most. Then it goes
backward, and gives each group its best setting, and for each outcome its best child and take flag.

A group has four masses, each a vector over the detector's state as the gate opens, and a node has
four costs to match: the error that follows from each state.

What the state at the symbol's end costs the next symbol is counted too.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ppmrx.policies.compiler.assembly import Layer
from ppmrx.policies.memory.chain import Chain
from ppmrx.support.typedefs import Floats, Integers

# The pulse is in a given later slot; in this slot; in the guess; in any earlier slot. An earlier
# pulse costs nothing more in this symbol, but the state that it leaves does in the next.
_LATER, _HERE, _HELD, _EARLIER = range(4)
_GROUPS = 40


class Costs(NamedTuple):
    """A strategy with its costs.

    Attributes:
        layers: One for each window.
        costs: For each window and then for the symbol's end: shape (nodes, 4, states).
    """

    layers: list[Layer]
    costs: list[Floats]


class Refiner:
    """Improves strategies over one menu's chain."""

    def __init__(self, chain: Chain, order: int, slices: int) -> None:
        self._order, self._slices = order, slices
        # By the light in this window and in the next: (settings, outcomes, states, states).
        self._moves = chain.gate[:, None] @ chain.blanking[None, :, :, None]
        self._last_moves = np.stack([chain.gate] * 2, axis=1)
        self._starts = chain.guard @ chain.blanking

    def appraise(self, layers: list[Layer]) -> Costs:
        """Return the costs of a strategy within its own symbol."""
        costs = [self._end(np.zeros(self._starts.shape[-1]))]
        for window in reversed(range(len(layers))):
            costs.append(self._costs(window, layers[window], costs[-1]))
        return Costs(layers, costs[::-1])

    def improve(self, parents: Sequence[Costs], between: Floats, rows: Integers) -> Costs:
        """Return the next round's strategy, from the groups of all parents and these settings.

        The symbols before and after are taken to be those of the first parent, and to leave the
        state `between`.
        """
        roots = np.zeros((self._starts.shape[1], 4, len(between)))
        roots[:, _LATER], roots[:, _HERE] = between @ self._starts
        each = [self._groups(parent, roots[parent.layers[0].choice]) for parent in parents]
        groups = [roots[rows], *(np.concatenate(same) for same in zip(*each, strict=True))]
        moves = (self._moves[:, :, rows], self._last_moves[:, :, rows])
        layers: list[Layer] = []
        costs = [self._end(self._next_symbol(parents[0]))]
        for window in reversed(range(len(groups))):
            best = self._best(window, groups[window], moves[not layers], costs[-1])
            layers.append(best._replace(choice=rows[best.choice]))
            costs.append(self._costs(window, layers[-1], costs[-1]))
        return Costs(layers[::-1], costs[::-1])

    def _next_symbol(self, strategy: Costs) -> Floats:
        """Return how much more than the best state each one between symbols costs the next."""
        root, setting = strategy.costs[0][0], strategy.layers[0].choice[0]
        cost = self._starts[0, setting] @ root[_LATER] + self._starts[1, setting] @ root[_HERE]
        return np.asarray((cost - cost.min()) / self._order)

    def _end(self, ending: Floats) -> Floats:
        return np.outer(np.arange(4) == _EARLIER, ending)[None]

    def _matrices(self, window: int) -> Floats:
        return self._last_moves if window == self._order * self._slices - 1 else self._moves

    def _flows(self, window: int, masses: Floats, moves: Floats) -> tuple[Floats, Floats | None]:
        """Return the masses after each outcome, as if the guess is kept; and this slot's pulse.

        The matrices' last axis may span outcomes and settings. Masses are (..., 4, states).
        """
        flows, here = masses @ moves[0, 0], masses[..., _HERE : _HERE + 1, :]
        if (window + 1) % self._slices:
            flows[..., _HERE, :] = (here @ moves[1, 1])[..., 0, :]
            return flows, None
        passed = (here @ moves[1, 0])[..., 0, :]
        flows[..., _HERE, :] = (masses[..., :1, :] @ moves[0, 1])[..., 0, :]
        flows[..., _EARLIER, :] += passed
        return flows, passed

    def _groups(self, strategy: Costs, masses: Floats) -> list[Floats]:
        """Return, for each window after the first, masses that are worth a choice of their own."""
        groups = []
        nodes: Integers = np.zeros(1, np.int64)
        for window, (choice, child, take) in enumerate(strategy.layers[:-1]):
            moves = self._matrices(window)[:, :, choice[nodes]]
            flows, passed = self._flows(window, masses[:, None], moves)
            if passed is not None:
                flows[..., _HELD, :] = np.where(take[nodes, :, None], passed, flows[..., _HELD, :])
            flows, targets = flows.reshape(-1, *masses.shape[1:]), child[nodes].ravel()
            costs = strategy.costs[window + 1][targets]
            stake = np.einsum("fks,fks->f", flows[:, :_EARLIER], costs[:, :_EARLIER])
            masses, nodes = _pool(flows, targets, stake)
            groups.append(masses)
        return groups

    def _best(self, window: int, masses: Floats, moves: Floats, ahead: Floats) -> Layer:
        """Return each group's best node. The root has one group for each setting."""
        settings, outcomes, states = moves.shape[2:5]
        if window:
            wide = np.moveaxis(moves, 4, 2).reshape(2, 2, states, -1)
            flows, passed = self._flows(window, masses, wide)
            flows = flows.reshape(len(masses), 4, -1, states).swapaxes(1, 2)
        else:
            flows, passed = self._flows(window, masses[:, None], moves)
        flows = flows.reshape(-1, 4 * states)
        cost = flows @ ahead.reshape(len(ahead), -1).T
        rows, child = np.arange(len(cost)), cost.argmin(axis=1)
        least, take = cost[rows, child], np.zeros(len(cost), np.bool_)
        if passed is not None:
            passed = passed.reshape(-1, states)
            held = flows[:, _HELD * states : _EARLIER * states].copy()
            flows[:, _HELD * states : _EARLIER * states] = passed
            cost = np.matmul(flows, ahead.reshape(len(ahead), -1).T, out=cost)
            other = cost.argmin(axis=1)
            kept, taken = least + passed.sum(axis=1), cost[rows, other] + held.sum(axis=1)
            take = (taken < kept) | (window < self._slices)
            child, least = np.where(take, other, child), np.where(take, taken, kept)
        shape = (-1, settings, outcomes)
        totals = least.reshape(shape).sum(axis=2)
        # Settings are in order of brightness, so among equals the dimmest is played.
        choice = (totals <= totals.min(axis=1, keepdims=True) * (1 + 1e-12)).argmax(axis=1)
        picked = (np.arange(len(choice)), choice)
        nodes = np.column_stack([choice, (2 * child + take).reshape(shape)[picked]])
        nodes = np.unique(nodes, axis=0).astype(np.int32)
        return Layer(nodes[:, 0], nodes[:, 1:] // 2, nodes[:, 1:] % 2 == 1)

    def _costs(self, window: int, layer: Layer, ahead: Floats) -> Floats:
        moves, after = (
            self._matrices(window)[:, :, layer.choice],
            ahead[layer.child],
        )

        def back(lit: int, lit_next: int, cost: Floats) -> Floats:
            return np.asarray((moves[lit, lit_next] @ cost[..., None]).sum(axis=1)[..., 0])

        later, here, held, earlier = np.moveaxis(after, 2, 0)
        if (window + 1) % self._slices:
            own = [back(0, 0, later), back(1, 1, here), back(0, 0, held)]
        else:
            take = layer.take[..., None]
            own = [
                back(0, 0, later) + back(0, 1, here),
                back(1, 0, np.where(take, held, 1.0) + earlier),
                back(0, 0, np.where(take, 1.0, held)),
            ]
        return np.stack([*own, back(0, 0, earlier)], axis=1)


def _pool(flows: Floats, targets: Integers, stake: Floats) -> tuple[Floats, Integers]:
    """Give the flows with most at stake a group each, and pool the rest by their node."""
    ranking = np.argsort(-stake, kind="stable")
    pooled = np.zeros(len(flows), np.bool_)
    pooled[ranking[_GROUPS // 2 :]] = True
    keys = np.where(pooled, targets, -1 - np.arange(len(flows)))
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    masses = np.zeros((len(first), *flows.shape[1:]))
    np.add.at(masses, group, flows)
    # What is left out is not lost: the backward pass sends it to the best of the other nodes.
    kept = np.argsort(-np.bincount(group, stake), kind="stable")[:_GROUPS]
    return masses[kept], targets[first[kept]]
