"""Counting the photons in the pulse, against an empty slot, at the modulator's null.

The null drifts, so some local oscillator is left, and it beats with the signal. In square-root
counts per window, let s be the pulse, l s an empty slot, b the displacement that is left, and
c = V s cos(phase). With a further displacement k x, the rates of the pulse and the empty slot are

    P(x) = s²      + (b + k x)² - 2 c (b + k x)   + noise
    E(x) = (l s)²  + (b + k x)² - 2 l c (b + k x) + noise,

so that

    s² = (P(0) - E(0) + 2 (1 - l) b c) / (1 - l²).

A phase shifter removes the last term: half of the windows are counted half a turn away, so c
averages to 0. Without one, b and c come from the slopes, by a parabola through three levels:

    E'(0) = 2 k (b - l c),      P'(0) = 2 k (b - c),      E''(0) = 2 k².

Either way the middle level follows b = 0. Rates come from counts through the detector's memory.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from ppmrx.calibration.count_curve import CountCurve
from ppmrx.calibration.model import CountModel
from ppmrx.calibration.solver import Estimate
from ppmrx.config import Config
from ppmrx.config.modulator import DacConfig
from ppmrx.controller.link import Link, Probe
from ppmrx.errors import InputError
from ppmrx.support.typedefs import Floats

_EMPTY, _PULSE = 0, 1
_MIDDLE, _FIRST_SIDE, _SECOND_SIDE = range(3)


class _Step(NamedTuple):
    """One probe of a round. `turn` is 1 for the phase that is half a turn away."""

    light: int
    level: int
    turn: int
    share: float


_WITH_A_SHIFTER = (
    _Step(_EMPTY, _FIRST_SIDE, 0, 0.03),
    _Step(_EMPTY, _MIDDLE, 0, 0.07),
    _Step(_PULSE, _MIDDLE, 0, 0.4),
    _Step(_PULSE, _MIDDLE, 1, 0.4),
    _Step(_EMPTY, _MIDDLE, 1, 0.07),
    _Step(_EMPTY, _SECOND_SIDE, 1, 0.03),
)
_WITHOUT = (
    _Step(_PULSE, _FIRST_SIDE, 0, 0.04),
    _Step(_EMPTY, _FIRST_SIDE, 0, 0.2),
    _Step(_PULSE, _MIDDLE, 0, 0.42),
    _Step(_EMPTY, _MIDDLE, 0, 0.1),
    _Step(_EMPTY, _SECOND_SIDE, 0, 0.2),
    _Step(_PULSE, _SECOND_SIDE, 0, 0.04),
)
"""The slope E' adds as much noise as the pulse itself, and so gets as many windows."""

_WIDEST_SIDE = 0.2
"""Of `v_pi`. Further out, a Mach-Zehnder's sine departs from the parabola by over 5 %."""
_SIDE_COUNTS = 0.5
"""In a window. It is well above the noise, and too little to saturate a detector."""
_NULL_WINDOWS, _NULL_STEPS, _SURVEY_LEVELS = 64, 8, 33
"""A search for the null takes these windows at each level, and these steps before it surveys."""
_SHORTEST_ROUND, _LONGEST_ROUND = 64, 1000
"""In windows. Fewer leave too few for the slopes. A phase that can be locked outlasts a round."""
_ROUNDS_TO_DOUBLE = 16
"""A very long count has longer rounds all the same, since each probe has a cost of its own."""
_MOST_WINDOWS = 2 * 10**6
"""Hours on instruments. A link that knows its speed gets `_MOST_SECONDS`, if that is more."""
_MOST_SECONDS, _MOST_SIMULATED = 300, 10**8
_MOVE_Z = 2.5
"""The middle level moves once it is this many deviations from the null."""


