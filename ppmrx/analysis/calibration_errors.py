"""What the uncertainty of a calibration does to the error probability of a table.

The table is fixed: it plays the same volts whatever the truth is. The true values are taken as a
Gaussian about the calibrated ones, with their correlations, and cut off where they would be
unphysical. Near a null the error probability is a parabola and not a line, so a linear propagation
would not do. It is evaluated exactly at about a hundred such truths, a quadratic response surface
is fitted to those, and many more truths are drawn through that surface.

A calibration by release 0.2 has no correlations, so its values are taken as independent. A lock
removes the error of `v_null`.
"""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

from ppmrx.analysis.mix import EQUALLY_LIKELY, Mix
from ppmrx.analysis.variants import with_values
from ppmrx.config import Config
from ppmrx.config.calibration import CORRELATED
from ppmrx.config.optics import MAX_AFTERPULSING
from ppmrx.config.phase import tracked_share
from ppmrx.controller.levels import dac_codes
from ppmrx.errors import InputError
from ppmrx.policies.direct import rough_direct
from ppmrx.policies.receiver import Receiver, played_on
from ppmrx.support.typedefs import Floats
from ppmrx.tracking.layout import lay_out

DRAWS = 20_000
"""Ten of them then lie beyond each end of a 99.9 % interval."""

_MOST_ROUNDS = 12
"""Of DRAWS candidates. Three values may each sit on a bound, which leaves an eighth of them."""
_POINTS_FOR_A_TERM = 2
"""Exact evaluations for each coefficient of a surface."""
_DESIGN_WIDTH = 1.5
"""They are spread this much wider than the truths, since the interval's ends lie far out."""
_BOUNDS = {
    "photons": (0, math.inf),
    "leak": (0, 1),
    "visibility": (0, 1),
    "dark_counts": (0, math.inf),
    "v_pi": (0, math.inf),
    "dead_time": (0, math.inf),
    "afterpulsing": (0, MAX_AFTERPULSING),
}
_WIDE, _NARROW = 0.15, 0.05
"""Relative deviations of the prediction: one that is worth a warning, and one to aim for."""
_DOMINANT = 0.4
"""The share of the prediction's variance from which one value is named as its cause."""
_SHOWN = {"leak": "extinction_db"}


class CalibrationErrors:
    """Draws of how far the true error probability may be from the one that a config predicts.

    Args:
        receiver: Its table is played.
        config: The bench, with the `calibration` section if it has one.
        mix: The symbols. The draws follow it as it changes.
    """

    def __init__(self, receiver: Receiver, config: Config, mix: Mix = EQUALLY_LIKELY) -> None:
        self._mix = mix
        self._surface: Floats | None = None
        self._config, self._optics, self._table = config, config.optics(), receiver.table
        self._values, self._deviations = stated_values(config), stated_deviations(config)
        self._names = list(self._deviations)
        if not self._names or config.modulator is None or config.measurement != "displacement":
            return
        codes = dac_codes(receiver, config.modulator)
        self._volts = config.modulator.dac_volts()[codes]
        self._bias_is_held = _holds_bias(config, codes.tolist())

        random = np.random.default_rng(0)
        self._truths = self._draw(random, 1.0, DRAWS)
        self._terms = _quadratic(self._truths)
        design = self._draw(random, _DESIGN_WIDTH, _POINTS_FOR_A_TERM * self._terms.shape[1])
        self._predicted = self._errors(np.zeros(len(self._names)))
        changes = np.array([self._errors(truth) for truth in design]) - self._predicted
        self._surface = _fitted(_quadratic(design), changes)  # Shape (terms, cases).

        self._few = few = design[: _POINTS_FOR_A_TERM * len(self._names)]
        baselines = (rough_direct(self._optics_for(truth)) for truth in [0 * few[0], *few])
        self._direct = np.array([mix.direct_errors(baseline) for baseline in baselines])

    @property
    def changes(self) -> Floats:
        """Shape (DRAWS,): the true error probability less the predicted one; 0 if it is certain."""
        if self._surface is None:
            return np.zeros(DRAWS)
        return self._terms @ self._mix.mean(self._surface)

    @property
    def direct_deviation_db(self) -> float:
        """The deviation of direct detection's error probability on the same bench."""
        if self._surface is None or not (errors := self._mix.mean(self._direct)).all():
            return 0.0
        slopes = _fitted(self._few, 10 * np.log10(errors[1:] / errors[0]))
        return float(np.std(self._truths @ slopes))

    def warnings(self) -> list[str]:
        """Say if the prediction is loose, which value makes it so, and what would mend that."""
        changes = self.changes
        if not changes.any() or self._config.calibration is None:
            return []
        predicted = float(self._mix.mean(self._predicted))
        if not predicted:
            return []
        relative = math.sqrt(np.mean(changes**2)) / predicted
        if relative < _WIDE:
            return []
        shares = {}
        for name, column in zip(self._names, self._truths.T, strict=True):
            terms = np.column_stack([column**0, column, column**2])
            shares[name] = float(np.var(terms @ _fitted(terms, changes)) / changes.var())
        name = max(shares, key=shares.__getitem__)
        cause = f", mostly through {_SHOWN.get(name, name)}" if shares[name] > _DOMINANT else ""
        windows = float(f"{self._config.calibration.windows * (relative / _NARROW) ** 2:.1g}")
        return [
            f"the calibration leaves the prediction uncertain by {relative:.0%}{cause}; about "
            f"{windows:,.0f} windows (calibrate --windows) would bring that to {_NARROW:.0%}"
        ]

    def _draw(self, random: np.random.Generator, width: float, how_many: int) -> Floats:
        """Return truths less the calibrated values, in deviations, as (how_many, names)."""
        assert self._config.calibration is not None
        variances, axes = np.linalg.eigh(self._config.calibration.correlation_matrix(self._names))
        root = width * axes * np.sqrt(variances.clip(min=0))
        values = np.array([self._values[name] for name in self._names])
        deviations = np.array(list(self._deviations.values()))
        low, high = np.array([_BOUNDS.get(name, (-math.inf, math.inf)) for name in self._names]).T
        truths = np.zeros((0, len(values)))
        for _ in range(_MOST_ROUNDS):
            shifts = random.standard_normal((DRAWS, len(values))) @ root.T
            drawn = values + deviations * shifts
            truths = np.vstack([truths, shifts[((low < drawn) & (drawn <= high)).all(axis=1)]])
            if len(truths) >= how_many:
                break
        if not len(truths):
            raise InputError(
                "calibration.uncertainty allows no physical values; calibrate again, or remove "
                "the calibration section"
            )
        if "dark_counts" in self._names:
            # A rate from few counts is skewed upwards, while its square root is Gaussian.
            dark = self._names.index("dark_counts")
            truths[:, dark] += truths[:, dark].clip(min=0) ** 2 / (
                4 * (values / deviations + 1)[dark]
            )
        return np.resize(truths, (how_many, len(values)))

    def _errors(self, truth: Floats) -> Floats:
        """Return the table's exact error probability in each case, if this were the truth."""
        optics, volts = self._optics_for(truth), self._volts
        if self._bias_is_held:
            volts = volts + _darkest_volts(optics) - _darkest_volts(self._optics)
        assert optics.modulator is not None
        settings = self._table.settings.copy()
        settings[:, 0] = optics.modulator.amplitude(volts)
        return self._mix.errors(played_on(optics, replace(self._table, settings=settings)))

    def _optics_for(self, truth: Floats) -> Config:
        values = {
            name: self._values[name] + shift * self._deviations[name]
            for name, shift in zip(self._names, truth.tolist(), strict=True)
        }
        return with_values(self._optics, values)


