"""Telling a file's format by its content, and unpacking one that is compressed."""

import gzip
import lzma
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ppmrx.errors import InputError
from ppmrx.support.files import explained
from ppmrx.support.npy import Loader, npy_loader
from ppmrx.support.table_layout import column_name
from ppmrx.timetags import ptu
from ppmrx.timetags.arrays import read_arrays
from ppmrx.timetags.columns import SAMPLE_ROWS
from ppmrx.timetags.rows import as_columns, has_long_rows
from ppmrx.timetags.source import Source
from ppmrx.timetags.text import read_text
from ppmrx.timetags.views import first_text, scratch_file

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_MOST_ARRAYS = 200
"""Each is an open file, and some systems allow only 256."""
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_MOST_CONTROLS = 0.01
"""Of the characters of a text. Random bytes have nine times as many."""
_HOW_TO_LOAD = (
    ((".h5", ".hdf5", ".hdf"), "h5py"),
    ((".mat",), "scipy.io.loadmat"),
    ((".ttbin",), "TimeTagger.FileReader"),
    ((".ht3", ".pt3", ".t3r", ".spc"), "phconvert"),
)


def open_tags(path: Path, channel: str | None, stack: ExitStack) -> Source:
    """Open a file of tags. It, and any temporary file, is closed with the stack."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: time tags must be in a regular file")
    file: BinaryIO = stack.enter_context(path.open("rb"))
    name, suffix = str(path), path.suffix.lower()
    if _start(file).startswith(_GZIP):
        packed, file, suffix = file, scratch_file(stack), Path(path.stem).suffix.lower()
        with _unpacking(name), gzip.GzipFile(fileobj=packed) as content:
            shutil.copyfileobj(content, file)
            file.flush()
    if not (start := _start(file)):
        raise InputError(f"{name}: the file is empty")
    if start.startswith(ptu.MAGIC) or suffix == ".ptu":
        return ptu.read_ptu(file, name)
    if start.startswith(_ZIP) or suffix == ".npz":
        return read_arrays(_npz_arrays(file, channel, name, stack), channel, name)
    if start.startswith(np.lib.format.MAGIC_PREFIX) or suffix == ".npy":
        if (load := npy_loader(file, name)) is None:
            raise InputError(f"{name}: holds Python objects; save an array of plain numbers")
        return read_arrays({"": load}, channel, name)
    text = first_text(file)
    if _is_binary(text):
        raise _unknown_binary(name, suffix)
    if has_long_rows(text):
        file, name = as_columns(file, name, stack), f"{name} (with its rows as columns)"
    return read_text(file, channel, name)


def _start(file: BinaryIO) -> bytes:
    file.seek(0)
    start = file.read(8)
    file.seek(0)
    return start


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    damage = (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile)
    with explained(name, "make a temporary, unpacked copy of"):
        try:
            yield
        except InputError:
            raise
        except (*damage, ValueError, RuntimeError) as error:
            # The last is zipfile's for a password, or a compression that it lacks.
            raise InputError(
                f"{name}: cannot unpack it; it may be cut short or damaged: {error}"
            ) from None


def _npz_arrays(
    file: BinaryIO, channel: str | None, name: str, stack: ExitStack
) -> dict[str, Loader]:
    """Return the arrays that could be columns. Short ones beside them are settings."""
    arrays: dict[str, Loader] = {}
    with _unpacking(name), zipfile.ZipFile(file) as archive:
        members = [member for member in archive.namelist() if member.endswith(".npy")]
        if not 0 < len(members) <= _MOST_ARRAYS:
            raise InputError(
                f"{name}: a binary workbook or archive, and not an npz file of a few arrays; "
                "unpack it, or save the tags as CSV or with numpy.save"
            )
        for member in members:
            copy = scratch_file(stack)
            with archive.open(member) as content:
                shutil.copyfileobj(content, copy)
            copy.flush()
            if load := npy_loader(copy, f"{name}, {member}"):
                arrays[column_name(member.removesuffix(".npy"))] = load
    if not arrays:
        raise InputError(f"{name}: holds Python objects; save arrays of plain numbers")
    asked = column_name(channel or "")
    long = {key: load for key, load in arrays.items() if load().size > SAMPLE_ROWS or key == asked}
    return long or dict([max(arrays.items(), key=lambda item: item[1]().size)])


def _is_binary(text: str) -> bool:
    # A text that a power cut ended is padded with zeros, and is refused by its line.
    text = text.rstrip("\0")
    plain = len(text.encode("ascii", "ignore"))
    return len(_CONTROL.findall(text)) > _MOST_CONTROLS * len(text) or 2 * plain <= len(text)


def _unknown_binary(name: str, suffix: str) -> InputError:
    tools = (tool for suffixes, tool in _HOW_TO_LOAD if suffix in suffixes)
    tool = next(tools, "the maker's library, or numpy.fromfile if they are bare numbers")
    return InputError(
        f"{name}: a binary file in a format that is not read; those are PTU, npy, npz and text, "
        "also in gzip. Export the tags as text from the tagger's software, or load them in "
        f"Python (with {tool}) and save them with numpy.save"
    )
