"""The `calibration` section: the record that `ppmrx calibrate` leaves."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from ppmrx.config.instruments import Text
from ppmrx.config.section import Section
from ppmrx.config.values import choice, flag, number, whole
from ppmrx.support.typedefs import Floats

_Deviation = Annotated[float, number(0, 1e300)] | None
_Step = Annotated[float, number(-1e300, 1e300)] | None

CORRELATED = (
    "photons",
    "leak",
    "visibility",
    "dark_counts",
    "v_pi",
    "v_null",
    "full_scale",
    "dead_time",
    "afterpulsing",
)
"""The values whose errors move a prediction, and so whose correlations are kept."""

_Name = Annotated[str, choice(*CORRELATED)]
_Correlations = dict[_Name, dict[_Name, Annotated[float, number(-1, 1)]]]


class Uncertainties(Section):
    """One standard deviation of each fitted value, in its unit; None if the counts give none.

    `leak` is the amplitude of an empty slot over that of the pulse. Unlike `extinction_db`, it has
    a deviation also where it is near zero.
    """

    photons: _Deviation = None
    extinction_db: _Deviation = None
    visibility: _Deviation = None
    dark_counts: _Deviation = None
    v_pi: _Deviation = None
    v_null: _Deviation = None
    full_scale: _Deviation = None
    dead_time: _Deviation = None
    afterpulsing: _Deviation = None
    shifter_v_pi: _Deviation = None
    phase_walk: _Deviation = None
    phase_ramp: _Deviation = None
    bias_walk: _Deviation = None
    bias_ramp: _Deviation = None
    code_delay: _Deviation = None
    transmit_delay: _Deviation = None
    settling: _Deviation = None
    leak: _Deviation = None


class Wander(Section):
    """The drift that was measured, for one count window; None if none was seen or looked for.

    Attributes:
        phase_walk: Standard deviation of the phase's change, in radians.
        phase_ramp: Its steady change.
        bias_walk: Standard deviation of the null's change, in volts.
        bias_ramp: Its steady change.
    """

    phase_walk: _Deviation = None
    phase_ramp: _Step = None
    bias_walk: _Deviation = None
    bias_ramp: _Step = None


class CalibrationConfig(Section):
    """How the values in the other sections were measured.

    Attributes:
        measured: When, in ISO 8601.
        windows: Count windows that were spent.
        good: Whether the model fitted the counts.
        simulated: Whether they came from the simulator.
        emulated: Whether they came from an emulator of the instruments or of the FPGA.
        p_value: Chance of a fit at least this bad if the model is right; None if only the
            photons were counted, as `measure` does on a config that was never calibrated.
        wander: How fast the phase and the bias drifted.
        uncertainty: Of each value.
        correlations: Between the errors of two values. Those left out are 0.
    """

    measured: Text
    windows: Annotated[int, whole(1, 10**15)]
    good: Annotated[bool, flag()]
    simulated: Annotated[bool, flag()] = False
    emulated: Annotated[bool, flag()] = False
    p_value: Annotated[float, number(0, 1)] | None
    wander: Wander = Wander()
    uncertainty: Uncertainties = Uncertainties()
    correlations: _Correlations | None = None

    def correlation_matrix(self, names: Sequence[str]) -> Floats:
        """Return the correlations among these values. Being rounded, they need not be definite."""
        matrix = np.eye(len(names))
        for first, row in (self.correlations or {}).items():
            for second, correlation in row.items():
                if first in names and second in names:
                    one, other = names.index(first), names.index(second)
                    matrix[one, other] = matrix[other, one] = correlation
        return matrix
