"""The boards that ppmrx builds for. Their pins and parts are those of amaranth-boards."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

from ppmrx.errors import InputError
from ppmrx.fpga.boards.serial_chip import SerialChip
from ppmrx.support.text import quoted

# From Analog Devices' data sheets of the AD9767 and the AD9708.
MAX_DAC_CLOCK = 125e6
_DAC_SETTLING = 36e-9
# The register in the pin, and the DAC's two latches at half a cycle each.
_DAC_PIPELINE = 2

LIGHTS = ("clock", "running", "locked", "clicks")
"""What the LEDs show, from the first on."""


@dataclass(frozen=True)
class Board:
    """A development board.

    Attributes:
        platform: The module of amaranth-boards and the class in it.
        loader_name: What openFPGALoader calls it.
        headers: For each pin that signals may use, its name in amaranth-boards.
        pins: The default header pins of each key of `fpga.pins`. Benches are wired to them, so
            they never change.
        serial_chip: What joins its UART to USB.
        notes: Why its other pins are not free.
        on_windows: How to load it there, in Markdown.
        preparation: What to do to a new board, in Markdown.
        spaced: The pins that differ with `fpga.pinout: spaced`.
        pairs: Header pins whose tracks run side by side, as a differential pair.
        pulled_up: Balls that must not be left to the FPGA's own pull-down.
    """

    platform: tuple[str, str]
    loader_name: str
    headers: Mapping[str, str]
    pins: Mapping[str, tuple[str, ...]]
    serial_chip: SerialChip
    notes: str
    on_windows: str
    preparation: tuple[str, ...] = ()
    spaced: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    pairs: tuple[tuple[str, str], ...] = ()
    pulled_up: tuple[str, ...] = ()

    def new_platform(self) -> Any:
        """Return Amaranth's description of the board. Each serves one build."""
        module, name = self.platform
        return getattr(import_module(f"amaranth_boards.{module}"), name)()


def _in_order(first: list[str], second: list[str]) -> dict[str, tuple[str, ...]]:
    """Give each DAC a header of its own, with its clocks before its bits."""
    singles = {
        **dict(zip(("dac_clock", "dac_write"), first, strict=False)),
        **dict(zip(("gate", "symbol_sync", "transmit", "detector"), first[18:], strict=False)),
        **dict(zip(("phase_clock", "phase_write"), second, strict=False)),
        **dict(zip(("symbol_start", "enable"), second[18:], strict=False)),
    }
    ports = {"dac": tuple(first[2:18]), "phase_dac": tuple(second[2:18])}
    return {name: (pin,) for name, pin in singles.items()} | ports


def _gpio(numbers: range) -> dict[str, str]:
    return {f"g{side}{n}": f"gpio_0:{n}{sign}" for n in numbers for side, sign in ("p+", "n-")}


_J1, _J2 = _gpio(range(11)), _gpio(range(18, 28))
_ULX3S = Board(
    platform=("ulx3s", "ULX3S_85F_Platform"),
    loader_name="ulx3s",
    headers=_J1 | _J2,
    pins=_in_order(list(_J1), list(_J2)),
    serial_chip=SerialChip("FT231X", 3_000_000),
    notes="gp and gn 11 to 13 are shared with the ESP32 (from 9 on, on a board of version 1.7), "
    "and 14 to 17 with the ADC",
    on_windows="On Windows, openFPGALoader needs a USB driver that displaces the board's only COM "
    "port, which ppmrx needs. Keep FTDI's driver, and load with `fujprog ppmrx.bit`, or "
    "`fujprog -j flash ppmrx.bit` for the flash.",
    # Each input keeps its pin, and has its pair to itself. Only a DAC of over 14 bits needs these.
    spaced={"gate": ("gp8",), "transmit": ("gp26",), "symbol_start": ("gn26",)},
    pairs=tuple((pin, pin.replace("gp", "gn")) for pin in _J1 | _J2 if pin.startswith("gp")),
    # Left low, the ESP32's GPIO0 can restart the board. It is L2 before version 3.1.6, and F1 from
    # then on. The other ball is the ESP32's enable or its GPIO22, so neither may be driven.
    pulled_up=("L2", "F1"),
)

_J40 = {f"J40.{n}": f"J_40:{n}" for n in (1, *range(4, 19), 21, 23, 25, 27, 28, 29, 31, 32, 35, 39)}
_POWER_ON_JP8 = (4, 6, 9, 14, 17, 20, 25, 30, 34, 39)
_JP8 = {f"JP8.{n}": f"JP_8:{n}" for n in range(3, 41) if n not in _POWER_ON_JP8}

BOARDS = {
    **{
        f"ulx3s-{size}f": replace(_ULX3S, platform=("ulx3s", f"ULX3S_{size}F_Platform"))
        for size in (12, 45, 85)
    },
    "ecp5-evn": Board(
        platform=("ecp5_5g_evn", "ECP55GEVNPlatform"),
        loader_name="ecp5_evn",
        headers=_J40 | _JP8,
        pins=_in_order(list(_J40), list(_JP8)),
        serial_chip=SerialChip("FT2232H", 12_000_000),
        notes="the other signal pins of J40 are at 2.5 V",
        on_windows="On Windows, openFPGALoader needs the WinUSB driver. Install it with Zadig for "
        "interface 0 alone, since interface 1 is the COM port that ppmrx needs.",
        preparation=(
            "**A new board's UART is silent.** Move two resistors, by section 6.2 of its user "
            "guide. Port B of its FT2232H also comes in FIFO mode: rewrite that chip's EEPROM to "
            "make it a UART, with https://github.com/trabucayre/fixFT2232_ecp5evn.",
        ),
    ),
}


def find_board(name: str) -> Board:
    """Return a board by its name, in any letter case."""
    if (board := BOARDS.get(str(name).strip().lower().replace("_", "-"))) is None:
        raise InputError(f"the board must be one of {', '.join(BOARDS)}, got {quoted(name)}")
    return board


def dac_delay(clock: float) -> int:
    """Return the cycles from a code on the core's port until the board's DAC has settled."""
    return _DAC_PIPELINE + math.ceil(_DAC_SETTLING * clock)
