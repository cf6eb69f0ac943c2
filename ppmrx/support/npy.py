"""Reading and writing an npy file of any size, a part at a time."""

import math
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from tokenize import TokenError
from typing import Any, BinaryIO, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ppmrx.errors import InputError
from ppmrx.support.text import quoted

_ALIGNMENT = 64
"""The format wants the data to begin at a multiple of this."""

Loader: TypeAlias = Callable[[], NDArray[Any]]
"""It is called anew for each block: a mapping that is kept would leave the whole file resident."""


def read_npy_header(file: BinaryIO, name: str) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """Read up to the data. Return their shape, whether they go by columns, and their type."""
    with _damage_named(name), warnings.catch_warnings(action="ignore"):  # About a header's age.
        if np.lib.format.read_magic(file) == (1, 0):
            return np.lib.format.read_array_header_1_0(file)
        return np.lib.format.read_array_header_2_0(file)


def npy_loader(file: BinaryIO, name: str) -> Loader | None:
    """Return what maps an npy file into memory; None if it holds pickled objects."""
    with _damage_named(name):
        file.seek(0)
    shape, by_column, dtype = read_npy_header(file, name)
    if dtype.hasobject:
        return None
    start, size = file.tell(), math.prod(shape) * dtype.itemsize

    def load() -> NDArray[Any]:
        if size == 0:
            return np.zeros(0, dtype)
        return np.asarray(np.memmap(file, dtype, "r", start, shape, "F" if by_column else "C"))

    with _damage_named(name):
        # Windows would call a mapping beyond the file's end a lack of memory.
        if (held := os.fstat(file.fileno()).st_size - start) < size:
            raise ValueError(f"it holds {held:,} bytes of {size:,}")
        load()
    return load


def npy_header(dtype: str, shape: tuple[int, ...], mark: str) -> bytes:
    """Return the header of version 1.0. It is a Python literal, so a comment may follow it."""
    magic = np.lib.format.magic(1, 0)
    literal = f"{{'descr': '{dtype}', 'fortran_order': False, 'shape': {shape}, }} {mark}"
    size = len(magic) + 2 + len(literal) + 1
    length = size + -size % _ALIGNMENT - len(magic) - 2
    return magic + length.to_bytes(2, "little") + literal.ljust(length - 1).encode() + b"\n"


@contextmanager
def _damage_named(name: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, OverflowError, EOFError, SyntaxError, TokenError) as error:
        raise InputError(
            f"{name}: cut short, or not an npy file of numbers: {quoted(str(error))}"
        ) from None
