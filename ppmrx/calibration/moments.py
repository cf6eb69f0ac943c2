"""The mean and the variance of a window's count, from a detector with memory under steady light.

Times are in gates, so a rate r is the counts in a window were there no memory. The clicks are a
renewal process (Cox, Renewal Theory, 1962). Each interval is the dead time D, then an exponential
wait. With the chance p_k an afterpulse of mean delay d_k is pending, and the wait has the rate
r_k = r + 1 / d_k; else it has the rate r_0 = r. An interval's density has the Laplace transform

    f(s) = exp(-s D) sum_k p_k r_k / (r_k + s),

and the rate of all later clicks after a click, the renewal density, has h(s) = f / (1 - f).
If clicks come at the rate g(t) in the gate, their number N has

    E N = integral of g,      E N (N - 1) = 2 * integral of (g * h),

where * is convolution, and so a product of transforms. These are inverted at t = 1 by Euler
summation (Abate and Whitt, 1995).

The moments have the shape (rates, 3), for `RATES[1:]`. The columns are a window's mean, its
variance, and its share of the variance of a long sum. The last two differ where neighbouring
windows share the detector's memory.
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
"""The knots of the table: even up to 0.002 counts a window, and then geometric up to a million."""

_SPLINE = CubicSpline(RATES, np.eye(len(RATES))).c
"""Takes values at the knots to the cubics between them, by one product of matrices."""
_UNREACHED_LIMIT = 500
"""A link's largest count is ignored from here on: no receiver works with so bright a window."""
_GATE_CELLS, _PAUSE_CELLS = 32, 4
"""Of the Markov chain. Nothing is counted in the pause, so it needs few."""
_HARMONICS = np.arange(1, 65)
"""Of the gates' period. Their power falls as 1 / n², and the last takes all that is left."""
_DELAYS_TO_FORGET = 20
"""Mean delays after which an afterpulse is still pending with a chance of only 2e-9."""

# Euler summation. The error from the damping is exp(-25). Dead times make the original kinked, so
# many terms are summed before the last 16 are averaged with binomial weights.
_DAMPING = 25
_TERMS = np.arange(-112, 17)
_POINTS = _DAMPING / 2 + 1j * np.pi * np.arange(len(_TERMS))
_WEIGHTS = np.exp(_DAMPING / 2) * (-1.0) ** _TERMS * bdtrc(_TERMS.clip(min=0) - 1, 16, 0.5)
_WEIGHTS[0] /= 2


