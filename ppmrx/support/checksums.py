"""Checksums by which an output is known to be ppmrx's, and not edited since.

A format with room for a remark is *sealed*: its writer puts `SEAL` in it, and the zeros are then
replaced by a checksum of the file. Any other has its checksum *noted* in a hidden file beside it.
Line endings and a byte-order mark do not count, since Git and editors change those.
"""

import codecs
import hashlib
import re
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

SEAL = "ppmrx checksum 00000000"

_DIGITS = 8
_PIECE_BYTES = 2**18
_ANY_SEAL = re.compile(rb"ppmrx checksum ([0-9a-f]{8})")
_PNG = b"\x89PNG"
_NOTE_HEADING = "# By these checksums ppmrx knows that it wrote the file of this name.\n"


def sealed(content: bytes) -> bytes:
    """Return the content with its seal filled in, if it has one."""
    seal = _ANY_SEAL.search(content)
    if seal is None:
        return content
    filled = bytearray(content)
    filled[seal.start(1) : seal.end()] = _checksum(content, seal)
    if content.startswith(_PNG):
        # The seal ends a chunk of text, which is followed by a CRC of its own.
        chunk = filled[content.rindex(b"tEXt", 0, seal.start()) : seal.end()]
        filled[seal.end() : seal.end() + 4] = zlib.crc32(chunk).to_bytes(4)
    return bytes(filled)


def seal_is_broken(content: bytes) -> bool:
    """Tell whether the content has a seal, and was changed after it was sealed."""
    seal = _ANY_SEAL.search(content)
    return seal is not None and seal[1] != _checksum(content, seal)


def text_digest(file: BinaryIO) -> str:
    """Return the checksum that is noted for a file."""
    digest = hashlib.sha256()
    # Each piece ends with a line if it can, so that no line ending is cut in two.
    while piece := file.read(_PIECE_BYTES) + file.readline(_PIECE_BYTES):
        digest.update(_plain(piece))
    return digest.hexdigest()


def note_of(path: Path) -> Path:
    """Return the hidden file that holds a file's checksums."""
    return path.with_name(f".{path.name}.ppmrx-checksum")


def noted_digests(path: Path) -> list[str]:
    """Return the checksums that were noted for this name, if any."""
    note = note_of(path)
    if not note.is_file():
        return []
    return re.findall(r"\b[0-9a-f]{64}\b", note.read_text("ascii", "replace"))


def note_text(digests: Iterable[str]) -> str:
    """Return the note of a file that may have any of these checksums."""
    return _NOTE_HEADING + "".join(f"{digest}\n" for digest in digests)


def _checksum(content: bytes, seal: re.Match[bytes]) -> bytes:
    end = seal.end()
    if content.startswith(_PNG):
        end += 4
    rest = _plain(content[: seal.start(1)] + content[end:])
    return hashlib.sha256(rest).hexdigest()[:_DIGITS].encode()


def _plain(text: bytes) -> bytes:
    return text.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
