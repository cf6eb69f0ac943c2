"""Direct detection, as the baseline of every receiver: the best decision from undisplaced counts.

It has the same light, detector and slices. It has no modulator, and so no blanking. A counter that
saturates can do better with less light, so it may put an attenuator in front. With g times the
signal N, the background b and a transmission t, its error is

    F(g) = min over t <= 1 of  E(t g N, t b)

The leak of an empty slot is a share of the signal, and dark counts do not pass the attenuator.
Surplus light can always be discarded, so F never rises with g, and passes any error at most once.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial
from typing import TypeAlias

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ppmrx.config import Config, load_config
from ppmrx.policies.compiler.kinds import best_receiver
from ppmrx.policies.counting import independent_error, independent_errors, slot_outcomes
from ppmrx.policies.information import Bits, independent_bits
from ppmrx.policies.measurements.displacement import displacement_chain
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.memory.chain import COARSE
from ppmrx.policies.memory.evaluation import evaluate
from ppmrx.policies.receiver import Receiver, information, played_on
from ppmrx.policies.table import Table
from ppmrx.support.typedefs import Floats

_Loss: TypeAlias = Callable[[WindowLight], float]

_MOST_DB = 128.0
"""An attenuator that takes this much off leaves no background worth counting."""
_STRIDE_DB = 3.0
_FINE_DB, _ROUGH_DB = 1e-4, 0.05
"""Tolerances for exact figures, and for the coarse chain of a detector with memory."""
_SAME_TABLE_DB = 0.3
"""The best table hardly changes over this much light."""
_SAME_LOSS = 1e-9
"""A relative difference that may be rounding. No light is discarded for it."""
_MOST_COUNTS = 200
"""In the pulsed slot. It covers any config; the search for an equal point goes far beyond."""
_TINY = 1e-300
_PLAIN_COUNTING = {"kind": "direct", "blanking": 0, "objective": "error", "phase_jitter": 0}


def direct_detection(config: Config) -> "DirectDetection":
    """Return the baseline for a config's optics."""
    changes = {"receiver": _PLAIN_COUNTING, "modulator": None}
    return _baseline(load_config(config.optics(), changes))


def rough_direct_error(config: Config) -> float:
    """Return the error of `rough_direct`."""
    return rough_direct(config).error


def rough_direct(config: Config) -> "DirectDetection":
    """Return the baseline without the detector's memory, to see how it moves with a value.

    The memory hardly changes that, and would take long to compile. The config may hold trial
    values, which its usual limits do not bind.
    """
    optics = config.optics()
    sections = {
        "receiver": optics.receiver.model_copy(update=_PLAIN_COUNTING),
        "detector": optics.detector.model_copy(update={"dead_time": None, "afterpulsing": 0.0}),
        "modulator": None,
    }
    return DirectDetection(optics.model_copy(update=sections))


