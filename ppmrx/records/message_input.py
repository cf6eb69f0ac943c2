"""Reading the symbols that a user gives: an array, an npy file, or text with one slot a line.

A symbol that is skipped would shift all later ones. So, unlike in a table, no line passes for a
title: each is a slot, a comment or blank, or else is refused.
"""

import io
import os
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from decimal import Decimal, InvalidOperation
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ppmrx.errors import InputError
from ppmrx.records.message import PIECE, Message
from ppmrx.support.files import explained
from ppmrx.support.npy import read_npy_header
from ppmrx.support.table_layout import NUMBER, is_filler
from ppmrx.support.text import quoted, wide_encoding
from ppmrx.support.typedefs import Integers, StrPath

MessageSource: TypeAlias = StrPath | Sequence[int] | NDArray[Any]

_STATED_ORDER = re.compile(r"#\s*ppmrx symbols:\s*order\s+(\d{1,9})\b", re.ASCII)
_COLUMN_NAMES = ("symbol", "symbols", "slot", "slots", "sent")
_AROUND_A_CELL = ' \t\xa0\ufeff\x1a"'
_NO_SLOT, _COLUMN_NAME = -1, -2
_BLOCK_CHARACTERS = 2**19
_NOT_TEXT = (b"\x80", b"PK\x03\x04", b"\xd0\xcf\x11")
"""How a pickle, a zip archive such as npz or xlsx, and an old workbook begin."""


@contextmanager
def read_message(source: MessageSource, order: int) -> Iterator[Message]:
    """Check all symbols against the order, and keep them in a scratch file until the block ends.

    Raises:
        InputError: With the line or the index of the first one that is no slot.
    """
    if isinstance(source, str | os.PathLike):
        name, pieces = str(source), _from_file(Path(source), order)
    else:
        name, pieces = "send", _from_array(source, order)
    first = next(filter(len, pieces), None)
    if first is None:
        raise InputError(f"{name}: it holds no symbols")
    with explained(tempfile.gettempdir(), "write"):
        scratch = tempfile.TemporaryFile()  # noqa: SIM115 (the caller's errors are not about it)
    with scratch:
        with explained(tempfile.gettempdir(), "write"):
            message = Message.staged(chain([first], pieces), order, scratch)
        yield message


def _from_array(source: Sequence[int] | NDArray[Any], order: int) -> Iterator[Integers]:
    if isinstance(source, bytes | bytearray):
        raise InputError("send takes slot numbers, not bytes; `ppmrx.encode` makes them of a file")
    if isinstance(source, list | tuple):
        # NumPy would turn a bool among numbers into one of them.
        for index, value in enumerate(source):
            if isinstance(value, bool) or not isinstance(value, int | float | np.number):
                raise InputError(f"send, index {index:,}: {_not_a_slot(value, order)}")
    if np.ma.is_masked(source):
        raise InputError("send: some of its values are masked, but every symbol needs a slot")
    values = np.asarray(source)
    if not values.ndim:
        raise InputError(f"send must be a file's path or an array of slots, got {quoted(source)}")
    _check_layout("send", values.shape, values.dtype)
    for first in range(0, len(values), PIECE):
        yield _checked("send", first, values[first : first + PIECE], order)


def _from_file(path: Path, order: int) -> Iterator[Integers]:
    with explained(path, "read"), path.open("rb") as file:
        start = file.peek(_BLOCK_CHARACTERS)
        if start.startswith(np.lib.format.MAGIC_PREFIX):
            _check_stated_order(str(path), start.partition(b"}")[2][:200].decode("latin-1"), order)
            yield from _from_npy(str(path), file, order)
        elif start.startswith(_NOT_TEXT) or (start and path.suffix.lower() == ".npy"):
            raise InputError(
                f"{path}: this is neither an npy file nor text. A pickle, an archive or a workbook "
                "is not read; save the slots with numpy.save, or one to a line"
            )
        else:
            # Only comments can hold more than ASCII, so their code page does not matter.
            with io.TextIOWrapper(file, wide_encoding(start) or "utf-8", "replace") as text:
                yield from _from_text(str(path), text, order)


