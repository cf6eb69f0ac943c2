"""The counts of a scan, and what the model expects of them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ppmrx.calibration.drift_filter import TIME, Parameters, follow
from ppmrx.calibration.moments import RATES, Memory, moment_table
from ppmrx.config import Config
from ppmrx.config.cycles import core_cycles
from ppmrx.errors import InputError
from ppmrx.support.typedefs import Flags, Floats, Integers

# In gates. Counts say little of a delay, so one that is not stated starts here and is held loosely.
_USUAL_DELAY = 0.02
_DELAY_FOLDS = 2.0
_USUAL_AFTERPULSING = 0.04


@dataclass(frozen=True)
class Counts:
    """What a scan counted, with an entry for each visit to a level, in order of time.

    Attributes:
        volts: On the modulator.
        pulse: Whether the signal was on.
        windows: Count windows in the visit.
        total: Sum of their counts.
        squares: Sum of the squares of their counts.
        time: Of the visit's middle, in count windows on the link's clock.
        point: Visits with the same number were aimed at the same light.
        phase_volts: On the phase shifter; 0 if there is none.
        aim: The phase that those volts were to give, in radians; NaN if none was aimed at.
        dark_fringe: The phase shifter's volts for a phase of 0, where that was just searched
            for; elsewhere NaN.
    """

    volts: Floats
    pulse: Flags
    windows: Floats
    total: Floats
    squares: Floats
    time: Floats
    point: Integers
    phase_volts: Floats
    aim: Floats
    dark_fringe: Floats

    @property
    def steered(self) -> bool:
        """Whether a phase shifter followed the phase."""
        return bool(np.isfinite(self.dark_fringe).any())

    @property
    def elapsed(self) -> float:
        """Count windows on the link's clock, from the first visit to the last."""
        return float(self.time[-1] - self.time[0] + self.windows[-1])

    @property
    def gap(self) -> float:
        """Count windows that usually pass uncounted between two visits."""
        return float(np.median(np.diff(self.time) - (self.windows[1:] + self.windows[:-1]) / 2))

    @cached_property
    def scatter(self) -> Floats:
        """For each visit, the sum of its counts' squared distances from their mean."""
        return self.squares - self.total**2 / self.windows

    @cached_property
    def rows(self) -> Floats:
        """What the filter reads of each visit."""
        light = (self.volts, self.pulse, self.phase_volts, self.dark_fringe)
        return np.column_stack([*light, self.time, self.windows, self.total])


class Prediction(NamedTuple):
    """What is expected of each visit, given those before it.

    Attributes:
        total: The mean of its total.
        noise: The variance of its total.
        scatter: The mean of its scatter.
        tilt: The slope of a window's variance against its mean.
        phase_information: Fisher's, in its total, for a radian.
        bias_information: The same for a volt.
        phase: In radians, before the phase shifter.
        bias: Volts by which the null has moved since the first visit.
        state: The filter's, after the last visit.
    """

    total: Floats
    noise: Floats
    scatter: Floats
    tilt: Floats
    phase_information: Floats
    bias_information: Floats
    phase: Floats
    bias: Floats
    state: Floats


