"""The exact dynamic programme for one measurement per slot. docs/method.md explains it.

The state r is the likelihood ratio of the current guess. With L = q1 / q0 and n slots left,

    E_n(r) = min over settings of  sum_z [ min(r q0, q1) + q0 E_{n-1}(max(r, L)) ]

Only error masses are added, never 1 - P(correct), so a rate of 1e-40 keeps its digits. r is 0 or
the L of some outcome, so K settings of Z outcomes give at most K Z + 1 states, and none is rounded.

The outcomes that a setting takes are those of highest L. For each such top set T, with
x = r - E_{n-1}(r),

    E_n(r) - E_{n-1}(r) = min over (setting, T) of
        x sum_{z in T} q0  +  sum_{z not in T} q1  +  sum_{z in T} q0 E_{n-1}(L)

These are lines in x whose slopes are the same in every slot, and x rises with r. So after one sort,
a slot costs one pass along their lower envelope: O(M K Z) in all.
"""

from collections.abc import Iterator

import numpy as np

from ppmrx.policies.compiler.assembly import Layer, Strategy
from ppmrx.policies.menu import Menu
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats, Integers, Progress

# Choices beyond this many are recomputed from checkpoints instead of kept.
_CHOICES_IN_MEMORY = 2**25
"""128 MB. Beyond it, choices are made again from checkpoints, which at most doubles the time."""


class StateSpace:
    """Every value that r can take under a menu, and the lines of the recursion.

    Attributes:
        ratios: The states in rising order, from 0.
        outcome_state: Shape (settings, outcomes): the state equal to each outcome's L.
    """

    def __init__(self, menu: Menu) -> None:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            likelihood = np.where(menu.q1 > 0, menu.q1 / menu.q0, 0.0)
        self.ratios, state = np.unique(np.append(likelihood, 0.0), return_inverse=True)
        self.outcome_state = state[:-1].reshape(likelihood.shape).astype(np.int32)

        # Line (u, k) plays setting u and takes the slot on its k + 1 outcomes of highest L.
        ranking = np.argsort(-likelihood, axis=1, kind="stable")
        self._q0 = np.take_along_axis(menu.q0, ranking, axis=1)
        self._ranked_state = np.take_along_axis(self.outcome_state, ranking, axis=1)
        self._missed = _sums_after(np.take_along_axis(menu.q1, ranking, axis=1))
        slope = np.cumsum(self._q0, axis=1).ravel()
        self._line = np.argsort(-slope, kind="stable").astype(np.int32)
        self._slope = slope[self._line]
        self._kept = _sums_after(self._q0).ravel()[self._line]
        self._idle = menu.nearest(0.0)
        self._scratch = np.empty((3, len(slope) + 1))
        self._hull = np.empty(len(slope) + 1, dtype=np.int32)

    def step(self, error: Floats, choice: Integers) -> None:
        """Turn E_{n-1} into E_n in place, and write each state's best menu row to `choice`."""
        intercept, height, left_edge = self._scratch
        _intercepts(self._q0, self._ranked_state, self._missed, error, intercept)
        size = _lower_envelope(self._slope, self._line, intercept, self._hull, height, left_edge)
        _apply_envelope(
            self.ratios,
            (self._slope, self._kept, self._line),
            (self._hull[:size], height, left_edge),
            self._q0.shape[1],
            self._idle,
            error,
            choice,
        )

    def advance(self, states: Integers, choice: Integers) -> tuple[Layer, Integers]:
        """Return the layer that plays `choice` in `states`, and the states that follow."""
        seen, held = self.outcome_state[choice], states[:, None]
        following, child = np.unique(np.maximum(seen, held), return_inverse=True)
        return Layer(choice, child.reshape(seen.shape).astype(np.int32), seen > held), following


def solve(menu: Menu, order: int, progress: Progress) -> Strategy:
    """Return the strategy of least error among all that use this menu."""
    space = StateSpace(menu)
    strategy = Strategy(menu)
    states: Integers = np.zeros(1, dtype=np.int32)
    for choice in _choices_by_slot(space, order, progress):
        layer, states = space.advance(states, choice[states])
        strategy.add(layer)
    return strategy


def _choices_by_slot(space: StateSpace, order: int, progress: Progress) -> Iterator[Integers]:
    """Yield every state's best row for slot 0, 1, ..., though they are found last slot first."""
    states = len(space.ratios)
    # A block is at least sqrt(order) long, so that checkpoints stay few too.
    block = min(order, max(_CHOICES_IN_MEMORY // states, int(order**0.5)))
    lengths = [block] * (order // block)
    if order % block:
        lengths.insert(0, order % block)
    choices = np.empty((block, states), dtype=np.int32)
    total, done = 2 * order - block, 0

    def run_block(error: Floats, length: int) -> None:
        nonlocal done
        for row in range(length):
            space.step(error, choices[row])
            done += 1
            progress(done, total)

    checkpoints = [np.zeros(states)]
    for length in lengths[:-1]:
        checkpoints.append(checkpoints[-1].copy())
        run_block(checkpoints[-1], length)
    for length in reversed(lengths):
        run_block(checkpoints.pop(), length)
        yield from choices[:length][::-1]


def _sums_after(columns: Floats) -> Floats:
    """Sum the columns to the right of each, directly: `1 - cumsum` would lose small values."""
    sums = np.zeros_like(columns)
    sums[:, :-1] = np.cumsum(columns[:, :0:-1], axis=1)[:, ::-1]
    return sums


@jit
def _intercepts(q0: Floats, state: Integers, missed: Floats, error: Floats, out: Floats) -> None:
    settings, outcomes = q0.shape
    for u in range(settings):
        after_taking = 0.0
        for k in range(outcomes):
            after_taking += q0[u, k] * error[state[u, k]]
            out[u * outcomes + k] = after_taking + missed[u, k]


@jit
def _lower_envelope(
    slope: Floats,
    line: Integers,
    intercept: Floats,
    hull: Integers,
    height: Floats,
    left_edge: Floats,
) -> int:
    """Fill in the lines that are lowest somewhere, with their intercepts; return how many."""
    size = 0
    for rank in range(len(slope)):
        own = intercept[line[rank]]
        crossing = -np.inf
        while size > 0:
            run, rise = slope[hull[size - 1]] - slope[rank], own - height[size - 1]
            crossing = rise / run if run > 0 else (np.inf if rise >= 0 else -np.inf)
            if crossing > left_edge[size - 1]:
                break
            size -= 1
        if crossing < np.inf:
            hull[size], height[size], left_edge[size] = rank, own, crossing
            size += 1
    return size


@jit
def _apply_envelope(
    ratios: Floats,
    lines: tuple[Floats, Floats, Integers],
    envelope: tuple[Integers, Floats, Floats],
    outcomes: int,
    idle: int,
    error: Floats,
    choice: Integers,
) -> None:
    slope, kept, line = lines
    hull, height, left_edge = envelope
    piece = 0
    for state in range(len(ratios)):
        ratio, before = ratios[state], error[state]
        while piece + 1 < len(hull) and left_edge[piece + 1] < ratio - before:
            piece += 1
        rank = hull[piece]
        # Written as a sum of positive terms, to keep the digits of a tiny error mass.
        best = ratio * slope[rank] + before * kept[rank] + height[piece]
        # Never taking the slot is one more line, the same for all settings. It also catches an
        # infinite ratio, for which `best` is infinite or NaN.
        if best < before + 1:
            error[state], choice[state] = best, line[rank] // outcomes
        else:
            error[state], choice[state] = before + 1, idle