def stated_values(config: Config) -> dict[str, float]:
    """Return a config's values under the names of `CORRELATED`."""
    signal, detector = config.signal, config.detector
    values = {
        "photons": signal.photons,
        "leak": 0.0 if signal.extinction_db is None else 10 ** (-signal.extinction_db / 20),
        "visibility": config.receiver.visibility,
        "dark_counts": detector.dark_counts,
        "dead_time": detector.dead_time or 0.0,
        "afterpulsing": sum(chance for chance, _ in detector.afterpulses),
    }
    if config.modulator:
        values |= config.modulator.model_dump(include={"v_pi", "v_null", "full_scale"})
    return values


def stated_deviations(config: Config) -> dict[str, float]:
    """Return the deviation of each value that has one."""
    if config.calibration is None:
        return {}
    values, stated = stated_values(config), config.calibration.uncertainty.model_dump()
    if stated["leak"] is None and stated["extinction_db"]:
        stated["leak"] = values["leak"] * stated["extinction_db"] * math.log(10) / 20
    for name in ("dead_time", "afterpulsing"):
        if not values[name]:  # The other uncertainties cover a memory that was not seen.
            stated[name] = None
    return {name: stated[name] for name in CORRELATED if stated[name] and name in values}


def _holds_bias(config: Config, codes: list[int]) -> bool:
    if tracked_share(config.tracking, config.phase_shifter):
        with suppress(InputError):  # A run refuses such a config, and says why.
            return lay_out(config, codes).bias is not None
    return False


def _darkest_volts(optics: Config) -> float:
    """Return where an empty slot is darkest. A lock moves the table with that point."""
    modulator, values = optics.modulator, stated_values(optics)
    assert modulator is not None
    slope = modulator.full_scale / modulator.v_pi
    if modulator.transfer == "mach_zehnder":
        slope *= math.pi / 2
    leaked = values["visibility"] * values["leak"] * math.sqrt(values["photons"])
    return modulator.v_null + leaked / slope


def _quadratic(points: Floats) -> Floats:
    """Return each point's coordinates and all their products. The surface is 0 at the origin."""
    pairs = combinations_with_replacement(points.T, 2)
    return np.column_stack([*points.T, *(one * other for one, other in pairs)])


def _fitted(terms: Floats, wanted: Floats) -> Floats:
    return np.asarray(np.linalg.lstsq(terms, wanted, rcond=None)[0])
