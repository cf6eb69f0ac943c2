"""How long the light takes to follow a pin, from the clicks around a repeated step."""

import math
from typing import NamedTuple

import numpy as np

from ppmrx.fpga.link import CoreLink
from ppmrx.fpga.protocol import BINS, MAX_SHIFT, Histogrammed, ProbePlan
from ppmrx.support.typedefs import Floats

# Of the step. Light that should be dark harms a receiver far more than light that is a little dim.
_SETTLED_DARK = 0.005
_SETTLED_BRIGHT = 0.05
_SIGNIFICANT = 4.5
_BINS_IN_A_WINDOW = 64
_COARSER = 3
_BEFORE_EDGE = 16
_HALF_PERIODS = (64, 192, 500)


class Memory(NamedTuple):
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


def measure_delay(link: CoreLink, step: ProbePlan, memory: Memory, cycles: int) -> Delay:
    """Play a step from bright to dark and back for about so many cycles, and time its edges.

    A slow step finds the edge among all delays, and a fast one then resolves it.
    """
    fine = min(max(link.settings.window // _BINS_IN_A_WINDOW, 1).bit_length() - 1, MAX_SHIFT)
    coarse = min(fine + _COARSER, MAX_SHIFT)
    clicks, _ = _arrivals(link, step, coarse, BINS // 2, cycles // 4)
    running = np.cumsum([0, *clicks, *clicks])
    bright = running[BINS // 2 :][:BINS] - running[:BINS]
    if 2 * bright.max() - clicks.sum() < 2 * _SIGNIFICANT * math.sqrt(clicks.sum() + 1):
        raise NoDelayError("do not follow")
    # Noise can put an edge that has no delay just before the step.
    edge = (int(bright.argmax()) + _BEFORE_EDGE) % BINS - _BEFORE_EDGE << coarse - fine
    if edge << fine >= BINS // 4 << coarse:
        raise NoDelayError(f"are inverted, or over {BINS // 4 << coarse} cycles late, after")

    for half in _HALF_PERIODS:
        first = edge - max(_BEFORE_EDGE, half // 4)
        clicks, periods = _arrivals(link, step, fine, half, cycles * 3 // 4)
        changing, unsettled = _departures(np.roll(clicks, -first), periods, memory, 2**fine)
        if not changing.any():
            raise NoDelayError("are too few to time")
        onset, settled = int(changing.argmax()), len(unsettled) - int(unsettled[::-1].argmax())
        if onset and settled < 0.7 * half:
            onset, settled = (max(first + bins, 0) << fine for bins in (onset, settled))
            return Delay(min(onset, settled), settled, 2**fine)
    raise NoDelayError(f"do not settle within {half // 2 << fine} cycles of their edge, after")


def _arrivals(
    link: CoreLink, step: ProbePlan, shift: int, half: int, cycles: int
) -> tuple[Floats, int]:
    """Return the clicks in each bin of a period of twice `half` bins, and the periods played."""
    periods = max(cycles // (2 * half << shift), 1)
    plan = step._replace(tally=Histogrammed.ARRIVALS, shift=shift)
    return link.tally(plan, 2 * periods, half << shift)[: 2 * half].astype(float), periods


def _departures(clicks: Floats, periods: int, memory: Memory, width: int) -> tuple[Floats, Floats]:
    """Return, for the bins of half a period, whether the light has left, and not reached, a level.

    Each holds if it does for either edge.
    """
    light, noise = _light(clicks, periods, memory, width)
    light, noise = light.reshape(2, -1), noise.reshape(2, -1)
    tail = light.shape[1] // 4
    ends, end_noise = light[:, -tail:].mean(axis=1), noise[:, -tail:].mean(axis=1)
    allowed = (ends[0] - ends[1]) * np.array([_SETTLED_BRIGHT, _SETTLED_DARK])

    def away_from(level: list[int]) -> Floats:
        scatter = np.maximum(noise, end_noise[level, None])
        beyond = np.abs(light - ends[level, None]) - _SIGNIFICANT * scatter
        return np.asarray((beyond > allowed[level, None]).any(axis=0))

    return away_from([1, 0]), away_from([0, 1])


def _light(clicks: Floats, periods: int, memory: Memory, width: int) -> tuple[Floats, Floats]:
    """Return what a detector with no memory would count in each bin, and its standard deviation.

    The dead time alone makes the clicks overshoot and ring, and afterpulses give them a tail.
    """
    bins, dead = len(clicks), memory.dead_time / width
    so_far, middles = np.cumsum([0, *clicks]), np.arange(0.5, bins, dtype=np.float64)

    def until(times: Floats) -> Floats:
        turns, rest = np.divmod(times, bins)
        return np.asarray(turns * so_far[-1] + np.interp(rest, np.arange(bins + 1), so_far))

    ready = np.maximum(periods - until(middles) + until(middles - dead), 1) / periods
    revived = until(middles + 0.5 - dead) - until(middles - 0.5 - dead)
    echoes = np.zeros(bins)
    for chance, delay in memory.afterpulses:
        shape = -np.diff(np.exp(-np.append(0, middles) * width / delay))
        echoes += chance * np.fft.irfft(np.fft.rfft(revived) * np.fft.rfft(shape), bins)
    # Photons cancel some afterpulses, so their number is only roughly known.
    deviation = np.sqrt(clicks + 1) + echoes / (2 * _SIGNIFICANT)
    return (clicks - echoes) / ready, deviation / ready
