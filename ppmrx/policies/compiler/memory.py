"""Compiling for a detector with memory: which tables to start from, and which to keep.

The rounds of `refinement` start from the memoryless table, from direct detection and from type I,
and end in a local optimum. The result is the best of that, of those three and of the other fixed
rules, each evaluated with the memory. The fixed rules stay those of a detector with none.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ppmrx.config import Config
from ppmrx.policies.compiler.assembly import Layer, Strategy, layers_of
from ppmrx.policies.compiler.refinement import Costs, Refiner
from ppmrx.policies.measurements.displacement import (
    displacement_chain,
    displacement_menu,
)
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.memory.chain import COARSE, Chain
from ppmrx.policies.memory.evaluation import evaluate
from ppmrx.policies.receiver import Receiver, played_on
from ppmrx.policies.table import Table
from ppmrx.support.cores import one_blas_thread
from ppmrx.support.typedefs import Floats, Integers, Progress

MENU_SIZES = (40, 128)
"""Displacements for the search, and for the last rounds."""

_SEED_ROUNDS, _SEARCH_ROUNDS, _LAST_ROUNDS = 2, 6, 3
_WORTHWHILE = 1e-3
# The coarse chain is good to far better than this, so a table that is worse by more is worse.
_CLOSE = 1.05


class _Candidate(NamedTuple):
    error: float
    strategy: Costs
    between: Floats
    table: Table


def solve(
    config: Config, coarse: Floats, fine: Floats, seeds: Sequence[Table], progress: Progress
) -> Table:
    """Return the best table that rounds of refinement reach from these.

    The rounds end in a local optimum. So each seed gets a few of its own, and one round then
    draws on the groups of all of them.
    """
    betas = np.union1d(coarse, fine)
    betas = betas[np.argsort(np.abs(betas), kind="stable")]
    search = _Search(config, betas)
    few, every = np.flatnonzero(np.isin(betas, coarse)), np.arange(len(betas))
    total = len(seeds) + 1 + _SEARCH_ROUNDS + _LAST_ROUNDS
    with one_blas_thread():
        found = []
        for seed in seeds:
            found.append(search.seeded(seed))
            for _ in range(_SEED_ROUNDS):
                found[-1] = search.round(found[-1:], few)
            progress(len(found), total)
        best, done = search.round(found, few), len(seeds) + 1
        stages = [(_SEARCH_ROUNDS, few)]
        if len(every) > len(few):
            stages.append((_LAST_ROUNDS, every))
        for rounds, rows in stages:
            for step in range(1, rounds + 1):
                before, best = best.error, search.round([best], rows)
                progress(done + step, total)
                if best.error >= before * (1 - _WORTHWHILE):
                    break
            done += rounds
    return best.table


def least_error(config: Config, tables: Sequence[Table]) -> Receiver:
    """Return the policy of whichever table errs least on the config's detector."""
    light = WindowLight.of(config)
    if light.carries_over:
        rough = [
            evaluate(table, displacement_chain(light, table.settings[:, 0], COARSE))[0].mean()
            for table in tables
        ]
        tables = [t for t, error in zip(tables, rough, strict=True) if error <= _CLOSE * min(rough)]
    policies = (played_on(config, table) for table in tables)
    return min(policies, key=lambda policy: policy.error_probability)


class _Search:
    def __init__(self, config: Config, betas: Floats) -> None:
        light = WindowLight.of(config)
        self._betas, self._shape = betas, (config.signal.order, config.receiver.slices)
        self._menu = displacement_menu(light, betas)
        self._chain = displacement_chain(light, betas, COARSE)
        self._refiner = Refiner(self._chain, *self._shape)

    def seeded(self, seed: Table) -> _Candidate:
        layers = layers_of(seed, self._rows(seed))
        return self._scored(self._refiner.appraise(layers), None)

    def round(self, parents: Sequence[_Candidate], rows: Integers) -> _Candidate:
        """Return the best of the parents and of one strategy made from all of them."""
        parents = sorted(parents, key=lambda parent: parent.error)
        between = parents[0].between
        child = self._refiner.improve([parent.strategy for parent in parents], between, rows)
        return min(parents[0], self._scored(child, between), key=lambda each: each.error)

    def _rows(self, table: Table) -> Integers:
        return np.asarray(np.abs(table.settings[:, :1] - self._betas).argmin(axis=1))

    def _scored(self, costs: Costs, guess: Floats | None) -> _Candidate:
        strategy = Strategy(self._menu)
        for layer in _reachable(costs.layers):
            strategy.add(layer)
        table, rows = strategy.to_table(*self._shape)
        gate, blanking, guard = self._chain
        chain = Chain(gate.take(rows, axis=1), blanking.take(rows, axis=1), guard[rows])
        errors, between = evaluate(table, chain, guess)
        return _Candidate(float(errors.mean()), costs, between, table)


def _reachable(layers: Sequence[Layer]) -> list[Layer]:
    kept = []
    nodes: Integers = np.zeros(1, np.int32)
    for choice, child, take in layers:
        following, position = np.unique(child[nodes], return_inverse=True)
        kept.append(Layer(choice[nodes], position.reshape(len(nodes), -1), take[nodes]))
        nodes = following
    return kept
