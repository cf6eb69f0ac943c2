"""What a receiver is held against."""

import math
from typing import NamedTuple

from ppmrx.policies.bounds import helstrom_error
from ppmrx.policies.compiler.static import static_bits
from ppmrx.policies.direct import direct_detection
from ppmrx.policies.receiver import Receiver, information


class Summary(NamedTuple):
    """A policy's figures beside its baselines. A custom menu has no optics, and so none.

    Attributes:
        error_probability: The policy's.
        helstrom: The least that any measurement of the pulse can reach.
        direct: That of direct detection with the same light, detector and slices, behind the
            attenuator that suits it best.
        gain_db: The ratio of `direct` to `error_probability`.
        light_saved_db: How much more light direct detection needs to err as rarely, with no code;
            None if no amount will do.
        bits: Information in a symbol's outcomes.
        bits_error: Its standard deviation if it was sampled; 0 if it was calculated.
        direct_bits: The same for direct detection, with its attenuator set for the most bits.
        direct_bits_error: Likewise.
        direct_light_kept: The share of the light that the attenuator passes for `direct`.
        direct_bits_light_kept: The same for `direct_bits`.
        direct_short_gate: What `direct` becomes if it may shorten its gate instead.
        static_bits: The information of the kind `static`, beside a table compiled for information.
    """

    error_probability: float
    helstrom: float | None = None
    direct: float | None = None
    gain_db: float | None = None
    light_saved_db: float | None = None
    bits: float = math.nan
    bits_error: float = 0.0
    direct_bits: float | None = None
    direct_bits_error: float | None = None
    direct_light_kept: float | None = None
    direct_bits_light_kept: float | None = None
    direct_short_gate: float | None = None
    static_bits: float | None = None

    @property
    def direct_carries_more(self) -> bool:
        """Whether direct detection would serve a coded link better, beyond the sampling error."""
        margin = 2 * math.hypot(self.bits_error, self.direct_bits_error or 0.0) + 5e-4
        return self.direct_bits is not None and self.direct_bits > self.bits + margin


def summarise(policy: Receiver) -> Summary:
    """Return the policy's error and information, beside their limits and direct detection's."""
    config, error, bits = policy.config, policy.error_probability, information(policy)
    if config.measurement == "custom":
        return Summary(error, bits=bits.value, bits_error=bits.error)
    baseline = direct_detection(config)
    return Summary(
        error_probability=error,
        helstrom=helstrom_error(config.signal.order, config.signal.photons),
        direct=baseline.error,
        gain_db=gain_db(baseline.error, error),
        light_saved_db=baseline.light_needed_db(error),
        bits=bits.value,
        bits_error=bits.error,
        direct_bits=baseline.bits.value,
        direct_bits_error=baseline.bits.error,
        direct_light_kept=baseline.light_kept,
        direct_bits_light_kept=baseline.bits_light_kept,
        direct_short_gate=baseline.short_gate_error,
        static_bits=static_bits(config) if config.receiver.objective == "information" else None,
    )


HANDICAP = 1.02
"""A run of direct detection whose model errs this much more than the baseline is worth a word."""


def gain_db(reference: float, error: float) -> float:
    """Return how far `error` lies below `reference`, in dB."""
    return 10 * (math.log10(reference) - math.log10(error))
