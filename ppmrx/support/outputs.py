"""The one rule for what an output may replace. docs/files.md states it for users.

A job claims every file that it will write before its work starts, and writes through the claims:

    outputs = Outputs(config)
    page = outputs.claim(path, PAGE)
    ...
    page.write(text)
"""

import filecmp
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BufferedReader
from itertools import count
from pathlib import Path
from typing import BinaryIO, overload

from ppmrx.errors import InputError
from ppmrx.support import checksums
from ppmrx.support.files import check_writable, explained, replacing
from ppmrx.support.output_kinds import OutputKind
from ppmrx.support.suffixes import check_folder_name, check_suffix
from ppmrx.support.text import printable
from ppmrx.support.typedefs import StrPath

# A run's policy looks like any other, but the record cannot be read without it.
_RUN_MANIFEST = "run.json"
_RUN_FILES = (
    _RUN_MANIFEST,
    "config.yaml",
    "policy.ppmrx",
    "symbols.csv",
    "tracking.csv",
    "sent.npy",
)
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Output:
    """A file that a job may write. `Outputs.claim` makes one."""

    path: Path
    kind: OutputKind

    def write(self, content: bytes | str) -> None:
        """Write the whole file in one step, with its seal filled in."""
        data = content.encode() if isinstance(content, str) else content
        with self.open() as file:
            file.write(checksums.sealed(data) if self.kind.sealed else data)

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        """Open a draft that takes the file's place if the block ends without an error."""
        with replacing(self.path) as file:
            yield file
            file.flush()
            draft, real = Path(file.name), _real(self.path)
            # Another file may have taken the name during the work.
            if self.check() and not filecmp.cmp(draft, real, shallow=False):
                self._set_aside(real)
            if self.kind.noted(self.path.suffix.lower()):
                # The earlier checksum stays valid, in case the draft never takes the file's place.
                digests = [_digest(path) for path in (real, draft) if path.exists()]
                with replacing(checksums.note_of(real)) as note:
                    note.write(checksums.note_text(digests).encode())

    def check(self) -> bool:
        """Refuse unless the name is free, or holds an unprotected output of this kind.

        Returns:
            Whether it holds a file that only resembles one, and so must be kept.
        """
        real = _real(self.path)
        with explained(self.path, "write"):
            _refuse_run_file(self.path)
            check_writable(self.path)
            if not real.exists() or not real.stat().st_size or _is_ours(real, self.kind):
                return False
            edited = holds(real, self.kind.recognises) or checksums.noted_digests(real)
            if not edited and holds(real, self.kind.resembles):
                return True
        cause = f"exists and is not {self.kind.name} that ppmrx can tell for its own"
        if edited:
            cause = f"exists and is not {self.kind.name} as ppmrx wrote it: it was changed since"
        raise InputError(f"{self.path} {cause}; choose another name, or move that file away")

    def remove(self) -> None:
        """Delete the earlier output, if there is one."""
        if self.check():
            return
        with explained(self.path, "remove"):
            self.path.unlink(missing_ok=True)

    def _set_aside(self, path: Path) -> None:
        names = (path.with_stem(f"{path.stem}-earlier-{number}") for number in count(1))
        kept = path.rename(next(name for name in names if not os.path.lexists(name)))
        _log.warning(
            "%s may be from an earlier ppmrx, but nothing proves it, so it is kept as %s",
            printable(str(self.path)),
            printable(kept.name),
        )


class Outputs:
    """The files of one job.

    Args:
        inputs: What the job reads. Anything but a path, such as a loaded config, is passed over.
    """

    def __init__(self, *inputs: object) -> None:
        self._inputs = [Path(given) for given in inputs if isinstance(given, str | os.PathLike)]
        self._claimed: list[Output] = []

    @overload
    def claim(self, path: StrPath, kind: OutputKind) -> Output: ...
    @overload
    def claim(self, path: None, kind: OutputKind) -> None: ...
    def claim(self, path: StrPath | None, kind: OutputKind) -> Output | None:
        """Check now that this file can be written later. Nothing is created yet.

        Raises:
            InputError: If writing would fail, or would destroy anything but an earlier output
                of this kind.
        """
        if path is None:
            return None
        output = Output(Path(path), kind)
        with explained(path, "write"):
            _refuse_run_file(output.path)
            if kind.suffixes:
                check_suffix(path, kind.name, kind.suffixes, needed=kind.format_by_suffix)
            check_folder_name(output.path.parent)
            if any(_same_file(output.path, given) for given in self._inputs):
                raise InputError(f"{path}: the output must not be an input; name another file")
        for other in self._claimed:
            if _collide(output.path, other.path):
                raise InputError(
                    f"{path}: {other.kind.name} and {kind.name} must be different files"
                )
        output.check()
        self._claimed.append(output)
        return output

    def stale(self, path: StrPath, kind: OutputKind) -> Output | None:
        """Claim an earlier output that this job outdates, to `remove` it when the job is done.

        Returns None if there is no such file, or if ppmrx did not write it.
        """
        with explained(path, "read"):
            ours = _is_ours(Path(path), kind)
        return self.claim(path, kind) if ours else None


def holds(path: Path, test: Callable[[BufferedReader], bool]) -> bool:
    """Tell whether there is a file of this name that passes a test of its content."""
    with explained(path, "read"):
        if not path.is_file():
            return False
        with _real(path).open("rb") as file:
            return test(file)


def _refuse_run_file(path: Path) -> None:
    real = _real(path)
    if real.name in _RUN_FILES and real.with_name(_RUN_MANIFEST).exists():
        raise InputError(f"{path} is part of the run, and will not be overwritten")


def _is_ours(path: Path, kind: OutputKind) -> bool:
    if not holds(path, kind.recognises):
        return False
    return not (kind.sealed and checksums.seal_is_broken(path.read_bytes()))


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return checksums.text_digest(file)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _same_file(one: Path, other: Path) -> bool:
    return one.exists() and other.exists() and one.samefile(other)


def _collide(one: Path, other: Path) -> bool:
    # Windows and macOS take names that differ only in letter case for the same.
    one, other = (Path(str(_real(path)).casefold()) for path in (one, other))
    return one.is_relative_to(other) or other.is_relative_to(one)
