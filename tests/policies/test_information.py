import math
from itertools import product

import numpy as np
import pytest
from scipy.special import entr

import ppmrx
from ppmrx.policies.information import calculated_bits, sampled_bits
from ppmrx.policies.memory.chain import memoryless_chain
from ppmrx.policies.memory.edges import edges_of
from ppmrx.sim.montecarlo import BatchWalker
from ppmrx.sim.optics import Optics
from tests.helpers import config, random_table


def noisy(dark_counts, resolution):
    light = {"efficiency": 0.8, "visibility": 0.995}
    return {"dark_counts": dark_counts, "resolution": resolution, **light}


def likelihoods(table, q0, q1, outcomes):
    """P(outcomes | slot), shape (rows, order), straight from the definition."""
    node, chance = np.zeros(len(outcomes), int), np.ones((len(outcomes), table.order))
    for window, z in enumerate(outcomes.T):
        u, lit = table.node_setting[node], np.arange(table.order) == window // table.slices
        chance *= np.where(lit, q1[u, z, None], q0[u, z, None])
        node = table.next_node[node, z]
    return chance


def mutual_information(chance):
    return (entr(chance.mean(axis=1)).sum() - entr(chance).sum(axis=0).mean()) / math.log(2)


def random_menu(random, settings, outcomes):
    return random.dirichlet(np.full(outcomes, 0.4), (2, settings))


@pytest.mark.parametrize(("order", "slices", "outcomes"), [(2, 1, 4), (6, 1, 3), (3, 2, 2)])
def test_bits_equal_the_sum_over_all_outcomes(order, slices, outcomes):
    random = np.random.default_rng(order)
    table = random_table(random, order, slices, outcomes)
    q0, q1 = random_menu(random, 5, outcomes)
    q0[0] = np.eye(outcomes)[0]
    every = np.array(list(product(range(outcomes), repeat=table.windows)))
    truth = mutual_information(likelihoods(table, q0, q1, every))
    sampled = sampled_bits(table, edges_of(table, memoryless_chain(q0, q1)), np.ones(1))
    assert abs(sampled.value - truth) < 4 * sampled.error < 0.03
    if slices == 1:
        assert calculated_bits(table, q0, q1) == (pytest.approx(truth, abs=1e-8), 0)


# From an independent program, good to about 0.001 bit.
@pytest.mark.parametrize(
    ("order", "photons", "optics", "direct", "most"),
    [
        (4, 1, {}, 1.2642, 1.3532),
        (16, 1, {}, 2.5285, 2.5789),
        (64, 1, {}, 3.7927, 3.8151),
        (16, 2, noisy(0.01, 1), 2.9124, 2.9708),
        (16, 2, noisy(0.1, 3), 2.4091, 2.8930),
        (4, 1.5, noisy(0.2, 3), 0.9236, 1.3288),
    ],
)
def test_the_most_information(order, photons, optics, direct, most):
    optics = {"order": order, "photons": photons, **optics}
    policy = ppmrx.compile(config(objective="information", **optics))
    assert (policy.direct_bits, policy.bits) == pytest.approx((direct, most), abs=0.002)
    overlap = math.exp(-photons)
    spectrum = np.array([1 + (order - 1) * overlap, *[1 - overlap] * (order - 1)]) / order
    holevo = entr(spectrum).sum() / math.log(2)
    assert ppmrx.compile(config(**optics)).bits <= policy.bits < holevo


@pytest.mark.parametrize("seed", range(8))
def test_it_equals_exhaustive_search(seed):
    order, outcomes = 2 + seed % 2, 2 + seed // 4
    q0, q1 = random_menu(np.random.default_rng(seed), 4, outcomes)

    def least_entropy(masses, slot):
        if slot == order:
            return entr(masses).sum() - entr(masses.sum())
        lit = np.arange(order) == slot
        return min(
            sum(
                least_entropy(masses * np.where(lit, b, a), slot + 1)
                for a, b in zip(*q, strict=True)
            )
            for q in zip(q0, q1, strict=True)
        )

    best = math.log2(order) - least_entropy(np.full(order, 1 / order), 0) / math.log(2)
    policy = ppmrx.compile(config(order=order, objective="information"), menu=ppmrx.Menu(q0, q1))
    assert policy.bits == pytest.approx(best, abs=1e-7)


@pytest.mark.parametrize("optics", [noisy(0.2, 3), {"kind": "projector"}, {"kind": "squeezed"}])
def test_monte_carlo_through_qutip_confirms_it(optics):
    optics = config(order=4, photons=1.5, objective="information", menu_size=200, **optics)
    policy = ppmrx.compile(optics)
    q = Optics(optics).table_probabilities(policy.table)
    walker = BatchWalker(policy.table, *q)
    traces = [walker.trace(np.random.SeedSequence(seed)) for seed in range(40)]
    sent, decided, outcomes = map(np.concatenate, zip(*traces, strict=True))
    chance = likelihoods(policy.table, *q, outcomes)
    bits = np.log2(chance[np.arange(len(sent)), sent] / chance.mean(axis=1))
    assert policy.bits == pytest.approx(bits.mean(), abs=4 * bits.std() / len(bits) ** 0.5)
    assert policy.error_probability == pytest.approx((sent != decided).mean(), abs=0.006)


@pytest.mark.parametrize("values", [{"slices": 2}, {"kind": "greedy"}])
def test_what_it_cannot_do_is_refused_by_name(values):
    with pytest.raises(ppmrx.InputError, match=f"information with .*{next(iter(values))}"):
        config(objective="information", **values)


def test_the_summary_says_when_direct_detection_carries_more(cli, tmp_path):
    arguments = ["compile", "-o", tmp_path / "p", "--set", "signal.photons=1"]
    assert "Direct detection carries more" in cli(*arguments).out
    assert "carries more" not in cli(*arguments, "--set", "receiver.objective=information").out


def test_a_sweep_draws_bits_beside_a_baseline_and_needs_no_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    axes = {"photons": [1, 2], "kinds": ["nulling", "displacement"]}
    result = ppmrx.sweep(config(order=4, objective="information", sweep=axes))
    assert result.figure.axes[0].get_ylabel() == "bits per symbol"
    assert result.plot().axes[0].get_ylabel() == "symbol error probability"
    assert result.points[2]["bits"] == pytest.approx(1.3532, abs=0.002)
    assert (result.table, list(tmp_path.iterdir())) == (None, [])
