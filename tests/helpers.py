from pathlib import Path

import numpy as np
import pytest

from ppmrx import load_config
from ppmrx.config.optics import DetectorConfig, ReceiverConfig, SignalConfig
from ppmrx.policies.table import Table

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
_SECTIONS = {"signal": SignalConfig, "receiver": ReceiverConfig, "detector": DetectorConfig}
_DOTTED = {key: f"{name}.{key}" for name, model in _SECTIONS.items() for key in model.model_fields}

IMPERFECT = {
    "efficiency": 0.76,
    "dark_counts": 0.02,
    "background": 0.01,
    "visibility": 0.99,
    "phase_jitter": 0.05,
    "extinction_db": 30,
    "resolution": 3,
}


def config(**values):
    """A config from bare key names, such as config(order=4, efficiency=0.8)."""
    return load_config(None, {_DOTTED.get(key, key): value for key, value in values.items()})


def random_table(random, order, slices=1, outcomes=2, settings=5, width=4):
    """A valid table with arbitrary edges."""
    windows = order * slices
    sizes = [1, *random.integers(1, width + 1, windows - 1)]
    start = np.cumsum([0, *sizes])
    window = np.repeat(np.arange(windows), sizes)
    following = (window[:, None] + 1) % windows
    shape = (len(window), outcomes)
    take = (random.random(shape) < 0.4) & (following % slices == 0)
    take[window == slices - 1] = True
    return Table(
        order=order,
        slices=slices,
        settings=np.column_stack([np.linspace(0, 1, settings), np.zeros(settings)]),
        window_start=start,
        node_setting=random.integers(settings, size=len(window)),
        next_node=start[following] + random.integers(np.array(sizes)[following], size=shape),
        take=take,
    )


class Replay:
    """A modulator that records its levels, and a counter that plays given counts."""

    def __init__(self, counts):
        self.levels = []
        self._counts = iter(counts)

    def set_level(self, level):
        self.levels.append(level)

    def count(self):
        return next(self._counts)


def local_cluster(folder, **options):
    """Return a Dask cluster of one worker in this process, on 127.0.0.1; or skip the test."""
    return pytest.importorskip("distributed").LocalCluster(
        n_workers=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        local_directory=folder,
        **options,
    )
