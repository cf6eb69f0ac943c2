"""Byte streams for emulators: a pseudo-terminal, or a TCP port on 127.0.0.1."""

import os
import select
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import TypeAlias

from ppmrx.config.emulator import SerialKind
from ppmrx.errors import InputError

HOST = "127.0.0.1"
_CHUNK = 65536
_TICK_SECONDS = 1 / 64
"""Windows times `select` in ticks of this length. Its `time.sleep` is fine."""
_POLL_SECONDS = 1e-3


class Stream:
    """The instrument's end of a link. Each method raises `EOFError` once the link is closed."""

    def __init__(
        self,
        server: "Server",
        descriptor: int,
        receive: Callable[[int], bytes],
        send: Callable[[bytes], int],
    ) -> None:
        self._server = server
        self._descriptor = descriptor
        self._receive = receive
        self._send = send

    def read(self, timeout: float | None = None) -> bytes:
        """Return the bytes that have come, or none after at most `timeout` seconds."""
        if not self._server.ready([self._descriptor], [], timeout):
            return b""
        data = self._receive(_CHUNK)
        if not data:
            raise EOFError
        return data

    def write(self, data: bytes) -> None:
        """Send bytes, waiting while the client's buffer is full."""
        while data:
            try:
                data = data[self._send(data) :]
            except BlockingIOError:
                self._server.ready([], [self._descriptor], None)

    def wait(self, seconds: float) -> None:
        """Let time pass, and never less."""
        end = time.perf_counter() + seconds
        while (left := end - time.perf_counter()) > 0:
            self._server.ready([], [], left)

    def stall(self, seconds: float) -> None:
        """Let time pass with the link itself frozen, which on a byte stream is no different."""
        self.wait(seconds)

    def unplug(self) -> None:
        """Vanish, as an instrument does when its cable is pulled."""
        self._server.stop()
        raise EOFError


Handler: TypeAlias = Callable[[Stream], None]


class Server:
    """Runs a handler, in a thread, for each stream.

    Attributes:
        address: What a client opens.
        failure: What a handler raised, which also stopped the server.
    """

    def __init__(self, handler: Handler) -> None:
        self.address = ""
        self.failure: Exception | None = None
        self._handler = handler
        self._threads: list[threading.Thread] = []
        # Closing one end wakes every thread that selects on the other, on Windows too.
        self._alarm, self._alarm_switch = socket.socketpair()

    def ready(self, reading: list[int], writing: list[int], timeout: float | None) -> bool:
        """Wait for any of these descriptors, or raise `EOFError` if the server is stopping.

        It may give up before `timeout`, but never a tick after it: a gate of 1 us would then last
        15.6 ms, and a rehearsal for hours.
        """
        if timeout is None:
            return self._select(reading, writing, None)
        if timeout > _TICK_SECONDS:
            return self._select(reading, writing, timeout - _TICK_SECONDS)
        if self._select(reading, writing, 0):
            return True
        time.sleep(min(timeout, _POLL_SECONDS))
        return False

    def stop(self) -> None:
        """Tell every thread to close its stream and end."""
        self._alarm_switch.close()

    def close(self) -> None:
        """Stop, and return once the address is dead."""
        self.stop()
        while self._threads:
            self._threads.pop(0).join()
        self._alarm.close()

    def _select(self, reading: list[int], writing: list[int], timeout: float | None) -> bool:
        alarm = self._alarm.fileno()
        readable, writable, _ = select.select([alarm, *reading], writing, [], timeout)
        if alarm in readable:
            raise EOFError
        return bool(readable or writable)

    def _start(self, work: Callable[[], None], resources: ExitStack) -> None:
        def run() -> None:
            with resources:
                try:
                    with suppress(EOFError, ConnectionError):
                        work()
                except Exception as error:
                    self.failure = error
                    self.stop()

        thread = threading.Thread(target=run, name=f"emulator at {self.address}", daemon=True)
        thread.start()
        self._threads.append(thread)


class TcpServer(Server):
    """Listens on a free port of 127.0.0.1. `spelling` makes the address from host and port."""

    def __init__(self, handler: Handler, spelling: str) -> None:
        super().__init__(handler)
        resources = ExitStack()
        self._listener = resources.enter_context(socket.create_server((HOST, 0)))
        self.address = spelling.format(host=HOST, port=self._listener.getsockname()[1])
        self._start(self._accept, resources)

    def _accept(self) -> None:
        while self.ready([self._listener.fileno()], [], None):
            resources = ExitStack()
            client = resources.enter_context(self._listener.accept()[0])
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            stream = Stream(self, client.fileno(), client.recv, client.send)
            self._start(partial(self._handler, stream), resources)


class PtyServer(Server):
    """Serves one pseudo-terminal, to one client after another."""

    def __init__(self, handler: Handler) -> None:
        if sys.platform == "win32":
            raise InputError("emulator.serial must be socket: Windows has no pseudo-terminals")
        import tty

        super().__init__(handler)
        resources = ExitStack()
        # Holding the client's end open too keeps ours alive between clients.
        ours, theirs = os.openpty()
        resources.callback(os.close, ours)
        resources.callback(os.close, theirs)
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        # The number is soon reused, perhaps for someone's terminal; this link dies with us.
        link = Path(resources.enter_context(tempfile.TemporaryDirectory(prefix="ppmrx-")), "tty")
        link.symlink_to(os.ttyname(theirs))
        self.address = str(link)
        stream = Stream(self, ours, partial(os.read, ours), partial(os.write, ours))
        self._start(partial(handler, stream), resources)


def serve_serial(handler: Handler, kind: SerialKind | None = None) -> Server:
    """Serve at an address that pyserial opens; by default a pseudo-terminal, except on Windows."""
    if kind == "socket" or (kind is None and sys.platform == "win32"):
        return TcpServer(handler, "socket://{host}:{port}")
    return PtyServer(handler)


def serve_visa(handler: Handler) -> Server:
    """Serve at an address that PyVISA opens."""
    return TcpServer(handler, "TCPIP0::{host}::{port}::SOCKET")
