import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest
from filelock import FileLock
from hypothesis import given
from hypothesis import strategies as st

import ppmrx
from ppmrx.plots.curves import draw_curves
from ppmrx.sim.montecarlo import BatchWalker
from ppmrx.sim.sampling import ErrorCount
from ppmrx.workflows.sweep.counts import CountsFile
from ppmrx.workflows.sweep.grid import expand
from tests.helpers import DATA, config


def counted(folder, symbols, errors=None, photons=(1, 5), **options):
    plan = {"photons": photons, "symbols": symbols, "errors": errors}
    result = ppmrx.sweep(config(order=4, sweep=plan), output=folder, **options)
    assert result.consistent
    return [(point["symbols"], point["errors"]) for point in result.points]


@pytest.fixture
def no_figure(monkeypatch):
    """Drawing takes longer than the counts that these tests compare."""
    monkeypatch.setattr("ppmrx.workflows.sweep.files.save_figure", lambda figure, path: None)


def test_the_table_is_tidy_and_right(cli, tmp_path):
    flags = ["--kinds", "direct,Projector", "--orders", "2,4", "--photons", "0.5:2:3:log"]
    assert cli("sweep", "-o", tmp_path, *flags, "--format", "pdf").status == 0
    rows = list(csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines()))
    points = {(row["kind"], row["order"], row["photons"]): row for row in rows}
    assert len(points) == len(rows) == 12
    row = points["projector", "4", "1.0"]
    figures = [float(row[name]) for name in ("error_probability", "helstrom", "direct", "gain_db")]
    assert figures == pytest.approx([9.465634e-02, 8.052385e-02, 2.759096e-01, 4.64617], rel=1e-5)
    assert (tmp_path / "sweep.pdf").read_bytes().startswith(b"%PDF")
    assert ppmrx.load_config(tmp_path / "sweep-config.yaml").sweep.orders == ("2", "4")


def test_any_numeric_key_varies_in_its_own_units(cli, tmp_path):
    (tmp_path / "a.yaml").write_text("sweep:\n  vary:\n    receiver.visibility: [0.1]")
    vary = "receiver.visibility=90%:100%:3,100%"
    printed = cli("sweep", tmp_path / "a.yaml", "-o", tmp_path, "--vary", vary, "--json").out
    points = json.loads(printed)["points"]
    assert [point["receiver.visibility"] for point in points] == [0.9, 0.95, 1.0]
    assert points[0]["gain_db"] < points[1]["gain_db"] < points[2]["gain_db"]


@pytest.mark.usefixtures("no_figure")
def test_a_range_of_rates_follows_each_slot_length(tmp_path):
    vary = {"detector.dark_counts": "100Hz:1kHz:2", "signal.slot_length": ["1us", "100us"]}
    points = ppmrx.sweep({"sweep": {"vary": vary}}, output=tmp_path).points
    assert [point["detector.dark_counts_hz"] for point in points] == [100, 100, 1000, 1000]
    expected = [ppmrx.compile(config(dark_counts=mean)) for mean in (1e-4, 1e-2, 1e-3, 1e-1)]
    assert [p["error_probability"] for p in points] == [p.error_probability for p in expected]


