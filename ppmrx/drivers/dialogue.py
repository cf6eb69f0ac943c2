"""Commands and replies as lines of text, such that no reply is taken for another's."""

import math
import re
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from ppmrx.drivers.roles import ReplyError
from ppmrx.errors import InputError, InstrumentError
from ppmrx.support.text import quoted

MAX_REPLY_BYTES = 1024
_ATTEMPTS = 3
_QUIET_SECONDS = 0.05
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")


class Transport(Protocol):
    """A byte stream: `SerialTransport` or `VisaTransport`.

    Deadlines are not on `time.monotonic`, whose steps of 15.6 ms on Windows would cut waits short.
    """

    def write(self, data: bytes) -> None:
        """Send bytes."""

    def read(self, deadline: float) -> bytes:
        """Return some bytes, or none by `deadline` on `perf_counter`."""

    def has_input(self) -> bool:
        """Return whether bytes are known to be waiting."""

    def close(self) -> None:
        """Close it."""


class Dialogue:
    """One query at a time. After a bad reply it refuses queries until it is synchronised.

    Args:
        transport: The open connection.
        timeout: Seconds to wait for a reply.
        command_end: What ends a command.
        reply_end: The byte that ends a reply.
    """

    def __init__(
        self, transport: Transport, timeout: float, command_end: bytes, reply_end: bytes
    ) -> None:
        self._transport = transport
        self._timeout = timeout
        self._command_end = command_end
        self._reply_end = reply_end
        self._buffer = b""
        self._in_step = True

    def send(self, *commands: str) -> None:
        """Send commands that have no reply, each on a line of its own."""
        for command in commands:
            self._transport.write(command.encode("ascii") + self._command_end)

    def query(self, command: str, duration: float = 0.0) -> str:
        """Return the whole reply to a command whose work takes `duration` seconds."""
        if not self._in_step:
            raise ReplyError("not resynchronised since its last bad reply")
        # It stays false on every way out but a good reply, Ctrl-C included.
        self._in_step = False
        if self._transport.has_input():
            raise ReplyError(f"sent something unasked, before {command}")
        asked = time.perf_counter()
        self.send(command)
        allowed = duration + self._timeout
        reply = self._line(time.perf_counter() + allowed)
        waited = time.perf_counter() - asked
        if reply is None:
            if len(self._buffer) > MAX_REPLY_BYTES:
                raise ReplyError(f"the reply to {command} has no end: {quoted(self._buffer)}")
            part = f", only {quoted(self._buffer)}" if self._buffer else ""
            raise ReplyError(f"timed out: no reply to {command} within {allowed:g} s{part}")
        if self._buffer or self._transport.has_input():
            raise ReplyError(f"more than one reply to {command}, the first being {quoted(reply)}")
        # The margin allows for the two clocks.
        if waited < 0.9 * duration:
            raise ReplyError(f"{quoted(reply)} came sooner than {command} can be answered")
        self._in_step = True
        return reply

    def garbled(self, command: str, reply: str) -> ReplyError:
        """Return the error for a reply that makes no sense, after which the stream is suspect."""
        self._in_step = False
        return ReplyError(f"garbled reply to {command}: {quoted(reply)}")

    def number(self, command: str, duration: float = 0.0) -> float:
        """Return the number with which a query is answered."""
        reply = self.query(command, duration)
        value = parse_number(reply)
        if value is None:
            raise self.garbled(command, reply)
        return value

    def discard(self) -> str:
        """Drop input until the line is quiet, and return the end of it."""
        deadline = time.perf_counter() + self._timeout + _QUIET_SECONDS
        dropped, self._buffer = self._buffer, b""
        while data := self._transport.read(time.perf_counter() + _QUIET_SECONDS):
            dropped = (dropped + data)[-MAX_REPLY_BYTES:]
            if time.perf_counter() > deadline:
                raise InstrumentError(f"it does not stop sending: {quoted(dropped)}")
        return dropped.decode("latin-1")

    def synchronise(
        self, question: str, is_answer: Callable[[str], object], duration: float = 0.0
    ) -> str:
        """Drop every reply up to the unmistakable answer to a question, and return that answer.

        Instruments reply in order, so whatever was late has come by then. Waiting for silence
        would prove nothing. `duration` is how long earlier work may still take, in seconds.
        """
        self._in_step = False
        answer = heard = ""
        unanswered = 0
        while not answer and unanswered < _ATTEMPTS:
            with suppress(ReplyError):  # A question that was not accepted in time may yet arrive.
                self.send(question)
            unanswered += 1
            deadline = time.perf_counter() + duration + self._timeout
            while unanswered and time.perf_counter() < deadline:
                line = self._line(deadline)
                heard = line or self._buffer.decode("latin-1") or heard
                if line is None:
                    self._buffer = b""
                elif is_answer(line):
                    answer, unanswered = line, unanswered - 1
        if not answer:
            last = f"; it last sent {quoted(heard)}" if heard else ""
            raise InstrumentError(f"no proper answer to {question} in {_ATTEMPTS} attempts{last}")
        self._buffer, self._in_step = b"", True
        return answer

    def close(self) -> None:
        """Close the transport."""
        self._transport.close()

    def _line(self, deadline: float) -> str | None:
        """Return the next line, or None if it is late or endless: half of 1234 is a count too."""
        while self._reply_end not in self._buffer:
            if len(self._buffer) > MAX_REPLY_BYTES or time.perf_counter() > deadline:
                return None
            self._buffer += self._transport.read(deadline)
        line, _, self._buffer = self._buffer.partition(self._reply_end)
        return line.decode("latin-1").strip(" \r\n")


def parse_number(text: str) -> float | None:
    """Return the number that a reply is, if it is one. `float` would also take `nan` and `1_0`."""
    return float(text) if _NUMBER.fullmatch(text) else None


def whole_steps(key: str, value: float, step: float, span: tuple[float, float], unit: str) -> int:
    """Return a setting as a number of steps, refusing one that would be rounded or clipped."""
    steps, (low, high) = round(value / step), span
    if not math.isclose(steps * step, value) or not round(low / step) <= steps <= round(
        high / step
    ):
        raise InputError(
            f"the {key} must be from {low:g} to {high:g} {unit} in steps of {step:g} {unit}, "
            f"got {value:.10g}"
        )
    return steps


def require_channel(channel: int, channels: int) -> None:
    """Refuse a channel that the instrument does not have."""
    if channel > channels:
        raise InputError(f"the channel must be from 1 to {channels}, got {channel}")


def require_read_back(what: str, wanted: float, got: float) -> None:
    """Refuse to go on with a setting that the instrument does not hold as it was sent."""
    if not math.isclose(wanted, got, rel_tol=1e-9, abs_tol=1e-12):
        raise InstrumentError(f"its {what} was set to {wanted:.10g} but reads back as {got:.10g}")
