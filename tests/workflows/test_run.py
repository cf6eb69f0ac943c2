import json
import subprocess
import sys
import tracemalloc
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

import ppmrx
from ppmrx.controller.description import LinkDescription
from ppmrx.controller.link import SymbolRecord
from ppmrx.records import batches, folder
from tests.helpers import IMPERFECT, ROOT, config
from tests.runs import rows, running

SMALL = config(order=4, photons=1)


def record(path):
    return (path / "symbols.csv").read_bytes()


@pytest.mark.parametrize("optics", [{}, IMPERFECT, {"kind": "projector"}, {"slices": 2}], ids=str)
def test_the_controllers_error_rate_agrees_with_the_prediction(tmp_path, optics):
    result = ppmrx.run(config(order=4, photons=1, **optics), symbols=10_000, output=tmp_path / "r")
    assert result.interval[0] < result.predicted < result.interval[1]
    assert (result.consistent, result.conclusive, result.warnings) == (True, True, ())


def test_the_run_folder_holds_everything(cli, tmp_path):
    finished = cli("run", "--symbols", 200, "-o", tmp_path, "--set", "signal.order=5", "--json")
    policy, table = ppmrx.load_policy(tmp_path / "policy.ppmrx"), rows(tmp_path)
    assert ppmrx.load_config(tmp_path / "config.yaml") == policy.config
    assert len(table) == 200
    assert {row["sent"] for row in table} == set("01234")
    assert all(policy.lookup(row["outcomes"]).decision == int(row["decided"]) for row in table)
    assert json.loads(finished.out)["errors"] == sum(row["sent"] != row["decided"] for row in table)


def test_a_run_is_never_overwritten(cli, tmp_path):
    ppmrx.run(SMALL, symbols=5, output=tmp_path)
    before = record(tmp_path)
    for target in (tmp_path, tmp_path / "symbols.csv"):
        finished = cli("run", "--symbols", 9, "-o", target)
        assert finished.status == 2
        assert "never overwritten" in finished.err
    assert record(tmp_path) == before


@pytest.mark.parametrize("kind", ["displacement", "projector"])
def test_the_prediction_is_for_the_runs_optics_not_the_policys(tmp_path, kind, caplog):
    policy, dimmer = ppmrx.compile(config(order=4, kind=kind)), config(order=4, photons=1.2)
    result = ppmrx.run(dimmer, policy, symbols=10_000, output=tmp_path)
    exact = ppmrx.validate(dimmer, policy, symbols=1).simulated_exact
    assert result.predicted == pytest.approx(exact, rel=1e-8)
    assert result.interval[0] > policy.error_probability
    assert (result.consistent, result.drifted) == (True, False)
    assert "signal.photons was 2.0 and is now 1.2" in result.warnings[0]
    assert caplog.messages == list(result.warnings)


def test_too_few_errors_are_not_called_agreement(cli, tmp_path):
    assert "Too few errors to tell" in cli("run", "--symbols", 10, "-o", tmp_path).out


def test_a_terminal_shows_the_running_error_rate(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    finished = cli("run", "--symbols", 300, "-o", tmp_path, "--json")
    result = json.loads(finished.out)
    assert f"error rate {result['error_rate']:.2e}, predicted 6.85e-02, 0 erased" in finished.err


def test_memory_does_not_grow_with_the_run(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "_BATCH_WINDOWS", 2000)
    held = []

    def watch(result):
        tracemalloc.start()
        held.append(tracemalloc.get_traced_memory()[0])

    try:
        ppmrx.run(SMALL, symbols=10_000, output=tmp_path, watch=watch)
    finally:
        tracemalloc.stop()
    # Keeping as little as one reference to each symbol would take 70 kB.
    assert held[-2] - held[2] < 60_000


def test_a_resumed_run_equals_an_uninterrupted_one(cli, tmp_path):
    whole = ppmrx.run(SMALL, symbols=500, output=tmp_path / "whole", seed=7)
    parts = tmp_path / "parts"
    ppmrx.run(SMALL, symbols=123, output=parts, seed=7)
    (parts / "symbols.csv").write_bytes(record(parts)[:-9])
    assert cli("run", "--resume", "--symbols", 300, "-o", parts).status == 0
    for _ in range(2):
        assert ppmrx.run(SMALL, symbols=500, output=parts, seed=7, resume=True) == whole
    assert record(parts) == record(tmp_path / "whole")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"config": config(order=4, photons=1.1)}, "signal.photons was 1.0 and is now 1.1"),
        ({"config": config(order=4, photons=1, kind="direct")}, "receiver.kind"),
        ({"policy": ppmrx.compile(config(order=4, photons=1.1))}, "another policy"),
        ({"seed": 1}, "its seed is 0"),
        ({"symbols": 4}, "holds 5 symbols"),
    ],
)
def test_resuming_refuses_another_experiment(tmp_path, change, message):
    ppmrx.run(SMALL, symbols=5, output=tmp_path)
    before = record(tmp_path)
    with pytest.raises(ppmrx.InputError, match=message):
        ppmrx.run(**{"symbols": 9, **change}, output=tmp_path, resume=True)
    assert record(tmp_path) == before


