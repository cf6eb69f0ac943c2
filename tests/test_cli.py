import csv
import json
import math
import re
import subprocess
import sys

import pytest

import ppmrx
from tests.helpers import DATA


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "ppmrx", "--help"]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in finished.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "qutip", "numba", "matplotlib", "pydantic", "pyvisa"}


def test_compile_then_show(cli, tmp_path):
    compiled = json.loads(cli("compile", "-o", tmp_path / "p", "--json").out)
    assert compiled["error_probability"] == pytest.approx(6.853952e-02, rel=1e-5)
    assert compiled["helstrom"] == pytest.approx(3.852166e-02, rel=1e-6)
    assert compiled["seconds"] > 0
    assert f"{compiled['nodes']} nodes" in cli("show", tmp_path / "p").out


def test_prefixes_are_the_lookup_table(cli, tmp_path):
    cli("compile", "-o", tmp_path / "p", "--set", "signal.order=3", "--set", "signal.photons=1")
    policy = ppmrx.load_policy(tmp_path / "p")
    header, *rows = csv.reader(cli("show", tmp_path / "p", "--prefixes").out.splitlines())
    assert header == ["prefix", "setting", "decision"]
    assert len(rows) == 15
    for prefix, setting, decision in rows:
        found = policy.lookup(prefix)
        assert (float(setting) if setting else None) == found.setting
        assert (int(decision) if decision else None) == found.decision


def test_the_table_in_volts_gives_its_displacements(cli, tmp_path):
    modulator = {"v_pi": 2, "v_null": 0.1, "full_scale": 2.5, "v_min": -1, "v_max": 2}
    policy = ppmrx.compile({"signal": {"order": 3}, "modulator": modulator | {"dac_bits": 10}})
    ppmrx.save_policy(policy, tmp_path / "p")
    rows = list(csv.DictReader(cli("show", tmp_path / "p", "--volts").out.splitlines()))
    assert [row["volts"] == "" for row in rows] == [False] * 7 + [True] * 8
    for row in rows[:7]:
        volts = float(row["volts"])
        assert volts == pytest.approx(-1 + 3 * int(row["dac_code"]) / 1023)
        assert float(row["setting"]) == pytest.approx(2.5 * math.sin(math.pi * (volts - 0.1) / 4))
    assert cli("show", tmp_path / "p", "--prefixes").out.startswith("prefix,setting,decision\n")

    cli("compile", "-o", tmp_path / "p")
    refused = cli("show", tmp_path / "p", "--volts")
    assert (refused.status, refused.out) == (2, "")
    assert "needs a modulator section" in refused.err


def test_a_large_order_needs_a_depth(cli, tmp_path):
    cli("compile", "-o", tmp_path / "p", "--set", "signal.order=64")
    refused = cli("show", tmp_path / "p", "--prefixes")
    assert (refused.status, refused.out) == (2, "")
    assert "--depth" in refused.err
    assert len(cli("show", tmp_path / "p", "--prefixes", "--depth", 2).out.splitlines()) == 8


def test_each_dolinar_prior_has_its_angle_as_the_helstrom_measurement(cli, tmp_path):
    cli("compile", "-o", tmp_path / "p", "--set", "receiver.kind=projector")
    printed = cli("show", tmp_path / "p", "--prefixes", "--depth", 3).out
    overlap = math.exp(-1)
    for row in csv.DictReader(printed.splitlines()):
        bias = 2 * float(row["dolinar_prior"]) - 1
        angle = math.atan2(math.sqrt(1 - overlap**2), overlap * bias) / 2
        assert angle == pytest.approx(float(row["setting"]))
    assert len(printed.splitlines()) == 16


def test_a_bad_config_is_one_message_and_status_2(cli, tmp_path):
    path = tmp_path / "a.yaml"
    path.write_text("signal:\n  photons: -1\n")
    finished = cli("validate", path, "--json")
    assert (finished.status, finished.out) == (2, "")
    assert finished.err == (
        f"error: {path}, line 2: signal.photons must be a number from 0 to 50, got '-1'\n"
    )


def test_compile_does_not_overwrite_a_config(cli, tmp_path):
    (tmp_path / "a.yaml").write_text("signal: {}")
    assert cli("compile", "-o", tmp_path / "a.yaml").status == 2
    assert (tmp_path / "a.yaml").read_text() == "signal: {}"


def test_text_from_a_file_cannot_steer_the_terminal(cli, tmp_path):
    (tmp_path / "a.yaml").write_text('"\\e[2J[bold]": 1')
    finished = cli("validate", tmp_path / "a.yaml")
    assert "\\x1b[2j[bold] is not a known key" in finished.err


def test_init_writes_the_defaults_once(cli, tmp_path):
    path = tmp_path / "start.yaml"
    assert cli("init", path).status == 0
    assert ppmrx.load_config(path) == ppmrx.load_config()
    path.write_text(re.sub(r"(?m)^# (?=  |\w+:$)", "", path.read_text()))
    assert cli("init", path).status == 2
    uncommented = ppmrx.load_config(path)
    assert (uncommented.modulator.v_pi, len(uncommented.sweep.kinds)) == (3.5, 3)


@pytest.mark.parametrize(("order", "drawn"), [(3, "decide 2"), (64, "share of symbols")])
def test_show_plots_a_tree_or_the_settings_in_use(cli, tmp_path, order, drawn):
    cli("compile", "-o", tmp_path / "p", "--set", f"signal.order={order}")
    assert cli("show", tmp_path / "p", "--plot", tmp_path / "p.svg").status == 0
    assert drawn in (tmp_path / "p.svg").read_text()
    assert "png, pdf or svg" in cli("show", tmp_path / "p", "--plot", tmp_path / "p.doc").err


def test_every_public_name_resolves():
    assert [getattr(ppmrx, name).__name__ for name in ppmrx.__all__] == ppmrx.__all__


def test_the_kind_of_a_compiled_policy_cannot_be_set(cli):
    finished = cli(
        "validate", "--policy", DATA / "policy-v1.ppmrx", "--set", "receiver.kind=direct"
    )
    assert finished.status == 2
    assert "no effect" in finished.err


@pytest.mark.skipif(sys.platform == "win32", reason="a closed pipe is another error there")
def test_a_closed_pipe_is_quiet_and_not_a_verdict(tmp_path):
    command = [sys.executable, "-m", "ppmrx", "init", tmp_path / "a.yaml"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


@pytest.mark.parametrize("command", [[], ["show"], ["run"], ["calibrate"]])
def test_help_shows_no_value_after_a_flag(cli, command):
    shown = cli(*command, "--help").out
    assert "Show this message" in shown
    assert not re.search("<bool>|BOOLEAN", shown)


@pytest.mark.parametrize("flag", ["--photons", "--orders", "--symbols"])
def test_a_sweep_refuses_a_thousands_separator(cli, tmp_path, flag):
    finished = cli("sweep", flag, "1,024", "-o", tmp_path)
    assert (finished.status, "1,024" in finished.err) == (2, True)
