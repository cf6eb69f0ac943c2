"""The host's end of the UART: commands to a core, and its checked replies."""

import time
from collections.abc import Sequence
from itertools import starmap
from typing import Protocol, TypeAlias

from ppmrx.drivers.roles import ReplyError
from ppmrx.errors import InstrumentError
from ppmrx.fpga.protocol import (
    BITS_PER_BYTE,
    CHECKSUM_BYTES,
    FIFO_WORD_BITS,
    FIRST_SETTING,
    FRAME_BYTES,
    HEAD_BYTES,
    MAGIC,
    SETTINGS_OF_VERSION,
    STATUS_BYTES,
    VERSION,
    Command,
    Flag,
    Settings,
    Status,
    frame,
    load_values,
    sealed,
    table_checksum,
)
from ppmrx.support.text import quoted

# One exchange stays well inside the shortest watchdog, even at the lowest baud rate.
WORDS_PER_READ = 256
FRAMES_PER_WRITE = 32
_QUIET_SECONDS = 0.05
_LONGEST_PAUSE_BYTES = 900
_LONGEST_PAUSE_SECONDS = 0.05

Commands: TypeAlias = Sequence[tuple[int, int]]
"""Each is a frame's first byte and its value."""


class Port(Protocol):
    """A byte stream to the core."""

    def write(self, data: bytes, /) -> None:
        """Send bytes."""

    def read(self, deadline: float, /) -> bytes:
        """Return bytes as soon as there are any, or none by `deadline` on `perf_counter`."""


