"""Config values as physicists type them: numbers with units, names and flags.

Each factory returns a pydantic validator that takes text or a Python value, and whose error
says what is allowed and what was given.
"""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from difflib import get_close_matches
from numbers import Real
from typing import TypeAlias

from pydantic import BeforeValidator

from ppmrx.support.text import quoted

Units: TypeAlias = Mapping[str, str]
"""Unit symbol to its factor. The factor is decimal text, so `10 us` equals `1e-5` exactly."""

MAX_SYMBOLS = 10**15
CODE_RATES = ("1/3", "1/2", "2/3")
"""A sweep seeds its codewords by a rate's place here."""

PERCENT: Units = {"%": "0.01"}
SECONDS: Units = {"s": "1", "ms": "1e-3", "us": "1e-6", "µs": "1e-6", "ns": "1e-9", "ps": "1e-12"}
VOLTS: Units = {"V": "1", "mV": "1e-3", "uV": "1e-6", "µV": "1e-6"}
HERTZ: Units = {"Hz": "1", "kHz": "1e3", "MHz": "1e6", "GHz": "1e9", "cps": "1", "/s": "1"}
DECIBELS: Units = {"dB": "1"}
_DEGREE = repr(math.pi / 180)
RADIANS: Units = {"rad": "1", "mrad": "1e-3", "deg": _DEGREE, "°": _DEGREE}

_QUANTITY = re.compile(
    r"([+-]?(?:[0-9]+(?:_[0-9]+)*(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?)\s*(\S*)"
)
_LONGEST_NUMBER = 100
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def plain_name(text: str) -> str:
    """Spell a key or a name the one way that the schema does."""
    return re.sub(r"[\s-]+", "_", text.strip().lower())


def parse_quantity(value: object, units: Units) -> Decimal | None:
    """Return a value in the base unit, or None if it is not a finite number with such a unit."""
    if isinstance(value, bool) or not isinstance(value, str | Real):
        return None
    text = str(value).strip().replace("−", "-").replace("\u03bc", "µ")
    match = _QUANTITY.fullmatch(text) if len(text) <= _LONGEST_NUMBER else None
    if match is None:
        return None
    digits, unit = match.groups()
    for symbol, factor in {"": "1", **units}.items():
        # Letter case is free, except where it tells milli from mega.
        if unit == symbol or (unit.lower() == symbol.lower() and _same_prefix(unit, symbol)):
            return Decimal(digits) * Decimal(factor)
    return None


def parse_rate(value: object) -> Decimal | None:
    """Return a rate in hertz, or None unless the value is written with a unit of rate."""
    return parse_quantity(value, HERTZ) if parse_quantity(value, {}) is None else None


def _same_prefix(unit: str, symbol: str) -> bool:
    return unit[0] not in "mM" or unit[0] == symbol[0]


def _refusal(allowed: str, value: object, hint: str = "") -> ValueError:
    if isinstance(value, str) and re.search(r"\d,\d", value):
        hint = "a comma is ambiguous: write a decimal point and no thousands separator"
    return ValueError(f"must be {allowed}, got {quoted(value)}" + (f" ({hint})" if hint else ""))


def number(
    low: float, high: float, units: Units | None = None, *, above: bool = False
) -> BeforeValidator:
    """Accept a real number from `low` to `high`; with `above`, not `low` itself."""
    span = f"above {low:g} and at most {high:g}" if above else f"from {low:g} to {high:.13g}"
    allowed = f"a number {span}" + (f" (units: {', '.join(units)})" if units else "")

    def check(value: object) -> float:
        exact = parse_quantity(value, units or {})
        if exact is None:
            raise _refusal(allowed, value)
        parsed = float(exact) + 0.0  # Adding zero turns -0.0 into 0.0.
        if parsed == 0 and exact != 0:
            raise _refusal(allowed, value, "too small to represent")
        if not low <= parsed <= high or (above and parsed == low):
            percentage = units is PERCENT and 1 < parsed <= 100 and "%" not in str(value)
            raise _refusal(
                allowed, value, f"for a percentage write {parsed:g}%" if percentage else ""
            )
        return parsed

    return BeforeValidator(check)


def whole(low: int, high: int) -> BeforeValidator:
    """Accept a whole number from `low` to `high`. Leading zeros do not make it octal."""
    allowed = f"a whole number from {low} to {high}"

    def check(value: object) -> int:
        if isinstance(value, str) and re.fullmatch(r"[0-9]{1,3}\.000", value.strip()):
            raise _refusal(allowed, value, "the point could be a thousands separator")
        exact = parse_quantity(value, {})
        if exact is None or not low <= exact <= high or exact != int(exact):
            raise _refusal(allowed, value)
        return int(exact)

    return BeforeValidator(check)


def choice(*names: str) -> BeforeValidator:
    """Accept one of `names`, in any letter case."""

    def check(value: object) -> str:
        name = plain_name(value) if isinstance(value, str) else ""
        if name in names:
            return name
        nearest = get_close_matches(name, names, n=1)
        hint = f"did you mean {nearest[0]}?" if nearest else ""
        raise _refusal(f"one of {', '.join(names)}", value, hint)

    return BeforeValidator(check)


def rate_of_code() -> BeforeValidator:
    """Accept one of `CODE_RATES`. `Fraction(1, 2)` is "1/2"."""

    def check(value: object) -> str:
        rate = str(value).replace(" ", "")
        if rate not in CODE_RATES:
            raise ValueError(f"must be 1/3, 1/2 or 2/3, got {quoted(value)}")
        return rate

    return BeforeValidator(check)


def flag() -> BeforeValidator:
    """Accept true or false, also spelled yes, no, on or off."""

    def check(value: object) -> bool:
        name = str(value).strip().lower()
        if name not in _FLAGS:
            raise _refusal("true or false", value)
        return _FLAGS[name]

    return BeforeValidator(check)
