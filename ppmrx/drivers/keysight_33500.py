"""Keysight 33500B and 33600A waveform generators, as sources of DC levels.

The load setting and the voltage limits are described in the Agilent 33500 Series manual, pages 62
and 324. The commands are those that QCoDeS, PyMeasure and Instrumental send. `*RST` is not one:
it would switch both outputs off.
"""

import logging
import math
import re

from ppmrx.config.instruments import OutputConfig
from ppmrx.drivers.dialogue import parse_number, require_channel, require_read_back
from ppmrx.drivers.protocols import Output
from ppmrx.drivers.scpi import Scpi
from ppmrx.errors import InputError, InstrumentError

_MODELS = {"33500b": "335[0-9]{2}[AB]", "33600a": "336[0-9]{2}A"}
_SOURCE_OHMS = 50
_OPEN_CIRCUIT_VOLTS = 10
_INFINITE_LOAD = 9.9e37
_LEVELS_TRIED_AT_EACH_END = 4
_TWO_CHANNELS = re.compile(r"[^,]*, *[0-9]{4}[02]")

# Settings that can change a level, each with the values that do not. The first of those is sent.
_OFF, _ON = ("OFF", "0"), ("ON", "1")
_INDEPENDENT_CHANNELS = {
    "SOUR1:TRAC": _OFF,
    "SOUR2:TRAC": _OFF,
    "SOUR1:VOLT:COUP:STAT": _OFF,
    "SOUR1:COMB:FEED": ("NONE",),
    "SOUR2:COMB:FEED": ("NONE",),
}
_SHAPINGS = ("AM", "FM", "PM", "FSK", "BPSK", "PWM", "SUM", "SWE", "BURS")
_PLAIN_DC = {
    **{f"SOUR#:{shaping}:STAT": _OFF for shaping in _SHAPINGS},
    "SOUR#:FREQ:MODE": ("CW", "FIX"),
    "SOUR#:VOLT:RANG:AUTO": _ON,
    "OUTP#:MODE": ("NORM",),
    "OUTP#:POL": ("NORM",),
    "SOUR#:FUNC": ("DC",),  # Last, because DC conflicts with a modulation.
}

_log = logging.getLogger(__name__)


