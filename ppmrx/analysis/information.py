"""The information that a run's outcomes carried, estimated from an even sample of its record."""

import math

import numpy as np
from scipy.special import softmax

from ppmrx.analysis.likelihoods import log_likelihoods
from ppmrx.controller.link import SymbolRecord
from ppmrx.policies.information import Bits
from ppmrx.policies.receiver import Receiver, hidden_chain
from ppmrx.records.batches import Batch, batches
from ppmrx.support.typedefs import Floats

_MOST_SYMBOLS = 2**17
_MOST_WINDOWS = 2**22
_MOST_WINDOWS_WITH_MEMORY = 2**18
# The decoder's trust in chance alone, so that an outcome which the model rules out has a price.
_DISTRUST = 1e-6


class InformationSample:
    """Keeps every k-th decided symbol, with k as small as bounded time and memory allow."""

    def __init__(self, model: Receiver) -> None:
        windows = _MOST_WINDOWS_WITH_MEMORY if hidden_chain(model) else _MOST_WINDOWS
        self._most = min(windows // model.table.windows, _MOST_SYMBOLS)
        self._kept: list[SymbolRecord] = []
        self._seen, self._stride = 0, 1

    def add(self, batch: Batch) -> None:
        """Take the next symbols."""
        decided = [record for record in batch.records if record.decided is not None]
        due = decided[-self._seen % self._stride :: self._stride]
        self._kept += [SymbolRecord(each.sent, each.decided, each.outcomes) for each in due]
        self._seen += len(decided)
        while len(self._kept) > self._most:
            self._kept, self._stride = self._kept[::2], 2 * self._stride

    def bits(self, model: Receiver) -> Bits:
        """Return what a decoder with this model learns of a symbol. One must have been decided.

        It is log2 M less the mean log-loss at the sent slot. That is the mutual information if
        the model is right, and less if it is not.
        """
        log_losses = np.concatenate(
            [_log_losses(model, batch) for batch in batches(model.table, self._kept)]
        )
        whole, root = math.log2(model.table.order), math.sqrt(len(log_losses))
        # One more symbol could have been wholly unknown, even if none of these was.
        spread = math.hypot(log_losses.std(), whole / root)
        return Bits(max(whole - float(log_losses.mean()), 0.0), spread / root)


def _log_losses(model: Receiver, batch: Batch) -> Floats:
    rows = log_likelihoods(model, batch)
    rows[np.isneginf(rows).all(axis=1)] = 0.0
    belief = softmax(rows, axis=1)[np.arange(len(rows)), batch.sent]
    return np.asarray(-np.log2((1 - _DISTRUST) * belief + _DISTRUST / model.table.order))
