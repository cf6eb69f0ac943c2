"""Choosing what to probe: a rough survey, the shifter's fringe, and then ever better aim."""

import math

import numpy as np

from ppmrx.calibration import guess
from ppmrx.calibration.drift_filter import BIAS, PHASE, TIME, Parameters
from ppmrx.calibration.fit import fit_freely, unknowns
from ppmrx.calibration.logbook import Logbook, Point
from ppmrx.calibration.model import CountModel, Counts
from ppmrx.config.modulator import DacConfig
from ppmrx.controller.link import Link, Probe
from ppmrx.errors import InstrumentError
from ppmrx.support.typedefs import Floats, Progress

SIDE_PHASE = 0.7
"""Radians from the dark fringe at which the phase is read."""

# The part of what is left that each stage spends, and the most visits that it makes.
_STAGES = ((0.25, 1500), (1.0, 15_000))
# From each null, in square-root counts per window: the floor, and the walls that place it.
_FINE_OFFSETS = (0, 0, 0, -0.1, 0.1, -0.3, 0.3)
_SHORTEST_VISIT = 4
# Of the drift in one visit, over what that visit can resolve.
_MOST_BLUR = 0.15
_SWEEPS = (3, 24)
_COUNTS_TO_SEE_A_PHASE = 4
_SEARCH_LEVELS = 8


