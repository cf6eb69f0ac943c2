"""A file that travels with its length and a checksum. docs/coding.md gives the layout.

Every block has its own header, so it can be placed whatever was lost before it.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np

from ppmrx.coding.code import Bits, Code
from ppmrx.coding.interleaver import Received
from ppmrx.coding.packing import Unpacked
from ppmrx.coding.pieces import Pieces
from ppmrx.errors import InputError

_MARK, _VERSION = 0xA0, 1
"""The upper and the lower half of the first byte."""
_NUMBER, _LENGTH, _DIGEST = slice(1, 5), slice(5, 10), slice(10, 16)
_HEADER_BYTES = 16
_MOST_BYTES = 2**40 - 1


class Packets:
    """The `Packing` that ppmrx uses unless it is told of transfer frames."""

    def __init__(self, code: Code) -> None:
        self._bits, self._room = code.data_bits, code.data_bits // 8 - _HEADER_BYTES
        self._files: dict[tuple[int, bytes], Pieces] = defaultdict(Pieces)
        self._foreign = 0

    def count(self, length: int) -> int:
        """Return how many blocks a file of so many bytes takes. An empty file takes one."""
        if length > _MOST_BYTES:
            raise InputError(f"a file may have at most {_MOST_BYTES:,} bytes, not {length:,}")
        return max(-(-length // self._room), 1)

    def pack(self, file: BinaryIO, length: int) -> Iterator[Bits]:
        """Yield the blocks of an open file."""
        digest = _digest(iter(lambda: file.read(self._room), b""))
        file.seek(0)
        again = hashlib.sha256()
        for number in range(self.count(length)):
            piece = file.read(self._room)
            again.update(piece)
            header = bytes([_MARK | _VERSION]) + number.to_bytes(4) + length.to_bytes(5)
            packet = (header + digest)[:_HEADER_BYTES] + piece
            yield np.unpackbits(np.frombuffer(packet, np.uint8), count=self._bits)
        if again.digest() != digest or file.tell() != length:
            raise InputError("the file changed while it was being encoded")

    def add(self, codeword: Received, block: Bits | None) -> None:
        """Take the next codeword's block, or None if it failed its CRC."""
        if block is None:
            return
        packet = np.packbits(block).tobytes()
        number, length = int.from_bytes(packet[_NUMBER]), int.from_bytes(packet[_LENGTH])
        offset = number * self._room
        stop = _HEADER_BYTES + min(self._room, length - offset)
        if packet[0] != _MARK | _VERSION or number >= self.count(length) or any(packet[stop:]):
            self._foreign += 1
        else:
            self._files[length, packet[_DIGEST]].add(offset, packet[_HEADER_BYTES:stop])

    def finish(self) -> Unpacked:
        """Return the file of which the most arrived."""
        if not self._files and self._foreign:
            raise InputError(
                "the codewords decode, but hold no file as this version of `ppmrx encode` packs "
                "one; if they hold transfer frames, give their length with --frame-bytes"
            )
        if not self._files:
            return Unpacked(self._files[0, b""], None, [(0, None)])
        (length, digest), pieces = max(self._files.items(), key=lambda file: file[1].size)
        missing = pieces.missing(length)
        if not missing and not _digest(piece for _, piece in pieces).startswith(digest):
            raise InputError(
                "every codeword passed its CRC, but together they do not match the file's "
                "checksum, so nothing was written"
            )
        warnings = []
        if len(self._files) > 1:
            warnings.append(
                f"the input holds codewords of {len(self._files):,} different files; this is the "
                "one of which the most arrived"
            )
        if self._foreign:
            warnings.append(f"{self._foreign:,} codewords decode but hold no part of a file")
        failed = sum(self.count(stop - start) for start, stop in missing)
        return Unpacked(pieces, length, [*missing], self.count(length), failed, tuple(warnings))

    def close(self) -> None:
        """Delete what was kept."""
        for pieces in self._files.values():
            pieces.close()


def _digest(pieces: Iterable[bytes]) -> bytes:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)
    return digest.digest()
