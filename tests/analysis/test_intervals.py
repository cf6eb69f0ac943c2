import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2

import ppmrx
from ppmrx import load_config
from ppmrx.analysis.calibration_errors import CalibrationErrors
from ppmrx.analysis.intervals import PredictionSpread, ResidualCost, counted_interval, gain_interval
from ppmrx.analysis.lock import LockTally
from ppmrx.config import dump_config
from ppmrx.controller.levels import dac_codes
from ppmrx.policies.receiver import played_on
from ppmrx.support.statistics import binomial_interval
from ppmrx.tracking.steps import TrackingStep
from tests.calibration.clicking_bench import calibrated
from tests.drivers.benches import bench_config

STEADY = bench_config(bench=None)
LOCKED = load_config(STEADY, {"phase_shifter": {"v_pi": 2, "v_min": -3, "v_max": 3}})


def with_uncertainty(config, correlations=None, **deviations):
    record = {"measured": "today", "windows": 40_000, "good": True, "p_value": 0.5}
    record |= {"uncertainty": deviations, "correlations": correlations}
    return load_config(config, {"calibration": record})


def error_on(truth, policy, bias=0.0):
    """The policy's volts, played on another bench."""
    volts = policy.config.modulator.dac_volts()[dac_codes(policy, policy.config.modulator)]
    settings = policy.table.settings.copy()
    settings[:, 0] = truth.modulator.amplitude(volts + bias)
    return played_on(truth.optics(), replace(policy.table, settings=settings)).error_probability


def interval(config, confidence=0.999):
    return PredictionSpread(ppmrx.compile(config), config).interval(confidence)


def test_with_nothing_uncertain_both_ends_are_the_prediction(tmp_path):
    result = ppmrx.run(STEADY, symbols=2000, output=tmp_path, confidence=0.68)
    assert result.predicted_interval == (result.predicted, result.predicted)
    assert result.interval == binomial_interval(result.errors, 2000, 0.68)
    assert result.direct_ideal == pytest.approx(0.75 * math.exp(-1.5))
    assert result.gain_db == pytest.approx(10 * math.log10(result.direct / result.error_rate))
    ends = [10 * math.log10(result.direct / end) for end in reversed(result.interval)]
    assert result.gain_db_interval == pytest.approx(ends)


def test_the_verdict_stays_at_its_own_confidence(tmp_path):
    result = ppmrx.run(STEADY, symbols=2000, output=tmp_path, confidence=0.5, seed=3)
    assert not result.interval[0] < result.predicted < result.interval[1]
    assert result.consistent


def test_one_uncertain_value_gives_the_errors_at_its_own_ends():
    config, policy = with_uncertainty(STEADY, photons=0.05), ppmrx.compile(STEADY)
    ends = [error_on(load_config(STEADY, {"signal.photons": n}), policy) for n in (1.598, 1.402)]
    assert interval(config, 0.95) == pytest.approx(ends, rel=0.003)


def test_a_correlation_that_cancels_narrows_the_interval():
    deviations = {"v_pi": 0.32, "full_scale": 0.2}
    apart = interval(with_uncertainty(STEADY, **deviations))
    together = interval(with_uncertainty(STEADY, {"v_pi": {"full_scale": 1}}, **deviations))
    assert np.diff(together) < np.diff(apart) / 20


def test_a_lock_removes_the_error_of_the_null():
    free, held = (interval(with_uncertainty(config, v_null=0.05)) for config in (STEADY, LOCKED))
    assert free[1] > 1.1 * free[0]
    assert held[1] == pytest.approx(held[0], rel=1e-6)


@pytest.mark.parametrize("order", [4, 64])
def test_calibrations_cover_the_true_error_and_are_no_wider_than_that_needs(order):
    truth, pulls = bench_config(order=order, photons=4, dark_counts=3e-4), []
    for seed in range(10):
        config = calibrated(truth, windows=6000, seed=seed).config
        policy = ppmrx.compile(config)
        changes = CalibrationErrors(policy, config).changes
        true_change = error_on(truth, policy) - policy.error_probability
        pulls.append((true_change - changes.mean()) / changes.std())
    assert 0.4 < math.sqrt(np.mean(np.square(pulls))) < 1.5


