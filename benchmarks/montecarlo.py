"""The batch walker against the same table walked by vectorised NumPy, and on two cores."""

from collections import deque
from collections.abc import Iterator
from contextlib import closing
from functools import partial

import numpy as np

import ppmrx
from benchmarks.timing import best_seconds
from ppmrx.policies.table import Table
from ppmrx.sim.optics import Optics
from ppmrx.sim.sampling import Threads, sample

# Few enough symbols at once to stay in the cache, which is where NumPy is fastest.
_NUMPY_BATCH = 2**14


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
    """Yield the figures."""
    for order, symbols in ((16, 2**26), (256, 2**24)):
        policy = ppmrx.compile({"signal": {"order": order}})
        table = policy.table
        q0, q1 = Optics(policy.config).table_probabilities(table)
        few = 2**24 // order
        baseline = best_seconds(partial(numpy_errors, table, q0, q1, few)) / few
        one, two = (_seconds(table, q0, q1, symbols, cores) / symbols for cores in (1, 2))
        rate = numpy_errors(table, q0, q1, few) / few
        yield (
            f"M = {order}, NumPy",
            f"{order / baseline:.2e} slots/s, error {rate:.4f} of {policy.error_probability:.4f}",
        )
        yield "  ppmrx, one core", f"{order / one:.2e} slots/s, {baseline / one:.1f} times NumPy"
        yield "  ppmrx, two cores", f"{order / two:.2e} slots/s, {one / two:.2f} times one core"


def _seconds(table: Table, q0: np.ndarray, q1: np.ndarray, symbols: int, cores: int) -> float:
    with closing(Threads(cores)) as threads:
        threads.load(table, q0, q1)
        return best_seconds(lambda: deque(sample(threads, table.windows, (0,), symbols), 0))
