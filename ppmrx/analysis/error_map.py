"""Where and when a run's errors fell, in memory that grows with neither order nor length."""

import numpy as np

from ppmrx.records.batches import Batch
from ppmrx.support.typedefs import Floats

_MAX_CELLS = 64
_MAX_STRETCHES = 32
_MAX_LISTED = 20


class ErrorMap:
    """Counts errors by slot and by time, and keeps the first few faults.

    Attributes:
        cell: Slots in a row or column of `wrong`.
        wrong: Errors by sent and by decided cell.
        right: Correct decisions by cell.
        stretch: Symbols in a column of `history`.
        history: Rows of decided symbols, errors and erasures.
        expected: The errors that were due in each of its columns.
        erasures: The first few: symbol and cause.
        disagreements: The first few: symbol, recorded decision and replayed decision.
        times: Of the first and of the last symbol, in seconds since 1970, if they have any.
    """

    def __init__(self, order: int) -> None:
        self.cell = -(-order // _MAX_CELLS)
        cells = -(-order // self.cell)
        self.wrong, self.right = np.zeros((cells, cells), np.int64), np.zeros(cells, np.int64)
        self.stretch = 1
        self.history = np.zeros((3, _MAX_STRETCHES), np.int64)
        self.expected = np.zeros(_MAX_STRETCHES)
        self.erasures: list[tuple[int, str]] = []
        self.disagreements: list[list[int]] = []
        self.times: list[float] = []

    def add(self, batch: Batch, chances: Floats | float = 0.0) -> None:
        """Take the next symbols, and the error probability of each that was decided."""
        wrong = batch.decided != batch.sent
        sent, decided = batch.sent // self.cell, batch.decided // self.cell
        np.add.at(self.wrong, (sent[wrong], decided[wrong]), 1)
        np.add.at(self.right, sent[~wrong], 1)

        erasures = batch.faults
        while batch.first + len(batch.records) > self.stretch * _MAX_STRETCHES:
            pairs = self.history[:, ::2] + self.history[:, 1::2]
            self.history, self.stretch = np.hstack([pairs, 0 * pairs]), 2 * self.stretch
            sums = self.expected[::2] + self.expected[1::2]
            self.expected = np.hstack([sums, 0 * sums])
        np.add.at(self.expected, batch.symbols // self.stretch, chances)
        kinds = (batch.symbols, batch.symbols[wrong], np.array(list(erasures), np.int64))
        for counts, symbols in zip(self.history, kinds, strict=True):
            np.add.at(counts, symbols // self.stretch, 1)

        self.erasures = [*self.erasures, *erasures.items()][:_MAX_LISTED]
        rows = np.column_stack([batch.symbols, batch.decided, batch.replayed])
        differing = rows[batch.decided != batch.replayed].tolist()
        self.disagreements = [*self.disagreements, *differing][:_MAX_LISTED]
        known = batch.records.time[~np.isnan(batch.records.time)]
        times = self.times + known[:1].tolist() + known[-1:].tolist()
        self.times = times[:1] + times[-1:]
