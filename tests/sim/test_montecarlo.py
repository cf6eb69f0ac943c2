import functools

import numpy as np
import pytest

import ppmrx
from ppmrx.policies.evaluation import symbol_errors
from ppmrx.sim import jumps
from ppmrx.sim.montecarlo import BATCH, GENERATORS, BatchWalker, fill_random, generator_states
from ppmrx.support.statistics import binomial_interval
from tests.helpers import Replay, config, random_table

SHAPES = [(2, 1, 2), (16, 1, 2), (37, 1, 3), (5, 3, 2), (3, 4, 5)]


@pytest.fixture(params=[2**21, 2**9, 1], ids=["long jumps", "some long jumps", "short jumps"])
def budget(request, monkeypatch):
    monkeypatch.setattr(jumps, "_COLUMN_BUDGET", request.param)


def random_case(order, slices, outcomes):
    random = np.random.default_rng(order)
    table = random_table(random, order, slices, outcomes)
    return table, *random.dirichlet(np.full(outcomes, 0.2), (2, len(table.settings)))


@pytest.mark.usefixtures("budget")
@pytest.mark.parametrize("shape", SHAPES)
def test_walker_and_controller_decide_identically(shape):
    table, q0, q1 = random_case(*shape)
    walker, stream = BatchWalker(table, q0, q1), np.random.SeedSequence(1)
    trace = walker.trace(stream)
    replay = Replay(trace.outcomes.ravel().tolist())
    controller = ppmrx.Controller(table, table.setting_list(), replay, replay)
    assert [controller.receive().decision for _ in trace.sent] == trace.decided.tolist()
    assert walker.count_errors(stream, 0, BATCH) == (trace.sent != trace.decided).sum()


@pytest.mark.usefixtures("budget")
@pytest.mark.parametrize("shape", SHAPES)
def test_each_symbols_error_rate_is_the_exact_one(shape):
    table, q0, q1 = random_case(*shape)
    walker = BatchWalker(table, q0, q1)
    traces = [walker.trace(stream) for stream in np.random.SeedSequence(2).spawn(25)]
    sent, decided, _ = (np.concatenate(part) for part in zip(*traces, strict=True))
    for symbol, exact in enumerate(symbol_errors(table, q0, q1)):
        decisions = decided[sent == symbol]
        low, high = binomial_interval((decisions != symbol).sum(), len(decisions), 1 - 1e-6)
        assert low <= min(exact, 1) <= high
        low, high = binomial_interval(len(decisions), len(sent), 1 - 1e-6)
        assert low <= 1 / table.order <= high


def test_a_stream_is_one_fixed_sequence():
    walker, stream = BatchWalker(*random_case(37, 1, 3)), np.random.SeedSequence(3)
    parts = [walker.count_errors(stream, *span) for span in [(0, 700), (700, 701), (701, 300_000)]]
    assert sum(parts) == walker.count_errors(stream, 0, 300_000)


def test_each_generator_is_numpys_sfc64():
    states = generator_states(np.random.SeedSequence(7))
    first_states = states.reshape(4, GENERATORS).T.copy()
    words = np.empty((20, GENERATORS), dtype=np.uint64)
    fill_random(states, words.reshape(-1), np.uint64(words.size))
    for state, stream in zip(first_states, words.T, strict=True):
        generator = np.random.SFC64()
        generator.state = {**generator.state, "state": {"state": state}}
        np.testing.assert_array_equal(stream, generator.random_raw(20))
    assert len(np.unique(words)) == words.size


@pytest.mark.usefixtures("budget")
def test_jump_tables_hold_rare_errors_to_full_precision():
    """No run can count events of 1e-12, so sum up what the alias rows would draw instead."""
    policy = ppmrx.compile(config(order=12, photons=16, dark_counts=1e-13))
    words, root, pulsed_bits = jumps.build_jump_tables(policy.table, policy.q0, policy.q1)
    columns, pulsed_bits = words.reshape(-1, 4).tolist(), int(pulsed_bits)

    def transitions(first, bits):
        for column in columns[first : first + 2**bits]:
            threshold = column[jumps.THRESHOLD]
            if threshold:
                yield column[jumps.TRANSITION], threshold / 2 ** (64 + bits)
            yield column[jumps.ALIAS], (2**64 - threshold) / 2 ** (64 + bits)

    @functools.cache
    def error(here, sent):
        window, taken = here >> jumps.WINDOW_SHIFT, here >> jumps.TAKE_SHIFT & 0xFFF
        row = here % 2**jumps.OUTCOME_SHIFT >> jumps.ROW_SHIFT
        if window > sent and taken != sent and (taken or window == sent + 1):
            return 1.0
        if window == 12:
            return 0.0
        if window == sent:
            draws = transitions(row - 2**pulsed_bits, pulsed_bits)
            return sum(chance * error(transition, sent) for transition, chance in draws)
        total = 0.0
        for transition, chance in transitions(row, 64 - here % 64):
            if window < sent < transition >> jumps.WINDOW_SHIFT:
                transition = columns[row + sent - window][jumps.USUAL]
            total += chance * error(transition, sent)
        return total

    assert 1e-13 < policy.error_probability < 1e-11
    sampled = [error(int(root), sent) for sent in range(12)]
    np.testing.assert_allclose(sampled, policy.symbol_errors, rtol=1e-5)
