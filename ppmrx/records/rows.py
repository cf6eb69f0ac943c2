"""The CSV files that a run appends to, and reads back as people may have saved them."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from ppmrx.errors import InputError
from ppmrx.support.files import check_writable, explained, replacing
from ppmrx.support.plain_rows import PlainRows, require
from ppmrx.support.table_layout import NUMBER, THOUSANDS
from ppmrx.support.tables import TableReader, open_table
from ppmrx.support.text import printable, quoted
from ppmrx.support.typedefs import Floats, Integers

Row = TypeVar("Row")
Block = TypeVar("Block")

MAX_NOTE_CHARACTERS = 400
_MOST_DIGITS = 20
_LATEST_SECONDS = 1e10
_NO_SEPARATORS = str.maketrans({'"': "'", ";": ",", "\n": " "})


class RowWriter:
    """Appends lines with no buffer, so that a killed process loses none.

    Args:
        path: A file that ends with a whole line.
        rows: In it so far.
        noun: What messages call its rows.

    Attributes:
        rows: Whole rows in the file, also after a failure.
    """

    def __init__(self, path: Path, rows: int, noun: str) -> None:
        self._path, self.rows, self._noun = path, rows, noun
        try:
            self._file = path.open("ab", buffering=0)
        except OSError as error:
            raise self._failure(error) from error

    def append(self, lines: Sequence[str]) -> None:
        """Hand these rows to the operating system."""
        data, written = "".join(lines).encode(), 0
        try:
            while written < len(data):
                written += self._file.write(data[written:])
        except OSError as error:
            self.rows += data.count(b"\n", 0, written)
            # Other CSV readers would take half a row for a whole one. Ours does not.
            with suppress(OSError):
                self._file.truncate(self._file.tell() - written + data.rfind(b"\n", 0, written) + 1)
            raise self._failure(error) from error
        self.rows += len(lines)

    def close(self) -> None:
        """Wait until the rows are on the disk."""
        try:
            with self._file:
                os.fsync(self._file.fileno())
        except OSError as error:
            raise self._failure(error) from error

    def _failure(self, error: OSError) -> InputError:
        return InputError(
            f"{self._path}: cannot write it: {error.strerror}. It holds {self.rows:,} "
            f"{self._noun}; mend that and continue with --resume"
        )


@dataclass(frozen=True)
class RowFormat(Generic[Row, Block]):
    """What the rows of a file hold, one at a time and as a block of arrays.

    Attributes:
        columns: As ppmrx writes them.
        required: Those that the file must have. Any other is empty if it is absent.
        text_column: The one that holds free text.
        parse: Takes a row's index, its cells and the open table. Raises ValueError for damage.
        line: The reverse: takes an index and a row.
        block_rows: Rows in each block but the last.
        gather: Makes a block of rows.
        parse_plain: Takes the first row's index, and rows that may be as `line` wrote them. It
            returns what `parse` and `gather` would, or else raises ValueError to leave it to them.
    """

    columns: Sequence[str]
    required: Sequence[str]
    text_column: str
    parse: Callable[[int, list[str], TableReader], Row]
    line: Callable[[int, Row], str]
    block_rows: int
    gather: Callable[[list[Row]], Block]
    parse_plain: Callable[[int, PlainRows], Block]


class RowReader(Generic[Row, Block]):
    """Reads the whole rows that a file has now.

    Attributes:
        rows: Taken so far.
        size: Bytes up to the end of the last of them.
        end: Bytes in the file when reading began.
        cut_short: The file ended in part of a row, which was left out.
    """

    def __init__(self, path: Path, form: RowFormat[Row, Block]) -> None:
        self.path, self._form, self._columns = path, form, form.columns
        self.rows, self.size, self.end, self.cut_short = 0, 0, 0, False

    def __iter__(self) -> Iterator[Row]:
        """Yield each row by itself. `blocks` is many times faster, and keeps the attributes."""
        with open_table(self.path, self._form.required) as table:
            yield from self._parsed(table, 0)

    def blocks(self, *, ahead: bool = False) -> Iterator[Block]:
        """Yield the rows in blocks.

        Args:
            ahead: The caller may not need every row. So the rows before a damaged one are still
                given, and the error is raised only if it asks for more.
        """
        form = self._form
        with open_table(self.path, form.required) as table:
            self._table, self._terminated = table, table.terminated
            self.rows, self.size, self.end, self.cut_short = 0, table.offset, table.size, False
            if table.is_plain(form.columns):
                for block, ends in table.plain_blocks(
                    form.block_rows,
                    form.columns.index(form.text_column),
                    lambda rows: form.parse_plain(self.rows, rows),
                ):
                    self._take(ends)
                    yield block
            yield from self._tolerant_blocks(table, ahead)
            self.cut_short = table.cut_short

    def leave(self, rows: int) -> None:
        """Count the last rows of the latest block as not taken, and read no further."""
        self.rows, self.size, self._terminated = self.rows - rows, int(self._ends[-1 - rows]), True

    def check_appendable(self) -> None:
        """After reading, refuse a file that `keep_rows_read` would fail on, or lose cells of."""
        check_writable(self.path)
        if extra := [name for name in self._table.columns if name and name not in self._columns]:
            raise InputError(
                f"{self.path} has gained the column {quoted(extra[0])}, so rows cannot be added; "
                "keep a copy, and remove that column"
            )

    def keep_rows_read(self) -> None:
        """Make the file end with the rows taken so far, in the form to which rows are appended."""
        if self._table.is_plain(self._columns):
            with explained(self.path, "write"), self.path.open("r+b") as file:
                file.truncate(self.size)
                file.seek(self.size)
                file.write(b"" if self._terminated else b"\n")
            return
        with replacing(self.path) as file:
            file.write(header(self._columns).encode())
            for index, row in zip(range(self.rows), self, strict=False):
                file.write(self._form.line(index, row).encode())

    def _take(self, ends: Integers) -> None:
        self._ends = np.append(self.size, ends)
        self.rows, self.size = self.rows + len(ends), int(ends[-1])

    def _tolerant_blocks(self, table: TableReader, ahead: bool) -> Iterator[Block]:
        parsed, full = self._parsed(table, self.rows), True
        while full:
            rows, ends, damage = [], [], None
            try:
                for row in islice(parsed, self._form.block_rows):
                    rows.append(row)
                    ends.append(table.offset)
                    self._terminated = table.terminated
            except InputError as error:
                damage = error
            if rows and (ahead or not damage):
                self._take(np.array(ends))
                yield self._form.gather(rows)
            if damage:
                raise damage
            full = len(rows) == self._form.block_rows

    def _parsed(self, table: TableReader, first: int) -> Iterator[Row]:
        optional = set(self._columns) - set(self._form.required)
        lines = table.rows(self._columns, optional=optional, growing=True)
        for index, cells in enumerate(lines, first):
            try:
                row = self._form.parse(index, cells, table)
            except ValueError as error:
                if not table.terminated:
                    table.cut_short = True
                    return
                if isinstance(error, InputError):
                    raise
                raise table.error(f"the record is damaged: {error}") from None
            yield row


def header(columns: Sequence[str]) -> str:
    """Return a file's first line."""
    return ",".join(columns) + "\n"


