"""The link made of QuTiP optics."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, tee
from operator import getitem
from types import SimpleNamespace

import numpy as np

from ppmrx.config import Config
from ppmrx.controller.levels import Playable
from ppmrx.controller.link import Correction, Probe, SymbolRecord, known_symbols
from ppmrx.controller.loop import Controller
from ppmrx.errors import InputError
from ppmrx.policies.table import Setting
from ppmrx.sim.optics import Optics


class _Thresholds(dict[int, list[float]]):
    """A setting's cumulative probabilities in an empty and a pulsed slot, made when first used."""

    def __init__(self, optics: Optics, setting: Setting) -> None:
        self._optics, self._setting = optics, setting

    def __missing__(self, pulsed: int) -> list[float]:
        cumulative = np.cumsum(self._optics.probabilities(self._setting)[pulsed])
        self[pulsed] = (cumulative[:-1] / cumulative[-1]).tolist()
        return self[pulsed]


def _draw(random: np.random.Generator) -> list[float]:
    numbers: list[float] = random.random(4096).tolist()
    return numbers


class SimulatedLink:
    """The controller on QuTiP's optics, where nothing drifts and the detector has no memory."""

    faults = clock = exchange_windows = 0
    emulated = False
    cannot_probe = ""

    def __init__(self, config: Config, policy: Playable | None, seed: int) -> None:
        self.instruments: Mapping[str, str] = {}
        self.totals: Mapping[str, int] = {}
        self._optics, self._modulator, self._seed = Optics(config), config.modulator, seed
        self._probe_light = np.random.default_rng([seed, 2])
        if policy is not None:
            self._table = policy.table
            self._levels = [_Thresholds(self._optics, each) for each in policy.table.setting_list()]

    def records(self, indices: range, block: int | None = None, /) -> Iterator[SymbolRecord]:
        """Send the run's symbols with these indices, and yield one record for each, in order."""
        table, indices = self._table, indices[:block]
        # Each window draws one number, so a resumed run sees the same light too.
        light = np.random.PCG64([self._seed, 1]).advance(indices.start * table.windows)
        draws = iter(partial(_draw, np.random.Generator(light)), None)
        symbols, sent_too = tee(known_symbols(table.order, self._seed, indices))
        pulses = chain.from_iterable(map(self._pulses, sent_too))
        # The bench is a chain of built-in iterators, so that no window costs a Python call.
        level: list[_Thresholds] = []
        thresholds = map(getitem, iter(level.pop, None), pulses)
        outcomes = map(bisect_right, thresholds, chain.from_iterable(draws))
        bench = SimpleNamespace(set_level=level.append, count=outcomes.__next__)
        receive = Controller(table, self._levels, bench, bench, bool).receive
        for sent in symbols:
            self.clock += table.windows
            decided, counted = receive()
            yield SymbolRecord(sent, decided, bytes(counted))

    def _pulses(self, sent: int) -> bytes:
        slices, later = self._table.slices, self._table.order - 1 - sent
        return bytes(sent * slices) + b"\1" * slices + bytes(later * slices)

    def probe(self, probe: Probe, /) -> Sequence[int]:
        """Return how many of the probe's windows had 0, 1, 2, ... counts."""
        assert self._modulator is not None
        self.clock += probe.windows
        signal = self._optics.slot_amplitudes[probe.pulse]
        counts = self._optics.all_counts(signal, float(self._modulator.amplitude(probe.volts)))
        return list(map(int, self._probe_light.multinomial(probe.windows, counts)))

    def correct(self, correction: Correction, /) -> None:
        """Refuse any correction: a config that tracks is simulated by `LiveLink`."""
        if correction != Correction():
            raise InputError("a correction needs a phase_shifter section or tracking.share")
