"""Reading a run back, in CPU seconds, against a plain `csv.reader` loop over the same files.

The loop only iterates, and converts two or three whole numbers in a row. `load_run` also checks
every cell, and holds the files against each other and against the seed.

A bench or an emulated core would take hours to make this many rows. So a short locked run is
repeated, and given the time stamps, latencies, probes and erasures that those would write.
"""

import csv
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import ppmrx
from ppmrx.controller.link import STAGES
from ppmrx.records.folder import SYMBOLS, TRACKING, open_run
from ppmrx.records.steps import step_line
from ppmrx.records.symbols import symbol_line

_BENCH = Path(__file__).parent.parent / "configs/drifting-bench.yaml"
_WINDOWS, _PLAYED_WINDOWS = 2**20, 2**15
_EPOCH = 1.8e9
_KINDS: dict[str, dict[str, bool]] = {
    "simulated": {},
    "locked": {"locked": True},
    "locked FPGA, with long probes": {"locked": True, "stamped": True},
    "bench, with latencies": {"stamped": True, "timed": True},
    "the same, locked, 1 in 20 erased": dict.fromkeys(
        ("locked", "stamped", "timed", "erased"), True
    ),
}


def run() -> Iterator[tuple[str, str]]:
    """Yield the figures."""
    with TemporaryDirectory() as name:
        for order in (4, 256):
            for number, (what, kind) in enumerate(_KINDS.items()):
                folder = Path(name, f"{order}-{number}")
                symbols = _WINDOWS // order * (1 if order == 4 or "timed" in kind else 8)
                write_run(folder, order, symbols, **kind)
                plain, loaded = _seconds(folder, csv_loop, ppmrx.load_run)
                yield (
                    f"load_run, M = {order}, {what}",
                    f"{symbols:,} symbols in {loaded:.2f} s, {loaded / plain:.2f} times the loop",
                )
        folder = Path(name, "million")
        write_run(folder, 4, 10**6, locked=True)
        (seconds,) = _seconds(folder, ppmrx.report, repeats=2)
        yield "report, a million locked symbols", f"{seconds:.1f} s"


def csv_loop(folder: Path) -> None:
    """Do the least that a user's own reader would."""
    with (folder / SYMBOLS).open(newline="", encoding="utf-8") as file:
        rows = csv.reader(file)
        next(rows)
        for row in rows:
            int(row[0]), int(row[1]), int(row[2] or -1)
    if (folder / TRACKING).exists():
        with (folder / TRACKING).open(newline="", encoding="utf-8") as file:
            rows = csv.reader(file)
            next(rows)
            for row in rows:
                int(row[1]), int(row[2])


def write_run(
    folder: Path,
    order: int,
    symbols: int,
    *,
    locked: bool = False,
    stamped: bool = False,
    timed: bool = False,
    erased: bool = False,
) -> None:
    """Play a short run, and lengthen it."""
    changes = {"bench": None, "signal.order": order}
    if not locked:
        changes |= dict.fromkeys(("tracking", "drift", "phase_shifter"))
    played, generator = _PLAYED_WINDOWS // order, np.random.default_rng(0)
    ppmrx.run(ppmrx.load_config(_BENCH, changes), symbols=played, output=folder)
    run = open_run(folder)
    records, steps = list(run.reader()), list(run.step_reader() or ())
    of_slot = [cycle([r for r in records if r.sent == slot] or records) for slot in range(order)]
    latencies = cycle(generator.lognormal(6, 1.5, (64, len(STAGES), order)).astype(int).tolist())
    with (folder / SYMBOLS).open("a", encoding="utf-8", newline="") as file:
        for index, sent in enumerate(run.source().at(range(played, symbols)), played):
            record = next(of_slot[sent])._replace(sent=sent)
            if stamped:
                record = record._replace(time=_EPOCH + 0.002 * order * index)
            if timed:
                record = record._replace(microseconds=next(latencies))
            if erased and index % 20 == 0:
                record = record._replace(decided=None, fault="the counter, 53230a, gave no answer")
            file.write(symbol_line(index, record))
    if locked:
        with (folder / TRACKING).open("a", encoding="utf-8", newline="") as file:
            for first in range(played, symbols, played):
                for step in steps:
                    # No two blocks of a real run have the same residuals.
                    scale = generator.uniform(0.99, 1.01)
                    moved = step._replace(
                        symbol=first + step.symbol,
                        phase_residual=step.phase_residual and scale * step.phase_residual,
                        bias_residual=step.bias_residual and scale * step.bias_residual,
                        time=_EPOCH + 0.002 * order * (first + step.symbol) if stamped else None,
                    )
                    if step.event == "probe" and stamped and not timed:
                        counts = generator.poisson((3000, 2000, 700, 150, 20)).tolist()
                        moved = moved._replace(counts=counts, windows=sum(counts))
                    if step.event in ("probe", "hold"):
                        file.write(step_line(0, moved))
    replace(run, rows={SYMBOLS: symbols}).write_manifest()


def _seconds(folder: Path, *readers: Callable[[Path], object], repeats: int = 7) -> list[float]:
    """Return each reader's shortest time. They take turns, so that a busy spell slows all."""
    times = np.empty((repeats, len(readers)))
    for repeat, number in np.ndindex(times.shape):
        started = time.process_time()
        readers[number](folder)
        times[repeat, number] = time.process_time() - started
    return list(times.min(axis=0))
