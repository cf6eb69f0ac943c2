"""Stepping the modulator with the signal off and on, and counting."""

import math

import numpy as np

from ppmrx.controller.link import Link, Probe
from ppmrx.errors import InstrumentError
from ppmrx.support.typedefs import Progress
from ppmrx.workflows.calibrate.fit import COARSE_LEVELS, fit_counts
from ppmrx.workflows.calibrate.model import CountModel, Counts, Parameters

_COARSE_ROUNDS = 2
_FINE_ROUNDS = 4
# From each null, in square-root counts per window: the floor, and the walls that place it.
_FINE_OFFSETS = (0, 0, 0, -0.1, 0.1, -0.3, 0.3)


class Scan:
    """Spends half its windows on the whole curve, and half at the nulls, where a receiver works."""

    def __init__(self, link: Link, windows: int, progress: Progress | None = None) -> None:
        self._link = link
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
            counter = self._link.instruments.get("counter", "the detector")
            raise InstrumentError(
                f"{counter} counted nothing at any level: check its channel "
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
        histogram = np.array(self._link.probe(Probe(pulse, volts, windows)))
        counts = np.arange(len(histogram))
        self._visits.append((volts, pulse, windows, histogram @ counts, histogram @ counts**2))
        self._done += windows
        self._progress(self._done, self._windows)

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
