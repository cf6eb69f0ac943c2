"""`ppmrx measure`."""

from __future__ import annotations

import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from ppmrx.cli.common import (
    AsJson,
    Assignments,
    ConfigFile,
    FigureFormat,
    Seed,
    complain,
    read_config,
)
from ppmrx.cli.compare import BarConfidence, print_comparison
from ppmrx.cli.display import Display, progress_display, warnings_shown
from ppmrx.cli.sweep import VALUES, axis_values
from ppmrx.errors import InputError, PpmrxError

_REDRAW_SECONDS = 0.1
_NEAR = 0.03
"""Of the photons that are wanted. With a smaller miss, the user is told to let go."""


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
    shown = None
    try:
        with warnings_shown(), progress_display("preparing", animated=False) as display:
            shown = _Shown(display)
            result = measure(
                loaded,
                output=output,
                seed=seed,
                confidence=ONE_SIGMA if confidence is None else confidence,
                figure_format=figure_format,
                progress=shown.progress,
                stage=shown.stage,
                wheel=shown.wheel if sys.stderr.isatty() else None,
            )
    except (PpmrxError, KeyboardInterrupt) as error:
        if (shown and shown.done) or isinstance(error, KeyboardInterrupt):
            complain(
                "Stopped before the table and the figure were written. Every symbol so far is "
                f"kept in {output}; run the same command again to resume."
            )
        raise
    print_comparison(result, as_json)


class _Shown:
    """Joins the symbols done with what is being done, which are reported apart."""

    def __init__(self, display: Display) -> None:
        self._display, self.done, self._total, self._detail, self._due = display, 0, 0, "", 0.0

    def progress(self, done: int, total: int) -> None:
        self.done, self._total = done, total
        self.stage(self._detail)

    def stage(self, detail: str) -> None:
        self._detail, stage = detail, "preparing"
        if self._total:
            stage = "measuring" if self.done < self._total else "finishing"
        self._display.update(self.done, self._total, stage, detail)

    def wheel(self, wanted: float, photons: float, deviation: float) -> None:
        if time.monotonic() < self._due:
            return
        self._due, text = (
            time.monotonic() + _REDRAW_SECONDS,
            _wheel_text(wanted, photons, deviation),
        )
        if not self._display.is_live:  # The terminal cannot redraw a line, so it gets one a second.
            complain(text)
            self._due += 1
        self.stage(text)


def _wheel_text(wanted: float, photons: float, deviation: float) -> str:
    advice = "hold it"
    if abs(photons - wanted) > _NEAR * wanted + deviation:
        advice = "dimmer" if photons > wanted else "brighter"
    return f"turn the wheel to {wanted:.3g} photons: {photons:.3g} +- {deviation:.2g}, {advice}"
