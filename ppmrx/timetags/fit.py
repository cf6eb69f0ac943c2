"""The likeliest dead time and afterpulses for a histogram of gaps, with their uncertainties."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, expit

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


@dataclass(frozen=True)
class GapFit:
    """A fitted histogram. `verdict.problems_of_fit` tells whether to believe it.

    Attributes:
        law: The fitted values. What the gaps do not tell from zero is zero.
        uncertainties: One standard deviation of `dead_time` and of `afterpulsing`, the total.
        bounds: For each of those two that is zero, what it is below with 95 % confidence or more.
        bound_delay: The longest mean delay, in seconds, for which that of `afterpulsing` holds.
        longest_delay: Slower afterpulses than this, in seconds, cannot be told from photons.
        error_inflation: The factor on the uncertainties, for a shape that is not quite the law's.
        gaps: The histogram, in the bins that were fitted.
        expected: The fitted count in each.
    """

    law: GapLaw
    uncertainties: dict[str, float]
    bounds: dict[str, float]
    bound_delay: float
    longest_delay: float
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


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
