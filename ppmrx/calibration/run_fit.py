"""Photons, visibility and dark counts, as a run's own counts give them, and which has moved.

The sent symbols are known, so each count window of a run is a probe of `drift_filter`'s equation.
The receiver chose its setting from earlier counts alone, so that choice leaves the likelihood as
it is. Windows are pooled, and pool i with n trials and k clicks adds the binomial deviance

    2 [k ln(k / E) + (n - k) ln((n - k) / (n - E))],

where E is what the values predict. What the fit cannot learn, such as the leak or a lock's real
residuals, is a nuisance parameter with a Gaussian prior. The sum is minimised by Fisher scoring
within bounds, and the inverse of the information is the covariance.

A value has *moved* if the deviance rises by more than chance allows when that value is tied to the
config's, as tightly as the calibration knew it. Unlike a count of deviations, such a likelihood
ratio holds for a handful of clicks too.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear
from scipy.special import chdtrc, chdtri, kl_div

from ppmrx.calibration.solver import Estimate
from ppmrx.config import Config
from ppmrx.config.optics import MAX_AFTERPULSING
from ppmrx.support.typedefs import Floats

FITTED = ("photons", "visibility", "dark_counts")
FALSE_ALARM = 1e-3
"""The chance that any value is said to have moved when none has, and that a right fit is poor."""

_FEWEST_COUNTS = 0.5
"""Added to both sides of each pool, since seeing no clicks does not prove a rate of zero."""
_UPPER_BOUNDS = {"visibility": 1.0, "leak": 0.999, "afterpulsing": MAX_AFTERPULSING}
_SIGNED = ("v_null", "full_scale", "bias")
_LOOSEST_VISIBILITY = 0.25
"""A larger deviation spans all that a visibility can be."""
_LOOSEST_COUNTS = 1.0
"""In a window. A click's chance is no straight line over more, so a deviation means nothing."""
_VAGUE = 100
"""A free value's prior, in units of its loosest deviation. It only keeps the system solvable."""
_FIRST_FACTORS = (1, 2, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32)
_MOST_STEPS, _MOST_HALVINGS = 30, 8
_SETTLED = 0.02
"""A step that gains less deviance moves the values by under 0.15 of their deviations."""
_LEAST_VARIANCE = 1e-3
"""Along any axis of the correlations, which are stored to a few digits."""
_WORTH_TESTING = 2.0
"""Deviations. A value that is nearer to the config's needs no second fit."""


class Pools(NamedTuple):
    """A run's count windows, pooled.

    Attributes:
        trials: In each pool.
        clicks: Those that counted.
        expected: Returns the clicks that are due, given some values that replace the config's.
    """

    trials: Floats
    clicks: Floats
    expected: Callable[[Mapping[str, float]], Floats]


@dataclass(frozen=True)
class RunFit:
    """What a run's counts say of its bench.

    Attributes:
        estimates: Those of `FITTED` that the counts can tell.
        moved: The names of those that are not the config's.
        poor: The best values do not explain the counts. Deviations are then inflated by the root
            of the deviance for each degree of freedom.
        values: All that were fitted, nuisance parameters included.
    """

    estimates: dict[str, Estimate]
    moved: tuple[str, ...]
    poor: bool
    values: dict[str, float]


def fit_run(pools: Pools, config: Config, known: Mapping[str, Estimate]) -> RunFit:
    """Fit a run's counts.

    Args:
        pools: The counts.
        config: Of the run.
        known: What was known before the run of each value that the model has. One with a
            deviation of 0 is held, unless it is among `FITTED`.
    """
    fraction = config.receiver.window_fraction
    loosest = {
        "photons": _LOOSEST_COUNTS / (fraction * config.detector.efficiency),
        "visibility": _LOOSEST_VISIBILITY,
        "dark_counts": _LOOSEST_COUNTS / fraction,
    }
    free = {name: loosest[name] for name in FITTED if name in known}
    start = {name: each.value for name, each in known.items()}
    start = _Problem(pools, config, known, free).with_likeliest_photons(start)
    # Plain counting has no interference. A static displacement cannot tell it from the photons.
    if "visibility" in free and not _Problem(pools, config, known, free).tells("visibility", start):
        del free["visibility"]
    best = _Problem(pools, config, known, free).solve(start)

    found = {name: Estimate(best.values[name], best.deviations[name]) for name in free}
    found = {name: each for name, each in found.items() if each.deviation < free[name]}
    freedom = len(pools.trials) - len(found)
    poor = freedom > 0 and bool(chdtrc(freedom, best.deviance) < FALSE_ALARM)
    scale = best.deviance / freedom if poor else 1.0

    def has_moved(name: str) -> bool:
        apart = abs(found[name].value - known[name].value)
        if apart < _WORTH_TESTING * math.hypot(found[name].deviation, known[name].deviation):
            return False
        others = {other: width for other, width in free.items() if other != name}
        tied = _Problem(pools, config, known, others).solve(best.values | {name: known[name].value})
        return bool((tied.deviance - best.deviance) / scale > chdtri(1, FALSE_ALARM / len(FITTED)))

    estimates = {
        name: Estimate(value, deviation * math.sqrt(scale))
        for name, (value, deviation) in found.items()
    }
    return RunFit(estimates, tuple(filter(has_moved, found)), poor, best.values)


