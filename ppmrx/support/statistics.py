"""Intervals for a counted error rate."""

import math

from scipy.special import betaincinv, betaln, xlog1py, xlogy

ENOUGH_ERRORS = 20
"""With fewer expected errors than this, a count could not reveal a rate wrong by a factor of 2."""

DEFAULT_CONFIDENCE = 0.999

FAILURE_RATE = 0.1
"""The share of codewords that fail at a code's threshold."""

# Beta(0.1, 1) spreads its weight over many decades of error rate.
_PRIOR_SHAPE = 0.1


def binomial_interval(errors: float, symbols: float, confidence: float) -> tuple[float, float]:
    """Return the exact (Clopper-Pearson) interval, for a number of symbols fixed beforehand."""
    tail = (1 - confidence) / 2
    low = betaincinv(errors, symbols - errors + 1, tail) if errors > 0 else 0.0
    high = betaincinv(errors + 1, symbols - errors, 1 - tail) if errors < symbols else 1.0
    return float(low), float(high)


def sequential_interval(errors: int, symbols: int, confidence: float) -> tuple[float, float]:
    """Return an interval that holds however the number of symbols was chosen.

    It is Robbins's confidence sequence: the rates whose likelihood is at least 1 - confidence
    times the likelihood averaged over a prior. By Ville's inequality the true rate stays inside
    for ever with that confidence, so a run may stop at an error budget or be extended at will.
    """
    correct = symbols - errors
    mixture = betaln(errors + _PRIOR_SHAPE, correct + 1) - betaln(_PRIOR_SHAPE, 1)
    least = mixture + math.log1p(-confidence)

    def edge(inside: float, outside: float) -> float:
        for _ in range(200):
            middle = (inside + outside) / 2
            if xlogy(errors, middle) + xlog1py(correct, -middle) >= least:
                inside = middle
            else:
                outside = middle
        return outside

    return edge(errors / symbols, 0.0), edge(errors / symbols, 1.0)


def symbols_needed(error_probability: float) -> int:
    """Return how many symbols are expected to give enough errors to test this prediction."""
    return math.ceil(ENOUGH_ERRORS / max(error_probability, 1e-300))


def is_conclusive(consistent: bool, symbols: int, predicted: float) -> bool:
    """Tell whether a verdict stands. Disagreement always does; agreement needs enough symbols."""
    return not consistent or symbols >= symbols_needed(predicted)
