"""The report's HTML page. It needs no other file and no network, and runs no script."""

import base64
from datetime import UTC, datetime
from importlib.resources import files

import jinja2
from matplotlib.figure import Figure

from ppmrx.analysis.drift import FALSE_ALARM
from ppmrx.analysis.error_map import ErrorMap
from ppmrx.analysis.latency import BIN_TOPS, ROWS
from ppmrx.analysis.result import RunResult
from ppmrx.analysis.summary import summary_rows, verdict
from ppmrx.analysis.tally import RunTally
from ppmrx.config import dump_config
from ppmrx.plots import report as plots
from ppmrx.plots.saving import render
from ppmrx.policies.comparison import Summary
from ppmrx.records.folder import RunFolder
from ppmrx.support.checksums import SEAL
from ppmrx.support.text import printable
from ppmrx.support.typedefs import Floats


def page(
    run: RunFolder, result: RunResult, tally: RunTally, errors: ErrorMap, baselines: Summary
) -> str:
    """Return the page."""
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if isinstance(value, str) else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    template = files(__package__).joinpath("page.html.jinja").read_text("utf-8")
    figures = _figures(result, tally, errors, baselines)
    return environment.from_string(template).render(
        name=run.path.resolve().name,
        seal=SEAL,
        config=run.config,
        config_text=dump_config(run.config),
        result=result,
        rows=summary_rows(result),
        verdict=verdict(result),
        errors=errors,
        lock=tally.lock,
        times=[f"{datetime.fromtimestamp(t, UTC):%Y-%m-%d %H:%M:%S}" for t in errors.times],
        false_alarm=FALSE_ALARM,
        images={name: _data_url(figure) for name, figure in figures.items()},
    )


def _figures(
    result: RunResult, tally: RunTally, errors: ErrorMap, baselines: Summary
) -> dict[str, Figure]:
    figures, model = {}, tally.model
    if result.symbols:
        history = errors.history[:, : -(-result.symbols // errors.stretch)]
        predicted: Floats | float = result.predicted
        if result.message_symbols:
            # Stretches hold different symbols. A lock's cost is taken at its mean over the run.
            locked = result.tracking.predicted_locked if result.tracking else result.predicted
            expected = errors.expected[: history.shape[1]] / history[0].clip(min=1)
            predicted = expected + result.predicted - locked
        figures["history"] = plots.history_figure(errors.stretch, history, predicted)
    if result.error_rate is not None:
        measured = {"measured": (result.error_rate, result.interval)}
        if result.core and result.core.symbols:
            rate = result.core.errors / result.core.symbols
            measured["counted in the core"] = (rate, result.core.interval)
        limit = "ideal counting" if result.message_symbols else "standard quantum limit"
        rates = {
            "predicted": result.predicted,
            "if fully locked": result.tracking.predicted_locked if result.tracking else None,
            "direct detection": baselines.direct,
            limit: result.direct_ideal,
            "Helstrom bound": baselines.helstrom,
        }
        figures["rate"] = plots.rate_figure(
            measured, {k: v for k, v in rates.items() if v is not None}, result.predicted_interval
        )
        figures["confusion"] = plots.confusion_figure(
            errors.wrong, errors.right, errors.cell, model.table.order
        )
        angles = model.config.measurement == "projector"
        figures["clicks"] = plots.clicks_figure(
            model.table.settings[:, 0],
            tally.clicks,
            tally.drift.click_probability,
            "projector angle (rad)" if angles else "displacement β (√photons)",
        )
    if tally.lock:
        losses = [windows for windows, step in tally.lock.events if step.event == "lost"]
        figures["lock"] = plots.lock_figure(tally.lock.history(), losses)
    if result.latency and tally.latency:
        histograms = dict(zip(ROWS, tally.latency.histogram, strict=True))
        figures["latency"] = plots.latency_figure(
            BIN_TOPS / 1e6, histograms, result.latency.deadline
        )
    return figures


def _data_url(figure: Figure) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(render(figure, "svg")).decode()
