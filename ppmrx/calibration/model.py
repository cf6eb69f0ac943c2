"""The model of a bench's counts: `drift_filter`'s equation, with what a config and a link fix."""

import math
from collections.abc import Mapping

import numpy as np

from ppmrx.calibration.drift_filter import (
    Parameters,
    Prediction,
    filter_rows,
    first_state,
    run_filter,
)
from ppmrx.calibration.moments import RATES, Counting, moment_table
from ppmrx.config import Config
from ppmrx.controller.description import LinkDescription
from ppmrx.support.typedefs import Floats

_USUAL_DELAY = 0.02
"""In gates. Counts say little of an afterpulse's delay, so one that is not stated starts here."""
_LOG_DELAY_WIDTH = 2.0
"""The width of its prior: a factor of e² either way."""
_USUAL_AFTERPULSING = 0.04
"""The width of the prior on afterpulsing that is not stated. Diodes have up to a few percent."""


class CountModel:
    """The optical model, with the values that counts cannot separate taken from a config.

    Args:
        config: The bench. It has a modulator section.
        link: How its windows are counted.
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
        self, config: Config, link: LinkDescription, measured: Mapping[str, float] | None = None
    ) -> None:
        assert config.modulator is not None
        self.config, self.curve, self._link = config, config.modulator, link
        receiver, detector, extinction = (
            config.receiver,
            config.detector,
            config.signal.extinction_db,
        )
        self.fraction = receiver.window_fraction
        self.gain = self.fraction * detector.efficiency
        self.gate = link.gate
        self.given = Parameters(
            leak=0.0 if extinction is None else 10 ** (-extinction / 20),
            v_pi=self.curve.v_pi,
            afterpulsing=math.fsum(chance for chance, _ in detector.afterpulses),
            gating=float(detector.gated),
            jitter=receiver.phase_jitter**2,
        )
        self.priors: dict[str, float] = {}
        # Only the total and the first delay are fitted. Each kind keeps its share and its ratio.
        self._afterpulse_shape: list[tuple[float, float]] = []
        if self.gate:
            chances, delays = np.array(detector.afterpulses or [(1, _USUAL_DELAY * self.gate)]).T
            self._afterpulse_shape += zip(chances / chances.sum(), delays / delays[0], strict=True)
            self.given = self.given._replace(
                dead_time=(detector.dead_time or 0.0) / self.gate,
                log_delay=math.log(delays[0] / self.gate),
            )
            self.priors = _priors(config, self.gate, measured or {})

    def for_config(self, config: Config) -> "CountModel":
        """Return the model of the same link, for another description of the same windows."""
        model = CountModel(config, self._link)
        model.priors = self.priors
        return model

    def afterpulses(self, values: Parameters) -> tuple[tuple[float, float], ...]:
        """Return the probability of each kind, and its mean delay in gates."""
        total, first = values.afterpulsing, math.exp(values.log_delay)
        if not total:
            return ()
        return tuple((total * share, first * ratio) for share, ratio in self._afterpulse_shape)

    def displacement(self, values: Parameters, volts: Floats) -> Floats:
        """Return beta at these volts, in square-root counts per window."""
        curve = {"v_pi": values.v_pi, "v_null": values.v_null, "full_scale": values.full_scale}
        return self.curve.model_copy(update=curve).amplitude(volts)

    def level(self, values: Parameters, beta: float) -> float:
        """Return the volts of the DAC code whose displacement is nearest to this one."""
        levels = self.curve.dac_volts()
        return float(levels[np.argmin(np.abs(self.displacement(values, levels) - beta))])

    def predict(self, values: Parameters, rows: Floats, state: Floats | None = None) -> Prediction:
        """Return what is expected of `Counts.rows`, from the filter's start or from a state."""
        state = first_state(rows) if state is None else state.copy()
        linear = self.curve.transfer == "linear"
        background = self.gain * self.config.signal.background
        floats = Parameters(*map(float, values))  # Numba would compile anew for an int.
        expected = run_filter(
            floats, linear, background, RATES, self.moment_table(values), rows, state
        )
        return Prediction._make([*expected, state])

    def steady(self, values: Parameters, volts: Floats, pulse: bool, phase: float) -> Prediction:
        """Return what is expected of one window at each of these volts, if nothing drifts."""
        still = values._replace(phase_ramp=0.0, log_phase_walk=self.given.log_phase_walk)
        # A shifter of one radian a volt sets the phase.
        return self.predict(still._replace(radians_per_volt=1.0), filter_rows(volts, pulse, phase))

    def light(self, values: Parameters, means: Floats) -> Floats:
        """Return the counts in a window, were there no memory, that give these mean counts."""
        return np.interp(means, np.maximum.accumulate(self._means_at_knots(values)), RATES[:-1])

    def ceiling(self, values: Parameters) -> float:
        """Return the mean count in a window under the brightest light."""
        return float(self._means_at_knots(values).max())

    def _means_at_knots(self, values: Parameters) -> Floats:
        return self.moment_table(values)[:, 0, -1]  # The constant term of each cubic.

    def moment_table(self, values: Parameters) -> Floats:
        """Return the cubics of `moments.moment_table`, for this detector on this link."""
        afterpulses, link = self.afterpulses(values), self._link
        return moment_table(
            Counting(values.dead_time, afterpulses, values.gating, link.pause, link.most_counts)
        )


def _priors(config: Config, gate: float, measured: Mapping[str, float]) -> dict[str, float]:
    """A value that the user stated gets no prior, and is held."""
    detector, priors = config.detector, {}
    earlier = config.calibration.uncertainty.model_dump() if config.calibration else {}
    known = earlier | dict(measured)
    if detector.dead_time is None:
        priors["dead_time"] = math.inf
    elif detector.dead_time and known.get("dead_time"):
        priors["dead_time"] = known["dead_time"] / gate
    if not detector.afterpulses:
        width = measured.get("afterpulsing") or _USUAL_AFTERPULSING
        priors |= {"afterpulsing": width, "log_delay": _LOG_DELAY_WIDTH}
    elif known.get("afterpulsing"):
        priors["afterpulsing"] = known["afterpulsing"]
    return priors
