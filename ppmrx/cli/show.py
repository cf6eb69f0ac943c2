"""`ppmrx show`."""

from __future__ import annotations

import csv
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ppmrx.cli.common import AsJson, PolicyArgument, print_json, print_rows, progress_bar
from ppmrx.errors import InputError
from ppmrx.support.text import shown_bits

if TYPE_CHECKING:
    from ppmrx.policies.policy import Policy

# Defaults that would only lengthen the summary.
_UNSAID = {"guard": 0, "objective": "error", "afterpulsing": 0, "gated": False}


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
    from ppmrx.support.output_kinds import figure_of
    from ppmrx.support.outputs import Outputs

    if prefixes and as_json:
        raise InputError("--prefixes prints CSV, so it cannot be combined with --json")
    if depth is not None and not prefixes:
        raise InputError("--depth goes with --prefixes")
    figure = Outputs(policy_file).claim(plot, figure_of("strategy"))
    policy = load_policy(policy_file)
    if figure is not None:
        from ppmrx.plots.saving import save_figure
        from ppmrx.plots.strategy import plot_policy

        save_figure(plot_policy(policy), figure)
    if prefixes:
        csv.writer(sys.stdout, lineterminator="\n").writerows(prefix_rows(policy, depth))
    else:
        print_summary(policy, as_json)


def print_summary(policy: Policy, as_json: bool, **more_json: object) -> None:
    """Print what a policy is for, how large it is and how well it does."""
    from ppmrx.config.optics import FIXED_KINDS
    from ppmrx.policies.comparison import summarise

    with progress_bar("comparing"):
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
        (
            section,
            ", ".join(f"{k} {v}" for k, v in keys.items() if v not in (None, _UNSAID.get(k))),
        )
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
        assert summary.gain_db is not None
        rows += [
            ("direct detection", f"{summary.direct:.6e}"),
            ("  gain over it", describe_gain(summary.gain_db, summary.light_saved_db)),
            ("Helstrom bound", f"{summary.helstrom:.6e}"),
        ]
    rows.append(("information", f"{shown_bits(summary.bits, summary.bits_error)} bits a symbol"))
    if summary.direct_bits is not None:
        rows.append(
            ("  direct detection", shown_bits(summary.direct_bits, summary.direct_bits_error))
        )
    print_rows(rows)
    if summary.direct_carries_more:
        config = policy.config
        could = config.receiver.kind not in FIXED_KINDS and not summary.bits_error
        remedy = ""
        if could and config.receiver.objective == "error":
            remedy = "; try receiver.objective: information"
        print(f"\nDirect detection carries more, so it would serve a coded link better{remedy}.")


def describe_gain(gain_db: float, light_saved_db: float | None) -> str:
    """Put both meanings of a gain over direct detection into words."""
    light = "no amount of light makes them equal"
    if light_saved_db is not None:
        light = f"{light_saved_db:.2f} dB of light saved"
    return f"{gain_db:.2f} dB as a ratio of error rates; {light}"
