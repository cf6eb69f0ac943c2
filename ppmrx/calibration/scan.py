"""Choosing what to probe: a rough survey, the shifter's fringe, and then ever better aim.

The nulls set a receiver's error rate, and they are narrow. So each stage is fitted, and the next
aims by that fit. Within a stage the drift filter runs live, and moves the targets with the drift.
"""

import math

import numpy as np

from ppmrx.calibration import guess, targets
from ppmrx.calibration.counts import Counts
from ppmrx.calibration.drift_filter import BIAS, PHASE, TIME, Parameters
from ppmrx.calibration.fit import fit_freely, unknowns
from ppmrx.calibration.logbook import Logbook
from ppmrx.calibration.model import CountModel
from ppmrx.calibration.sensitivity import floor_share
from ppmrx.calibration.targets import Target
from ppmrx.config.modulator import DacConfig
from ppmrx.controller.link import Link, Probe
from ppmrx.errors import InstrumentError
from ppmrx.support.typedefs import Floats, Progress

_SURVEY_PERCENT, _ENOUGH_FOR_A_SURVEY, _LEAST_SURVEY_PERCENT = 15, 6000, 1
"""Of the budget. That many windows place the nulls, but a huge budget can afford a better start."""
_CURVE_PART, _PULSE_PART = 3, 12
"""With a phase shifter, one in so many of the survey's windows go first to each light alone."""
_STAGES = ((0.25, 1500), (1.0, 15_000))
"""The part of what is left that each stage spends, and its most scan points, which bound the time
that a fit takes."""
_SHORTEST_DWELL = 4
"""Count windows. Fewer would show no scatter."""
_DWELLS_IN_AN_EXCHANGE = 10
"""A dwell shorter than this part of the link's own exchange would save no time."""
_MOST_BLUR = 0.15
"""The drift during one dwell, over what that dwell can resolve."""
_FEWEST_SWEEPS, _MOST_SWEEPS = 3, 24
"""Of the phase shifter. Three give a ramp, and more than the second number add nothing."""
_COUNTS_TO_SEE_A_PHASE = 4
"""Of the pulse, in a dwell of a sweep. The fringe then stands two deviations above the noise."""
_FIRST_VISIBILITY = 0.9
"""Where the fit of the sweeps starts: off its bound, and near any usable bench."""
_SEARCH_LEVELS = 8
"""Across one fringe, to find the phase again within about 0.3 rad."""
_SIMILAR_REACH = 0.9
"""The config's sign of `full_scale` is kept if the modulator reaches this part as far with it."""


