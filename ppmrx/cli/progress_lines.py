"""Progress for a log: where standard error is no terminal, a plain line now and then."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ppmrx.support.text import printable

FIRST_SECONDS = 10.0
"""A shorter job prints nothing."""
_SHARE_OF_ELAPSED = 0.25
_LONGEST_SECONDS = 300.0
"""The pauses grow with the job up to this, so that a night's log stays short."""


class ProgressState:
    """How far a job is. The job's thread updates it, and another describes it."""

    def __init__(self, stage: str) -> None:
        # Each is replaced whole, so that the reader needs no lock.
        self._latest = stage, 0, 0, ""
        self._first: tuple[float, int] | None = None
        self._described: int | None = None

    def update(self, done: int, total: int, stage: str | None = None, detail: str = "") -> None:
        """Note the units done and in all, of this stage or of a new one."""
        earlier, done_before, total_before, _ = self._latest
        stage = stage or earlier
        # Work that was resumed took no time, so the pace is taken from the first report on.
        if stage != earlier or done < done_before or not total_before:
            self._first = time.monotonic(), done
        self._latest = stage, done, total, detail

    def now(self) -> tuple[str, int | None, float | None, str]:
        """Return the stage, the percentage done, the seconds left, and the detail.

        The percentage is rounded down, and is None once all is done: the job evidently goes on.
        """
        (stage, done, total, detail), first = self._latest, self._first
        if done >= total:
            return stage, None, None, detail
        left = None
        if first and first[1] < done:
            left = (time.monotonic() - first[0]) / (done - first[1]) * (total - done)
        return stage, int(100 * done // total), left, detail

    def line(self, elapsed: float) -> str:
        """Describe it, after this many seconds of the whole job."""
        stage, percent, left, detail = self.now()
        text = f"{stage}: {clock(elapsed)} so far"
        if percent is not None:
            text = f"{stage}: {percent} % after {clock(elapsed)}"
        # A job that has stood still since the last line has no pace to go by.
        moved, self._described = self._latest[1] != self._described, self._latest[1]
        if moved and left is not None:
            text += f", about {clock(left)} left"
        return f"{text}; {detail}" if detail else text


@contextmanager
def progress_lines(stage: str) -> Iterator[ProgressState]:
    """Write the lines from a thread, so that they also come in stages that report nothing."""
    state, began, over = ProgressState(stage), time.monotonic(), threading.Event()

    def write() -> None:
        pause = FIRST_SECONDS
        with suppress(OSError):  # A log that has gone must not disturb the job.
            while not over.wait(pause):
                elapsed = time.monotonic() - began
                sys.stderr.write(printable(state.line(elapsed)) + "\n")
                sys.stderr.flush()
                pause = min(max(FIRST_SECONDS, _SHARE_OF_ELAPSED * elapsed), _LONGEST_SECONDS)

    writer = threading.Thread(target=write, name="progress lines", daemon=True)
    writer.start()
    try:
        yield state
    finally:
        over.set()
        writer.join()


def clock(seconds: float) -> str:
    """Return a duration as hours, minutes and seconds."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
