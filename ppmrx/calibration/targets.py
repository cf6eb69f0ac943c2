"""The lights at which a scan aims. A target that is listed several times gets that many dwells."""

import math
from typing import NamedTuple

import numpy as np

from ppmrx.calibration.drift_filter import Parameters
from ppmrx.calibration.guess import COARSE_LEVELS
from ppmrx.calibration.model import CountModel

SIDE_PHASE = 0.7
"""Radians from the dark fringe at which the phase is read: the tracker's widest reach."""

_NEAR_A_NULL = (0, 0, 0, -0.1, 0.1, -0.3, 0.3)
"""In square-root counts per window: the floor, and the walls that place it."""
_ON_THE_FLOOR = (0, 0, 0, 0, -0.3, 0.3)
"""What is added for a receiver that hangs on the dark counts. The walls keep the floor in aim."""
_USUAL_FLOOR_SHARE = 0.25
"""About what the targets near an empty slot's null get in any case."""
_WEAKEST_READING = 0.7
"""In the same unit. A weak pulse shows its phase only against a stronger local oscillator."""

# How often each is listed. Near half the windows go to the nulls, where a receiver works, and
# under a tenth to the pulse alone, which gives the photon number.
_NULL_REPEATS, _PULSE_REPEATS = 8, 14
# With a phase shifter, a fifth of the windows must go to following the phase.
_STEERED_NULL_REPEATS, _STEERED_PULSE_REPEATS, _SIDE_REPEATS = 4, 8, 18


class Target(NamedTuple):
    """Light to aim at.

    Attributes:
        pulse: Whether the signal is on.
        volts: On the modulator, if the bias has not drifted.
        aim: The phase, in radians; NaN leaves the phase shifter alone.
    """

    pulse: bool
    volts: float
    aim: float = math.nan


def along_the_curve(model: CountModel, pulses: tuple[bool, ...]) -> list[Target]:
    """Return even levels between the modulator's limits, with the signal in these states."""
    levels = model.curve.dac_volts()
    codes = np.linspace(0, len(levels) - 1, COARSE_LEVELS).round().astype(int)
    return [Target(pulse, float(levels[code])) for code in codes for pulse in pulses]


def aimed(model: CountModel, values: Parameters, steered: bool, floor_share: float) -> list[Target]:
    """Return the targets for a bench that is roughly known, with this share on the dark floor."""
    usual = _usual(model, values, steered)
    null, aim = _nulling(values) * values.leak, 0.0 if steered else math.nan
    floor = [Target(False, model.level(values, null + offset), aim) for offset in _ON_THE_FLOOR]
    missing = len(usual) * max(floor_share - _USUAL_FLOOR_SHARE, 0) / (1 - floor_share)
    return usual + floor * round(missing / len(floor))


def _nulling(values: Parameters) -> float:
    """Return the displacement at which the pulse is darkest."""
    return values.visibility * math.exp(-values.jitter / 2) * values.alpha


def _usual(model: CountModel, values: Parameters, steered: bool) -> list[Target]:
    nulling = _nulling(values)
    nulls = [
        Target(pulse, model.level(values, null + offset))
        for pulse, null in ((False, nulling * values.leak), (True, nulling))
        for offset in _NEAR_A_NULL
    ]
    pulse_alone = [Target(True, model.level(values, 0))]
    if not steered:
        curve = along_the_curve(model, (False, True))
        return curve + nulls * _NULL_REPEATS + pulse_alone * _PULSE_REPEATS
    # A leak beats with the local oscillator, so two opposite phases tell it from a shifted null.
    opposed = [
        target._replace(aim=math.pi if index % 2 else 0.0)
        for index, target in enumerate(along_the_curve(model, (False,)))
    ]
    in_phase = along_the_curve(model, (True,))[::2]
    in_phase += nulls * _STEERED_NULL_REPEATS + pulse_alone * _STEERED_PULSE_REPEATS
    sides = [Target(True, reading_level(model, values), side * SIDE_PHASE) for side in (-1, 1)]
    return opposed + [target._replace(aim=0.0) for target in in_phase] + sides * _SIDE_REPEATS


def reading_level(model: CountModel, values: Parameters) -> float:
    """Return the modulator's volts at which the phase is read."""
    return model.level(values, max(values.alpha, _WEAKEST_READING))
