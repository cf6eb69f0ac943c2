import re
import sys
import tomllib
from contextlib import closing

import pytest

import ppmrx
from ppmrx import InputError, InstrumentError, load_config
from ppmrx.drivers.bench import open_bench
from ppmrx.sim.emulators.servers import serve_serial
from ppmrx.workflows.emulate import emulate
from tests.drivers.benches import bench_config, open_and_close
from tests.helpers import ROOT

STUB = """
class Driver:
    identity, calls = "stub", []
    def __init__(self, settings): self.calls.append(settings.options)
    def resynchronise(self): pass
    def close(self): self.calls.append("close")
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Put a module on the path with its entry points, as pip would."""

    def put(source, groups):
        (tmp_path / "lab_counter.py").write_text(source)
        metadata = tmp_path / "lab_counter-1.0.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text("Name: lab-counter\nVersion: 1.0\n")
        lines = [f"[{g}]\n{k} = {v}\n" for g, points in groups.items() for k, v in points.items()]
        (metadata / "entry_points.txt").write_text("".join(lines))
        monkeypatch.syspath_prepend(tmp_path)

    yield put
    sys.modules.pop("lab_counter", None)


def test_the_manuals_plug_in_runs_and_survives_a_bad_count(install, tmp_path):
    manual = (ROOT / "docs" / "instruments.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"```(python|toml)\n(.*?)```", manual, re.DOTALL))
    install(blocks["python"], tomllib.loads(blocks["toml"])["project"]["entry-points"])
    counts = iter([b"0\n"] * 5 + [b"?\n"] + [b"0\n"] * 100)

    def lab_counter(stream):
        while True:
            stream.write(b"LabCounter\n" if stream.read() == b"ID?\n" else next(counts))

    with emulate(bench_config()) as emulation, closing(serve_serial(lab_counter)) as server:
        counter = {"bench.counter.driver": "lab_counter", "bench.counter.address": server.address}
        config = load_config(emulation.config, counter)
        result = ppmrx.run(config, symbols=10, output=tmp_path / "run")
    assert (result.symbols, result.erased) == (10, 1)


def test_a_plug_in_generator_gets_its_options_and_is_limited_and_parked(install, tmp_path):
    methods = """
    def configure(self, output): self.calls.append(("on", output.channel))
    def set_level(self, output, volts): self.calls.append((output.channel, volts))
    def park(self, output): self.calls.append((output.channel, output.v_park))
"""
    install(STUB + methods, {"ppmrx.generators": {"My-DAC": "lab_counter:Driver"}})
    dac = {"driver": "my-dac", "address": str(tmp_path / "dac"), "options": {"range": "10 V"}}
    with emulate(bench_config()) as emulation:
        overrides = {"bench.modulator": dac, "bench.transmitter.address": None}
        with open_bench(load_config(emulation.config, overrides)) as bench:
            bench.modulator.set_level(1.0)
            with pytest.raises(InputError):
                bench.modulator.set_level(5.0)
    expected = [{"range": "10 V"}, ("on", 1), ("on", 2), (1, 1.0), (2, 0.0), (1, 0.15), "close"]
    assert sys.modules["lab_counter"].Driver.calls == expected


@pytest.mark.parametrize(
    ("name", "source", "error", "message"),
    [
        (
            "mine",
            "import absent_sdk",
            InputError,
            "failed to load: ModuleNotFoundError.*absent_sdk",
        ),
        ("mine", "raise SystemExit(0)", InputError, "failed to load: SystemExit"),
        ("mine", STUB, InputError, "its driver lacks count"),
        ("sr400", STUB, InputError, "claimed by ppmrx.drivers.sr400:SR400 and lab_counter:Driver"),
        ("mine", "def Driver(s): 1 / 0", InstrumentError, r"counter \(mine.*ZeroDivisionError"),
        ("mine", STUB + "    def count(s): {}[1]", InstrumentError, "its driver raised KeyError"),
        ("mine", STUB + "    def count(s): return 1.5", InstrumentError, "returned 1.5 as a count"),
    ],
)
def test_a_plug_ins_failure_is_reported(install, name, source, error, message):
    install(source, {"ppmrx.counters": {name: "lab_counter:Driver"}})
    with emulate(bench_config()) as emulation:
        config = load_config(emulation.config, {"bench.counter.driver": name})
        with pytest.raises(error, match=message), open_bench(config) as bench:
            bench.counter.count()
        open_and_close(emulation.config)  # A broken plug-in harms only those who name it.
