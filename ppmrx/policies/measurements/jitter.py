"""Rules that average over a Gaussian phase: phases, 0 and up, with their weights."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ppmrx.support.typedefs import Floats

_DEVIATIONS = 12
_GAUSS_POINTS = (3, 5, 7, 9, 12, 15, 18, 22, 27, 33, 40)
_FINE_STEP = 0.02
"""In standard deviations, for the moments of Gauss's rules."""
_AGREEMENT = 1e-10
"""Relative, between two rules. A chain's steady state is solved to no more."""


def trapezoid_rule(deviation: float, swing: float) -> tuple[Floats, Floats]:
    """Return a rule for even functions such as exp(swing cos(phase)).

    It converges exponentially once its step resolves both the Gaussian and that function's
    harmonics, which die out beyond about 10 sqrt(swing).
    """
    return _even_steps(deviation, 2 * math.pi / (10 + deviation * (10 * math.sqrt(swing) + 30)))


def shortened(
    rule: tuple[Floats, Floats], deviation: float, probes: Callable[[Floats], Floats]
) -> tuple[Floats, Floats]:
    """Return the shortest of Gauss's rules that agrees with this rule, or else the rule itself.

    A count rate is linear in sin²(phase / 2), so Gauss's rule in that variable needs few points.

    Args:
        rule: Phases and weights.
        deviation: Of the phase, in radians.
        probes: Gives positive functions on which the two must agree, with phases on the last axis.
    """
    wanted = probes(rule[0]) @ rule[1]
    for points in _GAUSS_POINTS:
        if points >= len(rule[0]):
            break
        phases, weights = _gauss_rule(deviation, points)
        if (np.abs(probes(phases) @ weights - wanted) <= _AGREEMENT * wanted).all():
            return phases, weights
    return rule


def _even_steps(deviation: float, step: float) -> tuple[Floats, Floats]:
    scores = np.arange(0, _DEVIATIONS, step)
    weights = np.exp(-(scores**2) / 2) * np.where(scores > 0, 2, 1)
    return deviation * scores, weights / weights.sum()


@lru_cache(256)
def _gauss_rule(deviation: float, points: int) -> tuple[Floats, Floats]:
    """Find the orthogonal polynomials by Lanczos's method, and their roots as Golub and Welsch."""
    phases, weights = _even_steps(deviation, _FINE_STEP)
    x = np.sin(phases / 2) ** 2
    scale = x.max()
    if scale == 0:
        return np.zeros(1), np.ones(1)
    x, basis = x / scale, np.sqrt(weights)[None]
    for _ in range(points - 1):
        following = x * basis[-1]
        for _ in range(2):  # Once would leave rounding errors that grow.
            following -= basis @ following @ basis
        basis = np.vstack([basis, following / np.linalg.norm(following)])
    roots, vectors = np.linalg.eigh(basis * x @ basis.T)
    return 2 * np.arcsin(np.sqrt(scale * roots.clip(0, 1))), vectors[0] ** 2
