"""The one reader of text tables, as people save them. docs/files.md says what it tolerates."""

import csv
import io
import math
import os
import re
import warnings
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ppmrx.errors import InputError
from ppmrx.support.files import explained
from ppmrx.support.plain_rows import PlainRows, next_lines
from ppmrx.support.table_layout import (
    MINUS_INFINITY,
    NUMBER,
    SPACES,
    THOUSANDS,
    is_filler,
    named_layout,
    numeric_layout,
    split,
)
from ppmrx.support.text import LEGACY_ENCODING, quoted, wide_encoding
from ppmrx.support.typedefs import Integers, StrPath

_Block = TypeVar("_Block")

MAX_LINE = 2**19
_SAMPLE_LINES = 200
_BLOCK_CHARACTERS = 2**20
# A mark that cannot be a thousands separator: after 0 or four digits, or not before three.
_SURELY_DECIMAL = re.compile(r"(?<!\d)0[.,]\d|\d{4}[.,]\d|\d[.,](\d\d?|\d{4,}+)(?!\d)")
_END = "\uffff"  # No character. Only a quoted cell that runs past the last line takes it in.


@contextmanager
def open_table(path: StrPath, required: Collection[str] = ()) -> Iterator["TableReader"]:
    """Open a table to read it once, in bounded memory.

    Args:
        path: The file.
        required: Columns by which its header is known. With none, it is a table of numbers
            whose header, if it has one, may hold any names.
    """
    with explained(path, "read"):
        file = Path(path).open("rb")  # noqa: SIM115 (the caller's own errors are not about it)
    with file:
        yield TableReader(path, file, required)


