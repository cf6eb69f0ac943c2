"""`ppmrx export`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ppmrx.cli.common import (
    AsJson,
    Assignments,
    PolicyArgument,
    complain,
    print_json,
    print_rows,
    read_config_and_policy,
)
from ppmrx.cli.display import progress_display
from ppmrx.support.text import printable


def command(
    policy_file: PolicyArgument,
    output: Annotated[Path, typer.Option("-o", "--output", help="Folder to write to.")],
    config: Annotated[
        Path | None, typer.Option("--config", help="YAML config with an fpga section.")
    ] = None,
    board: Annotated[
        str | None,
        typer.Option(
            "--board",
            metavar="NAME",
            help="Build a bitstream too: ulx3s-12f, ulx3s-45f, ulx3s-85f or ecp5-evn.",
        ),
    ] = None,
    assignments: Assignments = None,
    as_json: AsJson = False,
) -> None:
    """Write a policy as an FPGA core in Verilog, and as a bitstream for a board."""
    with _stages(slow=board is not None) as stage:
        loaded, policy = read_config_and_policy(config, assignments, policy_file)
        assert policy is not None
        from ppmrx.workflows.export import export

        result = export(policy, output, config=loaded, board=board, stage=stage)
    for warning in result.warnings:
        complain(f"warning: {warning}")
    if as_json:
        print_json(asdict(result))
        return
    counted = result.window / (result.window + result.blanking)
    reached = (
        [("meets timing to", f"{result.highest_clock / 1e6:.1f} MHz")]
        if result.highest_clock
        else []
    )
    print_rows(
        [
            ("table", f"{result.words:,} of {result.table_words:,} words, {result.word_bits} bits"),
            ("checksum", result.checksum),
            ("count window", f"{result.window:,} cycles, after {result.blanking:,} of blanking"),
            ("gate open", f"{100 * counted:.4g} % of each slot"),
            ("symbol rate", f"{result.symbol_rate:.4g} per second"),
            ("parks at", f"{result.park_volts:.6g} V"),
            ("error probability", f"{result.error_probability:.4e}"),
            *reached,
            *(("wrote", str(file)) for file in result.files),
        ]
    )
    if not loaded.receiver.blanking:
        print("\nreceiver.blanking is 0, so signal.photons must be the light inside the gate.")
    if result.load_command:
        print("\nRead wiring.md before the first wire: 5 V destroys a pin.")
        print("It also tells how to load the flash, and which loader and driver Windows needs.")
        print(printable(f"Load the board with:\n  {result.load_command}"))


@contextmanager
def _stages(slow: bool) -> Iterator[Callable[[str], object]]:
    """Show the stage and the time so far on a terminal. A log gets a line for each slow stage."""
    with progress_display("reading the policy") as display:

        def stage(doing: str) -> None:
            display.stage(doing)
            if slow and not display.is_live:
                complain(doing)

        yield stage
