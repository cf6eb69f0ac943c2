"""`ppmrx sweep`."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ppmrx.cli.common import (
    AsJson,
    Assignments,
    Confidence,
    ConfigFile,
    ExitStatus,
    FigureFormat,
    Seed,
    WorkerCount,
    complain,
    print_json,
    print_rows,
    progress_bar,
    read_config,
)
from ppmrx.cli.show import UNCODED, describe_gain
from ppmrx.errors import InputError
from ppmrx.support.text import quoted

if TYPE_CHECKING:
    from ppmrx.workflows.sweep.job import SweepResult

VALUES = "Values between commas, or start:stop:points, with :log for equal ratios."


def command(
    output: Annotated[Path, typer.Option("-o", "--output", help="Folder for the results.")],
    config: ConfigFile = None,
    kinds: Annotated[str | None, typer.Option(help="Receivers, between commas.")] = None,
    orders: Annotated[str | None, typer.Option(help=VALUES)] = None,
    photons: Annotated[str | None, typer.Option(help=VALUES)] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="SECTION.KEY=VALUES", help="Sweep any other numeric key."),
    ] = None,
    symbols: Annotated[
        str | None, typer.Option(metavar="N", help="Monte Carlo symbols for each point.")
    ] = None,
    errors: Annotated[
        str | None, typer.Option(metavar="N", help="Stop a point at this many errors.")
    ] = None,
    code_rate: Annotated[
        str | None, typer.Option(metavar="RATE", help="Count failed codewords: 1/3, 1/2 or 2/3.")
    ] = None,
    codewords: Annotated[
        str | None, typer.Option(metavar="N", help="Codewords for each point; 200 by default.")
    ] = None,
    figure_format: FigureFormat = "png",
    plot: Annotated[
        str | None, typer.Option(help="What to draw: error, bits or codewords.")
    ] = None,
    seed: Seed = 0,
    confidence: Confidence = 0.999,
    workers: WorkerCount = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Count on this Dask cluster.")
    ] = None,
    assignments: Assignments = None,
    as_json: AsJson = False,
) -> None:
    """Compare receivers over photons, orders or any numeric key. Running again resumes."""
    axes = {"kinds": kinds, "orders": orders, "photons": photons}
    for assignment in vary or []:
        key, equals, values = assignment.partition("=")
        if not equals or f"vary.{key}" in axes:
            raise InputError(
                f"--vary takes section.key=values, once a key, got {quoted(assignment)}"
            )
        axes[f"vary.{key}"] = values
    flags: dict[str, object] = {k: axis_values(v) for k, v in axes.items() if v is not None}
    plain = {"symbols": symbols, "errors": errors, "plot": plot}
    plain |= {"code_rate": code_rate, "codewords": codewords}
    flags |= {key: value for key, value in plain.items() if value is not None}
    from ppmrx import load_config

    loaded = load_config(
        read_config(config, assignments), {f"sweep.{key}": value for key, value in flags.items()}
    )
    from ppmrx import sweep
    from ppmrx.config import parse_overrides
    from ppmrx.workflows.sweep.grid import varied_keys

    if idle := varied_keys(loaded) & parse_overrides(assignments or []).keys():
        raise InputError(
            f"--set {idle.pop()} has no effect, since the sweep varies that key; "
            "give its value with --kinds, --orders, --photons or --vary"
        )
    counting = loaded.sweep is not None and (loaded.sweep.symbols or loaded.sweep.code_rate)
    with (
        _saying_what_is_kept(output if counting else None),
        progress_bar("sweeping", then="writing the table and the figure") as progress,
    ):
        result = sweep(
            loaded,
            output=output,
            figure_format=figure_format,
            seed=seed,
            confidence=confidence,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    for warning in result.warnings:
        complain(f"warning: {warning}")
    if as_json:
        print_json(asdict(result))
    else:
        _print_result(result)
    if result.failures:
        lacking = f"the table lacks figures for {len(result.failures)} of its points:"
        raise InputError("\n".join([lacking, *result.failures]))
    if result.consistent is False:
        raise typer.Exit(ExitStatus.DISAGREES)


def axis_values(axis: str) -> list[str]:
    """Split an axis at its commas. A leading zero, as in `1,000`, shows a number cut in two."""
    if re.search(r"\d,0\d", axis):
        raise InputError(
            f"{quoted(axis)} could be one number or several; commas part the values of an axis, "
            "so use a decimal point and no thousands separator"
        )
    return axis.split(",")


@contextmanager
def _saying_what_is_kept(counts_folder: Path | None) -> Iterator[None]:
    # Failed points and warnings are listed at the end, so the log needs no handler of last resort.
    logger, handler = logging.getLogger("ppmrx.workflows.sweep"), logging.NullHandler()
    logger.addHandler(handler)
    try:
        yield
    except KeyboardInterrupt:
        kept = "Nothing was kept, as predictions are not stored; run the command again."
        if counts_folder is not None:
            kept = (
                f"The counts so far are kept in {counts_folder / 'counts.csv'}; "
                "run the same command again to resume."
            )
        complain(f"Stopped before the table and the figure were written. {kept}")
        raise
    finally:
        logger.removeHandler(handler)


def _print_result(result: SweepResult) -> None:
    from ppmrx.workflows.sweep.grid import describe

    points = [point for point in result.points if point["error_probability"] is not None]
    rows = [("points", f"{len(points):,}")]
    for kind in dict.fromkeys(point["kind"] for point in points):
        best = max((p for p in points if p["kind"] == kind), key=lambda p: p["gain_db"])
        if kind != "direct":
            gain = describe_gain(best["gain_db"], best["light_saved_db"])
            rows.append(("largest gain", f"{describe(best)}: {gain}"))
    if len(rows) > 1:
        rows.append(("", UNCODED))
    attenuated = [point for point in points if point["direct_light_kept"] < 1]
    if attenuated:
        least = 100 * min(point["direct_light_kept"] for point in attenuated)
        kept = f"attenuated at {len(attenuated):,} points, to as little as {least:.3g} %"
        rows.append(("direct detection", f"{kept} of the light"))
    rows += [("table", str(result.table)), ("figure", str(result.figure))]
    print_rows(rows)
    if result.thresholds:
        _print_codewords(result)
    if result.consistent is None:
        return
    print()
    points = [point for point in points if point["symbols"] is not None]
    for point in points:
        if not point["consistent"]:
            print(f"Inconsistent: {describe(point)}.")
    unsure = sum(not point["conclusive"] for point in points)
    if result.consistent and unsure < len(points):
        print(f"Consistent: {len(points) - unsure} Monte Carlo points agree with the prediction.")
    if unsure:
        print(f"Too few errors to tell at {unsure} points; a larger budget adds to their counts.")


def _print_codewords(result: SweepResult) -> None:
    from ppmrx.workflows.sweep.grid import describe

    points = [point for point in result.points if point["codewords"]]
    rate = points[0]["code_rate"]
    if len({point["photons"] for point in points}) == 1:
        print(f"\nWith the code of rate {rate}, these codewords failed:")
        print_rows((describe(p), f"{p['codeword_errors']:,} of {p['codewords']:,}") for p in points)
        return
    print(f"\nWith the code of rate {rate}, one codeword in ten fails at:")
    rows = []
    for entry in result.thresholds:
        photons = _with_interval(entry, "threshold_photons", "threshold", ".4g", "photons")
        rows.append((describe(entry), photons))
        if entry["coded_light_saved_db"] is not None:
            saved = _with_interval(entry, "coded_light_saved_db", "coded_light_saved", "+.2f", "dB")
            rows.append(("  light saved over direct", saved))
    print_rows(rows)
    ranges = dict.fromkeys(filter(None, (entry["next_photons"] for entry in result.thresholds)))
    if ranges:
        print(f"\nNext, add {','.join(ranges)} to the photons. The counts so far are used again.")


def _with_interval(entry: dict[str, Any], name: str, stem: str, style: str, unit: str) -> str:
    value, low, high = entry[name], entry[f"{stem}_low"], entry[f"{stem}_high"]
    if low is not None and high is not None:
        interval = f"{low:{style}} to {high:{style}} {unit}"
    elif low is not None:
        interval = f"above {low:{style}} {unit}"
    elif high is not None:
        interval = f"below {high:{style}} {unit}"
    else:
        interval = "too few codewords for an interval"
    # The interval comes first, since on a coarse grid the estimate says no more than it does.
    return (
        f"{interval} (not bracketed)" if value is None else f"{interval} (estimate {value:{style}})"
    )
