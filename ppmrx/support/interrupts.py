"""Letting Ctrl-C and SIGTERM stop a measurement, but never the parking after it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Self

_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]


class Interrupts:
    """Holds back requests to stop, and raises them as `KeyboardInterrupt` where that is safe.

    It is raised inside `allowed()`, or else on leaving. Python gives signals to the main thread
    only, so in another thread this does nothing.
    """

    def __init__(self) -> None:
        self._allowed = self._requested = False
        self._handlers = ExitStack()

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                # Under nohup a signal is ignored on purpose; None is a handler outside Python.
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    previous = signal.signal(number, self._request)
                    self._handlers.callback(signal.signal, number, previous)
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        self._handlers.close()
        if self._requested and kind is None:
            raise KeyboardInterrupt

    @contextmanager
    def allowed(self) -> Iterator[None]:
        """Let one request through, also one that came earlier."""
        self._allowed = True
        try:
            if self._requested:
                raise KeyboardInterrupt
            yield
        finally:
            self._allowed = False

    def _request(self, *details: object) -> None:
        self._requested = True
        if self._allowed:
            self._allowed = False
            raise KeyboardInterrupt
