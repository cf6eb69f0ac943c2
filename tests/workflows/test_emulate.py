import json
import os
import re
import shutil
import subprocess
import sys
import threading

import pytest

from ppmrx import InstrumentError, load_config
from ppmrx.workflows.emulate import emulate
from tests.drivers.benches import SHIPPED, bench_config, open_and_close
from tests.helpers import ROOT


def test_the_command_serves_what_it_wrote_until_it_is_stopped(tmp_path):
    written = tmp_path / "bench.yaml"
    command = [sys.executable, "-m", "ppmrx", "emulate", SHIPPED, "-o", written, "--json"]
    command += ["--set", "bench.counter.driver=sr400"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as emulator:
        try:
            addresses = json.loads(emulator.stdout.readline())["addresses"]
            assert addresses["bench.counter.address"] == load_config(written).bench.counter.address
            open_and_close(written)
        finally:
            emulator.terminate()
        assert emulator.stdout.read() == b""
    if os.name == "posix":
        assert emulator.returncode == 130
        with pytest.raises(InstrumentError, match=r"cannot open the port.*No such file"):
            open_and_close(written)


def test_only_the_addresses_change_and_all_are_on_this_machine(tmp_path):
    config = bench_config("tdc1", **{"emulator.serial": "socket", "bench.counter.address": "COM9"})
    threads = set(threading.enumerate())
    with emulate(config, tmp_path / "bench.yaml") as emulation:
        assert load_config(tmp_path / "bench.yaml") == load_config(config, emulation.addresses)
        assert all("127.0.0.1" in address for address in emulation.addresses.values())
    assert set(threading.enumerate()) <= threads


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("bench=", "nothing to emulate"),
        ("bench.counter.driver=mine", "one that has an emulator"),
        ("bench.counter.channel=3", "channel must be from 1 to 2"),
        ("bench.transmitter.channel=1", "both channel 1"),
        ("signal.slot_length=2 ms", "count window of 0.002 s"),
        ("emulator.faults=drop", "must be a list"),
        ("emulator.faults=[{instrument: counter, kind: dorp}]", "did you mean drop"),
    ],
)
def test_what_cannot_be_emulated_is_refused(cli, tmp_path, assignment, message):
    finished = cli("emulate", SHIPPED, "-o", tmp_path / "bench.yaml", "--set", assignment)
    assert finished.status == 2
    assert message in finished.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", ["emulate", "calibrate"])
def test_the_config_is_never_written_over(cli, tmp_path, command):
    config = shutil.copy(SHIPPED, tmp_path / "mine.yaml")
    assert "must not be the config itself" in cli(command, config, "-o", config).err
    assert config.read_bytes() == SHIPPED.read_bytes()


def test_the_bench_guides_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT / "configs")
    guide = (ROOT / "docs" / "bench.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", guide, re.DOTALL)[1], {})
    assert capsys.readouterr().out.split()[1:] == ["1.35", "0.15"]
