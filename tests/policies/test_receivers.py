import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ppmrx
from ppmrx.policies.compiler import baselines
from ppmrx.policies.measurements.displacement import displacement_menu
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.measurements.squeezing import squeezed_probabilities
from tests.helpers import IMPERFECT, config

ROUNDING = 1 + 1e-9


def error(**values):
    return ppmrx.compile(config(**values)).error_probability


@pytest.mark.parametrize(("order", "photons", "coarse"), [(4, 1, 0.10382), (8, 2, 0.03795)])
def test_squeezed_is_just_under_a_coarse_menus_error(order, photons, coarse):
    assert 0.99 * coarse < error(kind="squeezed", order=order, photons=photons) <= coarse


def test_the_curve_of_squeezed_settings_does_as_well_as_the_plane():
    optics = {"order": 4, "photons": 1, "efficiency": 0.8, "dark_counts": 0.01, "extinction_db": 20}
    plane = np.stack(np.meshgrid(np.linspace(-1, 2, 400), np.linspace(-0.3, 0.6, 150)), axis=-1)
    menu = squeezed_probabilities(WindowLight.of(config(**optics)), plane.reshape(-1, 2))
    searched = ppmrx.compile(config(order=4), menu=menu).error_probability
    assert 0.999 * searched < error(kind="squeezed", **optics) <= searched


@pytest.mark.parametrize("order", [2, 3, 16, 1000])
@pytest.mark.parametrize("photons", [0, 0.3, 4, 40])
def test_baseline_tables_equal_the_closed_forms(order, photons):
    optics = {"order": order, "photons": photons}
    expected = {
        "direct": ppmrx.direct_error(order, photons),
        "nulling": ppmrx.nulling_error(order, photons),
    }
    for kind in ("type1", "type2"):
        beta, squeezing, _ = ppmrx.compile(config(kind=kind, **optics)).lookup("")
        gain = math.cosh(squeezing) ** 2
        expected[kind] = ppmrx.improved_nulling_error(order, photons, beta, gain)
    for kind, closed_form in expected.items():
        assert error(kind=kind, **optics) == pytest.approx(closed_form, rel=1e-7, abs=0)


def test_nulling_error_is_the_papers_formula_and_keeps_its_digits():
    chi = math.exp(-1)
    assert ppmrx.nulling_error(5, 1) == pytest.approx(((1 - chi) ** 5 - 1 + 5 * chi) / 5)
    assert ppmrx.nulling_error(5, 40) == pytest.approx(2 * math.exp(-80), rel=1e-12, abs=0)


@pytest.mark.parametrize("arguments", [(1, 1), (2.5, 1), (4, -1), (4, math.nan), (4, "1")])
def test_closed_forms_refuse_bad_arguments(arguments):
    for closed_form in (ppmrx.helstrom_error, ppmrx.direct_error, ppmrx.nulling_error):
        with pytest.raises(ppmrx.InputError, match="must be"):
            closed_form(*arguments)


def test_the_probe_is_the_best_for_the_configured_optics():
    optics = config(order=6, **IMPERFECT)
    menu = displacement_menu(WindowLight.of(optics), np.linspace(0, 2.5, 126))
    errors = [
        baselines.conditional_nulling(menu, 6, row).to_receiver(optics).error_probability
        for row in range(len(menu))
    ]
    assert baselines.best_probe(menu, 6) == np.argmin(errors)


def sometimes(low, high, ideal):
    return st.just(ideal) | st.floats(low, high)


SIGNALS = {
    "order": st.integers(2, 40),
    "photons": sometimes(1e-3, 50, 0),
    "menu_size": st.just(256),
}
LOSSES = {
    "efficiency": sometimes(0.1, 1, 1),
    "dark_counts": sometimes(1e-9, 0.1, 0),
    "extinction_db": sometimes(10, 60, None),
}
MISMATCHES = {
    "background": sometimes(1e-9, 0.1, 0),
    "visibility": sometimes(0.8, 1, 1),
    "phase_jitter": sometimes(1e-3, 0.5, 0),
}


@given(st.fixed_dictionaries(SIGNALS | LOSSES | MISMATCHES), st.integers(1, 4))
def test_the_compiler_beats_its_baselines_and_not_helstrom(optics, resolution):
    best, type1, nulling, greedy, direct = (
        error(kind=kind, resolution=resolution, **optics)
        for kind in ("displacement", "type1", "nulling", "greedy", "direct")
    )
    assert ppmrx.helstrom_error(optics["order"], optics["photons"]) <= best * ROUNDING
    assert best <= min(type1, greedy, direct) * ROUNDING
    assert type1 <= nulling * ROUNDING


@given(st.fixed_dictionaries(SIGNALS | LOSSES))
def test_squeezing_never_hurts_and_does_not_beat_helstrom(optics):
    squeezed, type2, displacement, type1 = (
        error(kind=kind, **optics) for kind in ("squeezed", "type2", "displacement", "type1")
    )
    assert ppmrx.helstrom_error(optics["order"], optics["photons"]) <= squeezed * ROUNDING
    assert squeezed <= min(type2, displacement) * ROUNDING
    assert type2 <= type1 * ROUNDING


@given(st.fixed_dictionaries(SIGNALS))
def test_projectors_lie_between_helstrom_and_nulling(optics):
    best, signal = error(kind="projector", **optics), (optics["order"], optics["photons"])
    assert (
        ppmrx.helstrom_error(*signal) / ROUNDING <= best <= ppmrx.nulling_error(*signal) * ROUNDING
    )


@given(st.fixed_dictionaries(SIGNALS | LOSSES | MISMATCHES), st.integers(1, 6))
def test_a_finer_detector_never_does_worse(optics, resolution):
    coarse, fine = (error(resolution=r, **optics) for r in (resolution, resolution + 1))
    assert fine <= coarse * ROUNDING


@pytest.mark.parametrize("kind", ["projector", "squeezed", "type2"])
@pytest.mark.parametrize("key", ["background", "visibility", "phase_jitter", "resolution"])
def test_what_a_kind_cannot_model_is_refused_by_name(kind, key):
    with pytest.raises(ppmrx.InputError, match=f"{key} cannot be modelled by the kind {kind}"):
        config(kind=kind, **{key: IMPERFECT[key]})


def test_nulling_is_refused_if_the_modulator_cannot_null():
    weak = {"v_pi": 1, "full_scale": 1, "v_min": 0, "v_max": 1}
    with pytest.raises(ppmrx.InputError, match="the modulator reaches 1"):
        error(kind="nulling", modulator=weak)


def test_a_menu_too_large_for_memory_is_refused():
    with pytest.raises(ppmrx.InputError, match=r"lower receiver\.menu_size"):
        error(menu_size=65536, resolution=31)


@pytest.mark.parametrize("efficiency", [1, 0.3])
def test_the_menu_reaches_as_far_as_a_resolving_detector_wants(efficiency):
    optics = {
        "order": 4,
        "photons": 4,
        "dark_counts": 5,
        "resolution": 31,
        "efficiency": efficiency,
    }
    wide = {"transfer": "linear", "v_pi": 1, "full_scale": 1, "v_min": -25, "v_max": 25}
    assert error(**optics) == pytest.approx(error(modulator=wide, **optics), rel=1e-4)
