"""The backward pass for sliced slots: good continuations on a grid of states.

Inside a slot the state is r, the likelihood ratio of the guess, and c, that of this slot so far.
Any continuation has the error mass `later + r * dropped + c * missed`, where `later` is the error
mass of pulses in later slots, `dropped` the probability of giving up a correct guess, and `missed`
that of losing a pulse in this slot. A grid point stores these three numbers for a real
continuation, built from the better of the neighbouring grid points after each outcome. So no
state is ever rounded, and the grid costs only second order in its step.
"""

import math

import numpy as np

from ppmrx.policies.menu import Menu
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats, Integers

LATER, DROPPED, MISSED = range(3)

_FINEST_STEP = 0.08
_POINTS_EACH_SIDE = 96
_R_STRIDE = 2
# Stands for certainty, either way, so that continuations which never give up are on the grid.
_CERTAIN = 1e100


class ValueGrid:
    """Continuations as arrays of shape (3, len(c), len(r)), one for each window.

    Attributes:
        c: Grid of this slot's likelihood ratio, even in its logarithm near 1.
        r: Grid of the guess's likelihood ratio: every other point of `c`.
    """

    def __init__(self, menu: Menu, log_reach: float) -> None:
        """Span ratios from exp(-log_reach) to exp(log_reach)."""
        steps = np.arange(-_POINTS_EACH_SIDE, _POINTS_EACH_SIDE + 1) / _POINTS_EACH_SIDE
        even = _FINEST_STEP * _POINTS_EACH_SIDE
        self.c = np.exp(min(even, log_reach) * steps + max(log_reach - even, 0) * steps**3)
        self.c[0], self.c[-1] = 1 / _CERTAIN, _CERTAIN
        self.r = self.c[::_R_STRIDE].copy()
        self._menu = menu
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            after = self.c[:, None, None] * np.nan_to_num(menu.q1 / menu.q0, nan=1.0)
        self._below = _lower_neighbour(self.c, after)

    def symbol_end(self) -> Floats:
        """Return the continuations, shape (2, len(r)), after the last slot: nothing is lost."""
        return np.zeros((2, len(self.r)))

    def slot(self, next_slot: Floats, slices: int) -> list[Floats]:
        """Return the continuations before each window of a slot, and at its end."""
        layers = [self._slot_end(next_slot)]
        for _ in range(slices):
            menu, after, earlier = self._menu, layers[-1], np.zeros_like(layers[-1])
            unlit = after[LATER] + self.r * after[DROPPED]
            _back_up(self.c, unlit, menu.q0, menu.q1, self._below, after, earlier)
            layers.append(earlier)
        return layers[::-1]

    def slot_start(self, layers: list[Floats]) -> Floats:
        """Return `later` and `dropped` as the previous slot sees them, where c starts at 1."""
        start = layers[0][:, _POINTS_EACH_SIDE]
        return np.stack([start[LATER] + start[MISSED], start[DROPPED]])

    def _slot_end(self, next_slot: Floats) -> Floats:
        later, dropped = next_slot
        as_guess = np.argmin(later + self.c[:, None] * dropped, axis=1)[:, None]
        take = self.c[:, None] > self.r
        return np.stack(
            [
                np.where(take, later[as_guess], later),
                np.where(take, 1.0, dropped),
                np.where(take, dropped[as_guess], 1.0),
            ]
        )


def _lower_neighbour(grid: Floats, values: Floats) -> Integers:
    return np.clip(np.searchsorted(grid, values, side="right") - 1, 0, len(grid) - 2)


@jit
def _back_up(
    c: Floats, unlit: Floats, q0: Floats, q1: Floats, below: Integers, after: Floats, out: Floats
) -> None:
    """Add to `out` the best continuation one window earlier. Inner loops along r are SIMD.

    `unlit` is the part of each error mass in `after` that does not grow with c.
    """
    settings, outcomes = q0.shape
    rows, missed = unlit.shape[1], after[MISSED]
    total, best = np.empty(rows), np.empty(rows)
    choice = np.empty(rows, dtype=np.int64)
    for point in range(len(c)):
        best[:], choice[:] = math.inf, 0
        for u in range(settings):
            total[:] = 0.0
            for z in range(outcomes):
                g, empty, lit = below[point, u, z], q0[u, z], q1[u, z] * c[point]
                unlit_low, unlit_high = unlit[g], unlit[g + 1]
                missed_low, missed_high = missed[g], missed[g + 1]
                for i in range(rows):
                    low = empty * unlit_low[i] + lit * missed_low[i]
                    high = empty * unlit_high[i] + lit * missed_high[i]
                    total[i] += low if low < high else high
            for i in range(rows):
                better = total[i] < best[i]
                choice[i] = u if better else choice[i]
                best[i] = total[i] if better else best[i]
        for i in range(rows):
            u = choice[i]
            for z in range(outcomes):
                g, empty, lit = below[point, u, z], q0[u, z], q1[u, z] * c[point]
                low = empty * unlit[g, i] + lit * missed[g, i]
                g += empty * unlit[g + 1, i] + lit * missed[g + 1, i] < low
                out[LATER, point, i] += empty * after[LATER, g, i]
                out[DROPPED, point, i] += empty * after[DROPPED, g, i]
                out[MISSED, point, i] += q1[u, z] * missed[g, i]
