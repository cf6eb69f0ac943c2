"""An emulated Keysight 33500B or 33600A: DC levels, and the sine wave that it resets to.

Modulation, gating, polarity, a held range and combined channels are not true to life. Each simply
spoils a DC level, so that a driver which leaves one on is found out.
"""

import math
import time
from collections.abc import Callable, Mapping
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
_SHAPINGS = ("AM", "FM", "PM", "FSKey", "BPSK", "PWM", "SUM", "SWEep", "BURSt")


class Cable(NamedTuple):
    """What is plugged into an output.

    Attributes:
        role: On the bench.
        load: Its real ohms.
        follow: Is given every change of the volts, if it has a memory of them.
    """

    role: str
    load: float | None
    follow: Callable[[float], None] | None = None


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
    shaping: str = ""
    frequency_mode: str = "CW"
    mode: str = "NORM"
    polarity: str = "NORM"
    feed: str = "NONE"
    autorange: bool = True
    held_range: float = math.inf
    tracking: str = "OFF"
    coupled: bool = False

    def open_circuit_volts(self, swing: float) -> float:
        """Return the source's volts. A wrongly declared load only makes the display wrong."""
        swings = (
            self.function != "DC" or bool(self.shaping) or self.frequency_mode in ("LIST", "SWE")
        )
        volts = (self.offset + swings * swing * self.amplitude / 2) / _divider(self.load)
        volts = min(max(volts, -self.held_range), self.held_range)
        return -volts if self.polarity == "INV" else volts


