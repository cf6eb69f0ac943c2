"""What steady light does to a detector with dead time and afterpulses. Times are in slots.

Cut out the dead times, and the detector is a small Markov chain in *live* time: it is ready with
no afterpulse pending (phase 0), or with one of kind k (phase k). After n clicks, real time is
live time plus n dead times. So all follows from that chain's solution, which is held as a
polynomial in the number of clicks with matrices over the phases as coefficients. Only positive
terms are added, so small probabilities keep their digits.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ppmrx.policies.memory import live_time
from ppmrx.support.typedefs import Floats, Integers

_DARK = 1e-60
"""Counts per slot under which a detector is taken never to have clicked."""


class DetectorMemory(NamedTuple):
    """A detector's memory, and the times around a count window. All are in slots.

    Attributes:
        blanking: From a change of the modulator until the gate opens.
        gate: For which clicks are counted.
        guard: Between symbols.
        dead_time: After a click.
        afterpulses: The probability and the mean delay of each kind of afterpulse.
        gated: Whether light outside the gate cannot fire the detector.
        continuous: Whether windows are back to back, or far apart.
    """

    blanking: float
    gate: float
    guard: float
    dead_time: float
    afterpulses: tuple[tuple[float, float], ...]
    gated: bool
    continuous: bool

    def phases(self) -> tuple[Floats, Floats]:
        """Return each phase's probability after a click, and its rate of afterpulses."""
        chances = [chance for chance, _ in self.afterpulses]
        rates = [1 / delay for _, delay in self.afterpulses]
        return np.array([1.0 - sum(chances), *chances]), np.array([0.0, *rates])


def lone_counts(memory: DetectorMemory, rates: Floats, resolution: int) -> Floats:
    """Return the exact count probabilities of a window that no other window affects.

    A free-running detector at a stepped pace is in its steady state under the light. Any other
    starts ready.

    Args:
        memory: The detector.
        rates: Counts per slot that a detector with no memory would give.
        resolution: The last of the added axis stands for this many counts or more.
    """
    counts = np.zeros((rates.size, resolution + 1))
    flat = np.array(rates, dtype=np.float64).reshape(-1)
    size = live_time.batch_size(len(memory.afterpulses) + 1, 1, resolution)
    for first in range(0, len(flat), size):
        counts[first : first + size] = _lone_counts(memory, flat[first : first + size], resolution)
    return counts.reshape(*rates.shape, -1)


def stretch_matrices(
    memory: DetectorMemory,
    steps: int,
    duration: float,
    rates: Floats,
    weights: Floats,
    resolution: int,
) -> Floats:
    """Return how a stretch of steady light moves the detector's state, for each count.

    The states are the phases, then 1 to `steps` steps of dead time left. A time between two steps
    is shared between them, which is the only approximation, and is of second order in the step.

    Args:
        memory: The detector.
        steps: In a dead time.
        duration: Of the stretch.
        rates: Shape (..., draws): counts per slot with no memory, for each draw of the phase.
        weights: The probability of each draw.
        resolution: The last count stands for this many or more; 0 if clicks are not counted.

    Returns:
        Shape (..., resolution + 1, states, states), from the row's state to the column's.
    """
    chances, phases = memory.phases()[0], len(memory.afterpulses) + 1
    flat = np.array(rates, dtype=np.float64).reshape(-1, len(weights))
    ready, clicked = _endings(memory, steps, duration, flat, weights, resolution)
    matrices = np.zeros((len(flat), resolution + 1, phases + steps, phases + steps))
    matrices[..., :phases, :phases] = ready[:, :, 0]
    if steps:
        elapsed = duration / (memory.dead_time / steps)
        waking = min(int(elapsed), steps)
        woken = matrices[..., phases : phases + waking, :]
        woken[..., :phases] = chances @ ready[:, :, 1 : waking + 1]
        _add_dead(clicked @ chances, chances, 1, woken)
        _add_dead(np.moveaxis(clicked, -1, 2), chances, 0, matrices[..., :phases, None, :])
        _count_down(chances, steps, elapsed, matrices[:, 0])
    return matrices.reshape(*rates.shape[:-1], *matrices.shape[1:])


def _endings(
    memory: DetectorMemory, steps: int, duration: float, rates: Floats, weights: Floats, top: int
) -> tuple[Floats, Floats]:
    """Return the chances of the two ways in which a stretch ends, for each row of `rates`.

    Returns:
        Ready, shape (rows, counts, steps + 1, phases, phases): by the steps until the detector
        first wakes, the phase in which it does, and the phase at the end.
        Clicked, shape (rows, counts, 2, 2 steps, phases): the last click, for a detector that is
        ready at the start in each phase. It is by the cell, counted back from the end, and is
        shared between that cell's start and its end.
    """
    chances, after_rates = memory.phases()
    phases, step = len(chances), memory.dead_time / steps if steps else 0.0
    ready = np.zeros((len(rates), top + 1, steps + 1, phases, phases))
    clicked = np.zeros((len(rates), top + 1, 2, 2 * steps, phases))
    # Where the phase changes nothing, as in a dark slot, one draw stands for all.
    unchanged = (rates == rates[:, :1]).all(axis=1, keepdims=True)
    shares = np.where(unchanged, np.eye(1, len(weights)) * weights.sum(), weights).ravel()
    # The brightest first, since the first of a batch sets the number of its terms.
    waiting = np.argsort(-rates.ravel(), kind="stable")
    waiting = waiting[shares[waiting] > 0]
    while len(waiting):
        terms = _most_clicks(memory, rates.flat[waiting[0]], duration) + 1
        size = live_time.batch_size(phases, steps, terms)
        batch, waiting = np.sort(waiting[:size]), waiting[size:]
        hazard, n = rates.flat[batch][:, None] + after_rates, np.arange(terms)[:, None]
        cells = live_time.cells(hazard, chances, duration, step, steps, terms)
        rows, share = batch // len(weights), shares[batch, None]
        found = cells[0][:, n * steps + np.arange(steps + 1), n]
        _add_by_count(found * share[..., None, None, None], rows, 0, ready)
        if steps:
            found = cells[1:, :, n[:-1] * steps + np.arange(2 * steps), n[:-1]]
            flat = found.reshape(2, len(batch), -1, phases) @ (hazard * share)[..., None]
            found = np.moveaxis(flat.reshape(found.shape[:-1]), 0, 2)
            found[:, :, 0] = np.maximum(found[:, :, 0] - found[:, :, 1], 0.0)
            _add_by_count(found, rows, 1, clicked)
        del cells  # The next batch then gets the same memory, which is quicker than fresh.
    return ready, clicked


