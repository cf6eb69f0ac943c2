"""Intervals for a counted error rate."""

import math

from scipy.special import betaincinv

ENOUGH_ERRORS = 20
"""With fewer expected errors than this, a count could not reveal a rate wrong by a factor of 2."""

DEFAULT_CONFIDENCE = 0.999


def binomial_interval(errors: int, symbols: int, confidence: float) -> tuple[float, float]:
    """Return the exact (Clopper-Pearson) interval, for a number of symbols fixed beforehand."""
    tail = (1 - confidence) / 2
    low = betaincinv(errors, symbols - errors + 1, tail) if errors > 0 else 0.0
    high = betaincinv(errors + 1, symbols - errors, 1 - tail) if errors < symbols else 1.0
    return float(low), float(high)


def symbols_needed(error_probability: float) -> int:
    """Return how many symbols are expected to give enough errors to test this prediction."""
    return math.ceil(ENOUGH_ERRORS / max(error_probability, 1e-300))
