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
        self._first: tuple[str, float, int] | None = None
        self._described: int | None = None

    def update(self, done: int, total: int, stage: str | None = None, detail: str = "") -> None:
        """Note the units done and in all, of this stage or of a new one."""
        stage = stage or self._latest[0]
        # Work that was resumed took no time, so the pace is taken from the first report on.
        if self._first is None or self._first[0] != stage or done < self._first[2]:
            self._first = stage, time.monotonic(), done
        self._latest = stage, done, total, detail

    def line(self, elapsed: float) -> str:
        """Describe it, after this many seconds of the whole job."""
        (stage, done, total, detail), first = self._latest, self._first
        text = f"{stage}: {_clock(elapsed)} so far"
        if total:
            text = f"{stage}: {min(100 * done // total, 99)} % after {_clock(elapsed)}"
        # A job that has stood still since the last line has no pace to go by.
        moved, self._described = done != self._described, done
        if first and moved and first[2] < done < total:
            pace = (time.monotonic() - first[1]) / (done - first[2])
            text += f", about {_clock(pace * (total - done))} left"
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


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
