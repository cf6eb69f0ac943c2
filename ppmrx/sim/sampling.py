"""Cutting a Monte Carlo run into chunks, so that its counts do not depend on who ran them.

Chunk k of a run has a fixed place and its own random stream. Chunks are tallied in order and a
run stops only where a chunk or the symbol budget ends. So the tally depends on the seed and the
budget alone, not on the number of workers or on interruptions. A run of codewords is cut in the
same way: read "codeword" for "symbol".
"""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import islice
from threading import Event
from typing import NamedTuple, Protocol

import numpy as np

from ppmrx.support.cores import usable_cores

SAMPLER_VERSION = 1
"""Part of the key of stored counts. Raise it when a seed would come to draw other symbols."""

# Symbols: enough to repay starting a task, and few enough that a chunk takes about a second.
_SMALLEST_CHUNK = 2**12
_LARGEST_CHUNK = 2**22
_WINDOWS_PER_CHUNK = 2**28


class ErrorCount(NamedTuple):
    """Symbols drawn and errors among them."""

    symbols: int = 0
    errors: int = 0


class Chunks(NamedTuple):
    """The sizes of a run's chunks. Growing slowly keeps an early stop timely."""

    smallest: int
    largest: int

    @classmethod
    def of_symbols(cls, windows: int) -> "Chunks":
        """Return the sizes for symbols of this many count windows."""
        return cls(_SMALLEST_CHUNK, min(_LARGEST_CHUNK, _WINDOWS_PER_CHUNK // windows))

    def spans(self) -> Iterator[tuple[int, int]]:
        """Yield each chunk's first symbol and size."""
        first = 0
        while True:
            size = min(max(self.smallest, 1 << (first // 16).bit_length()), self.largest)
            yield first, size
            first += size


class Task(NamedTuple):
    """Symbols `start` to `stop - 1` of one chunk's stream."""

    stream: np.random.SeedSequence
    start: int
    stop: int


class Walker(Protocol):
    """Draws symbols through one table. A stream is one fixed and endless sequence of them."""

    def count_errors(
        self, stream: np.random.SeedSequence, start: int, stop: int, cancel: Event | None = None
    ) -> int:
        """Return the errors among symbols `start` to `stop - 1`; `cancel` interrupts it."""


class Pending(Protocol):
    """The errors of a task that is under way."""

    def result(self) -> int:
        """Wait for the count."""

    def cancel(self) -> object:
        """Drop the task if it has not started."""


class Workers(Protocol):
    """Runs tasks, for one table at a time."""

    @property
    def capacity(self) -> int:
        """How many tasks can run at once."""

    def load(self, build: Callable[[], Walker]) -> None:
        """Use the walker that `build` makes for the tasks that follow."""

    def submit(self, task: Task) -> Pending:
        """Start a task."""

    def close(self) -> None:
        """Abandon what is still running."""


class Threads:
    """Workers in this process. The walker releases the GIL, and threads need no main guard."""

    def __init__(self, count: int | None = None) -> None:
        self.capacity = count or usable_cores()
        self._pool = ThreadPoolExecutor(self.capacity, thread_name_prefix="ppmrx")
        self._cancel = Event()

    def load(self, build: Callable[[], Walker]) -> None:
        """Use the walker that `build` makes for the tasks that follow."""
        self._cancel.set()
        self._cancel = Event()
        self._walker = build()

    def submit(self, task: Task) -> Pending:
        """Start a task."""
        return self._pool.submit(self._walker.count_errors, *task, self._cancel)

    def close(self) -> None:
        """Abandon what is still running."""
        self._cancel.set()
        self._pool.shutdown(cancel_futures=True)


def sample(
    workers: Workers,
    chunks: Chunks,
    seed: tuple[int, ...],
    symbols: int,
    errors: int | None = None,
    done: ErrorCount = ErrorCount(),  # noqa: B008 (immutable)
) -> Iterator[ErrorCount]:
    """Yield the running tally after each chunk, until a budget is met.

    Args:
        workers: With the table loaded.
        chunks: How the run is cut.
        seed: Whole numbers that name the run's random streams.
        symbols: Stop at this many symbols.
        errors: Stop after the chunk that reaches this many errors.
        done: The tally to go on from.
    """
    tasks = _tasks(chunks, seed, done.symbols, symbols)
    with closing(_results_in_order(workers, tasks)) as results:
        while not is_finished(done, chunks, symbols, errors):
            drawn = next(results)
            done = ErrorCount(done.symbols + drawn.symbols, done.errors + drawn.errors)
            yield done


def is_finished(done: ErrorCount, chunks: Chunks, symbols: int, errors: int | None) -> bool:
    """Tell whether a run stops at this tally."""
    if done.symbols >= symbols:
        return True
    if errors is None or done.errors < errors:
        return False
    return next(first for first, _ in chunks.spans() if first >= done.symbols) == done.symbols


def children(stream: np.random.SeedSequence) -> list[np.random.SeedSequence]:
    """Return two streams, as `spawn` does, but the same two at every call."""
    keys = [(*stream.spawn_key, child) for child in range(2)]
    return [np.random.SeedSequence(stream.entropy, spawn_key=key) for key in keys]


def _results_in_order(workers: Workers, tasks: Iterator[Task]) -> Generator[ErrorCount, None, None]:
    under_way: deque[tuple[int, Pending]] = deque()
    try:
        while True:
            for task in islice(tasks, max(0, 3 * workers.capacity - len(under_way))):
                under_way.append((task.stop - task.start, workers.submit(task)))
            size, pending = under_way.popleft()
            yield ErrorCount(size, pending.result())
    finally:
        for _, pending in under_way:
            pending.cancel()


def _tasks(chunks: Chunks, seed: tuple[int, ...], start: int, stop: int) -> Iterator[Task]:
    for index, (first, size) in enumerate(chunks.spans()):
        if first >= stop:
            return
        if first + size > start:
            stream = np.random.SeedSequence(seed[0], spawn_key=(*seed[1:], index))
            yield Task(stream, max(start - first, 0), min(stop - first, size))
