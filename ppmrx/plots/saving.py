"""Writing a figure to a file."""

import io
from pathlib import Path

from matplotlib.figure import Figure

from ppmrx.errors import InputError
from ppmrx.plots.figures import house_style
from ppmrx.support.files import write_atomically
from ppmrx.support.outputs import Output
from ppmrx.support.text import quoted
from ppmrx.support.typedefs import StrPath


def figure_format(path: StrPath) -> str:
    """Return the format that a file name asks for."""
    name = Path(path).suffix[1:].lower()
    if name not in ("png", "pdf", "svg"):
        raise InputError(f"a figure must be png, pdf or svg, got {quoted(Path(path).name)}")
    return name


@house_style()
def render(figure: Figure, file_format: str, creator: str = "ppmrx") -> bytes:
    """Return a figure as png, pdf or svg."""
    # Without dates, the same data give the same file.
    metadata: dict[str, dict[str, str | None]] = {
        "png": {"Software": creator},
        "pdf": {"Creator": creator, "CreationDate": None},
        "svg": {"Creator": creator, "Date": None},
    }
    buffer = io.BytesIO()
    figure.savefig(buffer, format=file_format, dpi=200, metadata=metadata[file_format])
    return buffer.getvalue()


def save_figure(figure: Figure, output: Output | StrPath) -> None:
    """Write a figure in the format of the file's name, marked as this kind of output."""
    if not isinstance(output, Output):
        write_atomically(output, render(figure, figure_format(output)))
        return
    output.write(render(figure, figure_format(output.path), output.kind.mark))
