"""An even sample of a run's symbols, in memory that does not grow with the run."""

from collections.abc import Iterator

import numpy as np

from ppmrx.controller.link import SymbolRecord
from ppmrx.policies.table import Table
from ppmrx.records.batches import Batch, batches
from ppmrx.support.typedefs import Floats, Integers


class EvenSample:
    """Keeps every k-th decided symbol, with k the least power of 2 that leaves at most `most`."""

    def __init__(self, table: Table, most: int) -> None:
        self._table, self._most = table, most
        self._slots: Integers = np.zeros((0, 2), np.int64)  # Sent and decided.
        self._outcomes = np.zeros((0, table.windows), np.uint8)
        self._notes: Floats | None = None
        self._seen, self._stride = 0, 1

    def add(self, batch: Batch, notes: Floats | None = None) -> None:
        """Take the next symbols, and any numbers to keep with each, such as a lock's residuals."""
        due = slice(-self._seen % self._stride, None, self._stride)
        slots = np.column_stack([batch.sent[due], batch.decided[due]])
        self._slots = np.concatenate([self._slots, slots])
        self._outcomes = np.concatenate([self._outcomes, batch.outcomes[due]])
        if notes is not None:
            earlier = [] if self._notes is None else [self._notes]
            self._notes = np.concatenate([*earlier, notes[due]])
        self._seen += len(batch.symbols)
        while len(self._slots) > self._most:
            self._slots, self._outcomes = self._slots[::2], self._outcomes[::2]
            self._stride *= 2
            if self._notes is not None:
                self._notes = self._notes[::2]

    def __iter__(self) -> Iterator[tuple[Batch, Floats | None]]:
        """Yield the kept symbols, as `add` takes them."""
        kept = map(SymbolRecord, *self._slots.T.tolist(), map(bytes, self._outcomes))
        for batch in batches(self._table, kept):
            yield batch, None if self._notes is None else self._notes[batch.symbols]


def distinct_rows(rows: Integers) -> tuple[Integers, Integers]:
    """Return where each distinct row first occurs, and for every row which of those it is."""
    # As one value each, rows sort many times faster than with `axis=0`.
    whole = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}").ravel()
    _, first, inverse = np.unique(whole, return_index=True, return_inverse=True)
    return first, inverse
