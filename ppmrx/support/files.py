"""Reading and writing files so that a failure is explained and loses nothing."""

import os
import secrets
import shutil
import stat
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


def check_writable(path: StrPath) -> None:
    """Refuse a file that is protected or could not be written. Nothing is left behind."""
    with explained(path, "write"):
        target = Path(os.path.realpath(path))
        folder = next((parent for parent in target.parents if parent.exists()), target)
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: cannot write it: it exists and is not a regular file")
        if not folder.is_dir():
            raise InputError(f"{path}: cannot write it: {folder} is not a folder")
        if target.exists() and _is_protected(target):
            raise InputError(f"{path}: cannot write it: it is write-protected")
        # Windows sets a folder's read-only flag for other ends, and does not obey it.
        if os.name != "nt" and _is_protected(folder):
            raise InputError(f"{path}: cannot write it: the folder {folder} is write-protected")
        trial = _draft_in(folder)
        trial.touch(exist_ok=False)
        trial.unlink()


def write_atomically(path: StrPath, content: bytes | str) -> None:
    """Replace a file in one step: a reader or a crash sees the old content or the new."""
    with replacing(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """Open a draft that takes the file's place if the block ends without an error."""
    check_writable(path)
    with explained(path, "write"):
        target = Path(os.path.realpath(path))
        draft = _draft_in(target.parent)
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            # There may be no earlier file, and some file systems have no permissions.
            with suppress(OSError):
                shutil.copymode(target, draft)
            _replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)


def _is_protected(path: Path) -> bool:
    # The system lets root write anything, so the permissions are read too.
    return not (path.stat().st_mode & stat.S_IWUSR and os.access(path, os.W_OK))


def _draft_in(folder: Path) -> Path:
    return folder / f".ppmrx-{secrets.token_hex(8)}.tmp"


def _replace(draft: Path, target: Path) -> None:
    # Windows refuses for as long as a reader or a virus scanner has the file open.
    if os.name == "nt":
        for _ in range(20):
            with suppress(PermissionError):
                draft.replace(target)
                return
            time.sleep(0.05)
    draft.replace(target)
