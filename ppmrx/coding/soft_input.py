"""Reading anyone's soft output: one row for each symbol, and one log-likelihood for each slot."""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ppmrx.coding.code import ORDERS
from ppmrx.errors import InputError
from ppmrx.support.files import explained
from ppmrx.support.npy import Loader, npy_loader
from ppmrx.support.tables import TableReader, open_table
from ppmrx.support.typedefs import Progress

_BLOCK_VALUES = 2**18
_LAYOUT = (
    "soft output has one row for each symbol, and a column of log-likelihoods for each of its "
    "4, 8, 16, 32, 64, 128 or 256 slots"
)


class SoftInput(NamedTuple):
    """The order, and the rows in blocks of the shape (symbols, order)."""

    order: int
    blocks: Iterator[NDArray[Any]]


def from_array(array: NDArray[Any], progress: Progress | None) -> SoftInput:
    """Return the soft input that an array holds."""
    return _from_loader("the array", lambda: array, progress)


def from_file(path: Path, files: ExitStack, progress: Progress | None) -> SoftInput:
    """Open an npy file or a text table. It stays open as long as `files` does."""
    with explained(path, "read"):
        file = files.enter_context(path.open("rb"))
        is_npy = file.peek(8).startswith(np.lib.format.MAGIC_PREFIX)
    if is_npy or path.suffix.lower() == ".npy":
        if (load := npy_loader(file, str(path))) is None:
            raise InputError(f"{path}: it holds pickled objects, which are not read; {_LAYOUT}")
        return _from_loader(str(path), load, progress)
    table = files.enter_context(open_table(path))
    columns = _slot_columns(str(path), table)

    def blocks() -> Iterator[NDArray[Any]]:
        for block in table.blocks(columns, logarithms=True):
            yield np.column_stack(block)
            if progress:
                progress(table.offset, table.size)

    return SoftInput(len(columns), _checked(str(path), blocks()))


def _from_loader(name: str, load: Loader, progress: Progress | None) -> SoftInput:
    shape, dtype = load().shape, load().dtype
    if len(shape) != 2 or shape[1] not in ORDERS:
        raise InputError(f"{name} has the shape {shape}, but {_LAYOUT}{_hint(len(shape) == 1)}")
    if dtype.kind not in "iuf":
        raise InputError(f"{name} holds {dtype.name}, but log-likelihoods are real numbers")
    symbols, order = shape

    def blocks() -> Iterator[NDArray[Any]]:
        for first in range(0, symbols, _BLOCK_VALUES // order):
            yield np.array(load()[first : first + _BLOCK_VALUES // order], np.float64, order="C")
            if progress:
                progress(first, symbols)

    return SoftInput(order, _checked(name, blocks()))


def _slot_columns(name: str, table: TableReader) -> list[str]:
    """Return the names of the slots' columns. One more column, before them, numbers the rows."""
    columns = list(table.columns)
    if named := [column for column in columns if re.fullmatch(r"slot_?\d+", column)]:
        columns = sorted(named, key=lambda column: (len(column), column))
    elif len(columns) - 1 in ORDERS:
        del columns[0]
    if len(columns) not in ORDERS:
        raise InputError(
            f"{name}: the number of columns is {len(columns)}, but {_LAYOUT}"
            f"{_hint(len(columns) == 1 or 'outcomes' in columns)}"
        )
    return columns


def _hint(holds_slots: bool) -> str:
    if holds_slots:
        return ". Symbols go to `ppmrx run --send`, and its folder comes to `ppmrx decode`"
    return ""


def _checked(name: str, blocks: Iterator[NDArray[Any]]) -> Iterator[NDArray[Any]]:
    done = 0
    for block in blocks:
        if not block.max() < np.inf:
            row, slot = np.argwhere(~(block < np.inf))[0]
            raise InputError(
                f"{name}, symbol {done + row:,}: slot {slot} has {block[row, slot]}, but a "
                "log-likelihood is a number or -inf; a row of zeros says that nothing is known"
            )
        if not done and block.min() >= 0 and np.allclose(block.sum(axis=1), 1, atol=1e-3):
            raise InputError(f"{name}: its rows are probabilities; give their natural logarithms")
        done += len(block)
        yield block
    if not done:
        raise InputError(f"{name} holds no symbols")
