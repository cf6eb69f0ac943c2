"""A detector with dead time and afterpulses. The counted rates are from an independent program
that went click by click through 2e7 symbols."""

import math
from itertools import product

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import gammainc

import ppmrx
from ppmrx import load_config
from ppmrx.policies.memory import evaluation
from ppmrx.policies.memory.renewal import DetectorMemory, lone_counts
from ppmrx.policies.receiver import hidden_chain, played_on
from tests.helpers import config

DIODE = {"dead_time": "50 ns", "afterpulsing": 0.01, "afterpulse_time": "30 ns"}
LIGHT = {"efficiency": 0.8, "visibility": 0.998, "dark_counts": 1e-4}
MEMORYLESS = {"detector.dead_time": 0, "detector.afterpulsing": 0}


def diode(order, photons, slot_ns, blanking_ns, **more):
    times = {"slot_length": f"{slot_ns} ns", "blanking": f"{blanking_ns} ns"}
    return config(**{"order": order, "photons": photons, **times, **LIGHT, **DIODE, **more})


def stepped(dead_time, afterpulses=(), gated=False):
    return DetectorMemory(0.0, 1.0, 0.0, dead_time, afterpulses, gated, continuous=False)


@pytest.mark.parametrize("dead_time", [0.01, 0.3, 1.5])
@pytest.mark.parametrize("rate", [1e-6, 2.0, 30.0])
def test_stepped_counts_are_those_of_a_non_paralysable_counter(dead_time, rate):
    def at_least(n, time):
        return gammainc(n, rate * max(time - (n - 1) * dead_time, 0))

    def steady(n):
        end = min(dead_time, max(1 - (n - 1) * dead_time, 0))
        waking = quad(lambda left: at_least(n, 1 - left), 0, end, epsabs=0)[0]
        return (at_least(n, 1) + rate * waking) / (1 + rate * dead_time)

    for gated, tail in ((True, lambda n: at_least(n, 1)), (False, steady)):
        counts = lone_counts(stepped(dead_time, gated=gated), np.array([rate]), 4)[0]
        found = np.cumsum(counts[::-1])[::-1]
        np.testing.assert_allclose(found, [1, *map(tail, range(1, 5))], rtol=1e-8)


@pytest.mark.parametrize("dead_time", [0.0, 0.2])
def test_the_mean_count_is_one_over_the_mean_gap(dead_time):
    kinds, rate = ((0.1, 0.3), (0.05, 1e-7)), 1.5
    gap = dead_time + 0.85 / rate + sum(chance / (rate + 1 / delay) for chance, delay in kinds)
    counts = lone_counts(stepped(dead_time, kinds), np.array([rate]), 31)[0]
    assert counts @ np.arange(32) == pytest.approx(1 / gap, rel=1e-9)


@pytest.mark.parametrize(
    ("optics", "memoryless_table", "nulling", "reachable"),
    [
        (diode(16, 4, 100, 30), 0.1483, 0.1646, 0.1105),
        (diode(16, 4, 100, 30, gated=True), 0.06044, 0.06604, None),
        (diode(16, 4, 20, 0), 0.08952, 0.07374, None),
        (diode(4, 6, 500, 40, resolution=3), 0.004077, 0.01699, 0.001844),
        (diode(4, 4, 400, 30, slices=2), 0.01181, None, 0.01078),
    ],
)
def test_predictions_are_what_was_counted(optics, memoryless_table, nulling, reachable):
    table = ppmrx.compile(load_config(optics, MEMORYLESS)).table
    assert played_on(optics, table).error_probability == pytest.approx(memoryless_table, rel=0.015)
    if nulling:
        baseline = ppmrx.compile(load_config(optics, {"receiver.kind": "nulling"}))
        assert baseline.error_probability == pytest.approx(nulling, rel=0.015)
    if reachable:
        assert ppmrx.compile(optics).error_probability <= 1.02 * reachable


@pytest.mark.parametrize("pace", ["stepped", "continuous"])
@pytest.mark.parametrize("dead_time", ["1 ps", "300 ns"])
def test_the_table_is_never_worse_than_a_baseline_on_that_detector(pace, dead_time):
    optics = diode(3, 3, 100, 10, pace=pace, dead_time=dead_time, afterpulsing=0)
    baselines = [played_on(optics, ppmrx.compile(load_config(optics, MEMORYLESS)).table)]
    for kind in ("direct", "nulling", "type1", "greedy"):
        baselines.append(ppmrx.compile(load_config(optics, {"receiver.kind": kind})))
    best = min(baseline.error_probability for baseline in baselines)
    assert ppmrx.compile(optics).error_probability <= best * (1 + 1e-12)


