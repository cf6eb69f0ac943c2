"""The host's end of the UART: commands to a core, and its checked replies."""

import time
from collections.abc import Sequence
from itertools import starmap
from typing import Protocol

from ppmrx.errors import InstrumentError
from ppmrx.fpga.protocol import (
    CHECKSUM_BYTES,
    FIFO_WORD_BITS,
    FIRST_SETTING,
    FRAME_BYTES,
    MAGIC,
    STATUS_BYTES,
    VERSION,
    Command,
    Flag,
    Settings,
    Status,
    frame,
    sealed,
    table_checksum,
)
from ppmrx.support.text import quoted

# One exchange stays well inside the shortest watchdog, even at the lowest baud rate.
_WORDS_PER_READ = 256
_FRAMES_PER_WRITE = 32
_QUIET_SECONDS = 0.05
_BITS_PER_BYTE = 10


class Port(Protocol):
    """A byte stream to the core."""

    def write(self, data: bytes, /) -> None:
        """Send bytes."""

    def read(self, deadline: float, /) -> bytes:
        """Return bytes as soon as there are any, or none once `time.monotonic()` is `deadline`."""


class Host:
    """Talks to one core. Every reply proves that each command before it was carried out.

    Args:
        port: To the core's UART.
        timeout: Seconds to wait for a reply, besides its time on the wire.
        baud_rate: Bits per second.
    """

    def __init__(self, port: Port, timeout: float, baud_rate: int) -> None:
        self._port = port
        self._timeout = timeout
        self._byte_seconds = _BITS_PER_BYTE / baud_rate
        self._accepted: int | None = None

    def stop(self) -> Status:
        """Stop and park the core, whatever state it and the line were left in."""
        try:
            return self._stop_once()
        except InstrumentError:
            # The reply to an interrupted exchange can arrive after any pause.
            return self._stop_once()

    def configure(self, settings: Settings) -> None:
        """Write every setting, the park code first."""
        self._send(list(enumerate(settings, FIRST_SETTING)))

    def load(self, words: Sequence[int]) -> None:
        """Make the memory start with these words, and prove it by the core's checksum."""
        wanted = table_checksum(words)
        self._send([(Command.REWIND, 0), *((Command.APPEND, word) for word in words)])
        if (found := self.checksum(len(words))) != wanted:
            raise InstrumentError(
                f"the table's checksum reads back as {found:08x}, not {wanted:08x}"
            )

    def checksum(self, words: int) -> int:
        """Return the core's CRC-32 of the first words of its memory."""
        status = self._send([(Command.CHECKSUM, words)])
        # An exchange takes longer than the core needs for a word, so this many are plenty.
        for _ in range(words + 1):
            if not status.flags & Flag.CHECKING:
                return status.checksum
            status, _data = self.read(0)
        raise InstrumentError("the core does not finish the table's checksum")

    def start(self, captures: int) -> None:
        """Clear the totals and run until this many symbols are captured; 0 is without end."""
        self._send([(Command.START, captures)])

    def read(self, words: int = _WORDS_PER_READ) -> tuple[Status, bytes]:
        """Return the status, and at most this many words from the FIFO."""
        return self._exchange([], words)

    def _stop_once(self) -> Status:
        self._accepted = None
        self._port.write(bytes(FRAME_BYTES) + frame(Command.STOP))
        give_up = time.monotonic() + self._timeout
        while self._port.read(time.monotonic() + _QUIET_SECONDS) and time.monotonic() < give_up:
            pass
        status = self._send([(Command.STOP, 0)])
        if status.flags & Flag.RUNNING:
            raise InstrumentError("the core goes on running after a command to stop")
        return status

    def _send(self, commands: Sequence[tuple[int, int]]) -> Status:
        for first in range(0, len(commands), _FRAMES_PER_WRITE):
            status, _ = self._exchange(commands[first : first + _FRAMES_PER_WRITE], 0)
        return status

    def _exchange(self, commands: Sequence[tuple[int, int]], words: int) -> tuple[Status, bytes]:
        request = b"".join(starmap(frame, [*commands, (Command.READ, words)]))
        self._port.write(request)
        on_wire = len(request) + sum(STATUS_BYTES) + words * FIFO_WORD_BITS // 8 + CHECKSUM_BYTES
        deadline = time.monotonic() + self._timeout + on_wire * self._byte_seconds
        status, data = self._reply(words, deadline)
        if self._accepted is not None:
            expected = (self._accepted + len(commands) + 1) % 256**STATUS_BYTES.accepted
            if status.accepted != expected:
                raise InstrumentError(
                    "the core did not carry out the commands sent: it was reset, its enable pin "
                    "started it, or the line is noisy"
                )
        self._accepted = status.accepted
        return status, data

    def _reply(self, most_words: int, deadline: float) -> tuple[Status, bytes]:
        reply = bytearray()

        def receive(length: int) -> None:
            while len(reply) < length:
                if not (more := self._port.read(deadline)):
                    what = "its reply broke off" if reply else "it does not answer"
                    raise InstrumentError(
                        f"{what} within {self._timeout:g} s; check the cable, and that "
                        "fpga.clock and fpga.baud_rate are those of the export"
                    )
                reply.extend(more)

        receive(len(MAGIC) + 1)
        if not reply.startswith(MAGIC):
            raise InstrumentError(f"its reply is not a ppmrx core's: {quoted(bytes(reply[:16]))}")
        if (version := reply[len(MAGIC)]) != VERSION:
            raise InstrumentError(
                f"the core speaks version {version} of the protocol and this ppmrx version "
                f"{VERSION}; export it again"
            )
        head = sum(STATUS_BYTES)
        receive(head)
        status = Status.parse(bytes(reply))
        end = head + min(status.words, most_words) * FIFO_WORD_BITS // 8
        receive(end + CHECKSUM_BYTES)
        if reply != sealed(bytes(reply[:end])):
            raise InstrumentError("a reply was garbled on the line: its CRC is wrong")
        return status, bytes(reply[head:end])
