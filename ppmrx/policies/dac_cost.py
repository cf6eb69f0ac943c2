"""What a modulator's DAC costs, and how its limits could be placed better."""

import math
from contextlib import suppress

from ppmrx.config import Config, load_config
from ppmrx.errors import InputError
from ppmrx.policies.policy import Policy, compile

_DAC_COST = 0.03


def dac_warnings(policy: Policy) -> list[str]:
    """Say if the modulator's codes or limits cost more than a few percent, and what would help."""
    config, modulator = policy.config, policy.config.modulator
    if modulator is None or config.receiver.objective != "error":
        return []
    # Slices and memory would take as long again to compile, and the codes' cost shows without.
    plain = {"receiver.slices": 1, "detector.dead_time": None, "detector.afterpulsing": 0}
    try:
        if config.receiver.slices > 1 or config.detector.has_memory:
            config = load_config(config, plain)
            policy = compile(config)
        free = compile(load_config(config, {"modulator": None}))
    except InputError as error:
        return [f"what the modulator's DAC codes cost could not be worked out: {error}"]
    cost = policy.error_probability / free.error_probability - 1
    if cost <= _DAC_COST:
        return []
    found = f"the modulator's DAC codes raise the error rate by {100 * cost:,.0f} %"
    wanted, played = free.table.settings[:, 0], modulator.amplitude(modulator.dac_volts())
    best, error_there = None, math.inf
    for limits in _better_limits(config):
        with suppress(InputError):  # Narrower limits may leave a fixed rule out of reach.
            trial = compile(load_config(config, {"modulator": limits}))
            if trial.error_probability < error_there:
                best, error_there = trial.config.modulator, trial.error_probability
    if best is not None and error_there < policy.error_probability / (1 + cost / (1 + cost) / 4):
        return [
            f"{found}, as none falls on a null. With modulator.v_min {best.v_min:.7g} V and v_max "
            f"{best.v_max:.7g} V one does, which costs "
            f"{100 * max(error_there / free.error_probability - 1, 0):,.0f} %"
        ]
    if wanted.max() > played.max() or wanted.min() < played.min():
        return [
            f"{found}: they reach displacements from {played.min():.4g} to {played.max():.4g}, and "
            f"the best table plays {wanted.min():.4g} to {wanted.max():.4g}. Widen modulator.v_min "
            "and v_max, brighten the local oscillator (full_scale), or use more dac_bits"
        ]
    return [f"{found}; narrow modulator.v_min and v_max, or use more dac_bits"]


def _better_limits(config: Config) -> list[dict[str, float]]:
    """Return limits, inside the given ones, that put codes on the nulls of both slots."""
    modulator, alpha = config.modulator, math.sqrt(config.signal.photons)
    assert modulator is not None
    drive = alpha * config.receiver.visibility / modulator.full_scale
    if modulator.transfer == "mach_zehnder":
        drive = math.asin(drive) / (math.pi / 2) if abs(drive) <= 1 else math.inf
    null, top = modulator.v_null, 2**modulator.dac_bits - 1
    step = (modulator.v_max - modulator.v_min) / top
    apart = abs(drive) * modulator.v_pi
    limits = []
    # A slightly finer step that divides the distance between the nulls, or else just the null.
    finer = [apart / (math.ceil(apart / step) + k) for k in (0, 1)] if 0 < apart < math.inf else []
    for new_step in [*finer, step * (top - 1) / top]:
        low = null - new_step * math.floor((null - modulator.v_min) / new_step)
        high = low + top * new_step
        if low <= modulator.v_park <= high <= modulator.v_max and low < high:
            limits.append({"v_min": float(f"{low:.7g}"), "v_max": float(f"{high:.7g}")})
    return limits
