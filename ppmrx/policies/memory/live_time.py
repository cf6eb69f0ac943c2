"""The detector's Markov chain in live time, which `renewal` describes, solved for many rates.

A solution is a polynomial in the number of clicks, with matrices over the phases as coefficients:
shape (terms, phases, phases). It has three *parts*: P itself, its integral, and that of t P.

All the heavy work is one product of such polynomials. Only that is compiled, which keeps a first
use short.
"""

import math

import numpy as np

from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats, Integers

_UNDERFLOWING = 1e-150
"""The product of two smaller numbers could be subnormal, and those are very slow."""
_SERIES_TERMS, _MOST_EXTRA = 12, 32
"""Terms of the series, and one more for each click up to this many."""
_SERIES_REACH = 0.1
_FACTORIALS = np.array([float(math.factorial(n)) for n in range(_SERIES_TERMS + _MOST_EXTRA)])
_BATCH_BYTES = 2**21
"""Of the rates that are solved at once, so that they stay in the processor's cache."""


def batch_size(phases: int, steps: int, terms: int) -> int:
    """Return how many rates to give to `cells` at once."""
    polynomials = 3 * (terms * steps + 2) + 2 * _powers(terms)
    return max(_BATCH_BYTES // (8 * polynomials * terms * phases**2), 1)


def cells(
    hazard: Floats, chances: Floats, duration: float, step: float, steps: int, terms: int
) -> Floats:
    """Solve the chain backwards from the end: cell m ends at the live time duration - m step.

    A dead time is `steps` steps, so only the powers near m / steps fit the real time. Just those
    are filled in, and of P the lower ones too.

    Args:
        hazard: Shape (rates, phases): the rate of clicks in each phase.
        chances: Of each phase after a click.
        duration: The longest live time.
        step: The length of a cell.
        steps: In a dead time.
        terms: Powers that are kept.

    Returns:
        Shape (3, rates, cells, terms, phases, phases): P at each cell's end, its integral over the
        cell, and that weighted from 0 at the cell's start to 1 at its end. The last cell that
        is not zero reaches back to the time 0, however long or short that makes it.
    """
    (rates, phases), last = hazard.shape, terms * steps
    first = int(min(last, duration / step)) if step > 0 else 0
    lead = max(duration - first * step, 0.0)
    solved = _evolved(hazard, chances, np.array([lead, step] if first else [lead]), terms)
    solved[2, 0] += (step - lead) * solved[1, 0]
    solved[2] *= 1 / step if step > 0 else 0.0
    out = np.zeros((3, rates, last + 2, terms, phases, phases))
    out[:, :, first] = solved[:, 0]
    if first:
        end = np.arange(first) // steps + 1
        for part in range(3):
            _add_products(out[0], solved[part, 1], out[part], end, 2 if part else terms)
    return out


def _powers(terms: int) -> int:
    return _SERIES_TERMS + min(terms, _MOST_EXTRA)


def _evolved(hazard: Floats, chances: Floats, times: Floats, terms: int) -> Floats:
    """Return the solution after live times, shape (3, times, rates, terms, phases, phases).

    It is a series for a short time, doubled until it fits.
    """
    doublings = max(math.frexp(hazard.max() * times.max() / _SERIES_REACH)[1], 0)
    spans, (rates, phases) = times / 2.0**doublings, hazard.shape
    # Place 0 is spare, since a product reads one place further on than it writes.
    parts = np.zeros((len(times), rates, 4, terms, phases, phases))
    parts[:, :, 1:] = _series(hazard, chances, spans, terms)
    parts = parts.reshape(-1, *parts.shape[2:])
    span, diagonal = spans.repeat(rates)[:, None, None, None], np.arange(phases)
    exponent, end = -(spans[:, None, None] * hazard).reshape(-1, phases), np.full(3, terms)
    for _ in range(doublings):
        # The first half has its integrals, and the second half is the first times P.
        doubled = np.zeros(parts.shape)
        doubled[:, 1:3] = parts[:, 2:]
        parts[:, 3] += span * parts[:, 2]
        _add_products(parts, parts[:, 1].copy(), doubled, end, terms)
        parts[:, 1:], span, exponent = doubled[:, :3], 2 * span, 2 * exponent
        # Squaring would double this term's rounding error each time.
        parts[:, 1, 0, diagonal, diagonal] = np.exp(exponent)
    return parts[:, 1:].swapaxes(0, 1).copy().reshape(3, len(times), rates, *parts.shape[2:])


def _series(hazard: Floats, chances: Floats, spans: Floats, terms: int) -> Floats:
    """Return Taylor's series of the solution, shape (spans, rates, 3, terms, phases, phases)."""
    (rates, phases), count = hazard.shape, _powers(terms)
    unit = spans.max()
    generator = np.empty((rates, 2, phases, phases))
    generator[:, 0] = -unit * hazard[:, :, None] * np.eye(phases)
    generator[:, 1] = unit * hazard[:, :, None] * chances
    # The powers of the generator, the highest first.
    powers, power = np.zeros((rates, count, terms, phases, phases)), np.arange(count)[::-1]
    powers[:, -1, 0] = np.eye(phases)
    _add_products(powers, generator, powers, np.minimum(power[:-1] + 1, terms), terms)
    span, integrals = spans[:, None, None], np.arange(3)[:, None]
    factors = (span / (unit or 1.0)) ** power / _FACTORIALS[power] * span**integrals
    factors[:, 1:] /= power + integrals[1:]
    series = factors[:, None] @ powers.reshape(rates, count, -1)
    return np.asarray(series.reshape(len(spans), rates, 3, terms, phases, phases))


def _add_products(left: Floats, right: Floats, out: Floats, end: Integers, kept: int) -> None:
    """For each rate r, add left[r, c + 1] times right[r] to out[r, c], from the last c down to 0.

    So if `left` is `out`, each product builds on the one before. Of product c, only the `kept`
    powers just below `end[c]` are found.
    """
    # Numba knows a tuple's length as it compiles. It then unrolls, and runs three times as fast.
    _products(left, right, out, end, kept, (0,) * out.shape[3])


@jit
def _products(
    left: Floats, right: Floats, out: Floats, end: Integers, kept: int, each_phase: tuple[int, ...]
) -> None:
    phases = len(each_phase)
    for r in range(len(out)):
        for c in range(len(end) - 1, -1, -1):
            for n in range(end[c] - kept if end[c] > kept else 0, end[c]):
                reach = n + 1 if n < right.shape[1] else right.shape[1]
                for i in range(phases):
                    for j in range(phases):
                        total = 0.0
                        for m in range(reach):
                            for k in range(phases):
                                total += left[r, c + 1, n - m, i, k] * right[r, m, k, j]
                        if abs(total) > _UNDERFLOWING:
                            out[r, c, n, i, j] += total
