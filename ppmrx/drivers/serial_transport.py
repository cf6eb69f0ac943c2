"""Bytes to and from a serial port, with pyserial's failures as ours."""

import os
import re
import socket
import time
from contextlib import suppress
from typing import Any

import serial

from ppmrx.errors import InputError, InstrumentError
from ppmrx.support.text import quoted

_SOCKET_URL = re.compile(r"socket://([\w.-]+):([0-9]{1,5})", re.IGNORECASE)
_MACOS_PSEUDO_TERMINAL = re.compile(r"/dev/ttys[0-9]{3,}")
_POLL_SECONDS = 0.01
_CHUNK = 4096


def socket_endpoint(address: str) -> tuple[str, int] | None:
    """Return the host and port of a `socket://` address, or None for any other address."""
    match = _SOCKET_URL.fullmatch(address)
    return (match[1], int(match[2])) if match else None


def send_at_once(connection: object) -> None:
    """Turn Nagle's algorithm off: it holds a query that follows a command for 40 ms."""
    if isinstance(connection, socket.socket):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


class SerialTransport:
    """An open serial port, with eight data bits and no parity.

    pyserial reports a lost port as `SerialException`, `OSError` or `termios.error`, which share
    no base but `Exception`. Each becomes an `InstrumentError` here.

    Args:
        address: The port's name, or `socket://host:port`.
        baud_rate: Bits per second.
        timeout: Seconds that a write may block.
        stop_bits: 1 or 2.
    """

    def __init__(self, address: str, *, baud_rate: int, timeout: float, stop_bits: int = 1) -> None:
        self._on_socket = socket_endpoint(address) is not None
        # Among pyserial's other URLs, hwgrep:// scans ports and spy:// writes files.
        if not self._on_socket and ("://" in address or "::" in address):
            raise InputError(
                f"the address must be a serial port, such as /dev/ttyUSB0 or COM3, "
                f"or socket://host:port, got {quoted(address)}"
            )
        # A pseudo-terminal has no baud rate, and on macOS it refuses all but the classic ones.
        if _MACOS_PSEUDO_TERMINAL.fullmatch(os.path.realpath(address)):
            baud_rate = 9600
        try:
            # Assigning a timeout reconfigures a real port, so reads poll with a fixed one.
            self._port: Any = serial.serial_for_url(
                address,
                baudrate=baud_rate,
                stopbits=stop_bits,
                timeout=_POLL_SECONDS,
                write_timeout=timeout,
                exclusive=True,
            )
        except Exception as error:
            raise InstrumentError(f"cannot open the port: {error}") from error
        send_at_once(getattr(self._port, "_socket", None))
        # FTDI adapters hold short replies for 16 ms. Only Linux can ask them not to.
        with suppress(AttributeError, NotImplementedError, ValueError):
            self._port.set_low_latency_mode(True)

    def write(self, data: bytes) -> None:
        """Send bytes."""
        try:
            self._port.write(data)
        except Exception as error:
            raise _lost(error) from error

    def read(self, deadline: float) -> bytes:
        """Return bytes as soon as there are any, or none by `deadline` on `perf_counter`."""
        try:
            while not self._port.in_waiting:
                if time.perf_counter() >= deadline:
                    return b""
                if first := self._port.read(1):
                    return bytes(first + self._read_waiting())
            return self._read_waiting()
        except Exception as error:
            raise _lost(error) from error

    def has_input(self) -> bool:
        """Return whether bytes are waiting to be read."""
        try:
            return bool(self._port.in_waiting)
        except Exception as error:
            raise _lost(error) from error

    def close(self) -> None:
        """Close the port, also one that is lost."""
        with suppress(Exception):
            self._port.close()

    def _read_waiting(self) -> bytes:
        if not self._on_socket:
            return bytes(self._port.read(self._port.in_waiting))
        # A socket:// port never admits to more than one waiting byte.
        self._port.timeout = 0
        try:
            return bytes(self._port.read(_CHUNK))
        finally:
            self._port.timeout = _POLL_SECONDS


def _lost(error: Exception) -> InstrumentError:
    return InstrumentError(f"the serial port is lost: {error}")
