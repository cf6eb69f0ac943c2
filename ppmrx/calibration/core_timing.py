"""What only a core can measure: the light's delays, and the detector's memory."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ppmrx.calibration.delays import Delay, Memory, NoDelayError, measure_delay
from ppmrx.config import Config
from ppmrx.config.cycles import LATENCY, Cycles, timeline_keys
from ppmrx.config.fpga import MAX_LEAD, MIN_BLANKING
from ppmrx.controller.link import Link, Probe
from ppmrx.errors import InputError
from ppmrx.fpga.link import CoreLink
from ppmrx.fpga.protocol import BINS, MAX_SHIFT, Histogrammed, ProbePlan
from ppmrx.support.typedefs import Integers
from ppmrx.timetags.fit import GapFit, fit_gaps
from ppmrx.timetags.gaps import Gaps
from ppmrx.timetags.units import shown_time
from ppmrx.timetags.verdict import SIGNIFICANT, problems_of_fit

_FEWEST_CYCLES = 4 * 10**6
# Photons in a cycle, for edges; and in a second, for afterpulses, which brighter light hides.
_BRIGHT = 0.1
_DIM = 3e5
# A pulse is high and then low for a cycle each, and comes at any time in the first.
_PIN_DEAD_TIME = 1.5
_SHORTEST_GAP = 2


@dataclass
class CoreMeasurement:
    """What `measure_core` found.

    Attributes:
        changes: Overrides for the config. They keep the count window and the light in it.
        values: Those of `dead_time`, `afterpulsing`, `code_delay` and `transmit_delay` that
            could be measured. Times are in seconds.
        uncertainties: One standard deviation of each; of a delay, the width of a bin.
        notes: What a reader of the values must know.
        problems: Why they cannot be believed.
    """

    changes: dict[str, object] = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)
    uncertainties: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()


def measure_core(
    link: Link, config: Config, dark: Probe, bright: Probe, windows: int
) -> CoreMeasurement:
    """Measure the detector's memory and the delays. None of it depends on the phase.

    Args:
        link: To the core.
        config: Its modulator must be roughly right. A stated dead time is checked, and stays.
        dark: With the pulse off, at the modulator's null.
        bright: With the pulse off; no brighter level is played.
        windows: About so many count windows' time is spent, and at least 4e6 cycles.
    """
    assert isinstance(link, CoreLink)
    meter = _Meter(link, config, link.code_of(dark.volts), link.code_of(bright.volts))
    cycles = max(windows * (link.settings.window + link.settings.blanking), _FEWEST_CYCLES)
    memory = meter.memory(cycles // 2)
    code = meter.delay("code_delay", meter.level(_BRIGHT), False, memory, cycles // 4)
    transmit = meter.delay("transmit_delay", meter.dark, True, memory, cycles // 4)
    meter.retime(code, transmit)
    return meter.found


class _Meter:
    """The measurements, each of which adds to `found`."""

    def __init__(self, link: CoreLink, config: Config, dark: int, bright: int) -> None:
        assert config.fpga is not None
        self._link, self._config, self._fpga = link, config, config.fpga
        self._codes = np.arange(min(dark, bright), max(dark, bright) + 1)
        self.dark = dark
        self.found = CoreMeasurement()

    def level(self, photons: float) -> int:
        """Return the code that comes nearest to so many detected photons in a cycle."""
        config, modulator = self._config, self._config.modulator
        assert modulator is not None
        gain = config.detector.efficiency * config.receiver.window_fraction
        counts = gain * modulator.amplitude(modulator.dac_volts()[self._codes]) ** 2
        return int(self._codes[np.abs(counts - photons * self._link.settings.window).argmin()])

    def memory(self, cycles: int) -> Memory:
        """Time the gaps between clicks under steady light."""
        clock, found, stated = self._fpga.clock, self.found, self._config.detector
        bright = self._gaps(_BRIGHT, 0, cycles // 10)
        merging = bright[_SHORTEST_GAP] > 0.8 * bright[_SHORTEST_GAP + 1]
        shift = 0 if bright[:-1].any() else MAX_SHIFT
        blind = int(np.argmax((self._gaps(_BRIGHT, shift, cycles // 10) if shift else bright) > 0))
        photons = min(_DIM / clock, 0.5 / max(blind << shift, 1))
        span = ((blind + 1) << shift) + 2.5 / photons
        shift = min(max(math.ceil(math.log2(span / BINS)), 0), MAX_SHIFT)
        try:
            fit = self._fit(self._gaps(photons, shift, cycles), shift)
        except InputError as error:
            found.problems += (f"The detector's memory could not be measured: {error}.",)
            return Memory(max((stated.dead_time or 0) * clock, _PIN_DEAD_TIME), ())

        slow = [delay for _, delay in fit.law.afterpulses if delay * clock > _SHORTEST_GAP]
        if merging and not slow:
            longest = _SHORTEST_GAP / clock
            found.notes += (
                f"The core sees no afterpulses, and no dead time above {shown_time(longest)}, "
                "the shortest that it resolves.",
            )
            if (stated.dead_time or 0) > 1.25 * longest:
                found.problems += (self._contradiction(f"below {shown_time(longest)}"),)
            return Memory(_PIN_DEAD_TIME, ())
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
        return Memory(fit.law.dead_time * clock, terms)

    def delay(self, key: str, code: int, pulse: bool, memory: Memory, cycles: int) -> Delay | None:
        """Time the step between a level and darkness, for `fpga.<key>`."""
        step = ProbePlan(code, self.dark, pulse, False, open_gate=self._config.detector.gated)
        try:
            delay = measure_delay(self._link, step, memory, cycles)
        except NoDelayError as error:
            pin = "the pin transmit" if pulse else "the modulator's code"
            self.found.problems += (f"The counts {error} a step of {pin}, so it has no delay.",)
            return None
        self.found.values[key] = delay.settled / self._fpga.clock
        self.found.uncertainties[key] = delay.resolution / self._fpga.clock
        return delay

    def retime(self, code: Delay | None, transmit: Delay | None) -> None:
        """Fit the blanking and the lead to the delays, and lay out the times to match."""
        config, found, settings = self._config, self.found, self._link.settings
        cycles = Cycles(settings.window, settings.blanking, settings.guard, settings.lead)
        if code and transmit:
            lead = min(transmit.onset, MAX_LEAD)
            needed = max(LATENCY + code.settled, transmit.settled - lead, MIN_BLANKING)
            if (blanking := self._blanking(needed)) >= needed:
                cycles = cycles._replace(blanking=blanking, lead=lead)
                found.changes["fpga.transmit_lead"] = lead
                for key in ("code_delay", "transmit_delay"):
                    found.changes[f"fpga.{key}"] = found.values[key]
        found.changes |= {"fpga.window": cycles.window, "fpga.blanking": cycles.blanking}
        remembers = "dead_time" in found.values and not config.detector.has_memory
        if remembers or (cycles.blanking != settings.blanking and config.receiver.blanking):
            found.changes |= timeline_keys(config, cycles)

    def _blanking(self, needed: int) -> int:
        found, given = self.found, self._link.settings.blanking
        # A free-running detector is predicted to get each displacement just as the gate opens.
        exact = "dead_time" in found.values and not self._config.detector.gated
        differs = f"The counts need a blanking of {needed} cycles, not {given}."
        if needed > given and self._fpga.sync == "external":
            found.problems += (
                f"{differs} An external sync fixes the symbol's length, so shorten the window.",
            )
        elif needed > given or (needed < given and exact and self._fpga.sync == "internal"):
            found.notes += (f"{differs} The count window stays, so the slot changes with it.",)
            return needed
        elif needed < given:
            found.notes += (f"A blanking of {needed} cycles would do; it is {given}.",)
        return given

    def _gaps(self, photons: float, shift: int, cycles: int) -> Integers:
        code, gated = self.level(photons), self._config.detector.gated
        plan = ProbePlan(code, code, False, False, Histogrammed.GAPS, gated, shift)
        return self._link.tally(plan, max(cycles // BINS, 1), BINS)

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
            if abs(stated.dead_time - law.dead_time) > 3 * fit.uncertainties["dead_time"]:
                found.problems += (self._contradiction(shown_time(law.dead_time)),)
        if stated.afterpulses:
            del keys["detector.afterpulsing"], keys["detector.afterpulse_time"]
            given = sum(chance for chance, _ in stated.afterpulses)
            allowed = SIGNIFICANT * fit.uncertainties["afterpulsing"] + 0.25 * given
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
