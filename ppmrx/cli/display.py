"""What a command shows on standard error while it works: its progress, notes and warnings."""

from __future__ import annotations

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from ppmrx.cli.progress_lines import ProgressState, clock, progress_lines
from ppmrx.support.text import printable

if TYPE_CHECKING:
    from rich.console import RenderableType

_REDRAW_SECONDS = 0.1
_BAR_WIDTH = 12


class Display:
    """Takes a job's progress.

    Attributes:
        is_live: Whether it is a line that is redrawn, and not a log.
    """

    def __init__(self, state: ProgressState, is_live: bool, redraw: Callable[[], None]) -> None:
        self._state, self.is_live, self._redraw = state, is_live, redraw
        self._drawn: tuple[str, str, float] = ("", "", 0.0)

    def update(self, done: int, total: int, stage: str, detail: str = "") -> None:
        """Show the units done and in all. With a total of 0, or none left, only words are shown."""
        self._state.update(done, total, stage, detail)
        now = time.monotonic()
        if (stage, detail) != self._drawn[:2] or now - self._drawn[2] > _REDRAW_SECONDS:
            self._drawn = stage, detail, now
            self._redraw()

    def stage(self, stage: str) -> None:
        """Show work whose length is not known."""
        self.update(0, 0, stage)

    def counter(self, stage: str, then: str) -> Callable[[int, int], None]:
        """Return a progress callback. `then` says what goes on once its last unit is done."""
        return lambda done, total: self.update(done, total, stage if done < total else then)


@contextmanager
def progress_display(stage: str, *, animated: bool = True) -> Iterator[Display]:
    """Show progress: as a bar on a terminal, and else as a line now and then.

    Args:
        stage: What the job does first.
        animated: Redraw from a thread. That would hold up a slot loop at random moments.
    """
    from rich.console import Console
    from rich.live import Live

    console = Console(stderr=True)
    if not console.is_interactive:
        with progress_lines(stage) as state:
            yield Display(state, False, lambda: None)
        return
    state = ProgressState(stage)
    live = Live(
        get_renderable=_Bar(state, animated),
        console=console,
        auto_refresh=animated,
        refresh_per_second=1 / _REDRAW_SECONDS,
        transient=True,
        redirect_stdout=False,
    )
    with live:
        live.refresh()
        yield Display(state, True, (lambda: None) if animated else live.refresh)


class _Bar:
    def __init__(self, state: ProgressState, animated: bool) -> None:
        from rich.spinner import Spinner

        self._state, self._began = state, time.monotonic()
        self._spinner = Spinner("line") if animated else None

    def __call__(self) -> RenderableType:
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        stage, percent, left, detail = self._state.now()
        cells: list[RenderableType] = [self._spinner] if self._spinner else []
        if percent is not None:
            figures = f"{percent:2} %" if left is None else f"{percent:2} %, {clock(left)} left"
            cells += [ProgressBar(100, percent, _BAR_WIDTH), Text(figures)]
        elif self._spinner:
            cells.append(Text(clock(time.monotonic() - self._began)))
        row = Table.grid(padding=(0, 1))
        for _ in cells:
            row.add_column(no_wrap=True)
        row.add_row(*cells, Text(printable(f"{stage}: {detail}" if detail else stage)))
        return row


class _Prefixed(logging.Handler):
    def __init__(self, prefix: str, level: int) -> None:
        super().__init__(level)
        self._prefix = prefix

    def emit(self, record: logging.LogRecord) -> None:
        # The stream is looked up now, since a bar replaces it so as to keep lines above itself.
        text = record.getMessage().removeprefix(self._prefix)
        with suppress(OSError):  # A log that has gone must not disturb the job.
            print(printable(self._prefix + text), file=sys.stderr, flush=True)


@contextmanager
def _handled(logger: logging.Logger, handler: logging.Handler) -> Iterator[None]:
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def warnings_shown() -> Iterator[None]:
    """Write the warnings that ppmrx logs."""
    with _handled(logging.getLogger("ppmrx"), _Prefixed("warning: ", logging.WARNING)):
        yield


@contextmanager
def compiling_noted() -> Iterator[None]:
    """Write the note that support/jit.py logs when it has to compile."""
    logger = logging.getLogger("ppmrx.support.jit")
    level = logger.level
    logger.setLevel(logging.INFO)
    try:
        with _handled(logger, _Prefixed("note: ", logging.INFO)):
            yield
    finally:
        logger.setLevel(level)
