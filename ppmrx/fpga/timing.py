"""Choosing the core's clock cycles, so that it counts the light that the optics describe."""

import math

from ppmrx.config import Config
from ppmrx.config.fpga import MAX_CYCLES, MIN_BLANKING, FpgaConfig
from ppmrx.errors import InputError

_USUAL_WINDOW = 16
_USUAL_BLANKING = 4
_TOLERANCE = 0.01


def window_and_blanking(config: Config, fpga: FpgaConfig) -> tuple[int, int]:
    """Return the cycles in a count window and before it: those given, or else ones that fit.

    Raises:
        InputError: If they contradict the slot length, the blanking or the resolution.
    """
    receiver, slot_length = config.receiver, config.signal.slot_length
    lost_per_counted = receiver.blanking / receiver.window_fraction
    timed = None if slot_length is None else slot_length * receiver.window_fraction * fpga.clock
    # A pulse takes a high and a low cycle.
    shortest = 2 * config.detector.resolution - 1

    if fpga.window is not None:
        window = fpga.window
    elif timed is not None:
        window = round(timed)
    elif lost_per_counted:
        window = round((fpga.blanking or _USUAL_BLANKING) / lost_per_counted)
    else:
        window = max(_USUAL_WINDOW, 4 * shortest)
    fitting = window * lost_per_counted
    blanking = fpga.blanking or max(round(fitting) if fitting else _USUAL_BLANKING, MIN_BLANKING)

    if not shortest <= window <= MAX_CYCLES or blanking > MAX_CYCLES:
        raise InputError(
            f"fpga.window comes to {window} cycles and fpga.blanking to {blanking}, but a window "
            f"needs at least {shortest} to count to detector.resolution = "
            f"{config.detector.resolution}, and neither may pass {MAX_CYCLES}"
        )
    if timed is not None and not math.isclose(window, timed, rel_tol=_TOLERANCE):
        raise InputError(
            f"fpga.window is {window} cycles, but signal.slot_length makes a count window "
            f"{timed:.4g} cycles of fpga.clock; they must agree within 1 %"
        )
    period = window + blanking
    if fitting and not math.isclose(period, window + fitting, rel_tol=_TOLERANCE):
        raise InputError(
            f"receiver.blanking is {receiver.blanking:g}, but fpga.window = {window} and "
            f"fpga.blanking = {blanking} cycles lose {blanking / period / receiver.slices:.4g} of "
            "a slot at each settling; change the cycles, or compile the policy for that blanking"
        )
    # An outside transmitter keeps its own slots, so even a small difference adds up along a symbol.
    slot = period * receiver.slices
    outside = slot_length * fpga.clock if slot_length and fpga.sync == "external" else slot
    if abs(slot - outside) * config.signal.order > 1:
        raise InputError(
            f"with an external sync a slot must last signal.slot_length, {outside:.6g} cycles, but "
            f"its windows and their blanking take {slot}; set receiver.blanking, fpga.window and "
            "fpga.blanking to fill the slot"
        )
    return window, blanking
