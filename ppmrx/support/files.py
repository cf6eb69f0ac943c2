"""Reading and writing files so that a failure is explained and loses nothing."""

import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ppmrx.errors import InputError
from ppmrx.support.typedefs import StrPath


@contextmanager
def explained(path: StrPath, verb: str) -> Iterator[None]:
    """Turn the operating system's refusal to `verb` a file into an error that names both."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot {verb} it: {error.strerror}") from error


def read_bytes(path: StrPath, limit: int) -> bytes:
    """Return a file's content, refusing a file of more than `limit` bytes."""
    with explained(path, "read"), Path(path).open("rb") as file:
        too_large = os.fstat(file.fileno()).st_size > limit
        # A pipe reports no size, so the read is bounded too.
        content = b"" if too_large else file.read(limit + 1)
    if too_large or len(content) > limit:
        raise InputError(f"{path}: larger than the limit of {limit:,} bytes for such a file")
    return content


def write_atomically(path: StrPath, content: bytes | str) -> None:
    """Replace a file in one step: a reader or a crash sees the old content or the new."""
    with replacing(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """Open a draft that takes the file's place if the block ends without an error."""
    with explained(path, "write"):
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: cannot write it: it exists and is not a regular file")
        draft = target.with_name(f".ppmrx-{secrets.token_hex(8)}.tmp")
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            _replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)


def _replace(draft: Path, target: Path) -> None:
    # Windows refuses for as long as a reader or a virus scanner has the file open.
    for _ in range(20 if os.name == "nt" else 0):
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(0.05)
    draft.replace(target)
