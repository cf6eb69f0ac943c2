import math

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from benchmarks.thresholds import coverage
from ppmrx.analysis.threshold import Count, Estimate, light_saved_db, threshold
from ppmrx.support.statistics import sequential_interval


def counts(errors, codewords=200):
    return [
        Count(photons, codewords, failed, *sequential_interval(failed, codewords, 0.999))
        for photons, failed in errors.items()
    ]


def test_a_fine_grid_finds_the_threshold():
    photons = np.linspace(1.9, 2.1, 12)
    failed = np.round(10**6 * ndtr(ndtri(0.1) - (photons - 2) / 0.04)).astype(int)
    found = threshold(counts(dict(zip(photons, failed, strict=True)), 10**6))
    assert found == pytest.approx((2, photons[5], photons[6]), abs=1e-5)


def test_a_coarse_grid_gives_its_whole_bracket():
    direct, own = threshold(counts({1: 200, 2: 200, 4: 0})), threshold(counts({1: 200, 2: 0, 4: 0}))
    assert direct.low == 2 < direct.value < 4 == direct.high
    saved = light_saved_db(direct, own)
    assert (saved.low, saved.high) == pytest.approx((0, 10 * math.log10(4)))


@pytest.mark.parametrize(
    ("errors", "expected"),
    [
        ({1: 200, 2: 150}, (None, 2, None)),
        ({1: 0, 2: 0}, (None, None, 1)),
        ({0: 200, 2: 0}, (None, None, 2)),
        ({}, (None, None, None)),
    ],
)
def test_without_a_bracket_there_is_only_a_bound(errors, expected):
    found = threshold(counts(errors))
    assert found == expected
    assert light_saved_db(Estimate(2, 1, 3), found) == (None, None, None)


def test_too_few_codewords_leave_the_interval_open():
    found = threshold(counts({1: 16, 2: 0}, 16))
    assert (found.low, found.high) == (1, None)
    assert light_saved_db(Estimate(3, 2, 4), found)[1:] == (None, pytest.approx(6.0206))


def test_a_link_that_fails_again_has_its_first_threshold():
    assert threshold(counts({1: 200, 2: 0, 20: 200, 30: 200, 40: 0}))[1:] == (1, 2)


@pytest.mark.parametrize(("step_db", "rms_db"), [(0.1, 0.02), (0.5, 0.15)])
def test_the_interval_of_the_light_saved_holds(step_db, rms_db):
    held, _, error = coverage(step_db, 100)
    assert held >= 90
    assert error < rms_db