class DirectDetection:
    """Plain counting on one config's optics, behind the best attenuator.

    Attributes:
        error: Its error probability.
        light_kept: The transmission that gives it; 1 if no attenuator helps.
        receiver: Its table on that light, if a detector's memory makes it need one.
    """

    def __init__(self, config: Config) -> None:
        self._config, self._light, self._order = config, WindowLight.of(config), config.signal.order
        self._table: Table | None = None
        self.receiver: Receiver | None = None
        self._kept_db, self.error = self._attenuated(self._independent_error, 0.0, _FINE_DB)
        if self._light.carries_over:
            # That took the detector to start each window ready, and so is only a first guess.
            receivers = {kept_db: self._compiled(0.0, kept_db) for kept_db in (0.0, self._kept_db)}
            loss = partial(_chain_error, receivers[self._kept_db].table)
            kept_db = self._attenuated(loss, 0.0, _ROUGH_DB)[0]
            if kept_db not in receivers:
                receivers[kept_db] = self._compiled(0.0, kept_db)
            self._kept_db, best = min(receivers.items(), key=lambda r: r[1].error_probability)
            self.receiver, self._table, self.error = best, best.table, best.error_probability
        self.light_kept = _ratio(self._kept_db)

    def independent_errors(self) -> Floats:
        """Return its error for each sent symbol, if it needs no `receiver`."""
        outcomes = slot_outcomes(self._scaled(0.0, self._kept_db), self._config.receiver.slices)
        return independent_errors(*outcomes, self._order)

    @property
    def bits(self) -> Bits:
        """The information that it carries, with the attenuator set for that."""
        return self._most_bits[0]

    @property
    def bits_light_kept(self) -> float:
        """The transmission that gives `bits`."""
        return _ratio(self._most_bits[1])

    @cached_property
    def short_gate_error(self) -> float:
        """Its error if it may shorten the gate instead, which also shuts out dark counts."""
        light, memory = self._light, self._light.memory
        if light.dark_counts == 0 and memory is None:
            return self.error

        def gated(gate_db: float) -> WindowLight:
            gate = light.fraction * _ratio(gate_db)
            shorter = memory and memory._replace(gate=gate, blanking=light.fraction - gate)
            return replace(light, fraction=gate, memory=shorter)

        counts = light.efficiency * (light.photons + light.background) + light.dark_counts
        if self._table is None:
            least = _least(lambda db: self._independent_error(gated(db)), counts, _FINE_DB)[1]
            return min(least, self.error)
        loss = partial(_chain_error, self._table)
        gate_db, least = _least(lambda db: loss(gated(db)), counts, _ROUGH_DB)
        return min(least, self.error) if gate_db else self.error

    def light_needed_db(self, error: float) -> float | None:
        """Return how much more light it needs to err this often; None if no amount will do."""
        if math.isclose(error, self.error, rel_tol=_SAME_LOSS):
            return 0.0
        if self._table is None:
            return self._equal_point(self._independent_error, error, _FINE_DB)
        # The best table changes little with the light, so it is compiled just once more: for the
        # equal point, or for where this table came closest to one.
        loss: _Loss = partial(_chain_error, self._table)
        rough_db = self._equal_point(loss, error, _ROUGH_DB)
        gain_db = _MOST_DB if rough_db is None else rough_db
        kept_db = self._attenuated(loss, gain_db, _ROUGH_DB)[0]
        if abs(gain_db + kept_db - self._kept_db) > _SAME_TABLE_DB:
            loss = partial(_chain_error, self._compiled(gain_db, kept_db).table)
        found_db = self._equal_point(loss, error, 10 * _FINE_DB)
        return rough_db if found_db is None else found_db

    @cached_property
    def _most_bits(self) -> tuple[Bits, float]:
        """The information, and the transmission for it in dB."""
        kept_db = self._attenuated(lambda at: -self._independent_bits(at).value, 0.0, _FINE_DB)[0]
        if self._table is None:
            return self._independent_bits(self._scaled(0.0, kept_db)), kept_db
        # Sampled bits are too slow and too rough to search, so the known settings compete. The
        # table plays no displacement, so the counts are the same whichever table it is.
        tried = [
            (information(played_on(self._scaled_config(0.0, db), self._table)), db)
            for db in {0.0, kept_db, self._kept_db}
        ]
        return max(tried)

    def _equal_point(self, loss: _Loss, error: float, tolerance: float) -> float | None:
        """Return the gain in dB at which F passes `error`."""

        @cache
        def excess(gain_db: float) -> float:
            least = self._attenuated(loss, gain_db, 10 * tolerance)[1]
            return math.log(max(least, _TINY) / max(error, _TINY))

        near, far = 0.0, math.copysign(1.0, excess(0.0))
        while excess(far) * far > 0:
            if abs(far) >= _MOST_DB:
                return None
            near, far = far, 2 * far
        return float(brentq(excess, near, far, xtol=tolerance))

    def _attenuated(self, loss: _Loss, gain_db: float, tolerance: float) -> tuple[float, float]:
        """Return the best transmission in dB at this gain of the signal, and its loss."""
        light = self._scaled(gain_db, 0.0)
        if light.empty == 0 and light.background == 0 and not light.carries_over:
            return 0.0, loss(light)  # All the light is in the pulse, so more never does harm.
        counts = light.efficiency * (light.photons + light.background)
        return _least(lambda kept_db: loss(self._scaled(gain_db, kept_db)), counts, tolerance)

    def _independent_error(self, light: WindowLight) -> float:
        return independent_error(*slot_outcomes(light, self._config.receiver.slices), self._order)

    def _independent_bits(self, light: WindowLight) -> Bits:
        return independent_bits(*slot_outcomes(light, self._config.receiver.slices), self._order)

    def _compiled(self, gain_db: float, kept_db: float) -> Receiver:
        return best_receiver(self._scaled_config(gain_db, kept_db))

    def _scaled_config(self, gain_db: float, kept_db: float) -> Config:
        # Not through load_config: the baseline may need more light than a config may have.
        light = self._scaled(gain_db, kept_db)
        changes = {"photons": light.photons, "background": light.background}
        signal = self._config.signal.model_copy(update=changes)
        return self._config.model_copy(update={"signal": signal})

    def _scaled(self, gain_db: float, kept_db: float) -> WindowLight:
        light, scale = self._light, _ratio(gain_db + kept_db)
        return replace(
            light,
            photons=light.photons * scale,
            empty=light.empty * math.sqrt(scale),
            background=light.background * _ratio(kept_db),
        )


# A sweep asks for the same baseline for each kind.
_baseline = lru_cache(maxsize=256)(DirectDetection)


def _ratio(decibels: float) -> float:
    return float(10 ** (decibels / 10))


def _chain_error(table: Table, light: WindowLight) -> float:
    chain = displacement_chain(light, np.zeros(1), 2 * COARSE)
    return float(evaluate(table, chain).symbol_errors.mean())


def _least(loss: Callable[[float], float], counts: float, tolerance: float) -> tuple[float, float]:
    """Return the share of the light, 0 dB or less, at which a loss is least, and that loss.

    The loss has one valley, between two plateaus: no counts, and a saturated counter. So the walk
    downhill starts where the pulsed slot, which has `counts` with all the light, has one count.
    """
    loss = cache(loss)

    def better(there: float, here: float) -> bool:
        return loss(there) < loss(here) - _SAME_LOSS * abs(loss(here))

    here = -10 * math.log10(max(counts, 1.0))
    for stride in (_STRIDE_DB, -_STRIDE_DB):
        while better(there := min(here + stride, 0.0), here):
            here = there
    if here == 0 and not better(-tolerance, 0.0):
        return 0.0, loss(0.0)
    bounds = (here - _STRIDE_DB, min(here + _STRIDE_DB, 0.0))
    found = minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": tolerance})
    best = min(here, float(found.x), key=loss)
    # On a floor that more light does not raise, all of it is kept. Far more is too slow to try.
    if counts <= _MOST_COUNTS and not better(best, 0.0):
        return 0.0, loss(0.0)
    return best, loss(best)