def text_cell(text: str) -> str:
    """Return free text as one cell. The caller sees to it that it cannot start a formula."""
    return f'"{printable(text.translate(_NO_SEPARATORS))[:MAX_NOTE_CHARACTERS]}"'


def whole(cell: str, column: str, stop: int = 2**63) -> int:
    """Read a whole number from 0 to before `stop`, perhaps saved as `2.0` or `2E+00`."""
    value: float = -1
    if cell.isdecimal() and len(cell) < _MOST_DIGITS:
        value = int(cell)
    elif THOUSANDS.fullmatch(cell):
        raise wrong(column, "a whole number with no thousands separator", cell)
    elif NUMBER.fullmatch(cell):
        value = float(cell.replace(",", "."))
    if 0 <= value < stop and value == int(value):
        return int(value)
    raise wrong(column, f"from 0 to {stop - 1}", cell)


def seconds(cell: str, table: TableReader) -> float | None:
    """Read a `time` cell."""
    if cell and not 0 <= (time := table.number(cell, "time")) < _LATEST_SECONDS:
        raise wrong("time", "seconds since 1970", cell)
    return time if cell else None


def plain_seconds(rows: PlainRows, column: int) -> Floats:
    """Read a `time` column, with NaN for an empty cell."""
    times = rows.numbers(column)
    require(~((times < 0) | (times >= _LATEST_SECONDS)))
    return times


def wrong(column: str, allowed: str, cell: str) -> ValueError:
    """Return the error for a damaged cell."""
    return ValueError(f"{column} must be {allowed}, got {quoted(cell)}")
