"""What an experiment costs beside the plain locked runs that it is made of, on the simulator."""

import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import ppmrx

_BENCH = Path(__file__).parent.parent / "configs/experiment-bench.yaml"
_KINDS, _PHOTONS, _SYMBOLS = ("displacement", "nulling", "direct"), (0.5, 1, 2, 3), 100_000


def run() -> Iterator[tuple[str, str]]:
    """Yield the figures. All is in one process, so the plain runs pay for no start-up."""
    bench = ppmrx.load_config(_BENCH, {"bench": None})
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        _measure(bench, folder / "warm", _KINDS, (2.5,), 100)

        started = time.process_time()
        _measure(bench, folder / "experiment", _KINDS, _PHOTONS, _SYMBOLS)
        measured, started = time.process_time() - started, time.process_time()
        for kind, photons in product(_KINDS, _PHOTONS):
            keys = {"attenuator": None, "receiver.kind": kind, "signal.photons": photons}
            output = folder / f"{kind}-{photons}"
            ppmrx.run(ppmrx.load_config(bench, keys), symbols=_SYMBOLS, output=output)
        plain = time.process_time() - started
        yield (
            "12 points of 1e5 symbols: measure, plain locked runs",
            f"{measured:.1f}, {plain:.1f} s ({measured / plain:.2f} times)",
        )

        for symbols in (20_000, 80_000):
            tracemalloc.start()
            _measure(bench, folder / str(symbols), ("nulling",), (2,), symbols)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            yield f"memory allocated at the peak, {symbols:,} symbols", f"{peak / 1e6:.1f} MB"


def _measure(bench, folder: Path, kinds, photons, symbols: int) -> None:
    axes = {"kinds": list(kinds), "photons": list(photons), "symbols": symbols}
    ppmrx.measure(ppmrx.load_config(bench, {"sweep": axes}), output=folder)
