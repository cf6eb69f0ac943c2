"""Where the tracker probes, and for how long, from what the config expects of the light."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ppmrx.config import Config
from ppmrx.config.modulator import ModulatorConfig
from ppmrx.config.phase import tracked_share
from ppmrx.controller.levels import BiasedLevels
from ppmrx.errors import InputError
from ppmrx.support.typedefs import Floats

_PHASE_REACH, _BIAS_REACH = 0.7, 0.2 * math.pi
_UNIT_COUNTS = 10
_LEAST_UNIT, _MOST_UNIT = 8, 1000
_COARSEST_PHASE_STEP = 0.5


class Layout(NamedTuple):
    """The tracker's plan. Angles are in radians, and pi of them are one `v_pi`.

    Attributes:
        share: Of count windows spent on probes.
        unit: Count windows in a probe that just shows a fringe.
        levels: The table's codes on the modulator.
        bias_step: The angle between two of its codes.
        bias_reach: How far bias probes go to either side; 0 if the limits leave no room for them.
        darkest: The code, with a fraction, at which an empty slot is darkest if nothing drifted.
        nulling: The code at which the pulse is darkest.
        phase_volts: Of each code of the phase shifter; empty if there is none.
        phase_step: The angle between two of them.
        phase_reach: How far phase probes go to either side.
    """

    share: float
    unit: int
    levels: BiasedLevels
    bias_step: float
    bias_reach: float
    darkest: float
    nulling: int
    phase_volts: Sequence[float]
    phase_step: float
    phase_reach: float


NO_ROOM = (
    "the bias cannot be held, because modulator.v_min and v_max leave no room to probe on both "
    "sides of the null"
)


def check_trackable(config: Config) -> ModulatorConfig:
    """Return the modulator of a config that tracks. Raise InputError if it cannot."""
    shifter = config.phase_shifter
    if config.modulator is None:
        raise InputError(
            "tracking probes in volts, so it needs a modulator section; or set tracking.share to 0"
        )
    if shifter and shifter.v_max - shifter.v_min < 2 * abs(shifter.v_pi):
        raise InputError(
            "to reach every phase, phase_shifter.v_min to v_max must span twice its v_pi, "
            f"{2 * abs(shifter.v_pi):g} V, got {shifter.v_max - shifter.v_min:g} V"
        )
    if shifter and (step := _step(shifter.dac_volts(), shifter.v_pi)) > _COARSEST_PHASE_STEP:
        raise InputError(
            f"phase_shifter.dac_bits = {shifter.dac_bits} gives steps of {step:.2g} rad, "
            f"and a lock needs {_COARSEST_PHASE_STEP} rad or less"
        )
    return config.modulator


def lay_out(config: Config, codes: Sequence[int]) -> Layout:
    """Plan the probes for a table with these DAC codes. Raise InputError if there can be none."""
    modulator, shifter, signal = check_trackable(config), config.phase_shifter, config.signal
    volts, pulse = modulator.dac_volts(), math.sqrt(signal.photons)
    gain = config.detector.efficiency * config.receiver.window_fraction
    counts = max(gain * signal.photons, 1e-9)
    amplitudes, visibility = modulator.amplitude(volts), config.receiver.visibility
    # The carver's leak beats with the local oscillator, so empty slots are darkest beside the null.
    leak = 0.0 if signal.extinction_db is None else pulse / 10 ** (signal.extinction_db / 20)
    darkest = _crossing(amplitudes - visibility * leak, len(volts) / 2)
    # Probes stay about as bright as the table's own windows, however strong the local oscillator.
    bias_reach = min(_BIAS_REACH, 1.2 * max(pulse, 1) / abs(modulator.full_scale))
    bias_step = _step(volts, modulator.v_pi)
    if min(darkest, len(volts) - 1 - darkest) < 0.6 * bias_reach / bias_step + 1:
        if shifter is None:
            raise InputError(f"{NO_ROOM}; widen them, or set tracking.share to 0")
        bias_reach = 0.0
    weakest = min(counts, gain * modulator.full_scale**2 / 2)
    noise = gain * signal.background + config.receiver.window_fraction * config.detector.dark_counts
    return Layout(
        share=tracked_share(config.tracking, shifter),
        unit=min(
            max(round(_UNIT_COUNTS / weakest * (1 + 2 * noise / weakest)), _LEAST_UNIT), _MOST_UNIT
        ),
        levels=BiasedLevels(codes, modulator),
        bias_step=bias_step,
        bias_reach=bias_reach,
        darkest=darkest,
        nulling=round(_crossing(amplitudes - visibility * pulse, darkest)),
        phase_volts=shifter.dac_volts().tolist() if shifter else (),
        phase_step=_step(shifter.dac_volts(), shifter.v_pi) if shifter else 0.0,
        phase_reach=min(_PHASE_REACH, max(counts**-0.5, _PHASE_REACH / 2)),
    )


def _step(volts: Floats, v_pi: float) -> float:
    return float(math.pi * (volts[1] - volts[0]) / abs(v_pi))


def _crossing(values: Floats, near: float) -> float:
    """Return the index, with a fraction, of the zero nearest to `near`, or of the least value."""
    before = np.flatnonzero(np.signbit(values[1:]) != np.signbit(values[:-1]))
    if not len(before):
        return float(np.argmin(np.abs(values)))
    zeros = before + values[before] / (values[before] - values[before + 1])
    return float(zeros[np.argmin(np.abs(zeros - near))])
