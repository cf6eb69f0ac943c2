"""`ppmrx run`."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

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
from ppmrx.cli.progress_lines import progress_lines
from ppmrx.errors import PpmrxError

if TYPE_CHECKING:
    from rich.console import Console

    from ppmrx.analysis.result import RunResult
    from ppmrx.support.typedefs import Progress

    _Display: TypeAlias = tuple[Progress, Callable[[RunResult], None]]

_REDRAW_SECONDS = 0.1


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
        show(result)

    try:
        with _display(symbols, first) as (compiling, show):
            result = run(
                loaded,
                policy,
                symbols=symbols,
                output=output,
                send=send,
                seed=seed,
                resume=resume,
                watch=watch,
                progress=compiling,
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


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        complain(f"warning: {record.getMessage()}")


@contextmanager
def warnings_shown() -> Iterator[None]:
    """Write what ppmrx logs to standard error."""
    logger, handler = logging.getLogger("ppmrx"), _Warnings()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def _display(symbols: int | None, first: str) -> Iterator[_Display]:
    """Show warnings and the running error rate on standard error."""
    from rich.console import Console

    console = Console(stderr=True)
    shown = _bar(console, symbols, first) if console.is_terminal else _lines(symbols, first)
    with warnings_shown(), shown as display:
        yield display


@contextmanager
def _lines(symbols: int | None, first: str) -> Iterator[_Display]:
    with progress_lines(first) as state:

        def compiling(done: int, total: int) -> None:
            if done == total:
                state.update(0, 0, "connecting")
            else:
                state.update(done, total, first)

        def show(result: RunResult) -> None:
            state.update(result.symbols, _goal(symbols, result), "running", _status(result))

        yield compiling, show


@contextmanager
def _bar(console: Console, symbols: int | None, first: str) -> Iterator[_Display]:
    from rich import progress

    bar = progress.Progress(
        progress.BarColumn(bar_width=12),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(compact=True),
        progress.TextColumn("{task.description}"),
        console=console,
        # A drawing thread would hold up the slot loop at random moments.
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task(first, total=symbols)
    drawn = 0.0

    def compiling(done: int, total: int) -> None:
        nonlocal drawn
        if done == total:
            bar.reset(task, total=symbols, description="connecting")
        elif time.monotonic() - drawn > _REDRAW_SECONDS:
            drawn = time.monotonic()
            bar.update(task, completed=done, total=total, description=first, refresh=True)

    def show(result: RunResult) -> None:
        text, goal = _status(result), _goal(symbols, result)
        bar.update(task, completed=result.symbols, total=goal, description=text, refresh=True)

    with bar:
        yield compiling, show


def _goal(symbols: int | None, result: RunResult) -> int:
    return symbols or result.message_symbols or 0


def _status(result: RunResult) -> str:
    rate = "none" if result.error_rate is None else f"{result.error_rate:.2e}"
    text = f"error rate {rate}, predicted {result.predicted:.2e}, {result.erased:,} erased"
    return f"{result.tracking.state}: {text}" if result.tracking else text
