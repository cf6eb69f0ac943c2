import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ppmrx
from tests.helpers import IMPERFECT, config

# Ideal 2-PPM with 1 to 4 slices: M. Bilkis's results for binary coherent states, from
# github.com/matibilkis/dynamo, data_dp/ps_upto10_20_30.npy.
PUBLISHED = {
    0.32: [0.176646, 0.167901, 0.164562, 0.162767],
    0.72: [0.078936, 0.072162, 0.069597, 0.068224],
    2.0: [0.007205, 0.006112, 0.005673, 0.005435],
}
LOSSY = {"efficiency": 0.8, "dark_counts": 0.001, "visibility": 0.995}
# With 2, 4, 8 and 16 slices: estimates by an independent grid program, good to a few 0.1 %.
ESTIMATED = [
    ({"order": 4, "photons": 1}, [0.1063, 0.1009, 0.0980, 0.0965]),
    ({"order": 4, "photons": 2}, [0.01891, 0.01755, 0.01681, 0.01644]),
    ({"order": 8, "photons": 1}, [0.1763, 0.1676, 0.1628, 0.1601]),
    ({"order": 4, "photons": 2, **LOSSY}, [0.0484, 0.0441, 0.0417, 0.0404]),
]


def error(**values):
    return ppmrx.compile(config(**values)).error_probability


@pytest.mark.parametrize(
    ("photons", "slices"), [(n, s) for n in PUBLISHED for s in (1, 2, 3, 4) if (n, s) != (2, 4)]
)
def test_two_slots_match_the_published_errors(photons, slices):
    published = PUBLISHED[photons][slices - 1]
    assert error(order=2, photons=photons, slices=slices) == pytest.approx(published, rel=2e-3)


def least_binary_error(photons, stages):
    """Tell +a from -a in equal stages. Chords lie under the concave cost, so this errs low."""
    prior = np.concatenate([[0], 1 / (1 + np.exp(-np.linspace(-14, 14, 1401))), [1]])
    amplitude, beta = np.sqrt(photons / 2 / stages), np.linspace(-1.2, 1.2, 1201)[:, None]
    silent = np.exp(-((beta - amplitude) ** 2)), np.exp(-((beta + amplitude) ** 2))
    cost = np.minimum(prior, 1 - prior)
    for _ in range(stages):
        total = 0
        for plus, minus in (silent, (1 - silent[0], 1 - silent[1])):
            mass = prior * plus + (1 - prior) * minus + 1e-300
            total += mass * np.interp(prior * plus / mass, prior, cost)
        cost = total.min(axis=0)
    return np.interp(0.5, prior, cost)


def test_the_last_published_error_is_below_the_optimum_which_the_table_reaches():
    optimum = least_binary_error(photons=2, stages=8)
    assert PUBLISHED[2][3] * 1.002 < optimum
    assert error(order=2, photons=2, slices=4) == pytest.approx(optimum, rel=1e-3)


@pytest.mark.parametrize(("optics", "estimates"), ESTIMATED, ids=str)
def test_larger_orders_match_the_estimates(optics, estimates):
    errors = [error(slices=slices, **optics) for slices in (2, 4, 8, 16)]
    assert errors == pytest.approx(estimates, rel=0.01)


def test_with_blanking_more_slices_eventually_do_worse():
    few, some, many = (error(order=3, blanking=0.005, slices=slices) for slices in (1, 4, 24))
    assert some < few < many


@settings(max_examples=12)
@given(st.integers(2, 5), st.just(0) | st.floats(0.01, 50), st.integers(2, 4), st.booleans())
def test_slices_lie_between_helstrom_and_one_window(order, photons, slices, lossy):
    optics = {"order": order, "photons": photons, **(LOSSY if lossy else {})}
    sliced = error(slices=slices, **optics)
    assert ppmrx.helstrom_error(order, photons) <= sliced * (1 + 1e-9)
    assert sliced <= error(**optics) * (1 + 1e-3)  # The sliced table is near its optimum only.


def test_a_finer_detector_helps_slices_too():
    optics = {**IMPERFECT, "order": 3, "slices": 2}
    on_off, two, three = (error(**{**optics, "resolution": r}) for r in (1, 2, 3))
    assert three < two < on_off


def test_slices_play_dac_codes_only():
    modulator = {"transfer": "linear", "v_pi": 1, "full_scale": 1, "v_min": -4, "v_max": 3.5}
    table = ppmrx.compile(config(order=3, slices=3, modulator={**modulator, "dac_bits": 4})).table
    assert set(table.settings[:, 0]) <= set(np.arange(-4, 4, 0.5))


def test_slices_use_a_strong_oscillator_against_noise():
    optics = {"order": 3, "photons": 4, "dark_counts": 5, "resolution": 20}
    assert error(slices=2, **optics) < error(**optics)
