"""Error rates over a grid of configs, predicted and, given a budget, counted."""

import logging
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from ppmrx.coding.code import Code
from ppmrx.config import Config, ConfigSource, load_config
from ppmrx.config.checks import checked_confidence, checked_seed, checked_workers
from ppmrx.config.sweep import SweepConfig
from ppmrx.errors import InputError
from ppmrx.plots.curves import draw_curves
from ppmrx.policies.comparison import Summary, summarise
from ppmrx.policies.compiler.kinds import dimmed, solved
from ppmrx.sim.cluster import Cluster
from ppmrx.sim.sampling import Threads, Workers
from ppmrx.support.locking import locked
from ppmrx.support.statistics import DEFAULT_CONFIDENCE
from ppmrx.support.text import printable
from ppmrx.support.typedefs import Progress, StrPath
from ppmrx.workflows.simulation import Simulation
from ppmrx.workflows.sweep.counting import CountedCodewords, CountedSymbols, PointCounter
from ppmrx.workflows.sweep.counts import CountsFile
from ppmrx.workflows.sweep.earlier import EarlierSweep
from ppmrx.workflows.sweep.files import SweepFiles
from ppmrx.workflows.sweep.grid import Point, describe, expand
from ppmrx.workflows.sweep.thresholds import Row, add_thresholds, threshold_warnings

_DEFAULT_CODEWORDS = 200
"""Enough that a point with no failure is surely below one in ten, among any number of points."""
_STEPS_PER_POINT = 1000
_ONLY_SIMULATED = (
    "the config names hardware, but a sweep only calculates and simulates: nothing is measured. "
    "`ppmrx measure` takes these points on the bench"
)
_log = logging.getLogger(__name__)


@dataclass(frozen=True, repr=False)
class SweepResult:
    """The result of `sweep`. `pandas.DataFrame(result.points)` is its table.

    Attributes:
        points: The rows of the table, by column name.
        consistent: Whether every point was counted and agrees with its prediction; None if there
            was no budget of symbols.
        table: The CSV file; None if there was no folder.
        figure: The figure's file; the figure itself if there was no folder.
        failures: Why some points could not be compiled or simulated. Their cells are None.
        abscissa: The column that runs across the figure.
        warnings: What a reader of these numbers must know.
        thresholds: With a code, for each curve the photons at which one codeword in ten fails, the
            light that it saves over the kind `direct`, and the photons to try next.
    """

    points: list[Row]
    consistent: bool | None
    table: Path | None
    figure: Path | Figure
    failures: tuple[str, ...]
    abscissa: str
    warnings: tuple[str, ...] = ()
    thresholds: tuple[Row, ...] = ()

    def plot(self, measure: str = "error") -> Figure:
        """Return the figure of the `error` rates, of the `bits`, or of the failed `codewords`."""
        return draw_curves(self.points, self.abscissa, measure)

    def __repr__(self) -> str:
        verdict = {None: "", True: ", consistent", False: ", NOT CONSISTENT"}[self.consistent]
        failed = f", {len(self.failures)} FAILED" if self.failures else ""
        return f"<SweepResult: {len(self.points)} points over {self.abscissa}{verdict}{failed}>"


