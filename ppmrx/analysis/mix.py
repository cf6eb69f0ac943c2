"""Which symbols a prediction is for: equally likely ones, or those of a user's message.

Slots do not err equally, and with a detector's memory or a core's timing a symbol's error also
depends on its context, the symbols before it. A *case* is a context and a slot. Any prediction is

    sum over cases of  share of the decided symbols * error probability in that case.

So each model is evaluated once, before the run, and a prediction follows the run at the cost of a
dot product. Equally likely symbols are a single case.
"""

import math

import numpy as np

from ppmrx.policies.bounds import direct_error
from ppmrx.policies.direct import DirectDetection
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.memory.chain import TransitionChain
from ppmrx.policies.memory.edges import Edges, edges_of
from ppmrx.policies.memory.evaluation import evaluate
from ppmrx.policies.memory.preceding import Contexts, errors_after, starts_after
from ppmrx.policies.receiver import Receiver, hidden_chain
from ppmrx.policies.table import Table
from ppmrx.records.batches import Batch
from ppmrx.records.message import PIECE, Message
from ppmrx.support.typedefs import Floats, Integers

_MOST_CASES = 1024
"""Each context costs an evaluation of each model, and those take longer at a higher order."""
_POOLS = 16
"""Of the slot before, at an order too high to tell all apart. The last slots stay single."""
_DEAD_TIMES, _AFTERPULSE_TIMES = 4, 7
"""After so many the detector has forgotten. A dead time acts on through the clicks it hides."""
_NOTABLE = 0.02
"""Of an error probability, or of the variance of a slot: less is not worth a warning."""
_BY_CHANCE = 5
"""Standard deviations of a chi-square."""


class Mix:
    """Equally likely symbols.

    Attributes:
        warnings: What the predictions leave out.
        remembered: How many earlier symbols of a message can affect one.
    """

    warnings: tuple[str, ...] = ()
    remembered = 0

    def mean(self, by_case: Floats) -> Floats:
        """Return the mean over the symbols, of values with the cases along their last axis."""
        return by_case[..., 0]

    def errors(self, model: Receiver) -> Floats:
        """Return a model's error probability in each case."""
        return np.array([model.error_probability])

    def timed_errors(self, table: Table, chain: TransitionChain) -> Floats:
        """Return the same for a table under a core's timing."""
        return np.array([evaluate(table, chain)[0].mean()])

    def direct_errors(self, baseline: DirectDetection) -> Floats:
        """Return the same for direct detection."""
        return np.array([baseline.error])

    def ideal_direct_errors(self, order: int, photons: float) -> Floats:
        """Return the same for counting with a perfect detector and no noise."""
        return np.array([direct_error(order, photons)])

    def starts(self, table: Table, edges: Edges, between: Floats) -> Floats:
        """Return the hidden state after each context, given that after equally likely symbols."""
        return between[None]

    def contexts(self, batch: Batch) -> Integers:
        """Return the context of each decided symbol."""
        return np.zeros(len(batch.sent), np.int64)

    def cases(self, batch: Batch) -> Integers:
        """Return the case of each decided symbol."""
        return self.contexts(batch)

    def add(self, batch: Batch) -> None:
        """Take the next symbols."""


EQUALLY_LIKELY = Mix()


