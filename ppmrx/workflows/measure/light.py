"""Bringing the light to a photon number: by an attenuator, or by the user's hand on a wheel."""

import math
import time
from collections.abc import Callable
from datetime import UTC, datetime
from typing import TypeAlias

from ppmrx.calibration.light_level import TOLERANCE, LightSetter, count_to
from ppmrx.calibration.photon_meter import PhotonMeter, Reading
from ppmrx.calibration.solver import Estimate
from ppmrx.config import Config
from ppmrx.controller.link import Link
from ppmrx.errors import InputError
from ppmrx.workflows.measure.plan import Light

Wheel: TypeAlias = Callable[[float, float, float], object]
"""Takes the photons that are wanted, those that are counted now, and their deviation."""

NO_WAY = (
    "the config has no attenuator section, so someone must turn a wheel to each photon number, "
    "but there is no terminal to show it in (in Python, `wheel`). Run this in a terminal, or "
    "add an attenuator"
)

STEADY_SECONDS = 2.0
"""For which the light must stay right, since a wheel may only be passing through."""
_FIRST_LOOK = 0.1
"""The relative deviation of the first reading that is shown. It takes some 150 counts."""
_ACCEPT_Z, _REJECT_Z = 3.0, 2.0
_AIM = 0.6 * TOLERANCE
"""A light that surely misses by more would take too long to prove right."""
_LAST_LOOK = 0.015
"""The relative deviation of the count after a point, which is about that of the count before it."""


class LightControl:
    """Sets each point's light on an open link, in the way that the config allows.

    Args:
        link: A simulated one with no attenuator has its light from its config.
        config: Of the link.
        wheel: Shows the user the live count; None if there is no user.
    """

    def __init__(self, link: Link, config: Config, wheel: Wheel | None) -> None:
        self._description, self._wheel = link.description, wheel
        self._means: LightSetter | PhotonMeter | None = None
        if config.attenuator:
            self._means = LightSetter(link, config)
        elif not link.description.simulated:
            self._means = PhotonMeter(link, config)

    def check_reach(self, photon_numbers: list[float]) -> None:
        """Refuse any that the attenuator cannot give."""
        if isinstance(self._means, LightSetter):
            self._means.check_reach(photon_numbers)

    def set(self, photons: float, symbols_to_match: int = 0) -> Light:
        """Return the light once it is right.

        An attenuator takes more care if runs of so many symbols were compiled for it already.
        """
        means = self._means
        if means is None:
            return Light(photons)
        before = means.windows
        if isinstance(means, PhotonMeter):
            found = _by_hand(means, photons, self._wheel)
        elif symbols_to_match:
            found = means.set_for_run(symbols_to_match, photons)
        else:
            found = means.set(photons)
        origin = {
            "measured": datetime.now(UTC).isoformat(timespec="seconds"),
            "windows": means.windows - before,
            "simulated": self._description.simulated,
            "emulated": self._description.emulated,
        }
        return Light(float(f"{found.value:.5g}"), float(f"{found.deviation:.3g}"), origin)

    def mean_since(self, start: Light) -> Estimate | None:
        """Count the light again, and return its mean since `start`; None if that was not counted.

        The mean of both counts is exact for a steady drift. What they differ by beyond chance is
        taken as the range of a change at an unknown time, which adds a twelfth of its square.
        """
        if self._means is None or start.deviation is None:
            return None
        meter = self._means.meter if isinstance(self._means, LightSetter) else self._means
        meter.find_null()
        reading = count_to(meter, _LAST_LOOK, start.photons)
        end = meter.with_calibration_errors(reading)
        shared = end.deviation**2 - reading.photons.deviation**2  # Both rest on one calibration.
        chance = max(start.deviation**2 - shared, 0.0) + reading.photons.deviation**2
        change = max((end.value - start.photons) ** 2 - chance, 0.0)
        deviation = math.sqrt(shared + chance / 4 + change / 12)
        return Estimate(max((start.photons + end.value) / 2, 0.0), deviation)


def _by_hand(meter: PhotonMeter, photons: float, wheel: Wheel | None) -> Estimate:
    """Count afresh for as long as the light is wrong, and then until it has stayed right.

    A count during which the wheel moved can be right on average, so a later one is returned.
    """
    if photons <= 0:
        raise InputError(f"only photon numbers above 0 can be set by counting, got {photons:g}")
    meter.find_null()
    right_since = None
    while True:
        right, reading = _count(meter, photons, wheel)
        if wheel is None and not right:
            raise InputError(
                f"the light is {reading.photons.value:.3g} photons, and not {photons:g}: {NO_WAY}"
            )
        if not right:
            right_since = None
        elif wheel is None or (right_since and time.monotonic() - right_since >= STEADY_SECONDS):
            return meter.with_calibration_errors(reading)
        elif right_since is None:
            right_since = time.monotonic()


def _count(meter: PhotonMeter, photons: float, wheel: Wheel | None) -> tuple[bool, Reading]:
    """Count until the light is known to be within the tolerance, or to be off."""
    aim = _AIM if wheel else TOLERANCE
    for reading in meter.readings(meter.windows_for(photons, _FIRST_LOOK)):
        if wheel:
            wheel(photons, *reading.photons)
        miss, deviation = reading.excess(photons).scaled(1 / photons)
        if abs(miss) + _ACCEPT_Z * deviation <= TOLERANCE:
            return True, reading
        # With no hand to mend it, a wrong verdict ends the job, so it needs more proof.
        z = _REJECT_Z if wheel else 2 * _REJECT_Z
        if abs(miss) - z * deviation > aim or _ACCEPT_Z * deviation < (TOLERANCE - _AIM) / 2:
            return False, reading
    raise InputError(
        f"{photons:g} photons cannot be counted to {100 * TOLERANCE:g} %: the light is too dim "
        "beside the dark counts, or it saturates the detector"
    )
