"""Holding a run's files against each other, so that rows which are lost or changed are noticed.

A run writes a block's steps before its symbols, and run.json after both. So in a live or a killed
run tracking.csv may be ahead of symbols.csv, and run.json may be behind, but never the reverse.
"""

import numpy as np

from ppmrx.errors import InputError
from ppmrx.records.batches import Batch
from ppmrx.records.folder import MANIFEST, MESSAGE, SYMBOLS, TRACKING, RunFolder
from ppmrx.tracking.steps import STATES, TrackingStep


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

    def add(self, step: TrackingStep) -> None:
        """Take the next step."""
        if not self._state and step.event != "searching":
            raise self._damage("it does not begin with `searching`")
        if step.symbol > self._end:
            raise self._damage(f"no block holds symbols {self._end:,} to {step.symbol - 1:,}")
        # A resumed run searches from where it was stopped. A core records only part of a block.
        if step.event == "searching":
            earliest = self._start
        elif self._sampled:
            earliest = min(self._start + 1, self._end)
        else:
            earliest = self._end
        if step.symbol < earliest:
            raise self._damage(f"a `{step.event}` at symbol {step.symbol:,} is out of order")
        self._start = self._end = step.symbol
        if step.event == "hold":
            self._add_block(step)
        elif step.event == self._state == "locked":
            raise self._damage(f"it locks at symbol {step.symbol:,}, but was locked already")
        elif step.event in STATES:
            self._state = step.event

    def check_holds(self, symbols: int) -> None:
        """Refuse unless the blocks so far hold this many recorded symbols."""
        if symbols > self._end:
            raise InputError(
                f"{self._path} has no block for symbol {self._end:,}, though {SYMBOLS} goes on, "
                f"so the run cannot be predicted. Restore the whole file; or, if its end is lost "
                f"for good, keep a copy of the run and delete that symbol and all later ones"
            )

    def _add_block(self, step: TrackingStep) -> None:
        symbols, rest = divmod(step.windows, self._windows)
        block = f"the block at symbol {step.symbol:,}"
        if self._state != "locked":
            raise self._damage(f"{block} has no `locked` before it")
        if rest or not symbols:
            raise self._damage(f"{block} has {step.windows:,} windows, which are not whole symbols")
        holds_phase = step.phase_volts is not None and self._needs_phase
        if step.phase_residual is None and (holds_phase or step.bias_residual is None):
            raise self._damage(f"{block} states no residual")
        self._end += symbols
        self.held += symbols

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
        for index, record, due in zip(
            indices, batch.records, self._source.at(indices), strict=True
        ):
            if record.sent != due:
                self.problem = (
                    f"{SYMBOLS} says that symbol {index:,} was sent in slot {record.sent}, but "
                    f"{self._origin} gives {due}: rows were removed or changed, or the "
                    "files are of different runs, so the error rate cannot be trusted"
                )
                return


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
