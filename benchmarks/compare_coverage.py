"""How often the 1 sigma intervals of `compare` hold the truth, over seeds of locked runs.

Of 100 seeds, `photons` ± `photons_error` held it in 75, `interval` in 85, `predicted_interval` in
80 and `measured_gain_db_interval` in 71. The verdict was consistent in all.
"""

import math
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import ppmrx

SYMBOLS = 2000
BENCH = Path(__file__).parent.parent / "configs" / "drifting-bench.yaml"


def run(seeds: int = 100) -> Iterator[tuple[str, str]]:
    """Yield the number of seeds in which each interval held."""
    locked = ppmrx.load_config(BENCH, {"bench": None})
    steady = {"receiver.kind": "direct", "tracking.share": 0, "drift": None}
    direct = ppmrx.load_config(locked, steady)
    policies = ppmrx.compile(locked), ppmrx.compile(direct)
    points = []
    for seed in range(seeds):
        with tempfile.TemporaryDirectory() as folder:
            for index, config in enumerate((locked, direct)):
                output = Path(folder, str(index))
                ppmrx.run(
                    config, policies[index], symbols=SYMBOLS, output=output, seed=2 * seed + index
                )
            points.append(ppmrx.compare(folder).points[1])
    # Under a lock the true rate is known only from all the seeds together.
    rate = sum(point["error_rate"] for point in points) / seeds
    gain = 10 * math.log10(policies[1].error_probability / rate)
    held: Counter[str] = Counter()
    for point in points:
        held["photons"] += abs(point["photons"] - locked.signal.photons) <= point["photons_error"]
        held["consistent"] += point["consistent"]
        truths = {"interval": rate, "predicted_interval": rate, "measured_gain_db_interval": gain}
        for name, truth in truths.items():
            low, high = point[name] or (math.nan, math.nan)
            held[name] += low <= truth <= high
    for name, count in held.items():
        yield name, f"{count} of {seeds}"
