"""Error rates over a grid of configs, predicted and, given a budget, counted."""

import csv
import io
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from ppmrx.config import ConfigSource, dump_config, load_config
from ppmrx.config.checks import checked_confidence, checked_seed, checked_workers
from ppmrx.config.sweep import SweepConfig
from ppmrx.errors import InputError
from ppmrx.plots.curves import draw_curves
from ppmrx.plots.saving import figure_format as format_of
from ppmrx.plots.saving import save_figure
from ppmrx.policies.comparison import summarise
from ppmrx.policies.compiler import compile
from ppmrx.sim.cluster import Cluster
from ppmrx.sim.sampling import Threads, Workers
from ppmrx.support.files import write_atomically
from ppmrx.support.locking import locked
from ppmrx.support.statistics import DEFAULT_CONFIDENCE
from ppmrx.support.typedefs import Progress, StrPath
from ppmrx.workflows.sweep.counting import PointCounter
from ppmrx.workflows.sweep.counts import CountsFile
from ppmrx.workflows.sweep.grid import Point, describe, expand

Row: TypeAlias = dict[str, Any]

_STEPS_PER_POINT = 1000


@dataclass(frozen=True)
class SweepResult:
    """The result of `sweep`.

    Attributes:
        points: The rows of the table, by column name.
        consistent: Whether every Monte Carlo point agrees with its prediction; None if there
            was no budget of symbols.
        table: The CSV file.
        figure: The figure's file.
    """

    points: list[Row]
    consistent: bool | None
    table: Path
    figure: Path


def sweep(
    config: ConfigSource = None,
    *,
    output: StrPath,
    figure_format: str = "png",
    seed: int = 0,
    confidence: float = DEFAULT_CONFIDENCE,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> SweepResult:
    """Compile every point of the config's `sweep` section, and write a table and a figure.

    Counts already in the folder are continued, so calling it again resumes.

    Args:
        config: The optics, and in `sweep` the axes and the Monte Carlo budget.
        output: Folder for the results.
        figure_format: png, pdf or svg.
        seed: With the budget it sets the counts, whatever the workers and interruptions.
        confidence: That all intervals at once hold their true rates.
        workers: Threads to use; by default one for each core.
        scheduler: Address of a Dask scheduler, to count on its workers instead.
        progress: Called with the steps done and the steps in all.
    """
    loaded, folder = load_config(config), Path(output)
    budget = loaded.sweep or SweepConfig()
    figure = folder / f"sweep.{format_of(f'sweep.{figure_format}')}"
    seed, confidence = checked_seed(seed), checked_confidence(confidence)
    if budget.symbols is None and (budget.errors or scheduler):
        raise InputError("a budget of errors, or a scheduler, needs sweep.symbols (--symbols)")
    grid = expand(loaded)
    total = len(grid.points) * _STEPS_PER_POINT

    with locked(folder), ExitStack() as stack:
        counter = None
        if budget.symbols is not None:
            counter = PointCounter(
                stack.enter_context(closing(_workers(checked_workers(workers), scheduler))),
                CountsFile(folder / "counts.csv"),
                seed,
                (budget.symbols, budget.errors),
                confidence=1 - (1 - confidence) / len(grid.points),
            )
        rows: list[Row] = []

        def report(done: int, of: int) -> None:
            if progress:
                progress(len(rows) * _STEPS_PER_POINT + done * _STEPS_PER_POINT // of, total)

        for point in grid.points:
            rows.append(_row(point, counter, report))
            report(0, 1)
        write_atomically(folder / "sweep-config.yaml", dump_config(loaded))
        write_atomically(folder / "sweep.csv", _as_csv(rows))
        columns = [column for column in grid.points[0].place if column != "kind"]
        save_figure(draw_curves(rows, grid.abscissa, columns), figure)
    consistent = None if counter is None else all(row["consistent"] for row in rows)
    return SweepResult(rows, consistent, folder / "sweep.csv", figure)


def _row(point: Point, counter: PointCounter | None, progress: Progress) -> Row:
    try:
        policy = compile(point.config, progress=None if counter else progress)
        row = point.place | summarise(policy)._asdict() | {"nodes": policy.nodes}
        return row if counter is None else row | counter.count(policy, progress)._asdict()
    except InputError as error:
        raise InputError(f"{describe(point.place)}: {error}") from error


def _workers(threads: int | None, scheduler: str | None) -> Workers:
    if scheduler is None:
        return Threads(threads)
    if threads is not None:
        raise InputError("give a number of workers or a scheduler, not both")
    return Cluster(scheduler)


def _as_csv(rows: list[Row]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
