"""Dividers for the ECP5's PLL.

    phase detector = crystal / reference
    VCO            = phase detector * feedback * primary
    clock          = VCO / primary, or VCO / secondary

The loop is closed through the primary output, which is therefore a whole multiple of the phase
detector's frequency. Any other clock is taken from the secondary output.

With the VCO at 400 to 800 MHz, that makes it a multiple of 12.5 MHz on a ULX3S, whose crystal has
25 MHz, and of 12 MHz on the evaluation board, whose crystal has 12 MHz.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ppmrx.errors import InputError
from ppmrx.fpga.boards.catalogue import MAX_DAC_CLOCK

# The limits of LiteX's ECP5PLL. ecppll goes down to 3.125 MHz, where the lock is not assured.
_MIN_PHASE_DETECTOR = 10e6
_MIN_VCO, _MAX_VCO = 400e6, 800e6
_MIN_CLOCK = 10e6


class Dividers(NamedTuple):
    """The PLL's dividers. `secondary` is None if the clock is the primary output."""

    reference: int
    feedback: int
    primary: int
    secondary: int | None = None

    def vco(self, crystal: float) -> float:
        """Return the frequency of the voltage-controlled oscillator, in the crystal's unit."""
        return crystal * self.feedback * self.primary / self.reference

    def clock(self, crystal: float) -> float:
        """Return the frequency of the clock, in the crystal's unit."""
        return self.vco(crystal) / (self.secondary or self.primary)


def pll_dividers(crystal: float, clock: float) -> Dividers:
    """Return dividers that make exactly this clock; both are in hertz.

    Raises:
        InputError: If there are none, or the DAC cannot follow that clock.
    """

    def preference(dividers: Dividers) -> tuple[int, int, bool, float]:
        """The nearest clock; then the fastest phase detector, one output, and a VCO mid-range."""
        return (
            round(abs(dividers.clock(crystal) - clock)),
            dividers.reference,
            dividers.secondary is not None,
            abs(dividers.vco(crystal) - (_MIN_VCO + _MAX_VCO) / 2),
        )

    best = min(_within_limits(crystal), key=preference)
    if not math.isclose(best.clock(crystal), clock, rel_tol=1e-6):
        raise InputError(
            f"fpga.clock is {clock / 1e6:g} MHz, but the nearest that this board makes from its "
            f"{crystal / 1e6:g} MHz, and that a DAC of {MAX_DAC_CLOCK / 1e6:g} MHz can follow, is "
            f"{best.clock(crystal) / 1e6:.8g} MHz"
        )
    return best


def _within_limits(crystal: float) -> Iterator[Dividers]:
    for reference in _whole_numbers(1, crystal / _MIN_PHASE_DETECTOR):
        phase_detector = crystal / reference
        for multiple in _whole_numbers(_MIN_VCO / phase_detector, _MAX_VCO / phase_detector):
            vco = phase_detector * multiple
            for divider in _whole_numbers(vco / MAX_DAC_CLOCK, vco / _MIN_CLOCK):
                if multiple % divider == 0:
                    yield Dividers(reference, multiple // divider, divider)
                else:
                    yield Dividers(reference, 1, multiple, divider)


def _whole_numbers(lowest: float, highest: float) -> range:
    return range(math.ceil(lowest), math.floor(highest) + 1)
