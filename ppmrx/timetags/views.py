"""Ways to look at an open file of tags: its start, all but its end, or as text."""

import io
import tempfile
from contextlib import ExitStack
from typing import Any, BinaryIO, cast

from ppmrx.support.text import wide_encoding

SAMPLE_BYTES = 2**16
"""What is looked at of a file's start or end. It is far more than a header or a footer."""


def scratch_file(stack: ExitStack) -> BinaryIO:
    """Return a temporary file that the system deletes, even if the process is killed."""
    return cast(BinaryIO, stack.enter_context(tempfile.TemporaryFile()))


def size_of(file: BinaryIO) -> int:
    """Return the bytes in a file."""
    return file.seek(0, io.SEEK_END)


def encoding_of(file: BinaryIO) -> str:
    """Return an encoding in which the numbers and the line breaks of a text are right."""
    file.seek(0)
    return wide_encoding(file.read(4)) or "utf-8"


def first_text(file: BinaryIO) -> str:
    """Return the start of a file, decoded as well as it can be."""
    encoding = encoding_of(file)
    file.seek(0)
    return file.read(SAMPLE_BYTES).decode(encoding, "replace")


def up_to(file: BinaryIO, end: int) -> io.BufferedReader:
    """Return a reader of a file's first bytes. Closing it leaves the file open."""
    return io.BufferedReader(_Start(file, end))


class _Start(io.RawIOBase):
    def __init__(self, file: BinaryIO, end: int) -> None:
        self._file, self._end, self._position = file, end, 0

    def readable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._file.fileno()

    def readinto(self, buffer: Any) -> int:
        self._file.seek(self._position)
        content = self._file.read(min(len(buffer), self._end - self._position))
        buffer[: len(content)] = content
        self._position += len(content)
        return len(content)
