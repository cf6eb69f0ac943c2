"""Direct detection, as the baseline of every receiver: the best decision from undisplaced counts.

It has the same light, detector and slices. It has no modulator, and so no blanking.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial

import numpy as np
from scipy.optimize import brentq

from ppmrx.config import Config, load_config
from ppmrx.policies.compiler.kinds import best_receiver
from ppmrx.policies.information import Bits, independent_bits
from ppmrx.policies.measurements.displacement import count_probabilities, displacement_chain
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.memory.chain import COARSE
from ppmrx.policies.memory.evaluation import evaluate
from ppmrx.policies.receiver import information
from ppmrx.policies.table import Table
from ppmrx.support.typedefs import Floats

_MOST_DB = 30.0
_SAME_TABLE_DB = 0.3
_SAME_LOG_RATIO = 1e-4
_TINY = 1e-300


def direct_detection(config: Config) -> "DirectDetection":
    """Return the baseline for a config's optics."""
    receiver = {"kind": "direct", "blanking": 0, "objective": "error", "phase_jitter": 0}
    return _baseline(load_config(config.optics(), {"receiver": receiver, "modulator": None}))


class DirectDetection:
    """Plain counting on one config's optics.

    Attributes:
        error: Its error probability.
    """

    def __init__(self, config: Config) -> None:
        self._config, self._light, self._order = config, WindowLight.of(config), config.signal.order
        self._receiver = best_receiver(config) if self._light.carries_over else None
        self.error = self._receiver.error_probability if self._receiver else self._error_at(0.0)

    @cached_property
    def bits(self) -> Bits:
        """The information that it carries."""
        if self._receiver:
            return information(self._receiver)
        return independent_bits(*self._slot(0.0), self._order)

    def light_needed_db(self, error: float) -> float | None:
        """Return how much more light it needs to err this often; None if no amount will do."""
        if math.isclose(error, self.error, rel_tol=1e-9):
            return 0.0
        if self._receiver is None:
            return _crossing(self._error_at, error, 1e-4)
        # The best table changes little with the light, so it is compiled just once more.
        table = self._receiver.table
        gain_db = _crossing(partial(self._table_error, table), error, 0.05)
        if gain_db is not None and abs(gain_db) > _SAME_TABLE_DB:
            signal = self._config.signal.model_copy(
                update={"photons": self._scaled(gain_db).photons}
            )
            # Not through load_config: the baseline may need more light than a config may have.
            table = best_receiver(self._config.model_copy(update={"signal": signal})).table
        return _crossing(partial(self._table_error, table), error, 1e-3)

    def _error_at(self, gain_db: float) -> float:
        return _least_error(*self._slot(gain_db), self._order)

    def _table_error(self, table: Table, gain_db: float) -> float:
        chain = displacement_chain(self._scaled(gain_db), np.zeros(1), 2 * COARSE)
        return float(evaluate(table, chain).symbol_errors.mean())

    def _scaled(self, gain_db: float) -> WindowLight:
        light, scale = self._light, 10 ** (gain_db / 20)
        return replace(light, photons=light.photons * scale**2, empty=light.empty * scale)

    def _slot(self, gain_db: float) -> tuple[Floats, Floats]:
        """Return the probabilities of a whole slot's outcomes, in rising likelihood ratio."""
        (empty,), (lit,) = count_probabilities(self._scaled(gain_db), np.zeros(1))
        q0, q1 = empty, lit
        for more in reversed(range(self._config.receiver.slices)):
            possible = (q0 > 0) | (q1 > 0)
            q0, q1 = q0[possible], q1[possible]
            with np.errstate(divide="ignore"):
                ratios = np.log(q1) - np.log(q0)
            if not more:
                break
            alike = np.unique(np.round(ratios / _SAME_LOG_RATIO), return_inverse=True)[1]
            q0 = np.outer(np.bincount(alike, q0), empty).ravel()
            q1 = np.outer(np.bincount(alike, q1), lit).ravel()
        rising = ratios.argsort()
        return q0[rising], q1[rising]


# A sweep asks for the same baseline for each kind.
_baseline = lru_cache(maxsize=256)(DirectDetection)


def _crossing(error_at: Callable[[float], float], error: float, tolerance: float) -> float | None:
    """Return the gain in dB, nearest to none, at which a falling error rate passes `error`."""

    @cache
    def excess(gain_db: float) -> float:
        return math.log(max(error_at(gain_db), _TINY) / max(error, _TINY))

    near, far = 0.0, math.copysign(1.0, excess(0.0))
    while excess(far) * far > 0:
        # With leak or afterpulses, more light comes to do harm.
        if abs(far) >= _MOST_DB or (excess(far) - excess(near)) * far >= 0:
            return None
        near, far = far, far + math.copysign(min(abs(far) / 2, 3), far)
    return float(brentq(excess, near, far, xtol=tolerance))


def _least_error(q0: Floats, q1: Floats, order: int) -> float:
    """Return the error of choosing the slot of highest likelihood ratio, the first among equals."""
    from_here = np.cumsum(q0[::-1])[::-1].clip(max=1 - 1e-16)
    below, not_above = np.log1p(-from_here), np.log1p(-np.append(from_here[1:], 0.0))
    lost = np.zeros(len(q0))
    at_once = max(2**20 // len(q0), 1)
    for first in range(0, order, at_once):
        earlier = np.arange(first, min(first + at_once, order))
        exponents = np.outer(earlier, below) + np.outer(order - 1 - earlier, not_above)
        lost -= np.expm1(exponents).sum(axis=0)
    return float(lost @ q1) / order
