"""An emulated S-Fifteen TDC1, in singles and pairs modes."""

import re

from ppmrx.config.emulator import EmulatorConfig
from ppmrx.sim.emulators.instrument import Instrument, Reply
from ppmrx.sim.emulators.light import Light

_COMMAND = re.compile(r"(\*?[A-Z]+\??) *([+-]?[0-9]{1,9}(?:\.[0-9]*)?)?")
_MODES = {"SINGLES": 0, "PAIRS": 1, "TIMESTAMP": 3}
_EXTERNAL_CLOCK = 1
_STANDARD_LEVELS = {"TTL": 1.6, "NIM": -0.5}


class TDC1(Instrument):
    """A counter with the detector on one of four inputs. It ignores a bad command silently."""

    # The vendor's library ends some commands with a semicolon alone.
    command_end = re.compile(rb"[;\r\n]")

    def __init__(self, settings: EmulatorConfig, light: Light, channel: int) -> None:
        super().__init__(settings)
        self._light = light
        self._wired = channel
        self._reset()

    def _reset(self) -> None:
        self._mode = _MODES["SINGLES"]
        self._milliseconds = 1000
        self._has_clock = True
        self._level = _STANDARD_LEVELS["NIM"]

    def execute(self, line: str) -> Reply:
        """Act on one command."""
        command = _COMMAND.fullmatch(line.upper().strip())
        if command is None:
            return Reply()
        name, value = command[1], command[2] and float(command[2])
        match name, value:
            case "*IDN?", None:
                return _reply("S-Fifteen Instruments TDC1 (emulated)")
            case "MODE?", None:
                return _reply(self._mode)
            case "LEVEL?", None:
                return _reply(f"{self._level:.3f}")
            case "TIME?", None:
                return _reply((self._milliseconds + 2**15) % 2**16 - 2**15)
            case "COUNTS?", None if self._mode != _MODES["TIMESTAMP"] and self._has_clock:
                return self._count()
            case "*RST", None:
                self._reset()
            case "TIME", float() if 1 <= value <= 65535:
                self._milliseconds = int(value)
            case "REFCLK", float():
                self._has_clock = value != _EXTERNAL_CLOCK
            case (("POS" | "NEG"), float()) if abs(value) <= 3.3:
                self._level = value
            case _, None:
                self._mode = _MODES.get(name, self._mode)
                self._level = _STANDARD_LEVELS.get(name, self._level)
        return Reply()

    def _count(self) -> Reply:
        gate = self._milliseconds / 1000
        counts = [0] * (8 if self._mode == _MODES["PAIRS"] else 4)
        counts[self._wired - 1] = self._light.count(gate)
        self.exchange("counter")
        return _reply(" ".join(map(str, counts)), gate)


def _reply(value: object, seconds: float = 0.0) -> Reply:
    return Reply(f"{value}\r\n".encode(), seconds)
