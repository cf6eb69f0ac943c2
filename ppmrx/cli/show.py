"""`ppmrx show`."""

from __future__ import annotations

import csv
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ppmrx.cli.common import AsJson, PolicyArgument, print_json, print_rows
from ppmrx.errors import InputError

if TYPE_CHECKING:
    from ppmrx.policies.policy import Policy


def command(
    policy_file: PolicyArgument,
    prefixes: Annotated[
        bool, typer.Option("--prefixes", help="Print the lookup table as CSV.")
    ] = False,
    depth: Annotated[
        int | None, typer.Option("--depth", help="With --prefixes: the longest prefix.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option("--plot", help="Draw the strategy to a png, pdf or svg file.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Summarise a policy, print its lookup table, or draw it."""
    from ppmrx import load_policy
    from ppmrx.policies.prefixes import prefix_rows

    if prefixes and as_json:
        raise InputError("--prefixes prints CSV, so it cannot be combined with --json")
    if depth is not None and not prefixes:
        raise InputError("--depth goes with --prefixes")
    policy = load_policy(policy_file)
    if plot is not None:
        from ppmrx.plots.saving import save_figure
        from ppmrx.plots.strategy import plot_policy

        save_figure(plot_policy(policy), plot)
    if prefixes:
        csv.writer(sys.stdout, lineterminator="\n").writerows(prefix_rows(policy, depth))
    else:
        print_summary(policy, as_json)


def print_summary(policy: Policy, as_json: bool, **more_json: object) -> None:
    """Print what a policy is for, how large it is and how well it does."""
    from ppmrx.policies.comparison import summarise

    summary = summarise(policy)
    if as_json:
        print_json(
            {
                **summary._asdict(),
                "nodes": policy.nodes,
                "settings": len(policy.table.settings),
                "symbol_errors": policy.symbol_errors.tolist(),
                "config": policy.config.to_dict(),
                **more_json,
            }
        )
        return
    errors, values = policy.symbol_errors, policy.table.settings[:, 0]
    name = {"projector": "angles", "custom": "settings"}.get(policy.config.measurement, "betas")
    rows = [
        (section, ", ".join(f"{key} {value}" for key, value in keys.items() if value is not None))
        for section, keys in policy.config.to_dict().items()
        if isinstance(keys, dict)
    ]
    rows += [
        ("table", f"{policy.nodes:,} nodes"),
        (name, f"{len(values):,}, from {values.min():.6g} to {values.max():.6g}"),
        ("error probability", f"{summary.error_probability:.6e}"),
        ("  best symbol", f"{errors.min():.6e} (symbol {errors.argmin()})"),
        ("  worst symbol", f"{errors.max():.6e} (symbol {errors.argmax()})"),
    ]
    if summary.direct is not None:
        rows += [
            ("direct detection", f"{summary.direct:.6e} (gain {summary.gain_db:.2f} dB)"),
            ("Helstrom bound", f"{summary.helstrom:.6e}"),
        ]
    print_rows(rows)