@dataclass(frozen=True)
class Reading:
    """What has been counted of one light.

    Attributes:
        totals: The counts, for the empty slot and the pulse at each level: shape (2, 3).
        windows: The same shape. The pulse has none at the sides if a shifter removes the beat.
        parabola: Takes rates at the three levels to their slope and half their curvature.
        curvature: The k² that the search for the null found.
        curve: Of the detector.
        leak: The l of this module's equations.
        gain: Counts in a window for each photon in a slot.
    """

    totals: Floats
    windows: Floats
    parabola: Floats
    curvature: float
    curve: CountCurve
    leak: float
    gain: float

    @property
    def photons(self) -> Estimate:
        """The photons in the pulse, with the deviation that the counting gives."""
        rates = self._rates()
        return self._propagated(rates, rates)[0]

    @property
    def offset(self) -> Estimate:
        """The x at which the null lies."""
        rates = self._rates()
        return self._propagated(rates, rates)[1]

    def excess(self, photons: float) -> Estimate:
        """Return by how much the light passes these photons, with the deviation that they give.

        This is a score test, which holds for few counts, and for a saturated detector.
        """
        rates, expected, at = self._rates(), self._rates(), (_PULSE, _MIDDLE)
        expected[at] = rates[_EMPTY, _MIDDLE] + max(photons, 0) * self.gain * (1 - self.leak**2)
        rates[at] = self.curve.linearised(self.totals[at], self.windows[at], expected[at])
        found = self._propagated(rates, expected)[0]
        return Estimate(found.value - photons, found.deviation)

    def _rates(self) -> Floats:
        return self.curve.rates(self.totals, self.windows.clip(min=1))

    def _propagated(self, rates: Floats, expected: Floats) -> tuple[Estimate, Estimate]:
        """Move each rate by its deviation, both ways, to find what that does to the solution."""
        steps = np.diag(np.sqrt(self.curve.variances(expected, self.windows.clip(min=1))).ravel())
        moved = rates + np.vstack([np.zeros(6), steps, -steps]).reshape(-1, 2, 3)
        photons, offset = (
            Estimate(float(each[0]), float(np.linalg.norm(each[1:7] - each[7:]) / 2))
            for each in self._solved(moved[:, _EMPTY], moved[:, _PULSE])
        )
        if self.windows[_PULSE, _FIRST_SIDE]:
            # A c that came out small by chance would hide the noise of 2 b c. Its size is near s.
            signal = max(expected[_PULSE, _MIDDLE] - expected[_EMPTY, _MIDDLE], 0.0)
            k_squared = self._k_squared(self.parabola[1] @ rates[_EMPTY])
            beat = (
                2 * math.sqrt(signal * k_squared) * offset.deviation / (1 + self.leak) / self.gain
            )
            photons = Estimate(photons.value, max(photons.deviation, beat))
        return photons, offset

    def _k_squared(self, curvature: Floats) -> Floats:
        """Return the mean of these and the earlier curvature, by their windows. It is above 0."""
        weight = 1 / (1 + _NULL_WINDOWS / self.windows[_EMPTY, _FIRST_SIDE])
        mean = weight * curvature + (1 - weight) * self.curvature
        return np.asarray(mean).clip(self.curvature / 4)

    def _solved(self, empty: Floats, pulse: Floats) -> tuple[Floats, Floats]:
        (slope, curvature), leak = self.parabola @ empty.T, self.leak
        k_squared, k_c = self._k_squared(curvature), np.zeros_like(slope)
        if self.windows[_PULSE, _FIRST_SIDE]:
            k_c = (slope - pulse @ self.parabola[0]) / (2 * (1 - leak))
        k_b = slope / 2 + leak * k_c
        excess = pulse[:, _MIDDLE] - empty[:, _MIDDLE] + 2 * (1 - leak) * k_b * k_c / k_squared
        return excess / (1 - leak**2) / self.gain, -k_b / k_squared


