"""Giving direct detection a fair run on a bench that was built to displace."""

import math

from ppmrx.analysis.result import RunResult
from ppmrx.config import Config, load_config
from ppmrx.config.phase import tracked_share
from ppmrx.controller.levels import dac_codes
from ppmrx.policies.comparison import HANDICAP
from ppmrx.policies.direct import direct_detection
from ppmrx.policies.policy import Policy
from ppmrx.tracking.layout import lay_out

_HARMLESS_BEAT = 0.01
"""Of the pulse's photons. That is about how well a point's light is known."""


def needs_phase(policy: Policy) -> bool:
    """Tell whether a table's counts depend on the phase.

    Direct detection's do only if the modulator has no level near its null. A displacement beta
    changes the pulse's N photons by up to 2 beta sqrt(N).
    """
    config = policy.config
    if config.receiver.kind != "direct":
        return True
    return 2 * _leak(policy) > _HARMLESS_BEAT * math.sqrt(config.signal.photons)


def without_needless_lock(config: Config, policy: Policy) -> Config:
    """Turn the tracking off if the table needs no phase, and the bias cannot be held either."""
    if needs_phase(policy) or not tracked_share(config.tracking, config.phase_shifter):
        return config
    if lay_out(config, dac_codes(policy, config.modulator).tolist()).bias:
        return config
    return load_config(config, {"tracking.share": 0})


def handicap(config: Config, policy: Policy, start: RunResult) -> str:
    """Say if a run of direct detection is bound to err more than the calculated one, and why."""
    if config.receiver.kind != "direct" or start.direct is None:
        return ""
    predicted = start.tracking.predicted_locked if start.tracking else start.predicted
    if predicted <= HANDICAP * start.direct:
        return ""
    causes = []
    if needs_phase(policy):
        causes.append(
            f"the modulator's darkest level leaks {_leak(policy) ** 2:.2g} photons of the local "
            "oscillator (see its limits and dac_bits)"
        )
    if config.receiver.blanking:
        causes.append(f"the blanking discards {config.receiver.blanking:.0%} of each slot")
    if (kept := direct_detection(config).light_kept) < 1:
        causes.append(f"the calculated one keeps only {kept:.0%} of the light, which suits it")
    because = f": {'; '.join(causes)}" if causes else ""
    return (
        f"direct detection is handicapped on this bench, and will err at {predicted:.3e} where "
        f"the calculated one has {start.direct:.3e}{because}. Gains over this run are flattered"
    )


def _leak(policy: Policy) -> float:
    return float(abs(policy.table.settings[:, 0]).max())