class Scan:
    """Spends half its windows on the whole curve, and half at the nulls, where a receiver works.

    Attributes:
        log: The scan points that are to be fitted.
        values: The best so far, once there has been a `survey`.
    """

    values: Parameters

    def __init__(self, link: Link, windows: int, progress: Progress | None = None) -> None:
        self.log = Logbook(link, windows, progress)
        self._exchange = link.description.exchange_windows
        self._random = np.random.default_rng(0)

    def survey(self, model: CountModel) -> None:
        """Find the curve roughly, and the phase shifter's fringe if it has one."""
        budget, shifter = self.log.budget, model.config.phase_shifter
        windows = min(budget * _SURVEY_PERCENT // 100, _ENOUGH_FOR_A_SURVEY)
        windows = max(windows, budget * _LEAST_SURVEY_PERCENT // 100)
        if shifter:
            self._survey_each_light(model, windows)
            if self._find_fringe(model, shifter, windows):
                return
            self.log.forget()
        self._trace(targets.along_the_curve(model, (False, True)), windows)
        counts = self.log.counts()
        self._fit(model, counts, guess.guess_curve(model, counts), unknowns(model, counts))

    def refine(self, model: CountModel) -> None:
        """Spend the other windows. Only DAC codes are played."""
        for part, most_points in _STAGES:
            counts = self.log.counts()
            aimed = targets.aimed(model, self.values, counts.steered, floor_share(self._latest))
            windows = round(part * (self.log.budget - self.log.spent))
            dwell = self._longest_dwell(counts)
            rounds = min(math.ceil(windows / dwell / len(aimed)), most_points // len(aimed))
            self._follow(model, counts, aimed, rounds, min(windows, rounds * len(aimed) * dwell))
            if part < 1:
                counts = self.log.counts()
                self._fit(model, counts, self.values, unknowns(model, counts))

    def _fit(self, model: CountModel, counts: Counts, start: Parameters, free: list[str]) -> None:
        self._latest = fit_freely(model, counts, start, free)
        self.values = self._latest.values

    def _trace(self, fixed: list[Target], windows: int) -> None:
        """Give each target one dwell, with no regard to drift."""
        numbers = self.log.new_targets(len(fixed))
        for index, dwell in self._route(len(fixed), 1, windows):
            self.log.count(Probe(fixed[index].pulse, fixed[index].volts, dwell), numbers[index])
        if not self.log.counts().total.any():
            counter = self.log.link.description.instruments.get("counter", "the detector")
            raise InstrumentError(
                f"{counter} counted nothing at any level: check its channel "
                "and threshold, and that the detector and the light are on"
            )

    def _route(self, how_many: int, rounds: int, windows: int) -> list[tuple[int, int]]:
        """Return each scan point's target and dwell. In a rising order, drift bends a curve."""
        route = np.concatenate([self._random.permutation(how_many) for _ in range(rounds)])
        dwell, spare = divmod(windows, len(route))
        dwells = [dwell + 1] * spare + [dwell] * (len(route) - spare)
        return list(zip(route.tolist(), dwells, strict=True))

    def _survey_each_light(self, model: CountModel, windows: int) -> None:
        """Fit the local oscillator alone and the pulse alone, where the phase does not matter."""
        self._trace(targets.along_the_curve(model, (False,)), windows // _CURVE_PART)
        self.values = guess.guess_curve(model, self.log.counts())
        self._trace([Target(True, model.level(self.values, 0))] * 2, windows // _PULSE_PART)
        counts, held = self.log.counts(), ("leak", "visibility", "bias_ramp")
        pulse = model.light(self.values, (counts.total[-2:] + 1) / counts.windows[-2:]).mean()
        start = self.values._replace(alpha=math.sqrt(pulse), leak=0, visibility=0)
        self._fit(model, counts, start, [n for n in unknowns(model, counts) if n not in held])
        self.values = _facing_forward(model, self.values)
        self.log.forget()

    def _find_fringe(self, model: CountModel, shifter: DacConfig, windows: int) -> bool:
        """Sweep the phase shifter, and fit its turn and the phase. Tell if it has a fringe.

        A sweep's levels are random, so that a ramp cannot pass for a fringe. A target number here
        stands for a place in the sweeps, and only pools their counts for the verdict.
        """
        values, log, most = self.values, self.log, windows // guess.SWEEP_LEVELS
        needed = _COUNTS_TO_SEE_A_PHASE * (1 + values.dead_time) / (values.alpha**2 + 1e-9)
        dwell = max(math.ceil(needed), self._exchange // _DWELLS_IN_AN_EXCHANGE)
        self._sweep_dwell = dwell = max(min(dwell, most // _FEWEST_SWEEPS), 2)
        points = guess.SWEEP_LEVELS * min(most // dwell, _MOST_SWEEPS)
        reading, numbers = targets.reading_level(model, values), log.new_targets(guess.SWEEP_LEVELS)
        for point, volts in enumerate(self._random.choice(shifter.dac_volts(), points)):
            log.count(Probe(True, reading, dwell, float(volts)), numbers[point % len(numbers)])

        sweeps = log.counts()
        fringe = guess.guess_fringe(sweeps, shifter.v_max - shifter.v_min)
        if fringe is None:
            return False
        # Counts are even in the phase, so they cannot show which way the shifter turns it.
        sign = math.copysign(1, model.config.value("phase_shifter.v_pi"))
        values = values._replace(radians_per_volt=sign * fringe[0], phase_ramp=sign * fringe[1])
        first = slice(guess.SWEEP_LEVELS)
        ages = sweeps.time[0] - sweeps.time[first]
        log.anchor(guess.dark_fringe(values, sweeps.phase_volts[first], ages, sweeps.total[first]))
        sweeps = log.counts()
        start = guess.join_sweeps(model, sweeps, values._replace(visibility=_FIRST_VISIBILITY))
        self._fit(model, sweeps, start, ["visibility", "radians_per_volt", "phase_ramp"])
        return True

    def _longest_dwell(self, counts: Counts) -> int:
        """Return the most windows in which the drift that was seen so far does no harm.

        With the information I in a window, n windows resolve 1 / sqrt(n I), while a walk w moves
        by w sqrt(n). Their ratio is n w sqrt(I). A ramp is added to w as a rough allowance only:
        it is known well, so the model accounts for its blur.
        """
        expected, found = self._latest.best.residuals.expected, self._latest.estimates
        longest = float(self.log.budget)
        informations = {"phase": expected.phase_information, "bias": expected.bias_information}
        for name, information in informations.items():
            if walk := found.get(f"{name}_walk"):
                root_information = math.sqrt(information.sum() / counts.windows.sum())
                blur_rate = root_information * (walk.bound + abs(found[f"{name}_ramp"].value))
                longest = min(longest, _MOST_BLUR / (blur_rate + 1e-30))
        return int(max(longest, self._exchange / _DWELLS_IN_AN_EXCHANGE, _SHORTEST_DWELL))

    def _follow(
        self, model: CountModel, counts: Counts, aimed: list[Target], rounds: int, windows: int
    ) -> None:
        """Go round the targets, and move each with the phase and the bias that the filter sees."""
        values, log, levels = self.values, self.log, model.curve.dac_volts()
        shifter = model.config.phase_shifter if counts.steered else None
        state, distinct = model.predict(values, counts.rows).state, dict.fromkeys(aimed)
        numbers = dict(zip(distinct, log.new_targets(len(distinct)), strict=True))
        dark_fringe, phase_volts, gap, spent_before = math.nan, None, counts.gap, log.spent
        if shifter:
            # The phase went on during the last fit, perhaps further than the filter can recover.
            dark_fringe, phase_levels = (
                self._search(model, shifter, state[BIAS]),
                shifter.dac_volts(),
            )
            state[PHASE], state[TIME] = -values.radians_per_volt * dark_fringe, log.link.clock
        left = max(windows - (log.spent - spent_before), rounds * len(aimed))
        for index, dwell in self._route(len(aimed), rounds, left):
            pulse, volts, aim = aimed[index]
            if shifter:
                ahead = log.link.clock + gap + dwell / 2 - state[TIME]
                phase = state[PHASE] + values.phase_ramp * ahead
                phase_volts = self._any_level_like(
                    phase_levels, (aim - phase) / values.radians_per_volt
                )
            probe = Probe(pulse, _nearest(levels, volts + state[BIAS]), dwell, phase_volts)
            log.count(probe, numbers[aimed[index]], aim, dark_fringe)
            state, dark_fringe = model.predict(values, log.counts(-1).rows, state).state, math.nan

    def _search(self, model: CountModel, shifter: DacConfig, bias: float) -> float:
        """Return the shifter's volts for the dark fringe now, from scan points that no fit uses."""
        values, log, first = self.values, self.log, len(self.log)
        volts = _nearest(model.curve.dac_volts(), targets.reading_level(model, values) + bias)
        width = min(math.tau / abs(values.radians_per_volt), shifter.v_max - shifter.v_min)
        spread = width * (self._random.permutation(_SEARCH_LEVELS) + 0.5) / _SEARCH_LEVELS
        for wanted in (shifter.v_min + shifter.v_max - width) / 2 + spread:
            log.count(
                Probe(True, volts, self._sweep_dwell, _nearest(shifter.dac_volts(), wanted)), 0
            )
        counts = log.counts(first)
        log.forget(first)
        ages = log.link.clock - counts.time
        return guess.dark_fringe(values, counts.phase_volts, ages, counts.total)

    def _any_level_like(self, levels: Floats, volts: float) -> float:
        """Return any level with the same phase as these volts. Spread out, they measure V-pi."""
        fringe = math.tau / abs(self.values.radians_per_volt)
        lowest = levels[0] + (volts - levels[0]) % fringe
        if lowest > levels[-1]:
            # The limits hold less than a fringe, so take the one that is nearer in phase.
            past_the_top, below_the_bottom = lowest - levels[-1], levels[0] + fringe - lowest
            return float(levels[-1] if past_the_top < below_the_bottom else levels[0])
        choices = 1 + int((levels[-1] - lowest) / fringe)
        return _nearest(levels, lowest + fringe * self._random.integers(choices))


def _facing_forward(model: CountModel, values: Parameters) -> Parameters:
    """With a phase shifter `full_scale` may have either sign. Keep the config's if it serves."""
    size = math.copysign(values.full_scale, model.curve.full_scale)
    values = guess.nearest_null(model, values)._replace(full_scale=size)
    betas = model.displacement(values, model.curve.dac_volts())
    serves = betas.max() > -_SIMILAR_REACH * betas.min()
    return values._replace(full_scale=size if serves else -size)


def _nearest(levels: Floats, volts: float) -> float:
    code = round((volts - levels[0]) / (levels[1] - levels[0]))
    return float(levels[min(max(code, 0), len(levels) - 1)])