class PhotonMeter:
    """Counts the light that a link has now. It moves neither the attenuator nor a correction.

    Attributes:
        windows: Count windows that it has spent.
        most_windows: What one count may spend.
    """

    def __init__(self, link: Link, config: Config) -> None:
        if config.modulator is None:
            raise InputError(
                "photons are counted at the modulator's null, "
                "so the config needs a modulator section"
            )
        self._link, self._model = link, CountModel(config, link.description)
        self._curve, self._dac = CountCurve(self._model, self._model.given), config.modulator
        self._turns = _opposite_phases(config)
        self._plan = _WITHOUT if self._turns[0] is None else _WITH_A_SHIFTER
        dac, description = self._dac, link.description
        drive = math.sqrt(_SIDE_COUNTS / self._model.gain) / abs(dac.full_scale)
        side = min(dac.v_pi * min(drive * 2 / math.pi, _WIDEST_SIDE), (dac.v_max - dac.v_min) / 4)
        step = (dac.v_max - dac.v_min) / (2**dac.dac_bits - 1)
        self._side = 2 * step * max(round(side / step / 2), 1)  # So that half of it is a code too.
        self._null, self._curvature = dac.v_null, math.nan
        self.windows = 0
        self.most_windows = max(_MOST_WINDOWS, int(_MOST_SECONDS * (description.probe_rate or 0)))
        if description.simulated:
            self.most_windows = _MOST_SIMULATED

    def windows_for(self, photons: float, relative: float) -> float:
        """Return about how many windows count these photons to this relative deviation."""
        config, gain = self._model.config, self._model.gain
        noise = gain * config.signal.background + self._model.fraction * config.detector.dark_counts
        shares = [
            sum(step.share for step in self._plan if step[:2] == (light, _MIDDLE))
            for light in (_EMPTY, _PULSE)
        ]
        many = float(_MOST_SIMULATED)  # So many that the one count of darkness does not matter.
        rates = np.array([noise, noise + gain * photons])
        variance = self._curve.variances(rates, many * np.array(shares)).sum()
        if self._plan is _WITHOUT:
            variance *= 2  # The slope's noise.
        return float(many * variance / (relative * gain * photons) ** 2)

    def find_null(self) -> None:
        """Go downhill from the last null. If that finds none, start from the darkest level."""
        if not self._descend():
            levels = np.linspace(self._dac.v_min, self._dac.v_max, _SURVEY_LEVELS)
            totals = [self._total(False, volts, _NULL_WINDOWS // 4) for volts in levels]
            self._null = float(levels[np.argmin(totals)])
            self._descend()

    def readings(self, first: float) -> Iterator[Reading]:
        """Count in rounds, the first of about so many windows, and yield all of it after each."""
        offsets, parabola = self._geometry()
        model, nothing = self._model, np.zeros((2, 3))
        blank = Reading(
            nothing, nothing, parabola, self._curvature, self._curve, model.given.leak, model.gain
        )
        # A round that is shorter than its exchanges with the link would save no time.
        least = max(_SHORTEST_ROUND, len(self._plan) * self._link.description.exchange_windows)
        whole = recent = blank
        for index in count():
            spent = whole.windows.sum()
            if spent >= self.most_windows:
                return
            size = max(min(max(first, spent / 3), _LONGEST_ROUND), spent / _ROUNDS_TO_DOUBLE, least)
            totals, windows = np.zeros((2, 2, 3))
            # Back and forth, so that a steady drift cancels.
            for light, level, turn, share in reversed(self._plan) if index % 2 else self._plan:
                volts, dwell = self._null + offsets[level], math.ceil(share * size)
                totals[light, level] += self._total(bool(light), volts, dwell, self._turns[turn])
                windows[light, level] += dwell
            whole, recent = (
                replace(each, totals=each.totals + totals, windows=each.windows + windows)
                for each in (whole, recent)
            )
            offset = recent.offset
            enough = recent.windows[_EMPTY, _FIRST_SIDE] >= _NULL_WINDOWS / 2
            if enough and abs(offset.value) > _MOVE_Z * offset.deviation:
                self._move(offset.value, offsets)
                recent = blank
            yield whole

    def with_calibration_errors(self, reading: Reading) -> Estimate:
        """Return the photons, with what the calibration leaves open of the leak and the memory."""
        found, model = reading.photons, self._model
        if (record := model.config.calibration) is None:
            return found
        deviations = {"leak": record.uncertainty.leak}
        if model.gate:
            deviations["dead_time"] = (record.uncertainty.dead_time or 0) / model.gate
            deviations["afterpulsing"] = record.uncertainty.afterpulsing
        shifts = {}
        for name, deviation in deviations.items():
            if deviation:
                values = model.given._replace(**{name: getattr(model.given, name) + deviation})
                moved = replace(reading, curve=CountCurve(model, values), leak=values.leak)
                shifts[name] = moved.photons.value - found.value
        sizes = np.array(list(shifts.values()))
        variance = found.deviation**2 + sizes @ record.correlation_matrix(list(shifts)) @ sizes
        return Estimate(found.value, math.sqrt(max(variance, found.deviation**2)))

    def _descend(self) -> bool:
        """Return whether the middle level has come to lie at a minimum of an empty slot's light."""
        dwell = max(_NULL_WINDOWS, self._link.description.exchange_windows)
        windows = np.full(3, float(dwell))
        for _ in range(_NULL_STEPS):
            offsets, parabola = self._geometry()
            totals = np.array([self._total(False, self._null + each, dwell) for each in offsets])
            rates = self._curve.rates(totals, windows)
            slope, curvature = parabola @ rates
            # Never below its own deviation, as it would be with the local oscillator blocked.
            deviation = math.sqrt(parabola[1] ** 2 @ self._curve.variances(rates, windows))
            self._curvature = max(float(curvature), deviation)
            offset = -slope / (2 * self._curvature)
            self._move(offset, np.zeros(3))
            if abs(offset) < 0.5 and curvature > 2 * deviation:
                return True
        return False

    def _geometry(self) -> tuple[Floats, Floats]:
        """Return each level's volts from the middle one, and `Reading.parabola`.

        x is in units of `_side`. Near a limit of the DAC, both lie on one side of it.
        """
        dac, side = self._dac, self._side
        self._null = _nearest(dac, self._null)
        offsets = np.array([0.0, -side, side])
        if self._null - side < dac.v_min:
            offsets = np.array([0.0, side / 2, side])
        elif self._null + side > dac.v_max:
            offsets = np.array([0.0, -side, -side / 2])
        x = offsets / side
        if dac.transfer == "mach_zehnder":
            x = np.sin(np.pi / 2 * offsets / dac.v_pi) / math.sin(np.pi / 2 * side / dac.v_pi)
        return offsets, np.linalg.inv(np.vander(x, increasing=True))[1:]

    def _move(self, x: float, offsets: Floats) -> None:
        """Move the middle level, by no more than the parabola tells, and keep these in range."""
        volts, dac = self._null + self._side * min(max(x, -2), 2), self._dac
        low, high = dac.v_min - offsets.min(), dac.v_max - offsets.max()
        self._null = _nearest(dac, min(max(volts, low), high))

    def _total(self, pulse: bool, volts: float, windows: int, phase: float | None = None) -> float:
        histogram = self._link.probe(Probe(pulse, _nearest(self._dac, volts), windows, phase))
        self.windows += windows
        return float(sum(counts * often for counts, often in enumerate(histogram)))


def _opposite_phases(config: Config) -> tuple[float | None, float | None]:
    """Return the shifter's volts for two phases half a turn apart; None if it has no such two."""
    shifter = config.phase_shifter
    if shifter is None or abs(shifter.v_pi) > shifter.v_max - shifter.v_min:
        return None, None
    middle = (shifter.v_min + shifter.v_max) / 2
    one, other = (_nearest(shifter, middle + sign * shifter.v_pi / 2) for sign in (-1, 1))
    return one, other


def _nearest(dac: DacConfig, volts: float) -> float:
    return float(dac.dac_volts()[dac.nearest_code(volts)])
