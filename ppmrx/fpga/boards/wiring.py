"""Which signal goes to which header pin."""

from collections.abc import Mapping
from typing import TypeAlias

from ppmrx.config.fpga import PinsConfig
from ppmrx.errors import InputError
from ppmrx.fpga.boards.catalogue import LIGHTS, Board
from ppmrx.fpga.image import Build
from ppmrx.support.text import quoted

Wiring: TypeAlias = Mapping[str, tuple[str, ...]]
"""The header pins of each signal that is in use; those of a DAC from its top bit down."""

INPUTS = ("detector", "symbol_sync", "enable")
_GOES_TO = {
    "detector": "from the detector's pulse output",
    "transmit": "to the transmitter's pulse carver",
    "gate": "to a gated detector, or an oscilloscope",
    "symbol_start": "to an oscilloscope's trigger",
    "symbol_sync": "from an outside transmitter; else leave it open",
    "enable": "high runs without a computer; else leave it open",
    "dac": "to the modulator's DAC",
    "dac_write": "to WRT of an AD9767, or CLOCK of an AD9708",
    "dac_clock": "to CLK of an AD9767",
    "phase_dac": "to the phase shifter's DAC",
    "phase_write": "to that DAC's WRT, or CLOCK",
    "phase_clock": "to that DAC's CLK",
}


def assign_pins(board: Board, given: PinsConfig | None, build: Build) -> Wiring:
    """Return the board's default pins, with those of the config in their place.

    Raises:
        InputError: If a pin is not free on this board or serves twice, or a port has too few.
    """
    spellings = {name.lower(): name for name in board.headers}
    widths = {"dac": build.dac_bits, "phase_dac": build.phase_bits}
    wiring: dict[str, tuple[str, ...]] = {}
    users: dict[str, str] = {}
    for signal in _GOES_TO:
        if signal.startswith("phase") and not build.phase_bits:
            continue
        width = widths.get(signal, 1)
        names = getattr(given, signal, None) or board.pins[signal][:width]
        if len(names) != width:
            raise InputError(f"fpga.pins.{signal} must name {width} pin(s), got {len(names)}")
        for name in names:
            if name.lower() not in spellings:
                raise InputError(
                    f"fpga.pins.{signal} names {quoted(name)}, but the free pins of this board "
                    f"are {', '.join(board.headers)} ({board.notes})"
                )
            if name.lower() in users:
                raise InputError(
                    f"fpga.pins: {users[name.lower()]} and {signal} are both on {name}; "
                    "give one of them another pin"
                )
            users[name.lower()] = signal
        wiring[signal] = tuple(spellings[name.lower()] for name in names)
    return wiring


def wiring_table(board: Board, wiring: Wiring, build: Build) -> str:
    """Return the wiring in Markdown."""
    balls = {
        f"{connector.name}_{connector.number}:{pin}": ball
        for connector in board.new_platform().connectors.values()
        for pin, ball in connector.mapping.items()
    }
    lines = ["| Signal | Header pin | Ball | Wire it |", "|---|---|---|---|"]
    for signal, pins in wiring.items():
        for place, pin in enumerate(pins):
            name, use = signal, _GOES_TO[signal]
            if signal.endswith("dac"):
                name = f"{signal}[{len(pins) - 1 - place}]"
                use += f", {place} below its top bit" if place else ", its top bit"
            lines.append(f"| `{name}` | {pin} | {balls[board.headers[pin]]} | {use} |")
    return "\n".join(
        [
            *lines,
            "",
            f"- Every pin is 3.3 V CMOS. On this board {board.notes}.",
            f"- Codes are in the format `{build.dac_format}`. Ground a DAC's spare low bits.",
            f"- From the first on, the LEDs show: {', '.join(LIGHTS)}.",
            "",
        ]
    )
