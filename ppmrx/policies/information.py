"""The mutual information between a symbol and its outcomes, which is what an outer code can use."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import entr, softmax

from ppmrx.policies.memory.edges import Edges
from ppmrx.policies.memory.evaluation import draw_outcomes, log_likelihoods
from ppmrx.policies.table import Table
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats, Integers

_SMALL_TABLE = 4096
_SAMPLED_WORK = 2**25
_SAMPLES = (256, 2**14)


class Bits(NamedTuple):
    """Information for each symbol.

    Attributes:
        value: In bits.
        error: One standard deviation if it was sampled; 0 if it was calculated.
    """

    value: float
    error: float = 0.0


def calculated_bits(table: Table, q0: Floats, q1: Floats) -> Bits:
    """Return the information of a table with one independent window in each slot, to 1e-4 bit.

    With L the likelihood ratio of the pulsed slot and A the sum of the others', the entropy left is
    the mean of ln(1 + A/L), which is the integral of exp(-tL) (1 - exp(-tA)) over ln t. For each t
    that factors along the path, so one forward pass gives its mean.
    """
    decades, step = (10, 0.4) if table.take.size <= _SMALL_TABLE else (5, 0.9)
    decay = _decay(q0, q1, table.order, decades, step)
    entropy = _entropy(table.window_start, table.node_setting, table.next_node, q0, q1, decay)
    return _bits(table.order, step * float(entropy.sum()) / table.order)


def independent_bits(q0: Floats, q1: Floats, order: int) -> Bits:
    """Return the information when every slot has these outcome probabilities, by that integral."""
    step = 0.4
    decay = _decay(q0, q1, order, 10, step)
    return _bits(order, step * float((q1 @ decay) @ (1 - (q0 @ decay) ** (order - 1))))


def sampled_bits(table: Table, edges: Edges, between: Floats) -> Bits:
    """Return the information of any table, from a fixed sample that takes a moment to draw."""
    work = table.windows * (edges.states**2 + 8 * table.outcomes + 64)
    random = np.random.default_rng(0)
    sent = random.integers(table.order, size=int(np.clip(_SAMPLED_WORK // work, *_SAMPLES)))
    drawn = draw_outcomes(table, edges, between, sent, random)
    # The posterior's entropy scatters less than the log-loss at the sent symbol, for the same mean.
    entropy = entr(softmax(log_likelihoods(table, edges, between, drawn), axis=1)).sum(axis=1)
    # One more symbol could have been wholly unknown, even if none of these was.
    spread = math.hypot(entropy.std(), math.log(table.order) / math.sqrt(len(sent)))
    return _bits(table.order, float(entropy.mean()), spread / math.sqrt(len(sent)))


def _bits(order: int, entropy: float, error: float = 0.0) -> Bits:
    """Convert from nats of entropy. Rounding alone could take the result below zero."""
    return Bits(max(math.log2(order) - entropy / math.log(2), 0.0), error / math.log(2))


def _decay(q0: Floats, q1: Floats, order: int, decades: int, step: float) -> Floats:
    """Return exp(-tL) on a new last axis, for values of ln t that are `step` apart."""
    reach = decades * math.log(10)
    t = np.exp(np.arange(-reach - math.log(order), reach, step))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.asarray(np.exp(-np.where(q0 > 0, q1 / q0, np.inf)[..., None] * t))


@jit
def _entropy(
    first: Integers, setting: Integers, next_node: Integers, q0: Floats, q1: Floats, decay: Floats
) -> Floats:
    """Return the integrand for each t, summed over the sent symbols."""
    points, widest = decay.shape[2], 0
    for window in range(len(first) - 1):
        widest = max(widest, first[window + 1] - first[window])
    # Masses with the pulse to come, and past. Each as it is, and times exp(-tA).
    now, then = np.zeros((2, widest, 4, points))
    for k in range(points):
        now[0, 0, k] = now[0, 1, k] = 1.0
    for window in range(len(first) - 1):
        base = first[window + 1] if window + 2 < len(first) else 0
        for node in range(first[window], first[window + 1]):
            u, own = setting[node], now[node - first[window]]
            for z in range(q0.shape[1]):
                out, empty, lit = then[next_node[node, z] - base], q0[u, z], q1[u, z]
                for k in range(points):
                    factor = decay[u, z, k]
                    out[0, k] += empty * own[0, k]
                    out[1, k] += empty * factor * own[1, k]
                    out[2, k] += empty * own[2, k] + lit * factor * own[0, k]
                    out[3, k] += factor * (empty * own[3, k] + lit * own[1, k])
            for part in range(4):
                for k in range(points):
                    own[part, k] = 0.0
        now, then = then, now
    for k in range(points):
        now[0, 2, k] -= now[0, 3, k]
    return now[0, 2]  # type: ignore[no-any-return]
