"""Noticing when click rates leave the model, with a bound on false alarms.

Count windows fall into four groups: empty or pulsed, and with the pulse nulled or not. For each
group and each of `FACTORS`, a detector follows the log-likelihood ratio of "since symbol j, the
mean count is that factor times the model's" against the model, for the best j so far. If the
model holds, each ratio is a martingale of mean 1, which by Ville's inequality ever reaches T
with probability 1/T at most. Start j is handicapped by 1 / (j (j + 1)), which sums to 1. So the
chance of any false alarm is below `FALSE_ALARM`, however long the run and however often we look.

Under a lock the mean count wanders within a band. Factors above 1 are then tested against the top
of the band and the others against its bottom, and the bound holds while the mean stays inside.
A wide band would hide a dim signal, so half of the false alarms then go to `brightness`.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ppmrx.analysis.brightness import BrightnessMonitor
from ppmrx.config import Config
from ppmrx.policies.memory.evaluation import click_chances, click_follower
from ppmrx.policies.receiver import Receiver, hidden_chain
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats, Integers

FALSE_ALARM = 1e-3
FACTORS = (0.25, 0.7, 0.9, 1.1, 1.4, 4.0)
"""None is closer to 1, so a calibration that is a few percent off raises no alarm."""

_GROUPS = tuple(
    f"{slots} slots with the pulse {nulled}"
    for slots in ("empty", "pulsed")
    for nulled in ("not nulled", "nulled")
)
_SCORE, _START, _CLICKS, _EXPECTED, _ALARM = range(5)
_TINY = 1e-300


class Tolerance(NamedTuple):
    """What a lock's residuals may add to the model's mean count.

    Attributes:
        usual: Shape (symbols, windows): what they add on average.
        least: The same at the bottom of the band.
        most: The same at its top.
        residuals: Shape (symbols, 2): the rms errors, in radians and volts.
    """

    usual: Floats
    least: Floats
    most: Floats
    residuals: Floats


class DriftMonitor:
    """Watches the clicks of a run. Each group of windows raises its alarm once.

    Args:
        model: The table, with the outcome probabilities expected of the bench.
        locked: The config, if the run holds a lock.
        given: The symbols are a message. Its pattern can keep a detector in one rhythm for long,
            so a window's chance is taken given the clicks of earlier symbols too.
    """

    def __init__(self, model: Receiver, locked: Config | None = None, given: bool = False) -> None:
        false_alarm = FALSE_ALARM / 2 if locked else FALSE_ALARM
        self._threshold = math.log(len(_GROUPS) * len(FACTORS) / false_alarm)
        self._brightness = BrightnessMonitor(model, locked, false_alarm) if locked else None
        self._table, hidden = model.table, hidden_chain(model)
        self._chances: Callable[[Integers, Integers], Floats] | None = None
        if hidden and given:
            self._chances = click_follower(model.table, *hidden)
        elif hidden:
            self._chances = partial(click_chances, model.table, *hidden)
        q = np.stack([model.q0, model.q1])
        self._alone = q[..., 1:].sum(axis=-1)
        self._group = 2 * np.arange(2)[:, None] + (self._alone[1] < self._alone[0])
        self._log_ratio = _log_ratios(q[..., 0].ravel(), self._alone.ravel())
        self._windows, self._expected = np.zeros((2, self._alone.size))
        self._detectors = np.zeros((len(_GROUPS), len(FACTORS), 5))
        self._detectors[..., _SCORE] = -np.inf

    @property
    def click_probability(self) -> Floats:
        """Shape (2, settings): the model's, in the empty and the pulsed windows so far."""
        alone = self._alone.flatten()
        mean = np.divide(self._expected, self._windows, out=alone, where=self._windows > 0)
        return np.asarray(mean).reshape(self._alone.shape)

    def add(
        self,
        symbols: Integers,
        pulsed: Integers,
        settings: Integers,
        outcomes: Integers,
        tolerance: Tolerance | None = None,
    ) -> None:
        """Take the next symbols: their indices, and three arrays of shape (symbols, windows)."""
        cells = pulsed * np.int64(self._alone.shape[1]) + settings
        clicked = (outcomes > 0).view(np.uint8)
        model = (self._group.ravel(), self._alone.ravel(), self._log_ratio)
        if self._chances or tolerance is not None:
            chances = self._alone.ravel()[cells.ravel()]
            if self._chances:
                # A window's chance of a click now depends on the clicks before it.
                sent = pulsed.argmax(axis=1) // self._table.slices
                chances = self._chances(sent, outcomes).ravel()
            ratios = _log_ratios(1 - chances, chances, tolerance)
            if self._brightness and tolerance:
                locked = chances.reshape(cells.shape)
                self._brightness.add(cells, clicked, locked, tolerance.residuals)
            if tolerance is not None:
                chances = (1 - (1 - chances) * np.exp(-tolerance.usual.ravel())).clip(0, 1)
            np.add.at(self._windows, cells.ravel(), 1)
            np.add.at(self._expected, cells.ravel(), chances)
            model = (model[0][cells.ravel()], chances, ratios)
            cells = np.arange(cells.size).reshape(cells.shape)
        sums = np.empty(self._detectors.shape[:2]), *np.empty((2, len(_GROUPS)))
        _advance(self._detectors, self._threshold, *model, symbols, cells, clicked, *sums)

    def alarms(self) -> list[str]:
        """Describe the alarms so far: those of the groups, earliest first, then the brightness."""
        best = [group[np.argmax(group[:, _SCORE])] for group in self._detectors]
        alarms = [
            f"click rates have left the model: in symbols "
            f"{state[_START]:,.0f} to {state[_ALARM] - 1:,.0f}, {name} gave "
            f"{state[_CLICKS]:,.0f} clicks where {state[_EXPECTED]:,.1f} were expected; "
            "`ppmrx report` looks for the cause"
            for name, state in sorted(zip(_GROUPS, best, strict=True), key=lambda p: p[1][_ALARM])
            if state[_ALARM]
        ]
        if self._brightness and self._brightness.alarm:
            alarms.append(self._brightness.alarm)
        return alarms


