"""`ppmrx validate`."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING

import typer

from ppmrx.cli.common import (
    AsJson,
    Assignments,
    Confidence,
    ConfigFile,
    ExitStatus,
    PolicyFile,
    Seed,
    Symbols,
    WorkerCount,
    complain,
    print_json,
    print_rows,
    progress_bar,
    read_config_and_policy,
)
from ppmrx.cli.show import direct_rows

if TYPE_CHECKING:
    from ppmrx.workflows.validate import Validation


def command(
    config: ConfigFile = None,
    policy_file: PolicyFile = None,
    symbols: Symbols = 1_000_000,
    seed: Seed = 0,
    confidence: Confidence = 0.999,
    workers: WorkerCount = None,
    assignments: Assignments = None,
    as_json: AsJson = False,
) -> None:
    """Check the predicted error rate against a QuTiP simulation. Exits 1 if they disagree."""
    loaded, policy = read_config_and_policy(config, assignments, policy_file)
    from ppmrx import validate

    # Each of its three stages is counted by itself.
    with progress_bar("validating", then="validating") as progress:
        result = validate(
            loaded,
            policy,
            symbols=symbols,
            seed=seed,
            confidence=confidence,
            workers=workers,
            progress=progress,
        )
    for warning in result.warnings:
        complain(f"warning: {warning}")
    if as_json:
        print_json(asdict(result))
    else:
        kind, signal = (policy.config if policy else loaded).receiver.kind, loaded.signal
        print(f"{signal.order}-PPM, {signal.photons:g} photons, {kind} receiver\n")
        print_rows(_rows(result))
        print(f"\n{_verdict(result)}")
    if not result.consistent:
        raise typer.Exit(ExitStatus.DISAGREES)


def _rows(result: Validation) -> list[tuple[str, str]]:
    simulated = f"{result.simulated_exact:.6e}"
    if result.simulated_exact < result.simulation_floor:
        simulated = f"below {result.simulation_floor:.1e}, the least that the simulator resolves"
    counts = f"{result.errors:,} errors in {result.symbols:,} symbols"
    low, high = result.interval
    return [
        ("predicted", f"{result.predicted:.6e}"),
        ("QuTiP, exact", simulated),
        ("QuTiP, Monte Carlo", f"{result.errors / result.symbols:.6e} ({counts})"),
        (f"  {100 * result.confidence:.12g} % interval", f"{low:.6e} to {high:.6e}"),
        *direct_rows(result),
        ("Helstrom bound", f"{result.helstrom:.6e}"),
    ]


def _verdict(result: Validation) -> str:
    if not result.conclusive:
        return (
            f"Too few errors to tell: {result.predicted * result.symbols:.3g} are expected. "
            f"Nothing disagrees, but a count needs at least {result.symbols_needed:,.12g} symbols."
        )
    if result.consistent:
        return "Consistent: the simulation agrees with the prediction."
    ratio = result.simulated_exact / result.predicted
    place = "inside" if result.interval[0] <= result.predicted <= result.interval[1] else "outside"
    return (
        f"Inconsistent: the exact simulated error is {ratio:.6g} times the prediction "
        f"({100 * (ratio - 1):+.3g} %), and the prediction is {place} the Monte Carlo interval."
    )
