"""`ppmrx calibrate`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ppmrx.cli.common import (
    AsJson,
    Assignments,
    ExitStatus,
    Seed,
    complain,
    parse_count,
    print_json,
    print_rows,
    progress_bar,
    read_config,
)

if TYPE_CHECKING:
    from ppmrx.config import Config
    from ppmrx.support.typedefs import Progress

_JSON_FIELDS = (
    "good values uncertainties p_value problems notes windows faults simulated emulated share"
)
_UNITS = {
    "dead_time": " s",
    "code_delay": " s",
    "transmit_delay": " s",
    "settling": " s",
    "phase_walk": " rad a window",
    "phase_ramp": " rad a window",
    "bias_walk": " V a window",
    "bias_ramp": " V a window",
}


def command(
    config: Annotated[Path, typer.Argument(metavar="CONFIG", help="The bench to measure.")],
    output: Annotated[Path, typer.Option("-o", "--output", help="Calibrated config to write.")],
    windows: Annotated[
        int | None,
        typer.Option(
            "--windows",
            parser=parse_count,
            metavar="N",
            help="Windows to count. By default 40,000, and up to 1e7 on an FPGA.",
        ),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option("--plot", help="Figure to write. By default a PNG beside it.")
    ] = None,
    keep_poor: Annotated[
        bool, typer.Option("--keep-poor", help="Write the config even if the fit is poor.")
    ] = False,
    seed: Seed = 0,
    assignments: Assignments = None,
    as_json: AsJson = False,
) -> None:
    """Measure the bench and write a config that describes it. Exits 1 if the fit is poor."""
    loaded = read_config(config, assignments)
    from ppmrx.workflows.calibrate import calibrate
    from ppmrx.workflows.config_output import refuse_to_replace

    refuse_to_replace(config, output)
    plot = plot or output.parent / f"{output.stem}.png"
    with _showing_progress(loaded, output) as progress:
        result = calibrate(
            loaded,
            output,
            windows=windows,
            plot=plot,
            keep_poor=keep_poor,
            seed=seed,
            progress=progress,
        )
    written = output if result.good or keep_poor else None
    if as_json:
        fields = {name: getattr(result, name) for name in _JSON_FIELDS.split()}
        print_json(fields | {"config": written, "plot": plot})
    else:
        rows = [
            (name, _shown(value, result.uncertainties[name]) + _UNITS.get(name, ""))
            for name, value in result.values.items()
        ]
        origin = ""
        if result.simulated:
            origin = ", SIMULATED"
        elif result.emulated:
            origin = ", EMULATED"
        fit = f"{'good' if result.good else 'POOR'} (p = {result.p_value:.2g})"
        print_rows(
            [
                *rows,
                ("fit", f"{fit}, {result.windows:,} windows, {result.faults:,} faults{origin}"),
                ("config", str(written or "not written")),
                ("plot", str(plot)),
            ]
        )
        print("", *result.notes, sep="\n")
    if not result.good:
        complain("\n".join(["The fit is poor.", *result.problems]))
        raise typer.Exit(ExitStatus.DISAGREES)


@contextmanager
def _showing_progress(config: Config, output: Path) -> Iterator[Progress]:
    """Show progress and, after Ctrl-C, say how far it got and what it has left."""
    stage, before = "before the scan began", _version(output)

    def advance(done: int, total: int) -> None:
        nonlocal stage
        stage = f"after {done:,} of {total:,} windows" if done < total else "during the fit"
        show(done, total)

    try:
        with progress_bar("calibrating", then="fitting the counts") as show:
            yield advance
    except KeyboardInterrupt:
        if _version(output) != before:
            complain(f"The calibration was interrupted after {output} was written, at its figure.")
            raise
        parked = " The outputs are parked." if config.bench or config.fpga else ""
        left = f"{output} is as it was" if before else f"{output} was not written"
        complain(
            f"The calibration was interrupted {stage}.{parked} Its counts are not kept, and "
            f"{left}; run the command again to start over."
        )
        raise


def _version(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return None


def _shown(value: float | None, deviation: float | None) -> str:
    shown = "perfect" if value is None else f"{value:.5g}"
    return f"{shown} (see below)" if deviation is None else f"{shown} +- {deviation:.2g}"
