"""Predictions that include the core's timing, against the emulated core and the optics alone.

A longer measurement gave these ratios of the emulated core's error rate to each prediction, from
12,000 errors each, so +- 0.9 %. The bench had M = 4, N = 5, a window and a blanking of 80 ns each,
a dead time of 50 ns, and 2 % of afterpulses.

    code_delay, settling                           pulse late by   guard    compile   run
    60 ns                                          80 ns           100 ns   1.06      0.994
    0                                              0               100 ns   1.33      0.999
    10 ns                                          70 ns           100 ns   1.37      0.992
    30 ns                                          50 ns           none     1.46      1.000
    20 ns, at M = 16                               80 ns           100 ns   0.87      1.002
    140 ns, 30 ns; a blanking of 160 ns, N = 7.5   80 ns           100 ns   1.35      0.992

Taking the settling as stretches of steady light widens `predicted_interval` by under 1 % on that
bench, and by 5 % with a perfect null at N = 24.
"""

from itertools import product

import numpy as np
import pytest

import ppmrx
from ppmrx.analysis.prediction import model_of, optics_warnings, timing_range
from ppmrx.policies.measurements.displacement import displacement_chain
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.memory.evaluation import click_chances, evaluate, log_likelihoods
from ppmrx.policies.receiver import hidden_chain

pytest.importorskip("amaranth")

from ppmrx.fpga.emulator.bench import Bench
from ppmrx.fpga.emulator.board import as_emulated, blank_circuit
from ppmrx.fpga.fit import fit_policy
from ppmrx.fpga.host import Host
from ppmrx.fpga.protocol import Command
from tests.fpga.rig import MODULATOR, SHIFTER, Wire

BENCH = {
    "signal": {"order": 4, "photons": 5, "extinction_db": 35, "slot_length": "160 ns"},
    "receiver": {"visibility": 0.995, "blanking": "80 ns"},
    "detector": {
        "efficiency": 0.8,
        "dark_counts": 0.001,
        "dead_time": "50 ns",
        "afterpulsing": 0.02,
        "afterpulse_time": "60 ns",
    },
    "modulator": MODULATOR | {"full_scale": 3.5},
    "phase_shifter": SHIFTER | {"v_park": 0},
    "fpga": {"table_words": 1000, "fifo_words": 256, "code_delay": "60 ns", "transmit_delay": 0},
}
LATE = {"fpga.code_delay": "30 ns", "fpga.transmit_delay": "50 ns", "fpga.transmit_lead": 0}
SLOW = {"fpga.settling": "10 ns", "signal.guard": "100 ns"}
SLICED = {"receiver.slices": 2, "signal.slot_length": "320 ns", "signal.order": 3}


def bench(changes):
    config = ppmrx.load_config(BENCH, changes)
    return config, ppmrx.compile(config)


def calibrated(**uncertainty):
    record = {"measured": "today", "windows": 1, "good": True, "p_value": 0.5}
    return {"calibration": record | {"uncertainty": uncertainty}}


@pytest.mark.parametrize("changes", [LATE, SLOW], ids=["late", "slow"])
def test_the_emulated_core_errs_as_predicted(changes):
    config, policy = bench(changes)
    image = as_emulated(fit_policy(config, policy))
    board = Bench(blank_circuit(image.build), image, config, seed=0)
    host = Host(Wire(board), 1, 10**6)
    host.configure(image.settings)
    host.load(image.words)
    host.read(0, [(Command.START, 0)])
    board.play(np.ones(400_000, np.uint8))
    status, predicted = host.read(0)[0], model_of(policy, config).error_probability
    scatter = np.sqrt(predicted / status.symbols)
    assert abs(status.errors / status.symbols - predicted) < 3 * scatter
    assert predicted - policy.error_probability > 5 * scatter


@pytest.mark.parametrize("changes", [{}, SLICED, {"receiver.phase_jitter": 0.1}], ids=str)
def test_light_that_is_on_time_gives_the_error_of_the_optics_alone(changes):
    # After a long guard it no longer matters that its start had the last code.
    config, policy = bench(changes | {"signal.guard": "2 us"})
    chain = displacement_chain(WindowLight.of(config), policy.table.settings[:, 0])
    wanted = evaluate(policy.table, chain).symbol_errors
    assert model_of(policy, config).symbol_errors == pytest.approx(wanted, rel=2e-3)


