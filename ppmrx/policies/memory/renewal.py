"""What steady light does to a detector with dead time and afterpulses. Times are in slots.

Cut out the dead times, and the detector is a small Markov chain in *live* time: it is ready with
no afterpulse pending (phase 0), or with one of kind k (phase k). After n clicks, real time is
live time plus n dead times. So all follows from that chain's solution, which is held as a
polynomial in the number of clicks with matrices over the phases as coefficients. Only positive
terms are added, so small probabilities keep their digits.
"""

import math
from typing import NamedTuple, cast

import numpy as np

from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats

_SERIES_TERMS = 12
_SERIES_REACH = 0.1
_NEGLIGIBLE = 1e-60
# Numba would compile a function once more for a literal argument.
_ZERO, _ONE = cast(tuple[int, int], tuple(np.arange(2)))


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
    fresh = memory.gated or memory.continuous
    _lone_counts(flat, *memory.phases(), memory.dead_time, memory.gate, fresh, counts)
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
    states = len(memory.afterpulses) + 1 + steps
    flat = np.array(rates, dtype=np.float64).reshape(-1, len(weights))
    matrices = np.zeros((len(flat), resolution + 1, states, states))
    _stretches(flat, weights, *memory.phases(), memory.dead_time, steps, duration, matrices)
    return matrices.reshape(*rates.shape[:-1], *matrices.shape[1:])


@jit
def _add_product(left: Floats, right: Floats, out: Floats, first: int, end: int) -> None:
    """Add the powers `first` to `end - 1` of a product of polynomials of matrices to `out`."""
    phases = out.shape[1]
    for m in range(end):
        for k in range(phases):
            for j in range(phases):
                factor = right[m, k, j]
                if factor > _NEGLIGIBLE:
                    for n in range(max(first - m, 0), end - m):
                        for i in range(phases):
                            out[n + m, i, j] += left[n, i, k] * factor


@jit
def _evolve(hazard: Floats, chances: Floats, time: float, terms: int) -> Floats:
    """Return the solution P after a live time, the integral of P, and that of t P."""
    phases = len(hazard)
    doublings = max(0, math.frexp(hazard.max() * time / _SERIES_REACH)[1])
    span = time / 2.0**doublings
    result, other = np.zeros((3, terms, phases, phases)), np.zeros((3, terms, phases, phases))
    term = np.zeros((terms, phases, phases))
    for i in range(phases):
        term[0, i, i] = 1.0
    for power in range(_SERIES_TERMS + min(terms, 32)):
        for n in range(min(power, terms - 1), -1, -1):
            for i in range(phases):
                for j in range(phases):
                    result[0, n, i, j] += term[n, i, j]
                    result[1, n, i, j] += term[n, i, j] * span / (power + 1)
                    result[2, n, i, j] += term[n, i, j] * span**2 / (power + 2)
                    flow = term[n, i, j] * hazard[j] * span / (power + 1)
                    term[n, i, j] = -flow
                    if n + 1 < terms:
                        for k in range(phases):
                            term[n + 1, i, k] += flow * chances[k]
    for _ in range(doublings):
        for n in range(terms):
            for i in range(phases):
                for j in range(phases):
                    other[0, n, i, j], other[1, n, i, j] = 0.0, result[1, n, i, j]
                    other[2, n, i, j] = result[2, n, i, j]
                    result[2, n, i, j] += span * result[1, n, i, j]
        for part in range(3):
            _add_product(result[0], result[part], other[part], _ZERO, terms)
        result, other, span = other, result, 2 * span
        # Squaring would double this term's rounding error each time.
        for i in range(phases):
            result[0, 0, i, i] = math.exp(-hazard[i] * span)
    return result


