"""The table and the figure of an experiment, from run folders.

A run that was stopped at a budget of errors needs no mark, if it stopped at the error that filled
the budget. Its length is then negative binomial, and the exact interval of that law lies inside
Clopper and Pearson's, which every run is given.
"""

import csv
import io
import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from ppmrx.analysis.measured_gain import BY_CHANCE, with_measured_gains
from ppmrx.analysis.measured_point import MeasuredPoint, measured_point
from ppmrx.analysis.run_counts import RunCounts
from ppmrx.analysis.tally import RunTally
from ppmrx.config.checks import checked_confidence
from ppmrx.errors import InputError
from ppmrx.plots.measured import PRINT_DPI, draw_measured
from ppmrx.plots.saving import save_figure
from ppmrx.records.batches import Batch
from ppmrx.records.folder import MANIFEST, SYMBOLS, RunFolder, open_run
from ppmrx.records.playback import Playback
from ppmrx.support.files import explained
from ppmrx.support.output_kinds import COMPARISON_TABLE, figure_of
from ppmrx.support.outputs import Outputs
from ppmrx.support.typedefs import Progress, StrPath
from ppmrx.workflows.report.causes import FittedOptics, fit_counts

ONE_SIGMA = math.erf(math.sqrt(0.5))


@dataclass(frozen=True, repr=False)
class Comparison:
    """The result of `compare`. `pandas.DataFrame(result.points)` is its table.

    Attributes:
        points: One for each run, by field name, sorted by order, kind and photons.
        consistent: Whether every point agrees with its prediction, each at 99.9 %.
        confidence: Of every interval.
        table: The CSV file; None if there was no folder.
        figure: The figure's file; the figure itself if there was no folder.
        warnings: What a reader of these numbers must know.
    """

    points: list[dict[str, Any]]
    consistent: bool
    confidence: float
    table: Path | None
    figure: Path | Figure
    warnings: tuple[str, ...]

    def plot(self) -> Figure:
        """Return the figure."""
        return draw_measured(self.points)

    def __repr__(self) -> str:
        notes = ["consistent" if self.consistent else "NOT CONSISTENT"]
        notes += sorted({point["source"] for point in self.points} - {"hardware", "unknown"})
        if self.warnings:
            notes.append(f"{len(self.warnings)} warnings")
        return f"<Comparison of {len(self.points)} runs: {', '.join(notes)}>"


class ScoredRun(NamedTuple):
    """A run, added up.

    Attributes:
        folder: With the instruments and the core's totals as run.json now has them.
        tally: Of all its symbols and steps.
        counts: Of the same symbols.
        warnings: About its files.
    """

    folder: RunFolder
    tally: RunTally
    counts: RunCounts
    warnings: Sequence[str] = ()


class ComparisonFiles:
    """The table and the figure. Making this checks that both can be written, and writes nothing."""

    def __init__(self, folder: Path, figure_format: str) -> None:
        outputs, kind = Outputs(), figure_of("comparison")
        self.figure = outputs.claim(folder / f"measured.{figure_format.lower()}", kind)
        self.table = outputs.claim(folder / "measured.csv", COMPARISON_TABLE)
        others = {self.figure.path.with_suffix(end) for end in kind.suffixes} - {self.figure.path}
        self._stale = [outputs.stale(path, kind) for path in others]

    def write(self, points: Sequence[dict[str, Any]], figure: Figure) -> None:
        """Write both, and remove an earlier figure in another format."""
        self.table.write(_as_csv(points))
        save_figure(figure, self.figure, PRINT_DPI)
        for old in filter(None, self._stale):
            old.remove()


def compare(
    runs: StrPath | Iterable[StrPath],
    output: StrPath | None = None,
    *,
    confidence: float = ONE_SIGMA,
    figure_format: str = "png",
    progress: Progress | None = None,
) -> Comparison:
    """Make the table and the figure of measured error against photon number.

    Each run is plotted at the photons that counts show, which rest on the efficiency that
    its config states. The runs are only read, and may still be going on.

    Args:
        runs: Run folders, or folders that hold them.
        output: Folder for measured.csv and the figure. With none, nothing is written.
        confidence: Of each interval; by default 1 sigma. The verdicts are always at 99.9 %.
        figure_format: png, pdf or svg.
        progress: Called with the bytes read and the bytes in all.

    Raises:
        InputError: If a folder is damaged or is named twice, a run sent given symbols, or no
            run has decided a symbol.
    """
    confidence = checked_confidence(confidence)
    paths = _run_folders([runs] if isinstance(runs, str | os.PathLike) else runs)
    files = None if output is None else ComparisonFiles(Path(output), figure_format)
    sizes = [(path / SYMBOLS).stat().st_size for path in paths]

    def advance(index: int, size: int) -> None:
        if progress:
            progress(sum(sizes[:index]) + min(size, sizes[index]), sum(sizes))

    def scored() -> Iterator[ScoredRun]:
        for index, path in enumerate(paths):
            yield read_scored(open_run(path), confidence, partial(advance, index))

    return compare_scored(scored(), files)


