"""How long the light takes to follow a pin, from the clicks around a repeated step.

The link plays a square wave between a bright and a dark level, and folds the clicks onto one
period. That histogram is the step response, once the detector's memory is taken out of it. Its
edges are found by thresholds, and then fitted. Times are in clock cycles, and a bin is 2 to the
power `shift` of them.

Delays of up to 2,048 cycles are found to a fraction of a cycle. With windows of 128 cycles or more,
longer ones are found more coarsely. If the counts ring or creep for longer than the fit says, the
delay lasts until they are within 0.5 % of the step from dark and 5 % from bright, and its
uncertainty grows by half of the difference. On the emulator, a time constant of 30 ns was measured
to +- 1.2 ns, and within 2 standard deviations with each of 30 seeds.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ppmrx.calibration.step_response import Edges, StepFit, deviation, fit_step
from ppmrx.config.fpga import SETTLED
from ppmrx.controller.link import Link, TimedProbe
from ppmrx.fpga.protocol import BINS, MAX_SHIFT
from ppmrx.support.typedefs import Flags, Floats

Step: TypeAlias = tuple[tuple[bool, float], tuple[bool, float]]
"""The bright and then the dark light, each as the pulse and the modulator's volts."""

_SETTLED_DARK, _SETTLED_BRIGHT = 0.005, 0.05
"""Of the step. Light that should be dark harms a receiver far more than light that is a bit dim."""
_SIGNIFICANT_Z = 4.5
"""Chance gives it in one of a thousand bins less than once in a hundred measurements."""
_BINS_IN_A_WINDOW = 64
"""A longer window needs its delay less finely, and so can find a longer one."""
_COARSER = 3
"""The first look has bins 2^3 times as wide."""
_BEFORE_EDGE = 16
"""Bins. Noise can put an edge that has no delay this far before the step."""
_HALF_PERIODS = (64, 192, 500)
"""In bins. The shortest gives each bin the most clicks; the others are for slow settling."""
_LATEST_SETTLING = 0.7
"""Of half a period. Its last quarter gives the settled level, and must be clear of the edge."""
_RESOLVED = 0.25
"""Of a bin. A shorter time constant counts as none, and a delay so near a whole cycle as whole."""


class DetectorCycles(NamedTuple):
    """A detector's dead time, and the chance and the mean delay of its afterpulses, in cycles."""

    dead_time: float
    afterpulses: tuple[tuple[float, float], ...]


class Delay(NamedTuple):
    """How the counts follow a pin, in cycles after it changes.

    Attributes:
        onset: Until they begin to follow.
        settling: The time constant with which they then do; 0 if none is seen.
        settled: Until they have settled: `SETTLED` time constants after the onset, or later if
            they are seen to be unsettled later.
        settling_error: One standard deviation.
        settled_error: The same.
    """

    onset: float
    settling: float
    settled: float
    settling_error: float
    settled_error: float


class NoDelayError(Exception):
    """The clicks give no delay. The message completes a sentence about the counts."""


