"""Whether a fitted histogram of gaps describes a detector well enough for a receiver.

No real detector follows the law exactly, and enough clicks always show that. So a departure
counts only if it is both beyond chance and large beside the afterpulsing or the dead time.
"""

from dataclasses import replace

import numpy as np
from scipy.special import pdtrc

from ppmrx.support.typedefs import Floats
from ppmrx.timetags.fit import GapFit
from ppmrx.timetags.units import shown_time

SIGNIFICANT = 5.0
"""Standard deviations beyond which a departure is not chance, although many are looked for."""

NEGLIGIBLE_TIME = 2e-9
"""Seconds of dead time that matter to no receiver."""

_MISPLACED_AFTERPULSES, _MISPLACED_DEAD_TIME, _MISPLACED_PHOTONS = 0.3, 0.05, 0.01
"""The part of each that the law may put in the wrong bins, with little effect on an error rate."""
_SOFTEST_EDGE, _SLOWEST_RECOVERY = 0.25, 50e-9
"""Of the dead time, and in seconds. An edge wider than both is too slow even for a nanowire."""
_MISPLACED_RECOVERY = 0.25
"""Of an effective dead time, which does not depend on the shape of a recovery."""
_EARLY, _EARLY_P_VALUE = 0.25, 1e-3
"""The part of the dead time in which clicks are counted, and the chance that makes too many."""
_DEAD_TIMES = (0.5e-9, 1e-3)
"""Seconds: from below the fastest nanowire's to above the slowest InGaAs diode's."""
_BRIGHTEST = 3e7
"""Photons a second. They then come sooner than a diode's afterpulses do."""
_LATE_DEAD_TIMES, _LATE_SECONDS, _VERY_LATE = 10, 0.5e-6, 2.5
"""A detector's own afterpulses mostly come before both of the first two. The third is a factor."""
_MOST_AFTERPULSING, _MOST_LATE = 0.5, 0.1
"""In all, and late. No free-running detector that is sold has more."""
_NEGLIGIBLE_AFTERPULSING = 1e-3
_AT_THE_LIMIT, _MOST_AT_THE_LIMIT = 0.9, 0.1
"""A delay this near the longest that can be fitted may be longer, and may hold only this share."""
_MOSTLY, _FAINT_PEAK = 0.75, 1.5
"""If this share is very late, and raises the rate by less than this factor, it looks thermal."""
_LOOSEST_DEAD_TIME, _LOOSEST_AFTERPULSING, _SMALL_AFTERPULSING = 0.15, 0.25, 0.01
"""Relative deviations that still give a useful prediction, and an absolute one that does too."""


def problems_of_fit(fit: GapFit) -> list[str]:
    """Return the reasons not to believe a fit. With none, it is good."""
    shape, loose = _slow_recovery(fit) or _residual_excess(fit), imprecise(fit)
    # Clicks inside the dead time can pass for a recovery, or for too few events.
    if fit.gradual or loose:
        shape = _never_blind(fit) or shape
    return [problem for problem in (_implausible(fit), bunching(fit), shape) if problem] or loose


def _implausible(fit: GapFit) -> str | None:
    law = fit.law
    if law.dead_time and not _DEAD_TIMES[0] <= law.dead_time <= _DEAD_TIMES[1]:
        return f"No photon counter has a dead time of {shown_time(law.dead_time)}: check the unit."
    if law.photon_rate > _BRIGHTEST:
        return (
            f"At {law.photon_rate:.3g} photons a second, afterpulses are hidden: "
            "check the unit, or dim the light."
        )
    return None


def bunching(fit: GapFit) -> str | None:
    """Return why the afterpulses must be the light's doing, if they must.

    Light that blinks at random gives the very gaps that afterpulses do. Only their size tells.
    """
    law = fit.law

    def later_than(seconds: float) -> float:
        return sum(chance for chance, delay in law.afterpulses if delay > seconds)

    late = max(_LATE_DEAD_TIMES * law.dead_time, _LATE_SECONDS)
    if law.afterpulsing > _MOST_AFTERPULSING or later_than(late) > _MOST_LATE:
        return (
            "The light is bunched: clicks come in bursts too large or too long to be afterpulses. "
            "Use a steady laser or lamp."
        )

    def holds(share: float, seconds: float) -> bool:
        return later_than(seconds) > max(_NEGLIGIBLE_AFTERPULSING, share * law.afterpulsing)

    unfinished = holds(_MOST_AT_THE_LIMIT, _AT_THE_LIMIT * fit.longest_delay)
    if unfinished or (holds(_MOSTLY, _VERY_LATE * late) and law.afterpulse_peak < _FAINT_PEAK):
        return (
            f"The click rate is still falling {shown_time(law.afterpulses[-1][1])} after a click: "
            "the light is bunched, or too bright to tell afterpulses from photons. Use dimmer, "
            "steady light."
        )
    return None


