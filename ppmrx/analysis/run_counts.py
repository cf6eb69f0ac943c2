"""A run's count windows in pools, with the clicks that any values of the optics would give them.

A pool joins windows that are alike: empty or pulsed, with nearly the same displacement, and with
odds of a click that agree within a factor of e. A detector that resolves counts adds trials of
"more than k, given at least k", which are independent of each other.

If windows do not affect each other, a histogram holds the whole run. If they do, a window's chance
depends on the clicks before it, and an even sample of symbols is followed click by click.
"""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy.special import logit

from ppmrx.analysis.mix import EQUALLY_LIKELY, Mix
from ppmrx.analysis.sample import EvenSample, distinct_rows
from ppmrx.analysis.variants import Variants, residual_nodes
from ppmrx.config import Config
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.memory.preceding import click_chances_after
from ppmrx.policies.receiver import Receiver, hidden_chain
from ppmrx.records.batches import Batch
from ppmrx.support.typedefs import Floats, Integers

_MOST_WINDOWS = 2**18
_MOST_SYMBOLS = 2**16
_POINTS = 3
_LONGEST_ODDS = 8
"""In e-folds. Rarer clicks share a pool."""
_BAND_WIDTH = 0.25
"""Of a pool's displacements, in square-root counts. A config that is far off has the odds wrong."""
_TINY = 1e-300


