"""Soft input: from log-likelihoods to the probability of each slot."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats

Probabilities: TypeAlias = NDArray[np.float32]

_LEAST_LOG_LIKELIHOOD = math.log(1e-6)
"""Against the likeliest slot. A real bench now and then does what its model calls impossible, and
one such symbol must not rule out the true codeword."""


def slot_probabilities(log_likelihoods: NDArray[Any]) -> Probabilities:
    """Return P(slot | outcomes) for equally likely slots, which are along the last axis.

    A row of equal values says nothing, whether they are zeros or -inf.
    """
    rows = np.require(log_likelihoods, np.float64, ["C", "W"]).reshape(
        -1, log_likelihoods.shape[-1]
    )
    likelihoods = np.empty(rows.shape, np.float32)
    _subtract_largest(rows, likelihoods)
    np.exp(likelihoods, out=likelihoods)
    likelihoods /= np.einsum("ij->i", likelihoods)[:, None]
    return likelihoods.reshape(log_likelihoods.shape)


def erased(symbols: int, order: int) -> Probabilities:
    """Return the probabilities of symbols of which nothing is known."""
    return np.full((symbols, order), 1 / order, np.float32)


def information(probabilities: Probabilities) -> float:
    """Return what these symbols say of their slots, as a share of log2(M) bits each.

    It is 1 - H(slot | outcomes) / log2(M), and is only as true as the probabilities are.
    """
    symbols, order = probabilities.shape
    entropy = -np.sum(probabilities * np.log2(probabilities), dtype=np.float64) / symbols
    return max(float(1 - entropy / math.log2(order)), 0.0)


@jit
def _subtract_largest(rows: Floats, out: Probabilities) -> None:
    # NumPy is slow at the maxima of many short rows.
    for row in range(len(rows)):
        largest = -1e308  # Finite, so that a row of -inf gives equal values and no NaN.
        for slot in range(rows.shape[1]):
            largest = max(largest, rows[row, slot])
        for slot in range(rows.shape[1]):
            out[row, slot] = max(rows[row, slot] - largest, _LEAST_LOG_LIKELIHOOD)
