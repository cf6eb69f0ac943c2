import numpy as np
import pytest

import ppmrx
from ppmrx.analysis.prediction import model_of
from ppmrx.controller.link import Correction, Probe
from ppmrx.controller.symbols import RandomSymbols
from ppmrx.sim.link import SimulatedLink
from ppmrx.support.statistics import binomial_interval
from tests.tracking.drifting import config

VOLTS, PHASE_VOLTS = config().modulator.dac_volts(), config().phase_shifter.dac_volts()
MEMORY = {
    "signal.slot_length": "100 ns",
    "receiver.blanking": "30 ns",
    "detector.dead_time": "60 ns",
    "detector.afterpulsing": 0.1,
    "detector.afterpulse_time": "30 ns",
}
PACES = [
    {"receiver.pace": "stepped"},
    {"signal.guard": "50 ns"},
    {"detector.gated": True},
]


def mean(histogram):
    return np.arange(len(histogram)) @ histogram / sum(histogram)


@pytest.mark.parametrize("pace", PACES, ids=str)
def test_symbols_counted_click_by_click_err_as_predicted(pace):
    policy, truth = ppmrx.compile(config()), config({**MEMORY, **pace, "signal.photons": 1.5})
    link = SimulatedLink(truth, 0)
    link.load(policy)
    records = list(link.records(RandomSymbols(4, 0), range(12_000)))
    errors = sum(record.sent != record.decided for record in records)
    low, high = binomial_interval(errors, len(records), 0.999)
    assert low < model_of(policy, truth).error_probability < high


@pytest.mark.parametrize("pace", PACES, ids=str)
def test_long_and_short_probes_see_the_same_detector(pace):
    link = SimulatedLink(config({**MEMORY, **pace}), 0)
    short = np.mean([mean(link.probe(Probe(False, VOLTS[3071], 200))) for _ in range(50)])
    assert mean(link.probe(Probe(False, VOLTS[3071], 100_000))) == pytest.approx(short, abs=0.025)
    assert link.clock == 110_000


def test_a_long_probe_drifts_and_obeys_the_phase_shifter():
    link = SimulatedLink(config({"drift.phase": 1, "drift.phase_ramp": 1e-6}), 0)
    counts = mean(link.probe(Probe(True, VOLTS[2739], 100_000, phase_volts=PHASE_VOLTS[2779])))
    beta = 2.2 * np.sin(np.pi / 2 * 1.2 / 3.2)
    beat = 2 * 0.995 * 1.5**0.5 * beta * np.cos(1.05 + np.pi / 2)
    assert counts == pytest.approx(0.8 * (1.5 + beta**2 - beat) + 0.005, rel=0.01)
    assert link.counter.light.phase == pytest.approx(1.1)


STEADY = {"phase_shifter": None}


def test_a_bias_drift_needs_no_other_key():
    link = SimulatedLink(config({**STEADY, "emulator.bias_drift": 1e-5}), 0)
    link.probe(Probe(False, VOLTS[2124], 100_000))
    counts = mean(link.probe(Probe(False, VOLTS[2124], 10_000)))
    beta = 2.2 * np.sin(np.pi / 2 * -1.05 / 3.2)
    assert counts == pytest.approx(0.8 * (beta - 1.5e-3**0.5) ** 2 + 0.005, rel=0.04)


def test_a_bias_drift_is_refused_with_no_modulator_and_is_named_by_validate():
    drifting = {"emulator": {"bias_drift": 1e-5}}
    with pytest.raises(ppmrx.InputError, match=r"emulator\.bias_drift is in volts"):
        SimulatedLink(ppmrx.load_config(drifting), 0)
    assert "bias_drift" in ppmrx.validate(drifting, symbols=10).warnings[0]


def test_a_steady_bench_obeys_a_correction_of_the_bias():
    truth = config({**STEADY, "receiver.kind": "direct", "signal.photons": 0})
    link = SimulatedLink(truth, 0)
    link.load(ppmrx.compile(truth))
    link.correct(Correction(None, 512))
    clicks = [record.outcomes for record in link.records(RandomSymbols(4, 0), range(2000))]
    counts = 0.8 * (2.2 * np.sin(np.pi / 2 * 1.0 / 3.2)) ** 2 + 0.005
    assert np.mean(list(b"".join(clicks))) == pytest.approx(1 - np.exp(-counts), abs=0.02)