def test_curves_differ_without_colour():
    kinds = [
        "direct",
        "nulling",
        "type1",
        "type2",
        "greedy",
        "displacement",
        "squeezed",
        "projector",
    ]
    rows = [
        {
            "kind": kind,
            "photons": n,
            "direct": 0.2,
            "helstrom": 0.01,
            "error_probability": 0.2 if kind == "direct" else 0.1 / n,
        }
        for kind in kinds
        for n in (1, 2)
    ]
    errors, gains = draw_curves(rows, "photons", "error").axes
    assert len({(line.get_marker(), line.get_linewidth()) for line in errors.lines}) == 9
    assert errors.get_yscale() == "log"
    assert gains.lines[1].get_ydata() == pytest.approx([3.0103, 6.0206], abs=1e-4)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--photons", "1:30"], "start:stop:points"),
        (["--photons", "0:1:5:log"], "above 0"),
        (["--photons", "1,60"], "signal.photons must be a number from 0 to 50, got '60'"),
        (["--orders", "2:3:3"], "whole number"),
        (["--vary", "receiver.visibilty=1"], "did you mean visibility"),
        (["--vary", "bench=1"], "numeric keys"),
        (["--kinds", "projector", "--vary", "receiver.visibility=0.9,1"], "cannot be modelled"),
        (["--photons", "0:1:9000", "--orders", "2,3"], "at most 10,000 points"),
        (["--vary", "detector.dark_counts=0.1,5Hz"], "mixes rates"),
        (["--vary", "Receiver.Slices=1", "--vary", "receiver.slices=2"], "twice"),
        (["--set", "signal.photons=3"], "no effect"),
        (["--errors", "10"], "needs sweep.symbols"),
        (["--format", "gif"], "png, pdf or svg"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(cli, tmp_path, flags, cause):
    finished = cli("sweep", "-o", tmp_path / "out", *flags)
    assert finished.status == 2
    assert cause in finished.err
    assert not (tmp_path / "out").exists()


@pytest.mark.usefixtures("no_figure")
def test_counts_depend_on_the_seed_and_budget_alone(tmp_path):
    whole = counted(tmp_path / "a", 500_000, 3000, workers=1)
    assert whole[0][0] < 40_000
    assert whole[0][1] >= 3000
    assert whole[1][0] == 500_000
    assert counted(tmp_path / "b", 500_000, 3000, workers=3) == whole
    for symbols, errors in [(1000, None), (10_001, 5), (333_333, 3000)]:
        counted(tmp_path / "c", symbols, errors)
    assert counted(tmp_path / "c", 500_000, 3000) == whole
    assert counted(tmp_path / "a", 500_000, 3000, seed=1) != whole


@pytest.mark.usefixtures("no_figure")
def test_a_changed_config_starts_its_own_counts_and_keeps_the_old(tmp_path):
    first = counted(tmp_path, 50_000, photons=1)
    assert counted(tmp_path, 5000, photons=1.0001)[0][0] == 5000
    stored = (tmp_path / "counts.csv").read_bytes()
    assert counted(tmp_path, 50_000, photons=1) == first
    assert (tmp_path / "counts.csv").read_bytes() == stored


def test_a_wrong_simulation_fails_the_sweep(cli, tmp_path, monkeypatch):
    walker = BatchWalker
    monkeypatch.setattr(
        "ppmrx.workflows.simulation.BatchWalker", lambda t, q0, q1: walker(t, q0, q1**2)
    )
    finished = cli("sweep", "-o", tmp_path, "--photons", 1, "--symbols", "1e5")
    assert finished.status == 1
    assert "Inconsistent: displacement at order 16, photons 1." in finished.out


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.usefixtures("no_figure")
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_an_interrupted_sweep_resumes_to_the_same_counts(tmp_path, name, status):
    flags = ["--set", "signal.order=4", "--photons", "1", "--symbols", "1e14"]
    command = [sys.executable, "-m", "ppmrx", "sweep", "-o", tmp_path / "a", *flags]
    counts = tmp_path / "a" / "counts.csv"
    with subprocess.Popen(command) as process:
        while process.poll() is None and not (counts.exists() and counts.stat().st_size > 1000):
            time.sleep(0.002)
        process.send_signal(getattr(signal, name))
    assert process.returncode == status
    budget = int(counts.read_text().splitlines()[-2].split(",")[2]) + 10**7
    with counts.open("a") as file:
        file.write("1,0123")
    assert counted(tmp_path / "a", budget, photons=1) == counted(tmp_path / "b", budget, photons=1)


def test_it_works_in_a_script_without_a_main_guard(tmp_path):
    plan = {"sweep": {"photons": 1, "symbols": 10**5}}
    script = f"import ppmrx\nprint(ppmrx.sweep({plan}, output='out', workers=2).consistent)"
    (tmp_path / "script.py").write_text(script)
    printed = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True)
    assert printed == "True\n"


