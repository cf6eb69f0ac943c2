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
    from ppmrx.policies.comparison import Summary
    from ppmrx.policies.policy import Policy
    from ppmrx.workflows.validate import Validation

# Defaults that would only lengthen the summary.
_UNSAID = {"guard": 0, "objective": "error", "afterpulsing": 0, "gated": False}
# A shorter gate that brings less than this is not worth a line.
_NOTABLE_DB = 0.1
UNCODED = "both are uncoded; a coded link may even lose light (see sweep --code-rate)"


def command(
    policy_file: PolicyArgument,
    prefixes: Annotated[
        bool, typer.Option("--prefixes", help="Print the lookup table as CSV.")
    ] = False,
    volts: Annotated[
        bool, typer.Option("--volts", help="The same, with the modulator's volts and DAC codes.")
    ] = False,
    depth: Annotated[
        int | None, typer.Option("--depth", help="The longest prefix in the table.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option("--plot", help="Draw the strategy to a png, pdf or svg file.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Summarise a policy, print its lookup table, or draw it."""
    from ppmrx import load_policy
    from ppmrx.controller.levels import dac_codes
    from ppmrx.policies.prefixes import prefix_rows
    from ppmrx.support.output_kinds import figure_of
    from ppmrx.support.outputs import Outputs

    as_table = prefixes or volts
    if as_table and as_json:
        raise InputError("--prefixes and --volts print CSV, which cannot be combined with --json")
    if depth is not None and not as_table:
        raise InputError("--depth goes with --prefixes or --volts")
    figure = Outputs(policy_file).claim(plot, figure_of("strategy"))
    policy = load_policy(policy_file)
    codes = dac_codes(policy, policy.config.modulator) if volts else None
    if figure is not None:
        from ppmrx.plots.saving import save_figure
        from ppmrx.plots.strategy import plot_policy

        save_figure(plot_policy(policy), figure)
    if as_table:
        csv.writer(sys.stdout, lineterminator="\n").writerows(prefix_rows(policy, depth, codes))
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
        rows += [*direct_rows(summary), ("Helstrom bound", f"{summary.helstrom:.6e}")]
    rows.append(("information", f"{shown_bits(summary.bits, summary.bits_error)} bits a symbol"))
    if summary.direct_bits is not None:
        bits = shown_bits(summary.direct_bits, summary.direct_bits_error)
        rows.append(("  direct detection", bits + describe_kept(summary.direct_bits_light_kept)))
    if summary.static_bits is not None and policy.config.receiver.kind != "static":
        bits = shown_bits(summary.static_bits, 0.0)
        rows.append(("  static", f"{bits}, with one displacement and no feedback"))
    print_rows(rows)
    if policy.config.receiver.kind == "direct" and summary.direct_light_kept != 1:
        print("\nThis table counts all the light. The baseline counts behind an attenuator.")
    if summary.direct_carries_more:
        config = policy.config
        could = config.receiver.kind not in (*FIXED_KINDS, "direct") and not summary.bits_error
        remedy = ""
        if could and config.receiver.objective == "error":
            remedy = "; try receiver.objective: information"
        print(f"\nDirect detection carries more, so it would serve a coded link better{remedy}.")


def direct_rows(figures: Summary | Validation) -> list[tuple[str, str]]:
    """Return the lines on direct detection: its error, the light it keeps, and the gain over it."""
    from ppmrx.policies.comparison import gain_db

    direct, gain, short_gate = figures.direct, figures.gain_db, figures.direct_short_gate
    assert direct is not None
    assert gain is not None
    rows = [
        ("direct detection", f"{direct:.6e}{describe_kept(figures.direct_light_kept)}"),
        ("  gain over it", describe_gain(gain, figures.light_saved_db)),
        ("", UNCODED),
    ]
    if short_gate and (lost := gain_db(direct, short_gate)) > _NOTABLE_DB:
        rows.append(
            (
                "  with a shorter gate",
                f"{short_gate:.6e}; the gain over that is {gain - lost:.2f} dB",
            )
        )
    return rows


def describe_kept(light_kept: float | None) -> str:
    """Return a clause on the light that direct detection keeps, if it discards any."""
    if light_kept is None or light_kept == 1:
        return ""
    return f", attenuated to {100 * light_kept:.3g} % of the light"


def describe_gain(gain_db: float, light_saved_db: float | None) -> str:
    """Put both meanings of a gain over direct detection into words."""
    light = "no amount of light makes them equal"
    if light_saved_db is not None:
        light = f"{light_saved_db:.2f} dB of light saved"
    return f"{gain_db:.2f} dB as a ratio of error rates; {light}"
