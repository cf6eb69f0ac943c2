"""Units of time, as users give them, files name them and messages show them."""

import re

from ppmrx.config.values import SECONDS, parse_quantity
from ppmrx.errors import InputError
from ppmrx.support.text import quoted

_PREFIXES = {"": "", "milli": "m", "micro": "u", "nano": "n", "pico": "p", "femto": "f"}
_SPELLED_OUT = re.compile(rf"({'|'.join(_PREFIXES)}|[munpf])sec(?:ond)?s?\b", re.IGNORECASE)
_UNITS = {**SECONDS, "fs": "1e-15"}
_IN_A_NAME = re.compile(
    r"(?:^|[\s_(\[/:=])((?:\d+(?:\.\d+)?(?:e-?\d+)?\s*)?[a-zµ\u03bc]+)[\s)\]]*$", re.IGNORECASE
)


def checked_unit(unit: str | float) -> float:
    """Return the seconds in a unit such as `ps`, or in a tick such as `78.125 ps` or 1e-9."""
    if not (seconds := _seconds(str(unit))) or seconds < 0:
        raise InputError(
            f"the unit must be one of {', '.join(_UNITS)}, or a tick such as '78.125 ps', "
            f"got {quoted(unit)}"
        )
    return seconds


def unit_in(name: str) -> float | None:
    """Return the seconds in the unit that ends a name such as `time (ps)`, if one does."""
    match = _IN_A_NAME.search(name)
    # A column called `ts` or `time2s` names no unit, nor does `1/8 ns` name 8 ns.
    if match is None or re.search(r"\d\s*[/,x*^-]?\s*$", name[: match.start(1)].rstrip("_")):
        return None
    return _seconds(match[1])


def shown_time(seconds: float) -> str:
    """Return a time to three digits, in the unit that suits it."""
    factor, unit = time_scale(seconds)
    return f"{float(f'{seconds / factor:.3g}'):g} {unit}"


def time_scale(seconds: float) -> tuple[float, str]:
    """Return the unit that suits a time: its seconds, and its symbol."""
    units = ((1.0, "s"), (1e-3, "ms"), (1e-6, "us"), (1e-9, "ns"))
    return next((unit for unit in units if not 0 < seconds < 0.9995 * unit[0]), (1e-12, "ps"))


def _seconds(text: str) -> float | None:
    text = _SPELLED_OUT.sub(lambda m: _PREFIXES.get(m[1].lower(), m[1]) + "s", text.strip())
    value = parse_quantity(f"1 {text}" if text[:1].isalpha() else text, _UNITS)
    return None if value is None else float(value)