class Counting(NamedTuple):
    """A detector, and how a link counts its clicks.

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
        slowest = max((delay for _, delay in self.afterpulses), default=0)
        return self.dead_time + _DELAYS_TO_FORGET * slowest


@lru_cache(maxsize=8)
def moment_table(counting: Counting) -> Floats:
    """Return cubics between the `RATES`, of shape (intervals, 3 moments, 4 falling powers)."""
    moments = np.zeros((len(RATES), 3))
    if counting.gating != 0:
        moments[1:] += counting.gating * _gated(counting)
    if counting.gating != 1:
        moments[1:] += (1 - counting.gating) * _free_running(counting)
    if counting.most_counts is not None and counting.most_counts < _UNREACHED_LIMIT:
        moments[1:] = _capped(moments[1:], counting.most_counts)
    return np.ascontiguousarray((_SPLINE @ moments).transpose(1, 2, 0))


def _free_running(counting: Counting) -> Floats:
    """The process is stationary, so g is the constant 1 / (mean interval).

    A long sum of gates filters the clicks with a square wave. So its variance is the clicks'
    spectrum, g (1 + 2 Re h), summed over that wave's harmonics. At frequency 0 the spectrum is
    g³ times the variance of an interval.
    """
    chances, rates = _waits(counting)
    wait = np.sum(chances / rates, axis=0)
    wait_variance = np.sum(2 * chances / rates**2, axis=0) - wait**2
    mean = 1 / (counting.dead_time + wait)
    pairs = 2 * mean * _invert(_renewal_density(counting) / _POINTS**2)
    variance = pairs + mean - mean**2
    if counting.pause >= _HARMONICS[-1] * counting.recovery:
        return np.column_stack([mean, variance, variance])
    period = 1 + counting.pause
    power = 2 * np.sinc(_HARMONICS / period) ** 2 / period
    power[-1] += 1 - 1 / period - power.sum()  # By Parseval, all of them sum to 1.
    spectrum = 1 + 2 * _renewal_density(counting, 2j * np.pi * _HARMONICS / period).real
    summed = mean**3 * wait_variance / period + mean * (spectrum @ power)
    return np.column_stack([mean, variance, summed])


def _gated(counting: Counting) -> Floats:
    """A rested detector starts ready, so its first wait is a photon's: g = r / (r + s) (1 + h)."""
    later = _renewal_density(counting)
    clicks = RATES[1:, None] / (RATES[1:, None] + _POINTS) * (1 + later) / _POINTS
    mean = _invert(clicks)
    variance = 2 * _invert(clicks * later) + mean - mean**2
    rested = np.column_stack([mean, variance, variance])
    if counting.pause >= counting.recovery:
        return rested
    # As a difference, so that the error of the cells cancels where little is carried over.
    long_pause = counting._replace(pause=counting.recovery)
    moments = rested + (_gated_in_a_row(counting) - _gated_in_a_row(long_pause))[:, [0, 1, 1]]
    # Neighbouring windows are taken to be correlated as a free-running detector's are.
    _, alone, summed = _free_running(counting).T
    moments[:, 2] *= summed / alone.clip(min=1e-12)
    return moments


def _gated_in_a_row(counting: Counting) -> Floats:
    """Return the mean and the variance, shape (rates, 2), if the detector has no time to recover.

    The place of a click within the period, which is a gate and its pause, is a Markov chain on
    cells. Let P be its matrix and pi its stationary distribution, and let n_i be the mean number
    of periods that begin between a click in cell i and the next. By the renewal-reward theorem,
    cell i has c_i = pi_i / (pi . n) clicks in a period. Let S be the part of P that stays within
    one gate. A click is then followed by S (1 - S)^-1 1 more in its gate, which counts the pairs.
    """
    period = 1 + counting.pause
    in_pause = np.linspace(1, period, _PAUSE_CELLS + 1)[1:]
    edges = np.append(np.linspace(0, 1, _GATE_CELLS + 1), in_pause)
    middles = (edges[1:] + edges[:-1]) / 2
    dead_periods, wake = np.divmod(middles + counting.dead_time, period)
    this_period, later_period, periods_waited = _next_click(counting, edges, wake)

    # Adding 1 to every entry makes pi (1 - P) = 0 and sum(pi) = 1 one regular system.
    balance = np.eye(len(middles)) - (this_period + later_period).transpose(0, 2, 1) + 1
    stationary = np.linalg.solve(balance, np.ones((*periods_waited.shape, 1)))[..., 0]
    periods = np.sum(stationary * (dead_periods + periods_waited), axis=1, keepdims=True)
    clicks = (stationary / periods)[:, :_GATE_CELLS]

    same_gate = np.where((dead_periods == 0)[:, None], this_period, 0.0)
    same_gate = same_gate[:, :_GATE_CELLS, :_GATE_CELLS]
    followers = np.linalg.solve(
        np.eye(_GATE_CELLS) - same_gate, same_gate.sum(axis=2, keepdims=True)
    )[..., 0]
    mean = clicks.sum(axis=1)
    return np.column_stack([mean, 2 * np.sum(clicks * followers, axis=1) + mean - mean**2])


