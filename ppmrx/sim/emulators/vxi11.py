"""The core channel of VXI-11, on a port of its own: no port mapper, locks or interrupts."""

import struct
import time
from typing import NamedTuple

from ppmrx.sim.emulators.messages import LONGEST_MESSAGE, QUERY_UNTERMINATED, MessageStream

_CREATE_LINK, _WRITE, _READ, _CLEAR, _DESTROY_LINK = 10, 11, 12, 15, 23
_NOT_SUPPORTED, _TIMED_OUT = 8, 15
_LAST_FRAGMENT = 1 << 31
_FLAG_END, _FLAG_STOP_AT_CHARACTER = 8, 128
_REASON_COUNT, _REASON_CHARACTER, _REASON_END = 1, 2, 4


class _Read(NamedTuple):
    call: int
    size: int
    stop_at: bytes
    deadline: float


class Vxi11Stream(MessageStream):
    """Answers one remote procedure call after another. A read is held until there is a reply."""

    ADDRESS = "TCPIP0::{host},{port}::inst0::INSTR"
    _held: _Read | None = None

    def _serve(self, timeout: float | None) -> None:
        if self._held:
            left = self._held.deadline - time.perf_counter()
            if left <= 0:
                if not self._busy:
                    self._queue_error(QUERY_UNTERMINATED)
                call, self._held = self._held.call, None
                self._reply(call, _TIMED_OUT, 0, 0)
                return
            timeout = left if timeout is None else min(timeout, left)
        super()._serve(timeout)

    def _answer_packet(self) -> bool:
        end = 4 + int.from_bytes(self._received[:4]) % _LAST_FRAGMENT
        if self._held or len(self._received) < end:
            return False
        record, self._received = self._received[4:end], self._received[end:]
        call, procedure = struct.unpack_from(">I16xI", record)
        arguments = record[40:]  # After the empty credentials that instruments expect.
        if procedure == _CREATE_LINK:
            self._reply(call, 0, 1, 0, LONGEST_MESSAGE)
        elif procedure == _WRITE:
            flags, size = struct.unpack_from(">12x2I", arguments)
            self._take(arguments[20 : 20 + size], bool(flags & _FLAG_END))
            self._reply(call, 0, size)
        elif procedure == _READ:
            size, milliseconds, flags, character = struct.unpack_from(">4x2I4xI3xc", arguments)
            stop_at = character if flags & _FLAG_STOP_AT_CHARACTER else b""
            self._held = _Read(call, size, stop_at, time.perf_counter() + milliseconds / 1000)
            self._offer()
        elif procedure in (_CLEAR, _DESTROY_LINK):
            if procedure == _CLEAR:
                self._clear()
            self._reply(call, 0)
        else:
            self._reply(call, _NOT_SUPPORTED, 0)
        return True

    def _offer(self) -> None:
        if not (self._held and self._unread):
            return
        (call, size, stop_at, _), self._held = self._held, None
        data, reason = self._unread[:size], 0
        if stop_at and stop_at in data:
            data, reason = data[: data.index(stop_at) + 1], _REASON_CHARACTER
        self._unread = self._unread[len(data) :]
        if len(data) == size:
            reason |= _REASON_COUNT
        if not self._unread:
            reason |= _REASON_END
        self._reply(call, 0, reason, len(data), data=data)

    def _reply(self, call: int, *words: int, data: bytes = b"") -> None:
        accepted = (call, 1, 0, 0, 0, 0)
        record = struct.pack(f">{6 + len(words)}I", *accepted, *words) + data
        record += bytes(-len(record) % 4)
        self._wire.write(struct.pack(">I", _LAST_FRAGMENT | len(record)) + record)
