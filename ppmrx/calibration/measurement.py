"""All of a calibration that needs the link: the scan, and what timed clicks tell besides."""

import math
from dataclasses import dataclass

from ppmrx.calibration.core_timing import CoreMeasurement, measure_core
from ppmrx.calibration.fit import Fit, fit_counts
from ppmrx.calibration.light_level import LightSetter, OutOfReachError
from ppmrx.calibration.model import CountModel
from ppmrx.calibration.scan import Scan
from ppmrx.config import Config, load_config
from ppmrx.config.cycles import core_cycles, timeline_keys
from ppmrx.controller.description import LinkDescription
from ppmrx.controller.link import Link
from ppmrx.errors import InputError
from ppmrx.support.typedefs import Progress

_USUAL_WINDOWS = 40_000
"""They give the photons to 2 %, in a few minutes on instruments."""
_AFFORDABLE_SECONDS, _MOST_WINDOWS = 20, 10**7
"""A fast link counts for this long. Past that many windows, the model limits the accuracy."""
_BRIGHTEST_TIMED = 2.0
"""In square-root counts per window: the brightest level at which clicks are timed."""
_ROUGHLY = 0.15
"""The tolerance of the light that is set for a scan, which measures it anyway."""
_MIN_DAC_BITS = 4
"""Fewer than 16 levels cannot place a null and test the curve's shape too."""


@dataclass(frozen=True)
class Measurement:
    """What was counted.

    Attributes:
        model: For the config with the changes in `core`.
        scan: Its scan points, and the rough values that aimed them.
        core: The delays and the detector's memory; empty unless the link times clicks.
        notes: How the attenuator was set, if there is one.
    """

    model: CountModel
    scan: Scan
    core: CoreMeasurement
    notes: tuple[str, ...] = ()

    @property
    def link(self) -> LinkDescription:
        """The link that was measured."""
        return self.scan.log.link.description

    @property
    def stretch(self) -> float:
        """How many times as long a run's window will be as the scan's, with its new blanking."""
        if (scanned := self.link.cycles) is None:
            return 1.0
        fitted = core_cycles(self.model.config)
        return (fitted.window + fitted.blanking) / (scanned.window + scanned.blanking)

    def fit(self) -> Fit:
        """Fit the counts. The drift is given for one of a run's count windows."""
        config, counts = self.model.config, self.scan.log.counts()
        fit = fit_counts(self.model, counts, self.scan.values)
        found_memory = fit.values.dead_time or fit.values.afterpulsing
        if self.link.cycles and found_memory and not config.detector.has_memory:
            # A memory too short for the core to time needs the slot laid out in time all the same.
            model = self.model.for_config(load_config(config, timeline_keys(config)))
            fit = fit_counts(model, counts, fit.values)
        return fit.for_windows(self.stretch)


def check_measurable(config: Config) -> None:
    """Refuse a config whose outputs cannot trace a curve."""
    if config.modulator is None:
        raise InputError(
            "a calibration traces a modulator's curve, so the config needs a modulator section"
        )
    for name, dac in (("modulator", config.modulator), ("phase_shifter", config.phase_shifter)):
        if dac is not None and dac.dac_bits < _MIN_DAC_BITS:
            raise InputError(
                f"{name}.dac_bits must be at least {_MIN_DAC_BITS} to trace a curve, "
                f"got {dac.dac_bits}"
            )


def measure(
    config: Config, link: Link, windows: int | None = None, progress: Progress | None = None
) -> Measurement:
    """Scan an open link, for as many windows as suit it unless they are given."""
    model, core = CountModel(config, link.description), CoreMeasurement()
    notes = (_set_light(config, link),) if link.description.attenuates else ()
    scan = Scan(link, windows or _suitable_windows(link.description), progress)
    scan.survey(model)
    if link.description.times_clicks:
        core = _time_clicks(link, model, scan)
        model = _with_timed_memory(config, link.description, core, scan)
    scan.refine(model)
    return Measurement(model, scan, core, notes)


def _set_light(config: Config, link: Link) -> str:
    """Open the attenuator, whose `v_park` is usually dark, and return a note that says how far."""
    setter, photons = LightSetter(link, config), config.signal.photons
    try:
        setter.set(photons, _ROUGHLY)
    except OutOfReachError as error:
        return f"The attenuator was at {setter.volts:.4g} V, its nearest light. It {error}."
    return (
        f"The attenuator was at {setter.volts:.4g} V, for about {photons:g} photons. "
        "A run sets signal.photons anew, by counting."
    )


def _suitable_windows(link: LinkDescription) -> int:
    affordable = int(_AFFORDABLE_SECONDS * (link.probe_rate or 0))
    return min(max(affordable, _USUAL_WINDOWS), _MOST_WINDOWS)


def _time_clicks(link: Link, model: CountModel, scan: Scan) -> CoreMeasurement:
    values = scan.values
    # Kept within what a config can hold, since a survey in darkness can give anything.
    full_scale = min(max(abs(values.full_scale) / math.sqrt(model.gain), 1e-6), 1000)
    rough = {
        "modulator.v_pi": values.v_pi,
        "modulator.v_null": values.v_null,
        "modulator.full_scale": math.copysign(full_scale, values.full_scale),
    }
    dark, bright = model.level(values, 0), model.level(values, _BRIGHTEST_TIMED)
    return measure_core(link, load_config(model.config, rough), dark, bright, scan.log.budget)


def _with_timed_memory(
    config: Config, link: LinkDescription, core: CoreMeasurement, scan: Scan
) -> CountModel:
    """Return the model with the timed memory as its prior, and move the scan's values there."""
    unstated = []
    if config.detector.dead_time is None:
        unstated.append("dead_time")
    if not config.detector.afterpulses:
        unstated.append("afterpulsing")
    timed = {name: core.uncertainties[name] for name in unstated if name in core.uncertainties}
    model = CountModel(load_config(config, core.changes), link, timed)
    starts = {name: getattr(model.given, name) for name in timed}
    if "afterpulsing" in timed:
        starts["log_delay"] = model.given.log_delay
    scan.values = scan.values._replace(**starts)
    return model