def _add_by_count(found: Floats, rows: Integers, fewest: int, out: Floats) -> None:
    """Add what is by the rate and the clicks from `fewest` on. The last count takes the rest.

    The `rows` of the rates are in rising order.
    """
    starts = np.flatnonzero(np.append(True, rows[1:] > rows[:-1]))
    if len(starts) < len(rows):
        found, rows = np.add.reduceat(found, starts), rows[starts]
    apart = min(max(out.shape[1] - 1 - fewest, 0), found.shape[1])
    out[rows, fewest : fewest + apart] += found[:, :apart]
    out[rows, -1] += found[:, apart:].sum(axis=1)


def _lone_counts(memory: DetectorMemory, rates: Floats, top: int) -> Floats:
    (chances, after_rates), dead_time, gate = memory.phases(), memory.dead_time, memory.gate
    hazard = rates[:, None] + after_rates
    ready, dead = np.zeros(hazard.shape), np.zeros(len(rates))
    ready[:, 0] = 1.0
    if not (memory.gated or memory.continuous):
        # The steady state weighs each state by the time spent in it between two clicks.
        lit = rates > _DARK
        ready[lit], dead[lit] = chances * rates[lit, None] / hazard[lit], rates[lit] * dead_time
    cells, n = live_time.cells(hazard, chances, gate, dead_time, 1, top), np.arange(top)
    # By the count and the first phase: if ready from the start, and if woken at a uniform time.
    awake, woken = np.zeros((2, len(rates), top + 1, len(chances)))
    if dead_time == 0:
        awake[:, :top] = cells[0, :, 0].sum(axis=-1)
        awake[:, top] = np.einsum("rij,rj->ri", cells[1, :, 0, top - 1], hazard)
    else:
        # Those that are ready as the gate closes, and then those that are dead from a last click.
        ends = cells[:, :, n, n]
        awake[:, :top], woken[:, :top] = ends[:2].sum(axis=-1)
        woken /= dead_time
        whole, late = np.einsum("prnij,rj->prni", ends[1:], hazard)
        earlier, sooner = np.einsum("prnij,rj->prni", cells[1:, :, n + 1, n], hazard)
        sooner[:, -1] = earlier[:, -1]
        awake[:, 1:] += whole
        awake[:, top] += earlier[:, -1]
        woken[:, 1:] += np.maximum(whole - late, 0.0) + sooner
    counts = np.einsum("ri,rni->rn", ready, awake) + dead[:, None] * (woken @ chances)
    if dead_time > gate:
        counts[:, 0] += dead * (1 - gate / dead_time)
    return np.asarray(counts / (ready.sum(axis=1) + dead)[:, None])


def _most_clicks(memory: DetectorMemory, rate: float, duration: float) -> int:
    """Return a number of clicks that is passed with a probability under about 1e-11."""
    afterpulsing, mean = sum(chance for chance, _ in memory.afterpulses), rate * duration
    most = (mean + 7 * math.sqrt(mean) + 6) / (1 - afterpulsing)
    if afterpulsing > 0:
        most += 25 / -math.log(afterpulsing)
    if memory.dead_time > 0:
        most = min(most, duration / memory.dead_time + 1)
    return int(most)


def _add_dead(clicked: Floats, chances: Floats, first: int, out: Floats) -> None:
    """Add the dead time that a last click leaves, for states that wake after `first` steps and up.

    `clicked` has the shape (..., 2, 2 steps), and `out` (..., those states, all states).
    """
    phases, steps = len(chances), clicked.shape[-1] // 2
    early, late = clicked[..., 0, :], clicked[..., 1, :]
    asleep = np.arange(first, first + out.shape[-2])
    out[..., :phases] += early[..., asleep + steps - 1, None] * chances
    # Each step gets the end of one cell and the start of the next. Nothing lies beyond the last.
    both = sliding_window_view(late[..., 1:] + early[..., :-1], steps - 1, axis=-1)
    out[..., phases:-1] += both[..., first : first + len(asleep), ::-1]
    out[..., -1] += late[..., asleep]


def _count_down(chances: Floats, steps: int, elapsed: float, out: Floats) -> None:
    """Add the moves of those states that stay dead while this many steps elapse."""
    left = np.arange(min(int(elapsed), steps) + 1, steps + 1)
    below = left - int(elapsed) - 1
    above_share, ready = left - elapsed - below, len(chances) - 1
    out[:, ready + left, ready + below + 1] += above_share
    out[:, ready + left[1:], ready + below[1:]] += 1 - above_share[1:]
    if len(left):
        out[:, ready + left[0], : ready + 1] += (1 - above_share[0]) * chances
