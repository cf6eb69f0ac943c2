"""The information that a run's outcomes carried, estimated from an even sample of its record."""

import math

import numpy as np
from scipy.special import softmax

from ppmrx.analysis.decoder import Decoder
from ppmrx.analysis.sample import EvenSample
from ppmrx.policies.information import Bits
from ppmrx.policies.receiver import Receiver, hidden_chain
from ppmrx.records.batches import Batch
from ppmrx.support.typedefs import Floats

_MOST_SYMBOLS = 2**17
_MOST_WINDOWS = 2**22
_MOST_WINDOWS_WITH_MEMORY = 2**18
# The decoder's trust in chance alone, so that an outcome which the model rules out has a price.
_DISTRUST = 1e-6


class InformationSample(EvenSample):
    """As many symbols as bounded time and memory allow."""

    def __init__(self, model: Receiver) -> None:
        windows = _MOST_WINDOWS_WITH_MEMORY if hidden_chain(model) else _MOST_WINDOWS
        super().__init__(model.table, min(windows // model.table.windows, _MOST_SYMBOLS))

    def bits(self, decoder: Decoder) -> Bits:
        """Return what this decoder learns of a symbol. One must have been decided.

        It is log2 M less the mean log-loss at the sent slot. That is the mutual information if
        its model is right, and less if it is not.
        """
        log_losses = np.concatenate([_log_losses(decoder, *part) for part in self])
        whole, root = math.log2(decoder.model.table.order), math.sqrt(len(log_losses))
        # One more symbol could have been wholly unknown, even if none of these was.
        spread = math.hypot(log_losses.std(), whole / root)
        return Bits(max(whole - float(log_losses.mean()), 0.0), spread / root)


def _log_losses(decoder: Decoder, batch: Batch, residuals: Floats | None) -> Floats:
    rows = decoder.log_likelihoods(batch, residuals)
    rows[np.isneginf(rows).all(axis=1)] = 0.0
    belief = softmax(rows, axis=1)[np.arange(len(rows)), batch.sent]
    return np.asarray(-np.log2((1 - _DISTRUST) * belief + _DISTRUST / rows.shape[1]))
