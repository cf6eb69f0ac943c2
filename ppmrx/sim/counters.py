"""The two ways in which the simulated link draws a window's count.

Each is the modulator and the counter towards the controller, and its level is a row of the table's
settings. If a count depends only on that setting and on the pulse, it is drawn from QuTiP's
probabilities, which is quick and serves every measurement. Otherwise it goes click by click.
"""

from bisect import bisect_right
from collections import deque
from collections.abc import Sequence
from functools import partial
from itertools import chain
from operator import getitem

import numpy as np

from ppmrx.config import Config
from ppmrx.controller.levels import Levels
from ppmrx.controller.link import Probe, histogram
from ppmrx.errors import InputError
from ppmrx.policies.table import Setting, Table
from ppmrx.sim.apparatus import displacement
from ppmrx.sim.attenuator import Passed
from ppmrx.sim.light import LiveLight
from ppmrx.sim.optics import Optics

_DRAWS_AT_ONCE = 4096
"""Enough to hide the cost of a call to NumPy."""
_LONGEST_SHORT_PROBE = 256
"""Windows. A longer probe repays the cost of entering the compiled loop."""


class TabulatedCounter:
    """Draws independent counts, by inverting the cumulative probabilities of each setting.

    Attributes:
        set_level: Takes the row of the next window's setting.
        count: Returns that window's outcome.
    """

    def __init__(self, config: Config, levels: Levels, seed: int, first: int) -> None:
        self._optics, self._modulator, self._levels = Optics(config), config.modulator, levels
        self._config = config
        self._settings: Sequence[Setting] = ()
        self._probe_random = np.random.default_rng([seed, 2])
        self._thresholds: list[_Thresholds] = []
        self._bias_codes = 0
        self._pulses: deque[int] = deque()
        # Each window draws one number, so a resumed run sees the same light too.
        windows = first * config.signal.order * config.receiver.slices
        random = np.random.Generator(np.random.PCG64([seed, 1]).advance(windows))
        draws = chain.from_iterable(iter(partial(_uniform_draws, random), None))
        # A chain of built-in iterators, so that no window costs a call of a Python function.
        rows: list[int] = []
        settings = map(self._thresholds.__getitem__, iter(rows.pop, None))
        thresholds = map(getitem, settings, iter(self._pulses.popleft, None))
        self.set_level, self.count = rows.append, map(bisect_right, thresholds, draws).__next__

    def load(self, table: Table) -> None:
        """Take the settings to play."""
        self._tabulate(table.setting_list(), 0)

    def attenuate(self, passed: Passed) -> None:
        """Take the light that the attenuator passes now."""
        self._optics = Optics(self._config, passed.photons)
        self._tabulate(self._settings, self._bias_codes)

    def start_symbol(self, pulses: bytes) -> None:
        """Take a 1 for each window of the next symbol that holds the pulse, and a 0 for others."""
        levels = self._levels
        if levels.bias_codes != self._bias_codes:
            assert self._modulator is not None
            volts = (levels.volts[code + levels.bias_codes] for code in levels.codes)
            settings = [Setting(displacement(self._modulator, each)) for each in volts]
            self._tabulate(settings, levels.bias_codes)
        self._pulses.extend(pulses)

    def probe(self, probe: Probe, phase_volts: float) -> Sequence[int]:
        """Return how many of the probe's windows had 0, 1, 2, ... counts."""
        assert self._modulator is not None
        signal = self._optics.slot_amplitudes[probe.pulse]
        chances = self._optics.all_counts(signal, displacement(self._modulator, probe.volts))
        return list(map(int, self._probe_random.multinomial(probe.windows, chances)))

    def _tabulate(self, settings: Sequence[Setting], bias_codes: int) -> None:
        self._thresholds[:] = [_Thresholds(self._optics, setting) for setting in settings]
        self._settings, self._bias_codes = settings, bias_codes


