"""Soft input: from log-likelihoods to the probability of each slot."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Probabilities: TypeAlias = NDArray[np.float32]

_LEAST_LOG_LIKELIHOOD = np.float32(np.log(1e-6))
"""Against the likeliest slot. A real bench now and then does what its model calls impossible, and
one such symbol must not rule out the true codeword."""


def slot_probabilities(log_likelihoods: NDArray[Any]) -> Probabilities:
    """Return P(slot | outcomes) for equally likely slots, which are along the last axis.

    A row of equal values says nothing, whether they are zeros or -inf.
    """
    with np.errstate(invalid="ignore", over="ignore"):
        relative = log_likelihoods - log_likelihoods.max(axis=-1, keepdims=True)
        likelihoods = np.exp(np.fmax(relative.astype(np.float32), _LEAST_LOG_LIKELIHOOD))
    return np.asarray(likelihoods / likelihoods.sum(axis=-1, keepdims=True))
