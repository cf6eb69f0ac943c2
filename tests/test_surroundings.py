import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import ppmrx
from ppmrx.config.examples import examples

CONFIGS = Path(__file__).parents[1] / "configs"
NOISY_COMMAND = """
import atexit, os
from ppmrx.cli import app, common, main

@app.app.command()
def noisy(as_json: common.AsJson = False):
    import matplotlib
    print("from Python")
    os.write(1, b"from C")
    atexit.register(print, "at exit")
    common.print_json({"usetex": matplotlib.rcParams["text.usetex"]})

main()
"""


@pytest.mark.parametrize("settings", ["matplotlibrc", "elsewhere/matplotlibrc"])
def test_neither_prints_nor_matplotlib_settings_spoil_the_json(tmp_path, settings):
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / settings).write_text("# 5 µs\ntext.usetex: True\n", encoding="cp1252")
    variables = {"MPLBACKEND": "absent", "MATPLOTLIBRC": str(tmp_path / "elsewhere")}
    finished = subprocess.run(
        [sys.executable, "-c", NOISY_COMMAND, "noisy", "--json"],
        cwd=tmp_path,
        env=os.environ | variables,
        capture_output=True,
        text=True,
    )
    assert finished.stderr == "from Python\nfrom Cat exit\n"
    assert json.loads(finished.stdout) == {"usetex": False}


@pytest.mark.parametrize("file", sorted(CONFIGS.glob("*.yaml")), ids=lambda file: file.stem)
def test_init_writes_each_example_and_replaces_nothing(cli, tmp_path, file):
    assert cli("init", "--example", file.stem, tmp_path / "a.yaml").status == 0
    assert cli("init", "--example", "starter", tmp_path / "a.yaml").status == 2
    assert (tmp_path / "a.yaml").read_bytes() == file.read_bytes()
    assert ppmrx.load_config(tmp_path / "a.yaml") == ppmrx.load_config(file)


def test_a_wrong_example_lists_them(cli, tmp_path):
    finished = cli("init", "--example", "../pyproject", tmp_path / "a.yaml")
    assert finished.status == 2
    assert {"starter", "paper", "emulated-bench"} <= examples().keys()
    assert ", ".join(examples()) in finished.err
    assert not list(tmp_path.iterdir())


def test_a_config_shows_what_is_not_default():
    assert repr(ppmrx.load_config({"detector": {"efficiency": "80%"}})) == (
        "Config(signal=SignalConfig(order=16, photons=2.0), "
        "receiver=ReceiverConfig(kind='displacement'), detector=DetectorConfig(efficiency=0.8))"
    )
