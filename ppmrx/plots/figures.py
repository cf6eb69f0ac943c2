"""Figures that look the same whatever the user's matplotlib settings, and show in a notebook."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

_NOTEBOOK_DPI = 100
_SETTINGS: dict[Any, Any] = {
    **{
        key: matplotlib.rcParamsDefault[key]
        for key in matplotlib.rcParamsDefault
        if key != "backend"
    },
    # Journals refuse the Type 3 fonts that matplotlib embeds by default.
    "pdf.fonttype": 42,
    "svg.hashsalt": "ppmrx",
}


@contextmanager
def house_style() -> Iterator[None]:
    """Set the user's matplotlib settings aside. Decorate each function that builds a figure."""
    with matplotlib.rc_context(_SETTINGS):
        yield


class HouseFigure(Figure):
    """A figure that is also drawn in the house style: ticks and fonts are chosen only then."""

    def draw(self, renderer: RendererBase) -> None:
        """Draw the figure."""
        with house_style():
            super().draw(renderer)

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        """Save the figure, as `matplotlib.figure.Figure.savefig` does."""
        with house_style():
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        # Jupyter knows how to show a plain figure only once pyplot has been used.
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=_NOTEBOOK_DPI)
        return picture.getvalue()


def new_figure(width: float, height: float) -> Figure:
    """Return an empty figure of this size in inches, with constrained layout."""
    return HouseFigure(figsize=(width, height), layout="constrained")
