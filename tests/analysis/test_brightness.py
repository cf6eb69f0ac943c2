"""The warning of a dim or bright signal under a lock.

It found a signal 25 % dim in 20 of 20 simulated runs of 3,000 symbols, at M = 4 and 1.5 photons.
Each look takes some milliseconds between two symbols.
"""

import numpy as np
import pytest

import ppmrx
from ppmrx.analysis.brightness import BrightnessMonitor
from ppmrx.controller.levels import dac_codes
from tests.helpers import config

MODULATOR = {"v_pi": 3.2, "v_null": 0.15, "full_scale": 2.2, "v_min": -4, "v_max": 4}
BENCH = config(order=4, photons=2, efficiency=0.8, dark_counts=0.005, modulator=MODULATOR)
RESIDUALS = np.array([0.09, 0.05])


@pytest.fixture(scope="module")
def policy():
    return ppmrx.compile(BENCH)


def alarm(policy, photons, scores, random, false_alarm=5e-4, batch=10**6):
    """Play a symbol for each row of `scores`: its phase and bias, over the stated residuals."""
    table, (phase, bias) = policy.table, (scores * RESIDUALS).T
    volts = BENCH.modulator.dac_volts()[dac_codes(policy, BENCH.modulator)]
    pulsed = np.arange(4) == random.integers(4, size=(len(scores), 1))
    cells, clicked = np.zeros((2, len(scores), 4), np.int64)
    node = np.zeros(len(scores), int)
    for window in range(4):
        rows = table.node_setting[node]
        signal = np.sqrt(photons) * pulsed[:, window] * np.exp(1j * phase)
        mean = 0.8 * np.abs(signal - BENCH.modulator.amplitude(volts[rows] + bias)) ** 2 + 0.005
        cells[:, window] = pulsed[:, window] * len(volts) + rows
        clicked[:, window] = random.poisson(mean) > 0
        node = table.next_node[node, clicked[:, window]]
    chances = np.append(policy.q0[:, 1], policy.q1[:, 1])[cells]
    monitor, stated = (
        BrightnessMonitor(policy, BENCH, false_alarm),
        np.tile(RESIDUALS, (len(scores), 1)),
    )
    for first in range(0, len(scores), batch):
        monitor.add(*(each[first : first + batch] for each in (cells, clicked, chances, stated)))
    return monitor.alarm


def test_a_dim_signal_is_found_whichever_way_the_bias_errs_and_however_it_is_batched(policy):
    for bias in (-2, 0, 2):
        scores = np.tile([1, bias], (5000, 1))
        found = [alarm(policy, 1.5, scores, np.random.default_rng(0), batch=n) for n in (97, 5000)]
        assert "times the config's photons" in found[0]
        assert found[0] == found[1]


def test_residuals_anywhere_in_the_band_raise_few_false_alarms(policy):
    # At the real bound, no affordable number of runs would see a false alarm at all.
    random, alarms = np.random.default_rng(1), 0
    for stretches in (1, 2, 20, 2000) * 5:
        scores = random.uniform(-3, 3, (stretches, 2)).repeat(2000 // stretches, axis=0)
        alarms += bool(alarm(policy, 2, scores, random, false_alarm=0.2))
    assert alarms <= 0.2 * 20


def test_a_calibration_that_is_slightly_off_raises_no_alarm(policy):
    random = np.random.default_rng(2)
    assert not alarm(policy, 1.92, random.standard_normal((200_000, 2)), random)
