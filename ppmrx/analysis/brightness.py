"""Noticing under a lock that the signal is dimmer or brighter than the config says.

A lock's bias error can mimic that in any one group of windows, so `drift` must allow for it. But
the same error shows in the empty slots, which the signal does not reach. So here all windows since
the run began are fitted together. With s the signal's amplitude and b the displacement, a window's
mean count is the model's plus

    gain [(f - 1) s² - 2 V (sqrt(f) - 1) s b]       for f times the photons
    + a m + gain k² (m² + v) - a² v / 2             for a bias error of mean m and variance v
    + gain V s b p                                  for a phase error of mean square p,

where k is the modulator's slope and a = 2 gain k (b - V s). The term in a² is what a wandering mean
takes from the chance of a click. The errors may be anything within the lock's band.

The alarm is raised if freeing f lowers the binomial deviance by more than its chi-square allows
(Wilks). That is tested after fixed numbers of symbols, among which the false alarms are shared.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import chdtri

from ppmrx.config import Config
from ppmrx.controller.levels import dac_codes
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.receiver import Receiver
from ppmrx.support.typedefs import Floats, Integers

BAND = 3.0
"""Standard deviations of a lock's residuals that the alarms allow for."""

_LOOKS = tuple(round(2 ** (step / 4)) for step in range(32, 161))
"""Symbols after which it is tested: from 256 to 1e12, each 19 % more than the last."""
_LEAST_CHANGE = 0.1
"""A calibration that is a few percent off raises no alarm."""
_BRIGHTEST = 4.0
"""The largest factor on the amplitude that is tried."""
_FEWEST_COUNTS = 0.5
"""No light is credited with fewer in all its windows, so a rare click costs a finite deviance."""
_DIFFERENCE_STEP = 1e-6


class BrightnessMonitor:
    """Watches the clicks of a run that holds a lock. It raises its alarm once.

    Args:
        model: The table under the run's optics, perfectly locked.
        config: Of the run.
        false_alarm: The chance of a false alarm in a whole run.

    Attributes:
        alarm: Its description; empty until it is raised.
    """

    def __init__(self, model: Receiver, config: Config, false_alarm: float) -> None:
        assert config.modulator is not None
        self.alarm, self._threshold = "", float(chdtri(1, false_alarm / len(_LOOKS)))
        self._light, settings = WindowLight.of(config.optics()), model.table.settings[:, 0]
        volts = config.modulator.dac_volts()[dac_codes(model, config.modulator)]
        step = _DIFFERENCE_STEP * config.modulator.v_pi
        slopes = (config.modulator.amplitude(volts + step) - settings) / step
        signals = np.repeat([self._light.empty, self._light.pulsed], len(settings))
        self._lights = np.stack([signals, np.tile(settings, 2), np.tile(slopes, 2)])
        self._windows, self._clicks, self._expected = np.zeros((3, len(signals)))
        self._squares, self._symbols, self._looks = np.zeros(2), 0, 0

    def add(self, cells: Integers, clicked: Integers, chances: Floats, residuals: Floats) -> None:
        """Take the next decided symbols.

        Args:
            cells: Shape (symbols, windows): the setting, plus the number of settings if pulsed.
            clicked: The same shape: 1 for a click.
            chances: The same shape: of a click, were the lock perfect.
            residuals: Shape (symbols, 2): the rms errors that it states, in radians and volts.
        """
        done = 0
        while done < len(cells) and not self.alarm:
            due = slice(done, done + _LOOKS[self._looks] - self._symbols)
            for total, each in ((self._clicks, clicked), (self._expected, chances)):
                np.add.at(total, cells[due].ravel(), each[due].ravel().astype(np.float64))
            np.add.at(self._windows, cells[due].ravel(), 1.0)
            self._squares += (residuals[due] ** 2).sum(axis=0)
            self._symbols, done = self._symbols + len(cells[due]), due.stop
            if self._symbols == _LOOKS[self._looks]:
                self._looks += 1
                self._look()

    def _look(self) -> None:
        # The amplitude's factor, then m, v and p in units of the stated residuals.
        band = [(-BAND, BAND), (0, BAND**2), (0, BAND**2)]
        stated = np.array([1.0, 0.0, 1.0, 1.0])
        free = minimize(self._deviance, stated, jac=True, bounds=[(0, _BRIGHTEST), *band])
        factor = free.x[0] ** 2
        if abs(factor - 1) < _LEAST_CHANGE:
            return
        held = minimize(self._deviance, stated, jac=True, bounds=[(1, 1), *band])
        if held.fun - free.fun > self._threshold:
            self.alarm = (
                f"click rates have left the model: the first {self._symbols:,} decided symbols "
                f"show about {factor:.1f} times the config's photons, which the lock's residuals "
                "do not explain"
            )

    def _deviance(self, values: Floats) -> tuple[float, Floats]:
        """Return it, up to a constant, and its gradient."""
        used, light = self._windows > 0, self._light
        windows, clicks = self._windows[used], self._clicks[used]
        phase, bias = np.sqrt(self._squares / self._symbols)
        signal, beta, slope = self._lights[:, used]
        power, beat = light.gain * signal**2, light.gain * light.visibility * signal * beta
        linear = 2 * light.gain * slope * bias * (beta - light.visibility * signal)
        square = light.gain * (slope * bias) ** 2
        root, mean, variance, turned = values

        silent = (1 - self._expected[used] / windows).clip(min=_FEWEST_COUNTS / windows**2)
        counts = -np.log(silent) + (root**2 - 1) * power - 2 * (root - 1) * beat
        counts += linear * mean + square * mean**2 + (square - linear**2 / 2) * variance
        counts += beat * phase**2 * turned
        slopes = np.stack(
            [
                2 * (root * power - beat),
                linear + 2 * square * mean,
                square - linear**2 / 2,
                beat * phase**2,
            ]
        )
        slopes *= counts > 0
        counts = counts.clip(min=0) + _FEWEST_COUNTS / windows
        click = -np.expm1(-counts)
        deviance = 2 * float((windows - clicks) @ counts - clicks @ np.log(click))
        return deviance, 2 * slopes @ (windows - clicks / click)
