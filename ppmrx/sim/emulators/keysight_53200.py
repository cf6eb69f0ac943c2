"""An emulated Keysight 53220A or 53230A, in timed totalize."""

from collections.abc import Callable

from ppmrx.config.emulator import EmulatorConfig
from ppmrx.sim.emulators.light import Light
from ppmrx.sim.emulators.scpi import (
    Action,
    ScpiError,
    ScpiInstrument,
    keyword,
    number,
    show,
    switch,
)

_SHORTEST_GATE_AND_STEP = {"53220a": (1e-4, 1e-5), "53230a": (1e-6, 1e-6)}
_THRESHOLD_STEP = 2.5e-3
_MOST_SAMPLES = 10**6

# Each input setting: how its parameter is read, and its value after a reset.
_INPUT_SETTINGS: dict[str, tuple[Callable[[str], str], str]] = {
    "IMPedance": (lambda text: show(number(text, 50, 1e6)), show(1e6)),
    "COUPling": (lambda text: keyword(text, "AC", "DC"), "AC"),
    "RANGe": (lambda text: show(number(text, 5, 50)), show(5)),
    "SLOPe": (lambda text: keyword(text, "POSitive", "NEGative"), "POS"),
    "LEVel": (
        lambda text: show(round(number(text, -5.125, 5.125) / _THRESHOLD_STEP) * _THRESHOLD_STEP),
        show(0),
    ),
}


class Keysight53200(ScpiInstrument):
    """A counter with the detector on one channel. The other counts nothing."""

    def __init__(self, settings: EmulatorConfig, driver: str, light: Light, channel: int) -> None:
        self._light = light
        self._wired = channel
        self._shortest, self._step = _SHORTEST_GATE_AND_STEP[driver]
        self._own_timeout = 1.0  # It survives a reset.
        self._reset()
        commands: dict[str, Action] = {
            "*RST": self._reset,
            "*TRG": self._trigger,
            "ABORt": self._abort,
            "CONFigure:TOTalize:TIMed": self._configure,
            "MEASure:TOTalize:TIMed?": self._measure,
            "[SENSe:]TOTalize:GATE:TIME": self._set_gate,
            "[SENSe:]TOTalize:GATE:TIME?": lambda: show(self._gate),
            "SAMPle:COUNt": self._set_samples,
            "TRIGger:SOURce": self._set_trigger_source,
            "TRIGger:SOURce?": lambda: self._trigger_source,
            "INITiate[:IMMediate]": self._initiate,
            "FETCh?": self._fetch,
            "READ?": self._read,
            "OUTPut[:STATe]": self._set_gate_output,
            "OUTPut[:STATe]?": lambda: str(int(self._gate_output)),
            "SYSTem:TIMeout": self._set_own_timeout,
            "SYSTem:TIMeout?": lambda: show(self._own_timeout),
        }
        for name in _INPUT_SETTINGS:
            commands[f"INPut#:{name}"], commands[f"INPut#:{name}?"] = self._input_actions(name)
        super().__init__(settings, driver.upper(), commands)

    def _input_actions(self, name: str) -> tuple[Action, Action]:
        read, after_reset = _INPUT_SETTINGS[name]
        return (
            lambda channel, text: self._inputs.update({(channel, name): read(text)}),
            lambda channel: self._inputs.get((channel, name), after_reset),
        )

    def _reset(self) -> None:
        self._inputs: dict[tuple[int, str], str] = {}
        self._gate_output = False
        self._configure()
        self._totalizing = False

    def _configure(self, gate: str = "0.1", channel: str = "(@1)") -> None:
        selected = int(keyword(channel, "(@1)", "(@2)")[2])
        self._set_gate(gate)
        self._channel, self._totalizing, self._samples = selected, True, 1
        self._trigger_source, self._armed = "IMM", False
        self._readings: list[int] = []
        self._inputs.pop((selected, "LEVel"), None)

    def _set_gate(self, text: str) -> None:
        self._gate = round(number(text, self._shortest, 1000) / self._step) * self._step

    def _set_samples(self, text: str) -> None:
        self._samples = round(number(text, 1, _MOST_SAMPLES))

    def _set_trigger_source(self, text: str) -> None:
        self._trigger_source = keyword(text, "IMMediate", "BUS")

    def _set_gate_output(self, text: str) -> None:
        self._gate_output = switch(text)

    def _set_own_timeout(self, text: str) -> None:
        self._own_timeout = number(text, 0.01)

    def _abort(self) -> None:
        self._armed = False

    def _initiate(self) -> None:
        if not self._totalizing:
            raise ScpiError(-221)  # A reset selects frequency, which is not emulated.
        self._readings, self._armed = [], True
        if self._trigger_source == "IMM":
            self._trigger()

    def _trigger(self) -> None:
        if not self._armed:
            raise ScpiError(-211)
        self._armed, wired = False, self._channel == self._wired
        self._readings = [self._light.count(self._gate) * wired for _ in range(self._samples)]
        self.busy += self._gate * self._samples
        self.exchange("counter")

    def _fetch(self) -> str:
        if not self._readings:
            raise ScpiError(-230)
        return ",".join(map(show, self._readings))

    def _read(self) -> str:
        if self._trigger_source == "BUS":
            raise ScpiError(-214)
        self._initiate()
        return self._fetch()

    def _measure(self, gate: str = "0.1", channel: str = "(@1)") -> str:
        self._configure(gate, channel)
        return self._read()
