"""The light from one gate's closing to the next one's, when pulse and displacement come late.

Times are in slots, from the closing of the old gate. With a guard G, which is 0 inside a symbol,
the old pulse ends at `pulse` and the new one begins at G + `pulse`. From `code` on, the
modulator's volts are

    v(t) = new + (old - new) exp(-(t - code) / settling).

The time until the gate opens is cut into stretches, each with the mean of its light. The gate is
one more, since the volts have all but settled by then: what is left of their step is spread evenly
over it. Phase jitter enters the light between gates by its mean.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ppmrx.config.modulator import ModulatorConfig
from ppmrx.errors import InputError
from ppmrx.policies.measurements.displacement import mean_count, phase_quadrature
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.memory.chain import (
    COARSE,
    FINE,
    MAX_BYTES,
    TransitionChain,
    dead_time_steps,
    uncounted,
)
from ppmrx.policies.memory.renewal import DetectorMemory, stretch_matrices
from ppmrx.policies.table import Table
from ppmrx.support.typedefs import Floats

CUTS = (0, 0.2, 0.45, 0.75, 1.1, 1.6, 2.3, 3.3, 5, 9)
"""In time constants. The volts make at most a fifth of their step between two of them."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_GRID = 0.02
"""In square-root counts. Between such neighbours, e^-counts is linear to 0.2 % up to 10 counts."""


class LightTimes(NamedTuple):
    """When the light changes, in slots.

    Attributes:
        blanking: Before each gate.
        gate: For which clicks are counted.
        guard: Between symbols.
        code: From a gate's closing until the volts begin to follow the next code.
        settling: Their time constant.
        pulse: From the edge of a slot to that of its pulse; not negative.
        cuts: Where the settling is cut into stretches, in time constants. It ends at the last.
    """

    blanking: float
    gate: float
    guard: float
    code: float
    settling: float
    pulse: float
    cuts: tuple[float, ...] = CUTS


def transition_chain(
    light: WindowLight,
    modulator: ModulatorConfig,
    table: Table,
    times: LightTimes,
    fineness: int = FINE,
) -> TransitionChain:
    """Return how each edge of a table of displacements moves the detector's state.

    A table so large that its matrices would not fit gets coarser steps of the dead time.

    Raises:
        InputError: If even the coarsest are too large.
    """
    settings, old = len(table.settings), table.node_setting[:, None].astype(np.int64)
    keys = ((table.next_node == 0) * settings + old) * settings + table.node_setting[
        table.next_node
    ]
    distinct, transition = np.unique(keys, return_inverse=True)
    guarded, *ends = np.unravel_index(distinct, (2, settings, settings))

    memory = light.memory or DetectorMemory(times.blanking, times.gate, 0.0, 0.0, (), True, True)
    while True:
        steps = dead_time_steps(memory, light.efficiency * light.photons, fineness)
        states = steps + 1 + len(memory.afterpulses)
        shape = (2, 2, len(distinct), table.outcomes, states, states)
        if 8 * math.prod(shape) <= MAX_BYTES // 2:
            break
        if fineness <= COARSE:
            raise InputError(
                f"following the core's timing through {len(distinct):,} changes of setting would "
                f"take over {MAX_BYTES / 2**20:.0f} MB; lower detector.resolution, "
                "receiver.menu_size or modulator.dac_bits"
            )
        fineness = fineness * 3 // 4

    matrices = np.empty(shape)
    for across, guard in enumerate((0.0, times.guard)):
        rows = guarded == across
        betas = (table.settings[end[rows], 0] for end in ends)
        change = _Change(light, modulator, times._replace(guard=guard), *betas)
        for old_pulse, new_pulse in np.ndindex(2, 2):
            matrices[old_pulse, new_pulse, rows] = change.matrices(
                memory, steps, old_pulse, new_pulse
            )
    return TransitionChain(transition.reshape(keys.shape).astype(np.int64), matrices)


