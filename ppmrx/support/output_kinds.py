"""The kinds of file that ppmrx writes, and what proves that a file is one of them.

A proof is a mark that names ppmrx, or a checksum. A likeness is none: a user's file may share it.

Releases 0.1 and 0.2 wrote no checksums, so their files are known by their marks alone. Some have
none. Their sweep.csv, and a sweep's figure and config of 0.1, are kept under another name if they
would change. Their log-likelihoods are replaced if they are the numbers of the run that is
reported. Any other figure of 0.1 is refused.
"""

import hashlib
import json
import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from io import BufferedReader
from pathlib import Path

from ppmrx.support.checksums import SEAL, noted_digests, text_digest

_SAMPLE_BYTES = 2**18
_CHECKED_WORD_BYTES = 6  # As a core takes them for its checksum.
CONFIG_SUFFIXES = (".yaml", ".yml", ".txt")


@dataclass(frozen=True)
class OutputKind:
    """One kind of output.

    Attributes:
        name: For messages, with its article.
        recognises: Whether a file, open at its start, is provably such an output of any release.
        suffixes: The endings that suit it. Those of other known formats are refused.
        mark: What its writer must put in it to have it recognised, if its format says too little.
        format_by_suffix: The ending chooses the format, so it must be one of `suffixes`.
        sealed: It may hold a seal, which `checksums.py` explains.
        noted: Whether it has no room for a mark under an ending, so that its checksum is noted.
        resembles: Whether a file that is not recognised looks like one from a release that left
            no proof. Such a file does not stop a job, but is kept under another name.
    """

    name: str
    recognises: Callable[[BufferedReader], bool]
    suffixes: tuple[str, ...] = ()
    mark: str = ""
    format_by_suffix: bool = False
    sealed: bool = False
    noted: Callable[[str], bool] = lambda suffix: False
    resembles: Callable[[BufferedReader], bool] = lambda file: False


def begins_with(pattern: str) -> Callable[[BufferedReader], bool]:
    """Return a test of whether a text file begins with a match of this regular expression."""

    def test(file: BufferedReader) -> bool:
        # Git and editors may change line endings, and add a byte-order mark.
        text = file.read(_SAMPLE_BYTES).decode("utf-8-sig", errors="replace")
        return re.match(pattern, text.replace("\r\n", "\n")) is not None

    return test


def starting(name: str, pattern: str) -> OutputKind:
    """Return the kind of the text files whose beginning matches this mark."""
    return OutputKind(name, begins_with(pattern), sealed=True)


def with_digest(name: str, sha256: str | None) -> OutputKind:
    """Return the kind of a file that can bear no mark, from the digest noted as it was written."""
    return OutputKind(name, lambda file: hashlib.file_digest(file, "sha256").hexdigest() == sha256)


def config_from(command: str) -> OutputKind:
    """Return the kind of the configs that a command writes."""
    heading = f"# Written by `ppmrx {command}`."
    kind = starting(f"a config of `{command}`", re.escape(heading))
    return replace(kind, suffixes=CONFIG_SUFFIXES, mark=f"{heading} ({SEAL})")


def figure_of(subject: str) -> OutputKind:
    """Return the kind of the figures of one subject, such as a `strategy` or a `sweep`."""
    mark = f"ppmrx {subject} figure"

    def recognises(file: BufferedReader) -> bool:
        ends = figure_ends(file)
        return re.search(rb"(Software\0|/Creator \(|<dc:title>)" + mark.encode(), ends) is not None

    return OutputKind(
        f"a {subject} figure",
        recognises,
        (".png", ".pdf", ".svg"),
        f"{mark}; {SEAL}",
        format_by_suffix=True,
        sealed=True,
    )


def figure_ends(file: BufferedReader) -> bytes:
    """Return the parts of a png, pdf or svg file that hold its metadata; of any other, nothing."""
    ends = file.read(_SAMPLE_BYTES)
    if not ends.startswith((b"\x89PNG", b"%PDF", b"<?xml")):
        return b""
    # A PDF has its metadata at the end.
    file.seek(max(len(ends), file.seek(0, 2) - _SAMPLE_BYTES))
    return ends + file.read()


def _has_noted_digest(file: BufferedReader) -> bool:
    digests = noted_digests(Path(file.name))
    return bool(digests) and text_digest(file) in digests


def _is_policy(file: BufferedReader) -> bool:
    magic = b"ppmrx-policy "
    return file.read(len(magic)) == magic


_LIKELIHOODS_MARK = "# ppmrx log-likelihoods"
_SYMBOLS_MARK = "# ppmrx symbols"


def _npy_or_noted(mark: str) -> Callable[[BufferedReader], bool]:
    """Return a test for an npy file with this mark in its header, or text with a noted checksum."""

    def test(file: BufferedReader) -> bool:
        first_line = file.readline(_SAMPLE_BYTES)
        if first_line.startswith(b"\x93NUMPY"):
            return mark.encode() in first_line
        file.seek(0)
        return _has_noted_digest(file)

    return test


def _is_memory_image(file: BufferedReader) -> bool:
    """Tell whether these are the words whose CRC-32 the description beside them states."""
    try:
        memory = json.loads(Path(file.name).with_name("ppmrx_core.json").read_bytes())["memory"]
        words, used = [int(line, 16) for line in file], memory["words"]
        packed = b"".join(word.to_bytes(_CHECKED_WORD_BYTES, "little") for word in words[:used])
        checksum = zlib.crc32(packed)
        return f"{checksum:08x}" == memory["checksum"] and not any(words[used:])
    except (OSError, ValueError, LookupError, TypeError, OverflowError):
        return False


POLICY = OutputKind("a policy", _is_policy, (".ppmrx",))
PAGE = replace(
    starting("a run's page", r"(?s)\s*<!DOCTYPE html>.{0,2000}<title>ppmrx run "),
    suffixes=(".html", ".htm"),
)
LIKELIHOODS = OutputKind(
    "a file of log-likelihoods",
    _npy_or_noted(_LIKELIHOODS_MARK),
    (".csv", ".npy"),
    _LIKELIHOODS_MARK,
    format_by_suffix=True,
    noted=lambda suffix: suffix == ".csv",
)
SWEEP_TABLE = OutputKind("a sweep's table", _has_noted_digest, (".csv",), noted=lambda suffix: True)
SYMBOLS = OutputKind(
    "a file of symbols",
    _npy_or_noted(_SYMBOLS_MARK),
    (".txt", ".npy", ".csv"),
    _SYMBOLS_MARK,
    noted=lambda suffix: suffix != ".npy",
)
DECODED = OutputKind("a decoded file", _has_noted_digest, noted=lambda suffix: True)
COMPARISON_TABLE = replace(SWEEP_TABLE, name="a comparison's table")
VERILOG = starting("a Verilog file", r"// (Written by ppmrx export|Plays clicks into ppmrx_core)")
MEMORY_IMAGE = OutputKind("a memory image", _is_memory_image)
CORE_DESCRIPTION = starting("a core's description", r'\{\s*"format": "ppmrx-core"')
