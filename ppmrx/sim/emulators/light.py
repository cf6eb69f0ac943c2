"""The optics that join the emulated instruments: volts in, counts out."""

import math
from collections.abc import Callable

import numpy as np

from ppmrx.config import Config
from ppmrx.drivers.wiring import gate_seconds, stepped_instruments
from ppmrx.errors import InputError
from ppmrx.sim.attenuator import TrueAttenuator
from ppmrx.sim.light import LiveLight

_MOST_PHOTONS_ONE_BY_ONE = 1e6


class Light:
    """The config's light, as the truth of an emulated bench.

    Attributes:
        sources: For each output's role, what returns the volts on its cable now.
        live: The phase, the bias and the detector, as they are now.
    """

    def __init__(self, config: Config, seed: int, attenuator: TrueAttenuator | None = None) -> None:
        self.sources: dict[str, Callable[[], float]] = {"phase_shifter": lambda: 0.0}
        self.live = LiveLight(config, seed)
        self._transmitter = stepped_instruments(config)[2]
        self._attenuator = attenuator or TrueAttenuator(config)
        self._slots_per_second = self.live.times.gate / gate_seconds(config)
        self._has_memory = config.detector.has_memory
        self._random = np.random.default_rng(seed)
        # QuTiP builds its operators at first use, which a client would take for a timeout.
        for carving in (self._transmitter.v_pulse, self._transmitter.v_empty):
            self.live.rate(self._signal(carving), 0.0)

    def count(self, gate: float) -> int:
        """Draw the counts in a gate of this many seconds, for the volts that are output now."""
        live, slots = self.live, gate * self._slots_per_second
        live.attenuate(self._attenuator.passed)
        rate = live.rate(
            self._signal(self.sources["transmitter"]()),
            live.beta(self.sources["modulator"]()),
            self.sources["phase_shifter"](),
        )
        if not self._has_memory:
            live.next_window()
            return int(self._random.poisson(rate * slots))
        if rate * slots > _MOST_PHOTONS_ONE_BY_ONE:
            raise InputError(
                f"a detector with memory is emulated for at most {_MOST_PHOTONS_ONE_BY_ONE:g} "
                f"photons in a gate, but {gate:g} s holds {rate * slots:.3g}"
            )
        return live.stepped_count(rate, slots)

    def _signal(self, volts: float) -> float:
        """Return the amplitude from a Mach-Zehnder carver: a leak at v_empty, all at v_pulse."""
        (leak, pulse), carver = self.live.optics.slot_amplitudes, self._transmitter
        drive = (volts - carver.v_empty) / (carver.v_pulse - carver.v_empty)
        return leak + (pulse - leak) * math.sin(math.pi / 2 * drive)
