"""The counts of a folder's last finished sweep, for tables that now come out a little otherwise.

With detector memory the compiler searches, and rounding decides its ties. So another release, or
another computer, can find another table for the same optics, and stored counts are keyed by the
table. If the two tables err alike, the counts are carried over. That must be ruled out for
counts of an earlier `SAMPLER_VERSION`, should it ever be raised.
"""

import logging
import math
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
        self._points: dict[bytes, tuple[float, ErrorCount]] = {}
        try:
            points = expand(load_config(folder / "sweep-config.yaml")).points
            with open_table(folder / "sweep.csv", _COLUMNS) as table:
                for point, (predicted, *counted) in zip(points, table.rows(_COLUMNS), strict=True):
                    if point.config.detector.has_memory and counted[2] == str(seed):
                        tally = ErrorCount(int(counted[0]), int(counted[1]))
                        self._points[optics_digest(point.config)] = float(predicted), tally
        except (InputError, ValueError):
            self._points = {}  # No sweep has finished here, or it counted nothing.

    def tally(self, policy: Receiver, counts: CountsFile) -> ErrorCount:
        """Return the counts that can stand for this table's. Warn of any that cannot."""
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
