"""The CSV files that a run appends to, and reads back as people may have saved them."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Generic, TypeVar

from ppmrx.errors import InputError
from ppmrx.support.files import check_writable, explained, replacing
from ppmrx.support.table_layout import NUMBER, THOUSANDS
from ppmrx.support.tables import TableReader, open_table
from ppmrx.support.text import printable, quoted

Row = TypeVar("Row")

MAX_NOTE_CHARACTERS = 400
_MOST_DIGITS = 20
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


class RowReader(Generic[Row]):
    """Iterates over the whole rows that a file has now.

    Args:
        path: The file.
        columns: As ppmrx writes them.
        required: Those that the file must have. Any other is empty if it is absent.
        parse: Takes a row's index, its cells and the open table. Raises ValueError for damage.
        line: The reverse: takes an index and a row.

    Attributes:
        rows: Taken so far. A row counts once the next one is asked for.
        size: Bytes up to the end of the last of them.
        end: Bytes in the file when reading began.
        cut_short: The file ended in part of a row, which was left out.
    """

    def __init__(
        self,
        path: Path,
        columns: Sequence[str],
        required: Sequence[str],
        parse: Callable[[int, list[str], TableReader], Row],
        line: Callable[[int, Row], str],
    ) -> None:
        self.path, self._columns, self._required = path, columns, required
        self._parse, self._line = parse, line
        self.rows, self.size, self.end, self.cut_short = 0, 0, 0, False

    def __iter__(self) -> Iterator[Row]:
        optional = set(self._columns) - set(self._required)
        with open_table(self.path, self._required) as table:
            self._table, self._terminated = table, table.terminated
            self.rows, self.size, self.end = 0, table.offset, table.size
            for cells in table.rows(self._columns, optional=optional, growing=True):
                try:
                    row = self._parse(self.rows, cells, table)
                except ValueError as error:
                    if not table.terminated:
                        self.cut_short = True
                        return
                    if isinstance(error, InputError):
                        raise
                    raise table.error(f"the record is damaged: {error}") from None
                yield row
                self.rows, self.size = self.rows + 1, table.offset
                self._terminated = table.terminated
            self.cut_short = table.cut_short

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
                file.write(self._line(index, row).encode())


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
    if cell and not 0 <= (time := table.number(cell, "time")) < 1e10:
        raise wrong("time", "seconds since 1970", cell)
    return time if cell else None


def wrong(column: str, allowed: str, cell: str) -> ValueError:
    """Return the error for a damaged cell."""
    return ValueError(f"{column} must be {allowed}, got {quoted(cell)}")
