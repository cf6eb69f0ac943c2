"""A run's table as it would be played if the bench were a little otherwise than its config says."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from ppmrx.analysis.prediction import model_of
from ppmrx.config import Config
from ppmrx.controller.levels import dac_codes
from ppmrx.policies.receiver import Receiver, played_on

_SECTIONS = {
    "photons": "signal",
    "visibility": "receiver",
    "dark_counts": "detector",
    "dead_time": "detector",
    "v_pi": "modulator",
    "v_null": "modulator",
    "full_scale": "modulator",
}


class Variants:
    """Makes models of one table. It plays the same volts, whatever the bench turns out to be.

    Attributes:
        model: The table under the config's optics and timing.
        config: The bench.
    """

    def __init__(self, model: Receiver, config: Config) -> None:
        self.model, self.config = model, config
        self._volts = None
        if config.modulator is not None:
            self._volts = config.modulator.dac_volts()[dac_codes(model, config.modulator)]

    def of(self, values: Mapping[str, float], phase: float = 0.0, bias: float = 0.0) -> Receiver:
        """Return the model with other values, and with steady errors of the phase and the bias.

        Args:
            values: By the names of `calibration.uncertainty`.
            phase: In radians.
            bias: In volts.
        """
        # Only the product of the visibility and the phase's cosine shows in the counts.
        visibility = values.get("visibility", self.config.receiver.visibility) * math.cos(phase)
        config = with_values(self.config, {**values, "visibility": visibility})
        if config.measurement != "displacement":
            return model_of(self.model, config)
        table = self.model.table
        if config.modulator is not None and self._volts is not None:
            settings = table.settings.copy()
            settings[:, 0] = config.modulator.amplitude(self._volts + bias)
            table = replace(table, settings=settings)
        return model_of(played_on(config.optics(), table), config)


def residual_nodes(phase: float, bias: float, points: int) -> Iterator[tuple[float, float, float]]:
    """Yield the weight, phase and bias of Gauss-Hermite's nodes, for these rms errors.

    The counts are even in the phase, so its nodes below 0 are left to their mirror images.
    `points` is odd.
    """
    scores, weights = hermegauss(points)
    nodes = list(zip(scores.tolist(), (weights / weights.sum()).tolist(), strict=True))
    middle, certain = points // 2, [(0.0, 1.0)]
    folded = [nodes[middle], *((score, 2 * weight) for score, weight in nodes[middle + 1 :])]
    for phase_score, phase_weight in folded if phase else certain:
        for bias_score, bias_weight in nodes if bias else certain:
            yield phase_weight * bias_weight, phase_score * phase, bias_score * bias


def with_values(config: Config, values: Mapping[str, float]) -> Config:
    """Return the config with trial values, by the names of `calibration.uncertainty`.

    Not through `load_config`, whose limits on a config do not bind a trial value.
    """
    changes: dict[str, dict[str, object]] = {section: {} for section in _SECTIONS.values()}
    for name, value in values.items():
        if name == "leak":
            changes["signal"]["extinction_db"] = -20 * math.log10(value) if value else None
        elif name == "afterpulsing":
            chances, delays = np.array(config.detector.afterpulses).T
            changes["detector"]["afterpulsing"] = tuple(value * chances / chances.sum())
            changes["detector"]["afterpulse_time"] = tuple(delays)
        else:
            changes[_SECTIONS[name]][name] = value
    sections = {
        name: config.value(name).model_copy(update=keys) for name, keys in changes.items() if keys
    }
    return config.model_copy(update=sections)