def _next_click(counting: Counting, edges: Floats, wake: Floats) -> tuple[Floats, Floats, Floats]:
    """Return where the next click falls, for a detector that wakes at each of these times.

    By the time x within a period, the hazard has summed to H(x) = r min(x, 1) + x / d_k, since
    light acts in the gate only. So it is still waiting with the chance exp(H(wake) - H(x)). Each
    whole period then passes with the chance exp(-H(period)), which gives a geometric series.

    Returns:
        The chance of each cell in the period of waking, and in any later one, both with the
        shape (rates, wakes, cells). Then the mean of the periods that begin, as (rates, wakes).
    """
    # Cells cannot resolve more than about one click each.
    light, wake = RATES[1:, None, None].clip(max=_GATE_CELLS), wake[:, None]
    this_period, later_period = np.zeros((2, len(light), len(wake), len(edges) - 1))
    periods = np.zeros((len(light), len(wake)))
    for chance, afterpulse_rate in zip(*_afterpulse_rates(counting), strict=True):
        hazard = light * edges.clip(max=1) + afterpulse_rate * edges
        hazard_at_waking = light * wake.clip(max=1) + afterpulse_rate * wake
        waiting = np.exp(-(hazard - hazard_at_waking).clip(min=0))
        periods_begun = chance * waiting[..., -1:] / -np.expm1(-hazard[..., -1:])
        this_period -= chance * np.diff(waiting)
        later_period -= periods_begun * np.diff(np.exp(-hazard))
        periods += periods_begun[..., 0]
    return this_period, later_period, periods


def _capped(moments: Floats, most: int) -> Floats:
    """Return the moments of min(count, most).

    The count is taken from the Katz family with its mean m and Fano factor F: binomial below
    F = 1, Poisson at it, and negative binomial above. Panjer's recursion gives

        P(0) = F^(-m / (F - 1)),      P(n + 1) / P(n) = (m / F + (1 - 1 / F) n) / (n + 1).

    That is exact without memory. A dead time soon keeps the count below the limit anyway.
    """
    mean, variance, summed = moments.T
    fano, counts = (variance / mean).clip(min=1e-9), np.arange(most + 1)[:, None]
    ratios = (mean / fano + (1 - 1 / fano) * counts) / (counts + 1)
    no_count = np.exp(-mean / exprel(np.log(fano)))
    chances = np.cumprod(np.vstack([no_count, ratios[: most - 1].clip(min=0)]), axis=0)
    below_limit = most - counts[:most, 0]
    shortfall = below_limit @ chances
    spread = below_limit**2 @ chances - shortfall**2
    capped = np.column_stack([most - shortfall, spread, spread * summed / variance.clip(min=1e-9)])
    can_pass_limit = ratios[most, :, None] > 0
    return np.where(can_pass_limit, capped, moments)


def _afterpulse_rates(counting: Counting) -> tuple[list[float], list[float]]:
    """Return p_k and 1 / d_k, starting with the case of no afterpulse."""
    chances = [chance for chance, _ in counting.afterpulses]
    return [1 - sum(chances), *chances], [0.0, *(1 / delay for _, delay in counting.afterpulses)]


def _waits(counting: Counting) -> tuple[Floats, Floats]:
    """Return p_k with the shape (kinds, 1), and r_k with the shape (kinds, rates)."""
    chances, afterpulse_rates = _afterpulse_rates(counting)
    return np.array(chances)[:, None], np.add.outer(afterpulse_rates, RATES[1:])


def _renewal_density(counting: Counting, points: _Complex = _POINTS) -> _Complex:
    """Return h(s), with the shape (rates, points)."""
    chances, rates = _waits(counting)
    dead = np.exp(-points * counting.dead_time)
    # One minus the wait's transform, in a form that does not cancel under bright light.
    waiting = np.sum(chances[..., None] * points / (rates[..., None] + points), axis=0)
    return np.asarray(dead * (1 - waiting) / (1 - dead + dead * waiting))


def _invert(transform: _Complex) -> Floats:
    """Return the original at the end of the gate, from its transform at the `_POINTS`."""
    return np.asarray(transform.real @ _WEIGHTS)