def _from_npy(name: str, file: io.BufferedReader, order: int) -> Iterator[Integers]:
    shape, _, dtype = read_npy_header(file, name)
    _check_layout(name, shape, dtype)
    for first in range(0, shape[0], PIECE):
        size = dtype.itemsize * min(PIECE, shape[0] - first)
        if len(data := file.read(size)) < size:
            found = first + len(data) // dtype.itemsize
            raise InputError(f"{name}: it is cut short, after {found:,} of {shape[0]:,} symbols")
        yield _checked(name, first, np.frombuffer(data, dtype), order)
    if file.read(1):
        raise InputError(f"{name}: more follows its {shape[0]:,} symbols; save one array alone")


def _check_layout(name: str, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "iuf":
        kind = "Python objects (a pickle)" if dtype.hasobject else dtype.name
        raise InputError(f"{name}: slots must be whole numbers, but the array holds {kind}")
    if len(shape) != 1:
        raise InputError(
            f"{name}: the array must have one dimension, with a slot for each symbol, "
            f"but its shape is {shape}"
        )


def _checked(name: str, first: int, values: NDArray[Any], order: int) -> Integers:
    sound = (values >= 0) & (values < order)
    if values.dtype.kind == "f":
        sound &= values == np.floor(values)
    if not sound.all():
        at = int(np.argmin(sound))
        raise InputError(f"{name}, index {first + at:,}: {_not_a_slot(values[at].item(), order)}")
    return values.astype(np.uint16)


def _from_text(name: str, text: io.TextIOWrapper, order: int) -> Iterator[Integers]:
    before, begun = 0, False
    while block := text.read(_BLOCK_CHARACTERS):
        rest = text.readline(_BLOCK_CHARACTERS)
        lines = (block + rest).removesuffix("\n").split("\n")
        if len(rest) == _BLOCK_CHARACTERS:
            raise InputError(f"{name}, line {before + len(lines)}: too long; put one slot a line")
        # A block has few distinct lines, so each is parsed once. The dictionary keeps their order.
        meaning = dict.fromkeys(lines, _NO_SLOT)
        for line in meaning:
            try:
                meaning[line] = _slot(line, order)
            except ValueError as error:
                number = before + lines.index(line) + 1
                raise InputError(f"{name}, line {number}: {error}") from None
        slots = np.fromiter(map(meaning.__getitem__, lines), np.int32, len(lines))
        filled = np.flatnonzero(slots != _NO_SLOT)
        for at in filled[slots[filled] == _COLUMN_NAME].tolist():
            if begun or at != filled[0]:
                raise InputError(f"{name}, line {before + at + 1}: {_not_a_slot(lines[at], order)}")
        before, begun = before + len(lines), begun or len(filled) > 0
        yield slots[slots >= 0]


def _slot(line: str, order: int) -> int:
    """Return a line's slot, `_NO_SLOT` or `_COLUMN_NAME`. Raises ValueError for anything else."""
    line = line.lstrip("\ufeff")
    if is_filler(line) and line.strip() != '""':  # That is how pandas writes a missing value.
        _check_stated_order("", line, order)
        return _NO_SLOT
    cell = line.partition("#")[0].rstrip(_AROUND_A_CELL + ",;").lstrip(_AROUND_A_CELL)
    if cell.lower() in _COLUMN_NAMES:
        return _COLUMN_NAME
    # `3,0` may be two symbols, so a decimal comma counts only before an exponent.
    if NUMBER.fullmatch(cell) and ("," not in cell or "e" in cell.lower()):
        with suppress(InvalidOperation):
            value = Decimal(cell.replace(",", "."))
            if 0 <= value < order and value == int(value):
                return int(value)
        raise ValueError(_not_a_slot(cell, order))
    raise ValueError(
        f"{_not_a_slot(line.strip(), order)}; put one slot on each line, and # before other text"
    )


def _check_stated_order(name: str, comment: str, order: int) -> None:
    stated = _STATED_ORDER.search(comment)
    if stated and int(stated[1]) != order:
        problem = f"the symbols are of order {stated[1]}, but the config has signal.order = {order}"
        raise InputError(f"{name}: {problem}" if name else problem)


def _not_a_slot(value: object, order: int) -> str:
    return (
        f"a slot must be a whole number from 0 to {order - 1}, since signal.order is {order}, "
        f"got {quoted(value)}"
    )
