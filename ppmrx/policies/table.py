"""The lookup table: a receiver's prefix tree folded into a state machine.

A node has a setting and, for each outcome, the next node and a take flag. The decision is the last
slot taken. Every outcome has an edge, even one that the model calls impossible, because a real
detector will produce it.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ppmrx.config.optics import MAX_ORDER, MAX_RESOLUTION, MAX_SLICES
from ppmrx.config.schema import MAX_WINDOWS
from ppmrx.errors import InputError
from ppmrx.support.text import quoted
from ppmrx.support.typedefs import Flags, Floats, Integers

MAX_EDGES = 2**25
OUTCOME_DIGITS = "0123456789abcdefghijklmnopqrstuv"


class Setting(NamedTuple):
    """What the receiver does in one count window.

    Attributes:
        value: The displacement beta in square-root photons per slot, the projector's angle phi
            in radians, or the label of a custom setting.
        squeezing: The squeezing parameter r that follows the displacement; the gain is cosh(r)^2.
    """

    value: float
    squeezing: float = 0.0


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A strategy for one symbol, as read-only arrays. Construction checks the structure.

    A symbol has `order * slices` count windows, and nodes are numbered window by window from
    the root, node 0. The decision is the last slot whose take flag fired.

    Attributes:
        order: Slots in a symbol.
        slices: Count windows in a slot.
        settings: Shape (settings, 2): the value and the squeezing of each distinct setting.
        window_start: Shape (windows + 1,): the first node of each window, then the node count.
        node_setting: Shape (nodes,): row of `settings` that each node plays.
        next_node: Shape (nodes, outcomes): a node of the next window; 0 after the last window.
        take: Shape (nodes, outcomes): whether this slot becomes the guess. It can be set only
            in a slot's last window, and is always set there in slot 0.
    """

    order: int
    slices: int
    settings: Floats
    window_start: Integers
    node_setting: Integers
    next_node: Integers
    take: Flags

    def __post_init__(self) -> None:
        types = {"settings": np.float64, "take": np.bool_}
        for name in ("settings", "window_start", "node_setting", "next_node", "take"):
            array: NDArray[Any] = np.array(
                getattr(self, name), dtype=types.get(name, np.int32), order="C"
            )
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        # Compiled loops index with these arrays and check no bounds.
        if defect := self._shape_defect() or self._edge_defect():
            raise InputError(f"the table is malformed: {defect}")

    def __repr__(self) -> str:
        return f"<Table: {self.windows:,} windows, {self.nodes:,} nodes, {self.outcomes} outcomes>"

    @property
    def windows(self) -> int:
        """Count windows in a symbol."""
        return self.order * self.slices

    @property
    def nodes(self) -> int:
        """Nodes in the table."""
        return len(self.node_setting)

    @property
    def outcomes(self) -> int:
        """Outcomes of a count window; the last stands for that many counts or more."""
        return int(self.next_node.shape[1])

    def node_window(self) -> Integers:
        """Return the window of every node."""
        return np.repeat(np.arange(self.windows, dtype=np.int32), np.diff(self.window_start))

    def setting_list(self) -> list[Setting]:
        """Return the rows of `settings`."""
        return [Setting(*row) for row in self.settings.tolist()]

    def walk(self, prefix: Iterable[int]) -> tuple[int, int | None]:
        """Return the node that these outcomes lead to, and the guess so far if there is one."""
        node, guess = 0, None
        for window, outcome in enumerate(prefix):
            if window == self.windows:
                raise InputError(f"a prefix has at most {self.windows} outcomes, got more")
            if not isinstance(outcome, int | np.integer) or not 0 <= outcome < self.outcomes:
                raise InputError(
                    f"an outcome must be from 0 to {self.outcomes - 1}, got {quoted(outcome)}"
                )
            if self.take[node, int(outcome)]:
                guess = window // self.slices
            node = int(self.next_node[node, int(outcome)])
        return node, guess

    def _shape_defect(self) -> str | None:
        if not (2 <= self.order <= MAX_ORDER and 1 <= self.slices <= MAX_SLICES):
            return "its order or slices are out of range"
        if self.node_setting.ndim != 1 or self.next_node.ndim != 2:
            return "its arrays have the wrong dimensions"
        if not self.next_node.shape == self.take.shape == (self.nodes, self.outcomes):
            return "its arrays disagree in size"
        if not 2 <= self.outcomes <= MAX_RESOLUTION + 1:
            return f"it has {self.outcomes} outcomes"
        if self.take.size > MAX_EDGES or self.windows > MAX_WINDOWS:
            return f"it has more than {MAX_EDGES:,} edges or {MAX_WINDOWS} windows"
        if self.settings.shape[1:] != (2,) or not np.isfinite(self.settings).all():
            return "its settings are not pairs of finite numbers"
        start = self.window_start.astype(np.int64)
        if start.shape != (self.windows + 1,) or (start[0], start[1], start[-1]) != (
            0,
            1,
            self.nodes,
        ):
            return "its windows do not run from one root to the last node"
        return "a window has no node" if (np.diff(start) < 1).any() else None

    def _edge_defect(self) -> str | None:
        if self.node_setting.min() < 0 or self.node_setting.max() >= len(self.settings):
            return "a node names a setting that does not exist"
        if self.next_node.min() < 0 or self.next_node.max() >= self.nodes:
            return "an edge leads to a node that does not exist"
        window = self.node_window()
        if (window[self.next_node] != (window[:, None] + 1) % self.windows).any():
            return "an edge does not lead to the next window"
        if self.take[(window + 1) % self.slices != 0].any():
            return "a take flag is set before the end of a slot"
        return None if self.take[window == self.slices - 1].all() else "slot 0 is not always taken"


def parse_outcomes(digits: str) -> list[int]:
    """Read outcomes written as one digit each; letters follow 9."""
    outcomes = [OUTCOME_DIGITS.find(digit) for digit in digits]
    if -1 in outcomes:
        raise InputError(f"outcomes must be digits, got {quoted(digits)}")
    return outcomes
