"""The batch walker against the same table walked by vectorised NumPy, and on two cores."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial

import numpy as np

import ppmrx
from benchmarks.timing import best_seconds
from ppmrx.policies.table import Table
from ppmrx.sim.montecarlo import BatchWalker
from ppmrx.sim.optics import Optics
from ppmrx.sim.sampling import Chunks, Threads, sample

# Few enough symbols at once to stay in the cache, which is where NumPy is fastest.
_NUMPY_BATCH = 2**14
_ROUNDS = 9


def numpy_errors(table: Table, q0: np.ndarray, q1: np.ndarray, symbols: int) -> int:
    """Walk an on/off table slot by slot, a batch of symbols at a time."""
    random = np.random.default_rng(0)
    click = np.column_stack([q0[:, 1], q1[:, 1]])[table.node_setting].ravel()
    first_edge, take = 2 * table.next_node.ravel().astype(np.intp), table.take.ravel()
    errors = 0
    for _ in range(symbols // _NUMPY_BATCH):
        sent = random.integers(table.order, size=_NUMPY_BATCH)
        edge, decided = np.zeros((2, _NUMPY_BATCH), dtype=np.intp)
        for slot in range(table.order):
            edge = edge + (random.random(_NUMPY_BATCH) < click[edge + (sent == slot)])
            decided[take[edge]] = slot
            edge = first_edge[edge]
        errors += np.count_nonzero(decided != sent)
    return errors


def run() -> Iterator[tuple[str, str]]:
    """Yield the figures: medians over rounds in which the three take turns."""
    for order in (16, 256):
        policy = ppmrx.compile({"signal": {"order": order}})
        table, few, many = policy.table, 2**26 // order, 2**31 // max(order // 4, 16)
        q0, q1 = Optics(policy.config).table_probabilities(table)
        with closing(Threads(1)) as one_core, closing(Threads(2)) as two_cores:
            walks = [(partial(numpy_errors, table, q0, q1, few), few)]
            for threads in (one_core, two_cores):
                threads.load(partial(BatchWalker, table, q0, q1))
                walks.append((partial(_errors, threads, table, many), many))
            rates = [walk() / symbols for walk, symbols in walks]
            speeds = np.array(
                [[order * n / best_seconds(walk, 1) for walk, n in walks] for _ in range(_ROUNDS)]
            )
        numpy, one, two = (
            f"{speed:.2e} slots/s, error {rate:.4f}"
            for speed, rate in zip(np.median(speeds, axis=0), rates, strict=True)
        )
        over_numpy, over_one = np.median(speeds[:, 1:] / speeds[:, :-1], axis=0)
        yield f"M = {order}, NumPy", numpy
        yield "  ppmrx, one core", f"{one}, {over_numpy:.1f} times NumPy"
        yield "  ppmrx, two cores", f"{two}, {over_one:.2f} times one core"


def _errors(threads: Threads, table: Table, symbols: int) -> int:
    return max(sample(threads, Chunks.of_symbols(table.windows), (0,), symbols)).errors
