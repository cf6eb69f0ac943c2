"""What long jobs say in a log, and when they are interrupted."""

import json
import threading
from types import SimpleNamespace

import pytest

from ppmrx.cli import progress_lines
from ppmrx.cli.common import progress_bar
from ppmrx.cli.display import progress_display
from ppmrx.cli.run import show_run
from tests.helpers import ROOT

BENCH = ROOT / "configs/emulated-bench.yaml"


@pytest.fixture
def wait_for_line(monkeypatch):
    """Hasten the lines, and give a function that waits for one with these words."""
    lines, written = [], threading.Condition()

    def write(text):
        with written:
            lines.append(text)
            written.notify()

    def wait(*words):
        with written:
            return written.wait_for(lambda: lines and all(w in lines[-1] for w in words), 60)

    stream = SimpleNamespace(write=write, flush=lambda: None)
    monkeypatch.setattr(progress_lines, "sys", SimpleNamespace(stderr=stream))
    monkeypatch.setattr(progress_lines, "FIRST_SECONDS", 0.01)
    return wait


def test_a_log_gets_lines_even_while_a_job_reports_nothing(wait_for_line):
    with progress_bar("compiling") as progress:
        assert wait_for_line("compiling: 0:00:", "so far\n")
        progress(1, 4)
        assert wait_for_line("compiling: 25 % after")
    assert "progress lines" not in [thread.name for thread in threading.enumerate()]


def test_a_runs_line_has_its_error_rate(wait_for_line):
    result = SimpleNamespace(symbols=50, error_rate=0.1, predicted=0.12, erased=0, tracking=None)
    with progress_display("compiling the policy") as display:
        show_run(display, result, 100)
        assert wait_for_line("running: 50 %", "error rate 1.00e-01, predicted 1.20e-01")


def test_the_time_left_leaves_out_work_that_was_resumed(monkeypatch):
    times = iter([100, 160])
    monkeypatch.setattr(progress_lines, "time", SimpleNamespace(monotonic=lambda: next(times)))
    state = progress_lines.ProgressState("running")
    state.update(500, 1000)
    state.update(600, 1000)
    assert state.line(3725) == "running: 60 % after 1:02:05, about 0:04:00 left"


def test_an_interrupted_calibration_says_what_happened(cli, tmp_path, monkeypatch):
    def measure(config, link, windows, progress):
        progress(1200, 40_000)
        raise KeyboardInterrupt

    monkeypatch.setattr("ppmrx.workflows.calibrate.measure", measure)
    finished = cli("calibrate", BENCH, "--set", "bench=null", "-o", tmp_path / "out.yaml")
    assert finished.status == 130
    assert "interrupted after 1,200 of 40,000 windows" in finished.err
    assert "out.yaml was not written" in finished.err
    assert not list(tmp_path.iterdir())


def test_a_sweep_of_a_bench_says_that_it_measured_nothing(cli, tmp_path):
    finished = cli("sweep", BENCH, "--kinds", "direct", "--photons", 1, "-o", tmp_path, "--json")
    assert finished.err.count("`ppmrx measure`") == 1
    assert "nothing is measured" in json.loads(finished.out)["warnings"][0]


def test_a_bar_never_shows_100_percent_but_says_what_follows(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    with progress_display("reading", animated=False) as display:
        display.update(9999, 10_000, "reading", "nearly")
        assert "99 %" in capsys.readouterr().err
        display.counter("reading", then="fitting")(10_000, 10_000)
        shown = capsys.readouterr().err
    assert "fitting" in shown
    assert "%" not in shown


def test_a_log_says_what_follows_the_last_unit(wait_for_line):
    with progress_bar("reading", then="fitting") as progress:
        progress(4, 4)
        assert wait_for_line("fitting: 0:00:", "so far\n")
