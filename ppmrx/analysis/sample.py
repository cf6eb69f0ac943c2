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
        self._kept: list[SymbolRecord] = []
        self._notes: Floats | None = None
        self._seen, self._stride = 0, 1

    def add(self, batch: Batch, notes: Floats | None = None) -> None:
        """Take the next symbols, and any numbers to keep with each, such as a lock's residuals."""
        decided = [record for record in batch.records if record.decided is not None]
        due = slice(-self._seen % self._stride, None, self._stride)
        self._kept += [
            SymbolRecord(each.sent, each.decided, each.outcomes) for each in decided[due]
        ]
        if notes is not None:
            earlier = [] if self._notes is None else [self._notes]
            self._notes = np.concatenate([*earlier, notes[due]])
        self._seen += len(decided)
        while len(self._kept) > self._most:
            self._kept, self._stride = self._kept[::2], 2 * self._stride
            if self._notes is not None:
                self._notes = self._notes[::2]

    def __iter__(self) -> Iterator[tuple[Batch, Floats | None]]:
        """Yield the kept symbols, as `add` takes them."""
        for batch in batches(self._table, self._kept):
            yield batch, None if self._notes is None else self._notes[batch.symbols]


def distinct_rows(rows: Integers) -> tuple[Integers, Integers]:
    """Return where each distinct row first occurs, and for every row which of those it is."""
    # As one value each, rows sort many times faster than with `axis=0`.
    whole = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}").ravel()
    _, first, inverse = np.unique(whole, return_index=True, return_inverse=True)
    return first, inverse
