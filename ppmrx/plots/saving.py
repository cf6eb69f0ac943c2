"""Writing a figure to a file."""

import io
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from ppmrx.errors import InputError
from ppmrx.support.files import write_atomically
from ppmrx.support.text import quoted
from ppmrx.support.typedefs import StrPath

# Without dates, the same data give the same file.
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}


def figure_format(path: StrPath) -> str:
    """Return the format that a file name asks for."""
    name = Path(path).suffix[1:].lower()
    if name not in _METADATA:
        raise InputError(f"a figure must be png, pdf or svg, got {quoted(Path(path).name)}")
    return name


def render(figure: Figure, file_format: str) -> bytes:
    """Return a figure as png, pdf or svg."""
    buffer = io.BytesIO()
    # Journals refuse the Type 3 fonts that matplotlib embeds by default.
    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "ppmrx"}):
        figure.savefig(buffer, format=file_format, dpi=200, metadata=_METADATA[file_format])
    return buffer.getvalue()


def save_figure(figure: Figure, path: StrPath) -> None:
    """Write a figure atomically, in the format of the file name."""
    write_atomically(path, render(figure, figure_format(path)))
