"""The baseline's attenuator and its equal point, against a brute-force search."""

import json

import numpy as np
import pytest
from scipy.stats import poisson

import ppmrx
from ppmrx.policies.comparison import summarise
from ppmrx.policies.receiver import information
from tests.helpers import config

LEAKY = {"order": 16, "photons": 20, "efficiency": 0.8, "extinction_db": 25}
LEAKY_FLAGS = ["--set=signal.photons=20", "--set=detector.efficiency=0.8"]
LEAKY_FLAGS += ["--set=signal.extinction_db=25"]
DIODE = {"slot_length": "100 ns", "dead_time": "50 ns"}


def largest_count_error(order, resolution, empty, lit):
    """The error of choosing the largest count, for arrays of mean counts."""
    below = np.arange(-1, resolution)[:, None]
    less, lit_less = poisson.cdf(below, empty), poisson.cdf(below, lit)
    no_more = np.vstack([less[1:], np.ones_like(empty)])
    wins = sum(no_more**k * less ** (order - 1 - k) for k in range(order)) / order
    return 1 - (np.diff(lit_less, axis=0, append=1) * wins).sum(axis=0)


def best_attenuated(optics, gain_db=0.0):
    signal, detector = optics.signal, optics.detector
    photons = signal.photons * 10 ** (gain_db / 10)
    kept = min(1, 1000 / photons) * np.geomspace(1e-5, 1, 2000)
    empty, lit = (
        kept * (light + signal.background) + detector.dark_counts
        for light in (photons * 10 ** (-signal.extinction_db / 10), photons)
    )
    return largest_count_error(signal.order, detector.resolution, empty, lit).min()


def test_direct_detection_discards_the_light_that_harms_it():
    policy = ppmrx.compile(config(**LEAKY))
    assert policy.direct == pytest.approx(0.104048, abs=1e-6)
    assert policy.direct_light_kept == pytest.approx(0.2336, abs=1e-4)
    assert ppmrx.compile(config(**LEAKY | {"photons": 2})).direct_light_kept == 1


@pytest.mark.parametrize("seed", range(40))
def test_the_equal_point_is_found_wherever_there_is_one(seed):
    choose = np.random.default_rng(seed).choice
    choices = {
        "kind": ["direct", "nulling", "type1", "displacement"],
        "order": [2, 4, 16],
        "photons": [1, 6, 20],
        "extinction_db": [8, 15, 20],
        "background": [0, 0, 0.05, 2],
        "dark_counts": [0, 1e-4, 0.1],
        "visibility": [0.8, 0.97],
        "resolution": [1, 1, 3],
    }
    optics = config(menu_size=64, **{key: choose(each).item() for key, each in choices.items()})
    policy = ppmrx.compile(optics)
    assert policy.direct == pytest.approx(best_attenuated(optics), rel=2e-4)
    if policy.light_saved_db is None:
        assert best_attenuated(optics, 90) > policy.error_probability
    else:
        equal = best_attenuated(optics, policy.light_saved_db)
        assert equal == pytest.approx(policy.error_probability, rel=2e-4)


@pytest.mark.parametrize("detector", [{}, DIODE], ids=str)
def test_the_kind_direct_counts_all_the_light_and_so_loses_to_the_baseline(detector):
    def plain(photons):
        optics = config(kind="direct", order=4, photons=photons, extinction_db=15, **detector)
        return ppmrx.compile(optics)

    policy, dimmer = plain(20), [plain(photons) for photons in (2, 3, 4, 5)]
    summary = summarise(policy)
    best = plain(20 * summary.direct_light_kept)
    assert summary.direct == pytest.approx(best.error_probability, rel=1e-9)
    assert summary.direct <= min(each.error_probability for each in dimmer) * (1 + 1e-4)
    assert summary.gain_db < -3
    equal = plain(20 * 10 ** (summary.light_saved_db / 10))
    assert equal.error_probability == pytest.approx(policy.error_probability, rel=5e-3)
    there = information(plain(20 * summary.direct_bits_light_kept))
    assert summary.direct_bits == pytest.approx(there.value)
    for bits in map(information, dimmer):
        assert summary.direct_bits > bits.value - 3 * bits.error - 1e-6


def test_a_shorter_gate_that_shuts_out_dark_counts_is_named(cli, tmp_path):
    flags = ["signal.order=4", "signal.photons=10", "detector.dark_counts=0.1"]
    arguments = ["compile", "-o", tmp_path / "p", *(f"--set={flag}" for flag in flags)]
    gates = np.linspace(0.01, 1, 2000)
    least = largest_count_error(4, 1, 0.1 * gates, 10.1 * gates).min()
    found = json.loads(cli(*arguments, "--json").out)
    assert (found["direct_short_gate"], found["direct_light_kept"]) == pytest.approx((least, 1))
    assert "with a shorter gate" in cli(*arguments).out


def test_every_command_says_how_much_light_is_kept(cli, tmp_path):
    commands = [
        ["compile", "-o", tmp_path / "p", *LEAKY_FLAGS],
        ["show", tmp_path / "p"],
        ["validate", "--policy", tmp_path / "p", "--symbols", "100"],
    ]
    for command in commands:
        assert "attenuated to 23.4 % of the light" in cli(*command).out
        kept = json.loads(cli(*command, "--json").out)["direct_light_kept"]
        assert kept == pytest.approx(0.2336, abs=1e-4)
    swept = cli("sweep", "-o", tmp_path / "s", "--photons", "2,10,20", *LEAKY_FLAGS[1:])
    assert "attenuated at 2 points, to as little as 23.4 % of the light" in swept.out
