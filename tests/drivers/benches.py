from ppmrx import load_config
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
    }
    return load_config(SHIPPED, quick | {_DOTTED.get(key, key): v for key, v in values.items()})