def test_a_large_order_gets_its_windows_on_the_dark_counts():
    def on_the_floor(order, photons):
        counts = calibrated(bench_config(order=order, photons=photons, dark_counts=3e-4)).counts
        dark = ~counts.pulse & (abs(counts.volts - 0.2) < 0.08)
        return counts.windows[dark].sum() / counts.windows.sum()

    # The errors of a dim pulse come from the pulse itself, so that scan is the usual one.
    assert on_the_floor(256, photons=4) > 1.5 * on_the_floor(4, photons=1)


def test_compile_gives_the_interval_and_names_the_loose_value(cli, tmp_path):
    config = load_config(STEADY, {"signal": {"order": 64, "photons": 6}})
    file = tmp_path / "calibrated.yaml"
    file.write_text(dump_config(with_uncertainty(config, photons=0.02, dark_counts=0.003)))
    fields = json.loads(cli("compile", file, "-o", tmp_path / "policy", "--json").out)
    low, high = fields["error_probability_interval"]
    assert low < 0.6 * fields["error_probability"] < 0.3 * high
    assert "mostly through dark_counts; about" in fields["warnings"][-1]


@pytest.mark.parametrize(("phase", "bias"), [(0.15, 0.0), (0.0, 0.06)])
def test_each_residual_costs_what_averaging_over_it_gives(phase, bias):
    policy = ppmrx.compile(LOCKED)
    lock = LockTally(policy, LOCKED)
    lock.add(TrackingStep("hold", 0, 400, phase_residual=phase, bias_residual=bias))
    nodes, weights = np.polynomial.hermite_e.hermegauss(15)
    turned = [
        load_config(LOCKED, {"receiver.visibility": 0.995 * math.cos(phase * x)}) for x in nodes
    ]
    errors = [error_on(each, policy, bias * x) for each, x in zip(turned, nodes, strict=True)]
    cost = np.average(errors, weights=weights) - policy.error_probability
    assert lock.residuals.error_probability() - policy.error_probability == pytest.approx(
        cost, 0.03
    )
    assert cost > 0.003


def test_the_measured_interval_covers_errors_that_cluster():
    random, stretches, symbols = np.random.default_rng(0), 20, 50_000
    rates = 0.01 + 0.01 * random.chisquare(stretches, 1000) / stretches
    residuals = [ResidualCost(0.01, stretches)]
    ends = np.array(
        [counted_interval(n, symbols, 0.9, residuals) for n in random.binomial(symbols, rates)]
    )
    assert ((ends[:, 0] < 0.02) & (ends[:, 1] > 0.02)).mean() == pytest.approx(0.91, abs=0.04)


def test_a_short_lock_leaves_a_wider_prediction_than_a_long_one(tmp_path):
    config, widths = load_config(LOCKED, {"drift.phase_walk": 0.01}), []
    for symbols in (500, 8000):
        result = ppmrx.run(config, symbols=symbols, output=tmp_path / str(symbols))
        low, high = result.predicted_interval
        assert result.tracking.predicted_locked <= low < result.predicted < high
        widths.append((high - low) / (result.predicted - result.tracking.predicted_locked))
    assert widths[0] > 2 * widths[1]


def test_a_residuals_cost_scatters_as_a_chi_square_with_half_its_stretches():
    policy = ppmrx.compile(STEADY)
    ends = PredictionSpread(policy, STEADY).interval(0.9, [ResidualCost(0.01, stretches=16)])
    factors = (np.array(ends) - policy.error_probability) / 0.01
    assert factors == pytest.approx(chi2.interval(0.9, 8, scale=1 / 8), rel=0.03)


def test_the_gains_interval_adds_the_baselines_deviation_in_quadrature():
    one_sigma, ratio = math.erf(1 / math.sqrt(2)), 10**0.04
    ends = gain_interval(0.1, 0.3, 0.01, (0.01 / ratio, 0.01 * ratio), one_sigma)
    assert ends == pytest.approx((9.5, 10.5))


def test_the_stretches_of_a_bias_residual_do_not_depend_on_the_size_of_a_volt():
    def stretches(scale):
        volts = LOCKED.modulator.model_dump(include={"v_pi", "v_null", "v_min", "v_max"})
        config = load_config(LOCKED, {"modulator": {k: scale * v for k, v in volts.items()}})
        lock = LockTally(ppmrx.compile(config), config)
        for symbol in range(1000):
            lock.add(TrackingStep("probe", symbol, 20, pulse=False, counts=(10, 10)))
            lock.add(TrackingStep("hold", symbol, 400, bias_residual=scale * 0.02))
        return lock.residual_costs()[0].stretches

    assert 1 < stretches(1) < 500
    assert stretches(2) == pytest.approx(stretches(1))
