import json
from dataclasses import replace

import pytest
from scipy.stats import binomtest

import ppmrx
from ppmrx.config.modulator import DacConfig, ModulatorConfig
from ppmrx.config.optics import ReceiverConfig
from ppmrx.policies import direct, evaluation
from ppmrx.policies.evaluation import symbol_errors
from ppmrx.policies.measurements import light
from ppmrx.policies.measurements.displacement import displacement_menu
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.memory import chain
from ppmrx.policies.memory.renewal import stretch_matrices as stretch
from tests.helpers import IMPERFECT, config


def test_default_validation_agrees(cli):
    finished = cli("validate", "--json")
    result = json.loads(finished.out)
    assert (finished.status, result["consistent"], result["conclusive"]) == (0, True, True)
    assert result["simulated_exact"] == pytest.approx(result["predicted"], rel=1e-9)
    assert result["gain_db"] == pytest.approx(2.674, abs=1e-3)
    exact = binomtest(result["errors"], result["symbols"]).proportion_ci(0.999)
    assert result["interval"] == pytest.approx(list(exact))


@pytest.mark.parametrize(
    "optics",
    [
        *(
            {"kind": k, **IMPERFECT}
            for k in ("displacement", "direct", "nulling", "type1", "greedy")
        ),
        *({"kind": k, "efficiency": 0.7, "dark_counts": 0.01} for k in ("squeezed", "type2")),
        {"kind": "projector", "efficiency": 0.7},
        {"slices": 3, "blanking": 0.02, **IMPERFECT},
    ],
    ids=lambda optics: optics.get("kind", "slices"),
)
def test_every_kind_agrees_with_qutip(optics):
    result = ppmrx.validate(config(order=6, **optics))
    assert result.consistent
    assert result.conclusive


def test_the_seed_alone_sets_the_count():
    counts = [
        ppmrx.validate(symbols=300_001, seed=seed, workers=workers).errors
        for seed, workers in [(5, 1), (5, 3), (6, 1)]
    ]
    assert counts[0] == counts[1] != counts[2]


def test_wrong_optics_fail_and_say_by_how_much(cli, tmp_path):
    assert cli("compile", "-o", tmp_path / "p").status == 0
    finished = cli("validate", "--policy", tmp_path / "p", "--set", "signal.photons=1.6")
    assert finished.status == 1
    policy = ppmrx.load_policy(tmp_path / "p")
    dimmer = displacement_menu(WindowLight.of(config(photons=1.6)), policy.table.settings[:, 0])
    ratio = symbol_errors(policy.table, dimmer.q0, dimmer.q1).mean() / policy.error_probability
    assert f"Inconsistent: the exact simulated error is {ratio:.6g} times" in finished.out


def test_an_offset_too_small_for_the_count_still_fails():
    result = ppmrx.validate(config(photons=1.9999), ppmrx.compile(), symbols=1000)
    assert result.interval[0] < result.predicted < result.interval[1]
    assert not result.consistent


def test_too_few_errors_are_not_called_agreement(cli):
    finished = cli("validate", "--set", "signal.photons=10", "--symbols", "1e3")
    assert finished.status == 0
    assert "Too few errors to tell" in finished.out
    assert "at least 1,294,1" in finished.out


def test_a_rate_below_the_simulators_rounding_is_not_shown_as_a_number(cli):
    finished = cli("validate", "--set", "signal.photons=50", "--symbols", "10")
    assert finished.status == 0
    assert "the least that the simulator resolves" in finished.out


@pytest.mark.parametrize(
    ("optics", "cause"),
    [({"order": 8}, "signal.order = 16"), ({"dark_counts": 0.1}, "dark_counts cannot be modelled")],
)
def test_a_policy_that_does_not_fit_is_refused(optics, cause):
    with pytest.raises(ppmrx.InputError, match=cause):
        ppmrx.validate(config(**optics), ppmrx.compile(config(kind="projector")))


@pytest.mark.parametrize("name", ["symbols", "seed", "confidence", "workers"])
def test_bad_arguments_are_named(name):
    with pytest.raises(ppmrx.InputError, match=f"{name} must be"):
        ppmrx.validate(**{name: -1})


def test_a_policy_is_not_validated_for_a_modulator_that_cannot_play_it():
    modulator = {"v_pi": 3, "full_scale": 3, "v_min": -3, "v_max": 3}
    policy = ppmrx.compile(config(modulator=modulator))
    with pytest.raises(ppmrx.InputError, match="between DAC codes"):
        ppmrx.validate(config(modulator={**modulator, "dac_bits": 2}), policy)


def scaled(function, factor):
    return lambda *arguments: factor * function(*arguments)


DAC = {"v_pi": 3.2, "v_null": 0.15, "full_scale": 2.2, "v_min": -4, "v_max": 4, "dac_bits": 8}
FRACTION, LIGHT = ReceiverConfig.window_fraction.fget, WindowLight.of
DIODE = {"dead_time": "50 ns", "slot_length": "100 ns", "kind": "nulling", "blanking": 0.2}


@pytest.mark.parametrize(
    ("values", "target", "name", "bug"),
    [
        ({"slices": 2}, ReceiverConfig, "window_fraction", property(scaled(FRACTION, 1.2))),
        ({"modulator": DAC}, ModulatorConfig, "amplitude", scaled(ModulatorConfig.amplitude, 1.1)),
        ({"modulator": DAC}, DacConfig, "dac_volts", scaled(DacConfig.dac_volts, 1.05)),
        ({"extinction_db": 20}, WindowLight, "of", lambda c: replace(LIGHT(c), empty=0.0)),
        ({}, evaluation, "_pulse_lost", scaled(evaluation._pulse_lost, 0.9)),
        (DIODE, light, "_memory", lambda c, own=light._memory: own(c) and own(c)._replace(guard=1)),
        (DIODE, chain, "stretch_matrices", lambda m, *a: stretch(m._replace(dead_time=0.3), *a)),
    ],
    ids=["window", "curve", "codes", "leak", "evaluator", "times", "chain"],
)
def test_a_planted_bug_is_caught(monkeypatch, values, target, name, bug):
    monkeypatch.setattr(target, name, bug)
    monkeypatch.setattr(direct, "_baseline", direct.DirectDetection)  # Leaves out the cache.
    assert not ppmrx.validate(config(order=3, **values), symbols=200_000).consistent


def test_a_dim_detector_is_simulated():
    optics = config(order=4, photons=20, efficiency=0.001, dark_counts=0.5, resolution=16)
    assert ppmrx.validate(optics, symbols=10_000).consistent


def test_it_says_that_it_leaves_out_drift():
    result = ppmrx.validate(config(order=2, drift={"phase": 1}), symbols=1000)
    assert "a steady bench" in result.warnings[0]
