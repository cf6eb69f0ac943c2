"""Finding how a table was saved: its separator, its header and where its rows begin.

Cells may be parted by commas, semicolons, tabs, bars or spaces, may be quoted, and a row may end in
a separator. Titles or `sep=;` may stand above the header, and a row of units below it. A table of
numbers needs no header, unless a comma could be either a separator or a decimal mark.
"""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, zip_longest
from typing import NamedTuple, TypeAlias

from ppmrx.support.text import quoted

SPACES = " "
NUMBER = re.compile(r"[+-]?(\d++[.,]?\d*+|[.,]\d++)([eE][+-]?\d++)?", re.ASCII)
MINUS_INFINITY = re.compile(r"-inf(inity)?", re.IGNORECASE)
THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,'\s]\d{3})+([.,]\d+)?")
"""What could be a number with thousands separators."""

# The comma is last, since with any other separator it may be a decimal comma.
_SEPARATORS = ("\t", ";", "|", SPACES, ",")
_SPREADSHEET_ERROR = re.compile(r'#([A-Z][A-Z/0_]*[!?]?"?\s*([,;|\t]|$)|##+"?[,;|\t])')
_SPREADSHEET_TEXT = re.compile(r'="(.*)"|\'(\d+)')
_UNIT = re.compile(r"[\[(]?(?:([fpnuµμm]?s)|_?)[\])]?")

_Shape: TypeAlias = tuple[str, tuple[bool, ...]]


class Layout(NamedTuple):
    """How a table was saved.

    Attributes:
        separator: Between cells. `SPACES` stands for any run of white space.
        columns: Their names, in lower case; without a header, their numbers from "1".
        first_row: Lines before the first row.
        has_header: Whether the file names its columns.
    """

    separator: str
    columns: tuple[str, ...]
    first_row: int
    has_header: bool = True


def split(line: str, separator: str, following: Iterator[str] | None = None) -> list[str]:
    """Return a line's cells, trimmed. A quoted cell may go on in the `following` lines."""
    if '"' not in line and "'" not in line:
        if separator == SPACES:
            return line.split()
        return [cell.strip() for cell in line.split(separator)]
    lines = chain([line.strip() if separator == SPACES else line], following or ())
    cells = next(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    return [_without_text_marks(cell.strip()) for cell in cells]


def is_filler(line: str) -> bool:
    """Tell whether a line is a comment, or has only empty cells."""
    rest = line.lstrip(' \t\r\n\xa0\x1a,;|"')
    # A cell such as #N/A is a lost value, and must be refused as one.
    return not rest or (rest[0] == "#" and not _SPREADSHEET_ERROR.match(rest))


def column_name(text: str) -> str:
    """Spell a column's name in one way."""
    return re.sub(r"[\s-]+", "_", text.lstrip("#").strip().lower())


def named_layout(lines: Sequence[str], required: Collection[str]) -> Layout:
    """Find the first line that names all of the required columns."""
    nearest: Layout | None = None
    most = 0
    for index, line in enumerate(lines):
        # Spaces are last here, since they may follow a comma.
        for separator in sorted(_SEPARATORS, key=SPACES.__eq__):
            layout = Layout(separator, _names(line, separator), index + 1)
            found = len(set(required).intersection(layout.columns))
            if found == len(required):
                return layout
            if found > most:
                nearest, most = layout, found
    wanted = f"the header must name the columns {', '.join(required)}"
    if nearest is None:
        first = next((line.strip() for line in lines if line.strip()), None)
        raise ValueError(f"line 1: {wanted}, got {quoted(first)}")
    missing = ", ".join(name for name in required if name not in nearest.columns)
    raise ValueError(f"line {nearest.first_row}: {wanted}, but it lacks {missing}")


def numeric_layout(lines: Sequence[str]) -> Layout:
    """Find rows of numbers, under a header of any names or under none."""
    shapes = {index: _shape(line) for index, line in enumerate(lines) if not is_filler(line)}
    votes = Counter(shape for shape in reversed(shapes.values()) if any(shape[1]))
    if not votes:
        raise ValueError(f"line 1: found no row of numbers in the first {len(lines)} lines")
    separator, numeric = commonest = votes.most_common(1)[0][0]
    first = next(index for index, shape in shapes.items() if shape == commonest)
    names: tuple[str, ...] = ()
    heading = ""
    for index in reversed(range(first)):
        if index in shapes and _is_row(lines[index], shapes[index], commonest):
            first = index  # A damaged row must be refused, and not pass for a title.
            continue
        above = _names(lines[index], separator)
        if above and (index in shapes or len(above) == len(numeric)):
            names, heading = above, column_name(lines[index].strip().strip('",;'))
            if index and (joined := _over_units(_names(lines[index - 1], separator), above)):
                names, heading = joined, joined[0]
            break
    if len(names) == len(numeric) > 1:
        return Layout(separator, names, first)
    if separator == "," and all(numeric):
        # Only what follows a decimal comma, or a thousands separator, begins with a zero.
        padded = next((n for n in shapes if n >= first and re.search(r"\d,0\d", lines[n])), None)
        if padded is not None and len(names) == 1 and len(numeric) == 2:
            return Layout(";", (heading,), first)
        if padded is not None or len(names) == 1:
            index = first if padded is None else padded
            raise ValueError(
                f"line {index + 1}: {quoted(lines[index].strip())} could be one number or "
                "several; use decimal points, and a header line that names each column"
            )
    if len(numeric) == 1 and heading:
        return Layout(separator, (heading,), first)
    return Layout(separator, tuple(str(n + 1) for n in range(len(numeric))), first, False)


def _is_row(line: str, shape: _Shape, usual: _Shape) -> bool:
    """Tell whether a line has a number where a row has one. Spaces part a title's words too."""
    if NUMBER.match(line.strip()):
        return True
    alike = shape[0] == usual[0] != SPACES and len(shape[1]) == len(usual[1])
    return alike and any(map(min, shape[1], usual[1]))


def _over_units(names: tuple[str, ...], units: tuple[str, ...]) -> tuple[str, ...]:
    """Join a header to a row of units of time beneath it. Return nothing if it is not one."""
    found = [_UNIT.fullmatch(unit) for unit in units]
    if len(names) < len(units) or not all(found):
        return ()
    suffixes = [f"_({unit[1]})" if unit and unit[1] else "" for unit in found]
    return tuple(name + suffix for name, suffix in zip_longest(names, suffixes, fillvalue=""))


def _shape(line: str) -> _Shape:
    """Return a line's likeliest separator, and which of its cells are numbers."""
    for separator in _SEPARATORS:
        if separator in line.strip() and not (separator == SPACES and re.search(r", | ,", line)):
            cells = _filled(split(line, separator))
            return separator, tuple(map(_is_number, cells))
    return ";", (_is_number(split(line, ";")[0]),)


def _is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or MINUS_INFINITY.fullmatch(cell))


def _names(line: str, separator: str) -> tuple[str, ...]:
    cells = split(line.lstrip("# "), separator)
    return tuple(map(column_name, _filled(cells)))


def _filled(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _without_text_marks(cell: str) -> str:
    """Undo the two ways to make a spreadsheet keep leading zeros."""
    marked = _SPREADSHEET_TEXT.fullmatch(cell)
    return (marked[1] or marked[2] or "") if marked else cell
