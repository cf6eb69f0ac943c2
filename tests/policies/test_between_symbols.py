"""What a detector with memory carries from one symbol into the next."""

import math

import numpy as np
import pytest
from scipy.special import entr

import ppmrx
from ppmrx.controller.symbols import RandomSymbols
from ppmrx.policies.receiver import played_on
from ppmrx.policies.table import Table
from ppmrx.sim.link import SimulatedLink
from ppmrx.support.statistics import binomial_interval
from tests.helpers import config

# Slot 0 if it clicks, and else slot 1. So it errs whenever a symbol finds the detector blind.
FIRST_CLICK = Table(
    order=2,
    slices=1,
    settings=[[0, 0]],
    window_start=[0, 1, 3],
    node_setting=[0, 0, 0],
    next_node=[[1, 2], [0, 0], [0, 0]],
    take=[[True, True], [True, True], [False, False]],
)
# The guard lasts one dead time: a dark one leaves the detector ready, and a lit one blind.
GUARDED_ERROR = math.exp(-3) / 2


def first_click(**times):
    optics = config(order=2, photons=3, slot_length="100 ns", dead_time="200 ns", **times)
    played = played_on(optics, FIRST_CLICK)
    return ppmrx.Policy(optics, FIRST_CLICK, played.q0, played.q1)


def records(policy, symbols):
    link = SimulatedLink(policy.config, 0)
    link.load(policy)
    return list(link.records(RandomSymbols(2, 0), range(symbols)))


def test_the_guard_is_dark_in_the_prediction():
    assert first_click(guard="200 ns").error_probability == pytest.approx(GUARDED_ERROR, rel=1e-3)


def test_the_guard_is_dark_in_the_monte_carlo():
    low, high = ppmrx.validate(policy=first_click(guard="200 ns"), symbols=50_000).interval
    assert low < GUARDED_ERROR < high


def test_the_guard_is_dark_on_the_simulated_link():
    played = records(first_click(guard="200 ns"), 5000)
    errors = sum(record.sent != record.decided for record in played)
    low, high = binomial_interval(errors, len(played), 0.999)
    assert low < GUARDED_ERROR < high


def test_bits_are_those_of_a_detector_that_the_symbol_before_may_have_blinded():
    policy, joint = first_click(), np.zeros((2, 2, 2))
    for record in records(policy, 20_000):
        joint[record.sent, *record.outcomes] += 1 / 20_000
    nats = entr(joint.sum(axis=0)).sum() + entr(joint.sum(axis=(1, 2))).sum() - entr(joint).sum()
    # A detector that starts ready would carry 0.95 bits.
    assert policy.bits == pytest.approx(nats / math.log(2), abs=0.02)
    assert policy.direct_bits == pytest.approx(policy.bits)
