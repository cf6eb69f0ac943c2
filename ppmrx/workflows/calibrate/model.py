"""The mean count in a window, as a function of the volts and of what is to be fitted."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ppmrx.config import Config
from ppmrx.errors import InputError
from ppmrx.support.typedefs import Flags, Floats


@dataclass(frozen=True)
class Counts:
    """What a scan counted, with an entry for each visit to a level, in order of time.

    Attributes:
        volts: On the modulator.
        pulse: Whether the signal was on.
        windows: Count windows in the visit.
        total: Sum of their counts.
        squares: Sum of the squares of their counts.
    """

    volts: Floats
    pulse: Flags
    windows: Floats
    total: Floats
    squares: Floats


class Parameters(NamedTuple):
    """The unknowns, as amplitudes: the counts are smooth in those, also at perfect extinction.

    Attributes:
        alpha: Of the pulse, in square-root photons per slot.
        leak: Amplitude of an empty slot over that of the pulse.
        visibility: As in the config, like the rest.
    """

    alpha: float
    leak: float
    visibility: float
    dark_counts: float
    v_pi: float
    v_null: float
    full_scale: float


class CountModel:
    """The optical model, with the values that counts cannot separate taken from a config.

    Attributes:
        curve: The config's modulator.
        gain: Counts in a window for each photon in a slot.
        coherence: What phase jitter leaves of the beat between signal and oscillator.
        given_leak: The config's extinction, as an amplitude ratio.
    """

    def __init__(self, config: Config) -> None:
        if config.modulator is None:
            raise InputError(
                "a calibration traces a modulator's curve, so the config needs a modulator section"
            )
        self.curve = config.modulator
        self._fraction = config.receiver.window_fraction
        self._background = config.signal.background
        self.gain = self._fraction * config.detector.efficiency
        self.coherence = math.exp(-(config.receiver.phase_jitter**2) / 2)
        extinction = config.signal.extinction_db
        self.given_leak = 0.0 if extinction is None else 10 ** (-extinction / 20)

    def displacement(self, values: Parameters, volts: Floats) -> Floats:
        """Return beta at these volts."""
        curve = {"v_pi": values.v_pi, "v_null": values.v_null, "full_scale": values.full_scale}
        return self.curve.model_copy(update=curve).amplitude(volts)

    def mean(self, values: Parameters, volts: Floats, pulse: Flags) -> Floats:
        """Return the mean count in one window."""
        signal, beta = self._amplitudes(values, volts, pulse)
        beat = 2 * values.visibility * self.coherence * signal * beta
        light = signal**2 + beta**2 - beat + self._background
        return np.asarray(self.gain * light + self._fraction * values.dark_counts)

    def widening(self, values: Parameters, volts: Floats, pulse: Flags) -> Floats:
        """Return a count's variance over its mean, which phase jitter raises above 1."""
        signal, beta = self._amplitudes(values, volts, pulse)
        swing = 2 * self.gain * values.visibility * signal * beta
        excess = swing**2 * (1 - self.coherence**2) ** 2 / 2
        return np.asarray(1 + excess / self.mean(values, volts, pulse).clip(min=1e-12))

    def _amplitudes(self, values: Parameters, volts: Floats, pulse: Flags) -> tuple[Floats, Floats]:
        return values.alpha * np.where(pulse, 1.0, values.leak), self.displacement(values, volts)
