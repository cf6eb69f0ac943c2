"""The simulator's own reading of a config's times and volts.

The compiler derives the same things by other routes, so a slip in either shows in a validation.
"""

import cmath
import math
from typing import NamedTuple

from ppmrx.config import Config
from ppmrx.config.modulator import DacConfig, ModulatorConfig


class Timeline(NamedTuple):
    """Durations, in slots.

    Attributes:
        blanking: From a change of the modulator until the gate opens.
        gate: For which the counts are counted.
        guard: Between symbols.
        dead_time: After a click.
        afterpulses: The probability and the mean delay of each kind of afterpulse.
    """

    blanking: float
    gate: float
    guard: float
    dead_time: float
    afterpulses: tuple[tuple[float, float], ...]


def timeline(config: Config) -> Timeline:
    """Lay a slot out in time."""
    receiver, detector = config.receiver, config.detector
    gate = 1 / receiver.slices - receiver.blanking
    slot = config.signal.slot_length or math.inf
    counter = config.bench.counter if config.bench else None
    if config.signal.slot_length is None and counter and counter.gate:
        slot = counter.gate / gate
    elif detector.has_memory:
        config.optics()  # Refuses times that have nothing to be compared with.
    return Timeline(
        blanking=receiver.blanking,
        gate=gate,
        guard=config.signal.guard / slot,
        dead_time=(detector.dead_time or 0.0) / slot,
        afterpulses=tuple((chance, delay / slot) for chance, delay in detector.afterpulses),
    )


def code_volts(dac: DacConfig, code: int) -> float:
    """Return what a DAC puts out for a code."""
    top = (1 << dac.dac_bits) - 1
    return (dac.v_min * (top - code) + dac.v_max * code) / top


def displacement(modulator: ModulatorConfig, volts: float) -> float:
    """Return the amplitude that leaves the modulator, in square-root photons per slot."""
    if modulator.transfer == "linear":
        return (volts - modulator.v_null) * (modulator.full_scale / modulator.v_pi)
    # Two arms in push-pull, which meet in antiphase at the null and in phase at V-pi.
    between_arms = math.pi * (volts - modulator.v_null) / modulator.v_pi
    upper, lower = cmath.exp(0.5j * between_arms), cmath.exp(-0.5j * between_arms)
    return modulator.full_scale * ((upper - lower) / 2j).real
