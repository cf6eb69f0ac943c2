"""Predictions for a user's own symbols.

A context is up to 4 symbols at order 4, 2 at order 8, and 1 from order 11. Where no warning called
the prediction rough, it was within 0.4 % of carrying the detector's state through every symbol,
for six messages on seven benches.

Four messages of 4,000 symbols at order 4 were simulated: all slot 0, all slot 3, those two in turn,
and one after the other. No run was called inconsistent, and none gave a warning. The last column
is the errors over those predicted, in the worst message.

    bench                                                runs of each
    the example `laboratory`                             100    0.990 ± 0.006
    100 ns slots, 80 ns of dead time, 5 % afterpulses    50     0.97 ± 0.02
    the example `drifting-bench`, under its lock         50     0.978 ± 0.006

In the last row, so short a run overstates its residuals.
"""

import numpy as np
import pytest

import ppmrx
from ppmrx.analysis.clusters import ErrorClusters
from ppmrx.analysis.core_timing import timing_factors
from ppmrx.analysis.intervals import PredictionSpread, ResidualCost
from ppmrx.analysis.mix import MessageMix
from ppmrx.analysis.prediction import model_of
from ppmrx.analysis.residual import ResidualModel
from ppmrx.analysis.variants import Variants, residual_nodes
from ppmrx.policies.direct import direct_detection
from ppmrx.policies.memory import evaluation
from ppmrx.policies.receiver import hidden_chain
from ppmrx.records.message_input import read_message
from tests.analysis.test_intervals import LOCKED, STEADY, with_uncertainty
from tests.helpers import IMPERFECT, config

DIODE = {"photons": 4, "slot_length": "100 ns", "dark_counts": 1e-3, "menu_size": 17}
DIODE |= {"dead_time": "80 ns", "afterpulsing": 0.05, "afterpulse_time": "100 ns"}
CORE = {
    "signal.slot_length": "160 ns",
    "receiver.blanking": "80 ns",
    "modulator": {"v_pi": 2, "full_scale": 3.5, "v_min": -1, "v_max": 2, "dac_bits": 6},
    "fpga": {"code_delay": "30 ns", "transmit_delay": "50 ns", "transmit_lead": 0},
}


def modelled(bench):
    return model_of(ppmrx.compile(bench), bench)


def mix_of(slots, model):
    with read_message(slots, model.table.order) as message:
        return MessageMix(message, model)


def followed(model, slots):
    """The mean error, with the detector's state carried through the whole message."""
    (chain, state), table, errors = hidden_chain(model), model.table, []
    for slot in [slots[0]] * 20 + slots:
        errors.append(evaluation.errors_from(table, chain, state)[slot])
        state = evaluation.state_after(table, chain, state, table.order * np.eye(table.order)[slot])
    return np.mean(errors[20:])


@pytest.mark.parametrize(
    "changes",
    [
        {"order": 4},
        {"order": 2, "slices": 2},
        {"order": 33, "dead_time": 0, "afterpulse_time": "200 ns"},
        {"order": 4} | CORE,
    ],
    ids=["diode", "slices", "pooled", "core"],
)
def test_contexts_give_the_error_of_following_every_symbol(changes):
    model = modelled(config(**DIODE | changes))
    last, naive = model.table.order - 1, []
    random = np.random.default_rng(0).integers(last + 1, size=60).tolist()
    for slots in ([0] * 9, [last] * 9, [0, last, last] * 20, [0] * 30 + [last] * 30, random):
        mix, wanted = mix_of(slots, model), followed(model, slots)
        assert mix.mean(mix.errors(model)) == pytest.approx(wanted, rel=1e-3)
        assert not mix.warnings
        naive.append(abs(model.symbol_errors[slots].mean() / wanted - 1))
    assert max(naive) > 0.005, "the symbol before must matter, or this tests nothing"


@pytest.mark.parametrize("changes", [{}, CORE], ids=["diode", "core"])
def test_click_chances_given_the_symbol_before_average_to_those_of_its_context(changes):
    model = modelled(config(**DIODE | changes, order=2))
    table, (chain, between) = model.table, hidden_chain(model)
    sent, mean = np.array([1]), 0.0
    for before in np.array([[0, 0], [0, 1], [1, 0], [1, 1]])[:, None]:
        follow = evaluation.click_follower(table, chain, between)
        clicks = follow(sent, before)
        mean += np.where(before, clicks, 1 - clicks).prod() * follow(sent, before)[0, 0]
    start = evaluation.state_after(table, chain, between, np.array([0.0, 2.0]))
    assert mean == pytest.approx(evaluation.click_chances(table, chain, start, sent, before)[0, 0])


