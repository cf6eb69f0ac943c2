"""`ppmrx measure`."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from ppmrx.cli.common import AsJson, Assignments, ConfigFile, Seed, complain, read_config
from ppmrx.cli.compare import BarConfidence, FigureFormat, print_comparison
from ppmrx.cli.progress_lines import progress_lines
from ppmrx.cli.run import warnings_shown
from ppmrx.cli.sweep import VALUES, axis_values
from ppmrx.errors import InputError, PpmrxError

if TYPE_CHECKING:
    from ppmrx.support.typedefs import Progress
    from ppmrx.workflows.measure.light import Wheel

_REDRAW_SECONDS = 0.1
_NEAR = 0.03
"""Of the photons that are wanted. With a smaller miss, the user is told to let go."""


class _Display(NamedTuple):
    progress: Progress
    stage: Callable[[str], None]
    wheel: Wheel | None


def command(
    output: Annotated[Path, typer.Option("-o", "--output", help="Folder for runs and results.")],
    config: ConfigFile = None,
    kinds: Annotated[str | None, typer.Option(help="Receivers, between commas.")] = None,
    orders: Annotated[str | None, typer.Option(help=VALUES)] = None,
    photons: Annotated[str | None, typer.Option(help=VALUES)] = None,
    symbols: Annotated[
        str | None, typer.Option(metavar="N", help="Symbols for each kind at each point.")
    ] = None,
    errors: Annotated[
        str | None, typer.Option(metavar="N", help="Stop each of those at this many errors.")
    ] = None,
    seed: Seed = 0,
    confidence: BarConfidence = None,
    figure_format: FigureFormat = "png",
    assignments: Assignments = None,
    as_json: AsJson = False,
) -> None:
    """Measure receivers against the photon number on a bench. Running again resumes."""
    axes = {"kinds": kinds, "orders": orders, "photons": photons}
    flags: dict[str, object] = {k: axis_values(v) for k, v in axes.items() if v is not None}
    flags |= {k: v for k, v in {"symbols": symbols, "errors": errors}.items() if v is not None}
    from ppmrx import load_config

    loaded = load_config(
        read_config(config, assignments), {f"sweep.{key}": value for key, value in flags.items()}
    )
    from ppmrx import measure
    from ppmrx.config import parse_overrides
    from ppmrx.workflows.compare import ONE_SIGMA

    overrides = parse_overrides(assignments or [])
    for key, axis in (("receiver.kind", "kinds"), ("signal.order", "orders")):
        if key in overrides and loaded.sweep and getattr(loaded.sweep, axis):
            raise InputError(f"--set {key} has no effect beside sweep.{axis} (--{axis})")
    recorded = 0

    def progress(done: int, total: int) -> None:
        nonlocal recorded
        recorded = done
        display.progress(done, total)

    try:
        with warnings_shown(), _bar() if sys.stderr.isatty() else _lines() as display:
            result = measure(
                loaded,
                output=output,
                seed=seed,
                confidence=ONE_SIGMA if confidence is None else confidence,
                figure_format=figure_format,
                progress=progress,
                stage=display.stage,
                wheel=display.wheel,
            )
    except (PpmrxError, KeyboardInterrupt) as error:
        if recorded or isinstance(error, KeyboardInterrupt):
            complain(
                "Stopped before the table and the figure were written. Every symbol so far is "
                f"kept in {output}; run the same command again to resume."
            )
        raise
    print_comparison(result, as_json)


@contextmanager
def _lines() -> Iterator[_Display]:
    with progress_lines("measuring") as state:
        done, total, detail = 0, 0, ""

        def progress(now: int, of: int) -> None:
            nonlocal done, total
            done, total = now, of
            state.update(done, total, "measuring", detail)

        def stage(text: str) -> None:
            nonlocal detail
            detail = text
            state.update(done, total, "measuring" if total else "preparing", detail)

        yield _Display(progress, stage, None)


@contextmanager
def _bar() -> Iterator[_Display]:
    from rich import progress
    from rich.console import Console
    from rich.table import Column

    bar = progress.Progress(
        progress.BarColumn(bar_width=10),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(compact=True),
        progress.TextColumn("{task.description}", table_column=Column(no_wrap=False)),
        console=Console(stderr=True),
        # A drawing thread would hold up the slot loop at random moments.
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        # The pace must take in the pauses between points too.
        speed_estimate_period=math.inf,
    )
    task, drawn = bar.add_task("", total=None), 0.0

    def stage(text: str) -> None:
        bar.update(task, description=text, refresh=True)

    def advance(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total, refresh=True)

    def wheel(wanted: float, photons: float, deviation: float) -> None:
        nonlocal drawn
        if time.monotonic() - drawn > _REDRAW_SECONDS:
            drawn = time.monotonic()
            text = _wheel_text(wanted, photons, deviation)
            if not bar.console.is_interactive:  # It cannot redraw a line, so it gets one a second.
                complain(text)
                drawn += 1
            stage(text)

    with bar:
        yield _Display(advance, stage, wheel)


def _wheel_text(wanted: float, photons: float, deviation: float) -> str:
    advice = "hold it"
    if abs(photons - wanted) > _NEAR * wanted + deviation:
        advice = "dimmer" if photons > wanted else "brighter"
    return f"turn the wheel to {wanted:.3g} photons: {photons:.3g} +- {deviation:.2g}, {advice}"
