"""What a lock's residual errors of phase and bias do to the error rate, and to the counts."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from ppmrx.analysis.brightness import BAND
from ppmrx.analysis.drift import Tolerance
from ppmrx.analysis.mix import EQUALLY_LIKELY, Mix
from ppmrx.config import Config, load_config
from ppmrx.controller.levels import dac_codes
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.receiver import Receiver, played_on
from ppmrx.support.typedefs import Floats, Integers

_VARIANCES = (0.0, *((0.025 * 2**level) ** 2 for level in range(6)))
"""In rad², where the error rate is evaluated. Between them it is very nearly linear."""


class ResidualModel:
    """Averages a table's exact error over the residuals of the blocks in which it was played.

    A residual lasts for much longer than a symbol, so all its windows share one error. The two
    errors are small, so their costs are added.

    Args:
        model: The table under the run's optics, perfectly locked.
        config: Of the run.
        mix: The symbols. Probes do not depend on them, so the residuals do not either.
    """

    def __init__(self, model: Receiver, config: Config, mix: Mix = EQUALLY_LIKELY) -> None:
        assert config.modulator is not None
        self._model, self._config, self._modulator = model, config.optics(), config.modulator
        self._volts = config.modulator.dac_volts()[dac_codes(model, config.modulator)]
        self._radians_per_volt = math.pi / config.modulator.v_pi
        self._phase, self._bias = _Spread(self._turned, mix), _Spread(self._biased, mix)
        self._mix, self._locked = mix, mix.errors(model)
        # The costs are differences, for which a core's timing does not matter.
        self._unspoilt = mix.errors(played_on(self._config, model.table))

    def prepare(self) -> None:
        """Do every evaluation now. During a run on hardware, the phase would drift meanwhile."""
        for level in range(1, len(_VARIANCES)):
            self._phase.costs(level)
            self._bias.costs(level)

    def add(self, windows: int, phase: float, bias: float) -> None:
        """Take a block with these rms errors, in radians and volts."""
        self._phase.add(windows, phase)
        self._bias.add(windows, bias * self._radians_per_volt)

    def costs(self) -> dict[str, float]:
        """Return what the `phase` and the `bias` add to the error, in the mean over the blocks."""
        return {"phase": self._phase.mean_cost(), "bias": self._bias.mean_cost()}

    def bias_slope(self) -> float:
        """Return what a steady bias error of one stated deviation adds, to the first order.

        A table is compiled to make that vanish for equally likely symbols, but not for each slot.
        """
        if self._mix is EQUALLY_LIKELY:
            return 0.0
        return self._bias.mean_slope()

    def error_if_locked(self) -> float:
        """Return the error probability with no residual."""
        return float(self._mix.mean(self._locked))

    def error_probability(self) -> float:
        """Return the mean over the blocks so far."""
        return min(max(self.error_if_locked() + sum(self.costs().values()), 0.0), 1.0)

    def tolerance(self, residuals: Floats, pulsed: Integers, settings: Integers) -> Tolerance:
        """Return what rms errors of shape (symbols, 2) may add to each window's mean count."""
        light, modulator = WindowLight.of(self._config), self._modulator
        phase, bias = residuals.T[..., None]
        beta = self._model.table.settings[settings, 0]
        matched = light.visibility * np.where(pulsed, light.pulsed, light.empty)
        steepest = math.pi / 2 if modulator.transfer == "mach_zehnder" else 1.0
        moved = steepest * abs(modulator.full_scale) / modulator.v_pi * bias
        turned, either_way = matched * beta * phase**2, 2 * BAND * np.abs(beta - matched) * moved
        return Tolerance(
            light.gain * (turned + moved**2),
            light.gain * (BAND**2 * turned.clip(max=0) - either_way),
            light.gain * (BAND**2 * (turned.clip(min=0) + moved**2) + either_way),
            residuals,
        )

    def blurred(self, phase: float) -> Receiver:
        """Return the model with this rms error of the phase as jitter: release 0.2's decoder."""
        jitter = min(math.hypot(self._config.receiver.phase_jitter, phase), math.pi)
        config = load_config(self._config, {"receiver.phase_jitter": jitter})
        return played_on(config, self._model.table)

    def _turned(self, angle: float) -> tuple[Floats, Floats]:
        # Only the product of the visibility and the phase's cosine shows in the counts.
        visibility = self._config.receiver.visibility * math.cos(angle)
        config = load_config(self._config, {"receiver.visibility": visibility})
        cost = self._cost(played_on(config, self._model.table))
        return cost, cost

    def _biased(self, angle: float) -> tuple[Floats, Floats]:
        table, costs = self._model.table, []
        for volts in (angle / self._radians_per_volt, -angle / self._radians_per_volt):
            settings = table.settings.copy()
            settings[:, 0] = self._modulator.amplitude(self._volts + volts)
            costs.append(self._cost(played_on(self._config, replace(table, settings=settings))))
        return costs[0], costs[1]

    def _cost(self, model: Receiver) -> Floats:
        return self._mix.errors(model) - self._unspoilt


class _Spread:
    """Gaussian errors of many widths. `costs` gives those of an angle and of its negative."""

    def __init__(self, costs: Callable[[float], tuple[Floats, Floats]], mix: Mix) -> None:
        self._weights, self._mix = [0.0] * len(_VARIANCES), mix
        # Gauss-Hermite's three points, of which the middle one costs nothing.
        self.costs = cache(lambda level: costs(math.sqrt(3 * _VARIANCES[level])))

    def add(self, weight: int, rms: float) -> None:
        variance = min(rms**2, _VARIANCES[-1])
        above = min(bisect_right(_VARIANCES, variance), len(_VARIANCES) - 1)
        part = (variance - _VARIANCES[above - 1]) / (_VARIANCES[above] - _VARIANCES[above - 1])
        self._weights[above] += weight * part
        self._weights[above - 1] += weight * (1 - part)

    def mean_cost(self) -> float:
        return self._mean(lambda up, down: (up + down) / 6)

    def mean_slope(self) -> float:
        return self._mean(lambda up, down: (up - down) / (2 * math.sqrt(3)))

    def _mean(self, combine: Callable[[Floats, Floats], Floats]) -> float:
        total = sum(
            weight * float(self._mix.mean(combine(*self.costs(level))))
            for level, weight in enumerate(self._weights)
            if level and weight
        )
        return total / (sum(self._weights) or 1)
