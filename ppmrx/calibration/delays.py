"""How long the light takes to follow a pin, from the clicks around a repeated step.

The link plays a square wave between a bright and a dark level, and folds the clicks onto one
period. That histogram is the step response, once the detector's memory is taken out of it. Times
are in clock cycles, and a bin is 2 to the power `shift` of them.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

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


class DetectorCycles(NamedTuple):
    """A detector's dead time, and the chance and the mean delay of its afterpulses, in cycles."""

    dead_time: float
    afterpulses: tuple[tuple[float, float], ...]


class Delay(NamedTuple):
    """Cycles after a pin changes: until the counts begin to follow, and until they have settled.

    Both are multiples of `resolution`.
    """

    onset: int
    settled: int
    resolution: int


class NoDelayError(Exception):
    """The clicks give no delay. The message completes a sentence about the counts."""


def measure_delay(link: Link, step: Step, memory: DetectorCycles, cycles: int) -> Delay:
    """Play a step from bright to dark and back for about so many cycles, and time its edges.

    A slow step finds the edge among all delays, and a fast one then resolves it.
    """
    assert link.description.cycles is not None
    widest_bin = max(link.description.cycles.window // _BINS_IN_A_WINDOW, 1)
    shift = min(widest_bin.bit_length() - 1, MAX_SHIFT)
    edge = _rough_edge(link, step, shift, cycles // 4)
    for half in _HALF_PERIODS:
        first = edge - max(_BEFORE_EDGE, half // 4)
        clicks, periods = _arrivals(link, step, shift, half, cycles * 3 // 4)
        changing, unsettled = _departures(np.roll(clicks, -first), periods, memory, 2**shift)
        if not changing.any():
            raise NoDelayError("are too few to time")
        onset, settled = int(changing.argmax()), len(unsettled) - int(unsettled[::-1].argmax())
        if onset and settled < _LATEST_SETTLING * half:
            onset, settled = (max(first + bins, 0) << shift for bins in (onset, settled))
            return Delay(min(onset, settled), settled, 2**shift)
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


def _departures(
    clicks: Floats, periods: int, memory: DetectorCycles, width: int
) -> tuple[Flags, Flags]:
    """Return, for the bins of half a period, whether the light has left, and not reached, a level.

    Each holds if it does for either edge. Row 0 below is the rising edge, and row 1 the falling.
    """
    light, noise = (each.reshape(2, -1) for each in _light(clicks, periods, memory, width))
    tail = light.shape[1] // 4
    ends, end_noise = light[:, -tail:].mean(axis=1), noise[:, -tail:].mean(axis=1)
    allowed = (ends[0] - ends[1]) * np.array([_SETTLED_BRIGHT, _SETTLED_DARK])

    def away_from(level: list[int]) -> Flags:
        scatter = np.maximum(noise, end_noise[level, None])
        beyond = np.abs(light - ends[level, None]) - _SIGNIFICANT_Z * scatter
        return np.asarray((beyond > allowed[level, None]).any(axis=0))

    return away_from([1, 0]), away_from([0, 1])


def _light(
    clicks: Floats, periods: int, memory: DetectorCycles, width: int
) -> tuple[Floats, Floats]:
    """Return what a detector with no memory would count in each bin, and its standard deviation.

    The dead time alone makes the clicks overshoot and ring, and afterpulses give them a tail.
    This is Coates's pile-up correction, with the afterpulses taken off first:

        light = (clicks - afterpulses) / (1 - clicks in the last dead time / periods).

    The afterpulses are the detector's wakings, convolved with the density of their delay.
    """
    bins, dead = len(clicks), memory.dead_time / width
    so_far, middles = np.cumsum([0, *clicks]), np.arange(0.5, bins, dtype=np.float64)

    def clicks_until(times: Floats) -> Floats:
        turns, rest = np.divmod(times, bins)
        return np.asarray(turns * so_far[-1] + np.interp(rest, np.arange(bins + 1), so_far))

    ready = np.maximum(periods - clicks_until(middles) + clicks_until(middles - dead), 1) / periods
    wakings = clicks_until(middles + 0.5 - dead) - clicks_until(middles - 0.5 - dead)
    afterpulses = np.zeros(bins)
    for chance, delay in memory.afterpulses:
        density = -np.diff(np.exp(-np.append(0, middles) * width / delay))
        afterpulses += chance * np.fft.irfft(np.fft.rfft(wakings) * np.fft.rfft(density), bins)
    # Photons cancel some afterpulses. So a departure must also pass half their number.
    deviation = np.sqrt(clicks + 1) + afterpulses / (2 * _SIGNIFICANT_Z)
    return (clicks - afterpulses) / ready, deviation / ready
