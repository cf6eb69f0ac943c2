"""`ppmrx encode`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ppmrx.cli.code_options import FrameBytes, InterleaverShape, Rate
from ppmrx.cli.common import AsJson, print_json, print_rows, progress_bar


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Any file.")],
    output: Annotated[Path, typer.Option("-o", "--output", help="Symbols, as text or npy.")],
    order: Annotated[
        int, typer.Option("--order", metavar="M", help="Slots of a symbol: 4, 8, ... or 256.")
    ] = 16,
    rate: Rate = "1/2",
    frame_bytes: FrameBytes = None,
    interleaver: InterleaverShape = None,
    as_json: AsJson = False,
) -> None:
    """Turn a file into symbols for `run --send`, with the CCSDS code for PPM."""
    from ppmrx.workflows.encode import encode

    with progress_bar("encoding", then="writing the symbols") as progress:
        result = encode(
            file,
            output,
            order=order,
            rate=rate,
            frame_bytes=frame_bytes,
            interleaver=interleaver,
            progress=progress,
        )
    if as_json:
        print_json({key: value for key, value in asdict(result).items() if key != "slots"})
        return
    print_rows(
        [
            ("bytes", f"{result.bytes:,}"),
            ("codewords", f"{result.codewords:,}, at rate {result.rate}"),
            ("symbols", f"{result.symbols:,}, of order {result.order}"),
            ("wrote", str(output)),
        ]
    )
