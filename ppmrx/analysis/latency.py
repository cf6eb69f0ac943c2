"""How long count windows take, in memory that does not grow with the run."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ppmrx.config.timing import TimingConfig
from ppmrx.controller.link import STAGES
from ppmrx.errors import InputError
from ppmrx.support.typedefs import Integers

ROWS = ("total", *STAGES)
BIN_TOPS = np.unique(np.append(0, 1.01 ** np.arange(3000)).astype(np.int64))
"""The most microseconds in each bin. Bins are 1 % wide, and reach past what a record can hold."""

_PERCENTILES = {"p50": 0.5, "p90": 0.9, "p99": 0.99, "p99.9": 0.999}


@dataclass(frozen=True)
class Latency:
    """The time from when a count window is due until its count has arrived. Times in seconds.

    Attributes:
        windows: Count windows timed.
        deadline: What they were held to, if anything.
        missed: Windows that took longer.
        late: Those windows by who delayed them most: host, transmitter, modulator or counter.
        percentiles: For the total and for each of those four: p50, p90, p99, p99.9 and max.
            Percentiles are rounded up by about 1 % at most.
    """

    windows: int
    deadline: float | None
    missed: int
    late: dict[str, int]
    percentiles: dict[str, dict[str, float]]


class LatencyMeter:
    """Collects the times of count windows and holds them against the deadline.

    Args:
        timing: The pace.
        slices: Count windows in a slot.
        gate: Seconds for which the counter counts.

    Attributes:
        histogram: Windows in each of `ROWS` and each bin of `BIN_TOPS`.
    """

    def __init__(self, timing: TimingConfig, slices: int, gate: float) -> None:
        period = timing.slot_period and timing.slot_period / slices
        for key, allowed in (("slot_period", period), ("deadline", timing.deadline)):
            if allowed and allowed <= gate + timing.settling:
                raise InputError(
                    f"bench.timing.{key} leaves a count window {allowed:g} s, but the gate and "
                    f"the settling time alone take {gate + timing.settling:g} s"
                )
        self._deadline = timing.deadline or period
        intended = {"host": timing.settling, "counter": gate}
        self._intended = np.array([[1e6 * intended.get(stage, 0.0)] for stage in STAGES])
        self.histogram = np.zeros((len(ROWS), len(BIN_TOPS)), np.int64)
        self._longest = np.zeros(len(ROWS), np.int64)
        self._late = np.zeros(len(STAGES), np.int64)
        self._first_miss: tuple[int, str, float, float] | None = None

    def add(self, symbols: list[int], microseconds: Integers) -> None:
        """Take the indices of symbols, and their times of shape (symbols, stages, windows)."""
        stages = microseconds.swapaxes(0, 1).reshape(len(STAGES), -1)
        total = stages.sum(axis=0)
        for row, times in enumerate((total, *stages)):
            np.add.at(self.histogram[row], np.searchsorted(BIN_TOPS, times), 1)
            self._longest[row] = max(self._longest[row], times.max())
        if self._deadline is None:
            return
        missed = np.flatnonzero(total / 1e6 > self._deadline)
        # The gate and the settling time were asked for, so they are nobody's delay.
        blamed = np.argmax(stages[:, missed] - self._intended, axis=0)
        np.add.at(self._late, blamed, 1)
        if len(missed) and self._first_miss is None:
            window, stage = missed[0], blamed[0]
            symbol = symbols[window // microseconds.shape[2]]
            self._first_miss = (symbol, STAGES[stage], stages[stage, window], total[window])

    def warnings(self, instruments: Mapping[str, str]) -> list[str]:
        """Describe the first missed deadline, given the name of the instrument in each role."""
        if self._first_miss is None or self._deadline is None:
            return []
        symbol, stage, share, total = self._first_miss
        return [
            f"the deadline of {self._deadline * 1e3:g} ms was first missed in symbol {symbol:,}: "
            f"a count window took {total / 1e3:g} ms, of which the "
            f"{instruments.get(stage, stage)} took {share / 1e3:g} ms"
        ]

    def summary(self) -> Latency | None:
        """Return the figures so far, or None if nothing was timed."""
        windows = int(self.histogram[0].sum())
        if windows == 0:
            return None
        percentiles = {}
        for name, counts, longest in zip(ROWS, self.histogram, self._longest, strict=True):
            bins = np.searchsorted(counts.cumsum(), [p * windows for p in _PERCENTILES.values()])
            seconds = np.append(BIN_TOPS[bins].clip(max=longest), longest) / 1e6
            percentiles[name] = dict(zip([*_PERCENTILES, "max"], seconds.tolist(), strict=True))
        late = dict(zip(STAGES, self._late.tolist(), strict=True))
        return Latency(windows, self._deadline, sum(late.values()), late, percentiles)
