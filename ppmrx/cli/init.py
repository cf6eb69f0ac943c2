"""`ppmrx init`."""

from pathlib import Path
from typing import Annotated

import typer

from ppmrx.support.text import printable


def command(
    path: Annotated[Path, typer.Argument(help="Config file to create.")] = Path("ppmrx.yaml"),
    example: Annotated[
        str,
        typer.Option("--example", metavar="NAME", help="Which one. A wrong name lists them all."),
    ] = "starter",
) -> None:
    """Write a commented starter config, or another example."""
    from ppmrx.config.examples import STARTER, write_example
    from ppmrx.support.output_kinds import CONFIG_SUFFIXES
    from ppmrx.support.suffixes import check_suffix

    check_suffix(path, "a config", CONFIG_SUFFIXES)
    write_example(example, path)
    advice = f"Edit it, then run: ppmrx validate {path}"
    if example != STARTER:
        advice = "Its first lines say what it is for."
    print(printable(f"Wrote {path}. {advice}"))
