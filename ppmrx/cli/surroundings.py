"""Keeping the user's settings, and what libraries print, out of a command's results."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, redirect_stdout
from importlib import import_module
from pathlib import Path

_reserved: list[Callable[[str], object]] = []


def ignore_matplotlib_settings() -> None:
    """Let matplotlib load whatever backend or settings file the user has chosen.

    A command opens no window and has its own style. But matplotlib fails on import if its backend
    is absent, as a notebook's is from other environments, or if its settings are not in UTF-8.
    """
    if "matplotlib" in sys.modules:
        return
    os.environ.update(MPLBACKEND="agg", MATPLOTLIBRC=os.devnull)
    # A file in the working folder goes before that variable.
    if os.path.exists("matplotlibrc"):  # noqa: PTH110 (Path raises in an unreadable folder)
        with chdir(Path(__file__).parent):
            import_module("matplotlib")


@contextmanager
def reserved_output() -> Iterator[None]:
    """Send all that is printed to standard error, but for what `write_result` is given."""
    _reserved.append(_divert_descriptor() if sys.stdout is sys.__stdout__ else sys.stdout.write)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        _reserved.pop()


def write_result(text: str) -> None:
    """Write to the real standard output."""
    (_reserved[-1] if _reserved else sys.stdout.write)(text)


def _divert_descriptor() -> Callable[[str], None]:
    """Divert C libraries and child processes too, and for good, since C flushes only at exit."""
    real = os.dup(1)
    os.dup2(2, 1)

    def write(text: str) -> None:
        with open(real, "w", encoding="utf-8", closefd=False) as stream:
            stream.write(text)

    return write
