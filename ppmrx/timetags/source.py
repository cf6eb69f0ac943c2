"""What every reader of time tags gives."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

from numpy.typing import NDArray

Numbers: TypeAlias = NDArray[Any]
"""Of int64 or float64. Whole numbers stay whole, since a float loses digits beyond 2**53."""

BLOCK = 2**18
"""Events that are held at a time."""


class Block(NamedTuple):
    """Successive events.

    Attributes:
        times: In the source's unit.
        channels: The number or name of each one's channel; None if the source has none.
        done: The share of the source that has been read.
    """

    times: Numbers
    channels: NDArray[Any] | None
    done: float


class Source(NamedTuple):
    """Time tags, to be read once.

    Attributes:
        blocks: The events.
        unit: Seconds in a unit of their times; None if the source does not say.
        chosen: The channel that was asked for is a column, and the blocks hold only that.
    """

    blocks: Iterator[Block]
    unit: float | None
    chosen: bool = False
