"""All of a calibration that needs the link: the scan, and what an FPGA core measures besides."""

import math
from dataclasses import dataclass

from ppmrx.calibration.core_timing import CoreMeasurement, measure_core
from ppmrx.calibration.fit import Fit, fit_counts
from ppmrx.calibration.model import CountModel
from ppmrx.calibration.scan import Scan
from ppmrx.config import Config, load_config
from ppmrx.config.cycles import core_cycles, timeline_keys
from ppmrx.controller.link import Link, Probe
from ppmrx.errors import InputError
from ppmrx.support.typedefs import Progress

_USUAL_WINDOWS = 40_000
_LINE_RATE_WINDOWS = 10**7
_LINE_RATE_SECONDS = 20
_EMULATED_CYCLES = 4 * 10**6
# In square-root counts per window: the brightest level that the core's own measurements may use.
_BRIGHT = 2.0


@dataclass(frozen=True)
class Measurement:
    """What was counted.

    Attributes:
        model: For the config with the core's changes.
        scan: Its visits, and the rough values that aimed them.
        core: The delays and the detector's memory; empty unless the link is an FPGA.
    """

    model: CountModel
    scan: Scan
    core: CoreMeasurement

    def fit(self) -> Fit:
        """Fit the counts."""
        config, counts = self.model.config, self.scan.log.counts()
        fit = fit_counts(self.model, counts, self.scan.values)
        values = fit.peak.values
        if (
            config.fpga
            and (values.dead_time or values.afterpulsing)
            and not config.detector.has_memory
        ):
            # A memory too short for the core to time needs the slot laid out in time all the same.
            model = self.model.for_config(load_config(config, timeline_keys(config)))
            return fit_counts(model, counts, values)
        return fit


def measure(
    config: Config, link: Link, windows: int | None = None, progress: Progress | None = None
) -> Measurement:
    """Scan an open link, for as many windows as suit it unless they are given."""
    if link.cannot_probe:
        raise InputError(link.cannot_probe)
    most_counts = getattr(link, "most_counts", None)
    model, core = CountModel(config, most_counts), CoreMeasurement()
    scan = Scan(link, windows or _suitable_windows(config, link), progress)
    scan.survey(model)
    if config.fpga is not None:
        core = _measure_core(link, model, scan)
        given = config.detector
        stated = {"dead_time": given.dead_time is not None, "afterpulsing": bool(given.afterpulses)}
        fresh = {
            name: size for name, size in core.uncertainties.items() if not stated.get(name, True)
        }
        model = CountModel(load_config(config, core.changes), most_counts, fresh)
        timed = [*fresh, *["log_delay"] * ("afterpulsing" in fresh)]
        scan.values = scan.values._replace(**{name: getattr(model.given, name) for name in timed})
    scan.refine(model)
    return Measurement(model, scan, core)


def _suitable_windows(config: Config, link: Link) -> int:
    if config.fpga is None:
        return _USUAL_WINDOWS
    cycles = core_cycles(config)
    affordable = _EMULATED_CYCLES if link.emulated else _LINE_RATE_SECONDS * config.fpga.clock
    windows = int(affordable / (cycles.window + cycles.blanking))
    return min(max(windows, _USUAL_WINDOWS), _LINE_RATE_WINDOWS)


def _measure_core(link: Link, model: CountModel, scan: Scan) -> CoreMeasurement:
    values = scan.values
    rough = {
        "modulator.v_pi": values.v_pi,
        "modulator.v_null": values.v_null,
        "modulator.full_scale": math.copysign(
            min(max(abs(values.full_scale) / math.sqrt(model.gain), 1e-6), 1000), values.full_scale
        ),
    }
    dark, bright = (Probe(False, scan.level(model, beta), 1) for beta in (0, _BRIGHT))
    return measure_core(link, load_config(model.config, rough), dark, bright, scan.log.budget)