def compare_scored(runs: Iterable[ScoredRun], files: ComparisonFiles | None) -> Comparison:
    """Do the same for runs that are added up already, all at one confidence.

    Reading a simulated run takes about as long as making it, so a job that has just made its runs
    hands them in here.
    """
    points: list[MeasuredPoint] = []
    warned: dict[str, list[Path]] = {}
    paths = []
    for run in runs:
        paths.append(run.folder.path)
        point, warnings = _point(run)
        if point:
            points.append(point)
        for warning in warnings:
            warned.setdefault(warning, []).append(run.folder.path)
    if not points:
        raise InputError("there is nothing to compare: no run has decided a symbol")
    points.sort(key=lambda point: (point.order, point.kind, point.slices, point.photons))
    points, of_gains = with_measured_gains(points)
    of_runs = [
        f"{'every run' if 1 < len(where) == len(paths) else ', '.join(map(str, where))}: {warning}"
        for warning, where in warned.items()
    ]
    rows = [asdict(point) for point in points]
    figure = draw_measured(rows)
    if files:
        files.write(rows, figure)
    table, drawn = (files.table.path, files.figure.path) if files else (None, figure)
    consistent = all(point.consistent for point in points)
    return Comparison(rows, consistent, points[0].confidence, table, drawn, (*of_runs, *of_gains))


def _run_folders(given: Iterable[StrPath]) -> list[Path]:
    """Return the runs, all checked before the first is read."""
    found: dict[Path, Path] = {}
    for folder in map(Path, given):
        with explained(folder, "read"):
            inside = [] if (folder / MANIFEST).exists() else sorted(folder.glob(f"*/{MANIFEST}"))
        for path in [manifest.parent for manifest in inside] or [folder]:
            if open_run(path).message:
                raise InputError(
                    f"{path} sent given symbols, whose error rate is not that of the equally "
                    "likely ones which the curves are for; leave it out, and see `ppmrx report`"
                )
            if (real := path.resolve()) in found:
                raise InputError(f"{path} is the same run as {found[real]}; name each run once")
            found[real] = path
    if not found:
        raise InputError("there is nothing to compare: name at least one run folder")
    return list(found.values())


def read_scored(
    run: RunFolder, confidence: float, advance: Callable[[int], None] | None = None
) -> ScoredRun:
    """Add up a run from its folder. `advance` is called with the bytes read so far."""
    playback, tally = Playback(run), RunTally(run, confidence)
    counts = RunCounts(tally.model, run.config)
    for part in playback:
        tally.add(part)
        if isinstance(part, Batch):
            counts.add(part)
            if advance:
                advance(playback.symbols.size)
    return ScoredRun(run, tally, counts, playback.warnings())


def _point(scored: ScoredRun) -> tuple[MeasuredPoint | None, list[str]]:
    """Return a run's point, unless it has decided no symbol, and its warnings."""
    run, tally, counts, of_files = scored
    if not counts.symbols:
        return None, ["no symbol was decided, so the run is left out", *of_files]
    result, optics = tally.result(run), fit_counts(counts, tally.model, run.config, tally.lock)
    warnings = [*result.warnings, *of_files, *optics.causes]
    counted = _counted_photons(run, result.symbols, optics)
    if counted is None:
        warnings.append("the counts cannot tell the photons, so the config's value is used")
    if run.emulated is None:
        warnings.append("the folder is too old to tell whether its instruments were emulated")
    explained = set(optics.moved) <= {"photons"} and not optics.poor
    return measured_point(run, result, tally.lock, counted, explained=explained), warnings


def _counted_photons(
    run: RunFolder, symbols: int, optics: FittedOptics
) -> tuple[float, float] | None:
    """Return the photons and their deviation, from the run's own counts or from those around it.

    The latter must cover the whole run, be the sharper, and not be contradicted by its own. The two
    are not averaged, since they share the errors of one calibration.
    """
    photons, deviation = optics.values["photons"], optics.uncertainties["photons"]
    own = None if photons is None or deviation is None else (photons, deviation)
    if run.mean_light is None or run.mean_light.symbols != symbols:
        return own
    around = run.mean_light.photons, run.mean_light.photons_error
    if own is None:
        return around
    agree = abs(own[0] - around[0]) <= BY_CHANCE * math.hypot(own[1], around[1])
    return around if agree and around[1] < own[1] else own


def _as_csv(points: Sequence[dict[str, Any]]) -> str:
    """Each interval becomes two columns."""
    rows = []
    for point in points:
        row = {}
        for name, value in point.items():
            if name.endswith("interval"):
                row[f"{name}_low"], row[f"{name}_high"] = value or (None, None)
            else:
                row[name] = value
        rows.append(row)
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
