import json
import math

import numpy as np
import pytest

import ppmrx
from ppmrx import InstrumentError, load_config
from ppmrx.workflows.calibrate import calibrate
from ppmrx.workflows.emulate import emulate
from tests.calibration.clicking_bench import WRONG_GUESSES, calibrated, pulls
from tests.drivers.benches import SHIPPED, bench_config
from tests.helpers import DATA


def test_calibrate_compile_and_run_on_a_bench_whose_values_it_is_not_told(tmp_path):
    truth = bench_config(photons=1.7, extinction_db=25, **{"modulator.v_pi": 2.9})
    written = tmp_path / "calibrated.yaml"
    with emulate(truth) as emulation:
        result = calibrate(load_config(emulation.config, WRONG_GUESSES), written, windows=12_000)
        assert result.good
        assert result.figure.axes[0].get_title().endswith("(emulated)")
        assert len(pulls(result, truth)) == 7
        assert max(map(abs, pulls(result, truth).values())) < 3.5
        policy = ppmrx.compile(written)
        adaptive = ppmrx.run(written, policy, symbols=1500, output=tmp_path / "adaptive")
        undisplaced = load_config(written, {"receiver.kind": "direct"})
        direct = ppmrx.run(undisplaced, symbols=1000, output=tmp_path / "direct")
    for run in (adaptive, direct):
        assert run.erased == 0
        assert run.interval[0] < run.predicted < run.interval[1]
    assert adaptive.interval[1] < direct.interval[0]
    # Sharper than any count: the exact error of this table on the true optics.
    light = load_config(truth.optics(), {"modulator": None})
    exact = ppmrx.validate(light, policy, symbols=1000).simulated_exact
    assert policy.error_probability == pytest.approx(exact, rel=0.1)
    assert exact < 1.03 * ppmrx.compile(truth).error_probability


def test_the_uncertainties_are_as_large_as_the_errors():
    truth = bench_config(extinction_db=20, dark_counts=0.02, visibility=0.98)
    results = [calibrated(truth, windows=4000, seed=seed) for seed in range(10)]
    assert all(result.good for result in results)
    assert 0.3 < np.mean([result.p_value for result in results]) < 0.7
    for name in results[0].values:
        spread = math.sqrt(np.mean([pulls(result, truth)[name] ** 2 for result in results]))
        assert 0.45 < spread < 1.5, name


@pytest.mark.parametrize(
    "values",
    [
        {"modulator.v_pi": 0.9, "modulator.full_scale": -2},
        {"phase_jitter": 0.4, "photons": 4},
        {"slices": 2, "blanking": 0.1, "background": 0.05, "efficiency": 0.4, "photons": 5},
        {"modulator.dac_bits": 4},
    ],
    ids=str,
)
def test_other_benches_are_measured_too(values):
    truth = bench_config(**values)
    result = calibrated(truth)
    assert result.good
    assert max(map(abs, pulls(result, truth).values())) < 3.5
    assert result.config.signal.slot_length == pytest.approx(1e-6 / truth.receiver.window_fraction)


def test_efficiency_is_taken_as_given_and_said_to_be():
    right, halved = (calibrated(bench_config(), {"detector.efficiency": e}) for e in (0.8, 0.4))
    assert halved.config.detector.efficiency == 0.4
    assert halved.values["photons"] == pytest.approx(2 * right.values["photons"], rel=0.01)
    assert halved.notes[0].startswith("Efficiency is taken as given (0.4)")


def test_a_straight_curve_cannot_give_extinction_or_v_pi_yet_predicts_the_counts():
    truth = bench_config(extinction_db=20, **{"modulator.transfer": "linear"})
    result = calibrated(truth, windows=30_000)
    assert result.good
    assert (result.values["v_pi"], result.values["extinction_db"]) == (1, None)
    assert result.uncertainties["v_pi"] is result.uncertainties["extinction_db"] is None
    assert [note.split()[0] for note in result.notes[3:5]] == ["Extinction", "V-pi"]
    best = ppmrx.compile(truth).error_probability
    assert ppmrx.compile(result.config).error_probability == pytest.approx(best, rel=0.08)


def test_perfect_optics_give_bounds_and_no_false_precision():
    result = calibrated(bench_config(extinction_db=300, dark_counts=0, visibility=1))
    assert result.good
    assert result.uncertainties["extinction_db"] is None
    assert result.uncertainties["dark_counts"] > 1e-4
    assert sum("not resolved" in note for note in result.notes) == 2


@pytest.mark.parametrize(
    ("values", "told", "bench", "problem"),
    [
        (
            {},
            {},
            {"spoil": lambda bench, rates: rates * (1 + bench.clock / 40_000)},
            "power drifted",
        ),
        ({}, {"modulator.transfer": "linear"}, {}, "do not follow the model"),
        ({}, {}, {"distort": lambda counts: counts.clip(max=4)}, "saturated counter"),
        ({}, {}, {"distort": lambda counts: 2 * counts}, "counts twice"),
        (
            {"phase_jitter": 0.6, "photons": 5},
            {"receiver.phase_jitter": 0},
            {},
            "more phase jitter",
        ),
        ({"photons": 0}, {}, {}, "No signal"),
        ({"visibility": 0}, {}, {}, "No interference"),
        ({"modulator.full_scale": 1e-6}, {}, {}, "No interference"),
    ],
)
def test_a_bench_that_is_not_the_model_is_a_poor_fit(values, told, bench, problem):
    result = calibrated(bench_config(**values), told, **bench)
    assert not result.good
    assert problem in " ".join(result.problems)


