"""The `calibration` section: the record that `ppmrx calibrate` leaves."""

from typing import Annotated

from ppmrx.config.instruments import Text
from ppmrx.config.section import Section
from ppmrx.config.values import flag, number, whole

_Deviation = Annotated[float, number(0, 1e300)] | None


class Uncertainties(Section):
    """One standard deviation of each fitted value, in its unit; None if the counts give none."""

    photons: _Deviation = None
    extinction_db: _Deviation = None
    visibility: _Deviation = None
    dark_counts: _Deviation = None
    v_pi: _Deviation = None
    v_null: _Deviation = None
    full_scale: _Deviation = None


class CalibrationConfig(Section):
    """How the values in the other sections were measured.

    Attributes:
        measured: When, in ISO 8601.
        windows: Count windows in the fit.
        good: Whether the model fitted the counts.
        simulated: Whether they came from the simulator.
        p_value: Chance of a fit at least this bad if the model is right.
        uncertainty: Of each value.
    """

    measured: Text
    windows: Annotated[int, whole(1, 10**15)]
    good: Annotated[bool, flag()]
    simulated: Annotated[bool, flag()] = False
    p_value: Annotated[float, number(0, 1)]
    uncertainty: Uncertainties = Uncertainties()
