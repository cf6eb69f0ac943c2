"""A detector's hidden state as a Markov chain, for windows that follow each other.

The state is: ready, ready with an afterpulse pending, or so many steps of dead time left. Sharing a
time between two steps is the only approximation. It moves an error rate by about 0.01 %, against
steps four times finer, for dead times up to `MAX_DEAD_WINDOWS`.

A guard or a blanking with room for many clicks is solved as a short piece, whose matrix is squared
until it spans the whole time or the detector has forgotten its start. So its length costs nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from ppmrx.errors import InputError
from ppmrx.policies.memory.renewal import DetectorMemory, stretch_matrices
from ppmrx.support.typedefs import Floats, Integers

MAX_DEAD_WINDOWS = 16
"""The longest dead time, in count windows with their blanking."""

MAX_BYTES = 2**29
_MOST_STEPS = 192
# Steps in the time in which the counts change: a gate, or the wait for a photon of the pulse.
FINE, COARSE = 16, 2
_MOST_CLICKS = 16
"""In a stretch that is solved in one piece, at a cost that grows with their square."""
_FORGOTTEN = 1e-12
"""Rows that differ by no more have forgotten their start. It is well above the rounding error."""


class Rates(NamedTuple):
    """The counts per slot of a detector with no memory.

    Attributes:
        values: Shape (2, settings, draws): in an empty and in the pulsed slot.
        weights: The probability of each draw of the phase.
        pulse: With the pulse alone. It sets how finely time is cut.
    """

    values: Floats
    weights: Floats
    pulse: float


class Chain(NamedTuple):
    """Matrices from the row's state to the column's. Axes start with (empty or pulsed, setting).

    Attributes:
        gate: For each outcome, from the gate's opening to its closing.
        blanking: From there to the next opening, while the modulator still plays that setting.
        guard: Between symbols, for each setting; the light is that of an empty slot.
    """

    gate: Floats
    blanking: Floats
    guard: Floats

    @property
    def states(self) -> int:
        """Hidden states. State 0 is a detector that is ready and has nothing pending."""
        return int(self.gate.shape[-1])


class TransitionChain(NamedTuple):
    """With late light: matrices from the closing of one gate to the closing of the next.

    Between two gates the old pulse, the new pulse, the old displacement and the new one all shine
    for a while. So a matrix belongs to a *transition*, which is an edge of the table from one
    setting to the next. The edges of a symbol's last window lead to the root, across the guard.

    Attributes:
        transition: Shape (nodes, outcomes): that of each edge.
        matrices: Shape (2, 2, transitions, outcomes, states, states). The first two axes tell
            whether the old and the new window are pulsed; the outcome is that of the new one.
    """

    transition: Integers
    matrices: Floats


def memoryless_chain(q0: Floats, q1: Floats) -> Chain:
    """Return the chain of one state, for windows that do not affect each other."""
    unchanged = np.ones((2, len(q0), 1, 1))
    return Chain(np.stack([q0, q1])[..., None, None], unchanged, unchanged[0])


def build_chain(
    memory: DetectorMemory, rates: Rates, resolution: int, fineness: int = FINE
) -> Chain:
    """Return the chain of a detector under these rates.

    Raises:
        InputError: If the dead time is too long, or the matrices too large.
    """
    steps, settings = dead_time_steps(memory, rates.pulse, fineness), rates.values.shape[1]
    size = 8 * settings * (2 * resolution + 5) * (steps + 1 + len(memory.afterpulses)) ** 2
    if size > MAX_BYTES:
        raise InputError(
            f"following the detector's memory through {settings:,} settings would take "
            f"{size / 2**20:,.0f} MB, and the limit is {MAX_BYTES / 2**20:.0f} MB; lower "
            "detector.resolution, receiver.menu_size or modulator.dac_bits"
        )
    lit, weights = rates.values, rates.weights
    if memory.gated:
        lit, weights = np.zeros((2, settings, 1)), np.ones(1)
    return Chain(
        stretch_matrices(memory, steps, memory.gate, rates.values, rates.weights, resolution),
        uncounted(memory, steps, memory.blanking, lit, weights),
        uncounted(memory, steps, memory.guard, lit[0], weights),
    )


def squared(matrices: Floats, times: int) -> Floats:
    """Return stochastic matrices, shape (..., states, states), to the power 2**times.

    Once all rows of a matrix are equal they are its steady state, and no power changes them.
    """
    for _ in range(times):
        forgotten = np.ptp(matrices, axis=-2).max() < _FORGOTTEN
        matrices = matrices @ matrices
        # Squaring would double the error of each row's sum.
        matrices /= matrices.sum(axis=-1, keepdims=True)
        if forgotten:
            break
    return matrices


def uncounted(
    memory: DetectorMemory, steps: int, duration: float, rates: Floats, weights: Floats
) -> Floats:
    """Return how a stretch with the gate shut moves the state, shape (..., states, states).

    Under steady light M(2 t) = M(t)², so a long stretch is a short one, squared until it is long
    enough or the detector has forgotten its start. The phase is one draw for the whole stretch.
    """
    if duration == 0:
        return np.tile(np.eye(len(memory.afterpulses) + 1 + steps), (*rates.shape[:-1], 1, 1))
    clicks = float(rates.max()) * duration
    if memory.dead_time:
        clicks = min(clicks, duration / memory.dead_time)
    if clicks <= _MOST_CLICKS:
        return stretch_matrices(memory, steps, duration, rates, weights, 0)[..., 0, :, :]
    halvings = math.ceil(math.log2(clicks / _MOST_CLICKS))
    piece, total = duration / 2**halvings, np.zeros(())
    for draw, weight in enumerate(weights):
        short = stretch_matrices(memory, steps, piece, rates[..., draw, None], np.ones(1), 0)
        total = total + weight * squared(short[..., 0, :, :], halvings)
    return total


def check_dead_time(memory: DetectorMemory) -> None:
    """Refuse a dead time that spans more windows than the chain can follow accurately."""
    windows = memory.dead_time / (memory.gate + memory.blanking)
    if round(windows, 6) > MAX_DEAD_WINDOWS:
        raise InputError(
            f"detector.dead_time spans {windows:.4g} count windows, and at a continuous pace the "
            f"limit is {MAX_DEAD_WINDOWS}; lengthen signal.slot_length, lower receiver.slices, or "
            "space the windows out with receiver.pace: stepped"
        )


def dead_time_steps(memory: DetectorMemory, pulse_rate: float, fineness: int) -> int:
    """Return the steps in a dead time: enough, and if possible in tune with the windows."""
    check_dead_time(memory)
    if memory.dead_time == 0:
        return 0
    pace = max(2 / memory.gate, pulse_rate)
    most = _MOST_STEPS * fineness // FINE
    least = min(math.ceil(round(fineness * (0.3 + pace * memory.dead_time), 6)), most)
    steps = np.arange(least, least + least // 3 + 1)
    # A shift by a whole number of steps needs no sharing between two of them.
    shifts = np.outer(steps, [memory.gate, memory.blanking]) / memory.dead_time % 1
    blur = (0.1 + (shifts * (1 - shifts)).sum(axis=1)) / steps**2
    return int(steps[np.argmin(blur * (1 + 1e-6 * steps))])
