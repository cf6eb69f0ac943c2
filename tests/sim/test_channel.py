import numpy as np
import pytest

import ppmrx
from ppmrx.analysis.likelihoods import decided_log_likelihoods
from ppmrx.coding.soft import slot_probabilities
from ppmrx.support.statistics import binomial_interval
from ppmrx.workflows.simulation import Simulation
from tests.helpers import IMPERFECT, config

MEMORY = {"slot_length": "100ns", "dead_time": "60ns", "afterpulsing": 0.05}
MEMORY |= {"afterpulse_time": "100ns", "dark_counts": 0.05, "kind": "nulling"}


def received(optics, sent):
    policy = ppmrx.compile(optics)
    edges = np.full((len(sent), policy.table.windows), -1)
    for places, block in Simulation(policy, optics).channel().send(np.random.SeedSequence(0), sent):
        assert (edges[places] == -1).all()
        edges[places] = block
    assert (edges >= 0).all()
    return policy, edges


@pytest.mark.parametrize(
    "keys", [IMPERFECT, {"slices": 2}, MEMORY], ids=["noise", "slices", "memory"]
)
def test_given_symbols_err_as_predicted_and_their_soft_output_is_true(keys):
    sent = np.random.default_rng(0).integers(4, size=70_001, dtype=np.uint8)
    policy, edges = received(config(order=4, photons=1, **keys), sent)
    table = policy.table
    decided = (table.take.ravel()[edges] * (np.arange(table.windows) // table.slices)).max(axis=1)
    low, high = binomial_interval((decided != sent).sum(), len(sent), 0.999)
    assert low < policy.error_probability < high

    nodes, outcomes = np.divmod(edges, table.outcomes)
    soft = slot_probabilities(decided_log_likelihoods(policy, table.node_setting[nodes], outcomes))
    excess = soft[np.arange(len(sent)), sent] - (soft**2).sum(axis=1)
    assert abs(excess.mean()) < 4 * excess.std() / np.sqrt(len(sent))


def test_a_symbol_meets_the_detector_as_the_one_before_left_it():
    optics = config(order=4, photons=30, kind="direct", slot_length="100ns", dead_time="250ns")
    policy, edges = received(optics, np.tile([3, 0, 0], 2000))
    clicks = (edges % policy.table.outcomes).reshape(-1, 3, 4)
    assert clicks[:, 1, 0].sum() == 0
    assert clicks[:, 2, 0].all()