class _Thresholds(dict[int, list[float]]):
    """A setting's cumulative probabilities in an empty and a pulsed slot, made when first used."""

    def __init__(self, optics: Optics, setting: Setting) -> None:
        self._optics, self._setting = optics, setting

    def __missing__(self, pulsed: int) -> list[float]:
        cumulative = np.cumsum(self._optics.probabilities(self._setting)[pulsed])
        self[pulsed] = (cumulative[:-1] / cumulative[-1]).tolist()
        return self[pulsed]


def _uniform_draws(random: np.random.Generator) -> list[float]:
    numbers: list[float] = random.random(_DRAWS_AT_ONCE).tolist()
    return numbers


class ClickingCounter:
    """Counts `LiveLight`, which may drift and may fall on a detector with memory.

    Attributes:
        light: The truth as it is now.
    """

    def __init__(self, config: Config, levels: Levels, seed: int, first: int) -> None:
        if config.measurement != "displacement":
            raise InputError(
                f"drift and a phase_shifter cannot be simulated for the kind {config.receiver.kind}"
            )
        self.light, self._levels = LiveLight(config, f"{seed} {first}"), levels
        self._continuous = config.pace == "continuous" or not config.detector.has_memory
        self._earlier_symbols: int | None = first
        self._pulses = iter(b"")
        self._phase_volts = self._beta = self._last_beta = 0.0

    def load(self, table: Table) -> None:
        """Take the settings to play."""
        self._amplitudes: list[float] = table.settings[:, 0].tolist()
        self._first_row = int(table.node_setting[0])
        if self._earlier_symbols is not None:
            # The light of a resumed run has drifted for as long as the earlier symbols took.
            self.light.next_window(self._earlier_symbols * table.windows)
            self._earlier_symbols = None

    def attenuate(self, passed: Passed) -> None:
        """Take the light that the attenuator passes now."""
        self.light.attenuate(passed)

    def start_symbol(self, pulses: bytes) -> None:
        """Take the pulse in each window of the next symbol, and let its guard pass."""
        light = self.light
        self._pulses, self._phase_volts = iter(pulses), self._levels.phase()
        self.set_level(self._first_row)
        if self._continuous and light.times.guard:
            empty = light.optics.slot_amplitudes[0]
            light.wait(light.rate(empty, self._beta, self._phase_volts), light.times.guard)

    def set_level(self, row: int, /) -> None:
        """Play a row of the table's settings."""
        self._last_beta, levels = self._beta, self._levels
        if levels.codes:
            self._beta = self.light.beta(levels.volts[levels.codes[row] + levels.bias_codes])
        else:
            self._beta = self._amplitudes[row]

    def count(self) -> int:
        """Count one window of a symbol. Its blanking still has the displacement before."""
        light = self.light
        signal = light.optics.slot_amplitudes[next(self._pulses)]
        blanked_rate = rate = light.rate(signal, self._beta, self._phase_volts)
        if light.times.blanking and self._last_beta != self._beta:
            blanked_rate = light.rate(signal, self._last_beta, self._phase_volts)
        return self._count(blanked_rate, rate)

    def probe(self, probe: Probe, phase_volts: float) -> Sequence[int]:
        """Return how many of the probe's windows had 0, 1, 2, ... counts."""
        light = self.light
        signal = light.optics.slot_amplitudes[probe.pulse]
        if probe.windows > _LONGEST_SHORT_PROBE:
            found = light.steady_counts(signal, probe.volts, phase_volts, probe.windows)
            return list(map(int, found))
        counts = []
        for _ in range(probe.windows):
            rate = light.rate(signal, light.beta(probe.volts), phase_volts)
            counts.append(self._count(rate, rate))
        return histogram(counts)

    def _count(self, blanked_rate: float, rate: float) -> int:
        if self._continuous:
            return self.light.continuous_count(blanked_rate, rate)
        return self.light.stepped_count(rate)
