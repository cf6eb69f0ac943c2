import numpy as np
import pytest

from ppmrx import load_config
from ppmrx.calibration.drift_filter import filter_rows
from ppmrx.calibration.measurement import measure
from ppmrx.calibration.model import CountModel
from ppmrx.calibration.result import analyse
from tests.calibration.clicking_bench import WRONG_GUESSES, ClickingBench, calibrated, pulls
from tests.drivers.benches import bench_config

GATE = 1e-6
UNSTATED = WRONG_GUESSES | {
    "detector.dead_time": None,
    "detector.afterpulsing": 0,
    "detector.afterpulse_time": None,
}
AFTERPULSES = {"afterpulsing": 0.06, "afterpulse_time": 0.05 * GATE}
BACK_TO_BACK = {"pace": "continuous", "blanking": 0.2}


@pytest.mark.parametrize(
    ("values", "most_counts"),
    [
        ({}, 4),
        ({"dead_time": 0.03 * GATE, **AFTERPULSES}, None),
        ({"dead_time": 0.4 * GATE}, 4),
        ({"dead_time": 2.5 * GATE}, None),
        ({"dead_time": 0.4 * GATE, "gated": True, **AFTERPULSES}, None),
        ({"dead_time": 0.4 * GATE, **BACK_TO_BACK, **AFTERPULSES}, None),
        ({"dead_time": 0.6 * GATE, "gated": True, **BACK_TO_BACK, **AFTERPULSES}, None),
        ({"dead_time": 3.1 * GATE, "gated": True, **BACK_TO_BACK}, None),
    ],
    ids=str,
)
def test_the_moments_are_those_of_a_count_click_by_click(values, most_counts):
    truth, rate, windows = bench_config(**values), 3.0, 100_000
    bench = ClickingBench(truth, most_counts=most_counts)
    counts, model = bench.count(np.full(windows, rate)), CountModel(truth, bench.description)
    rows = filter_rows(volts=0, pulse=False, windows=windows)
    expected = model.predict(model.given._replace(dark_counts=rate), rows)
    assert counts.sum() == pytest.approx(expected.total[0], abs=4 * expected.noise[0] ** 0.5)
    assert counts.var() * windows == pytest.approx(expected.scatter[0], rel=0.02)


@pytest.mark.parametrize(
    "values",
    [
        {"dead_time": 0.01 * GATE},
        {"dead_time": 2 * GATE},
        {"dead_time": 0.3 * GATE, "gated": True},
        {"dead_time": 0.05 * GATE, **AFTERPULSES},
    ],
    ids=str,
)
def test_a_memory_that_is_not_stated_is_fitted_and_written(values):
    truth = bench_config(photons=1.8, **values)
    result = calibrated(truth, UNSTATED, windows=40_000)
    assert result.good
    assert max(map(abs, pulls(result, truth).values())) < 3.5
    detector = result.config.detector
    assert detector.dead_time == result.values["dead_time"]
    assert detector.dead_time == pytest.approx(values["dead_time"], rel=0.3)
    assert detector.afterpulsing == result.values.get("afterpulsing", 0)
    assert bool(detector.afterpulsing) == ("afterpulsing" in values)


def test_a_dead_time_too_small_to_see_is_not_written_but_is_in_the_uncertainties():
    truth = bench_config(dead_time=0.003 * GATE)
    measurement = measure(load_config(truth, UNSTATED), ClickingBench(truth), 10_000)
    result, fit = analyse(measurement), measurement.fit()
    assert (result.good, result.config.detector.dead_time) == (True, None)
    assert any(note.startswith("No dead time was seen") for note in result.notes)
    assert abs(pulls(result, truth)["photons"]) < 2.5
    as_if_ideal = fit.best.estimates()["full_scale"].deviation
    assert fit.estimates["full_scale"].deviation > 1.2 * as_if_ideal


def test_a_stated_memory_is_kept_unless_an_earlier_calibration_fitted_it():
    truth = bench_config(dead_time=0.1 * GATE, **AFTERPULSES)
    stated = calibrated(truth)
    assert stated.good
    assert max(map(abs, pulls(stated, truth).values())) < 3.5
    assert stated.config.detector.dead_time == truth.detector.dead_time
    assert stated.config.detector.afterpulses == truth.detector.afterpulses
    rough = {
        "detector.dead_time": 0.07 * GATE,
        "calibration": stated.config.to_dict()["calibration"],
    }
    earlier = load_config(load_config(truth, rough), {"calibration.uncertainty.dead_time": 3e-8})
    again = calibrated(earlier, bench=ClickingBench(truth))
    assert again.good
    assert again.values["dead_time"] == pytest.approx(0.1 * GATE, rel=0.15)


def test_afterpulses_that_an_earlier_calibration_found_are_removed_once_they_are_gone():
    truth = bench_config(dead_time=0.1 * GATE)
    record = {"measured": "earlier", "windows": 1000, "good": True, "p_value": 0.5}
    earlier = {
        "detector": AFTERPULSES | {"afterpulsing": 0.02},
        "calibration": record | {"uncertainty": {"afterpulsing": 0.05}},
    }
    result = calibrated(load_config(truth, earlier), bench=ClickingBench(truth), windows=20_000)
    assert result.values["afterpulsing"] == result.config.detector.afterpulsing == 0
    assert repr(result).startswith("<Calibration: good fit of 20,000 windows. photons ")


@pytest.mark.parametrize(
    ("values", "told", "problem"),
    [
        ({"dead_time": 0.05 * GATE}, {"detector.dead_time": 0}, "more dead time than"),
        (
            {"dead_time": 0.5 * GATE, "gated": True},
            UNSTATED | {"detector.gated": False},
            "detector.gated",
        ),
    ],
)
def test_a_stated_detector_that_the_counts_contradict_is_a_poor_fit(values, told, problem):
    result = calibrated(bench_config(**values), told, windows=20_000)
    assert not result.good
    assert problem in " ".join(result.problems)


def test_with_millions_of_windows_a_small_model_error_widens_the_uncertainties():
    def rippled(bench, rates):
        return rates * (1 + 0.015 * np.sin(3 * rates))

    truth = bench_config(**BACK_TO_BACK)
    result = calibrated(truth, windows=2_000_000, spoil=rippled, most_counts=8)
    assert result.good
    assert max(map(abs, pulls(result, truth).values())) < 3.5
    assert any("depart a little" in note for note in result.notes)