class Keysight33500:
    """Drives one or both channels through one connection."""

    def __init__(self, settings: OutputConfig) -> None:
        self._settings = settings
        self._scpi = self._connect()
        self.identity = self._scpi.identity
        self._was_on: dict[Output, bool] = {}  # Of each output that was touched, as it was found.
        self._live: set[Output] = set()

    def configure(self, output: Output) -> None:
        """Bring an output to its park voltage. If it is on at a plain DC level, it stays on."""
        require_channel(output.channel, 2)
        _require_reach(output)
        self._scpi.apply("*CLS")
        command = f"OUTP{output.channel}?;:SYST:ERR?"
        state, _, entry = self._scpi.query(command).rpartition(";")
        self._scpi.require_no_error(command, entry)
        self._separate_channels()
        self._was_on[output] = parse_number(state) == 1
        self._set_up(output)
        self._require_resolution(output)
        self._set_park_and_limits(output)
        limit = f"SOUR{output.channel}:VOLT:LIM"
        require_read_back("upper limit", output.v_max, self._scpi.number(f"{limit}:HIGH?"))
        require_read_back("lower limit", output.v_min, self._scpi.number(f"{limit}:LOW?"))
        self._switch_on(output)

    def set_level(self, output: Output, volts: float) -> None:
        """Apply a level. It clips without refusing, so its error queue is read each time."""
        command = _level(output, volts)
        reply = self._scpi.query(f"{command};*OPC?;:SYST:ERR?")
        done, _, entry = reply.partition(";")
        if done not in ("1", "+1"):
            raise self._scpi.garbled(command, reply)
        self._scpi.require_no_error(command, entry)

    def park(self, output: Output) -> None:
        """Go to the park voltage and confirm it, over a new connection if the old one fails."""
        if output not in self._was_on:
            return
        try:
            self._park(output)
        except InstrumentError:
            self._scpi.close()
            self._scpi = self._connect()
            self._park(output)

    def resynchronise(self) -> None:
        """Drop late replies, and check that the instrument has not restarted."""
        self._scpi.resynchronise()
        for output in self._live:
            self._check_on(output)

    def close(self) -> None:
        """Close the connection."""
        self._scpi.close()

    def _connect(self) -> Scpi:
        return Scpi(self._settings, _MODELS[self._settings.driver])

    def _separate_channels(self) -> None:
        if _TWO_CHANNELS.match(self.identity) and (found := self._unlike(_INDEPENDENT_CHANNELS)):
            self._warn(f"its channels were left linked ({_listed(found)}); separating them")
            self._put_right(found, _INDEPENDENT_CHANNELS)

    def _set_up(self, output: Output) -> None:
        """Leave the output at plain DC and its park voltage, with room in its limits."""
        scpi, port = self._scpi, f"OUTP{output.channel}"
        limit = f"SOUR{output.channel}:VOLT:LIM"
        wanted = {key.replace("#", str(output.channel)): plain for key, plain in _PLAIN_DC.items()}
        if found := self._unlike(wanted):
            if self._is_on(output):
                self._warn(
                    f"channel {output.channel} was left on with {_listed(found)}; "
                    "switching it off, to 0 V, while it is set up"
                )
            scpi.apply(f"{port} OFF", f"{limit}:STAT OFF")
            require_read_back("output state", 0, scpi.number(f"{port}?"))
            self._put_right(found, wanted)
        load = output.load or _INFINITE_LOAD
        if not math.isclose(scpi.number(f"{port}:LOAD?"), load):
            # The load rescales only the display, and cannot change while the limits are on.
            scpi.apply(f"{limit}:STAT OFF", f"{port}:LOAD {output.load or 'INF'}")
            require_read_back("load", load, scpi.number(f"{port}:LOAD?"))
        if scpi.number(f"{limit}:HIGH?") < output.v_max:
            scpi.apply(f"{limit}:HIGH {output.v_max:.9g}")
        if scpi.number(f"{limit}:LOW?") > output.v_min:
            scpi.apply(f"{limit}:LOW {output.v_min:.9g}")
        self._go_to_park(output)

    def _unlike(self, wanted: dict[str, tuple[str, ...]]) -> dict[str, str]:
        """Return those of these settings that have another value, and that value."""
        found = {header: self._scpi.query(f"{header}?").lstrip("+") for header in wanted}
        return {header: value for header, value in found.items() if value not in wanted[header]}

    def _put_right(self, found: dict[str, str], wanted: dict[str, tuple[str, ...]]) -> None:
        self._scpi.apply(*(f"{header} {wanted[header][0]}" for header in found))
        if left := self._unlike(wanted):
            raise InstrumentError(f"it keeps {_listed(left)}, which would change the levels")

    def _warn(self, text: str) -> None:
        _log.warning("%s at %s: %s", self._settings.driver, self._settings.address, text)

    def _go_to_park(self, output: Output) -> None:
        if self._held_level(output) != output.v_park:
            self._scpi.apply(_level(output, output.v_park))

    def _set_park_and_limits(self, output: Output) -> None:
        limit = f"SOUR{output.channel}:VOLT:LIM"
        self._go_to_park(output)
        self._scpi.apply(
            f"{limit}:HIGH {output.v_max:.9g}",
            f"{limit}:LOW {output.v_min:.9g}",
            f"{limit}:STAT ON",
        )

    def _switch_on(self, output: Output) -> None:
        self._live.add(output)
        self._scpi.apply(f"OUTP{output.channel} ON")
        self._check_on(output)

    def _park(self, output: Output) -> None:
        if output not in self._live:
            # Its set-up was refused or interrupted. Off is 0 V, which need not be dark.
            self._scpi.resynchronise()
            self._set_up(output)
            self._set_park_and_limits(output)
            if output.switch_off:
                self._scpi.apply(f"OUTP{output.channel} OFF")
            elif self._was_on[output]:
                self._switch_on(output)
            return
        # The commands go first, so that they act even if no reply ever comes.
        self._scpi.send(f"SOUR{output.channel}:FUNC DC", _level(output, output.v_park))
        if output.switch_off:
            self._scpi.send(f"OUTP{output.channel} OFF")
        self._scpi.resynchronise()
        held = self._held_level(output)
        if abs(held - output.v_park) > output.step / 2:
            raise InstrumentError(f"its level reads back as {held:g} V")
        if output.switch_off:
            require_read_back("output state", 0, self._scpi.number(f"OUTP{output.channel}?"))

    def _is_on(self, output: Output) -> bool:
        return self._scpi.number(f"OUTP{output.channel}?") != 0

    def _check_on(self, output: Output) -> None:
        require_read_back("output state", 1, self._scpi.number(f"OUTP{output.channel}?"))

    def _held_level(self, output: Output) -> float:
        return self._scpi.number(f"SOUR{output.channel}:VOLT:OFFS?")

    def _require_resolution(self, output: Output) -> None:
        """Try the largest levels, where rounding is coarsest.

        An output that is on must not move, so they are tried as its limits, around its level.
        """
        is_on = self._is_on(output)
        steps = round((output.v_max - output.v_min) / output.step)
        for code in range(min(_LEVELS_TRIED_AT_EACH_END, steps) + 1):
            for volts in (output.v_min + code * output.step, output.v_max - code * output.step):
                limit = "LIM:HIGH" if volts > output.v_park else "LIM:LOW"
                header = f"SOUR{output.channel}:VOLT:{limit if is_on else 'OFFS'}"
                self._scpi.apply(f"{header} {volts:.9g}")
                held = self._scpi.number(f"{header}?")
                rounding = f"it rounds {volts:.9g} V to {held:.9g} V"
                if code in (0, steps) and not math.isclose(held, volts, abs_tol=1e-9):
                    raise InputError(f"{rounding}; give that voltage with fewer digits")
                if abs(held - volts) > output.step / 2:
                    raise InputError(
                        f"{rounding}, so it cannot play steps of {output.step:.3g} V; "
                        "lower its dac_bits"
                    )


def _level(output: Output, volts: float) -> str:
    return f"SOUR{output.channel}:VOLT:OFFS {volts:.9g}"


def _listed(settings: dict[str, str]) -> str:
    return ", ".join(f"{header} {value}" for header, value in settings.items())


def _require_reach(output: Output) -> None:
    load = output.load
    reach = _OPEN_CIRCUIT_VOLTS * (1 if load is None else load / (load + _SOURCE_OHMS))
    if max(-output.v_min, output.v_max) > reach:
        into = "a high impedance" if load is None else f"{load:g} ohms"
        raise InputError(
            f"it reaches only ±{reach:.4g} V into {into}, "
            f"but the config asks for {output.v_min:g} to {output.v_max:g} V"
        )
