"""Keeping a second copy away from instruments that are in use on this computer."""

import hashlib
import os
import re
import socket
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import filelock

from ppmrx.drivers.serial_transport import socket_endpoint
from ppmrx.errors import InstrumentError

_SCPI_PORT = 5025


@contextmanager
def exclusive(addresses: Iterable[str]) -> Iterator[None]:
    """Hold a lock on each instrument. The operating system frees it however the process ends.

    Raises:
        InstrumentError: If another copy holds one of them.
    """
    with ExitStack() as held:
        for key, address in sorted({instrument_key(a): a for a in addresses}.items()):
            path = _lock_folder() / f"ppmrx-{hashlib.sha256(key.encode()).hexdigest()[:24]}.lock"
            try:
                # Any user of this computer must be able to take the lock next.
                held.enter_context(filelock.FileLock(path, timeout=0, mode=0o666))
            except filelock.Timeout:
                raise InstrumentError(
                    f"{address} is in use by another copy of ppmrx; nothing was sent to it"
                ) from None
            except OSError as error:
                raise InstrumentError(f"cannot lock {address} with {path}: {error}") from error
        yield


def instrument_key(address: str) -> str:
    """Return a text that is the same for every spelling of an instrument's address."""
    if endpoint := socket_endpoint(address):
        return _network_key(*endpoint)
    if "::" not in address:
        return _port_key(address)
    first, *fields = address.split("::")
    if first.upper().startswith("ASRL"):
        port = first[len("ASRL") :]
        return instrument_key(f"COM{port}" if port.isdecimal() else port)
    interface = first.lower().removesuffix("0")
    fields = [field.lower() for field in fields if field.lower() != "instr"]
    if interface.startswith("tcpip") and fields:
        host, device = fields[0], [*fields, "inst0"][1]
        if device.isdecimal():
            return _network_key(host, int(device))
        # Behind a LAN-to-GPIB gateway, the device name tells the instruments apart.
        whole_host = re.fullmatch(r"inst0|hislip0(,[0-9]+)?", device)
        return _network_key(host, _SCPI_PORT) + ("" if whole_host else f"/{device}")
    if interface.startswith("usb") and len(fields) >= 3:
        return f"usb/{fields[2]}"  # The serial number; the ids before it may be hex or decimal.
    return "/".join([interface, *fields])


def _network_key(host: str, port: int) -> str:
    try:
        host = socket.gethostbyname(host)
    except (OSError, UnicodeError) as error:
        raise InstrumentError(f"cannot find the host {host}: {error}") from error
    return f"{host}:{port}"


def _port_key(port: str) -> str:
    if windows_port := re.fullmatch(r"(?:\\\\\.\\)?(COM[0-9]+)", port, re.IGNORECASE):
        return windows_port[1].upper()
    return os.path.realpath(port) if Path(port).exists() else port


def _lock_folder() -> Path:
    # TMPDIR can differ between two shells, or two users, and they must meet at one lock.
    shared = Path(os.environ.get("PUBLIC", "") if os.name == "nt" else "/tmp")
    usable = shared.is_absolute() and os.access(shared, os.W_OK)
    return shared if usable else Path(tempfile.gettempdir())
