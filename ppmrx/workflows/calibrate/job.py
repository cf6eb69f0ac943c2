"""Measuring a bench, and writing the config that describes it."""

import math
import os
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ppmrx.config import Config, ConfigSource, load_config
from ppmrx.config.checks import checked_seed, checked_whole
from ppmrx.drivers.wiring import gate_seconds
from ppmrx.errors import InputError
from ppmrx.plots.calibration import Trace, calibration_figure
from ppmrx.plots.saving import figure_format, save_figure
from ppmrx.support.interrupts import Interrupts
from ppmrx.support.typedefs import Progress, StrPath
from ppmrx.workflows.calibrate.fit import Fit, fit_counts
from ppmrx.workflows.calibrate.model import CountModel, Counts
from ppmrx.workflows.calibrate.scan import Scan
from ppmrx.workflows.calibrate.verdict import Verdict, caveats, is_resolved, judge
from ppmrx.workflows.config_output import refuse_to_replace, write_config
from ppmrx.workflows.links import open_link

MIN_WINDOWS = 1000
_MIN_DAC_BITS = 4
_NO_LEAK = 1e-6
_SIMULATED = (
    "These counts were simulated from the config, which names no hardware. Nothing was measured."
)
_SECTION_OF = {
    "photons": "signal",
    "extinction_db": "signal",
    "visibility": "receiver",
    "dark_counts": "detector",
    "v_pi": "modulator",
    "v_null": "modulator",
    "full_scale": "modulator",
}


@dataclass(frozen=True)
class Calibration:
    """What a bench was measured to be.

    Attributes:
        config: The given config, with the fitted values. Believe it only if the fit is `good`.
        values: Those values, by their keys. An `extinction_db` of None is perfect.
        uncertainties: One standard deviation of each; None where the counts give none.
        good: Whether the model fits the counts.
        p_value: Chance of a fit at least this bad if the model is right.
        problems: Why the fit is not good.
        notes: What was taken as given, and what the counts only bound.
        windows: Count windows in the fit.
        faults: Replies that were lost on the way.
        simulated: The counts came from the simulator, so nothing was measured.
        counts: The measurements.
        figure: The counts, the fitted curves and the residuals.
    """

    config: Config = field(repr=False)
    values: dict[str, float | None]
    uncertainties: dict[str, float | None]
    good: bool
    p_value: float
    problems: tuple[str, ...]
    notes: tuple[str, ...]
    windows: int
    faults: int
    simulated: bool
    counts: Counts = field(repr=False)
    figure: Figure = field(repr=False)


def calibrate(
    config: ConfigSource,
    output: StrPath | None = None,
    *,
    windows: int = 40_000,
    plot: StrPath | None = None,
    keep_poor: bool = False,
    seed: int = 0,
    progress: Progress | None = None,
) -> Calibration:
    """Scan the modulator with the signal off and on, and fit the counts by Poisson likelihood.

    Args:
        config: The bench. Its efficiency, background and phase jitter are taken as given. If it
            names no hardware, its own values are simulated, as a rehearsal.
        output: Where to write the calibrated config. A poor fit is not written.
        windows: Count windows to spend. Uncertainties fall as its square root.
        plot: Where to save the figure, also of a poor fit: a png, pdf or svg file.
        keep_poor: Write the config of a poor fit too, marked as such.
        seed: Of simulated counts.
        progress: Called with the windows done and the windows in all.
    """
    loaded, windows = load_config(config), checked_whole("windows", windows, MIN_WINDOWS)
    model, seed = CountModel(loaded), checked_seed(seed)
    if model.curve.dac_bits < _MIN_DAC_BITS:
        raise InputError(
            f"modulator.dac_bits must be at least {_MIN_DAC_BITS} to trace a curve, "
            f"got {model.curve.dac_bits}"
        )
    _check_destinations(config, output, plot)
    # In this order, a signal can stop the connecting and the scan, but not the parking.
    with Interrupts() as interrupts, ExitStack() as stack, interrupts.allowed():
        link = stack.enter_context(open_link(loaded, None, seed))
        counts = Scan(link, windows, progress).measure(model)
    result = analyse(loaded, counts, link.faults)
    if output is not None and (result.good or keep_poor):
        heading = "Written by `ppmrx calibrate`." + " THE FIT IS POOR." * (not result.good)
        write_config(output, result.config, [heading, *result.problems, *result.notes])
    if plot is not None:
        save_figure(result.figure, plot)
    return result


