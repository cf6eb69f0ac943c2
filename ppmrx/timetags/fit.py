"""The likeliest dead time and afterpulses for a histogram of gaps, with their uncertainties."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import approx_fprime, least_squares
from scipy.special import chdtrc, expit, kl_div

from ppmrx.config.optics import MAX_AFTERPULSE_TERMS
from ppmrx.errors import InputError
from ppmrx.support.typedefs import Floats
from ppmrx.timetags.gaps import GapLaw, Gaps

MIN_GAPS = 1000
_MIN_BINS = 6
# The fall in deviance that earns a further term. Chance gives it about once in a thousand fits.
_EVIDENCE = 14.0
# A further exponential slows the compiler, so it must also move this share of the afterpulses.
_WORTH_A_TERM = 0.01
# Added to every count and its mean, so that a stray gap inside the dead time is not impossible.
_STRAY = 0.5
_USUAL_DELAY = 1e-6


@dataclass(frozen=True)
class GapFit:
    """A fitted histogram. `verdict.problems_of_fit` tells whether to believe it.

    Attributes:
        law: The fitted values. What the gaps do not tell from zero is zero.
        uncertainties: One standard deviation of `dead_time` and of `afterpulsing`, the total.
        bounds: For each of those two that is zero, what it is below with 95 % confidence or more.
        bound_delay: The longest mean delay, in seconds, for which that of `afterpulsing` holds.
        longest_delay: Slower afterpulses than this, in seconds, cannot be told from photons.
        widening: By how much a shape that is not quite the law's has widened the uncertainties.
        gaps: The histogram, in the bins that were fitted.
        expected: The fitted count in each.
    """

    law: GapLaw
    uncertainties: dict[str, float]
    bounds: dict[str, float]
    bound_delay: float
    longest_delay: float
    widening: float
    gaps: Gaps
    expected: Floats

    def detector_keys(self) -> dict[str, object]:
        """Return the fitted values as overrides of a config, to four digits."""
        terms = self.law.afterpulses
        return {
            "detector.dead_time": _rounded(self.law.dead_time),
            "detector.afterpulsing": [_rounded(chance) for chance, _ in terms] or 0,
            "detector.afterpulse_time": [_rounded(delay) for _, delay in terms] or None,
        }


class _Trial(NamedTuple):
    deviance: float
    law: GapLaw


def fit_gaps(histogram: Gaps) -> GapFit:
    """Fit by maximum likelihood, with as many exponentials as the counts call for."""
    if (total := histogram.counts.sum()) < MIN_GAPS:
        raise InputError(
            f"too few events: {total:,.0f} gaps between clicks, and a fit needs {MIN_GAPS:,}; "
            "100,000 or more give a good one"
        )
    gaps = histogram.merged()
    if len(gaps.counts) < _MIN_BINS:
        raise InputError(
            f"the gaps between clicks take too few values, in steps of {gaps.tick:.3g} s: "
            "the time resolution is too coarse, or these are the pulses of a clock"
        )
    search = _Search(gaps)
    best, rival = search.select()
    law, expected = best.law, best.law.expected(gaps)

    dead_time, afterpulsing = search.deviations(law)
    freedom = max(len(gaps.counts) - 2 - len(search.pack(law)), 1)
    widening = math.sqrt(best.deviance / freedom) if chdtrc(freedom, best.deviance) < 1e-3 else 1
    dead_time, afterpulsing = dead_time * widening, afterpulsing * widening
    # A term that just missed being chosen may be real.
    doubt = math.sqrt(expit((best.deviance - rival.deviance - _EVIDENCE) / 2))
    dead_time = math.hypot(dead_time, doubt * (rival.law.dead_time - law.dead_time))
    afterpulsing = math.hypot(afterpulsing, doubt * (rival.law.afterpulsing - law.afterpulsing))
    # The dead time may be the clock's own, in whole ticks, which the law does not describe.
    dead_time = math.hypot(dead_time, gaps.tick / math.sqrt(12))

    bounds, bound_delay = {}, min(max(_USUAL_DELAY, law.dead_time), search.longest_delay)
    if not law.afterpulses:
        probe = replace(law, afterpulses=((0.0, bound_delay),))
        afterpulsing = search.deviations(probe)[1]
        bounds["afterpulsing"] = search.fit_chance(probe) + 2 * afterpulsing
    if law.dead_time < 3 * dead_time:
        shortest = float(gaps.edges[1] + 1) * gaps.tick
        bounds["dead_time"] = max(shortest, law.dead_time + 2 * dead_time)
        law = replace(law, dead_time=0.0)
    return GapFit(
        law=replace(law, afterpulses=tuple(sorted(law.afterpulses, key=lambda term: term[1]))),
        uncertainties={"dead_time": dead_time, "afterpulsing": afterpulsing},
        bounds=bounds,
        bound_delay=bound_delay,
        longest_delay=search.longest_delay,
        widening=widening,
        gaps=gaps,
        expected=expected,
    )


class _Search:
    """Fits of one histogram.

    A law is packed as its dead time in widths of the narrowest bin, the logarithm of its rate,
    the odds and the logarithm of the delay of each afterpulse, and that of any softness.
    """

    def __init__(self, gaps: Gaps) -> None:
        self._gaps = gaps
        starts, waiting = gaps.starts, gaps.waiting
        self._step = float(np.diff(starts[1:]).min())
        late = min(int(np.searchsorted(-waiting, -0.4 * waiting[0])), len(starts) // 4 * 3)
        late = max(late, 1)
        end = max(
            min(int(np.searchsorted(-waiting, -0.02 * waiting[0])), len(starts) - 1), late + 1
        )
        self._rate = math.log(waiting[late] / waiting[end]) / float(starts[end] - starts[late])
        self._shortest_delay = max(gaps.tick, self._step) / 2
        reach = min(0.5 / self._rate, float(starts[-1] - starts[1]) / 3)
        self.longest_delay = max(reach, 2 * self._shortest_delay)

    def select(self) -> tuple[_Trial, _Trial]:
        """Add terms while they earn their place. Return the fit, and the best with one more."""
        starts = {float(self._gaps.starts[1]), self._rise(self._rate / 2)}
        best = min((self._fit(GapLaw(start, self._rate)) for start in starts), key=_deviance)
        while trials := sorted(map(self._fit, self._extensions(best.law)), key=_deviance):
            earned = [trial for trial in trials if self._earns_its_place(trial, best)]
            if not earned:
                return best, trials[0]
            best = earned[0]
        return best, best

    def deviations(self, law: GapLaw) -> tuple[float, float]:
        """Return the standard deviations of the dead time and of the total afterpulsing."""

        def roots(packed: Floats) -> Floats:
            mean = self._unpack(packed).expected(self._gaps)
            # The empty bin is a wall in the likelihood, and has no curvature to speak of.
            return np.sqrt(np.array([mean[0] + mean[1], *mean[2:]]) + _STRAY)

        packed = self.pack(law)
        slopes = 2 * approx_fprime(packed, roots, 1e-6)
        # A weak prior on the logarithms keeps one that has no effect from spoiling the inverse.
        prior = np.full(len(packed), 0.1)
        prior[0] = 1e-12
        covariance = np.linalg.inv(slopes.T @ slopes + np.diag(prior))
        total = approx_fprime(packed, lambda values: self._unpack(values).afterpulsing, 1e-6)
        return self._step * math.sqrt(covariance[0, 0]), math.sqrt(total @ covariance @ total)

    def fit_chance(self, law: GapLaw) -> float:
        """Return the likeliest afterpulsing at the one delay that this law has."""
        return self._fit(law, law.afterpulses[0][1]).law.afterpulsing

    def pack(self, law: GapLaw) -> Floats:
        """Return a law as the numbers that are varied."""
        packed = [law.dead_time / self._step, math.log(law.photon_rate)]
        for chance, delay in law.afterpulses:
            packed += [chance / (1 - law.afterpulsing), math.log(delay)]
        return np.array(packed + ([math.log(law.softness)] if law.softness else []))

    def _unpack(self, packed: Floats) -> GapLaw:
        dead_time, log_rate, *terms = packed.tolist()
        softness = math.exp(terms.pop()) if len(terms) % 2 else 0.0
        odds, delays = terms[::2], map(math.exp, terms[1::2])
        chances = [each / (1 + sum(odds)) for each in odds]
        afterpulses = tuple(zip(chances, delays, strict=True))
        return GapLaw(dead_time * self._step, math.exp(log_rate), afterpulses, softness)

    def _fit(self, start: GapLaw, delay: float | None = None) -> _Trial:
        counts, last = self._gaps.counts + _STRAY, float(self._gaps.starts[-1])
        delays = (delay, delay * 1.001) if delay else (self._shortest_delay, self.longest_delay)
        limits = [(0, last / self._step), np.log([self._rate / 1e3, self._rate * 1e3])]
        limits += [(0, 100), np.log(delays)] * len(start.afterpulses)
        limits += [np.log([self._step / 100, last])] * bool(start.softness)
        low, high = np.array(limits).T
        origin = self.pack(start).clip(low, high)

        def residuals(shift: Floats) -> Floats:
            mean = self._unpack(origin + shift - 1).expected(self._gaps) + _STRAY
            return np.asarray(np.sign(counts - mean) * np.sqrt(2 * kl_div(counts, mean).clip(0)))

        # The solver's steps and tolerances are relative, so every variable starts at 1.
        limit = (low - origin + 1, high - origin + 1)
        found = least_squares(
            residuals, np.ones(len(origin)), bounds=limit, x_scale="jac", ftol=1e-5, max_nfev=60
        )
        return _Trial(2 * found.cost, self._unpack(origin + found.x - 1))

    def _extensions(self, law: GapLaw) -> Iterator[GapLaw]:
        if len(law.afterpulses) < MAX_AFTERPULSE_TERMS:
            chance = min(0.003, (1 - law.afterpulsing) / 2)
            for delay in np.geomspace(self._shortest_delay, self.longest_delay, 7)[1::2]:
                yield replace(law, afterpulses=(*law.afterpulses, (chance, float(delay))))
        if not law.softness:
            peak = self._gaps.click_rates(self._gaps.counts).max()
            for middle in {self._rise(self._rate / 2), self._rise(peak / 2)}:
                width = max(middle - float(self._gaps.starts[1]), self._step) / 3
                yield replace(law, dead_time=middle, softness=width)

    def _earns_its_place(self, trial: _Trial, best: _Trial) -> bool:
        if best.deviance - trial.deviance < _EVIDENCE:
            return False
        moved = np.cumsum(trial.law.expected(self._gaps) - best.law.expected(self._gaps))
        least = _WORTH_A_TERM * best.law.afterpulsing * self._gaps.counts.sum()
        return len(trial.law.afterpulses) == len(best.law.afterpulses) or abs(moved).max() > least

    def _rise(self, rate: float) -> float:
        """Return the time after a click at which the click rate first reaches this."""
        reached = self._gaps.click_rates(self._gaps.counts) >= rate
        return float(self._gaps.starts[max(int(reached.argmax()), 1)])


def _deviance(trial: _Trial) -> float:
    return trial.deviance


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
