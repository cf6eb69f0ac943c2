"""Reading an npy file of any size, a part at a time."""

import math
import os
import warnings
from collections.abc import Callable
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


def npy_loader(file: BinaryIO, name: str) -> Loader | None:
    """Return what maps an npy file into memory; None if it holds pickled objects."""
    try:
        file.seek(0)
        first_version = np.lib.format.read_magic(file) == (1, 0)
        with warnings.catch_warnings(action="ignore"):  # NumPy remarks on a header's age.
            if first_version:
                shape, by_column, dtype = np.lib.format.read_array_header_1_0(file)
            else:
                shape, by_column, dtype = np.lib.format.read_array_header_2_0(file)
        if dtype.hasobject:
            return None
        start, size = file.tell(), math.prod(shape) * dtype.itemsize
        # Windows would call a mapping beyond the file's end a lack of memory.
        if (held := os.fstat(file.fileno()).st_size - start) < size:
            raise ValueError(f"it holds {held:,} bytes of {size:,}")

        def load() -> NDArray[Any]:
            if size == 0:
                return np.zeros(0, dtype)
            return np.asarray(np.memmap(file, dtype, "r", start, shape, "F" if by_column else "C"))

        load()
    except (ValueError, TypeError, OverflowError, EOFError, SyntaxError, TokenError) as error:
        raise InputError(
            f"{name}: cut short, or not an npy file of numbers: {quoted(str(error))}"
        ) from None
    return load


def npy_header(dtype: str, shape: tuple[int, ...], mark: str) -> bytes:
    """Return the header of version 1.0. It is a Python literal, so a comment may follow it."""
    magic = np.lib.format.magic(1, 0)
    literal = f"{{'descr': '{dtype}', 'fortran_order': False, 'shape': {shape}, }} {mark}"
    size = len(magic) + 2 + len(literal) + 1
    length = size + -size % _ALIGNMENT - len(magic) - 2
    return magic + length.to_bytes(2, "little") + literal.ljust(length - 1).encode() + b"\n"
