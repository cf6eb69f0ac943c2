"""How much of a scan should go to the dark floor, for the receiver that the config describes.

Every empty slot can give a false click, so at a large order the error probability P hangs on a dark
rate that is too low to show in a few thousand windows. n windows measure a rate r to sqrt(r / n).
The variance of P is least if each rate gets windows in proportion to |dP/dr| sqrt(r), which is
Neyman's allocation. Here the floor is weighed against the pulse, which stands for all the rest.
"""

import math

from ppmrx.calibration.fit import Fit
from ppmrx.config import load_config
from ppmrx.config.optics import MAX_PHOTONS
from ppmrx.policies.compiler.kinds import best_receiver
from ppmrx.policies.receiver import played_on

_DILUTION = 7
"""The rest of a scan measures the pulse as well as one in so many of its windows would alone."""
_MOST_SHARE = 0.6
"""The curve must still be traced, and the drift followed."""
_MENU_SIZE = 256
"""A coarse table has the same slopes, and compiles at once."""
_STEP = 0.01
"""Relative, for the finite differences."""


def floor_share(fit: Fit) -> float:
    """Return the share of the windows that the floor deserves, going by a rough fit."""
    model, values = fit.model, fit.values
    dark = fit.estimates.get("dark_counts")
    # A floor that has not shown yet may be as high as its deviation.
    floor = max(values.dark_counts, dark.deviation if dark else 0.0, 1e-9)
    floor = min(floor + model.gain * model.config.signal.background, MAX_PHOTONS / 2)
    pulse = min(values.alpha**2, MAX_PHOTONS / 2)
    kind = "direct" if model.config.receiver.kind == "direct" else "displacement"
    optics = load_config(
        {
            "signal": {"order": model.config.signal.order, "photons": pulse},
            "receiver": {"kind": kind, "visibility": values.visibility, "menu_size": _MENU_SIZE},
            "detector": {"dark_counts": floor},
        }
    )
    receiver = best_receiver(optics)

    def weight(key: str, rate: float) -> float:
        moved = played_on(load_config(optics, {key: rate * (1 + _STEP)}), receiver.table)
        slope = (moved.error_probability - receiver.error_probability) / (_STEP * rate)
        return abs(slope) * math.sqrt(rate)

    of_the_floor = weight("detector.dark_counts", floor)
    of_the_rest = weight("signal.photons", pulse) * math.sqrt(_DILUTION)
    return min(of_the_floor / (of_the_floor + of_the_rest + 1e-300), _MOST_SHARE)
