"""Decoding text files, and keeping text from users or instruments inert on the way out."""

import codecs
import reprlib

from ppmrx.errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LEGACY_ENCODING = "cp1252"

_brief = reprlib.Repr()
_brief.maxstring = _brief.maxother = 60


def decode(content: bytes, source: str) -> tuple[str, str]:
    """Return a file's text, with Unix line endings, and the encoding that it was saved in."""
    encodings = [name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)][:1]
    if not encodings and 0 in content[:2]:
        encodings = ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", LEGACY_ENCODING]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), encoding
    raise InputError(f"{source}: not a text file in UTF-8, UTF-16 or Windows-1252")


def quoted(value: object) -> str:
    """Show a value in an error message: short, and with control characters escaped."""
    return "nothing" if value is None else _brief.repr(value)


def printable(text: str) -> str:
    """Escape the control characters that a terminal would obey, keeping line breaks."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
