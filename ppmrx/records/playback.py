"""Reading a run's symbols and its tracker's steps back together, in the order they happened."""

from collections.abc import Iterator

from ppmrx.records.batches import Batch, batches
from ppmrx.records.folder import RunFolder
from ppmrx.tracking.steps import TrackingStep


class Playback:
    """One pass over a run folder.

    Attributes:
        symbols: The reader of symbols.csv.
        steps: That of tracking.csv; None if the run does not track.
    """

    def __init__(self, run: RunFolder) -> None:
        self._table, self.symbols, self.steps = run.policy.table, run.reader(), run.step_reader()

    def __iter__(self) -> Iterator[TrackingStep | Batch]:
        """Yield each batch of symbols after the steps that came before its last one."""
        steps = iter(self.steps or ())
        step, recorded = None, 0
        for batch in batches(self._table, self.symbols):
            recorded += len(batch.records)
            while (step := step or next(steps, None)) and step.symbol < recorded:
                yield step
                step = None
            yield batch
        # Steps are written first, so after a crash some may belong to symbols that are not there.
        while (step := step or next(steps, None)) and step.symbol <= recorded:
            yield step
            step = None

    def warnings(self) -> list[str]:
        """After the pass, say what was left out."""
        cut = [file for file in (self.symbols, self.steps) if file and file.cut_short]
        return [f"{file.path.name} ends in part of a row, which is left out" for file in cut]
