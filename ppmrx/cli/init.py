"""`ppmrx init`."""

from pathlib import Path
from typing import Annotated

import typer

from ppmrx.support.text import printable


def command(
    path: Annotated[Path, typer.Argument(help="Config file to create.")] = Path("ppmrx.yaml"),
) -> None:
    """Write a commented starter config."""
    from ppmrx.config.loading import write_starter_config

    write_starter_config(path)
    print(printable(f"Wrote {path}. Edit it, then run: ppmrx validate {path}"))