class _Change:
    """The light while each of the displacements `old` gives way to its partner in `new`."""

    def __init__(
        self,
        light: WindowLight,
        modulator: ModulatorConfig,
        times: LightTimes,
        old: Floats,
        new: Floats,
    ) -> None:
        self._light, self._modulator, self._times = light, modulator, times
        self._old, self._new = old, new
        self._volts = [modulator.dac_volts()[modulator.nearest_codes(end)] for end in (old, new)]
        self._phases, self._weights = phase_quadrature(light, light.pulsed, np.append(old, new))

    def matrices(self, memory: DetectorMemory, steps: int, *pulses: int) -> Floats:
        """Return shape (changes, outcomes, states, states), given the old and the new pulse."""
        opens, gate = self._times.guard + self._times.blanking, self._times.gate
        # A gated detector gets no light until then.
        cuts = [0.0, opens] if memory.gated else self._cuts(0.0, opens, pulses)
        shut = np.eye(steps + 1 + len(memory.afterpulses))[None]
        for start, end in pairwise(cuts):
            rates = np.zeros((1, 1))
            if not memory.gated:
                rates = self._mean_rates(start, end, pulses) @ self._weights[:, None]
            levels, mix = _levels(rates, np.ones(1), end - start)
            each = uncounted(memory, steps, end - start, levels[:, None], np.ones(1))
            shut = shut @ np.tensordot(mix, each, 1)
        levels, mix = _levels(self._mean_rates(opens, opens + gate, pulses), self._weights, gate)
        each = stretch_matrices(
            memory, steps, gate, levels[:, None], np.ones(1), self._light.resolution
        )
        return np.asarray(shut[:, None] @ np.tensordot(mix, each, 1))

    def _cuts(self, start: float, end: float, pulses: tuple[int, ...]) -> list[float]:
        times = self._times
        cuts = [times.code + cut * times.settling for cut in times.cuts]
        if pulses[0]:
            cuts.append(times.pulse)
        if pulses[1]:
            cuts.append(times.guard + times.pulse)
        return sorted({start, end, *(cut for cut in cuts if start < cut < end)})

    def _mean_rates(self, start: float, end: float, pulses: tuple[int, ...]) -> Floats:
        """Return the counts per slot with no memory, shape (changes, draws of the phase)."""
        light, times = self._light, self._times
        total = np.zeros((len(self._new), len(self._phases)))
        for first, last in pairwise(self._cuts(start, end, pulses)):
            middle, half = (first + last) / 2, (last - first) / 2
            lit = (pulses[0] and middle < times.pulse) or (
                pulses[1] and middle > times.guard + times.pulse
            )
            for node, weight in zip(_NODES, _WEIGHTS, strict=True):
                betas = self._displacements(middle + node * half)
                for draw, phase in enumerate(self._phases):
                    count = mean_count(light, light.pulsed if lit else light.empty, betas, phase)
                    total[:, draw] += weight * half * count
        return total / ((end - start) * light.fraction)

    def _displacements(self, time: float) -> Floats:
        times, (old, new) = self._times, self._volts
        if time < times.code:
            return self._old
        if time >= times.code + times.cuts[-1] * times.settling:
            return self._new
        left = math.exp((times.code - time) / times.settling)
        amplitude = self._modulator.amplitude
        return self._new + amplitude(new + (old - new) * left) - amplitude(new)


def _levels(rates: Floats, weights: Floats, duration: float) -> tuple[Floats, Floats]:
    """Return a few rates, and the weights, shape (changes, levels), that mix them into `rates`.

    They are the distinct rates, or a grid if that is shorter. A rate is then shared between its two
    neighbours, which keeps its mean.
    """
    levels = np.unique(rates)
    low, high = np.sqrt(levels[[0, -1]] * duration)
    points = math.ceil((high - low) / _GRID) + 2
    if points < len(levels):
        levels = np.linspace(low, high, points) ** 2 / duration
    below, above_share = np.divmod(np.interp(rates, levels, np.arange(len(levels))), 1)
    mix, rows = np.zeros((len(rates), len(levels) + 1)), np.arange(len(rates))[:, None]
    np.add.at(mix, (rows, below.astype(int)), weights * (1 - above_share))
    np.add.at(mix, (rows, below.astype(int) + 1), weights * above_share)
    return levels, mix[:, :-1]
