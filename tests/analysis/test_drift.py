"""The warning that click rates have left the model.

With the optics of the example `emulated-bench` and every mean count off by one factor, so many of
20 simulated runs of a million symbols warned: none at +2 %, 1 for each sign at 3 %, 9 for each sign
at 4 %, and all at +6 %.
"""

import re

import numpy as np
import pytest

import ppmrx
from ppmrx.analysis import drift
from ppmrx.analysis.prediction import model_of
from tests.helpers import config

LAB = {"order": 4, "photons": 1.5, "efficiency": 0.8, "dark_counts": 0.005, "visibility": 0.995}


@pytest.fixture(scope="module")
def policy():
    return ppmrx.compile(config(**LAB))


def feed(monitor, truth, symbols, random):
    """Walk the table with clicks drawn from `truth`, so that settings depend on past clicks."""
    table, count = truth.table, len(symbols)
    pulsed = (np.arange(4) == random.integers(4, size=(count, 1))).view(np.uint8)
    settings, clicks = np.zeros((count, 4), np.int64), np.zeros((count, 4), np.uint8)
    node = np.zeros(count, int)
    for window in range(4):
        settings[:, window] = rows = table.node_setting[node]
        chance = np.where(pulsed[:, window], truth.q1[rows, 1], truth.q0[rows, 1])
        clicks[:, window] = random.random(count) < chance
        node = table.next_node[node, clicks[:, window]]
    monitor.add(np.array(symbols), pulsed, settings, clicks)
    return monitor.alarms()


def test_false_alarms_stay_under_their_bound(policy, monkeypatch):
    # At the real bound, no affordable number of runs would see a false alarm at all.
    monkeypatch.setattr(drift, "FALSE_ALARM", 0.25)
    random = np.random.default_rng(0)
    runs = [feed(drift.DriftMonitor(policy), policy, range(2000), random) for _ in range(400)]
    assert 0 < sum(map(bool, runs)) < 0.25 * 400


def test_a_long_run_with_a_slightly_wrong_calibration_raises_no_alarm(policy):
    truth = model_of(policy, config(**LAB | {"efficiency": 0.82}))
    assert not feed(drift.DriftMonitor(policy), truth, range(500_000), np.random.default_rng(1))


@pytest.mark.parametrize(
    ("change", "where"),
    [
        ({"phase_jitter": 0.2}, "pulsed slots with the pulse nulled"),
        ({"dark_counts": 0.02}, "empty slots with the pulse not nulled"),
        ({"efficiency": 0.6}, "empty slots with the pulse nulled"),
    ],
)
def test_a_change_late_in_a_run_is_found_soon_and_dated(policy, change, where):
    monitor, random = drift.DriftMonitor(policy), np.random.default_rng(2)
    assert not feed(monitor, policy, range(100_000), random)
    truth = model_of(policy, config(**LAB | change))
    [alarm] = [
        text for text in feed(monitor, truth, range(100_000, 104_000), random) if where in text
    ]
    start = int(re.search(r"symbols ([\d,]+) to", alarm)[1].replace(",", ""))
    assert abs(start - 100_000) < 2000


def test_clicks_that_the_model_calls_impossible_raise_an_alarm():
    ideal = ppmrx.compile(config(order=4, kind="direct"))
    truth = model_of(ideal, config(order=4, kind="direct", dark_counts=0.01))
    [alarm] = feed(drift.DriftMonitor(ideal), truth, range(1000), np.random.default_rng(3))
    assert "where 0.0 were expected" in alarm
