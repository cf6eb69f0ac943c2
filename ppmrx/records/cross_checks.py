"""Holding a run's files against each other, so that rows which are lost or changed are noticed.

A run writes a block's steps before its symbols, and run.json after both. So in a live or a killed
run tracking.csv may be ahead of symbols.csv, and run.json may be behind, but never the reverse.
"""

import numpy as np

from ppmrx.errors import InputError
from ppmrx.records.batches import Batch
from ppmrx.records.folder import MANIFEST, MESSAGE, SYMBOLS, TRACKING, RunFolder
from ppmrx.records.steps import Steps
from ppmrx.tracking.steps import STATES


class BlockCheck:
    """Refuses a tracking.csv whose blocks do not hold each symbol once, under a lock.

    The prediction is an average over the blocks, so it would be wrong with any of them missing.

    Attributes:
        held: Symbols in the blocks so far, recorded or not.
    """

    def __init__(self, run: RunFolder) -> None:
        self._path, self._windows = run.path / TRACKING, run.policy.table.windows
        self._sampled = run.config.fpga is not None and not run.message
        self._needs_phase = run.config.receiver.kind != "direct"
        self._state = ""
        self.held = self._start = self._end = 0

    def add(self, steps: Steps) -> None:
        """Take the next steps."""
        columns = steps.columns
        no_phase, no_bias = np.isnan(columns["phase_residual"]), np.isnan(columns["bias_residual"])
        holds_phase = ~np.isnan(columns["phase_volts"]) & self._needs_phase
        stated = ~(no_phase & (holds_phase | no_bias))
        events, symbols = columns["event"], columns["symbol"]
        # A probe that follows another at the same symbol passes if that one does. Most steps do so.
        probes, due = events == "probe", np.ones(len(steps), bool)
        due[1:] = ~(probes[1:] & probes[:-1] & (symbols[1:] == symbols[:-1]))
        rows = (column[due].tolist() for column in (events, symbols, columns["windows"], stated))
        for event, symbol, windows, has_residual in zip(*rows, strict=True):
            if not self._state and event != "searching":
                raise self._damage("it does not begin with `searching`")
            if symbol != self._end:
                self._check_order(event, symbol)
            self._start = self._end = symbol
            if event == "hold":
                self._add_block(windows, has_residual)
            elif event == self._state == "locked":
                raise self._damage(f"it locks at symbol {symbol:,}, but was locked already")
            elif event in STATES:
                self._state = event

    def check_holds(self, symbols: int) -> None:
        """Refuse unless the blocks so far hold this many recorded symbols."""
        if symbols > self._end:
            raise InputError(
                f"{self._path} has no block for symbol {self._end:,}, though {SYMBOLS} goes on, "
                f"so the run cannot be predicted. Restore the whole file; or, if its end is lost "
                f"for good, keep a copy of the run and delete that symbol and all later ones"
            )

    def _check_order(self, event: str, symbol: int) -> None:
        """Refuse a step that is not at the end of the last block, unless it may be earlier."""
        if symbol > self._end:
            raise self._damage(f"no block holds symbols {self._end:,} to {symbol - 1:,}")
        # A resumed run searches from where it was stopped. A core records only part of a block.
        if event == "searching":
            earliest = self._start
        elif self._sampled:
            earliest = min(self._start + 1, self._end)
        else:
            earliest = self._end
        if symbol < earliest:
            raise self._damage(f"a `{event}` at symbol {symbol:,} is out of order")

    def _add_block(self, windows: int, has_residual: bool) -> None:
        symbols, rest = divmod(windows, self._windows)
        if self._state != "locked":
            raise self._bad_block("has no `locked` before it")
        if rest or not symbols:
            raise self._bad_block(f"has {windows:,} windows, which are not whole symbols")
        if not has_residual:
            raise self._bad_block("states no residual")
        self._end += symbols
        self.held += symbols

    def _bad_block(self, problem: str) -> InputError:
        return self._damage(f"the block at symbol {self._start:,} {problem}")

    def _damage(self, problem: str) -> InputError:
        return InputError(
            f"{self._path} has lost rows or was changed: {problem}; restore the original file"
        )


class SentCheck:
    """Holds the sent symbols against the message or the seed. It is not for those a core drew.

    Attributes:
        problem: The first disagreement, as a sentence; empty if there is none.
    """

    def __init__(self, run: RunFolder) -> None:
        self._run, self._source, self.problem = run, run.source(), ""
        self._origin = MESSAGE if run.message else f"the seed in {MANIFEST}"

    def add(self, batch: Batch) -> None:
        """Take the next symbols."""
        indices, message = range(batch.first, batch.first + len(batch.records)), self._run.message
        if message and indices.stop > len(message):
            raise InputError(
                f"{self._run.path / SYMBOLS} has more rows than the {len(message):,} symbols of "
                f"{MESSAGE}: rows were added, or the files are of different runs"
            )
        if self.problem:
            return
        sent, due = batch.records.sent, np.fromiter(self._source.at(indices), np.int64)
        if len(differing := np.flatnonzero(sent != due)):
            row = differing[0]
            self.problem = (
                f"{SYMBOLS} says that symbol {indices[row]:,} was sent in slot {sent[row]}, but "
                f"{self._origin} gives {due[row]}: rows were removed or changed, or the "
                "files are of different runs, so the error rate cannot be trusted"
            )


class TotalsCheck:
    """Holds a core's own totals against the rows that it had handed over when they were stored.

    Attributes:
        later: The `symbols` and `errors` in the rows beyond those, as after a kill.
    """

    def __init__(self, run: RunFolder) -> None:
        self._totals, self._noted = run.totals, run.rows.get(SYMBOLS)
        self._captured = run.totals["symbols"] - run.totals["dropped"]
        self._symbols = self._errors = 0
        self.later = {"symbols": 0, "errors": 0}

    def add(self, batch: Batch) -> None:
        """Take the next symbols."""
        counted, wrong = batch.symbols < self._captured, batch.sent != batch.decided
        self._symbols += int(np.count_nonzero(counted))
        self._errors += int(np.count_nonzero(wrong & counted))
        self.later["symbols"] += int(np.count_nonzero(~counted))
        self.later["errors"] += int(np.count_nonzero(wrong & ~counted))

    def problem(self, held: int | None) -> str:
        """Return a disagreement as a sentence, or nothing. `held` is that of `BlockCheck`."""
        symbols, errors = self._totals["symbols"], self._totals["errors"]
        rows = self._symbols + self.later["symbols"]
        stated = (
            f"{MANIFEST} says that the core decided {symbols:,} symbols with {errors:,} errors, "
            f"and recorded {self._captured:,} of them"
        )
        unrecorded = symbols - self._symbols
        if not self._errors <= errors <= self._errors + unrecorded:
            return f"{stated}, but in {SYMBOLS} those have {self._errors:,} errors"
        if self._noted is None and rows != self._captured:
            return (
                f"{stated}, but {SYMBOLS} has {rows:,}: the run was stopped, or a file was changed"
            )
        if self._noted is not None and self._noted > self._captured:
            return f"{stated}, but {SYMBOLS} had {self._noted:,} by then"
        if held is not None and held < symbols:
            return f"{stated}, but the blocks in {TRACKING} hold only {held:,}"
        return ""
