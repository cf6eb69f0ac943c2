"""Reading many rows at once, if they are spelled exactly as ppmrx writes them.

Nothing here refuses a file. At any doubt it raises ValueError, and the caller gives the same rows
to the tolerant reader of tables.py, which takes them or says what is wrong and on which line.
"""

import json
import re
from collections.abc import Callable
from typing import IO, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ppmrx.support.table_layout import split
from ppmrx.support.typedefs import Flags, Floats, Integers

_Value = TypeVar("_Value")

_LONGEST_CELL = 2048
"""Bytes. It bounds the memory for a column, in which every cell is padded to the longest."""
_MOST_BYTES = 2**25
"""In one block. A damaged file may have no line breaks at all."""
_MOST_DIGITS = 15
"""A float64 holds every such number exactly."""
_QUOTED = re.compile(r'"[^"]*"')
_IN_A_NUMBER = b"0123456789.e+-"
_HASH_FACTORS = np.random.PCG64(0).random_raw(_LONGEST_CELL // 4)
_ALL_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_ZERO = np.uint8(ord("0"))


def require(holds: Flags | np.bool_ | bool) -> None:
    """Leave the rows to the tolerant reader, unless this holds for all of them."""
    if not (holds.all() if isinstance(holds, np.ndarray) else holds):
        raise ValueError("not as ppmrx writes it")


def next_lines(
    file: IO[bytes], count: int, expected: int, left: int, longest: int
) -> tuple[bytes, Integers]:
    """Return `count` whole lines, or all that are left, and the index of each line feed.

    Args:
        file: At the start of a line. It may be read further than needed.
        count: Lines.
        expected: About the bytes that they take.
        left: Bytes up to the end of the file.
        longest: Bytes that no line may reach.
    """
    content, wanted = b"", expected + expected // 8
    while True:
        more = file.read(min(wanted, left) - len(content))
        content += more
        ends = np.flatnonzero(np.frombuffer(content, np.uint8) == ord("\n"))[:count]
        if len(ends) == count or (len(content) == left and content.endswith(b"\n")):
            require(np.diff(ends, prepend=-1) < longest)
            return content[: ends[-1] + 1], ends
        require(bool(more) and wanted < _MOST_BYTES)
        wanted *= 2


class PlainRows:
    """Lines of cells between commas. Only a line's `text_column` may be quoted, and hold commas.

    Args:
        content: Whole lines, in UTF-8.
        ends: The index of each line's line feed.
        width: Cells in a line.
        text_column: Its index.

    Attributes:
        lengths: Shape (width, rows): the bytes in each cell.
        has_points: Whether a number that was read had a decimal point.
    """

    def __init__(self, content: bytes, ends: Integers, width: int, text_column: int) -> None:
        require(b"\0" not in content and b"\r" not in content)
        self._bytes = np.frombuffer(content + bytes(_LONGEST_CELL), np.uint8)
        commas = np.flatnonzero(self._bytes == ord(","))
        # Row c holds the index of the byte before cell c.
        edges = np.empty((width + 1, len(ends)), np.int64)
        edges[0, 0], edges[0, 1:], edges[-1] = -1, ends[:-1], ends
        if len(commas) == (width - 1) * len(ends):
            edges[1:-1] = commas.reshape(len(ends), -1).T
        else:
            after = np.searchsorted(commas, ends)
            first = np.append(0, after[:-1])
            require(after - first >= width - 1)
            for column in range(1, width):
                from_the_left = column <= text_column
                place = first + column - 1 if from_the_left else after - (width - column)
                edges[column] = commas[place]
        self._starts = edges[:-1] + 1
        self.lengths, self.has_points = edges[1:] - self._starts, False
        require(self.lengths >= 0)

    def __len__(self) -> int:
        return len(self.lengths[0])

    def whole(self, column: int, stop: int = 2**63, *, empty: int | None = None) -> Integers:
        """Read whole numbers from 0 to before `stop`. A cell may be `empty` if that has a value."""
        lengths = self.lengths[column]
        values = self._digits(self._starts[column] + lengths, lengths)
        require(int(values.max()) < stop)
        if empty is None:
            require(lengths > 0)
            return values
        return np.where(lengths > 0, values, empty)

    def numbers(self, column: int) -> Floats:
        """Read finite numbers, with NaN for an empty cell."""
        filled = np.flatnonzero(self.lengths[column])
        cells, cell_of = self._distinct(column, filled)
        # With only these characters, Python takes the same spellings as `TableReader.number`.
        spelling = b"".join(cells)
        require(not spelling.translate(None, _IN_A_NUMBER))
        self.has_points |= b"." in spelling
        values = np.full(len(self), np.nan)
        values[filled] = np.fromiter(map(float, cells), np.float64, len(cells))[cell_of]
        require(~np.isinf(values))
        return values

    def distinct(self, column: int, rule: Callable[[str], _Value]) -> tuple[list[_Value], Integers]:
        """Return what a rule makes of each distinct cell, and which of those each row has."""
        cells, cell_of = self._distinct(column, np.arange(len(self)))
        return [rule(cell.decode()) for cell in cells], cell_of

    def texts(self, column: int, rule: Callable[[str], str]) -> dict[int, str]:
        """Return what a rule makes of the free text in each row that has some."""
        filled = np.flatnonzero(self.lengths[column])
        cells, cell_of = self._distinct(column, filled)
        texts = [rule(_unquoted(cell.decode())) for cell in cells]
        return dict(zip(filled.tolist(), map(texts.__getitem__, cell_of.tolist()), strict=True))

    def characters(self, column: int, rows: Flags, length: int) -> bytes:
        """Join the cells of these rows, which all have this length. The others must be empty."""
        require(self.lengths[column] == length * rows)
        return self._windows(self._starts[column][rows], length).tobytes()

    def lists(
        self, columns: range, rows: Integers, count: int, digits: int
    ) -> Callable[[], Integers]:
        """Check that in these rows each cell holds `count` whole numbers, with spaces between.

        Returns:
            A function that reads them, with the shape (rows, columns, count). Few callers do.
        """
        if not len(rows):
            return lambda: np.zeros((0, len(columns), count), np.int64)
        between = np.frombuffer(b"," + (b" " * (count - 1) + b",") * len(columns), np.uint8)
        marks = np.flatnonzero(self._bytes - _ZERO > 9)
        first = np.searchsorted(marks, self._starts[columns.start][rows] - 1)
        require(first + len(between) <= len(marks))
        marks = sliding_window_view(marks, len(between))[first]
        require(self._bytes.take(marks) == between)
        lengths = np.diff(marks) - 1
        require(lengths.min() > 0 and lengths.max() <= digits)
        return lambda: self._digits(marks[:, 1:], lengths).reshape(-1, len(columns), count)

    def ragged_lists(self, column: int, digits: int) -> list[list[int]]:
        """Read cells of any count of whole numbers, with spaces between."""
        padded = self._padded(column, np.arange(len(self)))
        padded[:, -1] = ord(",")
        joined = padded[padded > 0][:-1].tobytes()
        shape = joined.translate(_ALL_ZEROS)
        require(not shape.translate(None, b"0 ,") and b"0" * (digits + 1) not in shape)
        # JSON's parser is several times as fast as `split` and `int`. It refuses a stray space.
        return list(json.loads(b"[[%b]]" % joined.replace(b",", b"],[").replace(b" ", b",")))

    def _digits(self, stops: Integers, lengths: Integers) -> Integers:
        values, longest = np.zeros(stops.shape, np.int64), int(lengths.max())
        require(longest <= _MOST_DIGITS)
        for place in range(longest, 0, -1):
            digits = (self._bytes.take(stops - place) - _ZERO) * (lengths >= place)
            require(digits <= 9)
            values *= 10
            values += digits
        return values

    def _distinct(self, column: int, rows: Integers) -> tuple[list[bytes], Integers]:
        """Return the distinct cells of these rows, and for each row which of those it has.

        Most columns repeat a few values, which Python then has to read only once.
        """
        if not len(rows):
            return [], rows
        # Numbers sort much faster than text does. So cells are grouped by a hash, which is checked.
        words = self._padded(column, rows).view(np.uint32)
        width = words.shape[1]
        hashes, cell_of = np.unique(words @ _HASH_FACTORS[:width], return_inverse=True)
        example = np.empty(len(hashes), np.int64)
        example[cell_of] = np.arange(len(rows))
        cells = words.take(example, axis=0)
        require(cells.take(cell_of, axis=0) == words)
        return cells.view(f"S{4 * width}")[:, 0].tolist(), cell_of

    def _padded(self, column: int, rows: Integers) -> NDArray[np.uint8]:
        """Return a row of bytes for each cell. Zeros, at least one, fill it to a multiple of 4."""
        lengths = self.lengths[column][rows]
        longest = int(lengths.max())
        require(longest < _LONGEST_CELL)
        width = 4 * (longest // 4 + 1)
        padded = self._windows(self._starts[column][rows], width)
        padded *= np.arange(width, dtype=np.int16) < lengths.astype(np.int16)[:, None]
        return padded

    def _windows(self, starts: Integers, length: int) -> NDArray[np.uint8]:
        return sliding_window_view(self._bytes, length)[starts]


def _unquoted(text: str) -> str:
    require(bool(_QUOTED.fullmatch(text)))
    return split(text, ",")[0]
