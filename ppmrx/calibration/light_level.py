"""Counting the photon number, and setting it through an attenuator whose curve is unknown.

The curve is only taken to be monotonic. A *position* is a DAC code, counted from the dark end.
Every position is approached from that end, so hysteresis leaves one curve, and the way back is
never bright. The search walks up in small steps until it has passed the wanted light, and then
narrows that bracket. Each trial counts only until it is shown to be too dim, too bright, or right.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import zip_longest

import numpy as np

from ppmrx.calibration.photon_meter import PhotonMeter, Reading
from ppmrx.calibration.solver import Estimate
from ppmrx.config import Config
from ppmrx.controller.link import Link
from ppmrx.errors import InputError

TOLERANCE = 0.05
"""Of a photon number that is set."""

_WALK_STEPS = 32
"""Over the whole range. A step of an attenuator of 40 dB then adds a third to the light."""
_ACCEPT_Z, _REJECT_Z, _CHANGE_Z = 3.0, 2.5, 4.0
"""Deviations within the tolerance, away from the wanted light, and away from the parked one."""
_FIRST_LOOK, _STEP_LOOK = 0.3, 0.2
"""The relative deviation of a trial's first round, and of a step that looks for any change."""
_LONGEST_STEP = 32
"""Times the usual windows of such a step. A bright light's own noise can prolong it."""
_FINEST = 0.004
"""The relative deviation at which a light on the edge of the tolerance is given up."""
_STREAK = 3
"""After so many trials on one side, the interpolation is poor, and the bracket is halved."""
_SHARE_OF_RUN = 0.2
"""Of a long run's count windows: about so many more go to the last count of its light."""
_MOST_TRIALS = 200


class OutOfReachError(InputError):
    """No level of the attenuator gives this light. The nearest one is left on it."""


def count_to(meter: PhotonMeter, relative: float, dimmest: float) -> Reading:
    """Count to this relative deviation, but no longer than the `dimmest` photons would take."""
    most = meter.windows_for(dimmest, relative)
    for reading in meter.readings(meter.windows_for(1.0, max(relative, _STEP_LOOK))):
        photons = reading.photons
        if photons.deviation <= relative * photons.value or reading.windows.sum() >= most:
            break
    return reading


