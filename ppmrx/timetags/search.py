"""Maximum-likelihood fits of the law of the gaps, and the choice of its terms.

A fit minimises the Poisson deviance, 2 sum (n ln(n / m) - n + m), over bins with n gaps where the
law gives m. The terms are chosen by forward selection: from a bare dead time, an afterpulse, a
soft edge or its exponential recovery is added for as long as one lowers the deviance by `EVIDENCE`.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import approx_fprime, least_squares
from scipy.special import kl_div

from ppmrx.config.optics import MAX_AFTERPULSE_TERMS
from ppmrx.support.typedefs import Floats
from ppmrx.timetags.gaps import GapLaw, Gaps

# The fall in deviance that earns a further term. Chance gives it about once in a thousand fits.
EVIDENCE = 14.0
# A further exponential slows the compiler, so it must also move this share of the afterpulses.
_WORTH_A_TERM = 0.01
# Added to every count and its mean, so that a stray gap inside the dead time is not impossible.
_STRAY = 0.5
# The first guess of the photon rate is the hazard between these parts of the gaps still waiting.
# The afterpulses are over by the first, and the counts have not run out by the second.
_TAIL_FROM, _TAIL_TO = 0.4, 0.02
# In mean waits for a photon. A slower afterpulse mostly loses to a photon, and cannot be seen.
_SLOWEST_AFTERPULSE = 0.5
# Where the fit of a new afterpulse starts: a small chance, at a few delays across their range.
_FIRST_CHANCE, _FIRST_DELAYS = 0.003, 3
# The precision of a prior on each packed value: about ±3, or a factor of 20 in a delay. It keeps
# a value that has no effect from spoiling the inverse.
_WEAK_PRIOR = 0.1
# Of a packed value, for finite differences.
_STEP = 1e-6
# A fit that needs more evaluations is chasing a term that the counts do not determine.
_MOST_EVALUATIONS = 60
# In widths of a soft edge. An afterpulse within them, and with fewer clicks than the photons give
# there, would only reshape the edge.
_EDGE_WIDTHS = 2


class Trial(NamedTuple):
    """A fitted law, and its Poisson deviance."""

    deviance: float
    law: GapLaw


class Search:
    """Fits of one histogram.

    A law is packed as its dead time in widths of the narrowest bin, the logarithm of its rate,
    the odds and the logarithm of the delay of each afterpulse, and those of any softness and
    recovery.
    """

    def __init__(self, gaps: Gaps) -> None:
        self._gaps = gaps
        starts, waiting = gaps.starts, gaps.waiting
        self._step = float(np.diff(starts[1:]).min())
        late = min(int(np.searchsorted(-waiting, -_TAIL_FROM * waiting[0])), len(starts) // 4 * 3)
        late = max(late, 1)
        end = max(
            min(int(np.searchsorted(-waiting, -_TAIL_TO * waiting[0])), len(starts) - 1), late + 1
        )
        self._rate = math.log(waiting[late] / waiting[end]) / float(starts[end] - starts[late])
        self._shortest_delay = max(gaps.tick, self._step) / 2
        reach = min(_SLOWEST_AFTERPULSE / self._rate, float(starts[-1] - starts[1]) / 3)
        self.longest_delay = max(reach, 2 * self._shortest_delay)

    def select(self) -> tuple[Trial, list[Trial]]:
        """Add terms while they earn their place. Return the fit, and those with one more."""
        starts = {float(self._gaps.starts[1]), self._rise(self._rate / 2)}
        best = min((self._fit(GapLaw(start, self._rate)) for start in starts), key=_deviance)
        while True:
            fits = map(self._fit, self._extensions(best.law))
            trials = sorted((fit for fit in fits if not _mimics_the_edge(fit.law)), key=_deviance)
            earned = [trial for trial in trials if self._earns_its_place(trial, best)]
            if not earned:
                return best, trials
            best = earned[0]

    def deviations(self, law: GapLaw) -> tuple[float, float]:
        """Return the standard deviations of the dead time and of the total afterpulsing."""
        _, covariance, total = self._linearised(law)
        return self._step * math.sqrt(covariance[0, 0]), math.sqrt(total @ covariance @ total)

    def further_term(self, law: GapLaw, delay: float) -> tuple[float, float, float]:
        """Return what the counts say of one more afterpulse of this delay, to first order.

        That is the score and the information of its chance, with all other values fitted anew, and
        the change of the total afterpulsing for each unit of that chance.
        """
        slopes, covariance, total = self._linearised(law)
        roots = self._roots(law.expected(self._gaps))
        more = replace(law, afterpulses=(*law.afterpulses, (_STEP, delay)))
        slope = 2 * (self._roots(more.expected(self._gaps)) - roots) / _STEP
        response = covariance @ slopes.T @ slope
        own = slope - slopes @ response
        residuals = (self._roots(self._gaps.counts) ** 2 - roots**2) / roots
        return float(own @ residuals), float(own @ slope), float(1 - total @ response)

    def fit_chance(self, law: GapLaw) -> float:
        """Return the likeliest afterpulsing at the one delay that this law has."""
        return self._fit(law, law.afterpulses[0][1]).law.afterpulsing

    def pack(self, law: GapLaw) -> Floats:
        """Return a law as the numbers that are varied."""
        packed = [law.dead_time / self._step, math.log(law.photon_rate)]
        for chance, delay in law.afterpulses:
            packed += [chance / (1 - law.afterpulsing), math.log(delay)]
        widths = [math.log(width) for width in (law.softness, law.recovery) if width]
        return np.array(packed + widths)

    def _linearised(self, law: GapLaw) -> tuple[Floats, Floats, Floats]:
        """Return G, the covariance of the packed values, and the gradient of the afterpulsing.

        G, of shape (bins, values), is twice the Jacobian of the square roots of the mean counts.
        Fisher's information for Poisson counts is then G'G.
        """

        def roots(values: Floats) -> Floats:
            return self._roots(self._unpack(values, law).expected(self._gaps))

        packed = self.pack(law)
        slopes = 2 * approx_fprime(packed, roots, _STEP)
        prior = np.full(len(packed), _WEAK_PRIOR)
        prior[0] = 1e-12  # The dead time has no natural scale.
        total = approx_fprime(packed, lambda values: self._unpack(values, law).afterpulsing, _STEP)
        return slopes, np.linalg.inv(slopes.T @ slopes + np.diag(prior)), total

    @staticmethod
    def _roots(counts: Floats) -> Floats:
        # The empty bin is a wall in the likelihood, and has no curvature to speak of.
        return np.asarray(np.sqrt(np.append(counts[0] + counts[1], counts[2:]) + _STRAY))

    def _unpack(self, packed: Floats, like: GapLaw) -> GapLaw:
        """Return the law of these numbers, which has the same terms as `like`."""
        dead_time, log_rate, *terms = packed.tolist()
        recovery = math.exp(terms.pop()) if like.recovery else 0.0
        softness = math.exp(terms.pop()) if like.softness else 0.0
        odds, delays = terms[::2], map(math.exp, terms[1::2])
        chances = [each / (1 + sum(odds)) for each in odds]
        afterpulses = tuple(zip(chances, delays, strict=True))
        return GapLaw(dead_time * self._step, math.exp(log_rate), afterpulses, softness, recovery)

    def _fit(self, start: GapLaw, delay: float | None = None) -> Trial:
        """Fit a law's values, with any afterpulse held at `delay`. The limits are merely wide."""
        counts, last = self._gaps.counts + _STRAY, float(self._gaps.starts[-1])
        delays = (delay, delay * 1.001) if delay else (self._shortest_delay, self.longest_delay)
        limits = [(0, last / self._step), np.log([self._rate / 1e3, self._rate * 1e3])]
        limits += [(0, 100), np.log(delays)] * len(start.afterpulses)
        limits += [np.log([self._step / 100, last])] * (len(self.pack(start)) - len(limits))
        low, high = np.array(limits).T
        origin = self.pack(start).clip(low, high)

        def residuals(shift: Floats) -> Floats:
            mean = self._unpack(origin + shift - 1, start).expected(self._gaps) + _STRAY
            return np.asarray(np.sign(counts - mean) * np.sqrt(2 * kl_div(counts, mean).clip(0)))

        # The solver's steps and tolerances are relative, so every variable starts at 1.
        limit = (low - origin + 1, high - origin + 1)
        found = least_squares(
            residuals,
            np.ones(len(origin)),
            bounds=limit,
            x_scale="jac",
            ftol=1e-5,
            max_nfev=_MOST_EVALUATIONS,
        )
        return Trial(2 * found.cost, self._unpack(origin + found.x - 1, start))

    def _extensions(self, law: GapLaw) -> Iterator[GapLaw]:
        if len(law.afterpulses) < MAX_AFTERPULSE_TERMS:
            chance = min(_FIRST_CHANCE, (1 - law.afterpulsing) / 2)
            delays = np.geomspace(self._shortest_delay, self.longest_delay, 2 * _FIRST_DELAYS + 1)
            for delay in delays[1::2]:
                yield replace(law, afterpulses=(*law.afterpulses, (chance, float(delay))))
        if not law.softness:
            peak = self._gaps.click_rates(self._gaps.counts).max()
            first, second = self._gaps.starts[1:3].tolist()
            for middle in {max(self._rise(rate / 2), second) for rate in (self._rate, peak)}:
                width = max((middle - first) / 2, self._step)
                yield replace(law, dead_time=middle, softness=width)
            if law.afterpulse_peak < 1:
                # A few gaps hide a nanowire's recovery, and a Gaussian does not always find it.
                width = max(second - first, self._step)
                yield replace(law, dead_time=first + width, softness=width / 4, recovery=width)
        elif not law.recovery:
            yield replace(law, softness=law.softness / 2, recovery=law.softness)

    def _earns_its_place(self, trial: Trial, best: Trial) -> bool:
        if best.deviance - trial.deviance < EVIDENCE:
            return False
        moved = np.cumsum(trial.law.expected(self._gaps) - best.law.expected(self._gaps))
        least = _WORTH_A_TERM * best.law.afterpulsing * self._gaps.counts.sum()
        return len(trial.law.afterpulses) == len(best.law.afterpulses) or abs(moved).max() > least

    def _rise(self, rate: float) -> float:
        """Return the time after a click at which the click rate first reaches this."""
        reached = self._gaps.click_rates(self._gaps.counts) >= rate
        return float(self._gaps.starts[max(int(reached.argmax()), 1)])


def _mimics_the_edge(law: GapLaw) -> bool:
    reach = _EDGE_WIDTHS * law.edge_width
    return any(
        delay < reach and chance < reach * law.photon_rate for chance, delay in law.afterpulses
    )


def _deviance(trial: Trial) -> float:
    return trial.deviance
