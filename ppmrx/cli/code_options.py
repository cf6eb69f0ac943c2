"""The options that `encode` and `decode` must be given alike."""

from typing import Annotated

import typer

Rate = Annotated[str, typer.Option("--rate", metavar="R", help="Code rate: 1/3, 1/2 or 2/3.")]
FrameBytes = Annotated[
    int | None,
    typer.Option("--frame-bytes", metavar="N", help="The file is transfer frames of N bytes."),
]
InterleaverShape = Annotated[
    str | None,
    typer.Option(
        "--interleaver", metavar="N,B", help="Channel interleaver; 4,945 is N=4 and B=945."
    ),
]
