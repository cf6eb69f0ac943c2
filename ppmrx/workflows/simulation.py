"""A table on the simulator's optics: its exact error there, and a walker for Monte Carlo."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ppmrx.config import Config
from ppmrx.controller.levels import dac_codes
from ppmrx.policies.evaluation import symbol_errors
from ppmrx.policies.memory.chain import Rates, build_chain
from ppmrx.policies.memory.evaluation import evaluate
from ppmrx.policies.memory.renewal import DetectorMemory, lone_counts
from ppmrx.policies.receiver import Receiver
from ppmrx.policies.table import Setting, Table
from ppmrx.sim.apparatus import code_volts, displacement, timeline
from ppmrx.sim.channel import Channel, MemorylessChannel
from ppmrx.sim.clicks import ClickWalker, Scene
from ppmrx.sim.fock import AMPLITUDE_NOISE
from ppmrx.sim.montecarlo import BatchWalker
from ppmrx.sim.optics import Optics
from ppmrx.sim.sampling import Walker
from ppmrx.support.typedefs import Progress

_AGREEMENT = 1e-6
# A mean rate is a difference of moments, which rounding leaves this far from zero at a null.
_RATE_NOISE = 1e-13
_CHAIN_ACCURACY = 1e-3


class Simulation:
    """Plays a policy's table, through the DAC and the modulator if the config has them.

    Attributes:
        exact: The table's error probability, evaluated with no sampling.
        floor: Below this, `exact` is rounding noise.
        walker: Makes the walker. It can be sent to a cluster.
        channel: Likewise makes the channel, for symbols that the caller chooses.
    """

    walker: Callable[[], Walker]
    channel: Callable[[], Channel]

    def __init__(self, policy: Receiver, config: Config, progress: Progress | None = None) -> None:
        table, optics, settings = policy.table, Optics(config), policy.table.setting_list()
        if dac := config.modulator:
            codes = dac_codes(policy, dac).tolist()
            settings = [Setting(displacement(dac, code_volts(dac, code))) for code in codes]
        self._memory = config.detector.has_memory
        self._slack = _CHAIN_ACCURACY if self._memory and config.pace == "continuous" else 0.0
        if not self._memory:
            q0, q1 = optics.many_probabilities(settings, progress)
            self.exact = float(symbol_errors(table, q0, q1).mean())
            self.floor = table.windows * AMPLITUDE_NOISE**2
            self.walker = partial(BatchWalker, table, q0, q1)
            self.channel = partial(MemorylessChannel, table, q0, q1)
            return
        scene = Scene(
            np.array(
                [[optics.rate_terms(a, s.value) for a in optics.slot_amplitudes] for s in settings]
            ),
            config.receiver.phase_jitter,
            timeline(config),
            config.detector.gated,
            config.pace == "continuous",
        )
        self.exact = _exact_with_memory(table, scene, config)
        self.floor = table.order * _RATE_NOISE
        self.walker = self.channel = partial(ClickWalker, table, scene)

    def equals(self, predicted: float) -> bool:
        """Tell whether a prediction is `exact`, to a millionth or the simulator's rounding."""
        beat = 0 if self._memory else 2 * math.sqrt(self.floor * predicted)
        return abs(self.exact - predicted) <= _AGREEMENT * predicted + beat + self.floor

    def confirms(self, predicted: float, low: float, high: float) -> bool:
        """Tell whether a prediction is `exact`, and lies in the interval of a count.

        The count knows no time steps, so the prediction is allowed the error of its own.
        """
        inside = low <= predicted * (1 + self._slack) and predicted * (1 - self._slack) <= high
        return inside and self.equals(predicted)


def _exact_with_memory(table: Table, scene: Scene, config: Config) -> float:
    """Run the evaluator on the simulator's rates and times."""
    steady, swing = scene.rates.T
    # An even grid over the Gaussian, fine enough for the sharpest fringe.
    step = 1 / (2 + scene.jitter * (2 * math.sqrt(scene.times.gate * np.abs(swing).max()) + 5))
    scores = np.arange(step / 2, 10, step) if scene.jitter else np.zeros(1)
    weights = np.exp(-(scores**2) / 2) / np.exp(-(scores**2) / 2).sum()
    rates = (steady[..., None] - swing[..., None] * np.cos(scene.jitter * scores)).clip(min=0)
    memory, detector = DetectorMemory(*scene.times, scene.gated, scene.continuous), config.detector
    if scene.continuous:
        pulse = detector.efficiency * config.signal.photons
        chain = build_chain(memory, Rates(rates, weights, pulse), detector.resolution)
        return float(evaluate(table, chain).symbol_errors.mean())
    q0, q1 = weights @ lone_counts(memory, rates, detector.resolution)
    return float(symbol_errors(table, q0, q1).mean())
