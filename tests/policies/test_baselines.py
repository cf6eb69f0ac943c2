import re

import numpy as np
import pytest

import ppmrx
from ppmrx import load_config
from ppmrx.policies.dac_cost import dac_warnings
from tests.helpers import IMPERFECT, config

DAC = {"v_pi": 3.2, "v_null": 0.15, "full_scale": 3.2, "v_min": -4, "v_max": 4, "dac_bits": 10}


def test_the_baseline_has_the_same_slices():
    optics = {"order": 4, "photons": 10, "dark_counts": 0.1, "slices": 4}
    assert ppmrx.compile(config(kind="direct", **optics)).gain_db == pytest.approx(0, abs=1e-3)
    assert ppmrx.compile(config(**optics)).gain_db == pytest.approx(6.0, abs=0.1)


@pytest.mark.parametrize(
    "optics",
    [
        IMPERFECT,
        {**IMPERFECT, "slices": 3},
        {"dead_time": "40 ns", "slot_length": "100 ns", "resolution": 2, "pace": "stepped"},
        {"dead_time": "40 ns", "slot_length": "100 ns", "dark_counts": 0.1},
    ],
    ids=str,
)
def test_the_baseline_has_the_same_detector_and_no_blanking_or_modulator(optics):
    plain = ppmrx.compile(config(order=3, kind="direct", **optics))
    hampered = {"blanking": 0.1, "modulator": DAC | {"dac_bits": 4}}
    policy = ppmrx.compile(config(order=3, kind="direct", **optics, **hampered))
    assert policy.direct == pytest.approx(plain.error_probability, rel=1e-4)
    assert policy.direct_bits == pytest.approx(plain.bits, abs=4 * plain.bits_error + 1e-7)
    assert policy.gain_db < 0
    dimmer = {"signal.photons": 2 * 10 ** (policy.light_saved_db / 10)}
    matched = ppmrx.compile(load_config(plain.config, dimmer))
    assert matched.error_probability == pytest.approx(policy.error_probability, rel=5e-3)


def test_light_saved_follows_the_closed_form_past_the_limit_of_a_config():
    policy = ppmrx.compile(config(order=4, photons=40))
    needed = -np.log(policy.error_probability * 4 / 3)
    assert policy.light_saved_db == pytest.approx(10 * np.log10(needed / 40), abs=1e-4)


def test_no_amount_of_light_lifts_direct_detection_off_its_dark_counts():
    policy = ppmrx.compile(config(order=4, photons=10, dark_counts=0.1))
    assert (policy.gain_db > 0, policy.light_saved_db) == (True, None)


@pytest.mark.parametrize("kind", ["displacement", "type1", "greedy", "squeezed", "nulling"])
def test_with_no_light_the_oscillator_stays_dark(kind):
    assert ppmrx.compile(config(order=4, photons=0, kind=kind)).table.settings.tolist() == [[0, 0]]


def test_a_costly_dac_is_named_with_limits_that_help():
    optics = config(order=4, photons=8, modulator=DAC)
    (warning,) = dac_warnings(policy := ppmrx.compile(optics))
    low, high = map(float, re.findall(r"v_m\w+ (\S+) V", warning))
    moved = ppmrx.compile(load_config(optics, {"modulator": {"v_min": low, "v_max": high}}))
    assert -4 <= low < high <= 4
    assert moved.error_probability < policy.error_probability / 10
    assert dac_warnings(ppmrx.compile(config(order=4, modulator=DAC))) == []
    (warning,) = dac_warnings(ppmrx.compile(config(order=4, modulator=DAC | {"full_scale": 0.5})))
    assert "brighten the local oscillator" in warning


def test_nulling_takes_a_modulator_that_just_reaches_the_pulse():
    def nulling(full_scale):
        modulator = DAC | {"full_scale": full_scale}
        return ppmrx.compile(config(photons=4, kind="nulling", modulator=modulator))

    assert nulling(2).table.settings.max() == pytest.approx(2, abs=1e-4)
    with pytest.raises(ppmrx.InputError, match=r"displacement of 2, but .* reaches 1\.9"):
        nulling(1.95)


def test_closed_forms_take_arrays():
    found = ppmrx.helstrom_error(np.array([[2], [4]]), [0.5, 1, 2])
    assert (found.shape, found[1, 2]) == ((2, 3), ppmrx.helstrom_error(4, 2))
    with pytest.raises(ppmrx.InputError, match="photons must be"):
        ppmrx.direct_error(4, [1, -1])


def test_advice_on_the_dac_never_fails_a_compile():
    narrow = {
        "v_pi": 4,
        "v_null": 0.1,
        "full_scale": 2.85,
        "v_min": -2,
        "v_max": 2.1,
        "dac_bits": 5,
    }
    policy = ppmrx.compile(config(order=4, photons=4, kind="nulling", modulator=narrow))
    assert "raise the error rate" in dac_warnings(policy)[0]
    fine = config(
        order=2, slices=2, resolution=8, kind="displacement", modulator=DAC | {"dac_bits": 16}
    )
    assert "could not be worked out" in dac_warnings(ppmrx.compile(fine))[0]
