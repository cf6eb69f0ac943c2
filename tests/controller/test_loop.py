import pytest

import ppmrx
from tests.helpers import Replay, config


def controller_for(counts):
    policy = ppmrx.compile(config(order=4, photons=1, resolution=2, dark_counts=0.01))
    replay = Replay(counts)
    levels = policy.table.settings[:, 0].tolist()
    return policy, replay, ppmrx.Controller(policy.table, levels, replay, replay)


def test_plays_the_lookup_table_and_saturates_counts():
    policy, replay, controller = controller_for([1, 0, 17, 0])
    reception = controller.receive()
    assert reception.outcomes == [1, 0, 2, 0]
    assert replay.levels == [policy.lookup("1020"[:slot]).setting for slot in range(4)]
    assert reception.decision == policy.lookup("1020").decision


def test_a_negative_count_is_a_fault():
    with pytest.raises(ppmrx.InstrumentError, match="negative"):
        controller_for([0, -1])[2].receive()
