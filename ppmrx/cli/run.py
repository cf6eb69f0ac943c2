"""`ppmrx run`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ppmrx.cli.common import (
    AsJson,
    Assignments,
    Confidence,
    ConfigFile,
    PolicyFile,
    complain,
    parse_count,
    print_json,
    print_rows,
    read_config_and_policy,
)
from ppmrx.cli.display import Display, progress_display, warnings_shown
from ppmrx.errors import PpmrxError

if TYPE_CHECKING:
    from ppmrx.analysis.result import RunResult


def command(
    output: Annotated[Path, typer.Option("-o", "--output", help="Run folder.")],
    config: ConfigFile = None,
    symbols: Annotated[
        int | None,
        typer.Option(
            "--symbols",
            parser=parse_count,
            metavar="N",
            help="Symbols, such as 1e6. With --send, by default all of them.",
        ),
    ] = None,
    send: Annotated[
        Path | None,
        typer.Option(
            "--send", metavar="SYMBOLS", help="Send these, from npy or text with one slot a line."
        ),
    ] = None,
    policy_file: PolicyFile = None,
    seed: Annotated[
        int | None, typer.Option("--seed", help="Seed of the random streams. By default 0.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Continue the run until it holds --symbols in all.")
    ] = False,
    confidence: Confidence = 0.999,
    assignments: Assignments = None,
    as_json: AsJson = False,
) -> None:
    """Run the receiver on the config's bench, or a simulated one, and record every symbol."""
    if resume and config is None:
        from ppmrx.records.folder import CONFIG, open_run

        config = open_run(output).path / CONFIG
    loaded, policy = read_config_and_policy(config, assignments, policy_file)
    from ppmrx import run

    latest: RunResult | None = None
    first = "reading the record" if resume else "connecting" if policy else "compiling the policy"

    def watch(result: RunResult) -> None:
        nonlocal latest
        latest = result
        show_run(display, result, _goal(symbols, result))

    try:
        with warnings_shown(), progress_display(first, animated=False) as display:
            result = run(
                loaded,
                policy,
                symbols=symbols,
                output=output,
                send=send,
                seed=seed,
                resume=resume,
                watch=watch,
                progress=display.counter(first, then="connecting"),
                confidence=confidence,
            )
    except (PpmrxError, KeyboardInterrupt):
        if latest is not None:
            print_result(latest, as_json)
            if latest.symbols < _goal(symbols, latest):
                complain(f"stopped at symbol {latest.symbols:,}; to continue, add --resume")
        raise
    print_result(result, as_json)


def print_result(result: RunResult, as_json: bool, *more_rows: tuple[str, str]) -> None:
    """Write a run's totals to standard output."""
    from ppmrx.analysis.summary import summary_rows, verdict

    if as_json:
        print_json(asdict(result))
    else:
        print_rows([*summary_rows(result), *more_rows])
        print(f"\n{verdict(result)}")


def show_run(display: Display, result: RunResult, goal: int) -> None:
    """Show the running error rate."""
    stage = "running" if result.symbols < goal else "finishing"
    display.update(result.symbols, goal, stage, _status(result))


def _goal(symbols: int | None, result: RunResult) -> int:
    return symbols or result.message_symbols or 0


def _status(result: RunResult) -> str:
    rate = "none" if result.error_rate is None else f"{result.error_rate:.2e}"
    text = f"error rate {rate}, predicted {result.predicted:.2e}, {result.erased:,} erased"
    return f"{result.tracking.state}: {text}" if result.tracking else text
