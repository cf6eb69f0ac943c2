"""Stepping the modulator with the signal off and on, and counting."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from ppmrx.config.timing import TimingConfig
from ppmrx.drivers.bench import Bench
from ppmrx.drivers.roles import ReplyError
from ppmrx.errors import InstrumentError
from ppmrx.support.typedefs import Progress
from ppmrx.workflows.calibrate.fit import COARSE_LEVELS, fit_counts
from ppmrx.workflows.calibrate.model import CountModel, Counts, Parameters

_COARSE_ROUNDS = 2
_FINE_ROUNDS = 4
# From each null, in square-root counts per window: the floor, and the walls that place it.
_FINE_OFFSETS = (0, 0, 0, -0.1, 0.1, -0.3, 0.3)

_Result = TypeVar("_Result")


class Scan:
    """Spends half its windows on the whole curve, and half at the nulls, where a receiver works.

    Attributes:
        faults: Replies that were lost. Their windows are left out.
    """

    def __init__(
        self, bench: Bench, timing: TimingConfig, windows: int, progress: Progress | None = None
    ) -> None:
        self.faults = 0
        self._bench = bench
        self._timing = timing
        self._windows = windows
        self._progress = progress or (lambda done, total: None)
        self._done = 0
        self._visits: list[tuple[float, bool, int, int, int]] = []
        self._order = np.random.default_rng(0)

    def measure(self, model: CountModel) -> Counts:
        """Return the counts. Only the modulator's own DAC codes are played."""
        levels = model.curve.dac_volts()
        codes = np.linspace(0, len(levels) - 1, COARSE_LEVELS).round().astype(int)
        coarse = [(float(levels[code]), pulse) for code in codes for pulse in (False, True)]
        self._visit_all(coarse, _COARSE_ROUNDS, self._windows // 2)
        counts = self._counts()
        if not counts.total.any():
            raise InstrumentError(
                f"{self._bench.names['counter']} counted nothing at any level: check its channel "
                "and threshold, and that the detector and the light are on"
            )
        fine = _around_nulls(model, fit_counts(model, counts).values)
        self._visit_all(fine, _FINE_ROUNDS, self._windows - self._done)
        return self._counts()

    def _visit_all(self, points: list[tuple[float, bool]], rounds: int, windows: int) -> None:
        # In a shuffled order drift shows as a poor fit; in a rising one it would bend the curve.
        route = np.concatenate([self._order.permutation(len(points)) for _ in range(rounds)])
        share, spare = divmod(windows, len(route))
        for stop, index in enumerate(route):
            volts, pulse = points[index]
            self._visit(volts, pulse, share + (stop < spare))

    def _visit(self, volts: float, pulse: bool, windows: int) -> None:
        self._despite_faults(partial(self._bench.transmitter.set_pulse, pulse))
        self._despite_faults(partial(self._bench.modulator.set_level, volts))
        time.sleep(self._timing.settling)
        total = squares = 0
        for _ in range(windows):
            counts = self._despite_faults(self._bench.counter.count)
            total, squares, self._done = total + counts, squares + counts**2, self._done + 1
            self._progress(self._done, self._windows)
        self._visits.append((volts, pulse, windows, total, squares))

    def _despite_faults(self, exchange: Callable[[], _Result]) -> _Result:
        """The light is steady here, so a fresh window can stand in for one that was lost."""
        while True:
            try:
                return exchange()
            except ReplyError as error:
                self.faults += 1
                if self.faults > self._timing.max_faults:
                    raise InstrumentError(
                        f"more faults than bench.timing.max_faults, {self._timing.max_faults}; "
                        f"the last was {error}"
                    ) from error
                self._bench.resynchronise()

    def _counts(self) -> Counts:
        volts, pulse, windows, total, squares = np.array(self._visits, dtype=np.float64).T
        return Counts(volts, pulse > 0, windows, total, squares)


def _around_nulls(model: CountModel, values: Parameters) -> list[tuple[float, bool]]:
    levels = model.curve.dac_volts()
    betas = model.displacement(values, levels)
    points = []
    for pulse in (False, True):
        null = values.visibility * model.coherence * values.alpha * (1 if pulse else values.leak)
        for offset in _FINE_OFFSETS:
            code = np.argmin(np.abs(betas - null - offset / math.sqrt(model.gain)))
            points.append((float(levels[code]), pulse))
    return points
