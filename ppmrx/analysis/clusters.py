"""How much a detector's memory makes the errors of a message cluster.

A message's pattern can hold the detector in a bad rhythm for several symbols. The count of errors
then has the binomial variance times the design effect

    1 + 2 * sum over lags l of (P(both i and i + l are wrong) - p²) / (p (1 - p)),

which is taken from the record, for the lags that the detector remembers.
"""

import numpy as np

from ppmrx.support.typedefs import Flags

_MOST_LAGS = 32
"""Each lag adds noise to the estimate."""


class ErrorClusters:
    """Counts pairs of errors that are at most `lags` symbols apart."""

    def __init__(self, lags: int) -> None:
        self._lags = min(lags, _MOST_LAGS)
        self._recent = np.zeros(self._lags, np.bool_)
        self._pairs = 0

    def add(self, wrong: Flags) -> None:
        """Take whether each of the next decided symbols is wrong."""
        joined = np.concatenate([self._recent, wrong])
        for start in range(self._lags):
            self._pairs += int(np.count_nonzero(wrong & joined[start : start + len(wrong)]))
        self._recent = joined[len(wrong) :]

    def design_effect(self, errors: int, symbols: int) -> float:
        """Return it for these totals. It never makes an interval narrower than the binomial."""
        if not 0 < errors < symbols:
            return 1.0
        rate = errors / symbols
        return max(1 + 2 * (self._pairs / errors - self._lags * rate) / (1 - rate), 1.0)
