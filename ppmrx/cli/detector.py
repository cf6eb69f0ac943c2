"""`ppmrx detector`."""

from pathlib import Path
from typing import Annotated

import typer

from ppmrx.cli.common import (
    AsJson,
    Assignments,
    ExitStatus,
    complain,
    print_json,
    print_rows,
    progress_bar,
    read_config,
)

_JSON_FIELDS = (
    "good dead_time afterpulsing afterpulses uncertainties bounds rate events duration resolution "
    "problems notes"
)


def command(
    tags: Annotated[
        Path, typer.Argument(metavar="TAGS", help="Clicks under steady light: PTU, npy or text.")
    ],
    channel: Annotated[
        str | None, typer.Option("--channel", help="The detector's channel, if there are several.")
    ] = None,
    unit: Annotated[
        str | None, typer.Option("--unit", help="Of the times, such as ps, s or '78.125 ps'.")
    ] = None,
    config: Annotated[
        Path | None, typer.Option("--config", help="Config to add the fitted values to.")
    ] = None,
    output: Annotated[Path | None, typer.Option("-o", "--output", help="Config to write.")] = None,
    plot: Annotated[Path | None, typer.Option("--plot", help="Figure to write.")] = None,
    assignments: Assignments = None,
    as_json: AsJson = False,
) -> None:
    """Fit a detector's dead time and afterpulsing to time tags. Exits 1 if the fit is poor."""
    base = read_config(config, assignments)
    from ppmrx.timetags.units import shown_time
    from ppmrx.workflows.config_output import refuse_to_replace
    from ppmrx.workflows.detector import fit_detector, shown_values

    refuse_to_replace(config, output)
    with progress_bar("reading tags", then="fitting the detector") as progress:
        result = fit_detector(
            tags, base, output, channel=channel, unit=unit, plot=plot, progress=progress
        )
    files = {"config": output if result.good else None, "plot": plot}
    if as_json:
        print_json({name: getattr(result, name) for name in _JSON_FIELDS.split()} | files)
    else:
        seconds = shown_time(result.duration)
        rows = [("events", f"{result.events:,} in {seconds}, {result.rate:,.0f} a second")]
        if result.good:
            rows += shown_values(result).items()
            for chance, delay in result.afterpulses:
                rows.append(("", f"{100 * chance:.3g} % with a mean delay of {shown_time(delay)}"))
        rows.append(("fit", "good" if result.good else "POOR"))
        if output:
            rows.append(("config", str(files["config"] or "not written")))
        if plot:
            rows.append(("plot", str(plot)))
        print_rows(rows)
        if result.notes:
            print("", *result.notes, sep="\n")
    if not result.good:
        complain("\n".join(["The fit is poor.", *result.problems]))
        raise typer.Exit(ExitStatus.DISAGREES)
