"""The pieces of a file that have arrived, kept on disk until it is known whether they are all."""

from collections.abc import Iterator
from tempfile import SpooledTemporaryFile, gettempdir
from typing import NamedTuple

from ppmrx.support.files import explained

_CHUNK = 2**16


class _Stretch(NamedTuple):
    start: int
    stop: int
    stored_at: int


class Pieces:
    """Bytes at known offsets. They may arrive in any order, and more than once."""

    def __init__(self) -> None:
        self._store = SpooledTemporaryFile(_CHUNK)  # noqa: SIM115 (it lives until `close`)
        self._stretches: list[_Stretch] = []

    def add(self, offset: int, piece: bytes) -> None:
        """Keep these bytes of the file."""
        stretch = _Stretch(offset, offset + len(piece), self._store.seek(0, 2))
        if self._stretches and self._stretches[-1].stop == offset:
            stretch = self._stretches.pop()._replace(stop=stretch.stop)
        self._stretches.append(stretch)
        with explained(gettempdir(), "write a temporary file in"):
            self._store.write(piece)

    @property
    def size(self) -> int:
        """How many different bytes have arrived."""
        return sum(stretch.stop - stretch.start for stretch in self._in_order())

    @property
    def end(self) -> int:
        """The offset after the last byte that has arrived."""
        return max((stretch.stop for stretch in self._stretches), default=0)

    def missing(self, length: int) -> list[tuple[int, int]]:
        """Return the start and the stop of each stretch that a file of this length lacks."""
        found = list(self._in_order())
        starts = [0, *(stretch.stop for stretch in found)]
        stops = [*(stretch.start for stretch in found), length]
        return [(start, stop) for start, stop in zip(starts, stops, strict=True) if start < stop]

    def __iter__(self) -> Iterator[tuple[int, bytes]]:
        """Yield offsets and bytes, in order and each byte once."""
        for start, stop, stored_at in self._in_order():
            self._store.seek(stored_at)
            for offset in range(start, stop, _CHUNK):
                yield offset, self._store.read(min(_CHUNK, stop - offset))

    def close(self) -> None:
        """Delete them."""
        self._store.close()

    def _in_order(self) -> Iterator[_Stretch]:
        reached = 0
        for start, stop, stored_at in sorted(self._stretches):
            repeated = max(reached - start, 0)
            if start + repeated < stop:
                yield _Stretch(start + repeated, stop, stored_at + repeated)
                reached = stop
