"""How often the bars of an experiment's points hold the truth, on the simulator.

Of 100 seeds at 2 photons, with 1,000 symbols for each kind, 73 had the true photons within one
stated deviation, and 96 within two. All were consistent.
"""

import logging
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import ppmrx
from ppmrx.sim.link import SimulatedLink
from ppmrx.workflows.measure import job

_BENCH = Path(__file__).parent.parent / "configs/experiment-bench.yaml"
_AXES = {"kinds": ["displacement", "direct"], "photons": 2, "symbols": 1000}
_SEEDS = 100


def run() -> Iterator[tuple[str, str]]:
    """Yield the figures."""
    with ProcessPoolExecutor() as pool:
        misses, verdicts = zip(*pool.map(_one, range(_SEEDS)), strict=True)
    for deviations in (1, 2):
        held = sum(miss <= deviations for miss in misses)
        yield f"true photons within {deviations} stated deviations", f"{held} of {_SEEDS}"
    yield "consistent", f"{sum(verdicts)} of {_SEEDS}"


def _one(seed: int) -> tuple[float, bool]:
    logging.disable(logging.WARNING)
    config, links = ppmrx.load_config(_BENCH, {"bench": None, "sweep": _AXES}), []

    def open_link(*arguments):
        links.append(SimulatedLink(*arguments))
        return nullcontext(links[-1])

    with mock.patch.object(job, "open_link", open_link), TemporaryDirectory() as folder:
        result = ppmrx.measure(config, output=folder, seed=seed, figure_format="svg")
    point, truth = result.points[-1], links[0].attenuator.passed.photons
    return abs(point["photons"] - truth) / point["photons_error"], result.consistent
