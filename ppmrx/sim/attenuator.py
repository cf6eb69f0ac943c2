"""The truth of a simulated or emulated attenuator. No controller reads it.

It is like a MEMS mirror that turns the signal off its fibre. Let the drive be the volts' distance
from the bright end, as a share of their range. The mirror's position x follows the drive with
backlash: it stays where it is until the drive is more than `_BACKLASH` away. Then

    photons = brightest * 10^(-_DEPTH_DB * x² / 10),      phase = _RADIANS * x.

The dark end is the one nearer to `v_park`.
"""

from typing import NamedTuple

from ppmrx.config import Config

_HEADROOM, _LEAST_BRIGHTEST = 10, 15.0
"""The brightest pulse is ten times the config's `signal.photons`, and at least 15 photons."""
_DEPTH_DB = 45
_BACKLASH = 0.01
"""At a tenth of the brightest light, the way up and the way down then differ by a fifth."""
_RADIANS = 4.0


class Passed(NamedTuple):
    """The photons in the pulse behind the attenuator, and the radians that it adds to the phase."""

    photons: float
    phase: float


class TrueAttenuator:
    """Starts parked. If the config has no attenuator, it passes `signal.photons` unchanged.

    A bench with no phase shifter is taken to have a lock of its own, which removes the phase.

    Attributes:
        passed: The light as it is now.
    """

    def __init__(self, config: Config) -> None:
        self._dac, self._position = config.attenuator, 1.0
        self._brightest = max(_HEADROOM * config.signal.photons, _LEAST_BRIGHTEST)
        self._radians = _RADIANS if config.phase_shifter else 0.0
        self.passed = Passed(config.signal.photons, 0.0)
        if self._dac:
            self.drive(self._dac.v_park)

    def drive(self, volts: float) -> None:
        """Follow the volts on its cable."""
        dac = self._dac
        assert dac is not None
        drive = (volts - dac.v_min) / (dac.v_max - dac.v_min)
        if dac.v_park - dac.v_min < dac.v_max - dac.v_park:
            drive = 1 - drive
        followed = min(max(self._position, drive - _BACKLASH), drive + _BACKLASH)
        self._position = x = min(max(followed, 0.0), 1.0)
        self.passed = Passed(self._brightest * 10 ** (-_DEPTH_DB * x**2 / 10), self._radians * x)
