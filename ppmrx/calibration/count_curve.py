"""A detector's mean count against its light, and the way back."""

import numpy as np
from scipy.interpolate import PPoly

from ppmrx.calibration.drift_filter import Parameters
from ppmrx.calibration.model import CountModel
from ppmrx.calibration.moments import RATES
from ppmrx.support.typedefs import Floats

_RATES = np.interp(np.linspace(0, len(RATES) - 1, 4000), np.arange(len(RATES)), RATES)
"""So close together that straight lines between them are right to 1e-5."""
_FLATTEST = 1e-12


class CountCurve:
    """The moments of `moments.py`. A rate is a window's counts, were there no memory."""

    def __init__(self, model: CountModel, values: Parameters) -> None:
        cubics = PPoly(model.moment_table(values).transpose(2, 0, 1), RATES)
        means, _, self._variances = cubics(_RATES).T
        self._means = np.maximum.accumulate(means)
        self._slopes = cubics(_RATES, 1)[:, 0].clip(min=_FLATTEST)

    def rates(self, totals: Floats, windows: Floats) -> Floats:
        """Return the rates that give these totals in so many windows."""
        # Half a count short of saturation, so that the answer is finite.
        ceiling = self._means[-1] * (1 - 0.5 / (totals + 1))
        return np.asarray(np.interp(np.minimum(totals / windows, ceiling), self._means, _RATES))

    def linearised(self, total: float, windows: float, about: float) -> float:
        """Return the rate by the curve's tangent at `about`. Saturation cannot inflate it."""
        mean, slope = (np.interp(about, _RATES, each) for each in (self._means, self._slopes))
        return float(about + (total / windows - mean) / slope)

    def variances(self, rates: Floats, windows: Floats) -> Floats:
        """Return those of rates measured in so many windows. Even darkness may give one count."""
        counted = np.interp(rates, _RATES, self._variances).clip(min=0) * windows + 1
        return np.asarray(counted / (windows * np.interp(rates, _RATES, self._slopes)) ** 2)
