"""A user's own symbols as a run keeps them: an npy file that is read a piece at a time."""

import hashlib
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ppmrx.errors import InputError
from ppmrx.support.files import explained, replacing
from ppmrx.support.typedefs import Integers

PIECE = 2**18
"""Symbols that are handled at once."""


class Message:
    """Symbols that fit an order. A slice of it is an array, and no more is held in memory.

    Args:
        source: A file that `staged` wrote, or the path of a copy. That is opened anew for each
            read, since Windows would not let the folder be moved while it is open.
        order: Of the run.
        sha256: Of the file, if the caller has just found it.

    Attributes:
        sha256: Of the file.
    """

    def __init__(self, source: Path | BinaryIO, order: int, sha256: str = "") -> None:
        self._source, self._dtype = source, _dtype(order)
        self.sha256 = sha256 or self._digest()
        with self._opened() as file:
            try:
                np.lib.format.read_magic(file)
                (self._length,), _, dtype = np.lib.format.read_array_header_1_0(file)
            except ValueError:
                raise self._damage() from None
            self._offset = file.tell()
        if dtype != self._dtype or not self._length:
            raise self._damage()
        if any(piece.max() >= order for piece in self.pieces()):
            raise self._damage()

    @classmethod
    def staged(cls, pieces: Iterable[Integers], order: int, file: BinaryIO) -> "Message":
        """Write checked slots to a scratch file, so that their origin is read only once."""
        dtype, length = _dtype(order), 0
        header = {"descr": dtype.str, "fortran_order": False}
        # NumPy leaves room in a header for any length.
        np.lib.format.write_array_header_1_0(file, header | {"shape": (0,)})
        for piece in pieces:
            file.write(piece.astype(dtype).tobytes())
            length += len(piece)
        file.seek(0)
        np.lib.format.write_array_header_1_0(file, header | {"shape": (length,)})
        return cls(file, order)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, span: slice, /) -> Integers:
        indices, size = range(self._length)[span], self._dtype.itemsize
        with self._opened() as file:
            file.seek(self._offset + size * indices.start)
            data = file.read(size * len(indices))
        if len(data) != size * len(indices):
            raise self._damage()
        return np.frombuffer(data, self._dtype)

    def pieces(self) -> Iterator[Integers]:
        """Yield all symbols, `PIECE` at a time."""
        for first in range(0, self._length, PIECE):
            yield self[first : first + PIECE]

    def save(self, path: Path) -> None:
        """Write a copy, whole or not at all."""
        with self._opened() as file, replacing(path) as copy:
            shutil.copyfileobj(file, copy)

    def difference(self, other: "Message") -> str:
        """Say how other symbols differ from these; nothing if they are the same."""
        if len(other) != len(self):
            return f"there were {len(self):,}, and now there are {len(other):,}"
        for number, (old, new) in enumerate(zip(self.pieces(), other.pieces(), strict=True)):
            if (old != new).any():
                at = int(np.argmax(old != new))
                return f"symbol {number * PIECE + at:,} was {old[at]} and is now {new[at]}"
        return ""

    def _digest(self) -> str:
        digest = hashlib.sha256()
        with self._opened() as file:
            while data := file.read(PIECE):
                digest.update(data)
        return digest.hexdigest()

    @contextmanager
    def _opened(self) -> Iterator[BinaryIO]:
        if isinstance(self._source, Path):
            with explained(self._source, "read"), self._source.open("rb") as file:
                yield file
        else:
            self._source.seek(0)
            yield self._source

    def _damage(self) -> InputError:
        return InputError(
            f"{self._source} does not hold the symbols that the run began with; "
            "restore the original file"
        )


def _dtype(order: int) -> np.dtype[np.uint8] | np.dtype[np.uint16]:
    return np.dtype("u1") if order <= 2**8 else np.dtype("<u2")
