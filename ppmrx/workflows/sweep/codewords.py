"""Codewords of random data: encoded, sent through the simulated optics, and decoded."""

from collections.abc import Callable
from threading import Event

import numpy as np

from ppmrx.analysis.likelihoods import decided_log_likelihoods
from ppmrx.coding.code import Code
from ppmrx.coding.iterative import decode_codewords
from ppmrx.coding.soft import Probabilities, slot_probabilities
from ppmrx.errors import InputError
from ppmrx.policies.receiver import Receiver
from ppmrx.sim.channel import Channel
from ppmrx.sim.sampling import Chunks, children
from ppmrx.support.typedefs import Integers

CODEWORD_VERSION = 1
"""Part of the key of stored counts. Raise it when a seed would come to fail on other codewords."""

_BATCH = 16  # As many as the decoder has lanes. Stored counts depend on it, so it is fixed here.
CODEWORD_CHUNKS = Chunks(_BATCH, _BATCH)
"""One batch of the decoder, which takes long enough to repay a task."""


class CodewordWalker:
    """A `Walker` whose streams each hold one batch of codewords.

    Args:
        version: The `CODEWORD_VERSION` of the sweep, which may run on another computer.
        code: What is sent.
        model: Turns outcomes into soft output, as it does for a run.
        channel: Makes the simulator, which draws those outcomes.
    """

    def __init__(
        self, version: int, code: Code, model: Receiver, channel: Callable[[], Channel]
    ) -> None:
        if version != CODEWORD_VERSION:
            raise InputError("a worker has another version of ppmrx, which would decode otherwise")
        self._code, self._model, self._channel = code, model, channel()

    def count_errors(
        self, stream: np.random.SeedSequence, start: int, stop: int, cancel: Event | None = None
    ) -> int:
        """Return how many of codewords `start` to `stop - 1` fail their CRC or come out wrong.

        Raises:
            InterruptedError: Soon after `cancel` is set.
        """
        # The whole batch is sent, so that a codeword's fate does not depend on the budget.
        code, (message, light) = self._code, children(stream)
        random = np.random.Generator(np.random.SFC64(message))
        data = random.integers(2, size=(_BATCH, code.data_bits), dtype=np.uint8)
        soft = self._soft_output(light, code.encode(data).ravel(), cancel)
        decoded, passed = decode_codewords(code, soft.reshape(_BATCH, code.symbols, code.order))
        failed = ~passed | (decoded != data).any(axis=1)
        return int(failed[start:stop].sum())

    def _soft_output(
        self, light: np.random.SeedSequence, sent: Integers, cancel: Event | None
    ) -> Probabilities:
        table = self._model.table
        soft = np.empty((len(sent), table.order), np.float32)
        for places, edges in self._channel.send(light, sent):
            if cancel is not None and cancel.is_set():
                raise InterruptedError
            nodes, outcomes = np.divmod(edges, table.outcomes)
            rows = decided_log_likelihoods(self._model, table.node_setting[nodes], outcomes)
            soft[places] = slot_probabilities(rows)
        return soft