class MessageMix(Mix):
    """The symbols of a message that were decided so far; before the first, all of it.

    Args:
        message: What is sent.
        model: The table under the run's optics. Its memory sets the length of a context.
    """

    def __init__(self, message: Message, model: Receiver) -> None:
        self._message, self._order = message, model.table.order
        self.remembered, self._pool = _symbols_remembered(model), _pools(self._order)
        affordable = max(int(math.log2(_MOST_CASES) / math.log2(self._order)) - 1, 1)
        self._depth = min(self.remembered, affordable)
        self._shape = (int(self._pool.max()) + 1,) * self._depth
        whole = np.zeros((math.prod(self._shape), self._order), np.int64)
        for first in range(0, len(message), PIECE):
            slots = message[first : first + PIECE]
            cases = self._codes(first, len(slots)) * self._order + slots
            whole += np.bincount(cases, minlength=whole.size).reshape(whole.shape)
        self._used = np.flatnonzero(whole.any(axis=1))
        pools = np.array(list(np.ndindex(self._shape)), np.int64)[self._used]
        frequencies = whole.sum(axis=0) / len(message)
        self._contexts = Contexts(frequencies, self._pool, pools, frequencies)
        self._shares = whole[self._used].ravel() / len(message)
        self._decided = np.zeros(len(self._shares), np.int64)
        outlasts = self.remembered > self._depth
        if outlasts and _has_pattern(whole) and self._feels_earlier_symbols(model):
            self.warnings = (
                f"the detector's memory outlasts the {self._depth * self._order} slots before a "
                "symbol that the prediction follows, and the message has a pattern, so the "
                "prediction is rough, and the verdict may be wrong",
            )

    def mean(self, by_case: Floats) -> Floats:
        """Return the mean over the symbols, of values with the cases along their last axis."""
        return np.asarray(by_case @ self._shares)

    def errors(self, model: Receiver) -> Floats:
        """Return a model's error probability in each case."""
        if hidden := hidden_chain(model):
            return errors_after(model.table, hidden[0], self._contexts).ravel()
        return self._of_slots(model.symbol_errors)

    def timed_errors(self, table: Table, chain: TransitionChain) -> Floats:
        """Return the same for a table under a core's timing."""
        return errors_after(table, edges_of(table, chain), self._contexts).ravel()

    def direct_errors(self, baseline: DirectDetection) -> Floats:
        """Return the same for direct detection."""
        if baseline.receiver:
            return self.errors(baseline.receiver)
        return self._of_slots(baseline.independent_errors())

    def ideal_direct_errors(self, order: int, photons: float) -> Floats:
        """Return the same for perfect counting, which takes the first slot if nothing clicks."""
        return self._of_slots(np.where(np.arange(order) > 0, math.exp(-photons), 0.0))

    def starts(self, table: Table, edges: Edges, between: Floats) -> Floats:
        """Return the hidden state after each context."""
        return starts_after(table, edges, self._contexts)

    def contexts(self, batch: Batch) -> Integers:
        """Return the context of each decided symbol. An erased one was sent, and so counts."""
        codes = self._codes(batch.first, len(batch.records))
        return np.searchsorted(self._used, codes[batch.symbols - batch.first])

    def cases(self, batch: Batch) -> Integers:
        """Return the case of each decided symbol."""
        return self.contexts(batch) * self._order + batch.sent

    def add(self, batch: Batch) -> None:
        """Take the next symbols."""
        if len(batch.sent):
            np.add.at(self._decided, self.cases(batch), 1)
            self._shares = self._decided / self._decided.sum()

    def _feels_earlier_symbols(self, model: Receiver) -> bool:
        """Tell whether it matters if all before a context was the first slot sent, or the last."""
        hidden, sent = hidden_chain(model), np.flatnonzero(self._contexts.frequencies)
        assert hidden is not None
        errors = []
        for slot in (sent[0], sent[-1]):
            contexts = self._contexts._replace(earlier=np.eye(1, self._order, slot)[0])
            errors.append(errors_after(model.table, hidden[0], contexts).ravel())
        return bool(self.mean(abs(errors[0] - errors[1])) > _NOTABLE * self.mean(errors[0]))

    def _of_slots(self, by_slot: Floats) -> Floats:
        return np.tile(by_slot, len(self._used))

    def _codes(self, first: int, symbols: int) -> Integers:
        """Return the contexts of consecutive symbols, as flat indices into `_shape`."""
        codes, depth = np.zeros(symbols, np.int64), self._depth
        if depth and symbols:
            slots = self._message[max(first - depth, 0) : first + symbols]
            # The first symbol stands in for those that would have come before it.
            pools = self._pool[np.pad(slots, (max(depth - first, 0), 0), mode="edge")]
            for earlier, size in enumerate(self._shape):
                codes = codes * size + pools[earlier : earlier + symbols]
        return codes


def _symbols_remembered(model: Receiver) -> int:
    """Return how many earlier symbols can affect one."""
    if not hidden_chain(model):
        return 0
    table, memory = model.table, WindowLight.of(model.config).memory
    if memory is None:
        return 1
    slowest = max((time for _, time in memory.afterpulses), default=0.0)
    reach = _DEAD_TIMES * memory.dead_time + _AFTERPULSE_TIMES * slowest
    symbol = table.windows * (memory.gate + memory.blanking) + memory.guard
    return max(math.ceil(reach / symbol), 1)


def _has_pattern(counts: Integers) -> bool:
    """Tell by Pearson's test whether slots depend on contexts, from counts of that shape.

    If they do not, what came before a context is well described by the slots' frequencies.
    """
    counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0) / counts.sum())
    freedom = (counts.shape[0] - 1) * (counts.shape[1] - 1)
    excess = ((counts - expected) ** 2 / expected).sum() - freedom
    return bool(excess > _BY_CHANCE * math.sqrt(2 * freedom) + _NOTABLE * counts.sum())


def _pools(order: int) -> Integers:
    """Return each slot's pool. Pools widen with the time from their slots to the symbol's end."""
    if order**2 <= _MOST_CASES:
        return np.arange(order)
    octaves = np.log2(order - np.arange(order))
    return np.unique(np.round(octaves / octaves[0] * (_POOLS - 1)), return_inverse=True)[1]
