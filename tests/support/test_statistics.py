import numpy as np
import pytest
from scipy.stats import binom

from ppmrx.support.statistics import binomial_interval, sequential_interval


def test_the_sequential_interval_holds_under_the_worst_stopping_rule():
    """Stop the moment that the interval misses; add up exactly how often that ever happens."""
    rate, confidence, step = 0.02, 0.9, 100
    for interval, holds in ((sequential_interval, True), (binomial_interval, False)):
        inside = np.ones(1)
        for symbols in range(step, 1001, step):
            inside = np.convolve(inside, binom.pmf(np.arange(step + 1), step, rate))[:60]
            ends = np.array([interval(errors, symbols, confidence) for errors in range(60)])
            inside *= (ends[:, 0] <= rate) & (rate <= ends[:, 1])
        assert (inside.sum() >= confidence) == holds


@pytest.mark.parametrize(("errors", "symbols"), [(0, 10), (10, 10), (0, 10**10), (800, 10**10)])
def test_the_sequential_interval_is_about_as_wide_as_the_fixed_one(errors, symbols):
    low, high = binomial_interval(errors, symbols, 0.999)
    wide_low, wide_high = sequential_interval(errors, symbols, 0.999)
    assert 0 <= wide_low <= errors / symbols <= wide_high <= 1
    assert 0.9 < (wide_high - wide_low) / (high - low) < 1.6
