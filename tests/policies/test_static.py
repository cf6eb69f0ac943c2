"""The kind static. The reference values are from an independent program."""

import json

import numpy as np
import pytest

import ppmrx
from ppmrx import load_config
from ppmrx.policies.compiler import exact
from ppmrx.policies.measurements.displacement import dac_displacements, displacement_menu
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.receiver import information
from tests.helpers import IMPERFECT, config

DAC = {"v_pi": 3.2, "v_null": 0.15, "full_scale": 3.2, "v_min": -3, "v_max": 3, "dac_bits": 7}
NOISY = {"efficiency": 0.8, "visibility": 0.995, "resolution": 3}
DIODE = {"slot_length": "100 ns", "dead_time": "50 ns", "dark_counts": 0.2, **NOISY}


@pytest.mark.parametrize(
    ("optics", "direct", "error", "beta"),
    [
        ({"order": 4, "photons": 1}, 0.275910, 0.227272, -0.176),
        ({"order": 4, "photons": 1.5, "dark_counts": 0.2, **NOISY}, 0.310707, 0.184583, -0.684),
        ({"order": 16, "photons": 2, "dark_counts": 0.1, **NOISY}, 0.344645, 0.245433, -0.482),
    ],
)
def test_it_plays_the_one_best_displacement(optics, direct, error, beta):
    policy = ppmrx.compile(config(kind="static", **optics))
    assert (policy.direct, policy.error_probability) == pytest.approx((direct, error), abs=2e-6)
    assert policy.table.settings.tolist() == [[pytest.approx(beta, abs=0.002), 0]]


@pytest.mark.parametrize("optics", [IMPERFECT, {"photons": 6, "dark_counts": 0.1}], ids=str)
def test_no_code_of_the_dac_does_better_for_either_objective(optics):
    optics = config(kind="static", order=4, modulator=DAC, **optics)
    codes = []
    for beta in dac_displacements(optics.modulator):
        menu = displacement_menu(WindowLight.of(optics), np.array([beta]))
        codes.append(exact.solve(menu, 4, lambda done, total: None).to_receiver(optics))
    least = min(each.error_probability for each in codes)
    assert ppmrx.compile(optics).error_probability == pytest.approx(least, rel=1e-9)
    informative = ppmrx.compile(load_config(optics, {"receiver.objective": "information"}))
    assert informative.bits == pytest.approx(max(information(p).value for p in codes), abs=1e-8)


@pytest.mark.parametrize(
    "optics",
    [
        {**IMPERFECT, "modulator": DAC},
        {**IMPERFECT, "objective": "information"},
        {**IMPERFECT, "slices": 2, "blanking": 0.05},
        {**DIODE, "pace": "stepped"},
        DIODE,
    ],
    ids=str,
)
def test_the_simulator_confirms_it_and_it_beats_plain_counting(optics):
    policy = ppmrx.compile(config(kind="static", order=3, **optics))
    result = ppmrx.validate(policy=policy, symbols=50_000)
    assert (result.consistent, result.conclusive, len(policy.table.settings)) == (True, True, 1)
    plain = ppmrx.compile(load_config(policy.config, {"receiver.kind": "direct"}))
    assert policy.error_probability < 0.97 * plain.error_probability


def test_with_no_light_it_stays_dark():
    assert ppmrx.compile(config(kind="static", photons=0)).table.settings.tolist() == [[0, 0]]


def test_its_bits_stand_beside_a_table_compiled_for_information(cli, tmp_path):
    arguments = ["compile", "-o", tmp_path / "p", "--set=signal.photons=1"]
    assert json.loads(cli(*arguments, "--json").out)["static_bits"] is None
    assert "no feedback" in cli(*arguments, "--set=receiver.objective=information").out
    shown = json.loads(cli("show", tmp_path / "p", "--json").out)
    static = ppmrx.compile(config(kind="static", photons=1, objective="information"))
    assert shown["static_bits"] == pytest.approx(static.bits, abs=1e-7)
    assert shown["direct_bits"] < shown["static_bits"] < shown["bits"]