class LightSetter:
    """Sets photon numbers on an open link, and remembers what it has seen of the curve.

    The attenuator shifts the phase, so a lock must be found again after any of its methods.

    Attributes:
        volts: On the attenuator.
        meter: Counts the light.
    """

    def __init__(self, link: Link, config: Config) -> None:
        if config.attenuator is None or not link.description.attenuates:
            raise InputError("setting the photon number needs an attenuator section")
        self._link, self._config, self.meter = link, config, PhotonMeter(link, config)
        self.volts = config.attenuator.v_park
        self._levels = config.attenuator.dac_volts()
        self._top = len(self._levels) - 1
        self._stride = math.ceil(self._top / _WALK_STEPS)
        self._seen: dict[int, Estimate] = {}
        self._oriented = False
        self._position: int | None = None

    @property
    def windows(self) -> int:
        """Count windows that it has spent."""
        return self.meter.windows

    def check_reach(self, photon_numbers: Iterable[float]) -> None:
        """Raise InputError, which names the range, unless it holds all of these.

        The light is raised no further than just past the largest.
        """
        numbers = sorted(photon_numbers)
        if not numbers:
            return
        for photons in numbers:
            self._check_countable(photons, TOLERANCE)
        self._prepare(numbers[-1])
        self._search(numbers[-1], TOLERANCE, until_side=1)
        self._search(numbers[0], TOLERANCE, until_side=-1)

    def set(self, photons: float, tolerance: float = TOLERANCE) -> Estimate:
        """Set the light, and return the photons that were counted there.

        Args:
            photons: In the pulse.
            tolerance: Relative. One below 5 % is met as far as the DAC's steps allow.

        Raises:
            InputError: If no level gives this light, or the detector cannot count it.
        """
        self._check_countable(photons, max(tolerance, TOLERANCE))
        self._prepare(photons)
        reading = self._search(photons, tolerance)
        assert reading is not None
        return self.meter.with_calibration_errors(reading)

    def set_for_run(self, symbols: int, photons: float | None = None) -> Estimate:
        """Set these photons or the config's, more closely for a longer run, which would show it."""
        photons = self._config.signal.photons if photons is None else photons
        self._check_countable(photons, TOLERANCE)
        windows = _SHARE_OF_RUN * symbols * self._config.signal.order * self._config.receiver.slices
        affordable = min(windows, self.meter.most_windows / 2)
        relative = math.sqrt(self.meter.windows_for(photons, 1.0) / affordable)
        tolerance = (_ACCEPT_Z + 1) * max(relative, _FINEST / 2)
        return self.set(photons, min(tolerance, TOLERANCE))

    def _check_countable(self, photons: float, tolerance: float) -> None:
        if not 0 < photons < math.inf:
            raise InputError(f"an attenuator sets only photon numbers above 0, got {photons:g}")
        windows = self.meter.windows_for(photons, tolerance / (_ACCEPT_Z + _REJECT_Z))
        if windows > self.meter.most_windows:
            raise InputError(
                f"counting {photons:g} photons to {100 * tolerance:g} % would take "
                f"{windows:.2g} count windows, and the limit is {self.meter.most_windows:.2g}: "
                "the light is too dim beside the dark counts, or it saturates the detector"
            )

    def _prepare(self, photons: float) -> None:
        self.meter.find_null()
        if not self._oriented:
            if not self._rises_with_volts(photons):
                self._levels = self._levels[::-1]
                self._seen = {self._top - code: light for code, light in self._seen.items()}
            self._oriented = True

    def _rises_with_volts(self, photons: float) -> bool:
        """Step away from `v_park`, to both sides in turn, until the light has changed."""
        meter, top, stride = self.meter, self._top, self._stride
        park = int(np.argmin(np.abs(self._levels - self.volts)))
        self._apply(park)
        parked = self._seen[park] = count_to(meter, _STEP_LOOK / 3, photons).photons
        scale = max(photons, parked.value)
        windows = min(meter.windows_for(each, _STEP_LOOK) for each in (photons, scale))
        up, down = [*range(park + stride, top, stride), top], [*range(park, 0, -stride)[1:], 0]
        for code in (c for pair in zip_longest(up, down) for c in pair if c not in (None, park)):
            self._apply(code)
            for reading in meter.readings(windows):
                change, spent = reading.excess(parked.value), reading.windows.sum()
                z = change.value / math.hypot(change.deviation, parked.deviation)
                # Of many steps one may stand out by chance, so a change must last.
                changed = abs(z) > _CHANGE_Z and spent >= 3 * windows
                unchanged = abs(z) <= _CHANGE_Z and change.deviation < _STEP_LOOK * scale
                if changed or unchanged or spent >= _LONGEST_STEP * windows:
                    break
            self._seen[code] = reading.photons
            if abs(z) > _CHANGE_Z:
                return bool((z > 0) == (code > park))
        return self._compare_ends(photons)

    def _compare_ends(self, photons: float) -> bool:
        """No step has stood out, so the range is narrow, or all of it is far too dim."""
        for code in (0, self._top):
            self._apply(code)
            self._seen[code] = count_to(self.meter, TOLERANCE / 2, photons).photons
        low, high = self._seen[0], self._seen[self._top]
        if abs(high.value - low.value) < _CHANGE_Z * math.hypot(low.deviation, high.deviation):
            raise InputError(
                f"cannot set {photons:g} photons: the attenuator does not change the light, which "
                f"is {_shown(low)} photons at {self._levels[0]:g} V and {_shown(high)} at "
                f"{self._levels[-1]:g} V; check its cable, its limits and the laser"
            )
        return high.value > low.value

    def _search(self, photons: float, tolerance: float, until_side: int = 0) -> Reading | None:
        """Return the reading of the right light; None once any position is on `until_side` of it.

        A side is 1 for too bright and -1 for too dim.
        """
        sides = {
            position: 1 if light.value > photons else -1
            for position, light in self._seen.items()
            if abs(light.value - photons) > _CHANGE_Z * light.deviation + TOLERANCE * photons
        }
        history: list[int] = []
        settled: list[int] = []
        for _ in range(_MOST_TRIALS):
            if until_side in sides.values():
                return None
            high = min((p for p, side in sides.items() if side > 0), default=self._top + 1)
            low = max((p for p, side in sides.items() if side < 0 and p < high), default=-1)
            # With no code left between them, either may still be near enough, or be out of date.
            last = high - low == 1
            if last:
                ends = sorted(sides.keys() & {low, high}, key=lambda p: self._miss(p, photons))
                position = next((end for end in ends if end not in settled), None)
                if position is None:
                    raise self._out_of_reach(photons, ends)
                settled.append(position)
            else:
                halve = abs(sum(history[-_STREAK:])) == _STREAK
                position = self._between(low, high, photons, halve)
            self._approach(position)
            side, reading = self._judge(photons, tolerance, last)
            self._seen[position] = reading.photons
            if side == 0:
                return reading
            history.append(side)
            # The newest count overrules any that a monotonic curve cannot square with it.
            sides = {p: s for p, s in sides.items() if s == side or (p - position) * side < 0}
            sides[position] = side
        raise InputError(
            f"{photons:g} photons were not found in {_MOST_TRIALS} trials: the light is unsteady, "
            "or the attenuator is slower than attenuator.settling"
        )

    def _between(self, low: int, high: int, photons: float, halve: bool) -> int:
        if low < 0:
            return 0
        if high > self._top:
            return min(low + self._stride, self._top)
        dim, bright, share = self._seen[low], self._seen[high], 0.5
        if not halve and 2 * dim.deviation < dim.value < photons < bright.value:
            share = math.log(photons / dim.value) / math.log(bright.value / dim.value)
        return min(max(low + round(share * (high - low)), low + 1), high - 1)

    def _judge(self, photons: float, tolerance: float, last: bool) -> tuple[int, Reading]:
        """Count until the light is right (0) or on a side. The `last` gets every chance."""
        allowed = max(tolerance, TOLERANCE) if last else tolerance
        for miss, deviation, reading in self._misses(photons):
            if abs(miss) + _ACCEPT_Z * deviation <= allowed:
                return 0, reading
            if last:
                wrong = abs(miss) - _ACCEPT_Z * deviation > allowed or deviation < _FINEST
            else:
                wrong = abs(miss) > _REJECT_Z * deviation
            if wrong:
                return (1 if miss > 0 else -1), reading
        if abs(miss) + _ACCEPT_Z * deviation <= TOLERANCE:
            return 0, reading
        raise InputError(
            f"cannot set {photons:g} photons: after {reading.windows.sum():,.0f} count windows "
            f"the light is only known to be {_shown(reading.photons)}"
        )

    def _misses(self, photons: float) -> Iterator[tuple[float, float, Reading]]:
        for reading in self.meter.readings(self.meter.windows_for(photons, _FIRST_LOOK)):
            miss, deviation = reading.excess(photons).scaled(1 / photons)
            yield miss, deviation, reading

    def _miss(self, position: int, photons: float) -> float:
        return abs(self._seen[position].value - photons)

    def _out_of_reach(self, photons: float, ends: list[int]) -> OutOfReachError:
        if len(ends) == 2:
            dim, bright = (_shown(self._seen[end]) for end in sorted(ends))
            problem = (
                f"one step of the attenuator's DAC goes from {dim} to {bright} photons; "
                "raise attenuator.dac_bits, or narrow its limits"
            )
        else:
            self._approach(0)
            darkest = count_to(self.meter, TOLERANCE, min(photons, 1.0)).photons
            highest = max(self._seen)
            more = "" if highest == self._top else "at least "
            problem = (
                f"the attenuator reaches from {_shown(darkest)} to "
                f"{more}{_shown(self._seen[highest])} photons"
            )
        self._approach(ends[0])
        return OutOfReachError(f"cannot set {photons:g} photons: {problem}")

    def _approach(self, position: int) -> None:
        if position > 0 and (self._position is None or position < self._position):
            self._apply(0)
        self._apply(position)
        self._position = position

    def _apply(self, index: int) -> None:
        self.volts = float(self._levels[index])
        self._link.attenuate(self.volts)


def _shown(light: Estimate) -> str:
    if light.value < 2 * light.deviation:
        return f"below {max(light.value, 0) + 2 * light.deviation:.2g}"
    return f"{light.value:.3g} ± {light.deviation:.2g}"
