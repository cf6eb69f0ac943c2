"""The message exchange of IEEE 488.2, section 6.3.2, which VXI-11 and HiSLIP have.

A raw socket keeps every reply until it is read. Here the next command discards an unread reply,
and both that and a read with nothing asked leave an error in the instrument's queue.
"""

import struct
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable

from ppmrx.sim.emulators.servers import Stream

QUERY_INTERRUPTED, QUERY_UNTERMINATED = -410, -420
LONGEST_MESSAGE = 1 << 16


class MessageStream(ABC):
    """What an instrument reads and writes, on a link that carries whole messages.

    The link is served whenever the instrument reads or waits, so a busy one still takes commands.

    Args:
        wire: The client's connection.
        queue_error: Adds a code to the instrument's error queue.
    """

    def __init__(self, wire: Stream, queue_error: Callable[[int], None]) -> None:
        self._wire, self._queue_error = wire, queue_error
        self._received = b""
        self._part = b""
        self._commands: deque[bytes] = deque()
        self._unread = b""
        self._busy = False

    def read(self, timeout: float | None = None) -> bytes:
        """Return the next command, or none if there is none yet."""
        self._busy = False
        if not self._commands:
            self._serve(timeout)
        if not self._commands:
            return b""
        if self._unread:
            self._unread = b""
            self._queue_error(QUERY_INTERRUPTED)
        self._busy = True
        return self._commands.popleft()

    def write(self, data: bytes) -> None:
        """Offer a reply, unless the next command has already come."""
        if data and self._commands:
            self._queue_error(QUERY_INTERRUPTED)
        elif data:
            self._unread += data
            self._offer()

    def wait(self, seconds: float) -> None:
        """Let time pass."""
        end = time.perf_counter() + seconds
        try:
            while (left := end - time.perf_counter()) > 0:
                self._serve(left)
        except (EOFError, ConnectionError):
            # Commands that came before the client left are still carried out.
            self._wire.wait(end - time.perf_counter())

    def stall(self, seconds: float) -> None:
        """Let time pass with the link itself frozen."""
        self._wire.stall(seconds)

    def unplug(self) -> None:
        """Vanish, as an instrument does when its cable is pulled."""
        self._wire.unplug()

    def _serve(self, timeout: float | None) -> None:
        try:
            if not self._answer_packet():
                self._received += self._wire.read(timeout)
            if max(len(self._received), len(self._part)) > 2 * LONGEST_MESSAGE:
                raise EOFError
        except struct.error:
            raise EOFError from None

    def _take(self, data: bytes, is_last: bool) -> None:
        self._part += data
        if is_last:
            self._commands.append(self._part + b"\n")
            self._part = b""

    def _clear(self) -> None:
        self._commands.clear()
        self._part = self._unread = b""

    @abstractmethod
    def _answer_packet(self) -> bool:
        """Act on the first packet of `_received`, and return whether there was a whole one."""

    @abstractmethod
    def _offer(self) -> None:
        """Pass `_unread` on, as far as the protocol allows now."""
