"""The `bench` section: which instruments there are, and how they are wired."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from ppmrx.config.modulator import Volts
from ppmrx.config.section import BadKeyError, Section
from ppmrx.config.timing import TimingConfig
from ppmrx.config.values import SECONDS, choice, flag, number, plain_name, whole
from ppmrx.support.text import quoted

_LONGEST_TEXT = 300
_ohms = number(1, 10_000, {"ohm": "1", "Ω": "1", "kohm": "1e3", "kΩ": "1e3"})


def _one_line(value: object) -> str:
    text = str(value).strip() if isinstance(value, str | int | float) else ""
    if not (0 < len(text) <= _LONGEST_TEXT and text.isprintable()):
        raise ValueError(
            f"must be one line of at most {_LONGEST_TEXT} characters, got {quoted(value)}"
        )
    return text


def _none_if_high_z(value: object) -> object:
    return None if plain_name(str(value)) in ("high_z", "inf") else value


Text = Annotated[str, BeforeValidator(_one_line)]
_Name = Annotated[str, BeforeValidator(lambda value: plain_name(_one_line(value)))]


class InstrumentConfig(Section):
    """How to reach one instrument.

    Attributes:
        driver: A built-in driver or a plug-in.
        address: A serial port, `socket://host:port` or a VISA resource name. `emulate` fills it in.
        channel: The input or output in use, as numbered on the panel.
        timeout: Seconds to wait for a reply, on top of any gate.
        visa: `py` is pyvisa-py; `ivi` is a vendor's VISA library.
        options: Settings of a plug-in, which gets each as text.
    """

    driver: _Name
    address: Text | None = None
    channel: Annotated[int, whole(1, 1024)] = 1
    timeout: Annotated[float, number(1e-3, 600, SECONDS)] = 2.0
    visa: Annotated[Literal["py", "ivi"], choice("py", "ivi")] = "py"
    options: dict[str, Text] | None = None


class CounterConfig(InstrumentConfig):
    """The instrument that counts the detector's pulses.

    Attributes:
        gate: Seconds of one count window. By default it follows from `signal.slot_length`.
        threshold: Discriminator volts. Positive counts rising edges, and negative falling ones.
        baud_rate: Of a serial port.
        stop_bits: Of a serial port.
    """

    gate: Annotated[float, number(1e-9, 1000, SECONDS)] | None = None
    threshold: Volts | None = None
    baud_rate: Annotated[int, whole(50, 20_000_000)] = 9600
    stop_bits: Annotated[int, whole(1, 2)] = 1

    @model_validator(mode="after")
    def _signed_threshold(self) -> Self:
        if self.threshold == 0:
            raise BadKeyError("threshold", "must not be 0: its sign chooses the edge to count")
        return self


class OutputConfig(InstrumentConfig):
    """One output of a generator.

    Attributes:
        load: Ohms that the output really drives; None is a high impedance.
        switch_off: Whether to switch the output off once it is parked.
    """

    load: Annotated[Annotated[float, _ohms] | None, BeforeValidator(_none_if_high_z)] = None
    switch_off: Annotated[bool, flag()] = False


class TransmitterConfig(OutputConfig):
    """The output that carves the test symbols. With no address it is on the modulator's generator.

    Attributes:
        v_pulse: Volts that let the pulse through.
        v_empty: Volts of an empty slot, at which the output is also parked.
    """

    driver: _Name | None = None  # type: ignore[assignment]
    channel: Annotated[int, whole(1, 1024)] = 2
    v_pulse: Volts
    v_empty: Volts = 0.0

    @model_validator(mode="after")
    def _two_levels(self) -> Self:
        if self.v_pulse == self.v_empty:
            raise BadKeyError("v_pulse", f"must differ from v_empty, got {self.v_pulse:g} for both")
        return self


class BenchConfig(Section):
    """The instruments of a bench that the host steps slot by slot.

    The first three are required, unless an FPGA takes their place.
    """

    counter: CounterConfig | None = None
    modulator: OutputConfig | None = None
    transmitter: TransmitterConfig | None = None
    phase_shifter: OutputConfig | None = None
    attenuator: OutputConfig | None = None
    timing: TimingConfig = TimingConfig()

    @property
    def stepped(self) -> bool:
        """Whether it names any instrument besides the attenuator."""
        return any((self.counter, self.modulator, self.transmitter, self.phase_shifter))

    @property
    def attenuator_alone(self) -> bool:
        """Whether the attenuator is its only instrument."""
        return self.attenuator is not None and not self.stepped

    @property
    def empty(self) -> bool:
        """Whether it names no instrument, and only gives an FPGA its `max_faults`."""
        return self.attenuator is None and not self.stepped
