"""What a receiver's error rate is held against."""

import math
from typing import NamedTuple

from ppmrx.config import Config, load_config
from ppmrx.policies.bounds import helstrom_error
from ppmrx.policies.compiler import compile
from ppmrx.policies.policy import Policy


class Summary(NamedTuple):
    """A policy's error beside its yardsticks. A custom menu has no optics, and so none."""

    error_probability: float
    helstrom: float | None = None
    direct: float | None = None
    gain_db: float | None = None


def summarise(policy: Policy) -> Summary:
    """Return the policy's error, the quantum limit, and the gain over direct detection."""
    config, error = policy.config, policy.error_probability
    if config.measurement == "custom":
        return Summary(error)
    direct = direct_detection_error(config)
    helstrom = helstrom_error(config.signal.order, config.signal.photons)
    return Summary(error, helstrom, direct, gain_db(direct, error))


def direct_detection_error(config: Config) -> float:
    """Return the error of the best decision from undisplaced counts, on this light and detector.

    Such a receiver has no modulator, so it loses nothing to blanking and has no slices.
    """
    plain = {"receiver": {"kind": "direct", "slices": 1, "blanking": 0}, "modulator": None}
    return compile(load_config(config.optics(), plain)).error_probability


def gain_db(reference: float, error: float) -> float:
    """Return how far `error` lies below `reference`, in dB."""
    return 10 * (math.log10(reference) - math.log10(error))
