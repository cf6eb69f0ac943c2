"""The SCPI grammar, the common commands and the error queue."""

import inspect
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

from ppmrx.config.emulator import EmulatorConfig
from ppmrx.sim.emulators.instrument import Instrument, Reply

INFINITY = 9.9e37
_QUEUE_DEPTH = 20
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)(E[+-]?[0-9]{1,2})?")
_ERRORS = {
    0: "No error",
    -108: "Parameter not allowed",
    -109: "Missing parameter",
    -113: "Undefined header",
    -114: "Header suffix out of range",
    -211: "Trigger ignored",
    -214: "Trigger deadlock",
    -221: "Settings conflict",
    -222: "Data out of range",
    -224: "Illegal parameter value",
    -230: "Data corrupt or stale",
    -350: "Error queue overflow",
    -410: "Query INTERRUPTED",
    -420: "Query UNTERMINATED",
}

Action = Callable[..., str | None]


class ScpiError(Exception):
    """A command is refused. Its one argument is the code for the error queue."""


class _Command(NamedTuple):
    action: Action
    channels: tuple[int, ...]
    fewest: int
    most: int


class ScpiInstrument(Instrument):
    """An instrument whose commands are a table.

    Args:
        settings: Its latency and its faults.
        model: The second field of its identity.
        commands: Actions by header, written as in a manual: `[SOURce#:]VOLTage:OFFSet?`. An
            action takes the channel, if the header has a `#`, and then the parameters as text.

    Attributes:
        busy: Seconds that the present line takes before its reply. Actions add to it.
    """

    def __init__(
        self, settings: EmulatorConfig, model: str, commands: Mapping[str, Action]
    ) -> None:
        super().__init__(settings)
        self.busy = 0.0
        self._errors: list[int] = []
        common: dict[str, Action] = {
            "*IDN?": lambda: f"Agilent Technologies,{model},EMULATED,1.00-1.00-01-1",
            "*CLS": self._errors.clear,
            "*OPC?": lambda: "1",
            "*WAI": lambda: None,
            "SYSTem:ERRor[:NEXT]?": self._next_error,
        }
        self._table = [(_pattern(header), act) for header, act in {**common, **commands}.items()]
        self._find = lru_cache(256)(self._look_up)

    def execute(self, line: str) -> Reply:
        """Act on a line. Its queries share one reply, and a faulty one adds nothing to it."""
        answers, branch, self.busy = [], "", 0.0
        for unit in filter(None, map(str.strip, line.upper().split(";"))):
            header, _, rest = unit.partition(" ")
            if header[0] != "*":
                header = header[1:] if header[0] == ":" else branch + header
                branch = header[: header.rfind(":") + 1]
            parameters = [parameter.strip() for parameter in rest.split(",")] if rest else []
            try:
                action, channels, fewest, most = self._find(header)
                if not fewest <= len(parameters) <= most:
                    raise ScpiError(-109 if len(parameters) < fewest else -108)
                answer = action(*channels, *parameters)
            except ScpiError as error:
                self.queue_error(error.args[0])
                continue
            if answer is not None:
                answers.append(answer)
        return Reply(f"{';'.join(answers)}\n".encode() if answers else b"", self.busy)

    def queue_error(self, code: int) -> None:
        """Add to the error queue, whose last entry shows an overflow."""
        if len(self._errors) < _QUEUE_DEPTH:
            self._errors.append(code)
        else:
            self._errors[-1] = -350

    def _next_error(self) -> str:
        code = self._errors.pop(0) if self._errors else 0
        return f'{code:+d},"{_ERRORS[code]}"'

    def _look_up(self, header: str) -> _Command:
        for pattern, action in self._table:
            if match := pattern.fullmatch(header):
                channels = tuple(int(suffix or 1) for suffix in match.groups())
                if not {1, 2}.issuperset(channels):
                    raise ScpiError(-114)
                slots = list(inspect.signature(action).parameters.values())[len(channels) :]
                required = sum(slot.default is slot.empty for slot in slots)
                return _Command(action, channels, required, len(slots))
        raise ScpiError(-113)


def _pattern(header: str) -> re.Pattern[str]:
    """Return what matches a header's short and long forms, with or without its optional parts."""
    symbols = {"[": "(?:", "]": ")?", "#": "([0-9])?", "*": r"\*", "?": r"\?"}
    return re.compile(
        re.sub(r"[a-z]+|[][#*?]", lambda m: symbols.get(m[0], f"(?:{m[0].upper()})?"), header)
    )


def number(text: str, low: float = -INFINITY, high: float = INFINITY) -> float:
    """Read a numeric parameter."""
    if text in ("INF", "INFINITY"):
        return number(f"{INFINITY:E}", low, high)
    if not _NUMBER.fullmatch(text):
        raise ScpiError(-224)
    if not low <= float(text) <= high:
        raise ScpiError(-222)
    return float(text)


def keyword(text: str, *allowed: str) -> str:
    """Read one of some keywords, written like `POSitive`, and return its short form."""
    for spelling in allowed:
        short = spelling.rstrip("abcdefghijklmnopqrstuvwxyz")
        if text in (short, spelling.upper()):
            return short
    raise ScpiError(-224)


def switch(text: str) -> bool:
    """Read a Boolean parameter."""
    return keyword(text, "ON", "OFF", "1", "0") in ("ON", "1")


def show(value: float) -> str:
    """Write a number as these instruments do: `+1.21510000000000E+004`."""
    digits, _, exponent = f"{value:+.14E}".partition("E")
    return f"{digits}E{int(exponent):+04d}"
