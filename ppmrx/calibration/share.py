"""The share of probes that a run needs, to follow the drift that a calibration measured."""

import math
from typing import NamedTuple

import numpy as np

from ppmrx.calibration.fit import Fit
from ppmrx.calibration.scan import SIDE_PHASE
from ppmrx.config.phase import tracked_share

_LEAST_SHARE, _MOST_SHARE = 0.01, 0.5
_BIAS_SIDE = 0.2
# As parts of the pulse's amplitude; for the phase that is radians. Every slot feels the bias.
_AIMS = {"phase": 0.1, "bias": 0.04}
_TOLERATED = 2
# The tracker's, with both to hold. It corrects about once in this many round trips.
_PARTS = {"phase": 2 / 3, "bias": 1 / 4}
_EXCHANGES_IN_A_BLOCK = 10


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


def need(fit: Fit, exchange_windows: int, trusted: bool) -> Need:
    """Return the share that holds the phase within 0.1 rad rms, and the bias as well.

    In a fit that is not `trusted`, the bias's walk may stand in for any fault, and is ignored.
    """
    config, share = fit.peak.misfit.model.config, 0.0
    symbol = config.signal.order * config.receiver.slices
    age = max(symbol, _EXCHANGES_IN_A_BLOCK * exchange_windows) / 2
    for name, aim in _AIMS.items():
        if (estimate := fit.estimates.get(f"{name}_walk")) is None:
            continue
        if name == "bias" and ("bias_walk" in fit.hidden or not trusted):
            continue
        information, unit = _reading(fit, name)
        information *= _PARTS[name] if "turn" in fit.estimates else 1
        walk = estimate.value + estimate.deviation
        # A Kalman filter leaves the variance walk / sqrt(information a window), and then it ages.
        room = (aim * unit) ** 2 - walk**2 * age
        share = max(share, walk**2 / information / max(room, 1e-30) ** 2, _LEAST_SHARE)
        walk = estimate.value
        left = math.sqrt(walk / math.sqrt(information * _MOST_SHARE) + walk**2 * age)
        if left > _TOLERATED * aim * unit:
            symbol_of_unit = "rad" if name == "phase" else "V"
            problem = (
                f"This link is too slow to follow the {name}, which wanders {walk:.2g} "
                f"{symbol_of_unit} in a count window: with half the windows spent on probes, "
                f"{left:.2g} {symbol_of_unit} would be left. Steady the bench, or count faster."
            )
            return Need(None, {}, problems=(problem,))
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


def _reading(fit: Fit, name: str) -> tuple[float, float]:
    """Return the information in a probe's window, and the error that is as large as the pulse."""
    model, values = fit.peak.misfit.model, fit.peak.values
    if name == "phase":
        levels = model.curve.dac_volts()
        nulling = levels[[np.argmin(np.abs(model.displacement(values, levels) - values.alpha))]]
        information = model.steady(values, nulling, True, SIDE_PHASE).phase_information[0]
        return float(information) + 1e-12, 1.0
    side = np.array([values.v_null + _BIAS_SIDE * values.v_pi])
    slope = abs(float(model.displacement(values, side)[0])) / (_BIAS_SIDE * values.v_pi)
    information = model.steady(values, side, False, 0.0).bias_information[0]
    return float(information) + 1e-12, values.alpha / (slope + 1e-12)
