"""`ppmrx report`."""

from pathlib import Path
from typing import Annotated

import typer

from ppmrx.cli.common import AsJson, Assignments, Confidence, ExitStatus, complain, progress_bar
from ppmrx.cli.run import print_result


def command(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="Run folder.")],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="HTML page. By default RUN/report.html.")
    ] = None,
    likelihoods: Annotated[
        Path | None,
        typer.Option("--likelihoods", help="Write each symbol's log-likelihoods, as csv or npy."),
    ] = None,
    confidence: Confidence = 0.999,
    assignments: Assignments = None,
    as_json: AsJson = False,
) -> None:
    """Write a page about a run. Exits 1 if its decisions are not those of its policy."""
    from ppmrx.config import parse_overrides
    from ppmrx.workflows.report.job import PAGE, report

    with progress_bar("reading", then="fitting the optics and drawing the page") as progress:
        result = report(
            run,
            output,
            likelihoods=likelihoods,
            progress=progress,
            confidence=confidence,
            overrides=parse_overrides(assignments or []),
        )
    for warning in (*result.warnings, *result.causes):
        complain(f"warning: {warning}")
    replay = f"disagrees in {result.disagreements:,} symbols" if result.disagreements else "agrees"
    print_result(result, as_json, ("replay", replay), ("page", str(output or run / PAGE)))
    if result.disagreements:
        raise typer.Exit(ExitStatus.DISAGREES)
