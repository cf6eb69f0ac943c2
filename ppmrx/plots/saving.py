"""Writing a figure to a file."""

import io

from matplotlib.figure import Figure

from ppmrx.plots.figures import house_style
from ppmrx.support.outputs import Output

_DPI = 200


@house_style()
def render(figure: Figure, file_format: str, creator: str = "ppmrx", dpi: int = _DPI) -> bytes:
    """Return a figure as png, pdf or svg."""
    # Without dates, the same data give the same file.
    metadata: dict[str, dict[str, str | None]] = {
        "png": {"Software": creator},
        "pdf": {"Creator": creator, "CreationDate": None},
        "svg": {"Creator": creator, "Date": None},
    }
    buffer = io.BytesIO()
    figure.savefig(buffer, format=file_format, dpi=dpi, metadata=metadata[file_format])
    return buffer.getvalue()


def save_figure(figure: Figure, output: Output, dpi: int = _DPI) -> None:
    """Write a figure in the format of the file's name, marked as this kind of output."""
    output.write(render(figure, output.path.suffix[1:].lower(), output.kind.mark, dpi))
