"""The likeliest dead time and afterpulses for a histogram of gaps, with their uncertainties."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, erfcx, expit

from ppmrx.errors import InputError
from ppmrx.support.typedefs import Floats
from ppmrx.timetags.gaps import GapLaw, Gaps
from ppmrx.timetags.search import EVIDENCE, Search, Trial

MIN_GAPS = 1000
"""With fewer, an afterpulsing of 1 % would be ten gaps."""
_MIN_BINS = 6
"""One for each value of the simplest law with afterpulses, and two to test it."""
_USUAL_DELAY = 1e-6
"""Seconds. The bound on afterpulses that were not seen is for this delay, slow for a diode."""
_USUAL_JITTER = 0.5e-9
"""Seconds: the timing jitter of a common diode."""
_INFLATION_P_VALUE = 1e-3
"""A deviance this unlikely inflates the uncertainties, by the Birge ratio."""
_SEEN_Z, _BOUND_Z = 3, 2
"""Deviations from zero for a dead time to be reported; and above the fit for a 95 % bound."""
_TAIL_DELAY = 3e-6
"""Seconds. A tail this slow is always allowed for. Those published for silicon reach 2 µs."""
_TAIL_BEYOND = 4
"""A power law is fitted by delays some such factor apart, so the next may be this much slower."""
_TAIL_ODDS = 4
"""The prior odds that one exponential hides a tail: three of three published diodes have one."""
_TAIL_PROBES = 4
"""Delays that are tried, each half the last."""
_GRADUAL = 0.05
"""An edge wider than this part of the dead time is a recovery, and no longer jitter."""
_RECOVERED = (4, 8, 16, 32)
"""Widths of the edge after the dead time. An exponential recovery is 99.3 % over by the first."""
_STILL_RECOVERING_Z = 2.5
"""Deviations by which clicks must be missing between two of those, for the recovery to go on."""


@dataclass(frozen=True)
class GapFit:
    """A fitted histogram. `verdict.problems_of_fit` tells whether to believe it.

    Attributes:
        law: The fitted values. What the gaps do not tell from zero is zero.
        uncertainties: One standard deviation of `dead_time` and of `afterpulsing`, the total.
        bounds: For each of those two that is zero, what it is below with 95 % confidence or more.
        bound_delay: The longest mean delay, in seconds, for which that of `afterpulsing` holds.
        longest_delay: Slower afterpulses than this, in seconds, cannot be told from photons.
        unseen_tail: The rms afterpulsing that a slow tail may add. It is not in `uncertainties`.
        tail_delay: The longest mean delay, in seconds, that it allows for.
        gradual: Whether the detector recovers gradually, so that `dead_time` is an effective one.
        error_inflation: The factor on the uncertainties, for a shape that is not quite the law's.
        gaps: The histogram, in the bins that were fitted.
        expected: The fitted count in each.
    """

    law: GapLaw
    uncertainties: dict[str, float]
    bounds: dict[str, float]
    bound_delay: float
    longest_delay: float
    unseen_tail: float
    tail_delay: float
    gradual: bool
    error_inflation: float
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
    search = Search(gaps)
    best, alternatives = search.select()
    law, expected = best.law, best.law.expected(gaps)

    freedom = max(len(gaps.counts) - 2 - len(search.pack(law)), 1)
    error_inflation = 1.0
    if chdtrc(freedom, best.deviance) < _INFLATION_P_VALUE:
        error_inflation = math.sqrt(best.deviance / freedom)
    # Every real edge is blurred by jitter, whether or not the counts prove it.
    blur = law.softness or min(_USUAL_JITTER, float(np.diff(gaps.starts[1:]).min()))
    deviations = np.maximum(search.deviations(law), search.deviations(replace(law, softness=blur)))
    variances = (error_inflation * deviations) ** 2 + _model_variances(best, alternatives)
    tail_delay = max(_TAIL_DELAY, law.dead_time, *(_TAIL_BEYOND * d for _, d in law.afterpulses))
    unseen_tail = _unseen_tail(search, law, tail_delay)
    gradual = law.edge_width > max(_GRADUAL * law.dead_time, _USUAL_JITTER, gaps.tick)
    if gradual and law.afterpulse_peak < 1:
        effective, deviation = _effective_dead_time(law, gaps)
        law, variances[0] = replace(law, dead_time=effective), max(deviation, deviations[0]) ** 2
    # The dead time may be the clock's own, in whole ticks, which the law does not describe.
    variances[0] += gaps.tick**2 / 12
    dead_time, afterpulsing = np.sqrt(variances).tolist()

    bounds, bound_delay = {}, min(max(_USUAL_DELAY, law.dead_time), search.longest_delay)
    if not law.afterpulses:
        probe = replace(law, afterpulses=((0.0, bound_delay),))
        afterpulsing = search.deviations(probe)[1]
        bounds["afterpulsing"] = search.fit_chance(probe) + _BOUND_Z * afterpulsing
    if law.dead_time < _SEEN_Z * dead_time:
        shortest = float(gaps.edges[1] + 1) * gaps.tick
        bounds["dead_time"] = max(shortest, law.dead_time + _BOUND_Z * dead_time)
        law = replace(law, dead_time=0.0)
    return GapFit(
        law=replace(law, afterpulses=tuple(sorted(law.afterpulses, key=lambda term: term[1]))),
        uncertainties={"dead_time": dead_time, "afterpulsing": afterpulsing},
        bounds=bounds,
        bound_delay=bound_delay,
        longest_delay=search.longest_delay,
        unseen_tail=unseen_tail,
        tail_delay=tail_delay,
        gradual=gradual,
        error_inflation=error_inflation,
        gaps=gaps,
        expected=expected,
    )


def _model_variances(best: Trial, alternatives: list[Trial]) -> Floats:
    """Return the variances that the choice of terms adds to the dead time and the afterpulsing.

    This is model averaging. A law with one more term has an Akaike weight, with `EVIDENCE` as the
    penalty. Its shift of each value, squared, counts with that weight, and the largest is taken.
    """
    law, variances = best.law, np.zeros(2)
    for deviance, other in alternatives:
        chance = expit((best.deviance - deviance - EVIDENCE) / 2)
        # A soft edge counts in full, since a sharp one is the less likely.
        weights = np.array([1 if other.softness and not law.softness else chance, chance])
        shifts = np.array([other.dead_time - law.dead_time, other.afterpulsing - law.afterpulsing])
        variances = np.maximum(variances, weights * shifts**2)
    return variances


def _unseen_tail(search: Search, law: GapLaw, slowest: float) -> float:
    """Return the rms afterpulsing that a further, slow exponential may hold, given the counts.

    A slow tail is so like photons that it can be many times the deviation of the fitted terms, and
    still not earn a term. Its chance has a Gaussian likelihood, and a half-Gaussian prior as wide
    as the afterpulsing that was seen. The posterior's rms is taken, at the worst delay. Several
    exponentials are a tail already, and it surely goes on; after one, there may be none.
    """
    if not law.afterpulses:
        return 0.0
    sizes = []
    for delay in slowest / 2 ** np.arange(_TAIL_PROBES):
        score, information, gain = search.further_term(law, delay)
        width = (information + law.afterpulsing**-2) ** -0.5
        z = score * width
        evidence = float(erfcx(-z / math.sqrt(2)))
        # The mean square of a unit Gaussian about z, cut off below zero.
        square = max(1 + z**2 + z * math.sqrt(2 / math.pi) / evidence, 0)
        if len(law.afterpulses) == 1:
            square /= 1 + law.afterpulsing / (_TAIL_ODDS * evidence * width)
        sizes.append(abs(gain) * width * math.sqrt(square))
    return float(max(sizes))


def _effective_dead_time(law: GapLaw, gaps: Gaps) -> tuple[float, float]:
    """Return the integral of the efficiency that is missing after a click, and its deviation.

    Once the detector has recovered, ln S(t) = -r (t - D) for that integral D, whatever the shape
    of the recovery. So the gaps still waiting then give D, even where the law's shape is wrong.
    The law's own integral is its mean dead time plus r s² / 2, for an edge of width s. A later t is
    noisier, so t is one step past the last at which the recovery is seen to go on.
    """
    times = law.dead_time + law.edge_width * np.array(_RECOVERED)
    at = np.searchsorted(gaps.starts, times).clip(max=len(gaps.counts) - 1)
    fitted = np.cumsum(law.expected(gaps)[::-1])[::-1].clip(min=1)
    waiting, rate = gaps.waiting[at], law.photon_rate
    shifts = np.log(waiting / fitted[at]) / rate
    variances = (1 / waiting - 1 / gaps.counts.sum()) / rate**2
    going_on = np.diff(shifts) > _STILL_RECOVERING_Z * np.sqrt(np.diff(variances))
    last = min(np.flatnonzero(np.append(True, going_on))[-1] + 1, len(at) - 1)
    effective = law.dead_time + rate * law.edge_width**2 / 2 + shifts[last]
    return float(effective), math.sqrt(variances[last])


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