def sweep(
    config: ConfigSource = None,
    *,
    output: StrPath | None = None,
    figure_format: str = "png",
    seed: int = 0,
    confidence: float = DEFAULT_CONFIDENCE,
    workers: int | None = None,
    scheduler: str | None = None,
    code_rate: str | None = None,
    codewords: int | None = None,
    progress: Progress | None = None,
) -> SweepResult:
    """Compile every point of the config's `sweep` section, and write a table and a figure.

    Counts already in the folder are continued, so calling it again resumes. A point that cannot be
    compiled or simulated does not stop the others: it is logged, and listed in `failures`.

    Args:
        config: The optics, and in `sweep` the axes and the Monte Carlo budget.
        output: Folder for the results. With none, nothing is written, and nothing can be resumed.
        figure_format: png, pdf or svg.
        seed: With the budget it sets the counts, whatever the workers and interruptions.
        confidence: That all intervals at once hold their true rates.
        workers: Threads to use; by default one for each core.
        scheduler: Address of a Dask scheduler, to count on its workers instead.
        code_rate: "1/3", "1/2" or "2/3", to count failed codewords. It replaces the config's.
        codewords: How many to send at each point. It replaces the config's; by default 200.
        progress: Called with the steps done and the steps in all.
    """
    given = {"sweep.code_rate": code_rate, "sweep.codewords": codewords}
    loaded = load_config(config, {key: value for key, value in given.items() if value is not None})
    budget = _checked_budget(loaded, scheduler)
    seed, confidence = checked_seed(seed), checked_confidence(confidence)
    grid = expand(loaded)
    if budget.code_rate:
        for point in grid.points:
            Code(point.config.signal.order, budget.code_rate)  # Refuses an order with no code.
    warnings = [_ONLY_SIMULATED] if loaded.bench or loaded.fpga else []
    files = None if output is None else SweepFiles(Path(output), figure_format)
    for warning in warnings:
        _log.warning("%s", warning)
    total = len(grid.points) * _STEPS_PER_POINT
    rows: list[Row] = []

    def report(first: int, last: int, done: int, of: int) -> None:
        if progress:
            progress(len(rows) * _STEPS_PER_POINT + first + done * (last - first) // of, total)

    with ExitStack() as stack:
        if files:
            stack.enter_context(locked(files.folder))
        counter = None
        if intervals := len(grid.points) * (bool(budget.symbols) + bool(budget.code_rate)):
            counter = PointCounter(
                stack.enter_context(closing(_workers(checked_workers(workers), scheduler))),
                CountsFile(files.folder / "counts.csv") if files else None,
                EarlierSweep(files.folder, seed) if files else None,
                seed,
                budget.errors,
                confidence=1 - (1 - confidence) / intervals,
            )
        failures: list[str] = []
        for point in grid.points:
            rows.append(_row(point, budget, counter, report, failures))
            report(0, 0, 0, 1)
        if all(row["error_probability"] is None for row in rows):
            raise InputError(failures[0])
        thresholds = []
        if budget.code_rate:
            if not any(row["codewords"] for row in rows):
                raise InputError(failures[0])
            thresholds = add_thresholds(rows, list(grid.points[0].place))
            for warning in threshold_warnings(rows, thresholds):
                warnings.append(warning)
                _log.warning("%s", warning)
        figure = draw_curves(rows, grid.abscissa, budget.plot or _usual_measure(loaded, budget))
        if files:
            files.write(loaded, rows, figure)
    consistent = None if budget.symbols is None else all(row["consistent"] for row in rows)
    table, drawn = (files.table.path, files.figure.path) if files else (None, figure)
    return SweepResult(
        rows,
        consistent,
        table,
        drawn,
        tuple(failures),
        grid.abscissa,
        tuple(warnings),
        tuple(thresholds),
    )


def _checked_budget(config: Config, scheduler: str | None) -> SweepConfig:
    budget = config.sweep or SweepConfig()
    if budget.code_rate:
        return budget
    if budget.codewords or budget.plot == "codewords":
        raise InputError("a budget or a plot of codewords needs sweep.code_rate (--code-rate)")
    if budget.symbols is None and (budget.errors or scheduler):
        raise InputError(
            "a budget of errors, or a scheduler, needs sweep.symbols (--symbols) or "
            "sweep.code_rate (--code-rate)"
        )
    return budget


def _usual_measure(config: Config, budget: SweepConfig) -> str:
    if budget.code_rate:
        return "codewords"
    return "bits" if config.receiver.objective == "information" else "error"


def _row(
    point: Point,
    budget: SweepConfig,
    counter: PointCounter | None,
    report: Callable[..., None],
    failures: list[str],
) -> Row:
    """Return a point's row. What cannot be worked out is None, with its cause in `failures`."""
    columns = [*Summary._fields, "nodes"]
    if budget.symbols:
        columns += CountedSymbols._fields
    if budget.code_rate:
        columns += CountedCodewords._fields
    row = point.place | dict.fromkeys(columns)
    compiled, simulated = (100, 200) if counter else (_STEPS_PER_POINT, _STEPS_PER_POINT)
    try:
        undimmed = solved(point.config, None, partial(report, 0, compiled))
        policy = dimmed(undimmed)
        row |= summarise(policy)._asdict() | {"nodes": policy.nodes}
        if counter is None:
            return row
        simulation = Simulation(policy, point.config, partial(report, compiled, simulated))
    except InputError as error:
        failures.append(f"{describe(point.place)}: {error}")
        _log.warning("%s", printable(failures[-1]))
        return row
    if budget.symbols:
        last = (simulated + _STEPS_PER_POINT) // 2 if budget.code_rate else _STEPS_PER_POINT
        progress, simulated = partial(report, simulated, last), last
        # Dimming changes no decision, so these counts are stored under the table as it was solved.
        row |= counter.symbols(undimmed, simulation, budget.symbols, progress)._asdict()
    if budget.code_rate:
        progress = partial(report, simulated, _STEPS_PER_POINT)
        codewords = budget.codewords or _DEFAULT_CODEWORDS
        row |= counter.codewords(
            policy, simulation, budget.code_rate, codewords, progress
        )._asdict()
    return row


def _workers(threads: int | None, scheduler: str | None) -> Workers:
    if scheduler is None:
        return Threads(threads)
    if threads is not None:
        raise InputError("give a number of workers or a scheduler, not both")
    return Cluster(scheduler)
