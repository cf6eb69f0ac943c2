"""Finding a driver by its name: built in, or a plug-in named through an entry point."""

from collections.abc import Callable
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from ppmrx.config.instruments import InstrumentConfig
from ppmrx.config.values import plain_name
from ppmrx.errors import InputError
from ppmrx.support.text import quoted

COUNTERS = "ppmrx.counters"
GENERATORS = "ppmrx.generators"

# Named as text, so that a bench imports only the libraries that it uses.
_BUILT_IN = {
    COUNTERS: {
        "sr400": "ppmrx.drivers.sr400:SR400",
        "tdc1": "ppmrx.drivers.tdc1:TDC1",
        "53220a": "ppmrx.drivers.keysight_53200:Keysight53200",
        "53230a": "ppmrx.drivers.keysight_53200:Keysight53200",
        "swabian": "ppmrx.drivers.swabian:SwabianTagger",
    },
    GENERATORS: {
        "33500b": "ppmrx.drivers.keysight_33500:Keysight33500",
        "33600a": "ppmrx.drivers.keysight_33500:Keysight33500",
    },
}
# The maker's library holds the link to these, so there is no protocol to serve.
_NOT_EMULATED = {"swabian"}


def find_driver(group: str, settings: InstrumentConfig) -> Callable[[Any], Any]:
    """Return what makes the configured driver. No other plug-in is imported.

    Raises:
        InputError: If the name is unknown or claimed twice, or its plug-in does not load.
    """
    point = _entry_point(group, settings)
    try:
        make: Callable[[Any], Any] = point.load()
    except (Exception, SystemExit) as error:
        raise InputError(
            f"the driver {point.value} failed to load: {type(error).__name__}: {error}"
        ) from error
    return make


def has_emulator(group: str, settings: InstrumentConfig) -> bool:
    """Return whether the configured driver's instrument is emulated. No driver is imported.

    Raises:
        InputError: If the name is unknown or claimed twice.
    """
    _entry_point(group, settings)
    return settings.driver in _BUILT_IN[group] and settings.driver not in _NOT_EMULATED


def _entry_point(group: str, settings: InstrumentConfig) -> EntryPoint:
    name = settings.driver
    known = [EntryPoint(key, target, group) for key, target in _BUILT_IN[group].items()]
    known += entry_points(group=group)
    found = {point.value: point for point in known if plain_name(point.name) == name}
    if not found:
        names = ", ".join(sorted({plain_name(point.name) for point in known}))
        raise InputError(
            f"the driver must be one of {names}, got {quoted(name)} "
            f"(a plug-in is named in the entry-point group {group})"
        )
    if len(found) > 1:
        raise InputError(f"the driver name {name} is claimed by {' and '.join(found)}")
    if settings.options and name in _BUILT_IN[group]:
        raise InputError(f"options are for plug-ins; this driver has no {quoted(settings.options)}")
    (point,) = found.values()
    return point
