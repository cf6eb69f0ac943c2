"""Dividers for the ECP5's PLL. Its limits are those that Project Trellis's ecppll works to."""

import math
from typing import NamedTuple

from ppmrx.errors import InputError
from ppmrx.fpga.boards.catalogue import MAX_DAC_CLOCK

_MIN_COMPARED = 3.125e6
_MIN_OUTPUT = 10e6
_MIDDLE_OF_OSCILLATOR = 600e6
_MAX_FEEDBACK = 80


class Dividers(NamedTuple):
    """The clock is the crystal's times `feedback / reference`; the oscillator `output` times it."""

    reference: int
    feedback: int
    output: int


def pll_dividers(crystal: float, clock: float) -> Dividers:
    """Return dividers that make exactly this clock; both are in hertz.

    Raises:
        InputError: If there are none, or the DAC cannot follow that clock.
    """
    choices = [
        (crystal * feedback / reference, reference, feedback)
        for reference in range(1, math.floor(crystal / _MIN_COMPARED) + 1)
        for feedback in range(1, _MAX_FEEDBACK + 1)
        if _MIN_OUTPUT <= crystal * feedback / reference <= MAX_DAC_CLOCK
    ]
    nearest, reference, feedback = min(choices, key=lambda choice: round(abs(choice[0] - clock)))
    if not math.isclose(nearest, clock, rel_tol=1e-6):
        raise InputError(
            f"fpga.clock is {clock / 1e6:g} MHz, but the nearest that this board makes from its "
            f"{crystal / 1e6:g} MHz, and that a DAC of {MAX_DAC_CLOCK / 1e6:g} MHz can follow, is "
            f"{nearest / 1e6:.8g} MHz"
        )
    return Dividers(reference, feedback, round(_MIDDLE_OF_OSCILLATOR / clock))