class Host:
    """Talks to one core. Every reply proves that each command before it was carried out.

    What noise on the line can cause is a `ReplyError`, after which `stop` makes a fresh start.

    Args:
        port: To the core's UART.
        timeout: Seconds to wait for a reply, besides its time on the wire.
        baud_rate: Bits per second.

    Attributes:
        longest_pause: The most bytes of padding in one exchange.
        busy_bytes: The time for which exchanges have kept the line busy, in bytes.
    """

    def __init__(self, port: Port, timeout: float, baud_rate: int) -> None:
        self._port = port
        self._timeout = timeout
        self._byte_seconds = BITS_PER_BYTE / baud_rate
        self.longest_pause = min(
            _LONGEST_PAUSE_BYTES, int(_LONGEST_PAUSE_SECONDS / self._byte_seconds)
        )
        self.busy_bytes = 0
        self._accepted: int | None = None
        self._version = VERSION
        self._written: dict[int, int] = {}

    def stop(self) -> Status:
        """Stop and park the core, whatever state it and the line were left in."""
        try:
            return self._stop_once()
        except InstrumentError:
            # The reply to an interrupted exchange can arrive after any pause.
            return self._stop_once()

    def configure(self, settings: Settings, but: Sequence[str] = ()) -> None:
        """Write every setting that the core has `but` those named, the park code first."""
        self._written = {}
        self._send(self.changes(settings, but))

    def changes(self, settings: Settings, but: Sequence[str] = ()) -> Commands:
        """Return the commands for those settings that the core lacks, `but` for some names."""
        known = list(settings._asdict().items())[: SETTINGS_OF_VERSION[self._version]]
        return [
            (number, value)
            for number, (name, value) in enumerate(known, FIRST_SETTING)
            if name not in but and self._written.get(number) != value
        ]

    def load(self, words: Sequence[int]) -> None:
        """Make the memory start with these words, and prove it by the core's checksum."""
        wanted = table_checksum(words)
        self._send([(Command.REWIND, 0), *((Command.APPEND, word) for word in words)])
        if (found := self.checksum(len(words))) != wanted:
            raise InstrumentError(
                f"the table's checksum reads back as {found:08x}, not {wanted:08x}"
            )

    def load_burst(self, symbols: Sequence[int]) -> None:
        """Make the transmit memory start with these symbols, and prove it likewise."""
        values = load_values(symbols)
        status = self._send([(Command.REWIND, 0), *((Command.LOAD, value) for value in values)])
        if status.checksum != (wanted := table_checksum(values)):
            raise ReplyError(f"a burst's checksum is {status.checksum:08x}, not {wanted:08x}")

    def checksum(self, words: int) -> int:
        """Return the core's CRC-32 of the first words of its memory."""
        status = self._send([(Command.CHECKSUM, words)])
        # An exchange takes longer than the core needs for a word, so this many are plenty.
        for _ in range(words + 1):
            if not status.flags & Flag.CHECKING:
                return status.checksum
            status, _data = self.read(0)
        raise InstrumentError("the core does not finish the table's checksum")

    def read(
        self, words: int = WORDS_PER_READ, commands: Commands = (), pause: int = 0
    ) -> tuple[Status, bytes]:
        """Return the status, and at most this many words from the FIFO.

        Args:
            words: The most to take.
            commands: To carry out first, in the same round trip.
            pause: Bytes of padding between those and the reading; a long pause is cut short.
                The line times it, so the reply can come as soon as a short job is done.
        """
        padding = bytes(min(pause, self.longest_pause))
        request = b"".join(starmap(frame, commands)) + padding + frame(Command.READ, words)
        self._port.write(request)
        on_wire = len(request) + sum(STATUS_BYTES) + words * FIFO_WORD_BITS // 8 + CHECKSUM_BYTES
        deadline = time.perf_counter() + self._timeout + on_wire * self._byte_seconds
        status, data = self._reply(words, deadline)
        reply_bytes = HEAD_BYTES[status.version] + len(data) + CHECKSUM_BYTES
        self.busy_bytes += len(request) + reply_bytes + 1  # A byte of silence ends a reply.
        if self._accepted is not None:
            expected = (self._accepted + len(commands) + 1) % 256**STATUS_BYTES.accepted
            if status.accepted != expected:
                raise ReplyError(
                    "the core did not carry out the commands sent: it was reset, its enable pin "
                    "started it, or the line is noisy"
                )
        self._accepted, self._version = status.accepted, status.version
        self._written.update(commands)
        return status, data

    def _stop_once(self) -> Status:
        self._accepted, self._written = None, {}
        self._port.write(bytes(FRAME_BYTES) + frame(Command.STOP))
        give_up = time.perf_counter() + self._timeout
        while self._port.read(time.perf_counter() + _QUIET_SECONDS):
            if time.perf_counter() >= give_up:
                break
        status = self._send([(Command.STOP, 0)])
        if status.flags & Flag.RUNNING:
            raise InstrumentError("the core goes on running after a command to stop")
        return status

    def _send(self, commands: Commands) -> Status:
        for first in range(0, len(commands), FRAMES_PER_WRITE):
            status, _ = self.read(0, commands[first : first + FRAMES_PER_WRITE])
        return status

    def _reply(self, most_words: int, deadline: float) -> tuple[Status, bytes]:
        reply = bytearray()

        def receive(length: int) -> None:
            while len(reply) < length:
                if not (more := self._port.read(deadline)):
                    what = "its reply broke off" if reply else "it does not answer"
                    raise ReplyError(
                        f"{what} within {self._timeout:g} s; check the cable, and that "
                        "fpga.clock and fpga.baud_rate are those of the export"
                    )
                reply.extend(more)

        receive(len(MAGIC) + 1)
        if not reply.startswith(MAGIC):
            raise ReplyError(f"its reply is not a ppmrx core's: {quoted(bytes(reply[:16]))}")
        if (version := reply[len(MAGIC)]) not in HEAD_BYTES:
            raise ReplyError(
                f"the core speaks version {version} of the protocol and this ppmrx those up to "
                f"{VERSION}; export it again"
            )
        head = HEAD_BYTES[version]
        receive(head)
        status = Status.parse(bytes(reply[:head]))
        end = head + min(status.words, most_words) * FIFO_WORD_BITS // 8
        receive(end + CHECKSUM_BYTES)
        if reply != sealed(bytes(reply[:end])):
            raise ReplyError("a reply was garbled on the line: its CRC is wrong")
        return status, bytes(reply[head:end])
