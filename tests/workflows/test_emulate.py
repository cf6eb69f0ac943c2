import json
import os
import re
import shutil
import subprocess
import sys
import threading

import pytest

import ppmrx
from ppmrx import InputError, InstrumentError, load_config
from ppmrx.workflows.emulate import emulate
from ppmrx.workflows.stand_ins import with_stand_ins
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
        ("bench.counter.driver=mine", "bench.counter: the driver must be one of"),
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


@pytest.fixture
def plug_ins(tmp_path, monkeypatch):
    """Install the drivers `lab_counter` and `lab_dac`, which would fail if they were imported."""
    metadata = tmp_path / "lab-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: lab\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text(
        "[ppmrx.counters]\nlab_counter = absent:Counter\n[ppmrx.generators]\nlab_dac = absent:Dac\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "Swabian", None)


@pytest.mark.usefixtures("plug_ins")
@pytest.mark.parametrize("counter", ["swabian", "lab_counter"])
def test_a_counter_with_no_emulator_is_rehearsed_on_a_stand_in(tmp_path, caplog, counter):
    own = {"driver": counter, "address": "X1", "channel": 7, "threshold": 0.123, "gate": "2 us"}
    written = tmp_path / "bench.yaml"
    with emulate(bench_config(**{"bench.counter": own}), written) as emulation:
        assert emulation.stand_ins == {"counter": counter}
        result = ppmrx.run(written, symbols=20, output=tmp_path / "run")
    assert (result.symbols, result.erased) == (20, 0)
    assert load_config(written).bench.counter.gate == 2e-6
    said = f"The driver {counter} has no emulator, so an emulated 53230a stands in as the counter"
    assert said in caplog.text
    assert f"# {said}" in written.read_text(encoding="utf-8")


@pytest.mark.usefixtures("plug_ins")
def test_a_stand_in_plays_what_only_the_plug_ins_instrument_could():
    dac = {"driver": "lab-dac", "address": "COM7", "channel": 5, "load": 50, "options": {"a": 1}}
    keys = {"bench.modulator": dac, "bench.transmitter.channel": 6}
    keys |= {"modulator.dac_bits": 16, "modulator.v_max": 9.87654}
    with emulate(bench_config(**keys)) as emulation:
        assert emulation.stand_ins == {"modulator": "lab_dac", "transmitter": "lab_dac"}
        with ppmrx.open_bench(emulation.config) as bench:
            assert bench.emulated
            bench.modulator.set_level(9.12345)
            bench.transmitter.set_pulse(True)
            assert (emulation.volts("modulator"), emulation.volts("transmitter")) == (9.12345, 2.5)
        assert emulation.volts("modulator") == 0.15


@pytest.mark.usefixtures("plug_ins")
def test_a_plug_in_attenuator_gets_a_stand_in_on_a_bench_and_beside_an_fpga():
    keys = {"attenuator": {"v_min": 0, "v_max": 5, "v_park": 5}}
    keys["bench.attenuator"] = {"driver": "lab_dac", "channel": 3}
    with emulate(bench_config(**keys)) as emulation, ppmrx.open_bench(emulation.config):
        assert emulation.stand_ins == {"attenuator": "lab_dac"}
        assert emulation.volts("attenuator") == 5
    served = with_stand_ins(load_config(ROOT / "configs" / "emulated-fpga.yaml", keys))
    assert served.replaced == {"attenuator": "lab_dac"}
    assert served.config.bench.attenuator.driver == "33500b"


@pytest.mark.usefixtures("plug_ins")
@pytest.mark.parametrize(
    ("timing", "gate"),
    [
        ({"bench.counter.gate": "100 ns"}, 1e-6),
        ({"bench.counter.gate": None, "signal.slot_length": "100 us", "slices": 3}, 33e-6),
    ],
)
def test_a_gate_that_the_stand_in_lacks_is_changed_and_named(caplog, timing, gate):
    with emulate(bench_config(**timing, **{"bench.counter.driver": "swabian"})) as emulation:
        open_and_close(emulation.config)
    assert emulation.config.bench.counter.gate == pytest.approx(gate)
    assert f"the gate is {gate:g} s in place of" in caplog.text


@pytest.mark.usefixtures("plug_ins")
@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bench.transmitter.channel": 1}, "both channel 1"),
        ({"bench.transmitter.driver": "33500b"}, "name the drivers lab_dac and 33500b"),
        ({"modulator.v_max": 75}, "stand-in for bench.modulator reaches only ±10 V"),
        ({"bench.counter.driver": "lab_dac"}, "bench.counter: the driver must be one of"),
    ],
)
def test_a_stand_in_hides_no_mistake_in_the_config(keys, message):
    config = bench_config(**keys, **{"bench.modulator.driver": "lab_dac"})
    with pytest.raises(InputError, match=message), emulate(config):
        pass


def test_the_bench_guides_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT / "configs")
    guide = (ROOT / "docs" / "bench.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", guide, re.DOTALL)[1], {})
    assert capsys.readouterr().out.split()[1:] == ["1.35", "0.15"]