@pytest.mark.parametrize(
    "more",
    [
        {"guard": "70 ns", "extinction_db": 15, "background": 0.05},
        {"slices": 2, "blanking": "7 ns", "resolution": 2, "dead_time": "23 ns", "gated": True},
        {"afterpulsing": [0.1, 0.2], "afterpulse_time": ["0.2 ns", "400 ns"], "phase_jitter": 0.4},
        {"dead_time": 0, "afterpulsing": 0.3, "resolution": 3},
        {"dead_time": "1.53 us"},
        {"guard": "1 s", "background": 1, "afterpulsing": 0.3, "afterpulse_time": "400 ns"},
        {"pace": "stepped", "resolution": 2, "phase_jitter": 0.3, "afterpulsing": 0.1},
        {"pace": "stepped", "resolution": 2, "gated": True, "dead_time": "20 ns"},
    ],
    ids=str,
)
def test_clicks_in_continuous_time_confirm_the_prediction(more):
    optics = diode(3, 2, 100, 20, **more)
    table = ppmrx.compile(load_config(optics, {**MEMORYLESS, "receiver.menu_size": 32})).table
    played = played_on(optics, table)
    policy = ppmrx.Policy(optics, table, played.q0, played.q1)
    result = ppmrx.validate(policy=policy, symbols=450_000)
    assert result.consistent
    assert result.simulated_exact == pytest.approx(result.predicted, rel=1e-8)
    assert result.interval[1] < 1.05 * result.interval[0]


def test_validate_shows_what_a_memoryless_table_costs(cli, tmp_path):
    ppmrx.save_policy(ppmrx.compile(load_config(diode(4, 4, 100, 30), MEMORYLESS)), tmp_path / "p")
    arguments = ["validate", "--policy", tmp_path / "p", "--symbols", "1e5", "--set"]
    assert cli(*arguments, "detector.dead_time=0").status == 0
    finished = cli(*arguments, "detector.dead_time=50ns")
    assert finished.status == 1
    assert "the exact simulated error is 2." in finished.out


def test_a_seed_gives_the_same_clicks_on_any_workers_and_after_resuming(tmp_path):
    def errors(folder, symbols, workers):
        axes = {"photons": [3], "symbols": symbols, "kinds": ["nulling"]}
        swept = load_config(diode(3, 3, 100, 20), {"sweep": axes})
        return ppmrx.sweep(swept, output=tmp_path / folder, workers=workers).points[0]["errors"]

    assert 0 < errors("a", 5001, 1) < errors("a", 20_000, 2) == errors("b", 20_000, 1)


def test_likelihoods_and_click_chances_agree_with_the_error_rate():
    optics = diode(3, 3, 100, 10, slices=2, guard="20 ns")
    policy = played_on(optics, ppmrx.compile(load_config(optics, MEMORYLESS)).table)
    table, outcomes = policy.table, np.array(list(product((0, 1), repeat=6)))
    model = (table, *hidden_chain(policy))
    chance = np.exp(evaluation.log_likelihoods(*model, outcomes))
    wrong = np.array([table.walk(row)[1] for row in outcomes])[:, None] != np.arange(3)
    np.testing.assert_allclose(chance.sum(axis=0), 1, rtol=1e-9)
    np.testing.assert_allclose((chance * wrong).sum(axis=0), policy.symbol_errors, rtol=1e-7)
    clicks = evaluation.click_chances(*model, np.full(64, 1), outcomes)
    chained = np.where(outcomes, clicks, 1 - clicks).prod(axis=1)
    np.testing.assert_allclose(chained, chance[:, 1], atol=1e-10)


def test_a_healthy_detector_raises_no_alarm_and_its_policy_file_keeps_its_error(tmp_path):
    policy = ppmrx.compile(diode(4, 4, 100, 30))
    ppmrx.save_policy(policy, tmp_path / "p")
    result = ppmrx.run(policy=tmp_path / "p", symbols=6000, output=tmp_path / "run")
    assert (result.consistent, result.drifted, result.warnings) == (True, False, ())
    assert result.predicted == policy.error_probability


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"dead_time": "10 us"}, "spans 100 count windows.*limit is 16"),
        ({"kind": "projector"}, "dead_time cannot be modelled by the kind projector"),
        ({"kind": "type2", "dead_time": 0}, "afterpulsing cannot be modelled by the kind type2"),
        ({"slot_length": None}, "dead_time needs a time"),
        ({"afterpulsing": [0.01, 0.02]}, "needs a delay for each"),
        ({"blanking": "100 ns"}, "blanking must be from 0 to a slot's"),
        ({"objective": "information"}, "cannot be information with detector.dead_time"),
    ],
    ids=str,
)
def test_what_cannot_be_modelled_is_refused_by_name(values, message):
    with pytest.raises(ppmrx.InputError, match=message):
        ppmrx.compile(config(**{"slot_length": "100 ns", **DIODE, **values}))


@pytest.mark.parametrize(
    ("settings", "warned"),
    [
        (["signal.slot_length=9us"], True),
        (["signal.slot_length=10us"], False),
        (["signal.slot_length=9us", "detector.dead_time=0"], False),
        ([], False),
    ],
)
def test_compile_warns_of_short_windows_on_an_unstated_detector(cli, tmp_path, settings, warned):
    finished = cli("compile", "-o", tmp_path / "p", *(f"--set={each}" for each in settings))
    assert (finished.status, "assumes an ideal detector" in finished.err) == (0, warned)


def test_a_blanking_time_follows_the_slot_length():
    longer = load_config(diode(4, 4, 100, 30), {"signal.slot_length": "200 ns"})
    assert math.isclose(longer.receiver.blanking, 0.15)