class RunCounts:
    """Adds up a run's counts in constant memory.

    Args:
        model: The table under the run's optics, perfectly locked.
        config: Of the run.
        mix: The symbols that it sends.

    Attributes:
        symbols: Those decided so far.
        may_hold_rhythm: A message can keep the detector in one state for many symbols, so that
            the counts scatter more than a fit allows for.
    """

    def __init__(self, model: Receiver, config: Config, mix: Mix = EQUALLY_LIKELY) -> None:
        self._variants, table = Variants(model, config), model.table
        self.symbols, self._mix = 0, mix
        memory = WindowLight.of(model.config).memory if mix.remembered else None
        self.may_hold_rhythm = bool(memory and memory.dead_time > memory.gate + memory.blanking)
        self._histogram = np.zeros((2, len(table.settings), table.outcomes))
        self._sample = None
        if hidden_chain(model) or config.fpga:
            self._sample = EvenSample(table, min(_MOST_WINDOWS // table.windows, _MOST_SYMBOLS))

    def add(self, batch: Batch) -> None:
        """Take the next symbols."""
        self.symbols += len(batch.sent)
        cells = (_pulsed(self._variants.model, batch.sent), batch.settings, batch.outcomes)
        np.add.at(
            self._histogram.reshape(-1), np.ravel_multi_index(cells, self._histogram.shape), 1
        )
        if self._sample:
            self._sample.add(batch, self._mix.contexts(batch).astype(np.float64))

    def pooled(self) -> "PooledCounts":
        """Return the counts so far."""
        return PooledCounts(self._variants, self._histogram, self._sample, self._mix)


class SampledWindows:
    """The distinct symbols of a sample. The last four arrays are (symbols, windows).

    Attributes:
        sent: The slot that held the pulse.
        contexts: What came before it, as the run's mix tells that.
        pulsed: 1 in its windows.
        settings: Rows of the table's settings.
        outcomes: As recorded.
        repeats: How often each symbol occurred.
    """

    def __init__(self, model: Receiver, sample: EvenSample) -> None:
        sent, settings, outcomes = (
            np.concatenate([getattr(batch, name) for batch, _ in sample])
            for name in ("sent", "settings", "outcomes")
        )
        contexts = np.concatenate([notes for _, notes in sample]).astype(np.int64)
        first, inverse = distinct_rows(np.column_stack([sent, outcomes, contexts]))
        self.contexts = contexts[first]
        self.sent, self.settings, self.outcomes = sent[first], settings[first], outcomes[first]
        self.pulsed = _pulsed(model, self.sent)
        self.repeats = np.broadcast_to(np.bincount(inverse)[:, None], self.outcomes.shape)


class PooledCounts:
    """The pools of a run in which some symbol was decided.

    *Values* replace the config's, by the names of `calibration.uncertainty`. Under a lock they
    include its errors: `phase_variance` in rad², `bias_variance` in V², and the mean `bias`.

    Attributes:
        trials: In each pool.
        clicks: Those that counted.
    """

    def __init__(
        self, variants: Variants, histogram: Floats, sample: EvenSample | None, mix: Mix
    ) -> None:
        self._mix = mix
        self._variants, self._sample, model = variants, sample, variants.model
        self._follows_clicks = hidden_chain(model) is not None
        self._trials: Floats | Integers
        clicks: Floats | Integers
        if self._follows_clicks:
            windows = self.windows
            pulsed, settings, self._trials = windows.pulsed, windows.settings, windows.repeats
            clicks, levels = self._trials * (windows.outcomes > 0), np.zeros_like(settings)
        else:
            at_least = _tails(histogram)
            self._trials, clicks = at_least[..., :-1], at_least[..., 1:]
            pulsed, settings, levels = np.meshgrid(*map(np.arange, clicks.shape), indexing="ij")
        light, self._used = WindowLight.of(model.config), self._trials > 0
        band = np.round(model.table.settings[settings, 0] * math.sqrt(light.gain) / _BAND_WIDTH)
        odds = np.round(logit(self._chances({}).clip(0, 1)).clip(-_LONGEST_ODDS, _LONGEST_ODDS))
        keys = np.stack([pulsed, band, levels, odds], axis=-1)[self._used].astype(np.int64)
        _, self._pool = distinct_rows(keys)
        self.trials, self.clicks = self._summed(self._trials), self._summed(clicks)

    @cached_property
    def windows(self) -> SampledWindows:
        """The sample. It is kept on an FPGA core, and wherever windows affect each other."""
        assert self._sample is not None
        return SampledWindows(self._variants.model, self._sample)

    def expected(self, values: Mapping[str, float]) -> Floats:
        """Return the clicks that are due in each pool."""
        return self._summed(self._trials * self._chances(values))

    def window_chances(self, values: Mapping[str, float]) -> Floats:
        """Return the chance of a click in each of `windows`, given the clicks before it."""
        windows, silent = self.windows, self._averaged(values)[..., 0]
        cells = (windows.pulsed, windows.settings)
        if not self._follows_clicks:
            return np.asarray(1 - silent[cells])
        # One chain with the residuals' mean light stands for those of all nodes. What it leaves
        # out is of the fourth order in the residuals, and is taken from a detector that is ready.
        optics, phase, bias = _split(values)
        config = self._variants.config
        if config.modulator and bias:
            stray = float(config.modulator.amplitude(config.modulator.v_null + bias)) ** 2
            dark_counts = optics.get("dark_counts", config.detector.dark_counts)
            optics["dark_counts"] = dark_counts + config.detector.efficiency * stray
        model = self._variants.of(optics, phase, values.get("bias", 0.0))
        hidden = hidden_chain(model)
        if hidden is None:  # A trial value has taken the memory away.
            return np.asarray(1 - silent[cells])
        starts = self._mix.starts(model.table, *hidden)
        played = (windows.contexts, windows.sent, windows.outcomes)
        chances = click_chances_after(model.table, hidden[0], starts, *played)
        correction = silent / np.stack([model.q0, model.q1])[..., 0].clip(min=_TINY)
        return np.asarray(1 - (1 - chances) * correction[cells])

    def _chances(self, values: Mapping[str, float]) -> Floats:
        if self._follows_clicks:
            return self.window_chances(values)
        at_least = _tails(self._averaged(values))
        return np.asarray(at_least[..., 1:] / at_least[..., :-1].clip(min=_TINY))

    def _averaged(self, values: Mapping[str, float]) -> Floats:
        """Return a lone window's outcome probabilities, shape (2, settings, outcomes)."""
        optics, phase, bias = _split(values)
        total = np.zeros(())
        for weight, turned, shifted in residual_nodes(phase, bias, _POINTS):
            model = self._variants.of(optics, turned, shifted + values.get("bias", 0.0))
            total = total + weight * np.stack([model.q0, model.q1])
        return total

    def _summed(self, each: Floats | Integers) -> Floats:
        return np.asarray(np.bincount(self._pool, each[self._used]), np.float64)


def _pulsed(model: Receiver, sent: Integers) -> Integers:
    slot = np.arange(model.table.windows) // model.table.slices
    return np.asarray(slot == sent[:, None], np.int64)


def _tails(each: Floats) -> Floats:
    """Return the sums from each outcome on, along the last axis."""
    return each[..., ::-1].cumsum(axis=-1)[..., ::-1]


def _split(values: Mapping[str, float]) -> tuple[dict[str, float], float, float]:
    """Return the values of the optics, and the rms errors of the phase and the bias."""
    optics = {name: value for name, value in values.items() if name != "bias"}
    phase, bias = (math.sqrt(optics.pop(f"{name}_variance", 0.0)) for name in ("phase", "bias"))
    return optics, phase, bias
