import math
from dataclasses import replace

import pytest

import ppmrx
from ppmrx import load_config
from ppmrx.calibration.measurement import measure
from ppmrx.calibration.share import need
from ppmrx.calibration.solver import Estimate
from ppmrx.workflows.emulate import emulate
from tests.calibration.clicking_bench import WRONG_GUESSES, ClickingBench, calibrated, pulls
from tests.drivers.benches import bench_config

SHIFTER = {
    "phase_shifter": {"v_pi": 2, "v_min": -3, "v_max": 3},
    "bench.phase_shifter": {"driver": "33500b"},
}
GUESSES = WRONG_GUESSES | {"phase_shifter.v_pi": 5, "modulator.full_scale": 5}


def drifting(shifter=SHIFTER, **drift):
    return bench_config(**shifter, drift=drift)


@pytest.mark.parametrize(
    ("drift", "shares", "written"),
    [
        ({"phase": math.pi, "phase_walk": 1e-3, "phase_ramp": -0.01}, (0.01, 0.1), False),
        ({"phase": 1, "phase_walk": 1e-2, "bias_walk": 3e-4}, (0.2, 0.5), True),
    ],
    ids=str,
)
def test_drift_is_measured_and_not_taken_for_lost_visibility(drift, shares, written):
    truth = drifting(**drift)
    bench = ClickingBench(truth)
    result = calibrated(truth, GUESSES, bench=bench)
    assert result.good
    assert max(map(abs, pulls(result, truth, bench.bias).values())) < 3.5
    assert result.uncertainties["visibility"] < 0.004
    assert result.config.phase_shifter.v_pi == pytest.approx(2, rel=0.02)
    assert result.config.calibration.wander.phase_walk == result.values["phase_walk"]
    assert shares[0] <= result.share <= shares[1]
    assert result.config.to_dict().get("tracking") == ({"share": result.share} if written else None)


def test_the_share_allows_for_the_probes_that_do_not_read_the_phase():
    truth = drifting(phase_walk=1e-2)
    fit = measure(truth, ClickingBench(truth), 10_000).fit()
    shifter, walk = fit.estimates["radians_per_volt"], Estimate(1e-2, 0.0)
    with_floors, phase_alone = (
        need(replace(fit, estimates={"phase_walk": walk, **more}), 0, trusted=True).share
        for more in ({"radians_per_volt": shifter}, {})
    )
    assert with_floors == pytest.approx(1.5 * phase_alone, abs=0.02)
    assert 0.1 < with_floors < 0.5


def test_a_drifting_bench_is_calibrated_over_its_instruments():
    truth = drifting(phase=2, phase_walk=3e-3)
    told = GUESSES | {"drift.phase_walk": 0.5, "tracking.share": 0.01, "phase_shifter.v_pi": -5}
    with emulate(truth) as emulation:
        config = load_config(emulation.config, told)
        result = ppmrx.calibrate(config, windows=4000)
        assert (
            -3
            <= min(emulation.extremes("phase_shifter"))
            < max(emulation.extremes("phase_shifter"))
            <= 3
        )
        assert emulation.volts("phase_shifter") == 0
    assert result.good
    assert result.values["shifter_v_pi"] == pytest.approx(-2, rel=0.03)
    assert result.values["phase_walk"] < 0.01
    assert (result.config.drift, result.config.tracking) == (config.drift, config.tracking)
    assert "but tracking.share is 1%" in result.notes[-1]


def test_with_no_shifter_the_bias_is_followed_and_its_last_value_written():
    truth = bench_config(**{"drift.bias_walk": 2e-3, "emulator.bias_drift": 3e-5})
    bench = ClickingBench(truth)
    result = calibrated(truth, bench=bench)
    assert result.good
    assert bench.bias > 5 * result.uncertainties["v_null"]
    assert max(map(abs, pulls(result, truth, bench.bias).values())) < 3.5
    assert result.config.tracking.share == result.share > 0


@pytest.mark.parametrize(
    ("truth", "told", "options", "problem"),
    [
        (drifting({}, phase_walk=2e-2), {}, {}, "add a phase_shifter"),
        (bench_config(), SHIFTER, {}, "showed no fringe"),
        (drifting(phase_walk=0.5), {}, {}, "too slow to follow"),
        (drifting(phase_walk=3e-3), {}, {"gap": 2000}, "too slow to follow the phase"),
    ],
    ids=["no shifter", "no cable", "fast phase", "slow link"],
)
def test_a_phase_that_cannot_be_held_is_a_poor_fit_that_says_why(truth, told, options, problem):
    result = calibrated(truth, told, windows=4000, **options)
    assert not result.good
    assert problem in result.problems[0]


def test_probes_that_outpace_a_symbols_windows_give_the_drift_of_a_symbols_window():
    class Quick(ClickingBench):
        """Four of its probes' windows take as long as one of a symbol's."""

        def __init__(self, truth):
            super().__init__(truth)
            self._probed = ClickingBench(truth)

        def probe(self, probe):
            counts = self._probed.probe(probe)
            self.clock = self._probed.clock / 4
            return counts

    truth = drifting(phase_walk=3e-3, phase_ramp=0.01)
    result = calibrated(truth, GUESSES, bench=Quick(truth))
    assert result.good
    assert result.values["phase_ramp"] == pytest.approx(0.04, rel=0.02)
    assert result.values["phase_walk"] == pytest.approx(6e-3, rel=0.4)
    assert abs(pulls(result, truth)["visibility"]) < 3


def test_a_longer_blanking_makes_a_window_drift_further():
    truth = drifting(phase_walk=3e-3, phase_ramp=0.01)
    fit = measure(truth, ClickingBench(truth), 4000).fit()
    longer = fit.for_windows(4).estimates
    for name, factor in {"phase_walk": 2, "phase_ramp": 4, "bias_walk": 2, "v_pi": 1}.items():
        assert longer[name] == pytest.approx(tuple(factor * x for x in fit.estimates[name]))
