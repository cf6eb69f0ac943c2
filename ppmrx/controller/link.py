"""The one seam to hardware. A link plays known symbols through a receiver, and it probes."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

STAGES = ("host", "transmitter", "modulator", "counter")
"""Who takes the time of a count window, when the host steps the link."""

TOTALS = ("symbols", "errors", "dropped")
"""What an FPGA core counts by itself: all decisions, the wrong ones, and those with no record."""


class SymbolRecord(NamedTuple):
    """What became of one symbol.

    Attributes:
        sent: The slot that held the pulse.
        decided: The decided slot; None if the symbol was erased.
        outcomes: One byte for each count window, holding its outcome; empty if erased.
        fault: Why the symbol was erased.
        time: When it was received, in seconds since 1970; None if it was simulated.
        microseconds: For each of `STAGES`, the time it took in each count window; empty if
            the link does not measure that.
    """

    sent: int
    decided: int | None
    outcomes: bytes
    fault: str = ""
    time: float | None = None
    microseconds: Sequence[Sequence[int]] = ()


class Probe(NamedTuple):
    """Steady light, held for some count windows.

    Attributes:
        pulse: Whether the transmitter lets the pulse through.
        volts: On the modulator; those of one of its DAC codes.
        windows: How many count windows.
        phase_volts: On the phase shifter; None leaves it as it is.
    """

    pulse: bool
    volts: float
    windows: int
    phase_volts: float | None = None


class Link(Protocol):
    """A transmitter and a receiver, ready to run."""

    @property
    def faults(self) -> int:
        """Replies that were lost so far."""

    @property
    def instruments(self) -> Mapping[str, str]:
        """The name of the instrument in each role; empty for a simulation."""

    @property
    def totals(self) -> Mapping[str, int]:
        """Each of `TOTALS`, if the receiver decides more symbols than it can hand over."""

    def records(self, indices: range, /) -> Iterator[SymbolRecord]:
        """Send the run's symbols with these indices, and yield one record for each, in order."""

    def probe(self, probe: Probe, /) -> Sequence[int]:
        """Return how many of the probe's windows had 0, 1, 2, ... counts."""


def known_symbols(order: int, seed: int, indices: range) -> Iterator[int]:
    """Yield the symbols that the host sends at these indices of a run, resumed or not."""
    # NumPy promises that a raw stream never changes, and it can be entered anywhere.
    stream = np.random.PCG64([seed, 0]).advance(indices.start)
    for _ in indices:
        yield int(stream.random_raw()) * order >> 64
