"""Whether tags came from steady light, and kept their digits.

Under steady light, successive gaps are independent and no period shows in them. These tests
rest on that, and so catch light whose histogram of gaps alone would pass for a detector's.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import fft

from ppmrx.timetags.fit import GapFit
from ppmrx.timetags.statistics import GapStatistics
from ppmrx.timetags.units import shown_time
from ppmrx.timetags.verdict import NEGLIGIBLE_TIME, SIGNIFICANT, bunching, imprecise

_HARMLESS_VARIANCE, _HARMLESS_SHARE = 1e-3, 0.03
"""A relative variance of the light passes for up to twice as much afterpulsing. It is harmless
below the first number, or below this share of the afterpulsing."""
_FEWEST_RUNS = 48
"""With fewer runs, their variance is too far from Gaussian to test."""
_HARMLESS_LINE = 0.01
"""A sinusoidal modulation of depth m gives a line of m² / 4, so this is a depth of 20 %."""
_LOWEST_LINE = 8
"""Bins of the spectrum: twice the half-width of a line under a Hann window, padded twofold."""
_LINE_Z = 5.5
"""Chance gives a line of so many deviations in one of 1e13 bins."""
_NEARLY_STRONGEST = 0.7
"""Short pulses have many harmonics of like strength. The lowest above this gives the period."""
_THERMAL_EXCESS = 2.5
"""Thermal light doubles the rate after a click, at most. A larger excess is afterpulsing."""
_HARMLESS_TRIPLES = 0.1
"""The relative excess of two short gaps in a row that a detector's own traps may give."""
_STRAY_REPEATS = 10
"""Equal tags that are let pass, beyond those that a coarse clock explains."""
_LONGEST_WAIT = 15
"""The longest of n exponential waits passes ln n + this many means once in 3 million recordings."""


def problems_of_tags(statistics: GapStatistics, fit: GapFit) -> list[str]:
    """Return what is wrong with the light or the recording."""
    if damage := _rounded(statistics, fit) or _repeated(statistics, fit):
        return [damage]
    unsteady = (
        _unsteady(statistics, fit)
        or bunching(fit)
        or _thermal(statistics, fit)
        or _interrupted(statistics, fit)
    )
    return [
        problem
        for problem in (_periodic(statistics) or _on_a_grid(statistics, fit), unsteady)
        if problem
    ]


def light_variance(statistics: GapStatistics) -> tuple[float, float]:
    """Return the relative variance of the light, and the seconds over which it holds its level.

    It is the mean covariance of the gaps within a run, for the length of run that gives the
    most. Where none is beyond chance, both are 0. A run of n gaps, each of variance v, has the
    variance n v + n (n - 1) c, which gives that covariance c.
    """
    length, runs, variance = statistics.run_moments()
    single, length, runs, variance = variance[0], length[1:], runs[1:], variance[1:]
    pairs = length * (length - 1)
    covariance = abs(variance - length * single) / pairs
    real = (covariance > SIGNIFICANT * single * np.sqrt(2 / (runs * pairs))) & (runs > _FEWEST_RUNS)
    if not real.any():
        return 0.0, 0.0
    most = float(covariance[real].max())
    return most, float(length[real & (covariance > most / 2)].max()) / statistics.rate


def _rounded(statistics: GapStatistics, fit: GapFit) -> str | None:
    if statistics.coarsest_tick <= max(
        1.5 * statistics.tick, fit.law.dead_time / 20, NEGLIGIBLE_TIME / 2
    ):
        return None
    return (
        f"The time resolution worsens to {shown_time(statistics.coarsest_tick)} along the file: "
        "the tags were rounded, as by a spreadsheet or float32. Save them with every digit."
    )


def _repeated(statistics: GapStatistics, fit: GapFit) -> str | None:
    equal = statistics.gaps().counts[0]
    afterpulses = sum(chance / max(delay, NEGLIGIBLE_TIME) for chance, delay in fit.law.afterpulses)
    if (
        equal
        <= _STRAY_REPEATS
        + (fit.law.photon_rate + afterpulses) * statistics.tick * statistics.events
    ):
        return None
    return (
        f"{equal:,.0f} tags equal the one before: events are listed twice, or the time "
        "resolution is too coarse."
    )


