"""Runs that send a user's own symbols."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import ppmrx
from ppmrx.sim import link as simulated
from ppmrx.workflows.emulate import emulate
from ppmrx.workflows.report import job as reporting
from tests.analysis.test_mix import DIODE
from tests.helpers import DATA, ROOT, config

SMALL = config(order=4, photons=1)
LOCKED = ppmrx.load_config(ROOT / "configs/drifting-bench.yaml")
SLOTS = np.random.default_rng(0).integers(4, size=300)


@pytest.fixture
def no_page(monkeypatch):
    monkeypatch.setattr(reporting, "page", lambda *parts: "")


def sent(folder):
    return ppmrx.load_run(folder).sent.tolist()


def test_a_stopped_run_resumes_without_the_users_file(cli, tmp_path):
    file, parts = tmp_path / "symbols.txt", tmp_path / "parts"
    np.savetxt(file, SLOTS)
    optics = ("--set", "signal.order=4", "--set", "signal.photons=1")
    first = cli("run", *optics, "--send", file, "--symbols", 100, "-o", parts)
    assert "stops after 100 of the 300 given symbols" in first.err
    assert "200 NOT YET SENT" in first.out
    file.unlink()
    assert json.loads(cli("run", "--resume", "-o", parts, "--json").out)["message_symbols"] == 300
    whole = ppmrx.run(SMALL, send=SLOTS, output=tmp_path / "whole")
    assert ppmrx.run(send=SLOTS, output=parts, resume=True) == whole
    assert (parts / "symbols.csv").read_bytes() == (tmp_path / "whole/symbols.csv").read_bytes()
    assert sent(parts) == np.load(parts / "sent.npy").tolist() == SLOTS.tolist()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "say what to send"),
        ({"send": [1, 4]}, "index 1"),
        ({"send": [1, 2], "symbols": 3}, "only 2 were given"),
        ({"send": "no such file"}, "cannot read it"),
    ],
)
def test_bad_input_is_refused_before_anything_is_made(tmp_path, monkeypatch, arguments, message):
    monkeypatch.delattr("ppmrx.workflows.run.plan.compile")
    with pytest.raises(ppmrx.InputError, match=message):
        ppmrx.run(SMALL, output=tmp_path / "run", **arguments)
    assert not list(tmp_path.iterdir())


def test_a_link_that_cannot_send_refuses_and_leaves_no_folder(tmp_path, monkeypatch):
    unable = replace(simulated.describe_link(SMALL), cannot_send="this core is too old")
    monkeypatch.setattr(simulated, "describe_link", lambda config: unable)
    with pytest.raises(ppmrx.InputError, match="too old"):
        ppmrx.run(SMALL, send=SLOTS, output=tmp_path / "run")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("began", "resumed", "message"),
    [
        ({"send": [0, 1, 2]}, {"send": [0, 1, 3]}, "symbol 2 was 2 and is now 3"),
        ({"send": [0, 1, 2]}, {"send": [0, 1, 2, 3]}, "there were 3, and now there are 4"),
        ({"send": [0, 1, 2]}, {"symbols": 4}, "only 3 were given"),
        ({}, {"send": [0, 1, 2]}, "began with random symbols"),
    ],
)
def test_resuming_refuses_other_symbols(tmp_path, began, resumed, message):
    ppmrx.run(SMALL, symbols=2, output=tmp_path, **began)
    with pytest.raises(ppmrx.InputError, match=message):
        ppmrx.run(output=tmp_path, resume=True, **resumed)
    assert len(sent(tmp_path)) == 2


def test_only_a_run_of_given_symbols_has_the_third_format(tmp_path):
    for name, version, arguments in (("plain", 2, {"symbols": 2}), ("given", 3, {"send": [1]})):
        ppmrx.run(SMALL, output=tmp_path / name, **arguments)
        assert json.loads((tmp_path / name / "run.json").read_text())["version"] == version


def test_a_stored_run_of_the_third_format_resumes(tmp_path):
    folder = shutil.copytree(DATA / "run-v3", tmp_path / "run")
    assert len(sent(folder)) == 10
    assert ppmrx.run(output=folder, resume=True).warnings == ()
    assert sent(folder) == [3, 1, 0, 2, 2, 3] * 3


def test_the_copy_is_checked_and_the_record_is_held_against_it(tmp_path, caplog):
    folder = shutil.copytree(DATA / "run-v3", tmp_path / "run")
    rows = (folder / "symbols.csv").read_text()
    (folder / "symbols.csv").write_text(rows.replace("\n1,1,", "\n1,2,"))
    ppmrx.load_run(folder)
    assert "symbol 1 was sent in slot 2, but sent.npy gives 1" in caplog.text
    with pytest.raises(ppmrx.InputError, match=r"cannot resume .* sent\.npy gives 1"):
        ppmrx.run(output=folder, resume=True)
    (folder / "symbols.csv").write_text(
        rows + "".join(f"{i},0,0,0000,,,,,,\n" for i in range(10, 19))
    )
    with pytest.raises(ppmrx.InputError, match="more rows than the 18 symbols"):
        ppmrx.load_run(folder)
    np.save(folder / "sent.npy", np.zeros(18, np.uint8))
    with pytest.raises(ppmrx.InputError, match=r"sent\.npy is not the file that the run began"):
        ppmrx.load_run(folder)
    (folder / "sent.npy").unlink()
    with pytest.raises(ppmrx.InputError, match=r"has no sent\.npy"):
        ppmrx.load_run(folder)


def test_the_prediction_is_that_of_the_symbols_so_far(tmp_path):
    errors, slots = ppmrx.compile(SMALL).symbol_errors, [0] * 4000 + [3] * 4000
    half = ppmrx.run(SMALL, send=slots, symbols=4000, output=tmp_path)
    whole = ppmrx.run(output=tmp_path, resume=True)
    assert [half.predicted, whole.predicted] == pytest.approx([errors[0], errors[[0, 3]].mean()])
    assert not half.interval[0] < errors.mean() < half.interval[1]
    for result in (half, whole):
        assert (result.consistent, result.conclusive, result.warnings) == (True, True, ())


@pytest.mark.parametrize("slots", [[0] * 3000, [0, 3] * 4000], ids=["constant", "periodic"])
def test_a_detectors_memory_raises_no_alarm_and_does_not_move_the_fit(tmp_path, slots, no_page):
    diode = config(**DIODE | {"order": 4, "dead_time": "250 ns"})
    result = ppmrx.run(diode, send=slots, output=tmp_path)
    assert (result.consistent, result.conclusive, result.warnings) == (True, True, ())
    assert (
        not result.interval[0]
        < ppmrx.compile(diode).symbol_errors[slots].mean()
        < result.interval[1]
    )
    reported = ppmrx.report(tmp_path)
    assert (reported, reported.causes) == (result, ())


def test_figures_for_equally_likely_symbols_are_left_out(cli, tmp_path):
    ppmrx.run(config(order=4, kind="direct"), send=[0] * 50, output=tmp_path / "run")
    result = json.loads(cli("report", tmp_path / "run", "--json").out)
    for name in ("helstrom", "bits", "predicted_bits", "direct_bits", "gain_db_interval"):
        assert result[name] is None
    assert (result["predicted"], result["direct"], result["direct_ideal"]) == (0, 0, 0)
    assert "predicted never to err" in (tmp_path / "run/report.html").read_text("utf-8")
    compared = cli("compare", tmp_path / "run", "-o", tmp_path / "figure")
    assert (compared.status, "sent given symbols" in compared.err) == (2, True)


def test_erased_symbols_keep_their_places_under_a_lock_and_across_a_resume(tmp_path, no_page):
    with emulate(LOCKED) as emulation:
        ppmrx.run(emulation.config, send=SLOTS, symbols=150, output=tmp_path)
    faults = [{"instrument": "counter", "kind": "garble", "at": 100, "every": 100}]
    changes = {"emulator.faults": faults, "bench.timing.max_faults": 1000}
    with emulate(ppmrx.load_config(LOCKED, changes)) as emulation:
        result = ppmrx.run(emulation.config, output=tmp_path, resume=True)
    record = ppmrx.load_run(tmp_path)
    assert record.sent.tolist() == SLOTS.tolist()
    assert (result.erased > 0, result.consistent) == (True, True)
    locked = record.policy.symbol_errors[SLOTS[~record.erased]].mean()
    assert result.tracking.predicted_locked == pytest.approx(locked)
    assert ppmrx.report(tmp_path, likelihoods=tmp_path / "soft.npy") == result
    assert (~np.load(tmp_path / "soft.npy").any(axis=1) == record.erased).all()
