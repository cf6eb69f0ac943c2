"""Bytes to and from a VISA resource, with PyVISA's failures as ours."""

import math
import select
import socket
import sys
import time
from contextlib import redirect_stdout, suppress
from typing import Any

import pyvisa
from pyvisa import rname
from pyvisa.constants import StatusCode

from ppmrx.drivers.roles import ReplyError
from ppmrx.drivers.visa_socket import mend_socket
from ppmrx.errors import InputError, InstrumentError
from ppmrx.support.text import quoted

# When the answer to a VXI-11 call is itself late, that is reported as an error of I/O.
_LATE = (StatusCode.error_timeout, StatusCode.error_io)
_CHUNK = 256


class VisaTransport:
    """An open VISA resource whose replies end in a line feed.

    PyVISA lets the errors of sockets, pyserial and USB libraries through beside its own, and
    pyvisa-py raises plain `Exception`. Each becomes an `InstrumentError` here. `clear()` is never
    called: on a socket it tells the instrument nothing, and never returns if the peer is gone.

    Args:
        address: A VISA resource name.
        library: `py` or `ivi`.
        timeout: Seconds that opening, or a write, may take.
    """

    def __init__(self, address: str, *, library: str, timeout: float) -> None:
        try:
            name = rname.parse_resource_name(address)
        except ValueError:
            raise InputError(
                "the address must be a VISA resource name, such as "
                f"TCPIP0::host::5025::SOCKET or TCPIP0::host::INSTR, got {quoted(address)}"
            ) from None
        self._is_stream = name.resource_class == "SOCKET" or name.interface_type == "ASRL"
        marks_the_end = name.interface_type == "TCPIP" and not self._is_stream
        self._is_hislip = "::hislip" in address.lower()
        self._milliseconds = self._write_milliseconds = math.ceil(1000 * timeout)
        self._early = b""
        try:
            # pyvisa-py prints a HiSLIP server's preferences, and standard output may be JSON.
            with redirect_stdout(sys.stderr):
                # The manager is shared by the whole process, so it is not ours to close.
                self._resource: Any = pyvisa.ResourceManager(f"@{library}").open_resource(
                    address,
                    open_timeout=self._milliseconds,
                    timeout=self._milliseconds,
                    read_termination=None if marks_the_end else "\n",
                )
        except Exception as error:
            cause = str(error)
            # pyvisa-py gives the bare number. On Windows it takes a refusal for a timeout too.
            if cause.endswith(str(int(StatusCode.error_timeout))):
                cause = f"the connection was refused, or not answered within {timeout:g} s"
            raise InstrumentError(f"cannot open the resource: {cause}") from error
        self._session = getattr(self._resource.visalib, "sessions", {}).get(self._resource.session)
        self._socket = mend_socket(self._session)

    def write(self, data: bytes) -> None:
        """Send bytes, or raise `ReplyError` if they are not accepted in time."""
        try:
            self._allow(self._write_milliseconds)
            self._resource.write_raw(data)
        except Exception as error:
            if _is_late(error):
                raise ReplyError(f"timed out: it did not accept {quoted(data)}") from error
            raise _lost(error) from error

    def read(self, deadline: float) -> bytes:
        """Return some bytes, or none by `deadline` on `perf_counter`."""
        data, self._early = self._early, b""
        data = data or self._receive(
            _CHUNK, max(1, math.ceil(1000 * (deadline - time.perf_counter())))
        )
        if not data:
            # A message that has been read to its end can give nothing more, at once.
            time.sleep(max(deadline - time.perf_counter(), 0))
        return data

    def has_input(self) -> bool:
        """Return whether bytes are waiting. On VXI-11, USB and GPIB none come unless fetched."""
        if self._socket is None and (self._is_stream or self._is_hislip):
            # A vendor's library shows what is waiting only by handing it over.
            self._early = self._early or self._receive(1, 0)
            return bool(self._early)
        if self._socket is None or not self._is_stream:
            return False  # On HiSLIP, pyvisa-py drops a stale reply by its number.
        if getattr(self._session, "_pending_buffer", None):
            return True
        try:
            readable = select.select([self._socket], [], [], 0)[0]
            return bool(readable and self._socket.recv(1, socket.MSG_PEEK))
        except (OSError, ValueError) as error:
            raise _lost(error) from error

    def close(self) -> None:
        """Close the resource, also one that is lost."""
        with suppress(Exception):
            self._resource.close()

    def _receive(self, size: int, milliseconds: int) -> bytes:
        try:
            self._allow(milliseconds)
            return bytes(self._resource.read_bytes(size, break_on_termchar=True))
        except Exception as error:
            if _is_late(error):
                return b""
            raise _lost(error) from error

    def _allow(self, milliseconds: int) -> None:
        """Reads and writes share the resource's one timeout."""
        if milliseconds != self._milliseconds:
            self._resource.timeout = self._milliseconds = milliseconds


def _is_late(error: Exception) -> bool:
    return (
        isinstance(error, TimeoutError | BlockingIOError)
        or getattr(error, "error_code", None) in _LATE
    )


def _lost(error: Exception) -> InstrumentError:
    return InstrumentError(f"no connection: {error}")
