"""An emulated SR400 on RS-232: scans of one period, timed by its clock."""

import math
import re
import time

from ppmrx.config.emulator import EmulatorConfig
from ppmrx.sim.emulators.instrument import Instrument, Reply
from ppmrx.sim.emulators.light import Light

_TICK = 1e-7
_WAIT_UNIT = 3.33e-3
_BUFFER = 256
_DATA_READY, _COMMAND_ERROR = 1 << 1, 1 << 7

# A setting, with the index of its counter or gate: lowest, highest, and value after a reset.
_SETTINGS: dict[str, tuple[float, float, float]] = {
    "CM": (0, 3, 0),
    "CI0": (0, 1, 1),
    "CI1": (1, 2, 2),
    "CI2": (0, 3, 0),
    "CP1": (1, 9e11, 1e3),
    "CP2": (1, 9e11, 1e7),
    "NP": (1, 1, 1),
    "NE": (0, 0, 0),
    "DT": (2e-3, 60, 1.0),
    "MI": (0, 2, 0),
    "SW": (0, 25, 6),
    **{f"GM{gate}": (0, 2, 0) for gate in range(2)},
    **{f"DM{counter}": (0, 1, 0) for counter in range(3)},
    **{f"DS{counter}": (0, 1, 1) for counter in range(3)},
    **{f"DL{counter}": (-0.3, 0.3, -0.01) for counter in range(3)},
}


class SR400(Instrument):
    """A counter with the detector on INPUT 1 or INPUT 2. What is not emulated sets status bit 7."""

    command_end = re.compile(rb"[\r\n]")

    def __init__(self, settings: EmulatorConfig, light: Light, channel: int) -> None:
        super().__init__(settings)
        self._light = light
        self._wired = channel
        self._clear()

    def _clear(self) -> None:
        self._values = {key: after_reset for key, (_, _, after_reset) in _SETTINGS.items()}
        self._reply_end = b"\r"
        self._status = 0
        self._finished = [-1, -1]
        self.due, self._may_start = None, True

    def execute(self, line: str) -> Reply:
        """Act on a line. An error sets a status bit and drops the rest, and nothing is said."""
        answers = []
        try:
            if len(line) > _BUFFER:
                raise ValueError(line)
            for command in filter(None, line.upper().replace(" ", "").split(";")):
                parameters = [float(text) for text in command[2:].split(",") if command[2:]]
                if (answer := self._act(command[:2], parameters)) is not None:
                    answers.append(answer)
        except (LookupError, OverflowError, ValueError):
            self._status |= _COMMAND_ERROR
        return self._reply(answers)

    def poll(self) -> Reply:
        """End the count period, and send the counts that FA, FB or FT asked for."""
        self.due, self._finished = None, self._running
        self._status |= _DATA_READY
        return self._reply([str(self._finished[counter]) for counter in self._to_send])

    def _act(self, name: str, parameters: list[float]) -> str | None:
        match name, parameters:
            case "CL", []:
                self._clear()
            case "CR", []:
                # The status bits, and the count that QA repeats, outlast it.
                self.due, self._may_start = None, True
            case "CS", []:
                self._start(())
            case (("FA" | "FB" | "FT"), []):
                if not self._may_start:
                    raise ValueError(name)
                self._start({"FA": (0,), "FB": (1,), "FT": (0, 1)}[name])
            case (("QA" | "QB"), []):
                return str(self._finished[name == "QB"])
            case "SS", []:
                status, self._status = self._status, 0
                return str(status)
            case "SS", [6]:
                return "1"  # A real unit never says so: with no identity query, this is our mark.
            case "SS", [bit] if bit in range(8):
                found = self._status & 1 << int(bit)
                self._status ^= found
                return str(int(found > 0))
            case "SE", _ if len(parameters) <= 4:
                self._reply_end = bytes(map(int, parameters)) or b"\r"
            case _:
                return self._setting(name, parameters)
        return None

    def _setting(self, name: str, parameters: list[float]) -> str | None:
        key = name if name in _SETTINGS else f"{name}{parameters.pop(0):g}"
        low, high, _ = _SETTINGS[key]
        if not parameters:
            value = self._values[key]
            return re.sub(r"\+0?", "", f"{value:.0E}") if name == "CP" else f"{value:g}"
        (value,) = parameters
        if not low <= value <= high or (name not in ("DL", "DT") and value % 1):
            raise ValueError(value)
        if name == "CP":
            value -= value % 10 ** math.floor(math.log10(value))
        elif name == "DL":
            value = round(value / 2e-4) * 2e-4
        elif name == "CM":
            self._act("CR", [])
        self._values[key] = value
        return None

    def _start(self, to_send: tuple[int, ...]) -> None:
        if not self._may_start:
            return
        ticks = int(self._values["CP2"])
        inputs = (self._values["CI0"], self._values["CI1"])
        counts = {0.0: ticks}
        if self._wired in inputs and (inputs[0] != 0 or to_send != (0,)):
            counts[self._wired] = self._light.count(ticks * _TICK)
            self.exchange("counter")
        # No trigger ever opens a gate or ends a period, and a scanned threshold misses the pulses.
        self._running = [counts.get(source, 0) for source in inputs]
        for index, source in enumerate(inputs):
            if self._values[f"GM{index}"] or (source and self._values[f"DM{index}"]):
                self._running[index] = 0
        self._to_send, self._may_start = to_send, False
        self.due = None if self._values["CI2"] else time.perf_counter() + ticks * _TICK

    def _reply(self, answers: list[str]) -> Reply:
        data = b"".join(answer.encode() + self._reply_end for answer in answers)
        return Reply(data, len(data) * self._values["SW"] * _WAIT_UNIT)
