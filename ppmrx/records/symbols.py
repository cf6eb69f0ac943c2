"""A run's symbols.csv: one appended row for each symbol. docs/runs.md gives the columns."""

import re
from functools import partial
from pathlib import Path

import numpy as np

from ppmrx.controller.link import STAGES, SymbolRecord
from ppmrx.policies.table import OUTCOME_DIGITS, Table
from ppmrx.records.batches import Records, batch_size
from ppmrx.records.rows import (
    MAX_NOTE_CHARACTERS,
    RowFormat,
    RowReader,
    plain_seconds,
    seconds,
    text_cell,
    whole,
    wrong,
)
from ppmrx.support.plain_rows import PlainRows, require
from ppmrx.support.tables import TableReader
from ppmrx.support.text import printable, quoted

_REQUIRED = ("symbol", "sent", "decided", "outcomes")
COLUMNS = (*_REQUIRED, "time", *(f"{stage}_us" for stage in STAGES), "fault")

_ERASED = "erased: "
_DIGITS = OUTCOME_DIGITS.encode()
_TO_DIGITS = bytes.maketrans(bytes(range(len(_DIGITS))), _DIGITS)
_FROM_DIGITS = bytes.maketrans(_DIGITS, bytes(range(len(_DIGITS))))
_NOT_TIMED = "," * (len(STAGES) - 1)
_DURATION_DIGITS = 12
_DURATIONS = re.compile(rf"\d{{1,{_DURATION_DIGITS}}}( \d{{1,{_DURATION_DIGITS}}})*", re.ASCII)
_NUMBER = re.compile(r"\d+([.,]\d+)?(E\+\d+)?", re.ASCII | re.IGNORECASE)


def symbol_reader(path: Path, table: Table) -> RowReader[SymbolRecord, Records]:
    """Return the rows of a file, each checked against the table."""
    limits = table.order, table.windows, _DIGITS[: table.outcomes]
    form = RowFormat(
        columns=COLUMNS,
        required=_REQUIRED,
        text_column="fault",
        parse=partial(_parse, *limits),
        line=symbol_line,
        block_rows=batch_size(table),
        gather=partial(Records.of, table),
        parse_plain=partial(_parse_plain, *limits),
    )
    return RowReader(path, form)


def symbol_line(index: int, record: SymbolRecord) -> str:
    """Return a symbol's row."""
    sent, decided, outcomes, fault, time, microseconds = record
    stamp = "" if time is None else f"{time:.3f}"
    if decided is None:
        return f"{index},{sent},,,{stamp},{_NOT_TIMED},{text_cell(_ERASED + fault)}\n"
    durations = _NOT_TIMED
    if microseconds:
        durations = ",".join(" ".join(map(str, stage)) for stage in microseconds)
    return f"{index},{sent},{decided},{outcome_text(outcomes)},{stamp},{durations},\n"


def outcome_text(outcomes: bytes) -> str:
    """Return one digit for each outcome."""
    return outcomes.translate(_TO_DIGITS).decode()


def _parse(
    order: int, windows: int, allowed: bytes, index: int, cells: list[str], file: TableReader
) -> SymbolRecord:
    symbol, sent, decided, text, time, *durations, fault = cells
    if whole(symbol, "symbol") != index:
        raise wrong("symbol", str(index), symbol)
    slot, stamp = whole(sent, "sent", order), seconds(time, file)
    if fault:
        if decided or text:
            raise _not_erased(fault)
        return SymbolRecord(slot, None, b"", _reason(fault), stamp)
    digits = text.encode(errors="replace")
    if len(digits) != windows or digits.translate(None, allowed):
        problem = wrong("outcomes", f"{windows} digits from 0 to {allowed[-1]:c}", text)
        if _NUMBER.fullmatch(text) and (len(text) < windows or not text.isdecimal()):
            raise file.error(
                f"{problem}: a spreadsheet has read the column as numbers and stripped its zeros; "
                f"restore the original file, or import {quoted('outcomes')} as text"
            )
        raise problem
    timed = [_microseconds(cell, windows) for cell in durations] if any(durations) else ()
    outcomes = digits.translate(_FROM_DIGITS)
    return SymbolRecord(slot, whole(decided, "decided", order), outcomes, "", stamp, timed)


def _parse_plain(order: int, windows: int, allowed: bytes, first: int, rows: PlainRows) -> Records:
    symbol, sent, decided, outcomes, time, *durations, fault = range(len(COLUMNS))
    require(rows.whole(symbol) == np.arange(first, first + len(rows)))
    decisions, kept = rows.whole(decided, order, empty=-1), rows.lengths[fault] == 0
    require((decisions >= 0) == kept)
    digits = rows.characters(outcomes, kept, windows)
    require(not digits.translate(None, allowed))
    stages = range(durations[0], fault)
    timed = np.flatnonzero(rows.lengths[stages.start : stages.stop].any(axis=0))
    require(kept[timed])
    return Records(
        sent=rows.whole(sent, order),
        decided=decisions,
        outcomes=np.frombuffer(digits.translate(_FROM_DIGITS), np.uint8).reshape(-1, windows),
        time=plain_seconds(rows, time),
        faults=rows.texts(fault, _reason),
        timed=timed,
        microseconds=rows.lists(stages, timed, windows, _DURATION_DIGITS),
    )


def _reason(fault: str) -> str:
    if not fault.startswith(_ERASED.strip()):
        raise _not_erased(fault)
    return printable(fault[len(_ERASED) : MAX_NOTE_CHARACTERS])


def _not_erased(fault: str) -> ValueError:
    return wrong("fault", "empty, unless the symbol was erased", fault)


def _microseconds(cell: str, windows: int) -> list[int]:
    if cell.count(" ") != windows - 1 or not _DURATIONS.fullmatch(cell):
        raise wrong("each latency", f"{windows} whole microseconds", cell)
    return list(map(int, cell.split()))