def test_the_same_command_resumes_a_run_of_a_given_policy(cli, tmp_path):
    ppmrx.save_policy(ppmrx.compile(config(kind="nulling")), tmp_path / "p")
    given = (ROOT / "configs/ideal.yaml", "--policy", tmp_path / "p", "-o", tmp_path / "r")
    assert cli("run", *given, "--symbols", 5).status == 0
    assert cli("run", *given, "--symbols", 9, "--resume").status == 0
    assert len(rows(tmp_path / "r")) == 9


def test_resuming_notices_an_edited_folder_and_a_missing_one(cli, tmp_path):
    assert "not a run folder" in cli("run", "--resume", "--symbols", 9, "-o", tmp_path).err
    ppmrx.run(SMALL, symbols=5, output=tmp_path)
    file = tmp_path / "config.yaml"
    file.write_text(file.read_text().replace("photons: 1.0", "photons: 1.1"))
    assert "checksum" in cli("run", "--resume", "--symbols", 9, "-o", tmp_path).err


def test_one_writer_at_a_time_and_kill_9_loses_nothing(tmp_path):
    killed, whole = tmp_path / "killed", tmp_path / "whole"
    with running(killed):
        with pytest.raises(ppmrx.InputError, match="being written by another run"):
            ppmrx.run(symbols=10**9, output=killed, resume=True)
        seen = record(killed).count(b"\n") - 1
    total = len(rows(killed)) + 50
    assert total - 50 >= seen
    resumed = ppmrx.run(symbols=total, output=killed, resume=True)
    assert resumed == ppmrx.run(symbols=total, output=whole)
    assert record(killed) == record(whole)


def test_a_full_disk_leaves_whole_rows_that_resume(tmp_path):
    pytest.importorskip("resource")
    full, whole = tmp_path / "full", tmp_path / "whole"
    ppmrx.run(SMALL, symbols=1000, output=whole)
    # Past this limit the kernel does as on a full disk: one short write, then errors.
    script = (
        "import resource, ppmrx.cli; resource.setrlimit(resource.RLIMIT_FSIZE, (9999, 9999)); "
        "ppmrx.cli.main()"
    )
    command = ["run", whole / "config.yaml", "--symbols", "1000", "-o", full, "--json"]
    finished = subprocess.run(
        [sys.executable, "-B", "-c", script, *command], capture_output=True, text=True, timeout=180
    )
    kept = json.loads(finished.stdout)["symbols"]
    assert finished.returncode == 2
    assert f"It holds {kept} symbols" in finished.stderr
    assert 9970 < len(record(full)) < 9999
    assert rows(full) == rows(whole)[:kept]
    ppmrx.run(symbols=1000, output=full, resume=True)
    assert record(full) == record(whole)


def test_a_folder_that_could_not_be_made_whole_is_not_in_the_way(tmp_path, monkeypatch):
    def no_space(policy, path):
        raise ppmrx.InputError("No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(folder, "save_policy", no_space)
        with pytest.raises(ppmrx.InputError, match="No space"):
            ppmrx.run(SMALL, symbols=5, output=tmp_path)
    assert ppmrx.run(SMALL, symbols=5, output=tmp_path).symbols == 5


@pytest.mark.parametrize(("dropped", "cause"), [(95, "overflowed"), (0, "not emptied")])
def test_a_cores_own_totals_are_kept_summed_and_shown(cli, tmp_path, monkeypatch, dropped, cause):
    @contextmanager
    def core(config, seed, first):
        symbol = SymbolRecord(0, ppmrx.compile(SMALL).lookup("0000").decision, bytes(4))
        description = LinkDescription(None, 0, instruments={"fpga": "core"}, drops_records=True)
        link = SimpleNamespace(description=description, totals={}, load=lambda policy: None)
        link.records = lambda symbols, indices: (symbol for _ in indices)
        yield link
        link.totals = {"symbols": 100, "errors": 70, "dropped": dropped}

    monkeypatch.setattr("ppmrx.workflows.run.job.open_link", core)
    ppmrx.run(SMALL, symbols=5, output=tmp_path)
    resumed = cli("run", "--resume", "--symbols", 10, "-o", tmp_path)
    for text in (
        resumed.out,
        cli("report", tmp_path).out,
        (tmp_path / "report.html").read_text("utf-8"),
    ):
        assert "140 errors in 200 symbols" in text
        assert f"{cause}: 190" in text
        assert "Inconsistent: the prediction is outside the core" in text


def test_a_run_says_that_it_is_simulated_and_warns_of_a_poor_calibration(cli, tmp_path):
    poor = "calibration={measured: today, windows: 1000, good: false, p_value: 0}"
    finished = cli("run", "--symbols", 10, "-o", tmp_path, "--set", poor)
    assert "the simulator" in finished.out
    assert "calibration whose fit was poor" in finished.err