def analyse(config: Config, counts: Counts, faults: int = 0) -> Calibration:
    """Fit and judge the counts of a scan."""
    model = CountModel(config)
    fit = fit_counts(model, counts)
    verdict = judge(model, counts, fit)
    values, uncertainties = _in_config_units(config, fit)
    good, windows = not verdict.problems, int(counts.windows.sum())
    changes: dict[str, object] = {f"{_SECTION_OF[key]}.{key}": values[key] for key in values}
    simulated = config.bench is None and config.fpga is None
    if config.bench and not config.signal.slot_length:
        # Photons per slot hold for this slot length only; recording it makes another gate an error.
        changes["signal.slot_length"] = gate_seconds(config) / config.receiver.window_fraction
    changes["calibration"] = {
        "measured": datetime.now(UTC).isoformat(timespec="seconds"),
        "windows": windows,
        "good": good,
        "simulated": simulated,
        "p_value": _rounded(verdict.p_value, 3),
        "uncertainty": uncertainties,
    }
    return Calibration(
        config=load_config(config, changes),
        values=values,
        uncertainties=uncertainties,
        good=good,
        p_value=verdict.p_value,
        problems=verdict.problems,
        notes=(_SIMULATED,) * simulated + caveats(config, fit),
        simulated=simulated,
        windows=windows,
        faults=faults,
        counts=counts,
        figure=_figure(model, counts, fit, verdict, simulated),
    )


def _check_destinations(config: ConfigSource, output: StrPath | None, plot: StrPath | None) -> None:
    """Refuse now what would otherwise fail after minutes of counting."""
    refuse_to_replace(config, output)
    targets = [Path(path).resolve() for path in (output, plot) if path is not None]
    if len(set(targets)) < len(targets):
        raise InputError(f"{output}: the config and the plot must be different files")
    for target in targets:
        folder = next(parent for parent in (*target.parents, target) if parent.exists())
        if target.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError(f"{target}: cannot write it")
    if plot is not None:
        figure_format(plot)


def _in_config_units(
    config: Config, fit: Fit
) -> tuple[dict[str, float | None], dict[str, float | None]]:
    alpha, leak = fit.values.alpha, fit.values.leak
    values = fit.values._asdict() | {"photons": alpha**2, "extinction_db": None}
    deviations = fit.deviations | {"photons": 2 * alpha * fit.deviations["alpha"]}
    if "leak" not in deviations:
        values["extinction_db"] = config.signal.extinction_db
    elif leak > _NO_LEAK:
        values["extinction_db"] = -20 * math.log10(leak)
    if is_resolved(fit, "leak"):
        deviations["extinction_db"] = 20 / math.log(10) * deviations["leak"] / leak
    return (
        {key: _rounded(values[key], 7) for key in _SECTION_OF},
        {key: _rounded(deviations.get(key), 2) for key in _SECTION_OF},
    )


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else float(f"{value:.{digits}g}")


def _figure(
    model: CountModel, counts: Counts, fit: Fit, verdict: Verdict, simulated: bool
) -> Figure:
    grid = np.linspace(model.curve.v_min, model.curve.v_max, 2001)
    traces = {}
    for label, pulse in (("signal off", False), ("signal on", True)):
        visits = counts.pulse == pulse
        traces[label] = Trace(
            volts=counts.volts[visits],
            windows=counts.windows[visits],
            total=counts.total[visits],
            residuals=verdict.residuals[visits],
            curve=(grid, model.mean(fit.values, grid, np.full(len(grid), pulse))),
        )
    quality = "POOR FIT" if verdict.problems else "Good fit"
    title = f"{quality}: {counts.windows.sum():,.0f} count windows, p = {verdict.p_value:.2g}"
    return calibration_figure(traces, title + " (simulated)" * simulated)
