"""The light in a count window, as the compiler sees it. The simulator derives its own."""

import math
from dataclasses import dataclass
from typing import Self

from ppmrx.config import Config
from ppmrx.policies.memory.renewal import DetectorMemory


@dataclass(frozen=True)
class WindowLight:
    """All that decides the counts in a window, but for the setting.

    Attributes:
        photons: Mean photons in the pulse.
        empty: Amplitude of an empty slot, in square-root photons per slot.
        fraction: The part of a slot's light, and of its noise, that the window counts.
        efficiency: Probability that a photon is counted.
        background: Mean photons per slot.
        dark_counts: Mean counts per slot.
        visibility: Mode overlap of signal and local oscillator, as an amplitude.
        jitter: Standard deviation of their relative phase, in radians.
        resolution: The last outcome stands for this many counts or more.
        memory: The detector's dead time and afterpulses, if it has any.
    """

    photons: float
    empty: float
    fraction: float
    efficiency: float
    background: float
    dark_counts: float
    visibility: float
    jitter: float
    resolution: int
    memory: DetectorMemory | None

    @classmethod
    def of(cls, config: Config) -> Self:
        """Return the light that a config describes."""
        signal, receiver, detector = config.signal, config.receiver, config.detector
        leak = 0.0 if signal.extinction_db is None else 10 ** (-signal.extinction_db / 20)
        return cls(
            photons=signal.photons,
            empty=math.sqrt(signal.photons) * leak,
            fraction=receiver.window_fraction,
            efficiency=detector.efficiency,
            background=signal.background,
            dark_counts=detector.dark_counts,
            visibility=receiver.visibility,
            jitter=receiver.phase_jitter,
            resolution=detector.resolution,
            memory=_memory(config),
        )

    @property
    def pulsed(self) -> float:
        """Amplitude of the pulsed slot, in square-root photons per slot."""
        return math.sqrt(self.photons)

    @property
    def carries_over(self) -> bool:
        """Whether the clicks of one window change the counts of the next."""
        return self.memory is not None and self.memory.continuous

    @property
    def gain(self) -> float:
        """Counts in the window for each photon in a slot."""
        return self.fraction * self.efficiency

    @property
    def noise(self) -> float:
        """Mean counts in the window that no displacement removes."""
        return self.gain * self.background + self.fraction * self.dark_counts


def _memory(config: Config) -> DetectorMemory | None:
    detector = config.detector
    if not detector.has_memory:
        return None
    slot = config.optics().signal.slot_length
    assert slot is not None
    return DetectorMemory(
        blanking=config.receiver.blanking,
        gate=config.receiver.window_fraction,
        guard=config.signal.guard / slot,
        dead_time=(detector.dead_time or 0.0) / slot,
        afterpulses=tuple((chance, delay / slot) for chance, delay in detector.afterpulses),
        gated=detector.gated,
        continuous=config.pace == "continuous",
    )
