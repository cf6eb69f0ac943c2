"""Measuring a bench, and writing the config that describes it."""

from contextlib import ExitStack
from dataclasses import dataclass
from datetime import UTC, datetime

from matplotlib.figure import Figure

from ppmrx.calibration.findings import (
    WANDER,
    caveats,
    config_changes,
    in_config_units,
    rounded,
)
from ppmrx.calibration.measurement import Measurement, measure
from ppmrx.calibration.model import CountModel, Counts
from ppmrx.calibration.picture import picture
from ppmrx.calibration.share import need
from ppmrx.calibration.verdict import judge
from ppmrx.config import Config, ConfigSource, load_config
from ppmrx.config.checks import checked_seed, checked_whole
from ppmrx.drivers.wiring import gate_seconds
from ppmrx.errors import InputError
from ppmrx.plots.saving import save_figure
from ppmrx.support.interrupts import Interrupts
from ppmrx.support.output_kinds import config_from, figure_of
from ppmrx.support.outputs import Outputs
from ppmrx.support.typedefs import Progress, StrPath
from ppmrx.workflows.config_output import write_config
from ppmrx.workflows.links import open_link

MIN_WINDOWS = 1000
MIN_WINDOWS_WITH_A_SHIFTER = 2000
_MIN_DAC_BITS = 4
_SHOWN = ("photons", "visibility", "v_pi", "v_null")
_SIMULATED = (
    "These counts were simulated from the config, which names no hardware. Nothing was measured."
)
_EMULATED = "These counts came from an emulator. No real bench was measured."


@dataclass(frozen=True, repr=False)
class Calibration:
    """What a bench was measured to be.

    Attributes:
        config: The given config, with the fitted values. Believe it only if the fit is `good`.
        values: Those values, by name, in SI units. An `extinction_db` of None is perfect.
        uncertainties: One standard deviation of each; None where the counts give none.
        good: Whether the model fits the counts.
        p_value: Chance of a fit at least this bad if the model is right.
        problems: Why the fit is not good.
        notes: What was taken as given, and what the counts only bound.
        windows: Count windows that were spent.
        faults: Replies that were lost on the way.
        simulated: The counts came from the simulator, so nothing was measured.
        counts: The measurements.
        figure: The counts, the fitted curves, the residuals and the drift.
        emulated: An emulator stood in for the instruments or the FPGA, so nothing was measured.
        share: Of count windows that a run must spend on probes to follow the drift; None if the
            link is too slow for that.
    """

    config: Config
    values: dict[str, float | None]
    uncertainties: dict[str, float | None]
    good: bool
    p_value: float
    problems: tuple[str, ...]
    notes: tuple[str, ...]
    windows: int
    faults: int
    simulated: bool
    counts: Counts
    figure: Figure
    emulated: bool = False
    share: float | None = 0.0

    def __repr__(self) -> str:
        fit = "good fit" if self.good else "POOR FIT"
        origin = ", simulated" * self.simulated + ", emulated" * self.emulated
        found = ", ".join(f"{name} {self.values[name]:.4g}" for name in _SHOWN)
        detail = found if self.good else self.problems[0]
        return f"<Calibration: {fit} of {self.windows:,} windows{origin}. {detail}>"