class _Solution(NamedTuple):
    values: dict[str, float]
    deviations: dict[str, float]
    deviance: float


class _Problem:
    """The deviance as a function of the `free` values and of those that have a deviation."""

    def __init__(
        self, pools: Pools, config: Config, known: Mapping[str, Estimate], free: Mapping[str, float]
    ) -> None:
        self._pools, self._free = pools, free
        widths = {name: each.deviation for name, each in known.items() if each.deviation}
        widths |= {name: _VAGUE * loosest for name, loosest in free.items()}
        self._names, self._widths = list(widths), np.array(list(widths.values()))
        self._centre = np.array([known[name].value for name in widths])
        self._low = np.array([-math.inf if name in _SIGNED else 0.0 for name in widths])
        self._high = np.array([_UPPER_BOUNDS.get(name, math.inf) for name in widths])
        self._whitening = _whitening(config, self._names, free) / self._widths

    def with_likeliest_photons(self, values: dict[str, float]) -> dict[str, float]:
        """Return a start. Signals on both sides of a displacement click alike, so try several."""
        trials = [values | {"photons": factor * values["photons"]} for factor in _FIRST_FACTORS]
        vectors = [np.array([trial[name] for name in self._names]) for trial in trials]
        return trials[int(np.argmin([self._deviance(v, self._expected(v)) for v in vectors]))]

    def tells(self, name: str, values: Mapping[str, float]) -> bool:
        """Tell whether the counts would determine a free value, if these were the true ones."""
        here = np.array([values[each] for each in self._names])
        system, _ = self._linearised(here, self._expected(here))
        return self._deviations(system)[name] < self._free[name]

    def solve(self, start: Mapping[str, float]) -> _Solution:
        """Return the best values. If the steps run out, the deviance shows it."""
        here = np.array([start.get(*each) for each in zip(self._names, self._centre, strict=True)])
        expected = self._expected(here)
        deviance = self._deviance(here, expected)
        if not self._names:
            return _Solution({}, {}, deviance)
        for _ in range(_MOST_STEPS):
            system, wanted = self._linearised(here, expected)
            scale = np.linalg.norm(system, axis=0)
            room = ((self._low - here) * scale, (self._high - here) * scale)
            step, gain = lsq_linear(system / scale, wanted, room, "bvls").x / scale, 0.0
            for halvings in range(_MOST_HALVINGS):
                trial = (here + step / 2**halvings).clip(self._low, self._high)
                due = self._expected(trial)
                if (gain := deviance - self._deviance(trial, due)) > -_SETTLED:
                    here, expected, deviance = trial, due, deviance - gain
                    break
            if gain < _SETTLED:
                break
        values = dict(zip(self._names, here.tolist(), strict=True))
        return _Solution(values, self._deviations(system), deviance)

    def _expected(self, vector: Floats) -> Floats:
        expected = self._pools.expected(dict(zip(self._names, vector.tolist(), strict=True)))
        return expected.clip(0, self._pools.trials)

    def _deviance(self, vector: Floats, expected: Floats) -> float:
        trials, clicks, _ = self._pools
        apart = kl_div(clicks + _FEWEST_COUNTS, expected + _FEWEST_COUNTS)
        apart += kl_div(trials - clicks + _FEWEST_COUNTS, trials - expected + _FEWEST_COUNTS)
        prior = self._whitening @ (vector - self._centre)
        return float(2 * apart.sum() + prior @ prior)

    def _linearised(self, here: Floats, expected: Floats) -> tuple[Floats, Floats]:
        """Return how residuals of unit variance fall with each value, and those residuals."""
        trials, clicks, _ = self._pools
        weights = np.sqrt(
            1 / (expected + _FEWEST_COUNTS) + 1 / (trials - expected + _FEWEST_COUNTS)
        )
        columns = []
        for index, name in enumerate(self._names):
            # Steps are long enough to pass over the changes of a dead time's grid.
            step = self._widths[index] / 10
            if name in self._free:
                step = here[index] / 1000 + self._free[name] * 1e-6
            if here[index] + step > self._high[index]:
                step = -step
            moved = self._expected(here + step * np.eye(len(here))[index])
            columns.append(weights * (moved - expected) / step)
        wanted = np.append(weights * (clicks - expected), self._whitening @ (self._centre - here))
        return np.vstack([np.column_stack(columns), self._whitening]), wanted

    def _deviations(self, system: Floats) -> dict[str, float]:
        _, singular, right = np.linalg.svd(system * self._widths, full_matrices=False)
        deviations = self._widths * np.linalg.norm(right.T / singular, axis=1)
        return dict(zip(self._names, deviations.tolist(), strict=True))


def _whitening(config: Config, names: list[str], free: Mapping[str, float]) -> Floats:
    """Return the matrix that makes the calibration's errors, in deviations, independent."""
    correlations = np.eye(len(names))
    if config.calibration:
        tied = [index for index, name in enumerate(names) if name not in free]
        stated = config.calibration.correlation_matrix([names[index] for index in tied])
        correlations[np.ix_(tied, tied)] = stated
    variances, axes = np.linalg.eigh(correlations)
    return np.asarray(axes.T / np.sqrt(variances.clip(min=_LEAST_VARIANCE))[:, None])
