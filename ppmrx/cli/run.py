"""`ppmrx run`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ppmrx.cli.common import (
    AsJson,
    Assignments,
    ConfigFile,
    PolicyFile,
    Seed,
    Symbols,
    print_json,
    print_rows,
    progress_bar,
    read_config_and_policy,
)


def command(
    symbols: Symbols,
    output: Annotated[Path, typer.Option("-o", "--output", help="Run folder to create.")],
    config: ConfigFile = None,
    policy_file: PolicyFile = None,
    seed: Seed = 0,
    assignments: Assignments = None,
    as_json: AsJson = False,
) -> None:
    """Run the controller on the simulated bench and record every symbol."""
    loaded, policy = read_config_and_policy(config, assignments, policy_file)
    from ppmrx import run

    with progress_bar("running") as progress:
        result = run(loaded, policy, symbols=symbols, output=output, seed=seed, progress=progress)
    if as_json:
        print_json(asdict(result))
        return
    print_rows(
        [
            ("symbols", f"{result.symbols:,}"),
            ("errors", f"{result.errors:,}"),
            ("erased", f"{result.erased:,}"),
            ("99.9 % interval", "{:.4e} to {:.4e}".format(*result.interval)),
            ("predicted", f"{result.predicted:.4e}"),
        ]
    )
