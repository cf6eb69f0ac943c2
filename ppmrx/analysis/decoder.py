"""The likelihoods of a run's symbols, under the residual errors of its lock.

A residual is slow, so one symbol sees one phase p and one bias b. They are Gaussian, with the rms
that the tracker stated for the symbol's block:

    P(outcomes | m) = sum over nodes of weight * P(outcomes | m, p, b),

on 5 x 5 Gauss-Hermite nodes. Averaging each window by itself would miss that one bad bias lights
several empty slots at once. The sent symbols are never read.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ppmrx.analysis.likelihoods import decided_log_likelihoods, log_likelihoods
from ppmrx.analysis.lock import LockTally
from ppmrx.analysis.sample import distinct_rows
from ppmrx.analysis.variants import Variants, residual_nodes
from ppmrx.config import Config
from ppmrx.policies.receiver import Receiver, hidden_chain
from ppmrx.records.batches import Batch
from ppmrx.records.playback import Playback
from ppmrx.support.typedefs import Floats, Integers, Progress

_POINTS = 5
_RUNGS_IN_AN_OCTAVE = 2
"""Each rms is taken to the nearest rung of a ladder, within 19 %, so that blocks share nodes."""
_CACHE_BYTES = 2**28
_MOST_NODES = 512


class Decoder:
    """Gives a run's soft output.

    Args:
        model: The table under the run's optics, perfectly locked.
        config: Of the run.
    """

    def __init__(self, model: Receiver, config: Config) -> None:
        self.model, variants = model, Variants(model, config)

        @lru_cache(min(_CACHE_BYTES // _bytes(model), _MOST_NODES))
        def node(phase: float, bias: float) -> Receiver:
            return variants.of({}, phase, bias)

        self._node, self._config = node, config

    def rows_of(self, playback: Playback, progress: Progress | None = None) -> Iterator[Floats]:
        """Yield `log_likelihoods` for each batch of a whole run."""
        lock = LockTally(self.model, self._config) if playback.steps else None
        for part in playback:
            if isinstance(part, Batch):
                yield self.log_likelihoods(part, lock.residuals_of(part.symbols) if lock else None)
                if progress:
                    progress(playback.symbols.size, playback.symbols.end)
            elif lock:
                lock.add(part)

    def log_likelihoods(self, batch: Batch, residuals: Floats | None) -> Floats:
        """Return ln P(outcomes | pulse in slot m), shape (records, order); zeros where erased.

        Args:
            batch: The symbols.
            residuals: Shape (rows, 2): rms errors in radians and volts. None with no lock.
        """
        if residuals is None:
            return log_likelihoods(self.model, batch)
        with np.errstate(divide="ignore"):
            rungs = np.round(_RUNGS_IN_AN_OCTAVE * np.log2(residuals)) / _RUNGS_IN_AN_OCTAVE
        levels, level_of = np.unique(2**rungs, axis=0, return_inverse=True)
        rows = np.zeros((len(batch.records), self.model.table.order))
        for level, (phase, bias) in enumerate(levels.tolist()):
            due = np.flatnonzero(level_of == level)
            rows[batch.symbols[due] - batch.first] = self._mixed(batch, due, phase, bias)
        return rows

    def _mixed(self, batch: Batch, due: Integers, phase: float, bias: float) -> Floats:
        # The outcomes fix the settings, and at a low order few of their patterns ever occur.
        first, pattern_of = distinct_rows(batch.outcomes[due])
        played = batch.settings[due[first]], batch.outcomes[due[first]]
        total = np.full((len(first), self.model.table.order), -np.inf)
        for weight, *errors in residual_nodes(phase, bias, _POINTS):
            found = decided_log_likelihoods(self._node(*errors), *played)
            total = np.logaddexp(total, np.log(weight) + found)
        return np.asarray(total[pattern_of])


def _bytes(model: Receiver) -> int:
    """Return about the memory that one node's model takes."""
    hidden = hidden_chain(model)
    arrays = [model.q0, model.q1, model.table.settings, *(hidden or ())]
    return sum(array.nbytes for array in arrays)
