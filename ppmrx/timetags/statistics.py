"""What is kept of a stream of tags: enough to fit the detector, and to test the light."""

import math

import numpy as np

from ppmrx.support.typedefs import Floats
from ppmrx.timetags.clock import find_tick
from ppmrx.timetags.gaps import Gaps
from ppmrx.timetags.source import Numbers

# The leading bits of a float are a logarithmic bin: 2**12 of them to an octave.
_DROPPED_BITS = 52 - 12
_FIRST_BIN = int(np.float64(1).view(np.int64)) >> _DROPPED_BITS
_BINS = 60 << 12
_RUN_LEVELS = 13
"""Runs of 1, 2, 4, ... 4,096 gaps show light that varies over up to a tenth of a second or so."""
_EVEN_BINS = 2**19
"""Bounds the memory and the time of the search for a period."""
_EVEN_WIDTHS = (0.25e-9, 1e-9)
"""Seconds. Finer bins would be below a detector's jitter, and wider ones hide a fast laser."""
_EDGE_QUANTILE = 0.001
"""The gap at this quantile marks the end of the dead time, whatever a few stray ones do."""
_TAIL = 4096
"""The last tags of a block, whose numbers are largest, and so are the first to lose digits."""


class GapStatistics:
    """Histograms and sums of the gaps between clicks.

    Attributes:
        unit: Seconds in a unit of the tags.
        tick: Seconds in a step of their clock.
        coarsest_tick: The same where it is longest, as when numbers are saved with few digits.
        events: Tags so far.
        duration: Seconds from the first to the last.
        longest_gap: In seconds.
        even_width: Seconds in a bin of `even_counts`.
        even_counts: The shorter gaps in bins of one width, from the end of the dead time.
    """

    def __init__(self, tags: Numbers, unit: float) -> None:
        """Begin with some tags, which also set the scales."""
        gaps = np.diff(tags)
        self._step = max(find_tick(tags), 1e-12 * float(gaps.mean()))
        self.unit, self.tick = unit, self._step * unit
        self.coarsest_tick, self.events, self.duration, self.longest_gap = self.tick, 1, 0.0, 0.0
        self._counts, self._pairs = np.zeros(_BINS), np.zeros(_BINS)
        self._scale = float(gaps.mean()) / self._step
        self._runs = np.zeros((_RUN_LEVELS, 3))

        self._even_start = round(float(np.quantile(gaps, _EDGE_QUANTILE)) / self._step)
        span = 2 * max(self._scale - self._even_start, 1)
        seconds = float(np.clip(span * self.tick / _EVEN_BINS, *_EVEN_WIDTHS))
        self._even_ticks = math.ceil(seconds / self.tick)
        self.even_width = self._even_ticks * self.tick
        self.even_counts = np.zeros(min(math.ceil(span / self._even_ticks), _EVEN_BINS))
        self.add(tags)

    def add(self, tags: Numbers) -> None:
        """Count the gaps between these tags, whose first is the last of those before."""
        ticks = np.rint(np.diff(tags) / self._step)
        self.events += len(ticks)
        self.duration += float(tags[-1] - tags[0]) * self.unit
        self.longest_gap = max(self.longest_gap, float(ticks.max()) * self.tick)
        if len(tags) > _TAIL // 8:
            tail = tags[-min(_TAIL, len(tags) // 2) :]
            self.coarsest_tick = max(self.coarsest_tick, find_tick(tail) * self.unit)

        bins = (((ticks + 1).view(np.int64) >> _DROPPED_BITS) - _FIRST_BIN).clip(max=_BINS - 1)
        self._counts += np.bincount(bins, minlength=_BINS)
        self._pairs += np.bincount(np.maximum(bins[1:], bins[:-1]), minlength=_BINS)

        even, size = (ticks - self._even_start) / self._even_ticks, len(self.even_counts)
        even = even[(even >= 0) & (even < size)]
        self.even_counts += np.bincount(even.astype(np.intp), minlength=size)

        sums = ticks / self._scale - 1
        for level in self._runs:
            level += np.array([len(sums), sums.sum(), sums @ sums])
            sums = sums[:-1:2] + sums[1::2]

    @property
    def rate(self) -> float:
        """Clicks a second."""
        return (self.events - 1) / self.duration

    def gaps(self) -> Gaps:
        """Return the histogram of the gaps."""
        return self._histogram(self._counts)

    def pairs(self) -> Gaps:
        """Return the histogram of the longer of each two successive gaps."""
        return self._histogram(self._pairs)

    def run_moments(self) -> tuple[Floats, Floats, Floats]:
        """Return the gaps in a run (1, 2, 4, ...), the number of such runs, and their variance.

        The variance is that of a run's duration, in squared mean gaps.
        """
        runs, total, squares = self._runs[self._runs[:, 0] > 1].T
        variance = (squares - total**2 / runs) / (runs - 1) / (1 + total[0] / runs[0]) ** 2
        return np.exp2(np.arange(len(runs), dtype=np.float64)), runs, variance

    def _histogram(self, counts: Floats) -> Gaps:
        bits = (np.arange(_BINS + 1, dtype=np.int64) + _FIRST_BIN) << _DROPPED_BITS
        edges = np.ceil(bits.view(np.float64)) - 1
        used = np.diff(edges) > 0
        return Gaps(np.append(edges[:-1][used], edges[-1]), counts[used], self.tick)
