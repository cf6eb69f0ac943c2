"""`ppmrx emulate`."""

import sys
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from ppmrx.cli.common import (
    AsJson,
    Assignments,
    Seed,
    complain,
    print_json,
    print_rows,
    progress_bar,
    read_config,
)

_CHECK_SECONDS = 0.2
_COMPILING = "compiling the core (slow only at the first use, which compiles Yosys)"
"""The core itself is compiled at every start, in a second or two."""


def command(
    config: Annotated[Path, typer.Argument(metavar="CONFIG", help="The bench to emulate.")],
    output: Annotated[
        Path, typer.Option("-o", "--output", help="Config to write, with the addresses.")
    ],
    seed: Seed = 0,
    assignments: Assignments = None,
    as_json: AsJson = False,
) -> None:
    """Serve emulated instruments until Ctrl-C, and write a config that points at them."""
    loaded = read_config(config, assignments)
    from ppmrx.support.interrupts import Interrupts
    from ppmrx.workflows.config_output import refuse_to_replace
    from ppmrx.workflows.emulate import drift_notes, emulate

    refuse_to_replace(config, output)
    with Interrupts() as interrupts, ExitStack() as stack, interrupts.allowed():
        with progress_bar(_COMPILING if loaded.fpga else "starting the emulators"):
            emulation = stack.enter_context(emulate(loaded, output, seed=seed))
        if as_json:
            served = {"addresses": emulation.addresses, "stand_ins": emulation.stand_ins}
            print_json({"config": output, **served})
        else:
            print_rows(emulation.addresses.items())
        sys.stdout.flush()
        complain("\n".join([*drift_notes(loaded), f"Wrote {output}. Serving until Ctrl-C."]))
        while True:
            time.sleep(_CHECK_SECONDS)
            emulation.check()