def test_the_command_writes_a_config_and_a_plot_despite_faults(cli, tmp_path):
    faults = [
        {"instrument": "counter", "kind": "garble", "at": 100, "every": 1000},
        {"instrument": "modulator", "kind": "garble", "at": 20},
    ]
    bench, written = tmp_path / "bench.yaml", tmp_path / "calibrated.yaml"
    with emulate(bench_config(**{"emulator.faults": faults}), bench) as emulation:
        finished = cli("calibrate", bench, "-o", written, "--windows", "2e3", "--json")
        assert (emulation.volts("modulator"), emulation.volts("transmitter")) == (0.15, 0)
        assert emulation.extremes("modulator") == (-4, 4)
    fields, config = json.loads(finished.out), load_config(written)
    assert (finished.status, fields["good"], fields["windows"], fields["faults"]) == (
        0,
        True,
        2000,
        3,
    )
    assert fields["emulated"] is config.calibration.emulated is True
    assert "# These counts came from an emulator" in written.read_text()
    assert config.signal.photons == fields["values"]["photons"]
    assert config.calibration.uncertainty.photons == fields["uncertainties"]["photons"]
    assert "# Efficiency is taken as given" in written.read_text()
    assert (tmp_path / "calibrated.png").read_bytes().startswith(b"\x89PNG")


def test_a_poor_fit_is_not_written_unless_asked_for_and_then_marked(cli, tmp_path):
    bench, written = tmp_path / "bench.yaml", tmp_path / "calibrated.yaml"
    arguments = ["calibrate", bench, "-o", written, "--windows", 1000]
    arguments += ["--set", "modulator.transfer=linear"]
    with emulate(bench_config(), bench):
        finished = cli(*arguments)
        assert (finished.status, written.exists()) == (1, False)
        assert "The fit is poor" in finished.err
        assert "EMULATED" in finished.out
        assert (tmp_path / "calibrated.png").exists()
        assert cli(*arguments, "--keep-poor").status == 1
    assert "THE FIT IS POOR" in written.read_text()
    assert not load_config(written).calibration.good


def test_a_calibration_that_cannot_go_on_ends_parked():
    def interrupt(done, total):
        raise KeyboardInterrupt

    with emulate(bench_config(**{"bench.timing.max_faults": 0})) as emulation:
        with pytest.raises(KeyboardInterrupt):
            calibrate(emulation.config, progress=interrupt)
        assert emulation.volts("modulator") == 0.15
        with pytest.raises(InstrumentError, match="counted nothing at any level"):
            calibrate(load_config(emulation.config, {"bench.counter.channel": 2}), windows=1000)
        emulation.inject("counter", "garble")
        with pytest.raises(InstrumentError, match=r"max_faults = 0 allows; the last: counter"):
            calibrate(emulation.config)
        assert emulation.volts("modulator") == 0.15


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--windows", 10], "windows must be a whole number from 1000"),
        (["--plot", "fit.jpg"], "png, pdf or svg"),
        (["--set", "modulator.dac_bits=2"], "at least 4"),
        (["-o", "."], "cannot write it"),
        (["-o", "fit.png"], "cannot be written as .png"),
    ],
)
def test_bad_arguments_are_refused_before_connecting(
    cli, tmp_path, monkeypatch, arguments, message
):
    monkeypatch.chdir(tmp_path)
    finished = cli("calibrate", SHIPPED, "-o", "out.yaml", *arguments)
    assert finished.status == 2
    assert message in finished.err


def test_a_calibrated_config_of_version_1_opens():
    config = load_config(DATA / "calibrated-v1.yaml")
    assert (config.calibration.good, config.calibration.uncertainty.v_pi) == (True, 0.014)
    assert (config.bench.counter.gate, config.signal.slot_length) == (0.001, 0.001)


def test_with_no_hardware_the_simulator_is_calibrated_and_that_is_said(cli, tmp_path):
    written = tmp_path / "rehearsed.yaml"
    finished = cli("calibrate", SHIPPED, "--set", "bench=null", "-o", written, "--json")
    fields = json.loads(finished.out)
    assert (finished.status, fields["simulated"]) == (0, True)
    assert fields["values"]["photons"] == pytest.approx(1.5, abs=0.06)
    assert "# These counts were simulated" in written.read_text()
    assert load_config(written).calibration.simulated
    with pytest.raises(ppmrx.InputError, match="needs a modulator section"):
        calibrate(None)


def test_a_calibration_replaces_its_own_files_and_no_others(tmp_path):
    config, written, plot = bench_config(bench=None), tmp_path / "out.yaml", tmp_path / "out.png"
    for seed in (0, 1):
        result = calibrate(config, written, windows=1000, plot=plot, seed=seed)
    assert load_config(written).signal.photons == result.values["photons"]
    assert not result.emulated
    written.write_text("signal: {order: 8}\n")
    with pytest.raises(ppmrx.InputError, match=r"out\.yaml"):
        calibrate(config, written, windows=1000)
    assert written.read_text() == "signal: {order: 8}\n"
