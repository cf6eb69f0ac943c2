"""The socket inside a pyvisa-py session, mended. This alone touches that library's internals."""

import socket
from contextlib import suppress
from typing import Any

from ppmrx.drivers.serial_transport import send_at_once


class _StrictSocket(socket.socket):
    """Raises at the end of the stream.

    pyvisa-py takes that end for silence. It spins until its timeout, or on HiSLIP for ever, and
    meanwhile no output is parked.
    """

    def recv(self, *arguments: Any) -> bytes:
        if data := super().recv(*arguments):
            return data
        raise ConnectionResetError("the instrument closed it")

    def recv_into(self, *arguments: Any, **keywords: Any) -> int:
        if size := super().recv_into(*arguments, **keywords):
            return size
        raise ConnectionResetError("the instrument closed it")


def mend_socket(session: Any) -> socket.socket | None:
    """Mend a raw socket, VXI-11 or HiSLIP session, and return its socket. Others have none."""
    interface = getattr(session, "interface", None)
    for owner, name in ((session, "interface"), (interface, "sock"), (interface, "_sync")):
        if isinstance(found := getattr(owner, name, None), socket.socket):
            timeout = found.gettimeout()
            strict = _StrictSocket(found.family, found.type, found.proto, found.detach())
            strict.settimeout(timeout)
            setattr(owner, name, strict)
            # The library's own switch for Nagle's algorithm is broken. A refused connection
            # opens without complaint and fails here; the first write reports it.
            with suppress(OSError):
                send_at_once(strict)
            return strict
    return None
