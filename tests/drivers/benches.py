from contextlib import contextmanager

import pyvisa

from ppmrx import load_config
from ppmrx.drivers.bench import open_bench
from ppmrx.sim.emulators.instrument import Reply
from ppmrx.workflows.emulate import emulate
from tests.helpers import _DOTTED, ROOT

SHIPPED = ROOT / "configs" / "emulated-bench.yaml"
SHORTEST_GATE = {"sr400": "10 us", "tdc1": "1 ms", "53220a": "100 us", "53230a": "1 us"}
COUNTERS = tuple(SHORTEST_GATE)


def bench_config(counter="53230a", **values):
    """The shipped bench, as fast as it goes, with dotted keys or bare optical ones changed."""
    quick = {
        "bench.counter.driver": counter,
        "bench.counter.gate": SHORTEST_GATE[counter],
        "emulator.pace_serial": False,
        "detector.dead_time": 0,
    }
    return load_config(SHIPPED, quick | {_DOTTED.get(key, key): v for key, v in values.items()})


@contextmanager
def opened(counter="53230a", **values):
    """An emulation, and the bench opened on it."""
    with emulate(bench_config(counter, **values)) as emulation, open_bench(emulation.config) as b:
        yield emulation, b


def open_and_close(config, **overrides):
    with open_bench(load_config(config, overrides)):
        pass


def overhear(monkeypatch, emulator, changes=None):
    """Return the lines that an emulator class gets. `changes` swaps some for a line or a reply."""
    heard, execute = [], emulator.execute

    def listening(self, line):
        heard.append(line)
        change = (changes or {}).get(line, line)
        # A canned count takes as long as the gates of SHORTEST_GATE.
        return Reply(change, 0.001) if isinstance(change, bytes) else execute(self, change)

    monkeypatch.setattr(emulator, "execute", listening)
    return heard


def visa(address):
    """A plain PyVISA client."""
    return pyvisa.ResourceManager("@py").open_resource(
        address, read_termination="\n", timeout=20_000
    )
