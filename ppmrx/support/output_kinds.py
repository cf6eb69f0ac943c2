"""The kinds of file that ppmrx writes, and how each is known by its content."""

import hashlib
import re
import struct
from collections.abc import Callable
from dataclasses import dataclass, replace
from io import BufferedReader

import numpy as np

_SAMPLE_BYTES = 2**18


@dataclass(frozen=True)
class OutputKind:
    """One kind of output.

    Attributes:
        name: For messages, with its article.
        recognises: Whether a file, open at its start, is such an output of any release.
        suffixes: The endings that its name may have; any, if empty.
        mark: What its writer must put in it to have it recognised, if its format says too little.
    """

    name: str
    recognises: Callable[[BufferedReader], bool]
    suffixes: tuple[str, ...] = ()
    mark: str = ""


def starting(name: str, pattern: str) -> OutputKind:
    """Return the kind whose files begin with a match of this regular expression."""
    return OutputKind(name, lambda file: _matches(pattern, file.read(_SAMPLE_BYTES)))


def with_digest(name: str, sha256: str | None) -> OutputKind:
    """Return the kind of a file that can bear no mark, from the digest noted as it was written."""
    return OutputKind(name, lambda file: hashlib.file_digest(file, "sha256").hexdigest() == sha256)


def config_from(command: str) -> OutputKind:
    """Return the kind of the configs that a command writes."""
    heading = f"# Written by `ppmrx {command}`."
    pattern = re.escape(heading)
    if command == "sweep":
        # Release 0.1 wrote no heading, but spelled out every key and had no comment.
        pattern += (
            r"|version: 1\nsignal:\n(  .*\n){5}receiver:\n(  .*\n){7,}detector:\n(?!(.*\n)*\s*#)"
        )
    return replace(starting(f"a config of `{command}`", pattern), mark=heading)


def _matches(pattern: str, start: bytes) -> bool:
    # Git and editors may change line endings, and add a byte-order mark.
    text = start.decode("utf-8-sig", errors="replace").replace("\r\n", "\n")
    return re.match(pattern, text) is not None


def _is_policy(file: BufferedReader) -> bool:
    magic = b"ppmrx-policy "
    return magic.startswith(file.read(len(magic)))


def _is_likelihoods(file: BufferedReader) -> bool:
    start = file.read(_SAMPLE_BYTES)
    array = re.match(
        rb"\x93NUMPY\x01\x00..\{'descr': '<f8', 'fortran_order': False, "
        rb"'shape': \((\d+), (?!1\))\d+\), \} *\n",
        start,
        re.DOTALL,
    )
    if array is None:
        return _matches(r"symbol(,slot_\d+){2,}\n", start)
    # An npy file has no room for a mark, so its numbers must pass for logarithms of probabilities.
    values = np.frombuffer(start, "<f8", (len(start) - array.end()) // 8, array.end())
    return array[1] == b"0" or bool((values < 1e-6).all() and (values < 0).any())


POLICY = OutputKind("a policy", _is_policy)
PAGE = starting("a run's page", r"(?s)\s*<!DOCTYPE html>.{0,2000}<title>ppmrx run ")
LIKELIHOODS = OutputKind("a file of log-likelihoods", _is_likelihoods, (".csv", ".npy"))
SWEEP_TABLE = starting("a sweep's table", r"kind,order,photons,(.*,)?error_probability,")
VERILOG = starting("a Verilog file", r"// (Written by ppmrx export|Plays clicks into ppmrx_core)")
MEMORY_IMAGE = starting("a memory image", r"([0-9a-f]+\n)+[0-9a-f]*\Z")
CORE_DESCRIPTION = starting("a core's description", r'\{\s*"format": "ppmrx-core"')


def figure_of(subject: str) -> OutputKind:
    """Return the kind of the figures of a `strategy`, `sweep`, `calibration` or `detector`."""
    mark = f"ppmrx {subject} figure"

    def recognises(file: BufferedReader) -> bool:
        ends = file.read(_SAMPLE_BYTES)
        # A PDF has its metadata at the end.
        file.seek(max(len(ends), file.seek(0, 2) - _SAMPLE_BYTES))
        ends += file.read()
        if not ends.startswith((b"\x89PNG", b"%PDF", b"<?xml")):
            return False
        if re.search(rb"(Software\0|/Creator \(|<dc:title>)" + mark.encode(), ends):
            return True
        inches = _unmarked_inches(ends)
        return any(
            np.allclose(inches, size, rtol=0, atol=0.006)
            for size in _UNMARKED_INCHES.get(subject, ())
        )

    return OutputKind(f"a {subject} figure", recognises, (".png", ".pdf", ".svg"), mark)


# Release 0.1 marked no figure. Its own are known by their sizes, and by how it saved them.
_UNMARKED_INCHES: dict[str, list[tuple[float, float]]] = {
    "calibration": [(7, 5.5)],
    "strategy": [(7.5, 4.5)]
    + [
        (max(6.5, 1.6 * windows + 1.5), 2 + 0.27 * outcomes**windows)
        for windows in range(2, 6)
        for outcomes in range(2, 6)
        if outcomes**windows <= 32
    ],
    "sweep": [
        (1.5 + 4 * across, 0.7 + 4.4 * down) for across in (1, 2, 3, 4) for down in (1, 2, 3)
    ],
}


def _unmarked_inches(ends: bytes) -> tuple[float, float]:
    """Return the size of a matplotlib figure at 200 dpi or without a date; else zeros."""
    if ends.startswith(b"\x89PNG"):
        if b"Software\0Matplotlib" in ends and b"pHYs" + struct.pack(">II", 7874, 7874) in ends:
            width, height = struct.unpack_from(">II", ends, 16)
            return width / 200, height / 200
    elif b"Matplotlib v" in ends and not re.search(rb"/CreationDate|<dc:date>", ends):
        box = re.search(rb'(?:/MediaBox \[ |viewBox=")0 0 (\d+\.?\d*) (\d+\.?\d*)', ends)
        if box:
            return float(box[1]) / 72, float(box[2]) / 72
    return 0, 0