def _never_blind(fit: GapFit) -> str | None:
    """No recovery starts faster than the exponential one of the same effective dead time."""
    law, gaps = fit.law, fit.gaps
    if not law.dead_time:
        return None
    ends = gaps.starts[1:][gaps.starts[1:] < _EARLY * law.dead_time]
    lit = ends + law.dead_time * np.expm1(-ends / law.dead_time)
    most = gaps.counts.sum() * law.photon_rate * lit * (1 + _MISPLACED_RECOVERY)
    early = np.cumsum(gaps.counts)[: len(ends)]
    if not (pdtrc(early - 1, most) < _EARLY_P_VALUE).any():
        return None
    return (
        "Some clicks follow others at once, inside the dead time: the tags are of several "
        "detectors, or a pulse rings or echoes, and is counted twice."
    )


def _slow_recovery(fit: GapFit) -> str | None:
    law, gaps = fit.law, fit.gaps
    slow = law.edge_width > max(_SOFTEST_EDGE * law.dead_time, _SLOWEST_RECOVERY, gaps.tick)
    photons = replace(law, afterpulses=()).expected(gaps) * (1 - law.afterpulsing)
    ready = (
        gaps.starts > fit.bounds.get("dead_time", law.dead_time) + 2 * law.edge_width + gaps.tick
    )
    ready &= gaps.waiting > gaps.waiting[0] / 2
    dip, _, _ = _worst_stretch(photons * ready, gaps.counts * ready, _edge_allowance(fit))
    if slow or dip > 0:
        return (
            "The click rate comes back too slowly after a click for one dead time: the light "
            "is antibunched or modulated, the tags are of several detectors, or this one "
            "recovers more slowly than ppmrx can describe."
        )
    return None


def _residual_excess(fit: GapFit) -> str | None:
    gaps = fit.gaps
    afterpulses = fit.law.afterpulsing * gaps.counts.sum()
    allowance = _MISPLACED_AFTERPULSES * afterpulses + _edge_allowance(fit)
    excess, first, last = max(
        _worst_stretch(gaps.counts, fit.expected, allowance),
        _worst_stretch(fit.expected, gaps.counts, allowance),
    )
    if excess <= 0:
        return None
    end = f"to {shown_time(gaps.starts[last])}" if last < len(gaps.counts) else "on"
    return (
        f"The model does not fit: from {shown_time(gaps.starts[first])} {end} there are "
        f"{gaps.counts[first:last].sum():,.0f} gaps, and it gives "
        f"{fit.expected[first:last].sum():,.0f}. Look for unsteady light, an echo in a cable or "
        "fibre, or the tags of several detectors."
    )


def imprecise(fit: GapFit) -> list[str]:
    """Return whether the clock or the number of events leaves the values too uncertain."""
    law, tick = fit.law, fit.gaps.tick
    allowed = max(_LOOSEST_DEAD_TIME * law.dead_time, NEGLIGIBLE_TIME)
    # A dead time that too few events hide may be as long as its bound, and many ticks.
    if tick / 3 > max(allowed, _LOOSEST_DEAD_TIME * fit.bounds.get("dead_time", 0)):
        return [f"A time resolution of {shown_time(tick)} is too coarse to show the dead time."]
    if (deviation := fit.uncertainties["dead_time"]) > allowed:
        return [
            f"Too few events: the dead time is uncertain by {shown_time(deviation)}. "
            "Record for longer, or with more light."
        ]
    allowed = max(_LOOSEST_AFTERPULSING * law.afterpulsing, _SMALL_AFTERPULSING)
    if (deviation := fit.uncertainties["afterpulsing"]) > allowed:
        return [
            f"Too few events: the afterpulsing is uncertain by {deviation:.1%}. "
            "Record for longer, or with less light."
        ]
    return []


def _edge_allowance(fit: GapFit) -> float:
    """Return the gaps that a harmless error in the dead time would move."""
    seconds = max(_MISPLACED_DEAD_TIME * fit.law.dead_time, NEGLIGIBLE_TIME / 2)
    if fit.gradual:
        seconds = max(seconds, _MISPLACED_RECOVERY * min(fit.law.dead_time, _SLOWEST_RECOVERY))
    return min(seconds * fit.law.photon_rate, _MISPLACED_DEAD_TIME) * float(fit.gaps.counts.sum())


def _worst_stretch(more: Floats, fewer: Floats, allowance: float) -> tuple[float, int, int]:
    """Find the run of bins where `more` most exceeds `fewer`, beyond chance and the allowance.

    It is a scan statistic over all runs. Returns that excess in gaps, and the run's bounds.
    """
    high, low = (np.concatenate([[0], np.cumsum(counts)]) for counts in (more, fewer))
    high, low = (np.triu(sums - sums[:, None]) for sums in (high, low))
    chance = SIGNIFICANT * np.sqrt((high + low) / 2 + 1)
    excess = high - low - np.maximum(chance, allowance + _MISPLACED_PHOTONS * low)
    first, last = np.unravel_index(excess.argmax(), excess.shape)
    return float(excess[first, last]), int(first), int(last)