def _log_ratios(silent: Floats, click: Floats, tolerance: Tolerance | None = None) -> Floats:
    """Return the evidence of silence and of a click for each factor: shape (cells, 2, factors)."""
    # The mean of the Poisson count that would click as often, accurate at both ends.
    mean = np.where(silent < 0.5, -np.log(silent.clip(_TINY)), -np.log1p(-click.clip(_TINY, 0.5)))
    mean = mean[:, None]
    if tolerance is not None:
        least, most = (mean + part.reshape(-1, 1) for part in (tolerance.least, tolerance.most))
        mean = np.where(np.greater(FACTORS, 1), most, least.clip(_TINY))
    shifted = mean * FACTORS
    return np.stack([mean - shifted, np.log(np.expm1(-shifted) / np.expm1(-mean))], axis=1)


@jit
def _advance(
    detectors: Floats,
    threshold: float,
    group_of: Integers,
    click_probability: Floats,
    log_ratio: Floats,
    symbols: Integers,
    cells: Integers,
    clicks: Integers,
    evidence: Floats,
    seen: Floats,
    expected: Floats,
) -> None:
    """Update the detectors in place. A group that has raised its alarm keeps that state.

    The last three arrays are scratch for one symbol, with a row for each group.
    """
    groups, factors, _ = detectors.shape
    for row, symbol in enumerate(symbols):
        evidence[:] = seen[:] = expected[:] = 0.0
        for window in range(cells.shape[1]):
            cell, click = cells[row, window], clicks[row, window]
            group = group_of[cell]
            seen[group] += click
            expected[group] += click_probability[cell]
            for factor in range(factors):
                evidence[group, factor] += log_ratio[cell, click, factor]
        handicap = -math.log((symbol + 1.0) * (symbol + 2.0))
        for group in range(groups):
            if detectors[group, 0, _ALARM]:
                continue
            for factor in range(factors):
                state = detectors[group, factor]
                if state[_SCORE] < handicap:
                    state[_SCORE], state[_START] = handicap, symbol
                    state[_CLICKS] = state[_EXPECTED] = 0.0
                state[_SCORE] += evidence[group, factor]
                state[_CLICKS] += seen[group]
                state[_EXPECTED] += expected[group]
                if state[_SCORE] >= threshold:
                    detectors[group, :, _ALARM] = symbol + 1