class TableReader:
    """The rows of an open table.

    Attributes:
        layout: Its separator and the names of its columns.
        preamble: The lines before the first row.
        line: Number, from 1, of the last line read.
        offset: Bytes up to the end of the last row given, or of the header.
        size: Bytes in the file as it was opened.
        terminated: Whether that row, or the header, ends with a line break.
        line_ended: The same for the last line read, which may be a comment.
        cut_short: A `growing` file ended in part of a row, which was left out.
    """

    def __init__(self, path: StrPath, file: io.BufferedReader, required: Collection[str]) -> None:
        self._path, self._decimal_mark = path, ""
        self._mark_is_sure = self._logarithms = False
        self._ambiguity: InputError | None = None
        self.line = self._bytes_read = 0
        with self._reading():
            self.size = os.fstat(file.fileno()).st_size
            self._encoding = wide_encoding(file.peek(4)) or "utf-8"
            self._errors = "surrogateescape" if self._encoding == "utf-8" else "strict"
            self._text = io.TextIOWrapper(file, self._encoding, self._errors, newline="")
            raw = list(islice(self._raw_lines(), _SAMPLE_LINES))
        if not raw:
            raise InputError(f"{path}: the file is empty")
        if raw[0].startswith(("PK\x03\x04", "\udcd0\udccf\x11")):
            raise InputError(f"{path}: this is a workbook or an archive; save the table as CSV")
        sample = [self._legible(line) for line in raw]
        try:
            self.layout = named_layout(sample, required) if required else numeric_layout(sample)
        except (ValueError, csv.Error) as error:
            raise InputError(f"{path}, {error}") from None
        self._unread = iter(raw[self.layout.first_row :])
        self.preamble = [line.strip() for line in self._counted(iter(raw[: self.layout.first_row]))]
        self.offset, self.cut_short = self._bytes_read, False
        self.terminated = self.line_ended = self.line == 0 or raw[self.line - 1][-1] in "\r\n"

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns, in lower case and with `_` for spaces."""
        return self.layout.columns

    def is_plain(self, columns: Sequence[str]) -> bool:
        """Tell whether UTF-8 rows of these columns, with commas, may be appended to the file."""
        saved_as = (self._encoding, self.layout.separator, self.columns)
        return saved_as == ("utf-8", ",", tuple(columns))

    def encoded(self, row: Mapping[str, object] | None = None) -> bytes:
        """Return numbers or plain words as a line to append to this file; with none, a break."""
        cells = [str(row.get(name, "")) for name in self.columns] if row else []
        return f"{self.layout.separator.join(cells)}\n".encode(self._encoding)

    def rows(
        self, names: Sequence[str], *, optional: Collection[str] = (), growing: bool = False
    ) -> Iterator[list[str]]:
        """Yield the cells of these columns, as trimmed text.

        Args:
            names: The columns, in the order wanted.
            optional: Those that the header, or the end of a row, may lack. They are then empty.
            growing: Rows are being appended, or were when the writer was killed. Reading stops
                at `size`, and an unfinished last line sets `cut_short`. One that is cut within
                its last cell looks whole but for `terminated`.
        """
        places = self._places(names, optional)
        with self._reading():
            lines = self._counted(chain(self._unread, self._raw_lines()))
            for cells in self._cells(lines, optional, growing):
                yield [cells[place] for place in places]
        self._refuse_ambiguity()

    def plain_blocks(
        self, count: int, text_column: int, parse: Callable[[PlainRows], _Block]
    ) -> Iterator[tuple[_Block, Integers]]:
        """Yield blocks of `count` rows of a file that `is_plain`, and the offset after each row.

        It stops at `size`, or before a block that `parse` doubts. `rows` then reads the rest.
        """
        with self._reading():
            expected = count
            while self.offset < self.size:
                self._text.buffer.seek(self.offset)
                try:
                    left = self.size - self.offset
                    content, ends = next_lines(self._text.buffer, count, expected, left, MAX_LINE)
                    rows = PlainRows(content, ends, len(self.columns), text_column)
                    block = parse(rows)
                except ValueError:
                    break
                if rows.has_points:
                    self._decimal_mark = "."
                ends, expected = self.offset + ends + 1, len(content)
                self.line += len(ends)
                self.offset = self._bytes_read = int(ends[-1])
                yield block, ends
            self._text.seek(self.offset)
            self._unread = iter(())

    def blocks(
        self, names: Sequence[str], *, logarithms: bool = False
    ) -> Iterator[list[NDArray[Any]]]:
        """Yield these columns as arrays of numbers, many rows at a time. It is much the faster.

        An array is of int64 if its cells are all integers, and else of float64. Columns of
        `logarithms` may hold -inf.
        """
        places, self._logarithms = self._places(names, ()), logarithms
        with self._reading():
            text = "".join(self._unread)
            while text := text + self._text.read(_BLOCK_CHARACTERS) + next(self._raw_lines(), ""):
                block = self._regular_block(text, places) or self._any_block(text, places)
                self.offset, text = self._bytes_read, ""
                if len(block[0]):
                    yield block
        self._refuse_ambiguity()

    def number(self, cell: str, column: str) -> float:
        """Read a finite number. A file may have decimal points or decimal commas, but not both.

        One such as `1,250` is refused after the last row, unless another has shown by then that
        its mark is a decimal one.
        """
        text = cell.replace("−", "-").removesuffix("%").rstrip()
        if self._logarithms and MINUS_INFINITY.fullmatch(text):
            return -math.inf
        if not NUMBER.fullmatch(text) or not math.isfinite(value := float(text.replace(",", "."))):
            hint = " (use no thousands separator)" if THOUSANDS.fullmatch(text) else ""
            raise self.error(f"{column} must be a number, got {quoted(cell or None)}{hint}")
        mark = "," if "," in text else "." if "." in text else self._decimal_mark
        if self._decimal_mark not in ("", mark):
            raise self.error(
                f"{column} is {quoted(cell)}, but earlier numbers have {quoted(self._decimal_mark)}"
                " as their decimal mark; use one mark, and no thousands separator"
            )
        self._decimal_mark = mark
        if self._may_group(mark) and mark in text:
            if not THOUSANDS.fullmatch(text):
                self._mark_is_sure = True
            elif self._ambiguity is None:
                self._ambiguity = self.error(
                    f"{column} is {quoted(cell)}, and no number in the file shows whether "
                    f"{quoted(mark)} is a decimal mark or a thousands separator; write it as "
                    f"{text.replace(mark, '')} or as {text}0"
                )
        return value / 100 if cell.endswith("%") else value

    def error(self, problem: str) -> InputError:
        """Return an error that names the file and the last line read."""
        return InputError(f"{self._path}, line {self.line}: {problem}")

    def _may_group(self, mark: str) -> bool:
        """Tell whether a mark could still turn out to be this file's thousands separator."""
        # Where cells are parted by semicolons, thousands are often parted by points.
        european = self.layout.separator == ";" and len(self.columns) > 1
        return not self._mark_is_sure and (mark == "," or (mark == "." and european))

    def _refuse_ambiguity(self) -> None:
        if self._ambiguity and not self._mark_is_sure:
            raise self._ambiguity

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with explained(self._path, "read"):
                yield
        except UnicodeError:
            raise InputError(f"{self._path}: not a text file, or a damaged one") from None
        except csv.Error as error:
            raise self.error(f"not valid CSV: {error}") from None

    def _raw_lines(self) -> Iterator[str]:
        return iter(lambda: self._text.readline(MAX_LINE), "")

    def _counted(self, raw_lines: Iterator[str]) -> Iterator[str]:
        for raw in raw_lines:
            self.line += 1
            self._bytes_read += len(raw.encode(self._encoding, self._errors))
            self.line_ended = raw[-1] in "\r\n"
            if len(raw) >= MAX_LINE and not self.line_ended:
                # As the last line it is only an unfinished row, like the zeros after a power cut.
                rest = chain(raw_lines, self._raw_lines())
                if any(part[-1] in "\r\n" for part in rest):
                    raise self.error("the row is too long")
            yield raw if raw.isascii() else self._legible(raw)

    def _legible(self, raw: str) -> str:
        try:
            raw.encode()
        except UnicodeEncodeError:
            raw = raw.encode(errors="surrogateescape").decode(LEGACY_ENCODING, "replace")
        return raw.lstrip("\ufeff")

    def _places(self, names: Sequence[str], optional: Collection[str]) -> list[int]:
        counts = Counter(self.columns)
        for name in names:
            count = counts[name]
            if count > 1 or (count == 0 and name not in optional):
                raise self.error(f"the header must name the column {name} once, not {count} times")
        places = {name: place for place, name in enumerate(self.columns)}
        return [places.get(name, -1) for name in names]

    def _cells(
        self, lines: Iterator[str], optional: Collection[str] = (), growing: bool = False
    ) -> Iterator[list[str]]:
        """Yield all cells of each row, and after them an empty one."""
        separator, width = self.layout.separator, len(self.columns)
        fewest = max(
            (n + 1 for n, name in enumerate(self.columns) if name not in optional), default=0
        )
        while not (growing and self._bytes_read >= self.size) and (line := next(lines, "")):
            if is_filler(line):
                continue
            began, cells = self.line, split(line, separator, chain(lines, [_END]))
            unclosed = cells[-1].endswith(_END)
            if (
                growing
                and self.line == began
                and not self.line_ended
                and (unclosed or len(cells) < width)
            ):
                self.cut_short = True
                return
            if unclosed:
                self.line = began
                raise self.error("a quotation mark is not closed")
            if len(cells) < fewest or any(cells[width:]):
                hint = ""
                if separator == "," and len(cells) > width:
                    hint = "; is a decimal comma splitting numbers?"
                raise self.error(f"expected {width} values, got {len(cells)}{hint}")
            self.offset, self.terminated = self._bytes_read, self.line_ended
            yield cells + [""] * max(1, width + 1 - len(cells))

    def _regular_block(self, text: str, places: list[int]) -> list[NDArray[Any]] | None:
        """Read rows with NumPy's parser. Return None if any of them needs a closer look."""
        separator = self.layout.separator
        mark = "," if separator != "," and "," in text else "." if "." in text else ""
        if mark and (self._decimal_mark not in ("", mark) or (mark == "," and "." in text)):
            return None
        lines = (text.replace(",", ".") if mark == "," else text).splitlines()
        last = next((line for line in reversed(lines) if not is_filler(line)), "")
        cells = split(last, separator)
        if len(cells) < len(self.columns):
            return None
        wanted = set(places)
        whole = [_is_integer(cell) and not self._logarithms for cell in cells]
        types = [
            "U1" if place not in wanted else "i8" if whole[place] else "f8"
            for place in range(len(cells))
        ]
        try:
            # Before NumPy 2.3, a fraction in a column of integers is cut off with only a warning.
            with warnings.catch_warnings(action="error"):
                rows = np.loadtxt(
                    lines,
                    dtype=[(str(place), name) for place, name in enumerate(types)],
                    delimiter=None if separator == SPACES else separator,
                    quotechar='"',
                    comments=None,
                    ndmin=1,
                )
        except (ValueError, Warning):
            return None
        block = [np.ascontiguousarray(rows[str(place)]) for place in places]
        surplus = (rows[str(place)] != "" for place in range(len(self.columns), len(cells)))
        allowed = (column < np.inf if self._logarithms else np.isfinite(column) for column in block)
        if any(map(np.any, surplus)) or not all(map(np.all, allowed)):
            return None
        if any(column.dtype.kind == "f" for column in block):
            if self._may_group(mark):
                if not _SURELY_DECIMAL.search(text):
                    return None
                self._mark_is_sure = True
            self._decimal_mark = mark or self._decimal_mark
        self.line += len(lines)
        self._bytes_read += len(text.encode(self._encoding, self._errors))
        return block

    def _any_block(self, text: str, places: list[int]) -> list[NDArray[Any]]:
        columns: list[list[float]] = [[] for _ in places]
        for cells in self._cells(self._counted(io.StringIO(text, newline=""))):
            for column, place in zip(columns, places, strict=True):
                cell, name = cells[place], f"column {self.columns[place]}"
                column.append(int(cell) if _is_integer(cell) else self.number(cell, name))
        return [np.array(column) for column in columns]


def _is_integer(cell: str) -> bool:
    digits = cell.removeprefix("-")
    return digits.isascii() and digits.isdigit() and len(digits) < 20 and int(digits) < 2**63