def calibrate(
    config: ConfigSource,
    output: StrPath | None = None,
    *,
    windows: int | None = None,
    plot: StrPath | None = None,
    keep_poor: bool = False,
    seed: int = 0,
    progress: Progress | None = None,
) -> Calibration:
    """Scan the modulator with the signal off and on, and fit the optics, detector and drift.

    Args:
        config: The bench. Its efficiency, background and phase jitter are taken as given, and so
            are a dead time and afterpulses if it states them. If it names no hardware, its own
            values are simulated, as a rehearsal.
        output: Where to write the calibrated config. A poor fit is not written.
        windows: Count windows to spend; by default as many as suit the link. Uncertainties fall
            as its square root.
        plot: Where to save the figure, also of a poor fit: a png, pdf or svg file.
        keep_poor: Write the config of a poor fit too, marked as such.
        seed: Of simulated counts.
        progress: Called with the windows done and the windows in all.
    """
    loaded, seed = load_config(config), checked_seed(seed)
    if windows is not None:
        least = MIN_WINDOWS_WITH_A_SHIFTER if loaded.phase_shifter else MIN_WINDOWS
        windows = checked_whole("windows", windows, least)
    _check_dacs(loaded)
    outputs = Outputs(config)
    written = outputs.claim(output, config_from("calibrate"))
    figure = outputs.claim(plot, figure_of("calibration"))
    # In this order, a signal can stop the connecting and the scan, but not the parking.
    with Interrupts() as interrupts, ExitStack() as stack, interrupts.allowed():
        link = stack.enter_context(open_link(loaded, None, seed))
        measurement = measure(loaded, link, windows, progress)
    result = analyse(measurement)
    if written is not None and (result.good or keep_poor):
        warning = ["THE FIT IS POOR."] * (not result.good)
        write_config(written, result.config, [*warning, *result.problems, *result.notes])
    if figure is not None:
        save_figure(result.figure, figure)
    return result


def analyse(measurement: Measurement) -> Calibration:
    """Fit and judge the counts of a scan."""
    log, core, fit = measurement.scan.log, measurement.core, measurement.fit()
    config, counts, link = fit.peak.misfit.model.config, fit.peak.misfit.counts, log.link
    verdict = judge(fit)
    tracking = need(fit, link.exchange_windows, trusted=not verdict.problems)
    problems = tracking.problems + verdict.problems + core.problems
    notes = caveats(fit) + core.notes + tracking.notes
    widening = 1.0 if problems else verdict.widening
    if widening > 1:
        notes += (
            "The counts depart a little from the model, so the uncertainties are "
            f"{widening:.1f} times the statistical ones.",
        )
    if log.spent < log.budget:
        notes += (f"The drift needs short probes, so only {log.spent:,} windows were spent.",)
    measured = in_config_units(fit, widening)
    changes = config_changes(fit, measured) | _slot_length(config) | tracking.changes
    for name in (name for name in core.values if name.endswith("_delay")):
        measured[name] = (core.values[name], core.uncertainties[name])
    values = {name: rounded(value, 7) for name, (value, _) in measured.items()}
    uncertainties = {name: rounded(size, 2) for name, (_, size) in measured.items()}
    simulated = config.bench is None and config.fpga is None
    record = {
        "measured": datetime.now(UTC).isoformat(timespec="seconds"),
        "windows": log.spent,
        "good": not problems,
        "simulated": simulated,
        "emulated": link.emulated,
        "p_value": rounded(verdict.p_value, 3),
        "wander": {name: values[name] for name in WANDER if name in values},
        "uncertainty": uncertainties,
    }
    origin = " (simulated)" * simulated + " (emulated)" * link.emulated
    quality = "POOR FIT" if problems else "Good fit"
    title = f"{quality}: {log.spent:,} count windows, p = {verdict.p_value:.2g}{origin}"
    return Calibration(
        config=load_config(
            load_config(config, {"calibration": None}), changes | {"calibration": record}
        ),
        values=values,
        uncertainties=uncertainties,
        good=not problems,
        p_value=verdict.p_value,
        problems=problems,
        notes=(_SIMULATED,) * simulated + (_EMULATED,) * link.emulated + notes,
        windows=log.spent,
        faults=link.faults,
        simulated=simulated,
        counts=counts,
        figure=picture(fit, verdict, title),
        emulated=link.emulated,
        share=tracking.share,
    )


def _check_dacs(config: Config) -> None:
    dacs = {"modulator": CountModel(config).curve, "phase_shifter": config.phase_shifter}
    for name, dac in dacs.items():
        if dac is not None and dac.dac_bits < _MIN_DAC_BITS:
            raise InputError(
                f"{name}.dac_bits must be at least {_MIN_DAC_BITS} to trace a curve, "
                f"got {dac.dac_bits}"
            )


def _slot_length(config: Config) -> dict[str, object]:
    """Photons per slot hold for this slot length only; recording it makes another gate an error."""
    if config.bench and not config.fpga and not config.signal.slot_length:
        return {"signal.slot_length": gate_seconds(config) / config.receiver.window_fraction}
    return {}
