"""The symbols that a link is given to send."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from ppmrx.support.typedefs import Integers

_CHUNK = 1024
"""Symbols drawn at once, since a call to NumPy costs as much as hundreds of draws."""


class SymbolSource(Protocol):
    """A run's symbols, which can be entered at any index so that a run can be resumed."""

    @property
    def seed(self) -> int | None:
        """The seed from which a link with a generator of its own draws instead.

        None means that exactly these symbols must be sent, and every record handed over.
        """

    def at(self, indices: range, /) -> Iterator[int]:
        """Yield the slot of the pulse for each of these indices."""


class _Slots(Protocol):
    def __getitem__(self, span: slice, /) -> Integers: ...


class GivenSymbols:
    """A user's own symbols, in order.

    Args:
        slots: Already checked against the order: an array, or a file that is sliced like one.
    """

    seed = None

    def __init__(self, slots: _Slots) -> None:
        self._slots = slots

    def at(self, indices: range, /) -> Iterator[int]:
        """Yield the slot of the pulse for each of these indices that there is a symbol for."""
        for first in indices[::_CHUNK]:
            yield from self._slots[first : min(first + _CHUNK, indices.stop)].tolist()


class RandomSymbols:
    """Equally likely symbols of an order. The seed and the index alone fix each one."""

    def __init__(self, order: int, seed: int) -> None:
        self.seed, self._order = seed, order
        self._first: int | None = None
        self._chunk: list[int] = []

    def at(self, indices: range, /) -> Iterator[int]:
        """Yield the slot of the pulse for each of these indices."""
        for first in range(indices.start - indices.start % _CHUNK, indices.stop, _CHUNK):
            if first != self._first:
                self._first, self._chunk = first, self._draw(first)
            yield from self._chunk[max(indices.start - first, 0) : indices.stop - first]

    def _draw(self, first: int) -> list[int]:
        # NumPy promises that a raw stream never changes, and it can be entered anywhere.
        stream = np.random.PCG64([self.seed, 0]).advance(first)
        return [raw * self._order >> 64 for raw in stream.random_raw(_CHUNK).tolist()]