def measure_delay(
    link: Link, step: Step, field: Callable[[Floats], Floats], memory: DetectorCycles, cycles: int
) -> Delay:
    """Play a step from bright to dark and back for about so many cycles, and time its edges.

    A slow step finds the edge among all delays, and a fast one then resolves it. `field` gives
    the part of the bright field that each part of the step plays.
    """
    assert link.description.cycles is not None
    widest_bin = max(link.description.cycles.window // _BINS_IN_A_WINDOW, 1)
    shift = min(widest_bin.bit_length() - 1, MAX_SHIFT)
    edge = _rough_edge(link, step, shift, cycles // 4)
    for half in _HALF_PERIODS:
        first = edge - max(_BEFORE_EDGE, half // 4)
        clicks, periods = _arrivals(link, step, shift, half, cycles * 3 // 4)
        edges = _edges(np.roll(clicks, -first), periods, memory, 2**shift)
        changing, unsettled = _departures(edges)
        if not changing.any():
            raise NoDelayError("are too few to time")
        onset, settled = int(changing.argmax()), half - int(unsettled[::-1].argmax())
        if not onset or settled >= _LATEST_SETTLING * half:
            continue
        found = _fitted(edges, field, onset, settled)
        if found.settled < _LATEST_SETTLING * half:
            return _in_cycles(found, first, 2**shift)
    raise NoDelayError(f"do not settle within {half // 2 << shift} cycles of their edge, after")


def _rough_edge(link: Link, step: Step, shift: int, cycles: int) -> int:
    """Return the bin, of this shift, where a period's brightest half begins: a matched filter."""
    coarse = min(shift + _COARSER, MAX_SHIFT)
    clicks, _ = _arrivals(link, step, coarse, BINS // 2, cycles)
    running = np.cumsum([0, *clicks, *clicks])
    half_sums = running[BINS // 2 :][:BINS] - running[:BINS]
    bright_less_dark = 2 * half_sums.max() - clicks.sum()
    # Twice the usual bar, since this is the best of a thousand places, and must then be timed.
    if bright_less_dark < 2 * _SIGNIFICANT_Z * math.sqrt(clicks.sum() + 1):
        raise NoDelayError("do not follow")
    edge = (int(half_sums.argmax()) + _BEFORE_EDGE) % BINS - _BEFORE_EDGE
    if edge >= BINS // 4:
        raise NoDelayError(f"are inverted, or over {BINS // 4 << coarse} cycles late, after")
    return edge << (coarse - shift)


def _arrivals(link: Link, step: Step, shift: int, half: int, cycles: int) -> tuple[Floats, int]:
    """Return the clicks in each bin of a period of twice `half` bins, and the periods played."""
    half_cycles = half << shift
    periods = max(cycles // (2 * half_cycles), 1)
    clicks = link.time_clicks(TimedProbe(*step, "step", 2 * periods, half_cycles, shift))
    return clicks[: 2 * half].astype(float), periods


def _fitted(edges: Edges, field: Callable[[Floats], Floats], onset: int, settled: int) -> Delay:
    """Return the delay in bins, from the bins in which a change was first and last seen."""
    pure = fit_step(edges, field, (onset + settled) / 2, 0.0, held=True)
    fit = fit_step(edges, field, min(onset, settled) - 0.5, max(settled - onset, 1) / 2, held=False)
    settling_error = math.sqrt(fit.covariance[1, 1])
    if fit.settling < _RESOLVED or pure.deviance - fit.deviance < _SIGNIFICANT_Z**2:
        fit, settling_error = pure, _unseen_settling(edges, field, pure) / _SIGNIFICANT_Z
    end, error = fit.onset + SETTLED * fit.settling, deviation(fit, SETTLED)
    if settled > end + 1:
        # The response is no exponential: it rings, or creeps. The fitted end stays in the range.
        end, error = settled, math.hypot(error, (settled - end) / 2)
    return Delay(fit.onset, fit.settling, end, settling_error, error)


def _unseen_settling(edges: Edges, field: Callable[[Floats], Floats], pure: StepFit) -> float:
    """Return the least time constant that the clicks rule out; the curvature at 0 cannot tell."""
    settling = _RESOLVED
    while settling < edges.clicks.shape[1]:
        slower = fit_step(edges, field, pure.onset - settling, settling, held=True)
        if slower.deviance - pure.deviance > _SIGNIFICANT_Z**2:
            break
        settling *= math.sqrt(2)
    return settling


def _in_cycles(found: Delay, first: int, width: int) -> Delay:
    """Count from the pin's step. A pure delay that may be whole cycles is taken to be so.

    Otherwise noise would add a cycle to the blanking, or take one off the lead, every second time.
    """
    onset, settled = ((first + bins) * width for bins in (found.onset, found.settled))
    early = max(-onset, 0.0)  # Only noise puts it before the step.
    onset, settled, error = onset + early, settled + early, found.settled_error * width
    off = abs(settled - round(settled))
    if onset == settled and off < min(_SIGNIFICANT_Z * error, _RESOLVED * width):
        onset, settled, error = round(onset), round(settled), math.hypot(error, off)
    return Delay(onset, found.settling * width, settled, found.settling_error * width, error)


def _departures(edges: Edges) -> tuple[Flags, Flags]:
    """Return, for the bins of half a period, whether the light has left, and not reached, a level.

    Each holds if it does for either edge. The light is that of Coates's pile-up correction, with
    the afterpulses taken off first; a departure must also pass half their number.
    """
    light = (edges.clicks - edges.afterpulses) / edges.ready
    noise = (np.sqrt(edges.clicks + 1) + edges.afterpulses / (2 * _SIGNIFICANT_Z)) / edges.ready
    tail = light.shape[1] // 4
    ends, end_noise = light[:, -tail:].mean(axis=1), noise[:, -tail:].mean(axis=1)
    allowed = (ends[0] - ends[1]) * np.array([_SETTLED_BRIGHT, _SETTLED_DARK])

    def away_from(level: list[int]) -> Flags:
        scatter = np.maximum(noise, end_noise[level, None])
        beyond = np.abs(light - ends[level, None]) - _SIGNIFICANT_Z * scatter
        return np.asarray((beyond > allowed[level, None]).any(axis=0))

    return away_from([1, 0]), away_from([0, 1])


def _edges(clicks: Floats, periods: int, memory: DetectorCycles, width: int) -> Edges:
    """Return a period's clicks with what the detector's memory does to each bin.

    The dead time alone makes the clicks overshoot and ring, and afterpulses give them a tail:

        ready = 1 - clicks in the last dead time / periods,

    and each waking leaves an afterpulse pending, by chance, until it comes or a photon does.
    """
    bins, dead = len(clicks), memory.dead_time / width
    so_far, middles = np.cumsum([0, *clicks]), np.arange(0.5, bins, dtype=np.float64)

    def clicks_until(times: Floats) -> Floats:
        turns, rest = np.divmod(times, bins)
        return np.asarray(turns * so_far[-1] + np.interp(rest, np.arange(bins + 1), so_far))

    ready = np.maximum(periods - clicks_until(middles) + clicks_until(middles - dead), 1) / periods
    wakings = clicks_until(middles + 0.5 - dead) - clicks_until(middles - 0.5 - dead)
    afterpulses, hazards = np.zeros(bins), clicks / (ready * periods)
    for chance, delay in memory.afterpulses:
        pending, come = 0.0, np.zeros(bins)
        for place in 2 * list(range(bins)):  # The first period leaves what the second starts with.
            rate, woken = width / delay + hazards[place], chance * wakings[place]
            # A waking comes in the middle of its bin.
            left = pending * math.exp(-rate) + woken * math.exp(-rate / 2)
            come[place], pending = (pending + woken - left) * width / delay / rate, left
        afterpulses += come
    return Edges(*(each.reshape(2, -1) for each in (clicks, ready, afterpulses)))
