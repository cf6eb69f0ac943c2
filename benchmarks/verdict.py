"""How often the verdict is wrong about calibrated, locked runs on a simulated bench.

Each run has a calibration of its own. The bench then keeps its true values, while the run is given
the calibrated ones, as in a laboratory.
"""

import logging
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import ppmrx
from ppmrx.sim import counters
from ppmrx.sim.light import LiveLight

_BENCH = ppmrx.load_config(
    Path(__file__).parent.parent / "configs/drifting-bench.yaml", {"bench": None}
)
_ORDERS = (4, 8, 16, 32, 64)
_LIGHTS = {
    "dim": {},
    "bright": {
        "signal": {"photons": 6, "extinction_db": 40},
        "receiver.visibility": 0.999,
        "detector.dark_counts": 1e-4,
        "modulator.full_scale": 3.5,
    },
}
_WALKS = ((0, 0), (1e-3, 1e-4), (3e-3, 3e-4), (1e-2, 3e-4))
_SEEDS, _SYMBOL_WINDOWS = 5, 160_000
_DIMMED, _DIMMED_RUNS, _DIMMED_SYMBOLS = 0.85, 20, 20_000


def run() -> Iterator[tuple[str, str]]:
    """Yield the figures."""
    truths = [
        ppmrx.load_config(
            _BENCH, {**light, "signal.order": order, "drift": {"phase_walk": p, "bias_walk": b}}
        )
        for _, order, light, (p, b) in product(range(_SEEDS), _ORDERS, _LIGHTS.values(), _WALKS)
    ]
    symbols = [_SYMBOL_WINDOWS // truth.signal.order for truth in truths]
    with ProcessPoolExecutor() as pool:
        sound = list(pool.map(calibrated_run, truths, truths, symbols, range(len(truths))))
        dim = ppmrx.load_config(_BENCH, {"signal.photons": _DIMMED * _BENCH.signal.photons})
        same = ([each] * _DIMMED_RUNS for each in (_BENCH, dim, _DIMMED_SYMBOLS))
        dimmed = list(pool.map(calibrated_run, *same, range(_DIMMED_RUNS)))
    for name, results in (("Faultless runs", sound), ("With 15 % less signal", dimmed)):
        alarms = sum(not result.consistent for result in results)
        yield f"{name}, called Inconsistent", f"{alarms} of {len(results)}"


def calibrated_run(calibrated_on, truth, symbols: int, seed: int) -> ppmrx.RunResult:
    """Calibrate one bench, and run with the result on the light of another."""
    logging.disable(logging.WARNING)
    config = ppmrx.calibrate(calibrated_on, seed=seed).config
    # The run's light has a seed of its own, and so starts from the true null again.
    with (
        mock.patch.object(counters, "LiveLight", lambda _, seed: LiveLight(truth, f"run {seed}")),
        TemporaryDirectory() as folder,
    ):
        return ppmrx.run(config, symbols=symbols, output=folder, seed=seed)
