"""The sections `phase_shifter`, `tracking` and `drift`."""

from typing import Annotated, Self

from pydantic import model_validator

from ppmrx.config.modulator import DacBits, DacConfig, Volts
from ppmrx.config.section import BadKeyError, Section
from ppmrx.config.values import PERCENT, RADIANS, VOLTS, number

DEFAULT_SHARE = 0.1


class PhaseShifterConfig(DacConfig):
    """The output that adds `pi * v / v_pi` to the local oscillator's phase.

    Attributes:
        v_pi: Volts for half a turn; negative if more volts give less phase.
    """

    v_pi: Volts
    v_min: Volts
    v_max: Volts
    dac_bits: DacBits = 12
    v_park: Volts = 0.0

    @model_validator(mode="after")
    def _turns(self) -> Self:
        if abs(self.v_pi) < 1e-6:
            raise BadKeyError("v_pi", f"must be 1 uV or more, of either sign, got {self.v_pi:g}")
        return self


class TrackingConfig(Section):
    """Holding the phase and the bias during a run.

    Attributes:
        share: Of count windows spent on probes. By default 10 % with a phase shifter, else none.
    """

    share: Annotated[float, number(0, 0.9, PERCENT)] | None = None


def tracked_share(tracking: TrackingConfig | None, shifter: PhaseShifterConfig | None) -> float:
    """Return the share of count windows that a run spends on probes; 0 if it does not track."""
    if tracking is not None and tracking.share is not None:
        return tracking.share
    return DEFAULT_SHARE if shifter else 0.0


class DriftConfig(Section):
    """The truth about drift, for the simulator and the emulators. The tracker never reads it.

    Attributes:
        phase: Radians between signal and local oscillator at the start.
        phase_walk: Standard deviation of its change in one count window, in radians.
        phase_ramp: Its steady change in one count window, in radians.
        bias_walk: Standard deviation of the null's change in one count window, in volts.
    """

    phase: Annotated[float, number(-1000, 1000, RADIANS)] = 0.0
    phase_walk: Annotated[float, number(0, 3.2, RADIANS)] = 0.0
    phase_ramp: Annotated[float, number(-3.2, 3.2, RADIANS)] = 0.0
    bias_walk: Annotated[float, number(0, 1, VOLTS)] = 0.0
