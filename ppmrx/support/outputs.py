"""The one rule for what an output may replace. docs/files.md states it for users.

A job claims every file that it will write before its work starts, and writes through the claims:

    outputs = Outputs(config)
    page = outputs.claim(path, PAGE)
    ...
    page.write(text)
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, overload

from ppmrx.errors import InputError
from ppmrx.support.files import check_writable, explained, replacing
from ppmrx.support.output_kinds import OutputKind
from ppmrx.support.typedefs import StrPath

# A run's policy looks like any other, but the record cannot be read without it.
_RUN_MANIFEST = "run.json"
_RUN_FILES = (_RUN_MANIFEST, "config.yaml", "policy.ppmrx", "symbols.csv", "tracking.csv")


@dataclass(frozen=True)
class Output:
    """A file that a job may write. `Outputs.claim` makes one."""

    path: Path
    kind: OutputKind

    def write(self, content: bytes | str) -> None:
        """Write the whole file in one step."""
        with self.open() as file:
            file.write(content.encode() if isinstance(content, str) else content)

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        """Open a draft that takes the file's place if the block ends without an error."""
        with replacing(self.path) as file:
            yield file
            # Another file may have taken the name during the work.
            self.check()

    def check(self) -> None:
        """Refuse unless the name is free, or holds an unprotected output of this kind."""
        real = _real(self.path)
        with explained(self.path, "write"):
            if real.name in _RUN_FILES and real.with_name(_RUN_MANIFEST).exists():
                raise InputError(f"{self.path} is part of the run, and will not be overwritten")
            check_writable(self.path)
            if real.exists() and real.stat().st_size and not _holds(real, self.kind):
                raise InputError(
                    f"{self.path} exists and is not {self.kind.name} that ppmrx wrote; "
                    "choose another name, or move that file away"
                )

    def remove(self) -> None:
        """Delete the earlier output, if there is one."""
        self.check()
        with explained(self.path, "remove"):
            self.path.unlink(missing_ok=True)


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
        if kind.suffixes and output.path.suffix.lower() not in kind.suffixes:
            *others, last = (suffix[1:] for suffix in kind.suffixes)
            raise InputError(f"{path}: {kind.name} must be {', '.join(others)} or {last}")
        with explained(path, "write"):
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
            ours = Path(path).is_file() and _holds(Path(path), kind)
        return self.claim(path, kind) if ours else None


def _holds(path: Path, kind: OutputKind) -> bool:
    with path.open("rb") as file:
        return kind.recognises(file)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _same_file(one: Path, other: Path) -> bool:
    return one.exists() and other.exists() and one.samefile(other)


def _collide(one: Path, other: Path) -> bool:
    # Windows and macOS take names that differ only in letter case for the same.
    one, other = (Path(str(_real(path)).casefold()) for path in (one, other))
    return one.is_relative_to(other) or other.is_relative_to(one)
