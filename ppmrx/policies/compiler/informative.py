"""The dynamic programme for the table that carries the most information.

The state S is the sum of the likelihood ratios L = q1 / q0 of the slots so far. With
g(a, b) = a ln(1 + b/a) + b ln(1 + a/b) and n slots left, the least entropy is

    F_n(S) = min over settings of  sum_z [ g(S q0, q1) + q0 F_{n-1}(S + L) ]

F lives on a grid. The table is then built forward, from the true masses.

The table carries log2(M) - F_M(0) / (M ln 2) bits, and its take flags are set for the least error.
Where a slot has over `_UNMERGED` values of S, those within `_MERGED_RATIO` share a node. The
least-error table and undisplaced counting are tried too, and the one that carries most is kept.
"""

import math

import numpy as np

from ppmrx.policies.compiler.assembly import Layer, Strategy
from ppmrx.policies.menu import Menu
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats, Integers, Progress

# Grid point k stands at _LEAST (exp(k _STEP) - 1): even near 0, and in equal ratios above.
_LEAST, _STEP, _POINTS = 1e-5, 0.04, 800
_WHOLE_MENU = 96
_SCOUTS = slice(None, None, 10)
_UNMERGED = 128
_MERGED_RATIO = 0.2
_SURE = 1e5


def solve(menu: Menu, order: int, progress: Progress) -> Strategy:
    """Return a strategy that leaves the least entropy, with the take flags of least error."""
    grid = _LEAST * np.expm1(_STEP * np.arange(_POINTS))
    # Among equals the first is chosen, so that is to be the dimmest.
    every = np.argsort(np.abs(menu.settings).sum(axis=1), kind="stable")
    entropies, shortlists, rows, scouted = [np.zeros(_POINTS)], [], every, 0
    for left in range(1, order + 1):
        if len(menu) > _WHOLE_MENU and (left >= 1.5 * scouted or left == order):
            # The best settings change ever more slowly with the slots left, and smoothly with S.
            winners = _best(grid[_SCOUTS].copy(), every, menu.q0, menu.q1, entropies[-1])[1]
            rows, scouted = every[np.isin(every, winners)], left
        shortlists.append(rows)
        entropies.append(_best(grid, rows, menu.q0, menu.q1, entropies[-1])[0])
        progress(left, 2 * order)

    strategy = Strategy(menu)
    # Of each given later pulse; of all earlier pulses; of the pulse that is the guess.
    masses = np.array([[1.0, 0.0, 0.0]])
    for slot in range(order):
        left = order - slot
        sums = _sums(masses).clip(max=grid[-1])
        choice = _best(sums, shortlists[left - 1], menu.q0, menu.q1, entropies[left - 1])[1]
        flows, pulse = masses[:, None] * menu.q0[choice, :, None], masses[:, :1] * menu.q1[choice]
        take = pulse > flows[..., 2]
        flows[..., 1] += pulse
        flows[..., 2] = np.maximum(flows[..., 2], pulse)
        child, masses = _merge(flows.reshape(-1, 3), order)
        strategy.add(Layer(choice, child.reshape(take.shape), take))
        progress(order + slot + 1, 2 * order)
    return strategy


def _sums(masses: Floats) -> Floats:
    with np.errstate(over="ignore"):
        sums = np.full(len(masses), np.inf)
        np.divide(masses[:, 1], masses[:, 0], out=sums, where=masses[:, 0] > 0)
    return sums


def _merge(flows: Floats, order: int) -> tuple[Integers, Floats]:
    """Return each flow's node, and the nodes' masses. Like sums share a node, if there are many."""
    keys = _sums(flows)
    if len(np.unique(keys)) > _UNMERGED:
        keys = np.round(np.log(keys.clip(1 / _SURE, _SURE * order) + 1e-3) / _MERGED_RATIO)
    distinct, child = np.unique(keys, return_inverse=True)
    masses = np.zeros((len(distinct), 3))
    np.add.at(masses, child, flows)
    return child.astype(np.int32), masses


@jit
def _best(
    sums: Floats, rows: Integers, q0: Floats, q1: Floats, ahead: Floats
) -> tuple[Floats, Integers]:
    """Return, for each S, the least entropy from here on and the first of `rows` that gives it."""
    least, choice = np.full(len(sums), np.inf), np.zeros(len(sums), np.int32)
    for index, held in enumerate(sums):
        for u in rows:
            entropy = 0.0
            for z in range(q0.shape[1]):
                empty, lit = q0[u, z], q1[u, z]
                if empty < 1e-200 or entropy >= least[index]:
                    continue
                earlier = held * empty
                if min(earlier, lit) > 1e-100:
                    entropy += earlier * math.log1p(lit / earlier) + lit * math.log1p(earlier / lit)
                place = min(math.log1p((held + lit / empty) / _LEAST) / _STEP, _POINTS - 1.000001)
                below = int(place)
                entropy += empty * (
                    ahead[below] + (place - below) * (ahead[below + 1] - ahead[below])
                )
            if entropy < least[index] * (1 - 1e-12):
                least[index], choice[index] = entropy, u
    return least, choice
