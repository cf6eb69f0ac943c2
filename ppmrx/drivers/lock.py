"""Keeping a second copy away from instruments that are in use on this computer.

A lock follows symbolic links, host names and the spellings of a VISA name. A host's standard ports
count as one instrument, and any other port as another.
"""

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
from ppmrx.errors import InputError, InstrumentError
from ppmrx.support.text import quoted

_SCPI_PORT, _HISLIP_PORT, _PORT_MAPPER = 5025, 4880, 111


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
    """Return a text that is the same for every way to reach an instrument that can be told."""
    return re.sub(
        rf":({_HISLIP_PORT}|{_PORT_MAPPER})(?=/|$)", f":{_SCPI_PORT}", endpoint_key(address)
    )


def endpoint_key(address: str) -> str:
    """Return a text that is the same only for addresses that surely lead to one instrument.

    Two ports of a host may be tunnels to two.
    """
    if endpoint := socket_endpoint(address):
        return _network_key(*endpoint)
    if "::" not in address:
        return _port_key(address)
    first, *fields = address.split("::")
    if first.upper().startswith("ASRL"):
        port = first[len("ASRL") :]
        return endpoint_key(f"COM{port}" if port.isdecimal() else port)
    interface = re.sub(r"(?<![0-9])0$", "", first.lower())
    fields = [field.lower() for field in fields if field.lower() != "instr"]
    if interface.startswith("tcpip") and fields:
        return _lan_key(fields[0], [*fields, "inst0"][1])
    if interface.startswith("usb") and len(fields) >= 3:
        return f"usb/{fields[2]}"  # The serial number; the ids before it may be hex or decimal.
    return "/".join([interface, *fields])


def _lan_key(host: str, device: str) -> str:
    if device.isdecimal():
        return _network_key(host, int(device))
    if device.startswith("hislip"):
        device, _, port = device.partition(",")
        port = port or str(_HISLIP_PORT)
    else:
        host, _, port = host.partition(",")
        port = port or str(_PORT_MAPPER)
    if not port.isdecimal():
        raise InputError(f"the port of {host} must be a number, got {quoted(port)}")
    # Behind a LAN-to-GPIB gateway, the device name tells the instruments apart.
    return _network_key(host, int(port)) + ("" if device in ("inst0", "hislip0") else f"/{device}")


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
