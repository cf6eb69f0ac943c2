"""Symbol records as arrays, with their outcomes replayed through the table."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ppmrx.controller.link import STAGES, SymbolRecord
from ppmrx.errors import InstrumentError
from ppmrx.policies.table import Table
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Flags, Floats, Integers

_BATCH_WINDOWS = 2**16


@dataclass(frozen=True, eq=False)
class Records:
    """Consecutive symbols, erased or not, as arrays. Rows are counted from the first of them.

    Attributes:
        sent: The slot that held the pulse.
        decided: The recorded decision; -1 if the symbol was erased.
        outcomes: Shape (symbols that were not erased, windows).
        time: Seconds since 1970, or NaN.
        faults: Why, by the row of each erased symbol.
        timed: The rows that have latencies.
        microseconds: Returns those, with the shape (timed, stages, windows).
    """

    sent: Integers
    decided: Integers
    outcomes: NDArray[np.uint8]
    time: Floats
    faults: dict[int, str]
    timed: Integers
    microseconds: Callable[[], Integers]

    @classmethod
    def of(cls, table: Table, records: Sequence[SymbolRecord]) -> "Records":
        """Gather what a link gave."""
        faults = {row: each.fault for row, each in enumerate(records) if each.decided is None}
        timed = {row: each.microseconds for row, each in enumerate(records) if each.microseconds}
        joined = b"".join([each.outcomes for each in records if each.decided is not None])
        outcomes, kept = np.frombuffer(joined, np.uint8), len(records) - len(faults)
        # The compiled loop checks no bounds.
        if len(outcomes) != kept * table.windows or (outcomes >= table.outcomes).any():
            raise InstrumentError("the receiver returned outcomes that its table does not have")
        shape = len(timed), len(STAGES), table.windows
        return cls(
            np.array([each.sent for each in records], np.int64),
            np.array([-1 if each.decided is None else each.decided for each in records], np.int64),
            outcomes.reshape(-1, table.windows),
            np.array([np.nan if each.time is None else each.time for each in records], np.float64),
            faults,
            np.array(list(timed), np.int64),
            lambda: np.array(list(timed.values()), np.int64).reshape(shape),
        )

    def __len__(self) -> int:
        return len(self.sent)


class Batch:
    """Consecutive symbols of a run. The arrays have a row for each one that was not erased.

    Attributes:
        first: The index of the first record in the run.
        records: All of them, erased or not.
        symbols: The index in the run of each row.
        sent: The slot that held the pulse.
        decided: The recorded decision.
        outcomes: Shape (rows, windows).
    """

    def __init__(self, table: Table, first: int, records: Records | Sequence[SymbolRecord]) -> None:
        if not isinstance(records, Records):
            records = Records.of(table, records)
        self._table, self.first, self.records = table, first, records
        kept = np.flatnonzero(records.decided >= 0)
        self.symbols, self.outcomes = first + kept, records.outcomes
        self.sent, self.decided = records.sent[kept], records.decided[kept]

    @property
    def faults(self) -> dict[int, str]:
        """Why, by the index in the run of each erased symbol."""
        return {self.first + row: fault for row, fault in self.records.faults.items()}

    @property
    def settings(self) -> Integers:
        """Shape (rows, windows): the row of `table.settings` that the table plays."""
        return self._played[0]

    @property
    def replayed(self) -> Integers:
        """The decision that the table takes from the recorded outcomes."""
        return self._played[1] // self._table.slices

    @cached_property
    def _played(self) -> tuple[Integers, Integers]:
        table = self._table
        played = np.empty(self.outcomes.shape, np.int64), np.zeros(len(self.outcomes), np.int64)
        _replay(table.node_setting, table.next_node, table.take, self.outcomes, *played)
        return played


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
    node_setting: Integers,
    next_node: Integers,
    take: Flags,
    outcomes: Integers,
    settings: Integers,
    last_take: Integers,
) -> None:
    """Write the setting in each window, and the last window whose take flag fired."""
    for row in range(len(outcomes)):
        node = 0
        for window, outcome in enumerate(outcomes[row]):
            settings[row, window] = node_setting[node]
            if take[node, outcome]:
                last_take[row] = window
            node = next_node[node, outcome]
