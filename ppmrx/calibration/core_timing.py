"""What only a link that times clicks can measure: the light's delays, and the detector's memory."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ppmrx.calibration.delays import Delay, DetectorCycles, NoDelayError, measure_delay
from ppmrx.config import Config
from ppmrx.config.cycles import LATENCY, timeline_keys
from ppmrx.config.fpga import MAX_LEAD, MIN_BLANKING, SETTLED
from ppmrx.controller.link import Link, TimedProbe
from ppmrx.errors import InputError
from ppmrx.fpga.protocol import BINS, MAX_SHIFT
from ppmrx.support.typedefs import Floats, Integers
from ppmrx.timetags.fit import GapFit, fit_gaps
from ppmrx.timetags.gaps import Gaps
from ppmrx.timetags.units import shown_time
from ppmrx.timetags.verdict import SIGNIFICANT, problems_of_fit

_FEWEST_CYCLES = 4 * 10**6
"""They give some 6,000 gaps under dim light at 100 MHz, which is enough for a rough fit."""
_BRIGHT = 0.1
"""Photons in a cycle, for edges. With more, clicks in neighbouring cycles would often merge."""
_DIM = 3e5
"""Photons in a second, for afterpulses, which brighter light hides."""
_MOST_IN_A_DEAD_TIME = 0.5
"""Photons. So a detector with a long dead time gets still dimmer light."""
_MEAN_WAITS = 2.5
"""That the histogram of gaps spans after the dead time. It then holds 92 % of them."""
_PIN_DEAD_TIME = 1.5
"""Cycles. A pulse is high and then low for a cycle each, and comes at any time in the first."""
_SHORTEST_GAP = 2
"""Cycles between two clicks that the pin can tell apart."""
_UNTHINNED = 0.8
"""If the shortest gaps are this common beside the next longer ones, no dead time thins them."""
_ROUGHLY = 0.25
"""The relative error that a stated value is allowed, where the core measures it only roughly."""
_DEAD_TIME_Z = 3
"""Standard deviations by which a stated dead time may differ."""


@dataclass
class CoreMeasurement:
    """What `measure_core` found.

    Attributes:
        changes: Overrides for the config. They keep the count window and the light in it.
        values: Those of `dead_time`, `afterpulsing`, `code_delay`, `settling` and
            `transmit_delay` that could be measured. Times are in seconds.
        uncertainties: One standard deviation of each.
        notes: What a reader of the values must know.
        problems: Why they cannot be believed.
    """

    changes: dict[str, object] = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)
    uncertainties: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()


def measure_core(
    link: Link, config: Config, dark: float, bright: float, windows: int
) -> CoreMeasurement:
    """Measure the detector's memory and the delays. None of it depends on the phase.

    Args:
        link: To the core.
        config: Its modulator must be roughly right. A stated dead time is checked, and stays.
        dark: The modulator's volts at its null.
        bright: Its volts for the brightest level that may be played.
        windows: About so many count windows' time is spent, and at least 4e6 cycles.
    """
    meter = _Meter(link, config, dark, bright)
    cycles = max(windows * (meter.cycles.window + meter.cycles.blanking), _FEWEST_CYCLES)
    memory = meter.memory(cycles // 2)
    code = meter.delay("code_delay", (False, meter.level(_BRIGHT)), memory, cycles // 4)
    transmit = meter.delay("transmit_delay", (True, dark), memory, cycles // 4)
    meter.retime(code, transmit)
    return meter.found


class _Meter:
    """The measurements, each of which adds to `found`."""

    def __init__(self, link: Link, config: Config, dark: float, bright: float) -> None:
        assert config.fpga is not None
        assert config.modulator is not None
        assert link.description.cycles is not None
        self._link, self._config, self._fpga, self._dark = link, config, config.fpga, dark
        volts = config.modulator.dac_volts()
        self._volts = volts[(min(dark, bright) <= volts) & (volts <= max(dark, bright))]
        gain = config.detector.efficiency * config.receiver.window_fraction
        self._counts = gain * config.modulator.amplitude(self._volts) ** 2
        self.cycles = link.description.cycles
        self.found = CoreMeasurement()

    def level(self, photons: float) -> float:
        """Return the volts that come nearest to so many detected photons in a cycle."""
        return float(self._volts[np.abs(self._counts - photons * self.cycles.window).argmin()])

    def memory(self, cycles: int) -> DetectorCycles:
        """Time the gaps between clicks under steady light, and fit them as time tags are fitted.

        A tenth as much time under bright light comes first. Its shortest gap is about the dead
        time, which sets the dim level and the width of the bins.
        """
        clock, found, stated = self._fpga.clock, self.found, self._config.detector
        bright = rough = self._gaps(_BRIGHT, 0, cycles // 10)
        merging = bright[_SHORTEST_GAP] > _UNTHINNED * bright[_SHORTEST_GAP + 1]
        shift = 0
        if not bright[:-1].any():  # The dead time is longer than the finest histogram.
            shift = MAX_SHIFT
            rough = self._gaps(_BRIGHT, shift, cycles // 10)
        dead_bins = int(np.argmax(rough > 0))
        photons = min(_DIM / clock, _MOST_IN_A_DEAD_TIME / max(dead_bins << shift, 1))
        span = ((dead_bins + 1) << shift) + _MEAN_WAITS / photons
        shift = min(max(math.ceil(math.log2(span / BINS)), 0), MAX_SHIFT)
        try:
            fit = self._fit(self._gaps(photons, shift, cycles), shift)
        except InputError as error:
            found.problems += (f"The detector's memory could not be measured: {error}.",)
            return DetectorCycles(max((stated.dead_time or 0) * clock, _PIN_DEAD_TIME), ())

        slow = [delay for _, delay in fit.law.afterpulses if delay * clock > _SHORTEST_GAP]
        if merging and not slow:
            longest = _SHORTEST_GAP / clock
            found.notes += (
                f"The core sees no afterpulses, and no dead time above {shown_time(longest)}, "
                "the shortest that it resolves.",
            )
            if (stated.dead_time or 0) > (1 + _ROUGHLY) * longest:
                found.problems += (self._contradiction(f"below {shown_time(longest)}"),)
            return DetectorCycles(_PIN_DEAD_TIME, ())
        # Dim light shows the afterpulses, but leaves few gaps at the edge of the dead time.
        with suppress(InputError):
            edge = self._fit(bright, 0)
            if (deviation := edge.uncertainties["dead_time"]) < fit.uncertainties["dead_time"]:
                fit = replace(
                    fit,
                    law=replace(fit.law, dead_time=edge.law.dead_time),
                    uncertainties=fit.uncertainties | {"dead_time": deviation},
                )
        self._take(fit)
        terms = tuple((chance, delay * clock) for chance, delay in fit.law.afterpulses)
        return DetectorCycles(fit.law.dead_time * clock, terms)

    def delay(
        self, key: str, lit: tuple[bool, float], memory: DetectorCycles, cycles: int
    ) -> Delay | None:
        """Time the step between darkness and a light, given as the pulse and the volts."""
        (pulse, volts), modulator = lit, self._config.modulator
        assert modulator is not None

        def played(part: Floats) -> Floats:
            if pulse:
                return part
            return modulator.amplitude(modulator.v_null + part * (volts - self._dark)) / brightest

        brightest = modulator.amplitude(modulator.v_null + volts - self._dark)
        try:
            delay = measure_delay(self._link, (lit, (False, self._dark)), played, memory, cycles)
        except NoDelayError as error:
            pin = "the pin transmit" if pulse else "the modulator's code"
            self.found.problems += (f"The counts {error} a step of {pin}, so it has no delay.",)
            return None
        measured = {key: (delay.settled, delay.settled_error)}
        if pulse:
            # The prediction takes a slow pulse to come all at once, when it has settled.
            measured[key] = (delay.settled, math.hypot(delay.settled_error, delay.settling))
        else:
            measured["settling"] = (delay.settling, delay.settling_error)
            if not delay.settling:
                # One too short to see would end that much later than the mean delay.
                unseen = (SETTLED - 1) * delay.settling_error
                measured[key] = (delay.settled, math.hypot(delay.settled_error, unseen))
        for name, (value, deviation) in measured.items():
            self.found.values[name] = value / self._fpga.clock
            self.found.uncertainties[name] = deviation / self._fpga.clock
        return delay

    def retime(self, code: Delay | None, transmit: Delay | None) -> None:
        """Fit the blanking and the lead to the delays, and lay out the times to match."""
        config, found, cycles = self._config, self.found, self.cycles
        if code and transmit:
            lead = min(math.floor(transmit.onset), MAX_LEAD)
            needed = math.ceil(max(LATENCY + code.settled, transmit.settled - lead, MIN_BLANKING))
            if (blanking := self._blanking(needed)) >= needed:
                cycles = cycles._replace(blanking=blanking, lead=lead)
                found.changes["fpga.transmit_lead"] = lead
                for key in ("code_delay", "settling", "transmit_delay"):
                    found.changes[f"fpga.{key}"] = found.values[key]
        found.changes |= {"fpga.window": cycles.window, "fpga.blanking": cycles.blanking}
        remembers = "dead_time" in found.values and not config.detector.has_memory
        if remembers or (cycles.blanking != self.cycles.blanking and config.receiver.blanking):
            found.changes |= timeline_keys(config, cycles)

    def _blanking(self, needed: int) -> int:
        found, given = self.found, self.cycles.blanking
        # A displacement that comes early only blinds a free-running detector.
        exact = "dead_time" in found.values and not self._config.detector.gated
        differs = f"The counts need a blanking of {needed} cycles, not {given}."
        if needed > given and self._fpga.sync == "external":
            found.problems += (
                f"{differs} An external sync fixes the symbol's length, so lengthen "
                f"receiver.blanking and fpga.blanking by {needed - given} cycles, and shorten "
                "fpga.window by as many.",
            )
        elif needed > given or (needed < given and exact and self._fpga.sync == "internal"):
            found.notes += (f"{differs} The count window stays, so the slot changes with it.",)
            return needed
        elif needed < given:
            found.notes += (f"A blanking of {needed} cycles would do; it is {given}.",)
        return given

    def _gaps(self, photons: float, shift: int, cycles: int) -> Integers:
        light = (False, self.level(photons))
        windows = max(cycles // BINS, 1)  # Of `BINS` cycles each; any length would do.
        return self._link.time_clicks(TimedProbe(light, light, "click", windows, BINS, shift))

    def _fit(self, counts: Integers, shift: int) -> GapFit:
        edges = np.arange(BINS + 1.0) * 2**shift
        return fit_gaps(Gaps(edges, counts.astype(float), 1 / self._fpga.clock))

    def _take(self, fit: GapFit) -> None:
        found, stated, law = self.found, self._config.detector, fit.law
        found.values |= {"dead_time": law.dead_time, "afterpulsing": law.afterpulsing}
        found.uncertainties |= fit.uncertainties
        judged = fit
        if not law.afterpulses:
            # A loose bound on what was not seen spoils nothing that was.
            judged = replace(fit, uncertainties=fit.uncertainties | {"afterpulsing": 0.0})
            found.notes += (
                f"The core sees no afterpulses. Those within {shown_time(fit.bound_delay)} are "
                f"below {fit.bounds['afterpulsing']:.2%}; more windows would lower that bound.",
            )
        found.problems += tuple(problems_of_fit(judged))
        keys = fit.detector_keys()
        if stated.dead_time is not None:
            del keys["detector.dead_time"]
            if (
                abs(stated.dead_time - law.dead_time)
                > _DEAD_TIME_Z * fit.uncertainties["dead_time"]
            ):
                found.problems += (self._contradiction(shown_time(law.dead_time)),)
        if stated.afterpulses:
            del keys["detector.afterpulsing"], keys["detector.afterpulse_time"]
            given = sum(chance for chance, _ in stated.afterpulses)
            allowed = SIGNIFICANT * fit.uncertainties["afterpulsing"] + _ROUGHLY * given
            if abs(given - law.afterpulsing) > allowed:
                found.problems += (
                    f"detector.afterpulsing is {given:.2%}, but the core measures "
                    f"{law.afterpulsing:.2%}. Correct it, or leave it out.",
                )
        found.changes |= keys

    def _contradiction(self, measured: str) -> str:
        return (
            f"detector.dead_time is {shown_time(self._config.detector.dead_time or 0.0)}, but the "
            f"core measures {measured}. Correct it, or leave it out."
        )