class CountModel:
    """The optical model, with the values that counts cannot separate taken from a config.

    Args:
        config: The bench.
        most_counts: That the link can count in a window, if it has such a limit.
        measured: The uncertainty of a `dead_time` or `afterpulsing` that was just measured.

    Attributes:
        curve: The config's modulator.
        fraction: A window's share of a slot.
        gain: Counts in a window for each photon in a slot.
        gate: Its length in seconds; None in a rehearsal that states no times.
        given: The parameters that the config states and a fit may keep.
        priors: For each of the detector's parameters that is to be fitted, its usual distance
            from the given value. One that an earlier calibration measured keeps its uncertainty.
    """

    def __init__(
        self,
        config: Config,
        most_counts: int | None = None,
        measured: Mapping[str, float] | None = None,
    ) -> None:
        if config.modulator is None:
            raise InputError(
                "a calibration traces a modulator's curve, so the config needs a modulator section"
            )
        self.config, self.curve, self._most_counts = config, config.modulator, most_counts
        receiver, detector = config.receiver, config.detector
        self.fraction = receiver.window_fraction
        self.gain = self.fraction * detector.efficiency
        self.gate, self._pause = _gate_and_pause(config)
        gate, extinction = self.gate or math.inf, config.signal.extinction_db
        chances, delays = np.array(detector.afterpulses or [(1, _USUAL_DELAY * gate)]).T
        self._afterpulses = (
            list(zip(chances / chances.sum(), delays / delays[0], strict=True)) if self.gate else []
        )
        self.given = Parameters(
            leak=0.0 if extinction is None else 10 ** (-extinction / 20),
            v_pi=self.curve.v_pi,
            dead_time=(detector.dead_time or 0.0) / gate,
            afterpulsing=math.fsum(chance for chance, _ in detector.afterpulses),
            log_delay=math.log(delays[0] / gate) if self.gate else 0.0,
            gating=float(detector.gated),
            jitter=receiver.phase_jitter**2,
        )
        self.priors = _priors(config, self.gate, measured or {}) if self.gate else {}

    def for_config(self, config: Config) -> "CountModel":
        """Return the model of the same link, for another description of the same windows."""
        model = CountModel(config, self._most_counts)
        model.priors = self.priors
        return model

    def afterpulses(self, values: Parameters) -> tuple[tuple[float, float], ...]:
        """Return the probability of each kind, and its mean delay in gates."""
        total, first = values.afterpulsing, math.exp(values.log_delay)
        return tuple((total * share, first * ratio) for share, ratio in self._afterpulses if total)

    def displacement(self, values: Parameters, volts: Floats) -> Floats:
        """Return beta at these volts, in square-root counts per window."""
        curve = {"v_pi": values.v_pi, "v_null": values.v_null, "full_scale": values.full_scale}
        return self.curve.model_copy(update=curve).amplitude(volts)

    def predict(self, values: Parameters, rows: Floats, state: Floats | None = None) -> Prediction:
        """Return what is expected of `Counts.rows`, from the filter's start or from a state."""
        if state is None:
            state = np.zeros(TIME + 1)
            state[TIME] = rows[0, 4]
        state, linear = state.copy(), self.curve.transfer == "linear"
        background = self.gain * self.config.signal.background
        floats = Parameters(*map(float, values))
        expected = follow(floats, linear, background, RATES, self._table(values), rows, state)
        return Prediction._make([*expected, state])

    def steady(self, values: Parameters, volts: Floats, pulse: bool, phase: float) -> Prediction:
        """Return what is expected of one window at each of these volts, if nothing drifts."""
        rows = np.tile([0.0, pulse, phase, math.nan, 0.0, 1.0, 0.0], (len(volts), 1))
        rows[:, 0] = volts
        still = {name: getattr(self.given, name) for name in ("phase_ramp", "log_phase_walk")}
        return self.predict(values._replace(turn=1.0, **still), rows)

    def light(self, values: Parameters, means: Floats) -> Floats:
        """Return the counts in a window, were there no memory, that give these mean counts."""
        return np.interp(means, np.maximum.accumulate(self._table(values)[:, 0, 3]), RATES[:-1])

    def ceiling(self, values: Parameters) -> float:
        """Return the mean count in a window under the brightest light."""
        return float(self._table(values)[:, 0, 3].max())

    def _table(self, values: Parameters) -> Floats:
        detector = (values.dead_time, self.afterpulses(values), values.gating)
        return moment_table(Memory(*detector, self._pause, self._most_counts))


def _gate_and_pause(config: Config) -> tuple[float | None, float]:
    """Return a count window's seconds, and the time between two of a probe's, in gates."""
    if config.fpga is not None:
        cycles = core_cycles(config)
        return cycles.window / config.fpga.clock, cycles.blanking / cycles.window
    fraction = config.receiver.window_fraction
    pause = math.inf if config.pace == "stepped" else config.receiver.blanking / fraction
    return config.slot_seconds and config.slot_seconds * fraction, pause


def _priors(config: Config, gate: float, measured: Mapping[str, float]) -> dict[str, float]:
    detector, priors = config.detector, {}
    earlier = config.calibration.uncertainty.model_dump() if config.calibration else {}
    known = earlier | dict(measured)
    if detector.dead_time is None:
        priors["dead_time"] = math.inf
    elif detector.dead_time and known.get("dead_time"):
        priors["dead_time"] = known["dead_time"] / gate
    if not detector.afterpulses:
        width = measured.get("afterpulsing") or _USUAL_AFTERPULSING
        priors |= {"afterpulsing": width, "log_delay": _DELAY_FOLDS}
    elif known.get("afterpulsing"):
        priors["afterpulsing"] = known["afterpulsing"]
    return priors
