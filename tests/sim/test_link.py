import numpy as np
import pytest

import ppmrx
from ppmrx.analysis.prediction import model_of
from ppmrx.controller.link import Correction, Probe
from ppmrx.sim.live_link import LiveLink
from ppmrx.support.statistics import binomial_interval
from tests.tracking.drifting import config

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
    records = list(LiveLink(truth, policy, 0).records(range(12_000)))
    errors = sum(record.sent != record.decided for record in records)
    low, high = binomial_interval(errors, len(records), 0.999)
    assert low < model_of(policy, truth).error_probability < high


@pytest.mark.parametrize("pace", PACES, ids=str)
def test_long_and_short_probes_see_the_same_detector(pace):
    link = LiveLink(config({**MEMORY, **pace}), None, 0)
    short = np.mean([mean(link.probe(Probe(False, 2.0, 200))) for _ in range(50)])
    assert mean(link.probe(Probe(False, 2.0, 100_000))) == pytest.approx(short, abs=0.025)
    assert link.clock == 110_000


def test_a_long_probe_drifts_and_obeys_the_phase_shifter():
    link = LiveLink(config({"drift.phase": 1, "drift.phase_ramp": 1e-6}), None, 0)
    counts = mean(link.probe(Probe(True, 1.35, 100_000, phase_volts=1.0)))
    beta = 2.2 * np.sin(np.pi / 2 * 1.2 / 3.2)
    beat = 2 * 0.995 * 1.5**0.5 * beta * np.cos(1.05 + np.pi / 2)
    assert counts == pytest.approx(0.8 * (1.5 + beta**2 - beat) + 0.005, rel=0.01)
    assert link.light.phase == pytest.approx(1.1)


@pytest.mark.parametrize(
    ("correction", "message"),
    [(Correction(2.9), "from -2.8 to 2.8 V"), (Correction(None, 4000), "modulator.v_max")],
)
def test_a_correction_past_a_limit_is_refused(correction, message):
    with pytest.raises(ppmrx.InputError, match=message):
        LiveLink(config(), ppmrx.compile(config()), 0).correct(correction)
