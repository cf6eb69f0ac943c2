"""Where the tracker probes, and for how long, from what the config expects of the light."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ppmrx.config import Config
from ppmrx.config.modulator import ModulatorConfig
from ppmrx.config.phase import PhaseShifterConfig, tracked_share
from ppmrx.controller.levels import bias_range
from ppmrx.errors import InputError
from ppmrx.support.typedefs import Floats
from ppmrx.tracking.fringe import Axis

_PHASE_REACH = 0.7
"""Radians. Further out a pair gains little, since a count's information about the phase falls."""
_BIAS_REACH = 0.2 * math.pi
"""Radians, so a fifth of v_pi. Up to there the modulator's curve is nearly a parabola."""
_BRIGHTEST_BIAS_PROBE = 1.2
"""The bias's reach times `full_scale`, over the pulse's amplitude. So probes stay no brighter than
the table's own windows, however strong the local oscillator is. A pulse under one photon counts as
one, or the probes would see next to nothing."""
_LEAST_ROOM = 0.6
"""Of the bias's reach, on each side of the null: the narrowest pair, and a little to drift in."""
_UNIT_COUNTS = 10
"""In a unit, at the fringe's height. They stand about three deviations above darkness."""
_LEAST_UNIT, _MOST_UNIT = 8, 1000
"""Count windows. Fewer could not be divided among probes; more would make a search endless."""
_COARSEST_PHASE_STEP = 0.5
"""Radians. Rounding to such a DAC alone leaves 0.14 rad rms."""


class Layout(NamedTuple):
    """The tracker's plan.

    Attributes:
        share: Of count windows spent on probes.
        unit: Count windows in a probe that just shows a fringe.
        symbol_windows: Count windows in a symbol.
        volts: Of each code of the modulator.
        bias_range: What may be added to the table's codes, within the modulator's limits.
        bias: The modulator; None if its limits leave no room to probe the null.
        darkest: Its code, with a fraction, at which an empty slot is darkest if nothing drifted.
        null: That at which the local oscillator alone is darkest.
        nulling: Its code at which the pulse is darkest.
        phase_volts: Of each code of the phase shifter; empty if there is none.
        phase: The phase shifter, if there is one.
    """

    share: float
    unit: int
    symbol_windows: int
    volts: Sequence[float]
    bias_range: range
    bias: Axis | None
    darkest: float
    null: float
    nulling: int
    phase_volts: Sequence[float]
    phase: Axis | None

    @property
    def code_volts(self) -> float:
        """The volts between two of the modulator's codes."""
        return self.volts[1] - self.volts[0]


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
    amplitudes, visibility = modulator.amplitude(volts), config.receiver.visibility
    # The carver's leak beats with the local oscillator, so empty slots are darkest beside the null.
    leak = 0.0 if signal.extinction_db is None else pulse / 10 ** (signal.extinction_db / 20)
    darkest = _crossing(amplitudes - visibility * leak, len(volts) / 2)
    reach = min(_BIAS_REACH, _BRIGHTEST_BIAS_PROBE * max(pulse, 1) / abs(modulator.full_scale))
    bias = Axis(_step(volts, modulator.v_pi), len(volts) - 1, reach)
    has_room = min(darkest, bias.top - darkest) >= _LEAST_ROOM * reach / bias.step + 1
    if not has_room and shifter is None:
        raise InputError(f"{NO_ROOM}; widen them, or set tracking.share to 0")
    return Layout(
        share=tracked_share(config.tracking, shifter),
        unit=_unit(config, modulator),
        symbol_windows=signal.order * config.receiver.slices,
        volts=volts.tolist(),
        bias_range=bias_range(codes, modulator),
        bias=bias if has_room else None,
        darkest=darkest,
        null=_crossing(amplitudes, darkest),
        nulling=round(_crossing(amplitudes - visibility * pulse, darkest)),
        phase_volts=shifter.dac_volts().tolist() if shifter else (),
        phase=_phase_axis(config, shifter) if shifter else None,
    )


def _counts(config: Config, photons: float) -> float:
    """Return the counts in a window for so many photons in a slot; never quite zero."""
    return max(config.detector.efficiency * config.receiver.window_fraction * photons, 1e-9)


def _unit(config: Config, modulator: ModulatorConfig) -> int:
    """Return the windows n in which the weaker fringe stands out from its floor.

    With h counts of fringe and b of noise in a window, the squared z-score of a bright probe
    against a dark one is n h² / (h + 2 b). The phase's fringe is taken at half its ideal height,
    since the visibility and the modulator's reach may lower it.
    """
    detector = config.detector
    height = _counts(config, min(config.signal.photons, modulator.full_scale**2 / 2))
    noise_in_a_slot = detector.efficiency * config.signal.background + detector.dark_counts
    noise = config.receiver.window_fraction * noise_in_a_slot
    windows = round(_UNIT_COUNTS / height * (1 + 2 * noise / height))
    return min(max(windows, _LEAST_UNIT), _MOST_UNIT)


def _phase_axis(config: Config, shifter: PhaseShifterConfig) -> Axis:
    """A bright pulse is probed nearer, down to half the reach, for about a count a window."""
    one_count = _counts(config, config.signal.photons) ** -0.5
    reach = min(max(one_count, _PHASE_REACH / 2), _PHASE_REACH)
    volts = shifter.dac_volts()
    return Axis(_step(volts, shifter.v_pi), len(volts) - 1, reach, turn=2 * math.pi)


def _step(volts: Floats, v_pi: float) -> float:
    return float(math.pi * (volts[1] - volts[0]) / abs(v_pi))


def _crossing(values: Floats, near: float) -> float:
    """Return the index, with a fraction, of the zero nearest to `near`, or of the least value."""
    before = np.flatnonzero(np.signbit(values[1:]) != np.signbit(values[:-1]))
    if not len(before):
        return float(np.argmin(np.abs(values)))
    zeros = before + values[before] / (values[before] - values[before + 1])
    return float(zeros[np.argmin(np.abs(zeros - near))])
