"""`ppmrx decode`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ppmrx.cli.code_options import FrameBytes, InterleaverShape, Rate
from ppmrx.cli.common import (
    AsJson,
    ExitStatus,
    WorkerCount,
    complain,
    print_json,
    print_rows,
    progress_bar,
)


def command(
    source: Annotated[
        Path, typer.Argument(metavar="RUN", help="Run folder, or log-likelihoods as csv or npy.")
    ],
    output: Annotated[Path, typer.Option("-o", "--output", help="The file, if it is complete.")],
    rate: Rate = "1/2",
    order: Annotated[
        int | None,
        typer.Option("--order", metavar="M", help="The encoder's order, if below the input's."),
    ] = None,
    frame_bytes: FrameBytes = None,
    interleaver: InterleaverShape = None,
    partial: Annotated[
        Path | None,
        typer.Option("--partial", help="Write an incomplete file here, with zeros in its gaps."),
    ] = None,
    workers: WorkerCount = None,
    as_json: AsJson = False,
) -> None:
    """Get an encoded file back. Exits 1, and does not write it, if any byte is missing."""
    from ppmrx.workflows.decode import decode

    with progress_bar("decoding", then="decoding the last codewords") as progress:
        result = decode(
            source,
            output,
            rate=rate,
            order=order,
            frame_bytes=frame_bytes,
            interleaver=interleaver,
            partial=partial,
            workers=workers,
            progress=progress,
        )
    for warning in result.warnings:
        complain(f"warning: {warning}")
    if as_json:
        print_json({key: value for key, value in asdict(result).items() if key != "data"})
    else:
        written = output if result.complete else partial
        print_rows(
            [
                ("codewords", f"{result.codewords:,}"),
                ("failed", f"{result.failed:,}"),
                ("bytes", f"{result.bytes:,}"),
                ("complete", "yes" if result.complete else "no"),
                ("wrote", str(written or "nothing")),
            ]
        )
    if not result.complete:
        earlier = "; the file of that name is an earlier one" if output.exists() else ""
        complain(f"incomplete: {result.problem} {output} was not written{earlier}.")
        raise typer.Exit(ExitStatus.DISAGREES)
