"""The short cuts that make a detector's memory quick give the numbers of the long way."""

from itertools import product

import numpy as np
import pytest

import ppmrx
from ppmrx.policies.measurements import displacement
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.memory import evaluation, live_time
from ppmrx.policies.memory.renewal import DetectorMemory, stretch_matrices
from ppmrx.policies.memory.vectors import packed, pull, push
from tests.helpers import random_table


def light_of(changes):
    diode = {
        "signal": {"order": 3, "photons": 4, "slot_length": "200 ns", "extinction_db": 30},
        "receiver": {"blanking": "20 ns", "visibility": 0.998},
        "detector": {"dead_time": "80 ns", "afterpulsing": 0.02, "afterpulse_time": "60 ns"},
    }
    return WindowLight.of(ppmrx.load_config(diode, changes))


@pytest.mark.parametrize("jitter", [1e-3, 0.4, 1.0])
@pytest.mark.parametrize(
    "changes",
    [{}, {"receiver.pace": "stepped", "detector.resolution": 4}, {"signal.guard": "1 us"}],
    ids=str,
)
def test_a_short_rule_for_the_jitter_gives_the_probabilities_of_the_long_one(
    jitter, changes, monkeypatch
):
    light = light_of(changes | {"receiver.phase_jitter": jitter})
    betas = displacement.displacement_grid(light, 24, light.resolution)

    def found():
        chain = displacement.displacement_chain(light, betas, 2) if light.carries_over else ()
        phases, _ = displacement.phase_quadrature(light, light.pulsed, betas)
        return len(phases), [*displacement.count_probabilities(light, betas), *chain]

    few, short = found()
    monkeypatch.setattr(displacement, "shortened", lambda rule, *_: rule)
    many, long = found()
    assert few < many / 3
    for one, other in zip(short, long, strict=True):
        np.testing.assert_allclose(one, other, rtol=1e-9, atol=1e-18)


def test_rates_that_are_solved_together_get_what_each_would_alone(monkeypatch):
    memory = DetectorMemory(0.1, 0.9, 0.0, 0.3, ((0.02, 0.1), (0.01, 5.0)), False, True)
    rates, weights = np.array([[0, 0], [1e-9, 40], [3, 3], [2, 0.5]]), np.array([0.3, 0.7])
    together = stretch_matrices(memory, 5, 0.9, rates, weights, 2)
    monkeypatch.setattr(live_time, "_BATCH_BYTES", 0)
    alone = stretch_matrices(memory, 5, 0.9, rates[..., None], np.ones(1), 2)
    np.testing.assert_allclose(together, np.einsum("rd...,d->r...", alone, weights), rtol=1e-11)
    np.testing.assert_allclose(together.sum(axis=(1, 3)), 1, rtol=1e-11)


@pytest.mark.parametrize("filled", [0.0, 0.4, 1.0])
def test_packed_matrices_multiply_as_the_full_ones(filled):
    random = np.random.default_rng(0)
    stacks = [random.random(shape) for shape in [(2, 3, 5, 5), (5, 2), (2, 1, 5)]]
    stacks = [stack * (stack < filled) for stack in stacks]
    matrices = [each for stack in stacks for each in stack.reshape(-1, *stack.shape[-2:])]
    for number, matrix in enumerate(matrices):
        (height, width), vectors = matrix.shape, np.zeros((3, 5))
        vectors[0] = random.random(5)
        push(*packed(stacks), number, vectors, 0, 1)
        pull(*packed(stacks), number, vectors, 0, 2)
        np.testing.assert_allclose(vectors[1, :width], vectors[0, :height] @ matrix)
        np.testing.assert_allclose(vectors[2, :height], matrix @ vectors[0, :width])


def test_soft_output_under_a_long_dead_time_is_the_product_of_the_full_matrices():
    light = light_of({"receiver.slices": 2, "detector.dead_time": "350 ns"})
    table = random_table(np.random.default_rng(0), order=3, slices=2, outcomes=2)
    chain = displacement.displacement_chain(light, table.settings[:, 0], 4)
    edges, steady = evaluation.stream(table, chain)
    outcomes = np.array(list(product((0, 1), repeat=6)))
    wanted = np.empty((64, 3))
    for row, slot in np.ndindex(wanted.shape):
        node, held = 0, table.node_setting[0]
        state = steady.between @ chain.guard[held]
        for window, z in enumerate(outcomes[row]):
            lit, setting = int(window // 2 == slot), table.node_setting[node]
            state = state @ chain.blanking[lit, held] @ chain.gate[lit, setting, z]
            node, held = table.next_node[node, z], setting
        wanted[row, slot] = state.sum()
    found = np.exp(evaluation.log_likelihoods(table, edges, steady.between, outcomes))
    assert (wanted == 0).any(), "clicks within a dead time must be impossible"
    np.testing.assert_allclose(found, wanted, rtol=1e-11)
