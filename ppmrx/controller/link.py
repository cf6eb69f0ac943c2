"""The one seam to hardware. A link plays known symbols through a receiver, and it probes."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

STAGES = ("host", "transmitter", "modulator", "counter")
"""Who takes the time of a count window, when the host steps the link."""

TOTALS = ("symbols", "errors", "dropped")
"""What an FPGA core counts by itself: all decisions, the wrong ones, and those with no record."""

_SYMBOL_CHUNK = 1024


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
        volts: On the modulator; those of one of its DAC codes. No correction is added.
        windows: How many count windows.
        phase_volts: On the phase shifter; those of one of its DAC codes. None is the
            correction's.
    """

    pulse: bool
    volts: float
    windows: int
    phase_volts: float | None = None


class Correction(NamedTuple):
    """What a link holds while it plays symbols. Probes do not disturb it.

    Attributes:
        phase_volts: On the phase shifter; those of one of its DAC codes. None is `v_park`.
        bias_codes: Added to each of the table's DAC codes for the modulator.
    """

    phase_volts: float | None = None
    bias_codes: int = 0


class Link(Protocol):
    """A transmitter and a receiver, ready to run."""

    @property
    def faults(self) -> int:
        """Replies that were lost so far."""

    @property
    def instruments(self) -> Mapping[str, str]:
        """The name of the instrument in each role; empty for a simulation."""

    @property
    def emulated(self) -> bool:
        """Whether an emulator stands in for any of the instruments."""

    @property
    def totals(self) -> Mapping[str, int]:
        """Each of `TOTALS` over all calls, if the receiver decides more than it can hand over."""

    @property
    def clock(self) -> float:
        """Count windows so far, with those that could have passed between calls."""

    @property
    def exchange_windows(self) -> int:
        """Count windows that could have passed in the time that each call costs by itself."""

    @property
    def cannot_probe(self) -> str:
        """Why the link can neither probe nor correct, as a sentence; empty if it can."""

    def records(self, indices: range, block: int | None = None, /) -> Iterator[SymbolRecord]:
        """Send the run's symbols with these indices, and yield one record for each, in order.

        Args:
            indices: Of the records.
            block: Send no more than this many symbols. A link that keeps `totals` sends
                exactly so many, and yields as many of the first as it can hand over quickly:
                at least one, and at most one for each index.
        """

    def probe(self, probe: Probe, /) -> Sequence[int]:
        """Return how many of the probe's windows had 0, 1, 2, ... counts."""

    def correct(self, correction: Correction, /) -> None:
        """Hold this for the symbols that follow. Raise InputError if it passes a limit."""


def histogram(counts: Sequence[int]) -> list[int]:
    """Return how many windows had 0, 1, 2, ... counts. For a short probe NumPy is slower."""
    windows = [0] * (max(counts, default=0) + 1)
    for count in counts:
        windows[count] += 1
    return windows


def known_symbols(order: int, seed: int, indices: range) -> Iterator[int]:
    """Yield the symbols that the host sends at these indices of a run, resumed or not."""
    for first in range(indices.start - indices.start % _SYMBOL_CHUNK, indices.stop, _SYMBOL_CHUNK):
        yield from _symbols(order, seed, first)[
            max(indices.start - first, 0) : indices.stop - first
        ]


@lru_cache(maxsize=1)
def _symbols(order: int, seed: int, first: int) -> list[int]:
    # NumPy promises that a raw stream never changes, and it can be entered anywhere.
    stream = np.random.PCG64([seed, 0]).advance(first)
    return [raw * order >> 64 for raw in stream.random_raw(_SYMBOL_CHUNK).tolist()]
