"""Bytes to and from a VISA resource, with PyVISA's failures as ours."""

import math
import select
import socket
import time
from contextlib import suppress
from typing import Any

import pyvisa
from pyvisa import rname
from pyvisa.constants import StatusCode

from ppmrx.drivers.serial_transport import send_at_once
from ppmrx.errors import InputError, InstrumentError
from ppmrx.support.text import quoted

_CHUNK = 256


class VisaTransport:
    """An open VISA resource whose replies end in a line feed.

    PyVISA lets the errors of sockets, pyserial and USB libraries through beside its own, and
    pyvisa-py raises plain `Exception`. Each becomes an `InstrumentError` here. `clear()` is never
    called: on a socket it tells the instrument nothing, and never returns if the peer is gone.

    Args:
        address: A VISA resource name.
        library: `py` or `ivi`.
        timeout: Seconds that opening may take.
    """

    def __init__(self, address: str, *, library: str, timeout: float) -> None:
        try:
            rname.parse_resource_name(address)
        except ValueError:
            raise InputError(
                "the address must be a VISA resource name, such as "
                f"TCPIP0::host::5025::SOCKET or TCPIP0::host::INSTR, got {quoted(address)}"
            ) from None
        self._milliseconds = math.ceil(1000 * timeout)
        try:
            # The manager is shared by the whole process, so it is not ours to close.
            self._resource: Any = pyvisa.ResourceManager(f"@{library}").open_resource(
                address,
                open_timeout=self._milliseconds,
                timeout=self._milliseconds,
                read_termination="\n",
            )
        except Exception as error:
            raise InstrumentError(f"cannot open the resource: {error}") from error
        # pyvisa-py's own switch for Nagle's algorithm is broken, so reach for its socket.
        self._session = getattr(self._resource.visalib, "sessions", {}).get(self._resource.session)
        interface = getattr(self._session, "interface", None)
        self._socket = interface if isinstance(interface, socket.socket) else None
        # A refused connection opens without complaint; the first write reports it.
        with suppress(OSError):
            send_at_once(self._socket)

    def write(self, data: bytes) -> None:
        """Send bytes."""
        try:
            self._resource.write_raw(data)
        except Exception as error:
            raise _lost(error) from error

    def read(self, deadline: float) -> bytes:
        """Return bytes up to a line feed, or none once `time.monotonic()` is `deadline`."""
        milliseconds = max(1, math.ceil(1000 * (deadline - time.monotonic())))
        try:
            if milliseconds != self._milliseconds:
                self._resource.timeout = self._milliseconds = milliseconds
            return bytes(self._resource.read_bytes(_CHUNK, break_on_termchar=True))
        except Exception as error:
            if getattr(error, "error_code", None) != StatusCode.error_timeout:
                raise _lost(error) from error
        # pyvisa-py takes a closed connection for a timeout; this tells them apart.
        self.has_input()
        return b""

    def has_input(self) -> bool:
        """Return whether bytes are waiting. Only a raw socket can hold any that nobody read."""
        if self._socket is None:
            return False
        if getattr(self._session, "_pending_buffer", None):
            return True
        try:
            if not select.select([self._socket], [], [], 0)[0]:
                return False
            if self._socket.recv(1, socket.MSG_PEEK):
                return True
        except (OSError, ValueError) as error:
            raise _lost(error) from error
        raise InstrumentError("no connection: the instrument closed it")

    def close(self) -> None:
        """Close the resource, also one that is lost."""
        with suppress(Exception):
            self._resource.close()


def _lost(error: Exception) -> InstrumentError:
    return InstrumentError(f"no connection: {error}")
