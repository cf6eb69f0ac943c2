"""Which signal goes to which header pin."""

from collections.abc import Iterator, Mapping, Sequence
from importlib.resources import files
from pathlib import PurePath
from typing import TypeAlias

import jinja2

from ppmrx.config.fpga import FpgaConfig, Pinout, PinsConfig
from ppmrx.errors import InputError
from ppmrx.fpga.boards.catalogue import LIGHTS, Board
from ppmrx.fpga.boards.loading import load_command
from ppmrx.fpga.image import Build
from ppmrx.support.text import quoted

Wiring: TypeAlias = Mapping[str, tuple[str, ...]]
"""The header pins of each signal that is in use; those of a DAC from its top bit down."""

INPUTS = ("detector", "symbol_sync", "enable")
_GOES_TO = {
    "detector": "from the detector's pulse, once that is at 3.3 V",
    "transmit": "to the transmitter's pulse carver",
    "gate": "to a gated detector, or an oscilloscope",
    "symbol_start": "to an oscilloscope's trigger",
    "symbol_sync": "from an outside transmitter; else ground it",
    "enable": "high runs without a computer; else ground it",
    "dac": "to the modulator's DAC",
    "dac_write": "to WRT of an AD9767, or CLOCK of an AD9708",
    "dac_clock": "to CLK of an AD9767",
    "phase_dac": "to the phase shifter's DAC",
    "phase_write": "to that DAC's WRT, or CLOCK",
    "phase_clock": "to that DAC's CLK",
}


def assign_pins(
    board: Board, given: PinsConfig | None, build: Build, pinout: Pinout = "compact"
) -> Wiring:
    """Return the board's default pins, with those of the config in their place.

    Raises:
        InputError: If a pin is not free on this board or serves twice, or a port has too few.
    """
    defaults = {**board.pins, **board.spaced} if pinout == "spaced" else board.pins
    spellings = {name.lower(): name for name in board.headers}
    widths = {"dac": build.dac_bits, "phase_dac": build.phase_bits}
    wiring: dict[str, tuple[str, ...]] = {}
    users: dict[str, str] = {}
    for signal in _GOES_TO:
        if signal.startswith("phase") and not build.phase_bits:
            continue
        width = widths.get(signal, 1)
        names = getattr(given, signal, None) or defaults[signal][:width]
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


def crosstalk_warnings(board: Board, wiring: Wiring, fpga: FpgaConfig) -> list[str]:
    """Warn of each input whose edges count, and that shares a pair with a signal that switches."""
    victims = {"detector": "clicks"}
    if fpga.sync == "external":
        victims["symbol_sync"] = "syncs"
    users = {pin: signal for signal, pins in wiring.items() for pin in pins}
    partners = dict(board.pairs) | {second: first for first, second in board.pairs}
    warnings = []
    for victim, events in victims.items():
        (pin,) = wiring[victim]
        partner = partners.get(pin, "")
        if users.get(partner) in (None, "enable"):
            continue
        remedy = "Move one of them with fpga.pins"
        if fpga.pinout == "compact" and wiring[victim] == board.pins[victim]:
            remedy = "Set fpga.pinout to spaced, or move one of them with fpga.pins"
        warnings.append(
            f"{victim} on {pin} and {users[partner]} on {partner} are the two wires of one "
            f"differential pair, so crosstalk can make false {events}. {remedy}, and rewire"
        )
    return warnings


def wiring_guide(
    board: Board, wiring: Wiring, build: Build, bitstream: str, warnings: Sequence[str] = ()
) -> str:
    """Return, in Markdown, what protects the board, its pins, and how to load the named file."""
    source = files(__package__).joinpath("wiring.md.jinja").read_text(encoding="utf-8")
    template: jinja2.Template = jinja2.Template(
        source, undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    return template.render(
        board=board,
        cycle=f"{1e9 / build.clock:.3g}",
        warnings=warnings,
        rows=_rows(board, wiring),
        dac_format=build.dac_format,
        lights=LIGHTS,
        load=load_command(board, PurePath(bitstream)),
        flash=load_command(board, PurePath(bitstream), flash=True),
    )


def _rows(board: Board, wiring: Wiring) -> Iterator[tuple[str, str, str, str]]:
    """Yield each wire's signal, header pin, ball and use."""
    balls = {
        f"{connector.name}_{connector.number}:{pin}": ball
        for connector in board.new_platform().connectors.values()
        for pin, ball in connector.mapping.items()
    }
    for signal, pins in wiring.items():
        for place, pin in enumerate(pins):
            name, use = signal, _GOES_TO[signal]
            if signal.endswith("dac"):
                name = f"{signal}[{len(pins) - 1 - place}]"
                use += f", {place} below its top bit" if place else ", its top bit"
            yield name, pin, balls[board.headers[pin]], use