class Keysight33500(ScpiInstrument):
    """A two-channel generator.

    Attributes:
        extremes: The lowest and the highest real volts on each cable since it was first driven.
    """

    def __init__(self, settings: EmulatorConfig, driver: str, cables: Mapping[int, Cable]) -> None:
        self.extremes: dict[str, tuple[float, float]] = {}
        self._cables = cables
        self._channels = {1: _Channel(), 2: _Channel()}
        commands: dict[str, Action] = {
            "*RST": self._reset,
            "*TRG": lambda: self.queue_error(-211),
            "ABORt": lambda: None,
            "[SOURce#:]APPLy:DC": self._apply_dc,
        }
        for header, name, action in (
            ("OUTPut#[:STATe]", "on", self._set_output),
            ("OUTPut#:LOAD", "load", self._set_load),
            ("[SOURce#:]FREQuency", "frequency", self._set_frequency),
            ("[SOURce#:]VOLTage", "amplitude", self._set_amplitude),
            ("[SOURce#:]VOLTage:OFFSet", "offset", self._set_offset),
            ("[SOURce#:]VOLTage:LIMit:HIGH", "high", self._set_high),
            ("[SOURce#:]VOLTage:LIMit:LOW", "low", self._set_low),
            ("[SOURce#:]VOLTage:LIMit:STATe", "limited", self._set_limited),
            ("[SOURce#:]VOLTage:RANGe:AUTO", "autorange", self._set_autorange),
            ("[SOURce#:]VOLTage:COUPle[:STATe]", "coupled", self._set_coupled),
            ("[SOURce#:]TRACk", "tracking", self._set_tracking),
        ):
            commands |= {header: action, f"{header}?": self._query(name)}
        for header, name, choices in (
            ("OUTPut#:MODE", "mode", ("NORMal", "GATed")),
            ("OUTPut#:POLarity", "polarity", ("NORMal", "INVerted")),
            ("[SOURce#:]FUNCtion", "function", ("DC", "SINusoid")),
            ("[SOURce#:]FREQuency:MODE", "frequency_mode", ("CW", "FIXed", "LIST", "SWEep")),
            ("[SOURce#:]COMBine:FEED", "feed", ("NONE", "CH1", "CH2")),
        ):
            commands |= {header: self._chooser(name, choices), f"{header}?": self._query(name)}
        for shaping in _SHAPINGS:
            header = f"[SOURce#:]{shaping}:STATe"
            commands[header], commands[f"{header}?"] = self._shaping_actions(shaping)
        super().__init__(settings, MODELS[driver], commands)

    def volts(self, channel: int) -> float:
        """Return the real volts on a channel's cable now."""
        # On Windows `time.monotonic` is in whole milliseconds, where a sine of 1 kHz is always 0.
        phase = 2 * math.pi * self._channels[channel].frequency * time.perf_counter()
        return self._real_volts(channel, math.sin(phase))

    def _real_volts(self, channel: int, swing: float) -> float:
        state = self._channels[channel]
        volts = state.open_circuit_volts(swing)
        if state.feed == f"CH{3 - channel}":
            volts += self._channels[3 - channel].open_circuit_volts(swing)
        if not state.on or state.mode != "NORM":
            return 0.0
        return volts * _divider(self._cables[channel].load)

    def _query(self, name: str) -> Action:
        def answer(channel: int) -> str:
            value = getattr(self._channels[channel], name)
            if isinstance(value, float):
                return show(value)
            return str(int(value) if isinstance(value, bool) else value)

        return answer

    def _chooser(self, name: str, choices: tuple[str, ...]) -> Action:
        return lambda channel, text: self._change(channel, **{name: keyword(text, *choices)})

    def _shaping_actions(self, shaping: str) -> tuple[Action, Action]:
        def set_state(channel: int, text: str) -> None:
            if switch(text) or self._channels[channel].shaping == shaping:
                self._change(channel, shaping=shaping if switch(text) else "")

        return set_state, lambda channel: str(int(self._channels[channel].shaping == shaping))

    def _linked(self, channel: int) -> list[_Channel]:
        """Return the channels that take this one's amplitude and offset."""
        state = self._channels[channel]
        return [*self._channels.values()] if state.coupled or state.tracking != "OFF" else [state]

    def _change(self, channel: int, **values: float | str) -> None:
        for name, value in values.items():
            if name in ("coupled", "tracking"):
                states = [*self._channels.values()]
            elif name in ("amplitude", "offset") and "load" not in values:
                states = self._linked(channel)
            else:
                states = [self._channels[channel]]
            for state in states:
                setattr(state, name, value)
        self._note_extremes()

    def _note_extremes(self) -> None:
        for channel, (role, _, follow) in self._cables.items():
            if self._channels[channel].on or role in self.extremes:
                if follow:
                    follow(self.volts(channel))
                reached = [self._real_volts(channel, -1), self._real_volts(channel, 1)]
                reached += self.extremes.get(role, ())
                self.extremes[role] = (min(reached), max(reached))

    def _reset(self) -> None:
        self._channels = {1: _Channel(), 2: _Channel()}
        self._note_extremes()

    def _set_output(self, channel: int, text: str) -> None:
        self._change(channel, on=switch(text))

    def _set_tracking(self, channel: int, text: str) -> None:
        self._link(channel, tracking=keyword(text, "OFF", "ON", "INVerted"))

    def _set_coupled(self, channel: int, text: str) -> None:
        self._link(channel, coupled=switch(text))

    def _link(self, channel: int, **link: bool | str) -> None:
        state = self._channels[channel]
        self._change(channel, **link, amplitude=state.amplitude, offset=state.offset)

    def _set_autorange(self, channel: int, text: str) -> None:
        peak = max(abs(self._channels[channel].open_circuit_volts(swing)) for swing in (-1, 1))
        self._change(channel, autorange=switch(text), held_range=math.inf if switch(text) else peak)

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
        volts = self._within_reach(channel, text)
        for state in self._linked(channel):
            if state.limited and not state.low <= volts <= state.high:
                self.queue_error(-221)
                volts = min(max(volts, state.low), state.high)
        self._change(channel, offset=volts)
        if self._channels[channel].on and channel in self._cables:
            self.exchange(self._cables[channel].role)

    def _apply_dc(self, channel: int, frequency: str, amplitude: str, offset: str) -> None:
        self._set_offset(channel, offset)
        self._change(channel, function="DC", shaping="", on=True)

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