def test_two_sweeps_do_not_share_a_folder(tmp_path):
    with (
        FileLock(tmp_path / ".lock"),
        pytest.raises(ppmrx.InputError, match="being written by another"),
    ):
        counted(tmp_path, 10)


@pytest.mark.usefixtures("no_figure")
def test_version_1_counts_are_used_and_can_be_drawn_again(tmp_path):
    shutil.copytree(DATA / "sweep-v1", tmp_path / "old")
    fresh = ppmrx.sweep(DATA / "sweep-v1" / "sweep-config.yaml", output=tmp_path / "new")
    again = ppmrx.sweep(tmp_path / "old" / "sweep-config.yaml", output=tmp_path / "old")
    assert again.points == fresh.points
    for folder in ("old", "new"):
        assert (tmp_path / folder / "counts.csv").read_bytes() == _STORED


_STORED = (DATA / "sweep-v1" / "counts.csv").read_bytes()


@given(st.integers(0, len(_STORED) - 1), st.binary(min_size=1, max_size=3))
def test_damaged_counts_are_refused_or_true(tmp_path_factory, offset, junk):
    path = tmp_path_factory.getbasetemp() / "counts.csv"
    path.write_bytes(_STORED[:offset] + junk + _STORED[offset + len(junk) :])
    rows = [line.split(",") for line in _STORED.decode().splitlines()[1:]]
    try:
        counts = CountsFile(path)
    except ppmrx.InputError:
        return
    assert counts.tally(rows[0][1]) in [ErrorCount(int(row[2]), int(row[3])) for row in rows]


def test_newer_counts_are_refused(tmp_path):
    (tmp_path / "counts.csv").write_bytes(_STORED + b"2,x\n")
    with pytest.raises(ppmrx.InputError, match="version 2 needs a newer ppmrx"):
        counted(tmp_path, 10)


@pytest.mark.usefixtures("no_figure")
def test_a_cluster_that_loses_a_worker_gives_the_same_counts(tmp_path):
    distributed = pytest.importorskip("distributed")
    killed = []
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        local_directory=tmp_path / "dask",
    ) as cluster:

        def kill_midway(done, total):
            if done > total / 5 and not killed:
                killed.append(cluster.workers[0].process.process.pid)
                os.kill(killed[0], getattr(signal, "SIGKILL", signal.SIGTERM))

        address = cluster.scheduler_address
        remote = counted(tmp_path / "a", 3_000_000, scheduler=address, progress=kill_midway)
    assert killed
    assert remote == counted(tmp_path / "b", 3_000_000)


def test_a_missing_extra_is_one_line(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("ppmrx.support.extras.find_spec", lambda module: None)
    finished = cli("sweep", "-o", tmp_path, "--symbols", 1, "--scheduler", "tcp://127.0.0.1:1")
    assert finished.status == 2
    assert finished.err.endswith('pip install ".[cluster]"\n')
    assert finished.err.count("\n") == 1


def test_one_bad_point_does_not_cost_the_table(cli, tmp_path):
    arguments = ["--set=detector.dead_time=1us", "--vary=signal.slot_length=10ns,1us"]
    finished = cli("sweep", "-o", tmp_path, *arguments, "--set=signal.order=2", "--symbols=1e4")
    assert finished.status == 2
    assert "signal.slot_length 1e-08: detector.dead_time spans 100" in finished.err
    with (tmp_path / "sweep.csv").open() as file:
        assert [row["consistent"] for row in csv.DictReader(file)] == ["", "True"]


def test_a_blanking_swept_as_a_time_stays_one_in_every_slot_length():
    vary = {"signal.slot_length": ["100ns", "1us"], "receiver.blanking": "10ns:30ns:3"}
    grid = expand(ppmrx.load_config({"sweep": {"vary": vary}}))
    assert grid.points[-1].place["receiver.blanking_s"] == 30e-9
    assert [point.config.receiver.blanking for point in grid.points[2:4]] == [0.3, 0.01]
