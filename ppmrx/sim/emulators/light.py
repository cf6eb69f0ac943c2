"""The optics that join the emulated instruments: volts in, counts out."""

import math
from bisect import bisect_right
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ppmrx.config import Config
from ppmrx.drivers.wiring import bench_sections, gate_seconds
from ppmrx.sim.optics import Optics

_CACHED_LEVELS = 8192
_WARM_UP_LEVELS = 25


class Light:
    """The config's light, as the truth of an emulated bench.

    Attributes:
        sources: For `modulator` and `transmitter`, what returns the volts on that cable now.
    """

    def __init__(self, config: Config, seed: int) -> None:
        bench, self._curve = bench_sections(config)
        self.sources: dict[str, Callable[[], float]] = {}
        self._transmitter = bench.transmitter
        self._optics = Optics(config)
        self._window = gate_seconds(config)
        self._random = np.random.default_rng(seed)
        self._drift_per_count = config.emulator.bias_drift if config.emulator else 0.0
        self._drift = 0.0
        self._cumulative = lru_cache(_CACHED_LEVELS)(self._cumulative_at)
        # QuTiP builds its operators at first use, which a client would take for a timeout.
        levels = self._curve.dac_volts()
        by_amplitude = levels[np.argsort(self._curve.amplitude(levels))]
        for index in np.linspace(0, len(levels) - 1, _WARM_UP_LEVELS, dtype=int):
            for carving in (self._transmitter.v_pulse, self._transmitter.v_empty):
                self._cumulative(carving, float(by_amplitude[index]))

    def count(self, gate: float) -> int:
        """Draw the counts in a gate of this many seconds, for the volts that are output now."""
        carving, displacing = self.sources["transmitter"](), self.sources["modulator"]()
        cumulative = self._cumulative(carving, displacing - self._drift)
        self._drift += self._drift_per_count
        share = gate / self._window
        if math.isclose(share, 1):
            return bisect_right(cumulative, self._random.random())
        # Another gate than the config's: count whole windows, and keep the share that it spans.
        windows = math.ceil(share)
        tally = self._random.multinomial(windows, np.diff([0, *cumulative, 1]))
        return int(self._random.binomial(tally @ np.arange(len(tally)), share / windows))

    def _cumulative_at(self, carving: float, displacing: float) -> list[float]:
        """Return the probabilities of at most 0, 1, 2, ... counts in one window."""
        signal, beta = self._signal(carving), float(self._curve.amplitude(displacing))
        return list(map(float, np.cumsum(self._optics.all_counts(signal, beta))[:-1]))

    def _signal(self, volts: float) -> float:
        """Return the amplitude from a Mach-Zehnder carver: a leak at v_empty, all at v_pulse."""
        (leak, pulse), carver = self._optics.slot_amplitudes, self._transmitter
        drive = (volts - carver.v_empty) / (carver.v_pulse - carver.v_empty)
        return leak + (pulse - leak) * math.sin(math.pi / 2 * drive)
