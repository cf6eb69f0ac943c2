"""The slot loop."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from ppmrx.drivers.roles import Counter, Modulator
from ppmrx.errors import InputError, InstrumentError
from ppmrx.policies.table import Table

Level = TypeVar("Level")


class Reception(NamedTuple):
    """One received symbol.

    Attributes:
        decision: The decided slot.
        outcomes: The outcome of every count window.
    """

    decision: int
    outcomes: list[int]


class Controller(Generic[Level]):
    """Walks a table: set the modulator, read the counter, follow the edge.

    Args:
        table: The strategy.
        levels: What to send to the modulator for each row of `table.settings`.
        modulator: Applies a level.
        counter: Counts one window. Counts past the table's resolution are its last outcome.
        before_window: Called with the window's index before each window, to keep time or to
            step a transmitter. Nothing comes back from it, so it cannot leak the sent symbol.
    """

    def __init__(
        self,
        table: Table,
        levels: Sequence[Level],
        modulator: Modulator[Level],
        counter: Counter,
        before_window: Callable[[int], object] = lambda window: None,
    ) -> None:
        if len(levels) != len(table.settings):
            raise InputError(f"the table needs {len(table.settings)} levels, got {len(levels)}")
        self._table = table
        self._node_level = [levels[row] for row in table.node_setting.tolist()]
        self._modulator = modulator
        self._counter = counter
        self._before_window = before_window

    def receive(self) -> Reception:
        """Measure the next symbol and decide it."""
        table, level, before_window = self._table, self._node_level, self._before_window
        set_level, count = self._modulator.set_level, self._counter.count
        # A memoryview yields Python ints several times faster than an array does.
        next_node, take = table.next_node.reshape(-1).data, table.take.reshape(-1).data
        width = table.outcomes
        node, last_take, outcomes = 0, 0, []
        for window in range(table.windows):
            before_window(window)
            set_level(level[node])
            outcome = count()
            if outcome >= width:
                outcome = width - 1
            elif outcome < 0:
                raise InstrumentError(f"the counter returned a negative count, {outcome}")
            outcomes.append(outcome)
            edge = node * width + outcome
            if take[edge]:
                last_take = window
            node = next_node[edge]
        return Reception(last_take // table.slices, outcomes)
