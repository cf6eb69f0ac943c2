"""Guards, blankings and afterpulses that are far longer than a dead time."""

import numpy as np
import pytest

import ppmrx
from ppmrx import load_config
from ppmrx.policies.memory import chain, evaluation
from ppmrx.policies.memory.renewal import DetectorMemory, stretch_matrices
from ppmrx.policies.receiver import played_on
from ppmrx.sim.apparatus import Timeline
from ppmrx.sim.detector import Detector, ScalarRandom
from tests.helpers import config

DIODE = {"dead_time": "83 ns", "afterpulsing": 0.01, "afterpulse_time": "58 ns"}
OPTICS = config(order=4, photons=4, slot_length="1 us", **DIODE)


@pytest.mark.parametrize(("dead_time", "steps"), [(0.0, 0), (0.5, 32)])
def test_a_squared_piece_is_the_whole_stretch(dead_time, steps):
    memory = DetectorMemory(0.0, 1.0, 0.0, dead_time, ((0.1, 0.3), (0.05, 40.0)), False, True)
    rates, weights = np.array([[0.0, 0.01], [1.0, 4.0]]), np.array([0.3, 0.7])
    whole = stretch_matrices(memory, steps, 21.3, rates, weights, 0)[:, 0]
    pieces = chain.uncounted(memory, steps, 21.3, rates, weights)
    np.testing.assert_allclose(pieces, whole, atol=1e-7)


def test_after_a_long_guard_each_state_has_its_share_of_the_time():
    memory, rate = DetectorMemory(0.0, 1.0, 0.0, 0.5, ((0.1, 3.0),), False, True), 2.0
    matrix = chain.uncounted(memory, 64, 1e9, np.array([[rate]]), np.ones(1))[0]
    times = np.array([0.9 / rate, 0.1 / (rate + 1 / 3), 0.5])
    # Half of the last step of dead time is counted as ready.
    times += 0.5 / 128 * np.array([0.9, 0.1, -1])
    for row in matrix:
        np.testing.assert_allclose([*row[:2], row[2:].sum()], times / times.sum(), rtol=1e-4)


def test_a_long_guard_gives_the_error_of_one_that_the_detector_just_forgets(monkeypatch):
    policies = [ppmrx.compile(load_config(OPTICS, {"signal.guard": g})) for g in ("1 ms", "1000 s")]
    errors = [policy.error_probability for policy in policies]
    monkeypatch.setattr(chain, "_MOST_CLICKS", np.inf)
    for policy, error in zip(policies, errors, strict=True):
        in_one_piece = played_on(load_config(OPTICS, {"signal.guard": "3 us"}), policy.table)
        assert error == pytest.approx(in_one_piece.error_probability, rel=1e-10)


def test_slow_afterpulses_in_dim_light_reach_a_steady_state(monkeypatch):
    changes = {"receiver.kind": "direct", "detector.afterpulse_time": "1 s", "signal.photons": 0.05}
    optics = load_config(OPTICS, changes)
    policy = ppmrx.compile(optics)
    dimmer = ppmrx.compile(load_config(optics, {"signal.photons": 1e-3}))
    assert dimmer.error_probability == pytest.approx(0.75 * np.exp(-1e-3), rel=1e-6)
    monkeypatch.setattr(evaluation, "_MOST_ROUNDS", 10**5)
    in_turn = played_on(optics, policy.table).error_probability
    assert policy.error_probability == pytest.approx(in_turn, rel=1e-10)


@pytest.mark.parametrize("rate", [0.5, 8.0])
def test_a_simulated_detector_ends_a_long_wait_in_its_steady_state(rate):
    random, trials = ScalarRandom(0), 2000
    dead = 0
    for _ in range(trials):
        detector = Detector(Timeline(0.0, 1.0, 0.0, 1.0, ()), random)
        detector.wait(rate, 1e9)
        dead += detector.count(1e9, 1e-6) == 0
    share = rate / (1 + rate)
    assert dead / trials == pytest.approx(share, abs=4 * np.sqrt(share * (1 - share) / trials))