@pytest.mark.parametrize("changes", [LATE, LATE | SLICED], ids=str)
def test_soft_output_and_click_chances_have_the_timing_too(changes):
    config, policy = bench(changes)
    model, table = model_of(policy, config), policy.table
    outcomes = np.array(list(product((0, 1), repeat=table.windows)))
    chance = np.exp(log_likelihoods(table, *hidden_chain(model), outcomes))
    wrong = np.array([table.walk(row)[1] for row in outcomes])[:, None] != np.arange(table.order)
    assert chance.sum(axis=0) == pytest.approx(1)
    assert (chance * wrong).sum(axis=0) == pytest.approx(model.symbol_errors)
    for sent in range(table.order):
        clicks = click_chances(table, *hidden_chain(model), np.full(len(outcomes), sent), outcomes)
        assert np.where(outcomes, clicks, 1 - clicks).prod(axis=1) == pytest.approx(chance[:, sent])


def test_with_no_core_or_nothing_uncertain_the_range_is_a_point():
    config, policy = bench(LATE)
    alone = config.optics()
    assert model_of(policy, alone) is policy
    assert model_of(model_of(policy, config), alone).error_probability == policy.error_probability
    assert timing_range(policy, alone) == timing_range(policy, config) == (1, 1)


@pytest.mark.parametrize(
    ("stated", "truth"),
    [
        (calibrated(code_delay=4e-9), {"fpga.code_delay": "20 ns"}),
        (calibrated(transmit_delay=4e-9), {"fpga.transmit_delay": "40 ns"}),
        ({"fpga.code_delay": None}, {"fpga.code_delay": 0}),
        ({"fpga.transmit_delay": None}, {"fpga.transmit_delay": "50 ns"}),
    ],
)
def test_the_range_holds_a_delay_that_is_uncertain_or_not_stated(stated, truth):
    config, policy = bench(LATE | stated)
    model = model_of(policy, config)
    true = model_of(policy, ppmrx.load_config(config, truth)).error_probability
    factor, (least, greatest) = true / model.error_probability, timing_range(model, config)
    assert abs(factor - 1) > 0.01
    assert 0.99 * least < factor < 1.01 * greatest
    assert min(factor / least, greatest / factor) < 1.1


def test_the_range_holds_the_rounding_to_a_cycle():
    config, policy = bench(LATE | {"fpga.code_delay": "26 ns"})
    errors = [
        model_of(policy, ppmrx.load_config(config, {"fpga.code_delay": delay})).error_probability
        for delay in ("20 ns", "30 ns")
    ]
    least, greatest = timing_range(model_of(policy, config), config)
    assert least == 1 < greatest < errors[0] / errors[1]


def test_the_range_allows_for_settling_and_for_its_uncertainty():
    config, policy = bench(SLOW)
    model = model_of(policy, config)
    least, greatest = timing_range(model, config)
    assert 0.98 < least < 1 < greatest < 1.02
    measured = ppmrx.load_config(config, calibrated(code_delay=3.2e-9, settling=1e-9))
    faster = ppmrx.load_config(config, {"fpga.settling": "8 ns", "fpga.code_delay": "52 ns"})
    factor = model_of(policy, faster).error_probability / model.error_probability
    low, high = timing_range(model, measured)
    assert 0.95 < low < min(factor, least) < max(factor, greatest) < high < 1.05


def test_export_predicts_with_the_delays_and_warns_without_them(tmp_path):
    config, policy = bench(LATE)
    exported = ppmrx.export(policy, tmp_path, config=config)
    assert exported.error_probability > 1.3 * policy.error_probability
    assert not exported.warnings
    unknown = ppmrx.load_config(config, {"fpga.code_delay": None})
    assert "without fpga.code_delay" in ppmrx.export(policy, tmp_path, config=unknown).warnings[0]


def test_a_pulse_in_the_window_before_is_warned_of():
    config, policy = bench({"fpga.transmit_delay": "42 ns", "fpga.transmit_lead": 5})
    assert "8 ns before its slot" in optics_warnings(policy, config)[0]
    assert not optics_warnings(policy, ppmrx.load_config(config, {"fpga.transmit_lead": 4}))
