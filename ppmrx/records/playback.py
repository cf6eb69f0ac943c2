"""Reading a run's symbols and its tracker's steps back together, in the order they happened."""

from collections.abc import Iterator

import numpy as np

from ppmrx.records.batches import Batch
from ppmrx.records.cross_checks import BlockCheck, SentCheck, TotalsCheck
from ppmrx.records.folder import MANIFEST, SYMBOLS, TRACKING, RunFolder
from ppmrx.records.lights import light_warning
from ppmrx.records.steps import Steps
from ppmrx.tracking.steps import TrackingStep


class Playback:
    """One pass over a run folder, which holds its files against each other.

    Args:
        run: The folder.
        blind: Leave out the checks that look at the sent symbols.

    Attributes:
        symbols: The reader of symbols.csv.
        steps: That of tracking.csv; None if the run does not track.
        sent: The check of the sent symbols; None if a core drew them.
        totals: The check of a core's totals; None if there are none.
    """

    def __init__(self, run: RunFolder, *, blind: bool = False) -> None:
        self._run, self.symbols, self.steps = run, run.reader(), run.step_reader()
        drawn_by_core = (run.totals or run.config.fpga) and not run.message
        self.sent = None if blind or drawn_by_core else SentCheck(run)
        self.totals = TotalsCheck(run) if run.totals and not blind else None
        self._blocks = BlockCheck(run)
        self._waiting: Steps | None = None

    def __iter__(self) -> Iterator[TrackingStep | Batch]:
        """As `parts`, with each step by itself."""
        for part in self.parts():
            if isinstance(part, Steps):
                yield from part
            else:
                yield part

    def parts(self) -> Iterator[Steps | Batch]:
        """Yield each batch of symbols after the steps that came before its last one.

        Raises:
            InputError: If a row is damaged, or the steps do not account for the symbols.
        """
        # The steps are opened second, so in a live run they reach at least as far as the symbols.
        steps, recorded = self.steps.blocks(ahead=True) if self.steps else iter(()), 0
        for records in self.symbols.blocks():
            batch = Batch(self._run.policy.table, recorded, records)
            recorded += len(records)
            yield from self._steps_before(recorded, steps)
            if self.steps:
                self._blocks.check_holds(recorded)
            if self.sent:
                self.sent.add(batch)
            if self.totals:
                self.totals.add(batch)
            yield batch
        # Steps are written first, so after a crash some may belong to symbols that are not there.
        yield from self._steps_before(recorded + 1, steps)
        if self.steps and self._waiting:
            self.steps.leave(len(self._waiting))

    def warnings(self) -> list[str]:
        """After the pass, say what is missing, does not fit, or was left out."""
        lights = [light for light in self._run.lights if light.symbol < self.symbols.rows]
        warnings = [self.missing_rows(), light_warning(self._run, lights)]
        if self.sent:
            warnings.append(self.sent.problem)
        if self.totals:
            all_read = self.steps and not self._waiting
            warnings.append(self.totals.problem(self._blocks.held if all_read else None))
        for file in (self.symbols, self.steps):
            if file and file.cut_short:
                warnings.append(f"{file.path.name} ends in part of a row, which is left out")
        return list(filter(None, warnings))

    def missing_rows(self) -> str:
        """After the pass, say if a file is shorter than the others show that it was."""
        noted, symbols = self._run.rows, self.symbols.rows
        if symbols < noted.get(SYMBOLS, 0):
            return (
                f"{SYMBOLS} has {symbols:,} symbols, but {MANIFEST} says that "
                f"{noted[SYMBOLS]:,} were recorded: its end is lost"
            )
        if self._waiting and not noted:
            return (
                f"{SYMBOLS} has {symbols:,} symbols, but {TRACKING} goes on to later ones: "
                f"the run was killed, or the end of {SYMBOLS} is lost"
            )
        if self.steps and self.steps.rows < noted.get(TRACKING, 0):
            return (
                f"{TRACKING} has {self.steps.rows:,} rows for these symbols, but {MANIFEST} says "
                f"that {noted[TRACKING]:,} were recorded, so the figures of the lock are incomplete"
            )
        return ""

    def _steps_before(self, symbol: int, blocks: Iterator[Steps]) -> Iterator[Steps]:
        while steps := self._waiting or next(blocks, None):
            later = np.flatnonzero(steps.columns["symbol"] >= symbol)
            cut = later[0] if len(later) else len(steps)
            due, self._waiting = steps[:cut], steps[cut:]
            self._blocks.add(due)
            yield due
            if self._waiting:
                return
