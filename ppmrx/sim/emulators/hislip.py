"""HiSLIP 1.0 (IVI-6.1) in synchronised mode: data and device clear, but no locks or status."""

import struct

from ppmrx.sim.emulators.messages import LONGEST_MESSAGE, MessageStream

_HEADER = struct.Struct(">2sBBIQ")
_INITIALIZE, _ERROR, _DATA, _DATA_END, _CLEAR_COMPLETE = 0, 3, 6, 7, 8
_ASYNC_MESSAGE_SIZE, _ASYNC_INITIALIZE, _ASYNC_CLEAR, _ASYNC_CLEAR_ACKNOWLEDGE = 15, 17, 19, 23
_VERSION_AND_SESSION = 0x0100_0001
_REPLY_DELIVERED = _UNRECOGNISED_MESSAGE = 1


class HislipStream(MessageStream):
    """Either channel of a session. A reply is sent at once, with the number of its command."""

    ADDRESS = "TCPIP0::{host}::hislip0,{port}::INSTR"
    prefers_overlap = False
    _command_number = 0

    def _answer_packet(self) -> bool:
        if len(self._received) < _HEADER.size:
            return False
        prologue, kind, control, parameter, size = _HEADER.unpack_from(self._received)
        end = _HEADER.size + size
        if prologue != b"HS":
            raise EOFError
        if len(self._received) < end:
            return False
        payload, self._received = self._received[_HEADER.size : end], self._received[end:]
        # Most answers have the type that follows their question's.
        if kind in (_DATA, _DATA_END):
            if control & _REPLY_DELIVERED:
                self._unread = b""
            self._command_number = parameter
            self._take(payload, kind == _DATA_END)
        elif kind == _INITIALIZE:
            self._send(kind + 1, self.prefers_overlap, _VERSION_AND_SESSION)
        elif kind == _ASYNC_INITIALIZE:
            self._send(kind + 1)
        elif kind == _ASYNC_MESSAGE_SIZE:
            self._send(kind + 1, payload=LONGEST_MESSAGE.to_bytes(8))
        elif kind == _ASYNC_CLEAR:
            self._send(_ASYNC_CLEAR_ACKNOWLEDGE)
        elif kind == _CLEAR_COMPLETE:
            self._clear()
            self._send(kind + 1)
        else:
            self._send(_ERROR, _UNRECOGNISED_MESSAGE)
        return True

    def _offer(self) -> None:
        self._send(_DATA_END, 0, self._command_number, self._unread)

    def _send(self, kind: int, control: int = 0, parameter: int = 0, payload: bytes = b"") -> None:
        self._wire.write(_HEADER.pack(b"HS", kind, control, parameter, len(payload)) + payload)
