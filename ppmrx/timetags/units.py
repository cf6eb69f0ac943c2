"""Units of time, as users give them, files name them and messages show them."""

import re
import unicodedata
from collections.abc import Iterable

from ppmrx.config.values import SECONDS, parse_quantity
from ppmrx.errors import InputError
from ppmrx.support.text import quoted

_PREFIXES = {"": "", "milli": "m", "micro": "u", "nano": "n", "pico": "p", "femto": "f"}
_SPELLED_OUT = re.compile(rf"({'|'.join(_PREFIXES)}|[munpf])sec(?:ond)?s?\b", re.IGNORECASE)
_UNITS = {**SECONDS, "fs": "1e-15"}
_IN_BRACKETS = re.compile(r"[(\[](?:in )?([^)\]]*[a-z]) ?[)\]]")
_STATED = re.compile(r"\W*(?:time[ _]?)?units?\s*[:=,;\t]\s*(.*[a-z])\W*", re.IGNORECASE)
_LAST_WORD = re.compile(r"(?<!\d)[ /]([^\W\d]+)$")


def checked_unit(unit: str | float) -> float:
    """Return the seconds in a unit such as `ps`, or in a tick such as `78.125 ps` or 1e-9."""
    if not (seconds := _seconds(str(unit))) or seconds < 0:
        raise InputError(
            f"the unit must be one of {', '.join(_UNITS)}, or a tick such as '78.125 ps', "
            f"got {quoted(unit)}"
        )
    return seconds


def unit_in(name: str) -> float | None:
    """Return the seconds in the unit of a column named like `time (ps)` or `time_ps`, if any."""
    name = unicodedata.normalize("NFKC", name).replace("_", " ")
    match = _IN_BRACKETS.search(name) or _LAST_WORD.search(name)
    return _seconds(match[1]) if match else None


def unit_above(lines: Iterable[str]) -> float | None:
    """Return the seconds in the unit that a line such as `# unit: ps` states, if one does."""
    stated = (match[1] for line in lines if (match := _STATED.fullmatch(line)))
    return next(filter(None, map(_seconds, stated)), None)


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
