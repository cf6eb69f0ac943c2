import numpy as np
import pytest

import ppmrx
from ppmrx.policies.evaluation import symbol_errors
from ppmrx.sim import jumps
from ppmrx.sim.montecarlo import BATCH, BatchWalker, fill_random
from ppmrx.statistics import binomial_interval
from tests.helpers import Replay, random_table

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
    traces = [walker.trace(stream) for stream in np.random.SeedSequence(2).spawn(100)]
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


def test_the_generator_is_numpys_sfc64():
    generator = np.random.SFC64(7)
    state, words = generator.state["state"]["state"].copy(), np.empty(1000, dtype=np.uint64)
    fill_random(state, words[:300])
    fill_random(state, words[300:])
    np.testing.assert_array_equal(words, generator.random_raw(1000))
