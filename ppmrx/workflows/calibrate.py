"""Measuring a bench, and writing the config that describes it."""

from contextlib import ExitStack

from ppmrx.calibration.measurement import check_measurable, measure
from ppmrx.calibration.result import Calibration, analyse
from ppmrx.config import ConfigSource, load_config
from ppmrx.config.checks import checked_seed, checked_whole
from ppmrx.plots.saving import save_figure
from ppmrx.support.interrupts import Interrupts
from ppmrx.support.output_kinds import config_from, figure_of
from ppmrx.support.outputs import Outputs
from ppmrx.support.typedefs import Progress, StrPath
from ppmrx.workflows.config_output import write_config
from ppmrx.workflows.links import open_link

# With fewer, the survey would have under two windows for each of its levels.
MIN_WINDOWS = 1000
MIN_WINDOWS_WITH_A_SHIFTER = 2000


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
    check_measurable(loaded)
    outputs = Outputs(config)
    written = outputs.claim(output, config_from("calibrate"))
    figure = outputs.claim(plot, figure_of("calibration"))
    # In this order, a signal can stop the connecting and the scan, but not the parking.
    with Interrupts() as interrupts, ExitStack() as stack, interrupts.allowed():
        link = stack.enter_context(open_link(loaded, seed))
        measurement = measure(loaded, link, windows, progress)
    result = analyse(measurement)
    if written is not None and (result.good or keep_poor):
        warning = [] if result.good else ["THE FIT IS POOR."]
        write_config(written, result.config, [*warning, *result.problems, *result.notes])
    if figure is not None:
        save_figure(result.figure, figure)
    return result
