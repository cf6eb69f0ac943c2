"""Every command that writes obeys the one rule for outputs, and draws in the one style."""

import os
import shutil
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from rich.progress import Progress

import ppmrx
from tests.helpers import DATA, ROOT
from tests.tags import clicks, picoseconds

EMULATED = ROOT / "configs" / "emulated-bench.yaml"
MODULATOR = "modulator: {v_pi: 2, full_scale: 2.5, v_min: -1, v_max: 2}\n"
JOBS = {
    "compile": ("compile -o out/p", ["p"]),
    "show": ("show run/policy.ppmrx --plot out/f.svg", ["f.svg"]),
    "sweep": (
        "sweep --photons 1,2 --format pdf -o out",
        ["sweep.pdf", "sweep.csv", "sweep-config.yaml"],
    ),
    "report": ("report run -o out/r.html --likelihoods out/l.npy", ["r.html", "l.npy"]),
    "calibrate": (
        "calibrate lab.yaml --windows 2000 --keep-poor -o out/c.yaml",
        ["c.yaml", "c.png"],
    ),
    "detector": (
        "detector tags.npy --unit ps --set signal.slot_length=10us -o out/d.yaml --plot out/d.png",
        ["d.yaml", "d.png"],
    ),
    "export": (
        "export core/policy.ppmrx --config core/config.yaml -o out",
        ["ppmrx_core.v", "ppmrx_core.json", "ppmrx_table.mem", "test/ppmrx_testbench.v"],
    ),
    "emulate": ("emulate bench.yaml -o out/e.yaml", ["e.yaml"]),
}
HOSTILE = {
    "text.usetex": True,
    "font.size": 30,
    "font.family": "serif",
    "axes.facecolor": "black",
    "xtick.labelsize": 2,
    "lines.linewidth": 9,
    "savefig.bbox": "tight",
    "savefig.transparent": True,
    "svg.fonttype": "none",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(DATA / "run-v1", "run")
    shutil.copytree(DATA / "export-v1", "core")
    shutil.copy(EMULATED, "bench.yaml")
    Path("lab.yaml").write_text(MODULATOR)
    np.save("tags.npy", picoseconds(clicks(20_000)))
    Path("out/test").mkdir(parents=True)


def contents():
    files = (path for path in Path().rglob("[!.]*") if path.is_file())
    return {path: path.read_bytes() for path in files}


@pytest.fixture
def refusal(cli, monkeypatch):
    """Run a command that must stop before its work, and change nothing; return its message."""

    def started(*arguments, **options):
        pytest.fail("the work has started")

    def run(command):
        before = contents()
        with monkeypatch.context() as patch:
            patch.setattr(Progress, "update", started)
            patch.setattr("ppmrx.cli.emulate.complain", started)
            finished = cli(*command.split())
        assert finished.status == 2
        assert contents() == before
        return finished.err

    return run


@pytest.mark.parametrize("job", JOBS)
def test_a_strange_or_protected_file_stops_a_job_before_it_starts(refusal, job):
    command, names = JOBS[job]
    for path in (Path("out", name) for name in names):
        path.write_text("signal: {order: 4}  # a month of work\n")
        assert f"{path} exists and is not" in refusal(command)
        path.write_text("")
        path.chmod(0o444)
        assert f"{path}: cannot write it: it is write-protected" in refusal(command)
        path.chmod(0o644)
        path.unlink()
    if os.name == "posix":  # On Windows that flag does not protect a folder.
        Path("out").chmod(0o555)
        assert "write-protected" in refusal(command)


@pytest.mark.parametrize("job", [job for job in JOBS if job != "emulate"])
def test_a_job_replaces_its_own_output_with_the_same_whatever_the_style(cli, job):
    command, names = JOBS[job]
    assert cli(*command.split()).status in (0, 1)
    first = contents()
    drafts = {name: Path("out", name).stat().st_ino for name in names}
    with matplotlib.rc_context(HOSTILE):
        settings = matplotlib.rcParams.copy()
        assert cli(*command.split()).status in (0, 1)
        assert dict.items(matplotlib.rcParams) == dict.items(settings)
    for name in names:
        path = Path("out", name)
        assert path.stat().st_ino != drafts[name]
        # A config may hold the time.
        assert path.suffix == ".yaml" or path.read_bytes() == first[path]


def test_emulate_replaces_its_own_config_unless_that_is_its_input():
    for _ in range(2):
        with ppmrx.emulate(EMULATED, "e.yaml") as emulation:
            assert ppmrx.load_config("e.yaml") == emulation.config
    with pytest.raises(ppmrx.InputError, match="must not be"), ppmrx.emulate("e.yaml", "e.yaml"):
        pass


def test_no_job_writes_into_the_record_of_another_run(refusal):
    shutil.copytree("run", "other")
    assert "part of the run" in refusal("report run --likelihoods other/symbols.csv")
    assert "part of the run" in refusal("compile -o other/policy.ppmrx")


def test_a_protected_run_is_not_resumed(refusal):
    ppmrx.run({"signal": {"order": 2}}, symbols=5, output="kept")
    Path("kept/symbols.csv").chmod(0o444)
    assert "write-protected" in refusal("run --set signal.order=2 --symbols 9 -o kept --resume")


def test_a_sweep_removes_its_figure_of_another_format_and_no_other(cli):
    Path("out/sweep.png").write_text("a photograph")
    for file_format in ("svg", "pdf"):
        assert cli("sweep", "--photons", 1, "--format", file_format, "-o", "out").status == 0
    assert {path.suffix for path in Path("out").glob("sweep.*")} == {".csv", ".pdf", ".png"}


def test_a_figure_shows_in_a_notebook_whatever_the_style():
    figure = ppmrx.plot_policy(ppmrx.compile({"signal": {"order": 2}}))
    with matplotlib.rc_context(HOSTILE):
        assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "command",
    [
        "report run -o out/x.pdf",
        "report run -o out/x.PNG",
        "compile -o out/x.json",
        "compile -o out/x.yaml",
        "init out/x.json",
        "show run/policy.ppmrx --plot out/x.jpg",
        "calibrate lab.yaml -o out/x.csv",
        "detector tags.npy --unit ps -o out/x.png",
        "emulate bench.yaml -o out/x.toml",
        "sweep --photons 1 -o out/x.csv",
        "run --symbols 5 -o out/x.csv",
        "export core/policy.ppmrx --config core/config.yaml -o out/x.bit",
    ],
)
def test_the_ending_of_another_format_is_refused(refusal, command):
    assert Path(command.split()[-1]).name in refusal(command)


