"""`ppmrx detector` on long recordings: time and peak memory."""

import json
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.timing import run_command

_BLOCK = 10**6
_OPTIONS = ("--unit=ps", "--set=signal.slot_length=100ns", "--json")


def _picoseconds(events: int) -> Iterator[np.ndarray]:
    """Yield clicks at 100 kHz with 50 ns of dead time, and 1 % afterpulses of 40 ns."""
    random, last = np.random.default_rng(0), 0
    for _ in range(events // _BLOCK):
        wait = random.exponential(1e7, _BLOCK)
        after = random.random(_BLOCK) < 0.01
        wait[after] = np.minimum(wait[after], random.exponential(4e4, after.sum()))
        tags = last + np.cumsum(np.rint(5e4 + wait).astype(np.int64))
        last = tags[-1]
        yield tags


def run() -> Iterator[tuple[str, str]]:
    """Yield the figures."""
    for suffix, events in (("npy", 10**8), ("txt", 10**7)):
        with TemporaryDirectory() as folder:
            path = Path(folder, f"tags.{suffix}")
            with path.open("wb") as file:
                if suffix == "npy":
                    header = {"descr": "<i8", "fortran_order": False, "shape": (events,)}
                    np.lib.format.write_array_header_1_0(file, header)
                for tags in _picoseconds(events):
                    text = suffix == "txt" and "\n".join(map(str, tags.tolist())) + "\n"
                    file.write(text.encode() if text else tags.astype("<i8").tobytes())
            seconds, megabytes, output = run_command("detector", path, *_OPTIONS)
        fit = json.loads(output)
        yield (
            f"detector, {events:.0e} events in {suffix}",
            f"{seconds:.1f} s, {megabytes:.0f} MB; "
            f"{1e9 * fit['dead_time']:.3f} ns, {100 * fit['afterpulsing']:.4f} %",
        )