@pytest.mark.parametrize("repeats", [1, 3])
def test_errors_that_come_in_threes_have_three_times_the_variance(repeats):
    wrong, clusters = (
        np.repeat(np.random.default_rng(0).random(50_000) < 0.1, repeats),
        ErrorClusters(4),
    )
    for part in np.split(wrong, [0, 2, 3, 1000]):
        clusters.add(part)
    assert clusters.design_effect(wrong.sum(), len(wrong)) == pytest.approx(repeats, rel=0.05)


def test_a_memory_longer_than_a_context_is_warned_of_if_the_message_has_a_pattern():
    model = modelled(config(**DIODE | {"order": 4, "dead_time": "600 ns"}))
    assert "the prediction is rough" in mix_of([0] * 300 + [3] * 300, model).warnings[0]
    assert not mix_of([3] * 600, model).warnings
    assert not mix_of(np.random.default_rng(0).integers(4, size=600), model).warnings


@pytest.mark.parametrize("optics", [{}, IMPERFECT, DIODE], ids=["ideal", "imperfect", "diode"])
def test_direct_is_what_a_run_of_direct_detection_would_be_predicted(optics):
    bench = config(**optics | {"order": 4, "kind": "direct", "blanking": 0})
    model = modelled(bench)
    for slots in ([0], [3], [0, 1, 3] * 9):
        mix = mix_of(slots, model)
        direct = mix.mean(mix.direct_errors(direct_detection(bench)))
        assert direct == pytest.approx(mix.mean(mix.errors(model)), rel=1e-6)
        if not optics:
            assert direct == pytest.approx(mix.mean(mix.ideal_direct_errors(4, 2)))


@pytest.mark.parametrize("slot", [0, 3])
def test_a_calibrations_spread_is_that_of_the_slot_sent(slot):
    bench = with_uncertainty(STEADY, photons=0.05)
    model = modelled(bench)
    ends = [Variants(model, bench).of({"photons": 1.5 + by}) for by in (0.05, -0.05)]
    interval = PredictionSpread(model, bench, mix_of([slot], model)).interval(0.6827)
    assert interval == pytest.approx(sorted(end.symbol_errors[slot] for end in ends), rel=2e-3)


@pytest.mark.parametrize("slot", [0, 3])
def test_a_locks_cost_is_that_of_the_slot_sent(slot):
    model = modelled(LOCKED)
    residuals = ResidualModel(model, LOCKED, mix_of([slot], model))
    residuals.add(1, 0.2, 0.0)
    wanted = sum(
        weight * Variants(model, LOCKED).of({}, phase).symbol_errors[slot]
        for weight, phase, _ in residual_nodes(0.2, 0.0, 7)
    )
    assert residuals.error_if_locked() == model.symbol_errors[slot]
    assert residuals.error_probability() == pytest.approx(wanted, rel=1e-3)


def test_a_steady_bias_error_widens_the_interval_of_a_slot_that_feels_its_sign():
    model, volts = modelled(LOCKED), 0.05
    mix = mix_of([3], model)
    residuals = ResidualModel(model, LOCKED, mix)
    residuals.add(1, 0.0, volts)
    up, down = (Variants(model, LOCKED).of({}, 0, v).symbol_errors[3] for v in (volts, -volts))
    assert residuals.bias_slope() == pytest.approx((up - down) / 2, rel=0.1)
    steady = ResidualCost(0.0, stretches=1, slope=residuals.bias_slope())
    low, high = PredictionSpread(model, LOCKED, mix).interval(0.6827, [steady])
    assert high - low == pytest.approx(abs(up - down), rel=0.1)


@pytest.mark.parametrize("slot", [0, 3])
def test_the_range_of_an_unstated_delay_is_that_of_the_slot_sent(slot):
    stated = config(**DIODE | CORE, order=4)
    unstated = ppmrx.load_config(stated, {"fpga.transmit_delay": None})
    model, errors = modelled(unstated), []
    for delay in ("0 ns", "20 ns", "40 ns", "60 ns", "80 ns"):
        late = model_of(model, ppmrx.load_config(stated, {"fpga.transmit_delay": delay}))
        errors.append(followed(late, [slot]) / followed(model, [slot]))
    factors = timing_factors(model.table, unstated, mix_of([slot], model))()
    assert factors == pytest.approx((min(errors), max(errors)), rel=0.02)
