"""`ppmrx export`."""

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


def command(
    policy_file: PolicyArgument,
    output: Annotated[Path, typer.Option("-o", "--output", help="Folder to write to.")],
    config: Annotated[
        Path | None, typer.Option("--config", help="YAML config with an fpga section.")
    ] = None,
    assignments: Assignments = None,
    as_json: AsJson = False,
) -> None:
    """Write a policy as an FPGA core: Verilog, memory image, description and test bench."""
    loaded, policy = read_config_and_policy(config, assignments, policy_file)
    assert policy is not None
    from ppmrx.workflows.export import export

    result = export(policy, output, config=loaded)
    for warning in result.warnings:
        complain(f"warning: {warning}")
    if as_json:
        print_json(asdict(result))
        return
    counted = result.window / (result.window + result.blanking)
    print_rows(
        [
            ("table", f"{result.words:,} of {result.table_words:,} words, {result.word_bits} bits"),
            ("checksum", result.checksum),
            ("count window", f"{result.window:,} cycles, after {result.blanking:,} of blanking"),
            ("gate open", f"{100 * counted:.4g} % of each slot"),
            ("symbol rate", f"{result.symbol_rate:.4g} per second"),
            ("parks at", f"{result.park_volts:.6g} V"),
            ("error probability", f"{result.error_probability:.4e}"),
            *(("wrote", str(file)) for file in result.files),
        ]
    )
    if not loaded.receiver.blanking:
        print("\nreceiver.blanking is 0, so signal.photons must be the light inside the gate.")
