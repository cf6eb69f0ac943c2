"""Keeping a second writer out of a folder of results."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from ppmrx.errors import InputError
from ppmrx.support.files import explained

LOCK_FILE = ".lock"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Be the only writer of a folder. The lock ends with the process, however that ends."""
    lock = FileLock(folder / LOCK_FILE)
    with explained(folder, "write"):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(f"{folder} is being written by another run or sweep") from None
    try:
        yield
    finally:
        lock.release()
