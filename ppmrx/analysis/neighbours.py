"""Telling an error of timing from a drift, by what a window's neighbours do to its clicks.

Whatever the phase, the bias and the power are, windows with the same light click alike. If a pulse
or a code comes late or early, a window also sees some of its neighbour's. So among windows of one
light, the residuals r = click - chance are regressed on x, the chance that the window would have
with its neighbour's pulse or setting. This is the stratified score test of Mantel and Haenszel:

    z = sum(w r) / sqrt(sum(w² Var r)),    w = (x - mean of x) / (variance of a click),

where the mean and the variance are those of the window's own light.
"""

import numpy as np
from scipy.special import ndtri

from ppmrx.analysis.drift import FALSE_ALARM
from ppmrx.analysis.run_counts import SampledWindows
from ppmrx.policies.receiver import Receiver
from ppmrx.support.typedefs import Floats


def telling_neighbours(model: Receiver, windows: SampledWindows, chances: Floats) -> list[str]:
    """Name what the clicks depend on, beyond the model's `chances` for these windows."""
    alone = 1 - np.stack([model.q0, model.q1])[..., 0]
    pulsed, settings = windows.pulsed, windows.settings
    later, earlier = np.s_[:, 1:], np.s_[:, :-1]
    neighbours = {
        "the pulse of the window before": (later, alone[pulsed[earlier], settings[later]]),
        "the pulse of the window after": (earlier, alone[pulsed[later], settings[earlier]]),
        "the setting of the window before": (later, alone[pulsed[later], settings[earlier]]),
    }
    limit, telling = -ndtri(FALSE_ALARM / len(neighbours) / 2), []
    for name, (part, spilt) in neighbours.items():
        light = (pulsed * len(model.q0) + settings)[part].ravel()
        arrays = (windows.repeats[part], windows.outcomes[part] > 0, chances[part], spilt)
        repeats, clicked, chance, x = (array.ravel() for array in arrays)
        trials = np.bincount(light, repeats)[light]
        rate = (np.bincount(light, repeats * clicked)[light] + 0.5) / (trials + 1)
        weights = (x - np.bincount(light, repeats * x)[light] / trials) / (rate * (1 - rate))
        residuals = clicked - chance
        # A handful of clicks is far from Gaussian. With their own scatter they cannot pass.
        variances = np.stack([chance * (1 - chance), residuals**2]) @ (repeats * weights**2)
        if (repeats * weights @ residuals) ** 2 > limit**2 * max(*variances, 1):
            telling.append(name)
    return telling
