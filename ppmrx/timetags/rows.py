"""Time tags that were saved along one line of text, or a few, and not down a column."""

import io
import re
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain, zip_longest
from typing import BinaryIO

from ppmrx.errors import InputError
from ppmrx.support.table_layout import NUMBER, is_filler
from ppmrx.timetags.columns import MOST_COLUMNS
from ppmrx.timetags.views import SAMPLE_BYTES, encoding_of, scratch_file, size_of, up_to

_FEWEST_NUMBERS = 100
"""In a row of tags. No table of events has so many columns."""
_WRAPPING = " \t\r\n\ufeff\x1a\"'[]"
"""Around a cell. Brackets are those of a list in Python, JSON or MATLAB."""
_KEPT_BYTES = "surrogateescape"
"""A header in a legacy code page passes through unchanged, for the table reader to decode."""


def has_long_rows(start: str) -> bool:
    """Tell whether most of a file's start is in lines that hold very many numbers."""
    return 2 * sum(len(line) for line in start.splitlines() if _is_long(line)) > len(start)


def as_columns(file: BinaryIO, name: str, stack: ExitStack) -> BinaryIO:
    """Return a temporary table with a column for each long row, between the other lines."""
    table = scratch_file(stack)
    columns: list[BinaryIO] = []
    footer = scratch_file(stack)
    encoding = encoding_of(file)
    errors = _KEPT_BYTES if encoding == "utf-8" else "replace"
    with io.TextIOWrapper(up_to(file, size_of(file)), encoding, errors) as text:
        while start := text.readline(SAMPLE_BYTES):
            if not _is_long(start):
                target = footer if columns else table
                target.writelines(map(_encoded, _pieces(start, text)))
                continue
            if len(columns) == MOST_COLUMNS:
                raise InputError(
                    f"{name}: has many rows of many numbers; save the tags in one column or one row"
                )
            columns.append(scratch_file(stack))
            for cells in _cells(_pieces(start, text), _separator(start), name):
                columns[-1].write(_encoded("".join(f"{cell}\n" for cell in cells)))
    for each in (*columns, footer):
        each.seek(0)
    rows = zip_longest(*columns, fillvalue=b"\n")
    # The last semicolon shows that a comma in a lone column parts no cells.
    table.writelines(b";".join(cell[:-1] for cell in row) + b";\n" for row in rows)
    table.writelines(footer)
    table.flush()
    return table


def _encoded(text: str) -> bytes:
    return text.encode(errors=_KEPT_BYTES)


def _is_long(line: str) -> bool:
    return not is_filler(line) and len(NUMBER.findall(line.replace(",", " "))) > _FEWEST_NUMBERS


def _separator(line: str) -> str:
    """Return a pattern. With any other separator, a comma may be a decimal comma."""
    for separator in ("\t", ";", "|"):
        if line.count(separator) > 1:
            return re.escape(separator)
    return " +" if len(re.findall(r"\d +[-+\d]", line)) > 1 else ","


def _pieces(start: str, text: io.TextIOWrapper) -> Iterator[str]:
    """Yield a line that has been begun, in pieces of bounded size."""
    piece = start
    while piece:
        yield piece
        piece = "" if piece.endswith("\n") else text.readline(SAMPLE_BYTES)


def _cells(pieces: Iterator[str], separator: str, name: str) -> Iterator[list[str]]:
    unfinished = ""
    for piece in chain(pieces, [""]):
        cells = re.split(separator, unfinished + piece)
        if piece:
            unfinished = cells.pop()
        if len(unfinished) > SAMPLE_BYTES:
            raise InputError(f"{name}: the tags in a row must all have the same separator")
        bare = [cell.strip(_WRAPPING) for cell in cells]
        # Spaces align, but between other separators an empty cell holds a place.
        yield list(filter(None, bare)) if separator == " +" else bare
