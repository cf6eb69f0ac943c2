"""Decoding text files, and keeping text from users or instruments inert on the way out."""

import codecs
import math
import reprlib

from ppmrx.errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
LEGACY_ENCODING = "cp1252"

_brief = reprlib.Repr()
_brief.maxstring = _brief.maxother = 60


def wide_encoding(start: bytes) -> str | None:
    """Return which UTF-16 or UTF-32 a file with these first bytes is in, if any."""
    for mark, name in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return name
    if 0 in start[:2]:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return None


def decode(content: bytes, source: str) -> tuple[str, str]:
    """Return a file's text, with Unix line endings, and the encoding that it was saved in."""
    wide = wide_encoding(content)
    for encoding in [wide] if wide else ["utf-8", LEGACY_ENCODING]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), encoding
    raise InputError(f"{source}: not a text file in UTF-8, UTF-16 or Windows-1252")


def quoted(value: object) -> str:
    """Show a value in an error message: short, and with control characters escaped."""
    return "nothing" if value is None else _brief.repr(value)


def shown_bits(value: float, error: float | None) -> str:
    """Show an amount of information, with its standard deviation if it has one."""
    return f"{value:.4f} +- {error:.4f}" if error else f"{value:.4f}"


def shown_confidence(confidence: float) -> str:
    """Show a confidence in deviations of a Gaussian, if it is a whole number of them."""
    for deviations in (1, 2, 3):
        if math.isclose(1 - confidence, math.erfc(deviations / math.sqrt(2)), rel_tol=0.01):
            return f"{deviations} sigma"
    return f"{100 * confidence:.10g} %"


def printable(text: str) -> str:
    """Escape the control characters that a terminal would obey, keeping line breaks."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