@jit
def _cells(
    hazard: Floats, chances: Floats, duration: float, step: float, steps: int, terms: int
) -> Floats:
    """Solve the chain backwards from the end: cell m ends at the live time duration - m step.

    A dead time is `steps` steps, so only the powers near m / steps fit the real time. Just those
    are filled in, and of P the lower ones too.

    Returns:
        Shape (3, cells, terms, phases, phases): P at each cell's end, its integral over the
        cell, and that weighted from 0 at the cell's start to 1 at its end. The last cell that
        is not zero reaches back to the time 0, however long or short that makes it.
    """
    phases = len(hazard)
    cells = terms * steps + 1
    out = np.zeros((3, cells + 1, terms, phases, phases))
    first = int(min(cells - 1.0, duration / step)) if step > 0 else 0
    lead = max(duration - first * step, 0.0)
    start, each = _evolve(hazard, chances, lead, terms), _evolve(hazard, chances, step, terms)
    scale = 1 / step if step > 0 else 0.0
    for n in range(terms):
        for i in range(phases):
            for j in range(phases):
                out[0, first, n, i, j] = start[0, n, i, j]
                out[1, first, n, i, j] = start[1, n, i, j]
                late = start[2, n, i, j] + (step - lead) * start[1, n, i, j]
                out[2, first, n, i, j] = late * scale
                each[2, n, i, j] *= scale
    for cell in range(first - 1, -1, -1):
        end = min(cell // steps + 1, terms)
        for part in range(3):
            fewest = end - 2 if part > 0 else 0
            _add_product(out[0, cell + 1], each[part], out[part, cell], fewest, end)
    return out


@jit
def _lone_counts(
    rates: Floats,
    chances: Floats,
    after_rates: Floats,
    dead_time: float,
    gate: float,
    fresh: bool,
    out: Floats,
) -> None:
    top, phases = out.shape[1] - 1, len(chances)
    ready = np.empty(phases)
    for row, rate in enumerate(rates):
        hazard = rate + after_rates
        # The steady state weighs each state by the time spent in it between two clicks.
        steady = not fresh and rate > _NEGLIGIBLE
        for k in range(phases):
            ready[k] = chances[k] * rate / hazard[k] if steady else k == 0
        dead = rate * dead_time if steady else 0.0
        cells = _cells(hazard, chances, gate, dead_time, _ONE, top)
        for n in range(top + 1):
            here = n if dead_time > 0 else 0
            for i in range(phases):
                for j in range(phases):
                    # Waking at a uniform time, or ready from the start.
                    woken, awake = 0.0, 0.0
                    if n < top:
                        awake += cells[0, here, n, i, j]
                        woken += cells[1, here, n, i, j] / dead_time if dead > 0 else 0.0
                    if n > 0:
                        whole, late = cells[1, n - 1, n - 1, i, j], cells[2, n - 1, n - 1, i, j]
                        sooner = cells[1, n, n - 1, i, j] if n == top else 0.0
                        if dead_time > 0:
                            awake += hazard[j] * (whole + sooner)
                            sooner = sooner if n == top else cells[2, n, n - 1, i, j]
                            woken += hazard[j] * (max(whole - late, 0.0) + sooner)
                        elif n == top:
                            awake += hazard[j] * cells[1, 0, n - 1, i, j]
                    out[row, n] += ready[i] * awake + dead * chances[i] * woken
        if dead_time > gate:
            out[row, 0] += dead * (1 - gate / dead_time)
        total = ready.sum() + dead
        for n in range(top + 1):
            out[row, n] /= total


@jit
def _most_clicks(rate: float, afterpulsing: float, dead_time: float, duration: float) -> int:
    """Return a number of clicks that is passed with a probability under about 1e-11."""
    mean = rate * duration
    most = (mean + 7 * math.sqrt(mean) + 6) / (1 - afterpulsing)
    most += 25 / -math.log(afterpulsing) if afterpulsing > 0 else 0.0
    return int(min(most, duration / dead_time + 1) if dead_time > 0 else most)


@jit
def _stretches(
    rates: Floats,
    weights: Floats,
    chances: Floats,
    after_rates: Floats,
    dead_time: float,
    steps: int,
    duration: float,
    out: Floats,
) -> None:
    phases, top = len(chances), out.shape[1] - 1
    step = dead_time / steps if steps else 0.0
    for row in range(len(rates)):
        for draw, weight in enumerate(weights):
            hazard = rates[row, draw] + after_rates
            clicks = _most_clicks(rates[row, draw], 1 - chances[0], dead_time, duration)
            cells = _cells(hazard, chances, duration, step, steps, clicks + 1)
            for n in range(clicks + 1):
                _add_count(cells, hazard, chances, steps, n, weight, out[row, min(n, top)])
        for left in range(1, steps + 1):
            remaining = left - duration / step
            if left > int(duration / step):
                below = min(int(remaining), left - 1)
                target = out[row, 0, phases - 1 + left]
                _add_dead(target, chances, below, 1 - (remaining - below))
                _add_dead(target, chances, below + 1, remaining - below)


@jit
def _add_count(
    cells: Floats, hazard: Floats, chances: Floats, steps: int, n: int, weight: float, out: Floats
) -> None:
    """Add the ways to click exactly n times, from every state that is awake before the end."""
    phases = len(chances)
    # The n-th click in cell m, by the phase at the start; the last row is for waking up.
    clicked = np.zeros((2, phases + 1, 2 * steps))
    for offset in range(2 * steps):
        if n == 0:
            break  # There is no n-th click.
        cell = (n - 1) * steps + offset
        for i in range(phases):
            for j in range(phases):
                whole, late = cells[1, cell, n - 1, i, j], cells[2, cell, n - 1, i, j]
                for part, share in enumerate((max(whole - late, 0.0), late)):
                    clicked[part, i, offset] += weight * hazard[j] * share
                    clicked[part, phases, offset] += weight * hazard[j] * share * chances[i]
    for state in range(phases + steps):
        left, kind, target = max(state - phases + 1, 0), min(state, phases), out[state]
        for i in range(phases):
            share = weight * (chances[i] if left else i == state)
            for j in range(phases):
                target[j] += share * cells[0, left + n * steps, n, i, j]
        if n > 0 and steps > 0:
            _add_dead(target, chances, 0, clicked[0, kind, left + steps - 1])
            for end in range(1, steps + 1):
                offset = left + steps - end
                early = clicked[0, kind, offset - 1] if end < steps else 0.0
                target[phases - 1 + end] += clicked[1, kind, offset] + early


@jit
def _add_dead(target: Floats, chances: Floats, steps_left: int, mass: float) -> None:
    if steps_left:
        target[len(chances) - 1 + steps_left] += mass
    else:
        for phase in range(len(chances)):
            target[phase] += mass * chances[phase]
