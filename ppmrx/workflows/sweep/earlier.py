"""The counts of a folder's last finished sweep, for tables that now come out a little otherwise.

With detector memory the compiler searches, and rounding decides its ties. So another release, or
another computer, can find another table for the same optics, and stored counts are keyed by the
table. If the two tables err alike, the counts are carried over. That must be ruled out for
counts of an earlier `SAMPLER_VERSION`, should it ever be raised.
"""

import logging
import math
from functools import cached_property
from pathlib import Path

from ppmrx.config import load_config
from ppmrx.errors import InputError
from ppmrx.policies.receiver import Receiver
from ppmrx.sim.sampling import ErrorCount
from ppmrx.support.tables import open_table
from ppmrx.workflows.sweep.counts import CountsFile, optics_digest
from ppmrx.workflows.sweep.grid import expand

_ALIKE = 1e-4
"""Relative. A prediction with memory is itself no better, and a verdict allows ten times this."""
_COLUMNS = ("error_probability", "symbols", "errors", "seed")
_log = logging.getLogger(__name__)


class EarlierSweep:
    """What sweep.csv and sweep-config.yaml say was counted with one seed."""

    def __init__(self, folder: Path, seed: int) -> None:
        self._folder, self._seed = folder, seed

    @cached_property
    def _points(self) -> dict[bytes, tuple[float, ErrorCount]]:
        """Each point's prediction and tally. Expanding a grid is slow, and few sweeps need it."""
        found = {}
        try:
            points = expand(load_config(self._folder / "sweep-config.yaml")).points
            with open_table(self._folder / "sweep.csv", _COLUMNS) as table:
                for point, row in zip(points, table.rows(_COLUMNS), strict=True):
                    predicted, symbols, errors, seed = row
                    if point.config.detector.has_memory and seed == str(self._seed):
                        tally = ErrorCount(int(symbols), int(errors))
                        found[optics_digest(point.config)] = float(predicted), tally
        except (InputError, ValueError):
            return {}  # No sweep has finished here, or it counted nothing.
        return found

    def tally(self, policy: Receiver, counts: CountsFile) -> ErrorCount:
        """Return the counts that can stand for this table's. Warn of any that cannot."""
        if not policy.config.detector.has_memory:
            return ErrorCount()
        predicted, tally = self._points.get(optics_digest(policy.config), (0.0, ErrorCount()))
        tally = counts.continued(tally)
        if not tally.symbols or math.isclose(predicted, policy.error_probability, rel_tol=_ALIKE):
            return tally
        signal = policy.config.signal
        _log.warning(
            "the table of %s at order %d and %g photons errs with %.5g, and in the last sweep with "
            "%.5g; so it is counted anew, and those %s symbols stay unused in counts.csv",
            *(policy.config.receiver.kind, signal.order, signal.photons),
            *(policy.error_probability, predicted, f"{tally.symbols:,}"),
        )
        return ErrorCount()
