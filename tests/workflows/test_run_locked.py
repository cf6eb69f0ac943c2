"""Runs that hold a lock: on the simulator, and on the emulated instruments."""

import json
import math
import shutil

import numpy as np
import pytest

import ppmrx
from ppmrx.workflows.emulate import emulate
from ppmrx.workflows.report import job as reporting
from tests.helpers import DATA, ROOT

BENCH = ppmrx.load_config(ROOT / "configs/drifting-bench.yaml")
SIMULATED = ppmrx.load_config(BENCH, {"bench": None})


@pytest.fixture(autouse=True)
def no_page(monkeypatch):
    monkeypatch.setattr(reporting, "page", lambda *parts: "")


def states(folder):
    events = ppmrx.load_run(folder).tracking["event"]
    return [event for event in events if event in ("searching", "locked", "lost", "failed")]


def truth(emulation):
    return emulation._stations["counter"].instrument._light.live


def assert_parked_and_within_limits(emulation):
    for role, park, limit in (("modulator", 0.15, 4), ("phase_shifter", 0, 3)):
        assert emulation.volts(role) == pytest.approx(park)
        low, high = emulation.extremes(role)
        assert -limit <= low < high <= limit


def test_the_prediction_includes_the_residual_and_the_drift_alarm_allows_for_it(tmp_path):
    config = ppmrx.load_config(SIMULATED, {"drift.phase_walk": 0.015})
    result = ppmrx.run(config, symbols=20_000, output=tmp_path)
    assert (result.consistent, result.warnings, result.emulated) == (True, (), False)
    assert result.tracking.predicted_locked == ppmrx.compile(config).error_probability
    assert result.tracking.predicted_locked < result.interval[0]
    assert result.tracking.share == pytest.approx(0.1, abs=0.002)
    assert ppmrx.report(tmp_path, likelihoods=tmp_path / "soft.npy") == result


def test_with_no_tracking_the_same_drift_ruins_the_run(tmp_path):
    config = ppmrx.load_config(SIMULATED, {"tracking.share": 0})
    result = ppmrx.run(config, symbols=500, output=tmp_path)
    assert (result.consistent, result.drifted, result.tracking) == (False, True, None)


def test_a_resumed_run_relocks_and_drops_steps_whose_symbols_were_lost(tmp_path):
    ppmrx.run(SIMULATED, symbols=600, output=tmp_path)
    lines = (tmp_path / "symbols.csv").read_text().splitlines(keepends=True)
    (tmp_path / "symbols.csv").write_text("".join(lines[:301]))
    result = ppmrx.run(symbols=900, output=tmp_path, resume=True)
    assert states(tmp_path) == ["searching", "locked"] * 2
    assert (np.diff(ppmrx.load_run(tmp_path).tracking["symbol"]) >= 0).all()
    assert (result.symbols, result.consistent) == (900, True)
    assert ppmrx.report(tmp_path) == result


def test_a_terminal_shows_the_compiling_and_the_lock(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    given = (ROOT / "configs/drifting-bench.yaml", "--set", "bench=null")
    finished = cli("run", *given, "--symbols", 50, "-o", tmp_path)
    for text in ("compiling the policy", "searching: error rate", "locked: error rate"):
        assert text in finished.err
    assert "if fully locked" in finished.out


def test_emulated_instruments_lock_outlast_faults_in_probes_and_relock(tmp_path):
    faults = [
        {"instrument": role, "kind": "garble", "at": 4}
        for role in ("counter", "modulator", "phase_shifter")
    ]
    kicked = []

    def kick(result):
        if result.symbols and not kicked:
            kicked.append(result.symbols)
            truth(emulation).phase += math.pi

    with emulate(ppmrx.load_config(BENCH, {"emulator.faults": faults})) as emulation:
        result = ppmrx.run(emulation.config, symbols=600, output=tmp_path, watch=kick)
        assert_parked_and_within_limits(emulation)
    assert states(tmp_path) == ["searching", "locked", "lost", "locked"]
    assert (result.symbols, result.erased, result.emulated) == (600, 0, True)
    assert "the lock was lost before symbol" in result.warnings[0]
    record = ppmrx.load_run(tmp_path)
    wrong = (record.sent != record.decided)[kicked[0] + 100 :]
    assert wrong.mean() < 0.25


def test_a_lock_that_cannot_be_had_ends_with_status_3_parked(cli, tmp_path):
    bench, folder = tmp_path / "bench.yaml", tmp_path / "run"
    with emulate(BENCH, bench) as emulation:
        truth(emulation).bias = 2.9
        finished = cli("run", bench, "--symbols", 100, "-o", folder, "--json")
        assert emulation.volts("modulator") == pytest.approx(0.15)
        assert emulation.extremes("modulator")[1] <= 4
    assert finished.status == 3
    assert "modulator.v_max = 4 V" in finished.err
    assert json.loads(finished.out)["tracking"]["state"] == "failed"
    assert states(folder) == ["searching", "failed"]


def test_a_null_at_a_limit_leaves_the_phase_held_and_says_so(tmp_path):
    config = ppmrx.load_config(SIMULATED, {"modulator.v_min": 0.1, "drift.bias_walk": 0})
    result = ppmrx.run(config, symbols=500, output=tmp_path)
    assert (result.consistent, result.tracking.bias_residual) == (True, None)
    assert "the bias cannot be held" in result.warnings[0]


def test_a_stepped_bench_refuses_a_continuous_pace_with_memory(tmp_path):
    changes = {"receiver.pace": "continuous", "detector.dead_time": "10 us"}
    with pytest.raises(ppmrx.InputError, match=r"leave receiver\.pace out"):
        ppmrx.run(
            ppmrx.load_config(BENCH, changes), ppmrx.compile(BENCH), symbols=1, output=tmp_path
        )


def test_a_second_format_run_opens_and_is_marked_as_emulated(cli, tmp_path):
    folder = shutil.copytree(DATA / "run-v2", tmp_path / "run")
    finished = cli("report", folder)
    assert "EMULATED" in finished.out
    record = ppmrx.load_run(folder)
    assert (record.emulated, len(record.sent)) == (True, 40)
    assert states(folder) == ["searching", "locked"]
    probes = record.tracking["event"] == "search"
    assert [sum(counts) for counts in record.tracking["counts"][probes]] == list(
        record.tracking["windows"][probes]
    )
