"""What the two ways of putting a file into blocks have in common."""

from collections.abc import Iterator
from typing import BinaryIO, NamedTuple, Protocol

from ppmrx.coding.code import Bits
from ppmrx.coding.interleaver import Received
from ppmrx.coding.pieces import Pieces


class Unpacked(NamedTuple):
    """What arrived of a file.

    Attributes:
        pieces: The bytes that are known to be right.
        length: Of the whole file, if the stream tells it.
        missing: The start and the stop of each stretch that is not there. A stop of None is the
            file's end, wherever that is. The file is complete if there is no such stretch.
        codewords: How many the file takes, if the stream tells it.
        failed: How many of those did not arrive.
        warnings: What else was in the stream.
    """

    pieces: Pieces
    length: int | None
    missing: list[tuple[int, int | None]]
    codewords: int | None = None
    failed: int | None = None
    warnings: tuple[str, ...] = ()


class Packing(Protocol):
    """A way to put a file into the codewords' blocks of data. One object reads one stream."""

    def count(self, length: int) -> int:
        """Return how many blocks a file of so many bytes takes, or raise InputError."""

    def pack(self, file: BinaryIO, length: int) -> Iterator[Bits]:
        """Yield the blocks of an open file."""

    def add(self, codeword: Received, block: Bits | None) -> None:
        """Take the next codeword's block, or None if it failed its CRC."""

    def finish(self) -> Unpacked:
        """Return what arrived. Raise InputError if the blocks were packed in another way."""

    def close(self) -> None:
        """Delete what was kept."""
