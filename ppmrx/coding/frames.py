"""A file as the standard's transfer frames: a marker before each, and nothing else added.

The frames are cut into blocks whatever their edges, and zeros fill the last block. Nothing numbers
them. So a frame is believed only if the next marker, or the zeros, follow where they should. After
a loss, the place of a marker within its block tells how many blocks were lost, up to a multiple
of some large number; the fewest that fit are assumed.
"""

import math
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from ppmrx.coding.code import Bits, Code
from ppmrx.coding.interleaver import Received
from ppmrx.coding.packing import Unpacked
from ppmrx.coding.pieces import Pieces
from ppmrx.config.checks import checked_whole
from ppmrx.errors import InputError

_MOST_FRAME_BYTES = 65536


def _unpacked(data: bytes) -> bytes:
    """Return one byte for each bit, so that a marker can be searched for at any bit."""
    return np.unpackbits(np.frombuffer(data, np.uint8)).tobytes()


_MARKER = _unpacked(bytes.fromhex("1ACFFC1D"))


class TransferFrames:
    """The `Packing` of the standard."""

    def __init__(self, code: Code, frame_bytes: int) -> None:
        self._frame_bytes = checked_whole("frame_bytes", frame_bytes, 1, _MOST_FRAME_BYTES)
        self._block, self._period = code.data_bits, len(_MARKER) + 8 * self._frame_bytes
        self._pieces = Pieces()
        self._bits = bytearray()  # Of the blocks since the last loss, and not yet in a frame.
        self._position = 0  # Of the first of those in the sent stream, or the least it can be.
        self._faded = 0  # Failed codewords with no marker, since the last that passed.
        self._in_step = False  # A codeword has passed, and the markers have not jumped since.
        self._passed = self._lost = False  # Whether any codeword did, and any was lost.
        self._confirmed = False  # A frame was followed by the next one's marker.
        self._ended = False  # The last frame was followed by zeros, and by no other codeword.
        self._edge_to_edge = False  # What followed it could also be the start of a marker.

    def count(self, length: int) -> int:
        """Return how many blocks a file of so many bytes takes. It must be whole frames."""
        frames, rest = divmod(length, self._frame_bytes)
        if rest or not frames:
            raise InputError(
                f"a file of {length:,} bytes is not one or more whole frames of "
                f"{self._frame_bytes:,} bytes; without --frame-bytes a file may have any length"
            )
        return -(-frames * self._period // self._block)

    def pack(self, file: BinaryIO, length: int) -> Iterator[Bits]:
        """Yield the blocks of an open file."""
        bits = bytearray()
        for _ in range(length // self._frame_bytes):
            bits += _MARKER + _unpacked(file.read(self._frame_bytes))
            while len(bits) >= self._block:
                yield np.frombuffer(bits[: self._block], np.uint8)
                del bits[: self._block]
        if file.tell() != length or file.read(1):
            raise InputError("the file changed while it was being encoded")
        if bits:
            yield np.frombuffer(bits.ljust(self._block, b"\0"), np.uint8)

    def add(self, codeword: Received, block: Bits | None) -> None:
        """Take the next codeword's block. If it failed, give up the frame that it was part of."""
        if block is None:
            self._end_stretch()
            if self._edge_to_edge and codeword.whole:
                self._ended = False  # With no zeros to show the end, this may be a fade.
            if codeword.marked:
                self._position += self._block
                self._lost, self._ended = True, False
            else:
                self._faded += 1
            self._in_step &= codeword.whole
            return
        # Only now does it show that something was sent during a fade.
        if self._in_step:
            self._position += self._faded * self._block
        self._lost |= self._passed and self._faded > 0
        self._faded, self._in_step, self._passed, self._ended = 0, codeword.whole, True, False
        self._bits += block.tobytes()
        self._take_frames(self._period + len(_MARKER))

    def finish(self) -> Unpacked:
        """Return the frames that arrived."""
        self._end_stretch()
        end = self._pieces.end
        missing: list[tuple[int, int | None]] = [*self._pieces.missing(end)]
        if not self._ended:
            missing.append((end, None))
        if self._lost and not missing:
            raise InputError(
                "a codeword failed, but the frames show no gap, so it cannot be told which bytes "
                "are missing; nothing was written"
            )
        if missing and self._passed and not (self._confirmed or self._lost):
            raise InputError(
                f"the codewords decode, but hold no whole frame of {self._frame_bytes:,} bytes; "
                "the input is cut short, or --frame-bytes is not what the encoder was given"
            )
        return Unpacked(self._pieces, end if self._ended else None, missing)

    def close(self) -> None:
        """Delete what was kept."""
        self._pieces.close()

    def _end_stretch(self) -> None:
        self._take_frames(self._period)
        self._drop(len(self._bits))

    def _take_frames(self, needed: int) -> None:
        """Move each frame that is followed as it should be from `_bits` to `_pieces`."""
        while (start := self._bits.find(_MARKER)) >= 0:
            self._drop(start)
            if len(self._bits) < needed:
                return
            rest = self._bits[self._period : self._period + self._block]
            is_fill = len(rest) < self._block and 1 not in rest
            if is_fill and needed > self._period:
                return  # Whether the data end here shows only when no block follows.
            confirmed = _MARKER.startswith(rest[: len(_MARKER)])
            position = self._next_frame_position()
            if position is None or not (confirmed or is_fill):
                self._drop(1)
                continue
            frame = np.packbits(np.frombuffer(self._bits[len(_MARKER) : self._period], np.uint8))
            self._pieces.add(position // self._period * self._frame_bytes, frame.tobytes())
            self._position, self._ended, self._edge_to_edge = position, is_fill, confirmed
            self._confirmed |= confirmed
            self._drop(self._period)
        self._drop(max(len(self._bits) - len(_MARKER), 0))

    def _next_frame_position(self) -> int | None:
        """Return `_position` plus the fewest blocks that make it a frame's start, if any do."""
        common = math.gcd(self._block, self._period)
        if self._position % common:
            return None
        cycle = self._period // common
        lost = -self._position // common * pow(self._block // common, -1, cycle) % cycle
        return self._position + lost * self._block

    def _drop(self, bits: int) -> None:
        del self._bits[:bits]
        self._position += bits