class Scan:
    """Spends half its windows on the whole curve, and half at the nulls, where a receiver works.

    Attributes:
        log: The visits that are to be fitted.
        values: The best so far, once there has been a `survey`.
    """

    values: Parameters

    def __init__(self, link: Link, windows: int, progress: Progress | None = None) -> None:
        self.log = Logbook(link, windows, progress)
        self._random = np.random.default_rng(0)

    def survey(self, model: CountModel) -> None:
        """Find the curve roughly, and the phase shifter's fringe if it has one."""
        windows = max(min(self.log.budget * 3 // 20, 6000), self.log.budget // 100)
        shifter = model.config.phase_shifter
        if shifter is None or not self._find_fringe(model, shifter, windows):
            self.log.forget()
            self._trace(model, _curve_points(model, (False, True)), windows)
            counts = self.log.counts()
            self._fit(model, counts, guess.guess_curve(model, counts), unknowns(model, counts))

    def refine(self, model: CountModel) -> Counts:
        """Spend the other windows, and return all counts. Only DAC codes are played."""
        for part, most_visits in _STAGES:
            counts = self.log.counts()
            points = _aimed_points(model, self.values, counts.steered)
            windows = round(part * (self.log.budget - self.log.spent))
            longest = self._longest_visit(counts)
            rounds = min(math.ceil(windows / longest / len(points)), most_visits // len(points))
            self._follow(
                model, counts, points, rounds, min(windows, rounds * len(points) * longest)
            )
            if part < 1:
                counts = self.log.counts()
                self._fit(model, counts, self.values, unknowns(model, counts))
        return self.log.counts()

    def level(self, model: CountModel, beta: float) -> float:
        """Return the modulator's volts for a displacement, in square-root counts per window."""
        return _level(model, self.values, beta)

    def _fit(self, model: CountModel, counts: Counts, start: Parameters, free: list[str]) -> None:
        self._latest = fit_freely(model, counts, start, free)
        self.values = self._latest.peak.values

    def _trace(self, model: CountModel, points: list[Point], windows: int) -> None:
        numbers = self.log.new_points(len(points))
        for index, length in self._route(len(points), 1, windows):
            self.log.visit(Probe(points[index].pulse, points[index].volts, length), numbers[index])
        if not self.log.counts().total.any():
            counter = self.log.link.instruments.get("counter", "the detector")
            raise InstrumentError(
                f"{counter} counted nothing at any level: check its channel "
                "and threshold, and that the detector and the light are on"
            )

    def _route(self, points: int, rounds: int, windows: int) -> list[tuple[int, int]]:
        """Return the point and the windows of each visit. In a rising order drift bends a curve."""
        route = np.concatenate([self._random.permutation(points) for _ in range(rounds)])
        share, spare = divmod(windows, len(route))
        return [(int(index), share + (stop < spare)) for stop, index in enumerate(route)]

    def _find_fringe(self, model: CountModel, shifter: DacConfig, windows: int) -> bool:
        # One light at a time, so that the unknown phase does not matter.
        self._trace(model, _curve_points(model, (False,)), windows // 3)
        self.values = guess.guess_curve(model, self.log.counts())
        self._trace(model, [Point(True, self.level(model, 0))] * 2, windows // 12)
        counts, held = self.log.counts(), ("leak", "visibility", "bias_ramp")
        pulse = model.light(self.values, (counts.total[-2:] + 1) / counts.windows[-2:]).mean()
        start = self.values._replace(alpha=math.sqrt(pulse), leak=0, visibility=0)
        free = [name for name in unknowns(model, counts) if name not in held]
        self._fit(model, counts, start, free)
        self.values = values = _facing_forward(model, self.values)

        self.log.forget()
        levels, most = shifter.dac_volts(), windows // guess.SWEEP_LEVELS
        needed = math.ceil(
            _COUNTS_TO_SEE_A_PHASE * (1 + values.dead_time) / (values.alpha**2 + 1e-9)
        )
        self._glance = max(
            min(max(needed, self.log.link.exchange_windows // 10), most // _SWEEPS[0]), 2
        )
        visits = guess.SWEEP_LEVELS * min(most // self._glance, _SWEEPS[1])
        probe = Probe(True, self.level(model, _reading_beta(values)), self._glance)
        numbers = self.log.new_points(guess.SWEEP_LEVELS)
        for visit, volts in enumerate(self._random.choice(levels, visits)):
            self.log.visit(probe._replace(phase_volts=float(volts)), numbers[visit % len(numbers)])
        sweeps = self.log.counts()
        if (fringe := guess.guess_fringe(sweeps, shifter.v_max - shifter.v_min)) is None:
            return False
        # Counts are even in the phase, so they cannot show which way the shifter turns it.
        sign = math.copysign(1, model.config.value("phase_shifter.v_pi"))
        values = values._replace(turn=sign * fringe[0], phase_ramp=sign * fringe[1])
        first = slice(guess.SWEEP_LEVELS)
        ages = sweeps.time[0] - sweeps.time[first]
        self.log.anchor(
            guess.dark_fringe(values, sweeps.phase_volts[first], ages, sweeps.total[first])
        )
        sweeps = self.log.counts()
        start = guess.join_sweeps(model, sweeps, values._replace(visibility=0.9))
        self._fit(model, sweeps, start, ["visibility", "turn", "phase_ramp"])
        return True

    def _longest_visit(self, counts: Counts) -> int:
        """Return the most windows in which the drift that was seen so far does no harm."""
        expected, found = self._latest.peak.misfit.expected, self._latest.estimates
        longest = float(self.log.budget)
        for name, information in (
            ("phase", expected.phase_information),
            ("bias", expected.bias_information),
        ):
            if walk := found.get(f"{name}_walk"):
                sharpness = math.sqrt(information.sum() / counts.windows.sum())
                speed = sharpness * (walk.bound + abs(found[f"{name}_ramp"].value))
                longest = min(longest, _MOST_BLUR / (speed + 1e-30))
        return int(max(longest, self.log.link.exchange_windows / 10, _SHORTEST_VISIT))

    def _follow(
        self, model: CountModel, counts: Counts, points: list[Point], rounds: int, windows: int
    ) -> None:
        """Visit the points, and move each with the phase and the bias as the filter sees them."""
        values, log, levels = self.values, self.log, model.curve.dac_volts()
        shifter = model.config.phase_shifter if counts.steered else None
        state, numbers = model.predict(values, counts.rows).state, log.new_points(len(points))
        found, phase_volts, gap, before = math.nan, None, counts.gap, log.spent
        if shifter:
            # The phase went on while the last fit was made, for a time that no clock counted.
            found, phase_levels = self._search(model, shifter, state[BIAS]), shifter.dac_volts()
            state[PHASE], state[TIME] = -values.turn * found, log.link.clock
        left = max(windows - (log.spent - before), rounds * len(points))
        for index, length in self._route(len(points), rounds, left):
            pulse, volts, aim = points[index]
            if shifter:
                ahead = log.link.clock + gap + length / 2 - state[TIME]
                phase = state[PHASE] + values.phase_ramp * ahead
                phase_volts = self._shift(phase_levels, (aim - phase) / values.turn)
            probe = Probe(pulse, _nearest(levels, volts + state[BIAS]), length, phase_volts)
            log.visit(probe, numbers[index], aim, found)
            state, found = model.predict(values, log.counts(-1).rows, state).state, math.nan

    def _search(self, model: CountModel, shifter: DacConfig, bias: float) -> float:
        """Return the shifter's volts for the dark fringe now, from visits that no fit uses."""
        values, log, first = self.values, self.log, len(self.log)
        volts = _nearest(model.curve.dac_volts(), self.level(model, _reading_beta(values)) + bias)
        width = min(math.tau / abs(values.turn), shifter.v_max - shifter.v_min)
        spread = width * (self._random.permutation(_SEARCH_LEVELS) + 0.5) / _SEARCH_LEVELS
        for wanted in (shifter.v_min + shifter.v_max - width) / 2 + spread:
            log.visit(Probe(True, volts, self._glance, _nearest(shifter.dac_volts(), wanted)), 0)
        counts = log.counts(first)
        log.forget(first)
        ages = log.link.clock - counts.time
        return guess.dark_fringe(values, counts.phase_volts, ages, counts.total)

    def _shift(self, levels: Floats, volts: float) -> float:
        """Return any level with the same phase as these volts. Spread out, they measure V-pi."""
        fringe = math.tau / abs(self.values.turn)
        lowest = levels[0] + (volts - levels[0]) % fringe
        if lowest > levels[-1]:
            return float(levels[-1 if lowest - levels[-1] < levels[0] + fringe - lowest else 0])
        choices = 1 + int((levels[-1] - lowest) / fringe)
        return _nearest(levels, lowest + fringe * self._random.integers(choices))


def _curve_points(model: CountModel, pulses: tuple[bool, ...]) -> list[Point]:
    levels = model.curve.dac_volts()
    codes = np.linspace(0, len(levels) - 1, guess.COARSE_LEVELS).round().astype(int)
    return [Point(pulse, float(levels[code])) for code in codes for pulse in pulses]


def _aimed_points(model: CountModel, values: Parameters, steered: bool) -> list[Point]:
    beat = values.visibility * math.exp(-values.jitter / 2) * values.alpha
    nulls = [
        Point(pulse, _level(model, values, beat * (1 if pulse else values.leak) + offset))
        for pulse in (False, True)
        for offset in _FINE_OFFSETS
    ]
    alone = [Point(True, _level(model, values, 0))]
    if not steered:
        return _curve_points(model, (False, True)) + nulls * 8 + alone * 14
    # A leak beats with the local oscillator, so two opposite phases tell it from a shifted null.
    off = _curve_points(model, (False,))
    opposed = [point._replace(aim=math.pi * (index % 2)) for index, point in enumerate(off)]
    in_phase = _curve_points(model, (True,))[::2] + nulls * 4 + alone * 8
    reading = _level(model, values, _reading_beta(values))
    sides = [Point(True, reading, side * SIDE_PHASE) for side in (-1, 1)]
    return opposed + [point._replace(aim=0.0) for point in in_phase] + sides * 18


def _reading_beta(values: Parameters) -> float:
    """A weak pulse shows its phase above the dark counts only against a stronger local oscillator."""
    return max(values.alpha, 0.7)


def _facing_forward(model: CountModel, values: Parameters) -> Parameters:
    """With a phase shifter `full_scale` may have either sign. Keep the config's if it serves."""
    size = math.copysign(values.full_scale, model.curve.full_scale)
    values = guess.nearest_null(model, values)._replace(full_scale=size)
    betas = model.displacement(values, model.curve.dac_volts())
    return values._replace(full_scale=size if betas.max() > -0.9 * betas.min() else -size)


def _level(model: CountModel, values: Parameters, beta: float) -> float:
    levels = model.curve.dac_volts()
    return float(levels[np.argmin(np.abs(model.displacement(values, levels) - beta))])


def _nearest(levels: Floats, volts: float) -> float:
    code = round((volts - levels[0]) / (levels[1] - levels[0]))
    return float(levels[min(max(code, 0), len(levels) - 1)])
