"""Symbol records as arrays, with their outcomes replayed through the table."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from ppmrx.controller.link import SymbolRecord
from ppmrx.errors import InstrumentError
from ppmrx.policies.table import Table
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Flags, Integers

_BATCH_WINDOWS = 2**16


class Batch:
    """Consecutive symbols of a run. The arrays have a row for each one that was not erased.

    Attributes:
        first: The index of the first record in the run.
        records: All of them, erased or not.
        symbols: The index in the run of each row.
        sent: The slot that held the pulse.
        decided: The recorded decision.
        replayed: The decision that the table takes from the recorded outcomes.
        outcomes: Shape (rows, windows).
        settings: Shape (rows, windows): the row of `table.settings` that the table plays.
    """

    def __init__(self, table: Table, first: int, records: Sequence[SymbolRecord]) -> None:
        self.first, self.records = first, records
        kept = {i: record for i, record in enumerate(records, first) if record.decided is not None}
        self.symbols = np.array(list(kept), np.int64)
        self.sent = np.array([record.sent for record in kept.values()], np.int64)
        self.decided = np.array([record.decided for record in kept.values()], np.int64)
        outcomes = np.frombuffer(b"".join(record.outcomes for record in kept.values()), np.uint8)
        # The compiled loop checks no bounds.
        if len(outcomes) != len(kept) * table.windows or (outcomes >= table.outcomes).any():
            raise InstrumentError("the receiver returned outcomes that its table does not have")
        self.outcomes = outcomes.reshape(-1, table.windows)
        self.settings, last_take = _replay(
            table.node_setting, table.next_node, table.take, self.outcomes
        )
        self.replayed = last_take // table.slices


def batches(table: Table, records: Iterable[SymbolRecord]) -> Iterator[Batch]:
    """Cut a whole run into batches of a bounded size."""
    first, remaining = 0, iter(records)
    while some := list(islice(remaining, batch_size(table))):
        yield Batch(table, first, some)
        first += len(some)


def batch_size(table: Table) -> int:
    """Return how many symbols make a batch."""
    return _BATCH_WINDOWS // table.windows


@jit
def _replay(
    node_setting: Integers, next_node: Integers, take: Flags, outcomes: Integers
) -> tuple[Integers, Integers]:
    """Return the setting in each window, and the last window whose take flag fired."""
    settings, last_take = np.empty(outcomes.shape, np.int64), np.zeros(len(outcomes), np.int64)
    for row in range(len(outcomes)):
        node = 0
        for window, outcome in enumerate(outcomes[row]):
            settings[row, window] = node_setting[node]
            if take[node, outcome]:
                last_take[row] = window
            node = next_node[node, outcome]
    return settings, last_take
