"""The baud rates that a board's FTDI chip makes: its highest over 1, 1.5, or 2 and more in eighths.

The driver rounds the divisor to an eighth and reports no error. Above the highest rate, Linux's
takes 9600 baud.
"""

import math
from typing import NamedTuple

from ppmrx.config.fpga import BAUD_TOLERANCE, MIN_BAUD_RATE, MIN_CYCLES_PER_BIT
from ppmrx.errors import InputError


class SerialChip(NamedTuple):
    """A USB serial converter, with its highest rate in bits per second."""

    name: str
    highest_rate: int

    def rate_made(self, asked: int) -> float | None:
        """Return the rate on the wire when this one is asked for; None if it has no divisor."""
        eighths = math.floor(8 * self.highest_rate / asked + 0.5)
        if asked > self.highest_rate or (eighths < 16 and eighths not in (8, 12)):
            return None
        return 8 * self.highest_rate / eighths


def check_baud_rate(chip: SerialChip, clock: float, baud_rate: int) -> None:
    """Refuse a rate at which the chip and a core with this clock, in hertz, would disagree."""
    if _ends_agree(chip, clock, baud_rate):
        return
    eighths = range(8, 8 * chip.highest_rate // MIN_BAUD_RATE + 1)
    rates = (8 * chip.highest_rate // divisor for divisor in eighths)
    usable = (rate for rate in rates if _ends_agree(chip, clock, rate))
    raise InputError(
        f"fpga.baud_rate is {baud_rate}, which this board's {chip.name} cannot make to within "
        f"{100 * BAUD_TOLERANCE:g} % of the core's rate. It makes {chip.highest_rate} over 1, 1.5, "
        f"or 2 and more in eighths; the nearest that suits a clock of {clock / 1e6:g} MHz is "
        f"{min(usable, key=lambda rate: abs(rate - baud_rate))}"
    )


def _ends_agree(chip: SerialChip, clock: float, baud_rate: int) -> bool:
    made = chip.rate_made(baud_rate)
    core = clock / max(round(clock / baud_rate), MIN_CYCLES_PER_BIT)
    return made is not None and abs(core / made - 1) <= BAUD_TOLERANCE
