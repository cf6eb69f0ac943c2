import csv
import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ppmrx
from ppmrx.policies.compiler import exact
from ppmrx.policies.evaluation import node_usage, symbol_errors
from tests.helpers import DATA, IMPERFECT, config, random_table

REFERENCE = list(csv.DictReader((DATA / "reference_errors.csv").read_text().splitlines()[1:]))


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: "-".join(list(row.values())[:-1]))
def test_reference_error(row):
    values = {key: value for key, value in row.items() if value}
    expected = float(values.pop("error_probability"))
    if row["kind"] == "helstrom":
        error = ppmrx.helstrom_error(int(row["order"]), float(row["photons"]))
    else:
        error = ppmrx.compile(config(**values)).error_probability
    assert error == pytest.approx(expected, rel=1e-3 if row["kind"] == "greedy" else 1e-4, abs=0)


@pytest.mark.parametrize("photons", [0.01, 1, 5, 15, 50])
def test_two_slot_projectors_reach_helstrom(photons):
    policy = ppmrx.compile(config(order=2, photons=photons, kind="projector"))
    bound = ppmrx.helstrom_error(2, photons)
    assert policy.error_probability == pytest.approx(bound, rel=1e-5, abs=0)


def test_helstrom_keeps_its_digits():
    assert ppmrx.helstrom_error(2, 15) == pytest.approx(2.339406e-14, rel=1e-6, abs=0)
    assert ppmrx.helstrom_error(2, 50) == pytest.approx(math.exp(-100) / 4, rel=1e-12, abs=0)


@pytest.mark.parametrize("kind", ["displacement", "projector"])
@pytest.mark.parametrize("order", [2, 7, 4096])
def test_ends_of_the_photon_range(kind, order):
    dark, bright = (
        ppmrx.compile(config(order=order, photons=photons, kind=kind, menu_size=256))
        for photons in (0, 50)
    )
    assert dark.error_probability == pytest.approx((order - 1) / order, rel=1e-11)
    bounds = (ppmrx.helstrom_error(order, 50), ppmrx.nulling_error(order, 50))
    assert bounds[0] * (1 - 1e-9) <= bright.error_probability <= bounds[1] * (1 + 1e-9)


def best_correct_mass(joint, slot, q0, q1):
    """Exhaustive search that carries every symbol's probability, with no reduced state."""
    if slot == len(joint):
        return joint.max()
    pulsed = np.arange(len(joint)) == slot
    return max(
        sum(
            best_correct_mass(joint * np.where(pulsed, lit, empty), slot + 1, q0, q1)
            for empty, lit in zip(empty_row, lit_row, strict=True)
        )
        for empty_row, lit_row in zip(q0, q1, strict=True)
    )


@st.composite
def menus(draw):
    """Small whole weights, so that impossible outcomes and ties are common."""
    settings, outcomes = draw(st.integers(1, 3)), draw(st.integers(2, 3))
    row = st.lists(st.integers(0, 9), min_size=outcomes, max_size=outcomes).filter(any)
    weights = np.array(draw(st.lists(row, min_size=2 * settings, max_size=2 * settings))) ** 2
    return ppmrx.Menu(*np.split(weights / weights.sum(axis=1, keepdims=True), 2))


@given(menus(), st.integers(2, 4))
def test_equals_exhaustive_search(menu, order):
    policy = ppmrx.compile(config(order=order), menu=menu)
    correct = best_correct_mass(np.full(order, 1 / order), 0, menu.q0, menu.q1)
    assert policy.error_probability == pytest.approx(1 - correct, abs=1e-13)


def test_checkpoints_give_the_same_table(monkeypatch):
    optics = config(order=23, menu_size=64, **IMPERFECT)
    whole = ppmrx.compile(optics).table
    monkeypatch.setattr(exact, "_CHOICES_IN_MEMORY", 1)
    steps = []
    blocked = ppmrx.compile(optics, progress=lambda *step: steps.append(step)).table
    for name in ("settings", "node_setting", "next_node", "take"):
        np.testing.assert_array_equal(getattr(blocked, name), getattr(whole, name))
    assert steps[-1] == (42, 42)


@pytest.mark.parametrize(("order", "slices", "outcomes"), [(4, 1, 3), (3, 2, 2), (2, 3, 3)])
def test_evaluation_equals_a_sum_over_all_outcomes(order, slices, outcomes):
    random = np.random.default_rng(order)
    table = random_table(random, order, slices, outcomes)
    q = random.dirichlet(np.ones(outcomes), (2, len(table.settings)))
    errors, usage = np.zeros(order), np.zeros(table.nodes)
    for sequence in itertools.product(range(outcomes), repeat=table.windows):
        nodes = [table.walk(sequence[:window])[0] for window in range(table.windows)]
        for sent in range(order):
            pulsed = (np.arange(table.windows) // slices == sent).astype(int)
            probability = q[pulsed, table.node_setting[nodes], sequence].prod()
            errors[sent] += probability * (table.walk(sequence)[1] != sent)
            usage[nodes] += probability / order
    np.testing.assert_allclose(symbol_errors(table, *q), errors)
    np.testing.assert_allclose(node_usage(table, *q), usage)


@pytest.mark.parametrize(
    ("q0", "q1", "cause"),
    [
        ([[0.5, 0.6]], [[0.5, 0.5]], "row 0 of q0 must be probabilities that sum to 1"),
        ([[0.5, 0.5]], [[1.5, -0.5]], "row 0 of q1"),
        ([[0.5, 0.5]], [[np.nan, 0.5]], "q1 must be finite"),
        ([0.5, 0.5], [0.5, 0.5], "a row for each setting"),
        ([[0.5, 0.5]], [[0.5, 0.25, 0.25]], "differ in shape"),
        ([[0.5, 0.5j]], [[0.5, 0.5]], "real numbers"),
    ],
)
def test_bad_menu_is_refused(q0, q1, cause):
    with pytest.raises(ppmrx.InputError, match=cause):
        ppmrx.Menu(q0, q1)


def test_menu_file_is_found_beside_its_config(tmp_path):
    (tmp_path / "menu.csv").write_text("setting,q0_0,q0_1,q1_0,q1_1\n7.5,1,0,0.25,0.75\n")
    (tmp_path / "a.yaml").write_text("receiver: {kind: custom, menu_file: menu.csv}")
    policy = ppmrx.compile(tmp_path / "a.yaml")
    assert policy.error_probability == pytest.approx(0.25 * 15 / 16)
    assert policy.lookup("").setting == 7.5


def test_a_modulator_limits_the_table_to_its_codes():
    modulator = {"v_pi": 2, "full_scale": 3, "v_min": -1, "v_max": 2}
    coarse, fine = (
        ppmrx.compile(config(modulator={**modulator, "dac_bits": bits})) for bits in (4, 16)
    )
    playable = 3 * np.sin(np.pi / 4 * np.linspace(-1, 2, 16))
    assert np.isclose(coarse.table.settings[:, :1], playable).any(axis=1).all()
    assert fine.error_probability == pytest.approx(6.853952e-02, rel=1e-5)
    assert coarse.error_probability > 1.01 * fine.error_probability


def test_a_table_that_will_be_too_large_is_refused_before_its_first_step():
    steps = []
    optics = config(order=4096, photons=5, dark_counts=0.5, resolution=15)
    with pytest.raises(ppmrx.InputError, match="more than 33,554,432 edges"):
        ppmrx.compile(optics, progress=lambda *step: steps.append(step))
    assert not steps
