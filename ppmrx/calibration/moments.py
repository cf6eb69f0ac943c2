"""The mean and the variance of a window's count, from a detector with memory under steady light.

The clicks are a renewal process: each interval is the dead time, then the wait for a photon or an
afterpulse. The moments are closed forms in the Laplace domain (Cox, Renewal Theory, 1962), and are
inverted by Euler summation (Abate and Whitt, 1995). Times are in gates.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.special import bdtrc, exprel

from ppmrx.support.typedefs import Floats

_Complex = NDArray[np.complex128]

RATES = np.expm1(np.linspace(0, 20, 120)) / 500
"""The counts in a window, were there no memory, at which the moments are tabulated."""

_SPLINE = CubicSpline(RATES, np.eye(len(RATES))).c
_BEYOND_REACH = 500
_GATE_CELLS = 32
_HARMONICS = np.arange(1, 65)
_DAMPING = 25
_TERMS = np.arange(-112, 17)
_POINTS = _DAMPING / 2 + 1j * np.pi * np.arange(len(_TERMS))
_WEIGHTS = np.exp(_DAMPING / 2) * (-1.0) ** _TERMS * bdtrc(_TERMS.clip(min=0) - 1, 16, 0.5)
_WEIGHTS[0] /= 2


class Memory(NamedTuple):
    """A detector, and how its windows follow each other.

    Attributes:
        dead_time: In gates.
        afterpulses: The probability of each kind, and its mean delay in gates.
        gating: 1 if it is gated and 0 if it runs free. Between them the fit tests which it is.
        pause: Gates from the end of one window to the start of the next; infinite if stepped.
        most_counts: More than these are reported as these; None if there is no such limit.
    """

    dead_time: float
    afterpulses: tuple[tuple[float, float], ...]
    gating: float
    pause: float
    most_counts: int | None

    @property
    def recovery(self) -> float:
        """Gates of darkness after which a click is forgotten."""
        return self.dead_time + 20 * max((delay for _, delay in self.afterpulses), default=0)


@lru_cache(maxsize=8)
def moment_table(memory: Memory) -> Floats:
    """Return cubics between the `RATES`, as [interval, moment, falling power].

    The moments are a window's mean, its variance, and its share of the variance of a long sum.
    """
    moments = np.zeros((len(RATES), 3))
    if memory.gating != 0:
        moments[1:] += memory.gating * _gated(memory)
    if memory.gating != 1:
        moments[1:] += (1 - memory.gating) * _free_running(memory)
    if memory.most_counts is not None and memory.most_counts < _BEYOND_REACH:
        moments[1:] = _capped(moments[1:], memory.most_counts)
    return np.ascontiguousarray((_SPLINE @ moments).transpose(1, 2, 0))


def _free_running(memory: Memory) -> Floats:
    chances, rates = _waits(memory)
    wait, square = np.sum(chances / rates, axis=0), np.sum(2 * chances / rates**2, axis=0)
    mean = 1 / (memory.dead_time + wait)
    pairs = 2 * mean * _invert(_later_clicks(memory) / _POINTS**2)
    variance = pairs + mean - mean**2
    if memory.pause >= _HARMONICS[-1] * memory.recovery:
        return np.column_stack([mean, variance, variance])
    # Close windows share the memory. Their sum sees the clicks' spectrum at the gate's harmonics.
    period = 1 + memory.pause
    power = 2 * np.sinc(_HARMONICS / period) ** 2 / period
    power[-1] += 1 - 1 / period - power.sum()
    spectrum = 1 + 2 * _later_clicks(memory, 2j * np.pi * _HARMONICS / period).real
    summed = mean**3 * (square - wait**2) / period + mean * (spectrum @ power)
    return np.column_stack([mean, variance, summed])


def _gated(memory: Memory) -> Floats:
    later = _later_clicks(memory)
    clicks = RATES[1:, None] / (RATES[1:, None] + _POINTS) * (1 + later) / _POINTS
    mean = _invert(clicks)
    variance = 2 * _invert(clicks * later) + mean - mean**2
    fresh = np.column_stack([mean, variance, variance])
    if memory.pause >= memory.recovery:
        return fresh
    # As a difference, so that the error of the cells cancels where little is carried over.
    rested = memory._replace(pause=memory.recovery)
    moments = fresh + (_in_a_row(memory) - _in_a_row(rested))[:, [0, 1, 1]]
    _, alone, summed = _free_running(memory).T
    moments[:, 2] *= summed / alone.clip(min=1e-12)
    return moments


def _in_a_row(memory: Memory) -> Floats:
    """Return the mean and the variance for a gated detector that has no time to recover.

    The place of a click within its window and pause is a Markov chain, here on cells.
    """
    period, light = 1 + memory.pause, RATES[1:, None, None].clip(max=_GATE_CELLS)
    edges = np.append(np.linspace(0, 1, _GATE_CELLS + 1), np.linspace(1, period, 5)[1:])
    skipped, wake = np.divmod((edges[1:] + edges[:-1]) / 2 + memory.dead_time, period)
    wake, cells = wake[:, None], len(wake)
    now = later = np.zeros((len(light), cells, cells))
    periods = skipped
    chances, rates = _waits(memory)
    for chance, hurry in zip(chances[:, 0], rates[:, 0] - RATES[1], strict=True):
        hazard = light * edges.clip(max=1) + hurry * edges
        waiting = np.exp(-(hazard - light * wake.clip(max=1) - hurry * wake).clip(min=0))
        wraps = chance * waiting[..., -1:] / -np.expm1(-hazard[..., -1:])
        now = now - chance * np.diff(waiting)
        later = later - wraps * np.diff(np.exp(-hazard))
        periods = periods + wraps[..., 0]
    balance = np.eye(cells) - (now + later).transpose(0, 2, 1) + 1
    clicks = np.linalg.solve(balance, np.ones((len(light), cells, 1)))[..., 0]
    counted = (clicks / np.sum(clicks * periods, axis=1, keepdims=True))[:, :_GATE_CELLS]
    same_gate = (now * (skipped == 0)[:, None])[:, :_GATE_CELLS, :_GATE_CELLS]
    more = np.linalg.solve(np.eye(_GATE_CELLS) - same_gate, same_gate.sum(axis=2, keepdims=True))
    mean = counted.sum(axis=1)
    return np.column_stack([mean, 2 * np.sum(counted * more[..., 0], axis=1) + mean - mean**2])


def _capped(moments: Floats, most: int) -> Floats:
    """Return the moments of min(count, most).

    The count is taken as binomial or negative binomial, which is exact without memory. A dead time
    soon keeps it below the limit anyway.
    """
    mean, variance, summed = moments.T
    fano, counts = (variance / mean).clip(min=1e-9), np.arange(most + 1)[:, None]
    ratios = (mean / fano + (1 - 1 / fano) * counts) / (counts + 1)
    none = np.exp(-mean / exprel(np.log(fano)))
    chances = np.cumprod(np.vstack([none, ratios[: most - 1].clip(min=0)]), axis=0)
    short = (most - counts[:most, 0]) @ chances
    spread = (most - counts[:most, 0]) ** 2 @ chances - short**2
    capped = np.column_stack([most - short, spread, spread * summed / variance.clip(min=1e-9)])
    return np.where(ratios[most, :, None] > 0, capped, moments)


def _waits(memory: Memory) -> tuple[Floats, Floats]:
    """Return the chances and the rates of the exponential waits that can follow the dead time."""
    chances = [chance for chance, _ in memory.afterpulses]
    hurries = [1 / delay for _, delay in memory.afterpulses]
    return np.array([1 - sum(chances), *chances])[:, None], np.add.outer([0, *hurries], RATES[1:])


def _later_clicks(memory: Memory, points: _Complex = _POINTS) -> _Complex:
    """Return the transform of the click rate after a click, as [rate, point]."""
    chances, rates = _waits(memory)
    dead = np.exp(-points * memory.dead_time)
    # One minus an interval's transform, in a form that does not cancel under bright light.
    waiting = np.sum(chances[..., None] * points / (rates[..., None] + points), axis=0)
    return np.asarray(dead * (1 - waiting) / (1 - dead + dead * waiting))


def _invert(transform: _Complex) -> Floats:
    """Return the original at the end of the gate."""
    return np.asarray(transform.real @ _WEIGHTS)
