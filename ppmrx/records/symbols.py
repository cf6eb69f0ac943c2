"""A run's symbols.csv: one appended row for each symbol. docs/runs.md gives the columns."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from ppmrx.controller.link import STAGES, SymbolRecord
from ppmrx.errors import InputError
from ppmrx.policies.table import OUTCOME_DIGITS, Table
from ppmrx.support.files import explained
from ppmrx.support.text import printable, quoted

_COLUMNS = ("symbol", "sent", "decided", "outcomes", "time", *(f"{s}_us" for s in STAGES), "fault")
HEADER = ",".join(_COLUMNS).encode() + b"\n"

_MAX_ROW_BYTES = 2**19
_MAX_FAULT_CHARACTERS = 400
_ERASED = "erased: "
_DIGITS = OUTCOME_DIGITS.encode()
_TO_DIGITS = bytes.maketrans(bytes(range(len(_DIGITS))), _DIGITS)
_FROM_DIGITS = bytes.maketrans(_DIGITS, bytes(range(len(_DIGITS))))
_NO_SEPARATORS = str.maketrans({'"': "'", ";": ",", "\n": " "})
_TIME = re.compile(rb"\d{1,10}(\.\d{1,9})?")
_DURATIONS = re.compile(rb"\d{1,12}( \d{1,12})*")


class SymbolWriter:
    """Appends rows with no buffer, so that a killed process loses none.

    Args:
        path: The file.
        rows: Whole rows in it.
        size: Bytes up to the end of the last of them, or None for a new file. A row that was cut
            short is dropped.
    """

    def __init__(self, path: Path, rows: int, size: int | None) -> None:
        self._path, self._rows = path, rows
        try:
            os.truncate(path, size or len(HEADER))
            self._file = path.open("ab", buffering=0)
        except OSError as error:
            raise self._failure(error) from error

    def append(self, record: SymbolRecord) -> None:
        """Hand the next symbol's row to the operating system."""
        row, written = _format(self._rows, record), 0
        try:
            while written < len(row):
                written += self._file.write(row[written:])
        except OSError as error:
            # Other CSV readers would take half a row for a whole one. Ours does not.
            with suppress(OSError):
                self._file.truncate(self._file.tell() - written)
            raise self._failure(error) from error
        self._rows += 1

    def close(self) -> None:
        """Wait until the rows are on the disk."""
        try:
            with self._file:
                os.fsync(self._file.fileno())
        except OSError as error:
            raise self._failure(error) from error

    def _failure(self, error: OSError) -> InputError:
        return InputError(
            f"{self._path}: cannot write it: {error.strerror}. It holds {self._rows:,} symbols; "
            "mend that and continue with --resume"
        )


class SymbolReader:
    """Iterates over the whole rows that a file has now, checking each against the table.

    Attributes:
        size: Bytes up to the end of the last row read.
        end: Bytes in the file when reading began.
        cut_short: The file ended in part of a row, which was left out.
    """

    def __init__(self, path: Path, table: Table) -> None:
        self._path = path
        self._order, self._windows = table.order, table.windows
        self._digits = _DIGITS[: table.outcomes]
        self.size, self.end, self.cut_short = 0, 0, False

    def __iter__(self) -> Iterator[SymbolRecord]:
        with explained(self._path, "read"), self._path.open("rb") as file:
            yield from self._records(file)

    def _records(self, file: BinaryIO) -> Iterator[SymbolRecord]:
        # A run that is still going could outpace us for ever.
        self.end = os.fstat(file.fileno()).st_size
        header = file.readline(_MAX_ROW_BYTES)
        if header.replace(b"\r\n", b"\n") != HEADER:
            raise self._damage(1, f"the header must be {','.join(_COLUMNS)}")
        self.size, index = len(header), 0
        while self.size < self.end:
            row = file.readline(_MAX_ROW_BYTES)
            if not row.endswith(b"\n"):
                rest = iter(lambda: file.read(_MAX_ROW_BYTES), b"")
                if len(row) == _MAX_ROW_BYTES and any(b"\n" in part for part in rest):
                    raise self._damage(index + 2, "the row is too long")
                self.cut_short = True
                return
            try:
                record = self._parse(index, row)
            except ValueError as error:
                raise self._damage(index + 2, str(error)) from None
            self.size, index = self.size + len(row), index + 1
            yield record

    def _damage(self, line: int, problem: str) -> InputError:
        return InputError(f"{self._path}, line {line}: the record is damaged: {problem}")

    def _parse(self, index: int, row: bytes) -> SymbolRecord:
        cells = row.rstrip(b"\r\n").split(b",", len(_COLUMNS) - 1)
        if len(cells) != len(_COLUMNS):
            raise ValueError(f"expected {len(_COLUMNS)} values, got {len(cells)}")
        symbol, sent, decided, digits, time, *durations, fault = cells
        if symbol != b"%d" % index:
            raise _wrong("symbol", str(index), symbol)
        if time and not _TIME.fullmatch(time):
            raise _wrong("time", "seconds since 1970", time)
        seconds = float(time) if time else None
        if fault:
            reason = fault.decode(errors="replace").strip('"')
            if decided or digits or not reason.startswith(_ERASED):
                raise _wrong("fault", "empty, unless the symbol was erased", fault)
            reason = printable(reason.removeprefix(_ERASED)[:_MAX_FAULT_CHARACTERS])
            return SymbolRecord(self._slot("sent", sent), None, b"", reason, seconds)
        if len(digits) != self._windows or digits.translate(None, self._digits):
            allowed = f"{self._windows} digits from 0 to {self._digits[-1]:c}"
            raise _wrong("outcomes", allowed, digits)
        return SymbolRecord(
            self._slot("sent", sent),
            self._slot("decided", decided),
            digits.translate(_FROM_DIGITS),
            "",
            seconds,
            [self._microseconds(cell) for cell in durations] if any(durations) else (),
        )

    def _slot(self, column: str, cell: bytes) -> int:
        if cell.isdigit() and len(cell) < 10 and (slot := int(cell)) < self._order:
            return slot
        raise _wrong(column, f"from 0 to {self._order - 1}", cell)

    def _microseconds(self, cell: bytes) -> list[int]:
        if cell.count(b" ") != self._windows - 1 or not _DURATIONS.fullmatch(cell):
            raise _wrong("each latency", f"{self._windows} whole microseconds", cell)
        return list(map(int, cell.split()))


def _wrong(column: str, allowed: str, cell: bytes) -> ValueError:
    return ValueError(f"{column} must be {allowed}, got {quoted(cell.decode(errors='replace'))}")


def _format(index: int, record: SymbolRecord) -> bytes:
    time = "" if record.time is None else f"{record.time:.3f}"
    durations = [" ".join(map(str, stage)) for stage in record.microseconds] or [""] * len(STAGES)
    if record.decided is None:
        # The reason may quote an instrument. It must stay one cell, and never start a formula.
        reason = printable(record.fault.translate(_NO_SEPARATORS))[:_MAX_FAULT_CHARACTERS]
        decided, digits, fault = "", "", f'"{_ERASED}{reason}"'
    else:
        decided, fault = str(record.decided), ""
        digits = record.outcomes.translate(_TO_DIGITS).decode()
    return (
        f"{index},{record.sent},{decided},{digits},{time},{','.join(durations)},{fault}\n".encode()
    )
