"""Letting Ctrl-C, SIGTERM or a closed terminal stop a measurement, but never its parking."""

import ctypes
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Self

_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]
_CTRL_CLOSE_EVENT = 2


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
            self._handlers.enter_context(_delaying_close_of_console())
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


@contextmanager
def _delaying_close_of_console() -> Iterator[None]:
    """Turn the closing of a Windows console into SIGTERM, and stay alive until the block ends.

    Windows calls a handler in a new thread, and ends the process as soon as that returns, or else
    after 5 s. The C runtime's own handler returns at once, before anything is parked.
    """
    if sys.platform == "win32":
        ended = threading.Event()

        def on_event(event: int) -> bool:
            if event != _CTRL_CLOSE_EVENT:
                return False
            signal.raise_signal(signal.SIGTERM)
            ended.wait()
            return True

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)(on_event)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
        try:
            yield
        finally:
            ended.set()
            ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)
    else:
        yield
