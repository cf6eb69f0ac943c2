"""Time tags in a table of text.

Times from a distant origin, such as seconds since 1970, have the first tag subtracted before any
rounding. Messages then count from that tag, and the file is read several times more slowly.
"""

import csv
import math
import re
from collections.abc import Iterator
from decimal import Context, Decimal
from itertools import islice
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ppmrx.support.table_layout import NUMBER, is_filler, split
from ppmrx.support.tables import TableReader
from ppmrx.timetags.columns import SAMPLE_ROWS, choose_columns, is_chosen
from ppmrx.timetags.source import BLOCK, Block, Source
from ppmrx.timetags.units import unit_above, unit_in
from ppmrx.timetags.views import SAMPLE_BYTES, encoding_of, size_of, up_to

_MOST_FOOTER_LINES = 100
_WORD = re.compile(r"\b[^\W\d_]{2,}\b")
_LOST_VALUE = re.compile(r"\b(nan|inf|n/?a|null|none)\b|#[A-Z]", re.IGNORECASE)
_SAFE_DIGIT = 100
"""In spacings of a float. A last digit that is worth more comes through a float unharmed."""
_EXACT = Context(prec=60, traps=[])


def read_text(file: BinaryIO, channel: str | None, name: str) -> Source:
    """Read a table in any form that `TableReader` takes, with or without a footer."""
    end = _end_of_rows(file, name)
    table = TableReader(name, up_to(file, end), ())
    rows = list(islice(table.rows(table.columns), SAMPLE_ROWS))
    cells = {key: [row[place] for row in rows] for place, key in enumerate(table.columns)}
    sample = {key: _numbers_or_names(column) for key, column in cells.items()}
    names = choose_columns(sample, channel, name)
    labelled = len(names) == 2 and sample[names[1]].dtype.kind == "U"
    origin = _origin(cells[names[0]])

    def blocks() -> Iterator[Block]:
        table = TableReader(name, up_to(file, end), ())
        if labelled or origin is not None:
            columns = _row_by_row(table, names, origin, labelled)
        else:
            columns = table.blocks(names)
        for times, *rest in columns:
            yield Block(times, rest[0] if rest else None, table.offset / end)

    unit = unit_in(names[0]) or unit_above(table.preamble)
    return Source(blocks(), unit, is_chosen(names, channel))


def _end_of_rows(file: BinaryIO, name: str) -> int:
    """Return the bytes before the footer: the last lines, if they are words and not rows.

    A damaged row is no footer. It is left for the table reader to refuse.
    """
    size, encoding = size_of(file), encoding_of(file)
    table = TableReader(name, up_to(file, size), ())
    first = next(table.rows(table.columns), [])
    numeric = [place for place, cell in enumerate(first) if NUMBER.fullmatch(cell)]

    def is_footer(line: str) -> bool:
        try:
            cells = split(line, table.layout.separator)
        except csv.Error:
            return False
        is_row = len(cells) >= len(first) and all(NUMBER.fullmatch(cells[n]) for n in numeric)
        has_words = _WORD.search(line) or not re.search(r"\d", line)
        is_damaged = "\0" in line or any(_LOST_VALUE.match(cell) for cell in cells[: len(first)])
        return bool(has_words) and not is_row and not is_damaged

    file.seek(max(size - SAMPLE_BYTES, 0) // 4 * 4)  # A wide character has up to four bytes.
    errors = "surrogateescape" if encoding == "utf-8" else "surrogatepass"
    try:
        tail = file.read().decode(encoding, errors)
    except UnicodeError:
        return size
    lines, end = re.findall(r"[^\r\n]+[\r\n]*", tail)[1:], size
    for line in reversed(lines[-_MOST_FOOTER_LINES:]):
        if not is_filler(line) and not is_footer(line):
            return end
        end -= len(line.encode(encoding, errors))
    return size


def _numbers_or_names(cells: list[str]) -> NDArray[Any]:
    numbers = [float(cell.replace(",", ".")) for cell in cells if NUMBER.fullmatch(cell)]
    return np.array(numbers if 2 * len(numbers) > len(cells) else cells)


def _decimal(cell: str) -> Decimal:
    return _EXACT.create_decimal(cell.replace(",", ".").replace("−", "-"))


def _origin(cells: list[str]) -> Decimal | None:
    """Return the time to count from, if these have more digits than NumPy's numbers hold.

    Seconds since 1970 are such: a float holds them only to 238 ns.
    """
    times = [_decimal(cell) for cell in cells if NUMBER.fullmatch(cell)]
    if not times or not all(math.isfinite(time) for time in times):
        return None
    largest = float(max(map(_EXACT.abs, times)))
    if all(cell.removeprefix("-").isdecimal() for cell in cells) and largest < 2**63:
        return None
    digits = [float(_EXACT.scaleb(1, int(time.as_tuple().exponent))) for time in times]
    if min(digits) > _SAFE_DIGIT * math.ulp(largest):
        return None
    # Digits that a float was printed with are only its rounding, which the fit must know of.
    were_floats = min(digits) < math.ulp(largest) and all(
        abs(float(_EXACT.subtract(time, Decimal(float(time))))) <= digit / 2
        for time, digit in zip(times, digits, strict=True)
    )
    return None if were_floats else times[0]


def _row_by_row(
    table: TableReader, names: list[str], origin: Decimal | None, labelled: bool
) -> Iterator[list[NDArray[Any]]]:
    """Yield blocks whose times count from an origin, or whose channels have names such as CH1."""
    time_column, channel_column = f"column {names[0]}", f"column {names[-1]}"

    def event(cells: list[str]) -> list[float | str]:
        time = table.number(cells[0], time_column)
        if origin is not None:
            time = float(_EXACT.subtract(_decimal(cells[0]), origin))
        elif cells[0].isdecimal() and time < 2**63:
            time = int(_decimal(cells[0]))
        if len(cells) == 1:
            return [time]
        return [time, cells[1] if labelled else table.number(cells[1], channel_column)]

    events = map(event, table.rows(names))
    while block := list(islice(events, BLOCK // 8)):
        yield [np.array(column) for column in zip(*block, strict=True)]
