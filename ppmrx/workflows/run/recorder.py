"""Writing a run's two growing files, and scoring what was written."""

import logging
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing

from ppmrx.analysis.run_counts import RunCounts
from ppmrx.analysis.tally import RunTally
from ppmrx.controller.description import LinkDescription
from ppmrx.controller.link import SymbolRecord
from ppmrx.errors import InputError
from ppmrx.records.batches import Batch, batch_size
from ppmrx.records.folder import SYMBOLS, TRACKING, RunFolder
from ppmrx.records.playback import Playback
from ppmrx.records.rows import RowWriter
from ppmrx.records.steps import step_line
from ppmrx.records.symbols import symbol_line
from ppmrx.support.text import printable
from ppmrx.tracking.steps import TrackingStep

_log = logging.getLogger(__name__)


class Recorder:
    """Keeps a run's files and its tally in step. Symbols are scored in batches, for speed.

    Attributes:
        counts: If the caller puts one here, it takes each batch that is written.
    """

    def __init__(self, run: RunFolder, link: LinkDescription, confidence: float) -> None:
        self._run, self._link, self._tally = run, link, RunTally(run, confidence)
        if self._tally.lock and not link.simulated:
            self._tally.lock.residuals.prepare()
        self._batch_size = batch_size(run.policy.table)
        self.counts: RunCounts | None = None
        self._earlier: Playback | None = None
        self._unscored: list[SymbolRecord] = []

    def read_back(self, symbols: int) -> Mapping[str, int]:
        """Score what the folder holds already, and see that it can grow to this many symbols.

        Returns:
            The `symbols` and `errors` that a killed run recorded after it last stored its totals.
        """
        self._earlier = earlier = Playback(self._run)
        for part in earlier:
            self._tally.add(part)
        if self._tally.symbols > symbols:
            raise InputError(
                f"cannot resume {self._run.path}: it holds {self._tally.symbols:,} symbols, and "
                f"symbols is the number that it should hold in the end, got {symbols:,}"
            )
        for reader in (earlier.symbols, earlier.steps):
            if reader and self._tally.symbols < symbols:
                reader.check_appendable()
        if earlier.sent and earlier.sent.problem:
            raise InputError(f"cannot resume {self._run.path}: {earlier.sent.problem}")
        for warning in earlier.warnings():
            _log.warning("%s", warning)
        return earlier.totals.later if earlier.totals else {}

    def open(self, files: ExitStack) -> None:
        """Start appending to the folder, until `files` is closed."""
        path, steps = self._run.path, 0
        if earlier := self._earlier:
            earlier.symbols.keep_rows_read()
            if earlier.steps:
                steps = earlier.steps.rows
                earlier.steps.keep_rows_read()
        symbols = RowWriter(path / SYMBOLS, self._tally.symbols, "symbols")
        self._symbols = files.enter_context(closing(symbols))
        if self._run.tracks:
            self._steps = files.enter_context(closing(RowWriter(path / TRACKING, steps, "steps")))

    def rows(self) -> dict[str, int]:
        """Return the rows in each open file, by its name."""
        rows = {SYMBOLS: self._symbols.rows}
        if self._run.tracks:
            rows[TRACKING] = self._steps.rows
        return rows

    def write(self, items: Sequence[SymbolRecord | TrackingStep]) -> None:
        """Append what a link or its tracker yielded."""
        records = [item for item in items if isinstance(item, SymbolRecord)]
        if len(records) < len(items):
            self._write_steps([item for item in items if isinstance(item, TrackingStep)])
        first = self._symbols.rows
        try:
            self._symbols.append([symbol_line(*each) for each in enumerate(records, first)])
        finally:
            self._unscored += records[: self._symbols.rows - first]
        for index, record in enumerate(records, first):
            if record.decided is None:
                _log.warning("symbol %s is erased: %s", f"{index:,}", printable(record.fault))
        if len(self._unscored) >= self._batch_size:
            self.tally()

    def tally(self) -> RunTally:
        """Return the tally, with every symbol written."""
        records, self._unscored = self._unscored, []
        batch = Batch(self._run.policy.table, self._tally.symbols, records)
        self._tally.add(batch)
        if self.counts and records:
            self.counts.add(batch)
        return self._tally

    def _write_steps(self, steps: list[TrackingStep]) -> None:
        now = None if self._link.simulated else time.time()
        self._steps.append([step_line(0, step._replace(time=now)) for step in steps])
        for step in steps:
            self._tally.add(step)
