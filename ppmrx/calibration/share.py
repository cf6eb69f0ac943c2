"""The share of probes that a run needs, to follow the drift that a calibration measured.

Let a walk add the variance w² in each window, and let a probe's window give Fisher's information I
about it. With the share s of windows spent on probes, a Kalman filter settles at the variance
w / sqrt(s I). A correction is then used for a while, and at the mean age t the error is

    error² = w / sqrt(s I) + w² t.
"""

import math
from typing import NamedTuple

import numpy as np

from ppmrx.calibration.fit import Fit
from ppmrx.calibration.targets import SIDE_PHASE
from ppmrx.config.phase import tracked_share

_LEAST_SHARE, _MOST_SHARE = 0.01, 0.5
"""Less would notice a jump too late, and more would leave too few windows for symbols."""
_AIMS = {"phase": 0.1, "bias": 0.04}
"""The rms errors to stay within, as parts of the pulse's amplitude; for the phase that is radians.
Each costs some 5 to 10 % more errors. The bias's is smaller, since every slot feels it."""
_TOLERATED = 2
"""A link is too slow only if the largest share would leave this many times the aim."""

# How the tracker behaves, roughly.
_BIAS_SIDE = 0.2
"""Of v_pi: how far from the null it probes at most."""
_PARTS = {"phase": 2 / 3, "bias": 1 / 4}
"""The part of its probes that measures each, when it holds both. The rest goes to the floors."""
_EXCHANGES_IN_A_BLOCK = 10
"""On a slow link it corrects about once in this many round trips."""


class Need(NamedTuple):
    """What the drift asks of a run.

    Attributes:
        share: Of count windows to spend on probes; None if no share is enough.
        changes: To the config.
        notes: For the user.
        problems: Why no run can be locked.
    """

    share: float | None
    changes: dict[str, object]
    notes: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()


def need(fit: Fit, exchange_windows: float, trusted: bool) -> Need:
    """Return the share that holds the phase and the bias within their aims.

    In a fit that is not `trusted`, the bias's walk may have absorbed any fault, and is ignored.
    """
    config, share = fit.model.config, 0.0
    symbol = config.signal.order * config.receiver.slices
    # That is the least age. The tracker's blocks are longer only while the drift allows it, or
    # while they earn too few probes, which the first term of the equation covers.
    age = max(symbol, _EXCHANGES_IN_A_BLOCK * exchange_windows) / 2
    for name, relative_aim in _AIMS.items():
        walk = fit.estimates.get(f"{name}_walk")
        if walk is None or (name == "bias" and ("bias_walk" in fit.unseen or not trusted)):
            continue
        information, pulse_size = _phase_reading(fit) if name == "phase" else _bias_reading(fit)
        if "radians_per_volt" in fit.estimates:
            information *= _PARTS[name]
        aim = relative_aim * pulse_size
        least_error = math.sqrt(
            walk.value / math.sqrt(information * _MOST_SHARE) + walk.value**2 * age
        )
        if least_error > _TOLERATED * aim:
            unit = "rad" if name == "phase" else "V"
            problem = (
                f"This link is too slow to follow the {name}, which wanders {walk.value:.2g} "
                f"{unit} in a count window: with half the windows spent on probes, "
                f"{least_error:.2g} {unit} would be left. Steady the bench, or count faster."
            )
            return Need(None, {}, problems=(problem,))
        fast = walk.value + walk.deviation  # Too large a share costs less than too small a one.
        for_the_filter = max(aim**2 - fast**2 * age, 1e-30)
        share = max(share, fast**2 / information / for_the_filter**2, _LEAST_SHARE)
    if not share:
        return Need(0.0, {})
    share = min(math.ceil(100 * share) / 100, _MOST_SHARE)
    in_force = tracked_share(config.tracking, config.phase_shifter)
    note = f"This drift needs {share:.0%} of the windows for probes"
    if share <= in_force:
        return Need(share, {}, (f"{note}; a run spends {in_force:.0%}.",))
    if config.tracking is not None and config.tracking.share is not None:
        return Need(share, {}, (f"{note}, but tracking.share is {in_force:.0%}. Raise it.",))
    return Need(share, {"tracking.share": share}, (f"{note}, which is now tracking.share.",))


def _phase_reading(fit: Fit) -> tuple[float, float]:
    """Return I, in 1 / rad², and the error in radians that lets as much through as the pulse."""
    nulling = np.array([fit.model.level(fit.values, fit.values.alpha)])
    information = fit.model.steady(fit.values, nulling, True, SIDE_PHASE).phase_information[0]
    return float(information) + 1e-12, 1.0


def _bias_reading(fit: Fit) -> tuple[float, float]:
    """Return the same for the bias, in volts."""
    model, values = fit.model, fit.values
    side = np.array([values.v_null + _BIAS_SIDE * values.v_pi])
    slope = abs(float(model.displacement(values, side)[0])) / (_BIAS_SIDE * values.v_pi)
    information = model.steady(values, side, False, 0.0).bias_information[0]
    return float(information) + 1e-12, values.alpha / (slope + 1e-12)
