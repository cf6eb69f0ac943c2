"""The `fpga` section."""

from typing import Annotated, Literal, Self, TypeAlias, get_args

from pydantic import BeforeValidator, model_validator

from ppmrx.config.section import BadKeyError, Section
from ppmrx.config.values import HERTZ, SECONDS, choice, number, whole
from ppmrx.support.text import quoted

MAX_CYCLES = 2**24 - 1
MIN_BLANKING = 3
MAX_LEAD = 1023
MAX_TABLE_WORDS = 2**20
MIN_BAUD_RATE = 9600
MIN_CYCLES_PER_BIT = 8
BAUD_TOLERANCE = 0.02
SETTLED = 4
"""Time constants after which a code has settled: its volts are then within 2 % of their step."""
_SEVEN_DIGITS = 1e-6
"""What a value loses as it is written to a config."""

DacFormat: TypeAlias = Literal["straight", "inverted", "twos_complement"]
Pinout: TypeAlias = Literal["compact", "spaced"]


def _port_name(value: object) -> str:
    if not isinstance(value, str) or not value.strip() or not value.isprintable():
        raise ValueError(f"must be a serial port such as /dev/ttyUSB0 or COM3, got {quoted(value)}")
    return value.strip()


def _pin_names(value: object) -> tuple[str, ...]:
    names = value.replace(",", " ").split() if isinstance(value, str) else value
    if not (isinstance(names, list | tuple) and names and all(isinstance(n, str) for n in names)):
        raise ValueError(f"must name a header pin, or list some, got {quoted(value)}")
    return tuple(names)


_Pins = Annotated[tuple[str, ...], BeforeValidator(_pin_names)] | None
_Delay = Annotated[float, number(0, 1, SECONDS)]


class PinsConfig(Section):
    """The header pins of a board's signals, a DAC's from its top bit down. None is the default."""

    detector: _Pins = None
    transmit: _Pins = None
    gate: _Pins = None
    symbol_start: _Pins = None
    symbol_sync: _Pins = None
    enable: _Pins = None
    dac: _Pins = None
    dac_write: _Pins = None
    dac_clock: _Pins = None
    phase_dac: _Pins = None
    phase_write: _Pins = None
    phase_clock: _Pins = None


class FpgaConfig(Section):
    """The FPGA core and the link to it. The keys from `clock` to `pins` are synthesised in.

    Attributes:
        address: The serial port of the core's UART.
        clock: The core's clock, in hertz.
        baud_rate: Of the UART, in bits per second.
        table_words: Size of the table's memory.
        fifo_words: Size of the FIFO, in 16-bit words.
        dac_format: How the DACs' ports spell a code.
        pinout: A board's default pins; `spaced` keeps outputs away from the inputs.
        pins: The signals that go elsewhere.
        window: Clock cycles in a count window; None follows the optics.
        blanking: Clock cycles before each count window; None follows the optics.
        guard: Clock cycles after a symbol's last window; if left out, those of `signal.guard`.
        code_delay: Seconds from a new code on the core's port until the counts have settled.
        settling: Time constant, in seconds, of the volts in the last part of that delay.
        transmit_delay: Seconds from a change of `transmit` until the counts have settled.
        transmit_lead: Clock cycles by which `transmit` leads its slot; None follows that delay.
        phase_settling: Seconds to wait after a change of the phase shifter.
        sync: Whether symbols follow each other, or each waits for the `symbol_sync` pin.
        timeout: Seconds to wait for a reply, or for a symbol sync.
        watchdog: Seconds without a command after which the core stops and parks.
    """

    address: Annotated[str, BeforeValidator(_port_name)] | None = None
    clock: Annotated[float, number(1e6, 1e9, HERTZ)] = 100e6
    baud_rate: Annotated[int, whole(MIN_BAUD_RATE, 12_000_000)] = 1_000_000
    table_words: Annotated[int, whole(16, MAX_TABLE_WORDS)] = 8192
    fifo_words: Annotated[int, whole(16, 2**15)] = 4096
    dac_format: Annotated[DacFormat, choice(*get_args(DacFormat))] = "straight"
    pinout: Annotated[Pinout, choice(*get_args(Pinout))] = "compact"
    pins: PinsConfig | None = None
    window: Annotated[int, whole(1, MAX_CYCLES)] | None = None
    blanking: Annotated[int, whole(MIN_BLANKING, MAX_CYCLES)] | None = None
    guard: Annotated[int, whole(0, MAX_CYCLES)] = 0
    code_delay: _Delay | None = None
    settling: _Delay = 0.0
    transmit_delay: _Delay | None = None
    transmit_lead: Annotated[int, whole(0, MAX_LEAD)] | None = None
    phase_settling: _Delay = 0.0
    sync: Annotated[Literal["internal", "external"], choice("internal", "external")] = "internal"
    timeout: Annotated[float, number(0.01, 3600, SECONDS)] = 5.0
    watchdog: Annotated[float, number(1, 3600, SECONDS)] = 5.0

    @property
    def cycles_per_bit(self) -> int:
        """Clock cycles in one bit on the UART."""
        return round(self.clock / self.baud_rate)

    @property
    def code_onset(self) -> float | None:
        """Seconds from a new code on the core's port until the counts begin to follow it."""
        if self.code_delay is None:
            return None
        return max(self.code_delay - SETTLED * self.settling, 0.0)

    @model_validator(mode="after")
    def _delay_includes_settling(self) -> Self:
        least = SETTLED * self.settling
        if (self.code_delay or 0.0) < least * (1 - _SEVEN_DIGITS):
            raise BadKeyError(
                "code_delay",
                f"lasts until the counts have settled, so with fpga.settling it must be at least "
                f"{SETTLED} of those time constants, {least * 1e9:.6g} ns",
            )
        return self

    @model_validator(mode="after")
    def _clock_divides_to_baud_rate(self) -> Self:
        cycles = max(self.cycles_per_bit, MIN_CYCLES_PER_BIT)
        if abs(self.clock / cycles / self.baud_rate - 1) > BAUD_TOLERANCE:
            raise BadKeyError(
                "baud_rate",
                f"must be within 2 % of the clock over a whole number from {MIN_CYCLES_PER_BIT} "
                f"up, such as {self.clock / cycles:.0f}, got {self.baud_rate}",
            )
        return self