def _periodic(statistics: GapStatistics) -> str | None:
    """Look for a line in the periodogram of the gaps' histogram."""
    counts = statistics.even_counts
    if len(counts) < 4 * _LOWEST_LINE:
        return None
    # The window hides the edge and the afterpulses, and leaves the spectrum only its lines.
    window = np.hanning(len(counts))
    size = fft.next_fast_len(2 * len(counts), real=True)
    spectrum = abs(fft.rfft(counts * window, size))
    # A line stands above the spectrum to either side; the slope that bursts make does not.
    sides = np.maximum(np.roll(spectrum, _LOWEST_LINE), np.roll(spectrum, -_LOWEST_LINE))
    spectrum -= sides
    spectrum[: 2 * _LOWEST_LINE] = 0
    strongest = spectrum.max()
    if strongest <= max(
        _LINE_Z * math.sqrt(counts @ window**2), _HARMLESS_LINE * (counts @ window)
    ):
        return None
    lowest = int((spectrum > _NEARLY_STRONGEST * strongest).argmax())
    line = lowest + int(spectrum[lowest : lowest + 4].argmax())
    return (
        "The light is pulsed or modulated, or the detector is gated: clicks follow a period of "
        f"{shown_time(size * statistics.even_width / line)}. Use steady light and a free-running "
        "detector."
    )


def _on_a_grid(statistics: GapStatistics, fit: GapFit) -> str | None:
    """Afterpulses would fall between pulses of light, but not between the ticks of a clock."""
    on_ticks = any(delay > statistics.tick for _, delay in fit.law.afterpulses)
    if on_ticks or statistics.tick < 2 * NEGLIGIBLE_TIME or statistics.tick == statistics.unit:
        return None
    if not fit.law.afterpulses and (reasons := imprecise(fit)):
        # The afterpulses that would tell may only be hidden.
        return f"{reasons[0]} Every gap is a multiple of {shown_time(statistics.tick)}."
    return (
        f"Every gap is a multiple of {shown_time(statistics.tick)}: the light is pulsed, or the "
        "time resolution is that coarse. If it is the tagger's clock, save the tags as its ticks."
    )


def _unsteady(statistics: GapStatistics, fit: GapFit) -> str | None:
    variance, seconds = light_variance(statistics)
    if variance <= max(_HARMLESS_VARIANCE, _HARMLESS_SHARE * fit.law.afterpulsing):
        return None
    _, runs, variances = statistics.run_moments()
    # Unsteady light makes neighbouring gaps alike. A pulse that is counted twice does the reverse.
    if variances[1] / 2 < variances[0] * (1 - SIGNIFICANT / math.sqrt(runs[1])):
        return (
            "Short and long gaps alternate: pulses ring or echo and are counted twice, or the "
            "light is modulated. Check the cable's termination and the tagger's threshold."
        )
    return (
        f"The light is bunched, modulated or drifting: its level varies by {variance**0.5:.0%} "
        f"over {shown_time(seconds)} or more, which would pass for afterpulses. Use steady light."
    )


def _thermal(statistics: GapStatistics, fit: GapFit) -> str | None:
    """Bunched photons come in threes more often than afterpulses do."""
    pairs, gaps = statistics.pairs(), fit.gaps
    total, short = gaps.counts.sum(), np.cumsum(gaps.counts)[:-1]
    both = np.append(0, np.cumsum(pairs.counts))[np.searchsorted(pairs.edges, gaps.edges[1:-1])]
    independent = short**2 / total
    excess = both - independent
    photons = np.cumsum(replace(fit.law, afterpulses=()).expected(gaps))[:-1]
    clustered = excess > np.maximum(SIGNIFICANT * np.sqrt(both), _HARMLESS_TRIPLES * independent)
    if not (clustered & (short < _THERMAL_EXCESS * photons)).any():
        return None
    return (
        "The light is bunched, or pulses echo: short gaps follow each other more often than "
        "afterpulses would. Use a steady laser or lamp, and less of it, and check the cables."
    )


def _interrupted(statistics: GapStatistics, fit: GapFit) -> str | None:
    wait = statistics.longest_gap - fit.law.dead_time
    if wait * fit.law.photon_rate < math.log(statistics.events) + _LONGEST_WAIT:
        return None
    return (
        f"There is no click for {shown_time(statistics.longest_gap)}: the light went out, or the "
        "recording paused. Use one unbroken stretch of steady light."
    )
