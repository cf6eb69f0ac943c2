"""An emulated Keysight 33500B or 33600A: DC levels, and the sine wave that it resets to."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ppmrx.config.emulator import EmulatorConfig
from ppmrx.sim.emulators.scpi import (
    INFINITY,
    Action,
    ScpiError,
    ScpiInstrument,
    keyword,
    number,
    show,
    switch,
)

MODELS = {"33500b": "33522B", "33600a": "33622A"}
_SOURCE_OHMS = 50
_OPEN_CIRCUIT_VOLTS = 10


class Cable(NamedTuple):
    """What is plugged into an output: its role on the bench, and its real ohms."""

    role: str
    load: float | None


@dataclass
class _Channel:
    """The settings of one output. Volts are as displayed: into the declared load."""

    on: bool = False
    function: str = "SIN"
    frequency: float = 1e3
    amplitude: float = 0.1
    offset: float = 0.0
    load: float = 50.0
    limited: bool = False
    low: float = -5.0
    high: float = 5.0


class Keysight33500(ScpiInstrument):
    """A two-channel generator.

    Attributes:
        extremes: The lowest and the highest real volts that each cable was ever driven with.
    """

    def __init__(self, settings: EmulatorConfig, driver: str, cables: Mapping[int, Cable]) -> None:
        self.extremes: dict[str, tuple[float, float]] = {}
        self._cables = cables
        self._channels = {1: _Channel(), 2: _Channel()}
        commands: dict[str, Action] = {
            "*RST": lambda: self._channels.update({1: _Channel(), 2: _Channel()}),
            "*TRG": lambda: self.queue_error(-211),
            "ABORt": lambda: None,
            "[SOURce#:]APPLy:DC": self._apply_dc,
        }
        for header, name, action in (
            ("OUTPut#[:STATe]", "on", self._set_output),
            ("OUTPut#:LOAD", "load", self._set_load),
            ("[SOURce#:]FUNCtion", "function", self._set_function),
            ("[SOURce#:]FREQuency", "frequency", self._set_frequency),
            ("[SOURce#:]VOLTage", "amplitude", self._set_amplitude),
            ("[SOURce#:]VOLTage:OFFSet", "offset", self._set_offset),
            ("[SOURce#:]VOLTage:LIMit:HIGH", "high", self._set_high),
            ("[SOURce#:]VOLTage:LIMit:LOW", "low", self._set_low),
            ("[SOURce#:]VOLTage:LIMit:STATe", "limited", self._set_limited),
        ):
            commands |= {header: action, f"{header}?": self._query(name)}
        super().__init__(settings, MODELS[driver], commands)

    def volts(self, channel: int) -> float:
        """Return the real volts on a channel's cable now."""
        phase = 2 * math.pi * self._channels[channel].frequency * time.monotonic()
        return self._real_volts(channel, math.sin(phase))

    def _real_volts(self, channel: int, swing: float) -> float:
        """The source is always 50 ohms: a wrongly declared load only makes the display wrong."""
        state = self._channels[channel]
        shown = state.offset + (state.function == "SIN") * swing * state.amplitude / 2
        return shown * (_divider(self._cables[channel].load) / _divider(state.load)) * state.on

    def _query(self, name: str) -> Action:
        def answer(channel: int) -> str:
            value = getattr(self._channels[channel], name)
            if isinstance(value, float):
                return show(value)
            return str(int(value) if isinstance(value, bool) else value)

        return answer

    def _change(self, channel: int, **values: float | str) -> None:
        vars(self._channels[channel]).update(values)
        if self._channels[channel].on and channel in self._cables:
            role = self._cables[channel].role
            reached = [self._real_volts(channel, -1), self._real_volts(channel, 1)]
            reached += self.extremes.get(role, ())
            self.extremes[role] = (min(reached), max(reached))

    def _set_output(self, channel: int, text: str) -> None:
        self._change(channel, on=switch(text))

    def _set_function(self, channel: int, text: str) -> None:
        self._change(channel, function=keyword(text, "DC", "SINusoid"))

    def _set_frequency(self, channel: int, text: str) -> None:
        self._change(channel, frequency=number(text, 1e-6, 3e7))

    def _set_amplitude(self, channel: int, text: str) -> None:
        self._change(channel, amplitude=number(text, 1e-3, 2 * self._reach(channel)))

    def _set_high(self, channel: int, text: str) -> None:
        self._change(channel, high=self._within_reach(channel, text))

    def _set_low(self, channel: int, text: str) -> None:
        self._change(channel, low=self._within_reach(channel, text))

    def _set_limited(self, channel: int, text: str) -> None:
        state = self._channels[channel]
        if switch(text) and not state.low <= state.offset <= state.high:
            raise ScpiError(-221)
        self._change(channel, limited=switch(text))

    def _set_load(self, channel: int, text: str) -> None:
        state, load = self._channels[channel], number(text)
        if load != INFINITY and not 1 <= load <= 10_000:
            raise ScpiError(-222)
        if state.limited:
            raise ScpiError(-221)
        scale = _divider(load) / _divider(state.load)
        shown = {name: scale * vars(state)[name] for name in ("amplitude", "offset", "low", "high")}
        self._change(channel, load=load, **shown)

    def _set_offset(self, channel: int, text: str) -> None:
        state, volts = self._channels[channel], self._within_reach(channel, text)
        if state.limited and not state.low <= volts <= state.high:
            self.queue_error(-221)
            volts = min(max(volts, state.low), state.high)
        self._change(channel, offset=volts)
        if state.on and channel in self._cables:
            self.exchange(self._cables[channel].role)

    def _apply_dc(self, channel: int, frequency: str, amplitude: str, offset: str) -> None:
        self._set_offset(channel, offset)
        self._change(channel, function="DC", on=True)

    def _reach(self, channel: int) -> float:
        return _OPEN_CIRCUIT_VOLTS * _divider(self._channels[channel].load)

    def _within_reach(self, channel: int, text: str) -> float:
        """Round silently, and clip with an error: either way the level is applied."""
        volts, reach = number(text), self._reach(channel)
        if abs(volts) > reach:
            self.queue_error(-222)
        return float(f"{min(max(volts, -reach), reach):.{self.settings.level_digits}g}")


def _divider(load: float | None) -> float:
    return 1.0 if load is None else load / (load + _SOURCE_OHMS)