def test_an_ending_that_promises_nothing_is_free(cli):
    assert cli("compile", "-o", "out/n1.5/policy.bin").status == 0


def test_numbers_that_only_look_like_soft_output_are_the_users(refusal):
    dbm = np.random.default_rng(0).uniform(-60, -20, (40, 4))
    np.save("out/power.npy", dbm)
    header = "symbol,slot_0,slot_1,slot_2,slot_3"
    np.savetxt("out/power.csv", np.c_[:40, dbm], delimiter=",", header=header, comments="")
    for name in ("power.npy", "power.csv"):
        assert "exists and is not" in refusal(f"report run --likelihoods out/{name}")


def test_soft_output_replaces_that_of_another_run_or_of_an_earlier_release(monkeypatch):
    monkeypatch.setattr("ppmrx.workflows.report.job.page", lambda *parts: "")
    ppmrx.run({"signal": {"order": 2}}, symbols=5, output="other")
    for name in ("soft.npy", "soft.csv"):
        ppmrx.report("other", likelihoods=name)
        ppmrx.report("run", likelihoods=name)
    soft = np.load("soft.npy", mmap_mode="r")
    assert soft.shape == (40, 4)
    # As an earlier release wrote them, before the run was resumed.
    np.save("old.npy", soft[:30])
    Path("old.csv").write_bytes(b"".join(Path("soft.csv").read_bytes().splitlines(True)[:31]))
    for suffix in (".npy", ".csv"):
        ppmrx.report("run", likelihoods=f"old{suffix}")
        assert Path(f"old{suffix}").read_bytes() == Path(f"soft{suffix}").read_bytes()


def plot_of_a_sweeps_size(path):
    Figure(figsize=(5.5, 5.1)).savefig(path, dpi=200)
    return Path(path).read_bytes()


def test_a_users_plot_is_neither_replaced_nor_removed_by_a_sweep(cli, refusal):
    mine = plot_of_a_sweeps_size("out/sweep.png")
    assert cli("sweep", "--photons", 1, "--format", "svg", "-o", "out").status == 0
    assert "exists and is not" in refusal("sweep --photons 1 -o out")
    assert Path("out/sweep.png").read_bytes() == mine


def test_an_annotated_output_is_the_users(cli, refusal):
    command = "sweep --photons 1 --format svg -o out"
    assert cli(*command.split()).status == 0
    edits = {
        "sweep.svg": (b"</svg>", b"<text>Fig. 2</text></svg>"),
        "sweep.csv": (b"nodes", b"nodes,remark"),
        "sweep-config.yaml": (b"signal:", b"signal:  # for the paper"),
    }
    for name, edit in edits.items():
        path = Path("out", name)
        written = path.read_bytes()
        path.write_bytes(written.replace(*edit))
        assert f"{path} exists and is not" in refusal(command)
        path.write_bytes(written)


def test_a_first_release_sweep_resumes_and_keeps_what_cannot_be_proved(cli):
    shutil.copytree(DATA / "sweep-v1", "old")
    plot, table = plot_of_a_sweeps_size("old/sweep.png"), "kind,order,photons,error_probability,\n"
    Path("old/sweep.csv").write_text(table)
    for _ in range(2):
        assert cli("sweep", "old/sweep-config.yaml", "-o", "old").status == 0
    assert Path("old/counts.csv").read_bytes() == (DATA / "sweep-v1/counts.csv").read_bytes()
    assert Path("old/sweep-earlier-1.png").read_bytes() == plot
    assert Path("old/sweep-earlier-1.csv").read_text() == table
    assert not list(Path("old").glob("*-2.*"))
