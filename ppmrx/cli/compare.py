"""`ppmrx compare`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ppmrx.cli.common import AsJson, FigureFormat, complain, print_json, print_rows, progress_bar
from ppmrx.support.text import shown_confidence

if TYPE_CHECKING:
    from ppmrx.workflows.compare import Comparison

BarConfidence = Annotated[
    float | None, typer.Option("--confidence", help="Of the bars and bands. By default 1 sigma.")
]

_HEADINGS = ("kind", "order", "photons", "errors", "symbols", "error rate", "model", "gain (dB)")


def command(
    runs: Annotated[
        list[Path], typer.Argument(metavar="RUN ...", help="Run folders, or folders of them.")
    ],
    output: Annotated[Path, typer.Option("-o", "--output", help="Folder for the results.")],
    confidence: BarConfidence = None,
    figure_format: FigureFormat = "png",
    as_json: AsJson = False,
) -> None:
    """Make the table and the figure of measured error against photon number, from runs."""
    from ppmrx.workflows.compare import ONE_SIGMA, compare

    with progress_bar("reading the runs", then="scoring the runs and drawing") as progress:
        result = compare(
            runs,
            output,
            confidence=ONE_SIGMA if confidence is None else confidence,
            figure_format=figure_format,
            progress=progress,
        )
    print_comparison(result, as_json)


def print_comparison(result: Comparison, as_json: bool) -> None:
    """Write the warnings to standard error, and the points to standard output."""
    for warning in result.warnings:
        complain(f"warning: {warning}")
    if as_json:
        print_json(asdict(result))
        return
    lines = [_HEADINGS, *map(_cells, result.points)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())
    print()
    rows = [("photons", "from the counts, +- 1 sigma; they rest on the stated efficiency")]
    if any(point["direct_run"] for point in result.points):
        level = shown_confidence(result.confidence)
        rows.append(("gain", f"over the direct run at the same light ({level} interval)"))
    else:
        rows.append(("gain", "none is measured without a direct run at the same light"))
    for source in ("simulated", "emulated"):
        if count := sum(point["source"] == source for point in result.points):
            rows.append(
                (source.upper(), f"{count} of {len(result.points)} runs: not a measurement")
            )
    print_rows([*rows, ("table", str(result.table)), ("figure", str(result.figure))])
    print(f"\n{_verdict(result)}")


def _cells(point: Mapping[str, Any]) -> tuple[str, ...]:
    from ppmrx.analysis.summary import with_deviation

    photons = f"{point['photons']:g} (config)"
    if point["photons_error"] is not None:
        photons = with_deviation(point["photons"], point["photons_error"])
    rate = f"{point['error_rate']:.2e}" if point["errors"] else f"< {point['interval'][1]:.1e}"
    low, high = point["measured_gain_db_interval"] or (None, None)
    if point["measured_gain_db"] is not None:
        gain = f"{point['measured_gain_db']:+.2f} ({low:+.2f} to {high:+.2f})"
    elif low is not None:
        gain = f"> {low:+.2f}"
    elif high is not None:
        gain = f"< {high:+.2f}"
    else:
        gain = ""
    counts = f"{point['errors']:,}", f"{point['symbols']:,}"
    model = f"{point['predicted']:.2e}"
    return point["kind"], str(point["order"]), photons, *counts, rate, model, gain


def _verdict(result: Comparison) -> str:
    lines = [
        f"Inconsistent: {point['kind']} at {point['photons']:.3g} photons misses the model."
        for point in result.points
        if not point["consistent"]
    ]
    total, unsure = len(result.points), sum(not point["conclusive"] for point in result.points)
    if result.consistent and unsure < total:
        lines.append(f"Consistent: {total - unsure} of {total} points agree with the model.")
    if unsure:
        lines.append(f"Too few errors to tell at {unsure} of {total} points.")
    return "\n".join(lines)
