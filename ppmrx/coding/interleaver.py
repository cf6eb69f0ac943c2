"""The channel interleaver, which spreads each codeword over time so that it survives a fade.

Symbol i of the stream is delayed by (i mod N) N B symbols. N B is a whole number of codewords, so
a symbol keeps its place within a codeword's worth of symbols, and only moves to a later one.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from ppmrx.coding.code import Code, Slots
from ppmrx.coding.markers import Segment
from ppmrx.coding.soft import Probabilities, erased
from ppmrx.config.checks import checked_whole
from ppmrx.errors import InputError
from ppmrx.support.text import quoted

_MOST_BYTES = 2**31
"""Of the soft input that a decoder must hold at once."""


class Received(NamedTuple):
    """One codeword's symbols, gathered again.

    Attributes:
        arrangements: Each way in which they may belong together, shape (symbols, order). There
            are several if N does not divide a codeword's symbols, since the delays then depend
            on the number of the codeword, which is not known yet.
        evidence: For the marker before its first symbol.
        whole: All of its symbols are in the input, with no jump between them.
        marked: Its first and its last marker seem to be there.
    """

    arrangements: list[Probabilities]
    evidence: float
    whole: bool
    marked: bool


class Interleaver:
    """N rows of delays, in steps of N B symbols. With one row it changes nothing.

    Attributes:
        span: The longest delay, in codewords. So many more are sent to flush it.
    """

    def __init__(self, code: Code, given: str | Sequence[int] | None = None) -> None:
        self._code = code
        self._rows, step = (1, code.symbols) if given is None else _two_numbers(given)
        self._step, rest = divmod(self._rows * step, code.symbols)
        if rest:
            fitting = code.symbols // math.gcd(self._rows, code.symbols)
            raise InputError(
                f"the interleaver's N times B must be a multiple of {code.symbols:,}, the symbols "
                f"of a codeword at order {code.order}; with N = {self._rows}, B must be a "
                f"multiple of {fitting}, and not {step}"
            )
        self.span = (self._rows - 1) * self._step
        needed = self.span * erased(code.symbols, code.order).nbytes
        if needed > _MOST_BYTES:
            raise InputError(
                f"an interleaver of {self._rows},{step} would take {needed / 2**30:,.1f} GiB to "
                f"decode, and the limit is {_MOST_BYTES // 2**30} GiB; lower N or B"
            )

    def spread(self, codewords: Iterable[Slots]) -> Iterator[Slots]:
        """Yield what is sent after each marker. Slot 0 fills the places that no symbol takes."""
        filler = np.zeros(self._code.symbols, np.uint8)
        recent = deque(repeat(filler, self.span), self.span + 1)
        for number, codeword in enumerate(chain(codewords, repeat(filler, self.span))):
            recent.append(codeword)
            sent = filler.copy()
            for row in range(self._rows):
                places = self._places(row, number)
                sent[places] = recent[-1 - row * self._step][places]
            yield sent

    def gather(self, segments: Iterable[Segment]) -> Iterator[Received]:
        """Undo `spread`, for every codeword of which the input could hold enough to decode."""
        code = self._code
        outside = Segment(erased(code.symbols, code.order), 0, whole=False)
        # No code recovers from losing more than the share that it adds.
        margin = math.floor(self.span * (1 - code.data_bits / (code.symbols * code.symbol_bits)))
        margin = min(margin + self._step, self.span)
        if self.span:
            segments = _without_torn(segments, outside)
        held = deque(repeat(outside, margin), self.span + 1)
        for segment in chain(segments, repeat(outside, margin)):
            held.append(segment)
            if len(held) > self.span:
                yield self._received(list(held)[:: self._step])

    def _received(self, parts: list[Segment]) -> Received:
        arrangements = []
        for number in range(self._rows // math.gcd(self._rows, self._code.symbols)):
            gathered = np.empty_like(parts[0].probabilities)
            for row, part in enumerate(parts):
                places = self._places(row, number)
                gathered[places] = part.probabilities[places]
            arrangements.append(gathered)
        whole = all(part.whole and not part.before_jump for part in parts)
        return Received(
            arrangements, parts[0].evidence, whole, parts[0].marked and parts[-1].marked
        )

    def _places(self, row: int, number: int) -> slice:
        """Return the places in the stream's `number`-th codeword that go through this row."""
        return slice((row - number * self._code.symbols) % self._rows, None, self._rows)


def _without_torn(segments: Iterable[Segment], blank: Segment) -> Iterator[Segment]:
    """Erase the segments between the markers on either side of a jump.

    Part of them is out of place, and would mislead every codeword that is spread over them.
    """
    waiting: list[Segment] = []
    after_jump = False
    for segment in segments:
        if segment.before_jump and not segment.marked and waiting:
            waiting = [blank]
        yield from waiting
        torn = segment.before_jump or (after_jump and not segment.marked)
        waiting, after_jump = [blank if torn else segment], segment.before_jump
    yield from waiting


def _two_numbers(given: str | Sequence[int]) -> tuple[int, int]:
    try:
        rows, step = given.split(",") if isinstance(given, str) else given
    except (TypeError, ValueError):
        raise InputError(
            f"the interleaver must be two numbers N,B, such as 6,630; got {quoted(given)}"
        ) from None
    return checked_whole("the interleaver's N", rows, 1), checked_whole(
        "the interleaver's B", step, 1
    )
