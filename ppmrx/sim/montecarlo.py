"""The compiled batch walker: many symbols through a table, each drawn on its own.

Symbols walk in batches, phase by phase: up to the pulse, across it, and on to the end. Within a
phase no branch depends on a draw, which is what makes it fast.
"""

from threading import Event
from typing import NamedTuple

import numpy as np

from ppmrx.jit import jit
from ppmrx.policies.table import Table
from ppmrx.sim.jumps import (
    ALIAS,
    OUTCOME_SHIFT,
    TAKE_SHIFT,
    THRESHOLD,
    USUAL,
    WINDOW_SHIFT,
    Words,
    build_jump_tables,
    usual_outcomes,
)
from ppmrx.typedefs import Floats, Integers

BATCH = 512
# Compiled code cannot be interrupted, so one call covers at most this many count windows.
_WINDOWS_PER_CALL = 2**23

# Numba turns a mix of signed and unsigned integers into floats, so every operand is unsigned.
_U = np.uint64
_NODE_MASK = _U((1 << OUTCOME_SHIFT) - 1)


class Trace(NamedTuple):
    """Symbols in full, for checking the walker against the controller.

    Attributes:
        sent: Shape (symbols,).
        decided: Shape (symbols,).
        outcomes: Shape (symbols, windows).
    """

    sent: Integers
    decided: Integers
    outcomes: Integers


class BatchWalker:
    """Draws symbols for one table under given outcome probabilities.

    A stream, named by a `SeedSequence`, is one fixed and endless sequence of symbols.
    """

    def __init__(self, table: Table, q0: Floats, q1: Floats) -> None:
        self._table = table
        self._usual = usual_outcomes(q0)
        self._jumps = build_jump_tables(table, q0, q1)

    def count_errors(
        self, stream: np.random.SeedSequence, start: int, stop: int, cancel: Event | None = None
    ) -> int:
        """Return the errors among symbols `start` to `stop - 1` of a stream.

        Raises:
            InterruptedError: Soon after `cancel` is set.
        """
        table, state = self._table, _generator_state(stream)
        stride = BATCH * max(1, _WINDOWS_PER_CALL // (BATCH * table.windows))
        errors = 0
        for first in range(0, stop, stride):
            if cancel is not None and cancel.is_set():
                raise InterruptedError
            span = (start - first, min(stop - first, stride))
            errors += _count_errors(*self._jumps, table.order, table.slices, state, *span)
        return errors

    def trace(self, stream: np.random.SeedSequence) -> Trace:
        """Return the first batch of a stream, with every outcome."""
        table = self._table
        lanes = np.zeros((5, BATCH), dtype=np.uint64)
        landed = np.full((BATCH, table.windows), -1)
        _walk_batch(
            *self._jumps, table.order, table.slices, _generator_state(stream), lanes, landed
        )
        node: Integers = np.zeros(BATCH, dtype=np.int32)
        for outcome in landed.T:
            jumped_over = outcome < 0
            outcome[jumped_over] = self._usual[table.node_setting[node[jumped_over]]]
            node = table.next_node[node, outcome]
        return Trace(lanes[0].astype(int), lanes[1].astype(int), landed)


def _generator_state(stream: np.random.SeedSequence) -> Words:
    return np.array(np.random.SFC64(stream).state["state"]["state"], dtype=np.uint64)


@jit
def fill_random(state: Words, out: Words) -> None:
    """Continue NumPy's SFC64 stream bit for bit; calling NumPy for each word would cost more."""
    a, b, c, counter = state[0], state[1], state[2], state[3]
    for index in range(len(out)):
        word = a + b + counter
        a, b, c = b ^ (b >> _U(11)), c + (c << _U(3)), (c << _U(24) | c >> _U(40)) + word
        counter += _U(1)
        out[index] = word
    state[0], state[1], state[2], state[3] = a, b, c, counter


@jit
def _count_errors(
    empty: Words, pulsed: Words, order: int, slices: int, state: Words, start: int, stop: int
) -> int:
    lanes = np.zeros((5, BATCH), dtype=np.uint64)
    sent, decided = lanes[0], lanes[1]
    errors = 0
    for first in range(0, stop, BATCH):
        _walk_batch(empty, pulsed, order, slices, state, lanes, None)
        for lane in range(max(start - first, 0), min(stop - first, BATCH)):
            errors += sent[_U(lane)] != decided[_U(lane)]
    return errors


@jit
def _walk_batch(
    empty: Words,
    pulsed: Words,
    order: int,
    slices: int,
    state: Words,
    lanes: Words,
    landed: Integers | None,
) -> None:
    sent, decided, position, active, draws = lanes[0], lanes[1], lanes[2], lanes[3], lanes[4]
    fill_random(state, draws)
    walking = _U(0)
    for lane in range(BATCH):
        sent[lane] = (draws[lane] >> _U(12)) * _U(order) >> _U(52)
        decided[lane] = position[lane] = 0
        active[walking] = lane
        walking += _U(sent[lane] > 0)

    while walking:
        walking = _jump(empty, state, lanes, walking, _U(slices), _U(0), landed)
    for lane in range(BATCH):
        active[lane] = lane
    end = _U(order * slices)
    for _ in range(slices):
        walking = _jump(pulsed, state, lanes, _U(BATCH), _U(0), end, landed)
    while walking:
        walking = _jump(empty, state, lanes, walking, _U(0), end, landed)


@jit
def _jump(
    words: Words,
    state: Words,
    lanes: Words,
    walking: np.uint64,
    windows_per_sent: np.uint64,
    stop_offset: np.uint64,
    landed: Integers | None,
) -> np.uint64:
    """Move each active lane once, not past window `sent * windows_per_sent + stop_offset`.

    Returns how many lanes are still short of that window; they are left first in `active`.
    """
    sent, decided, position, active, draws = lanes[0], lanes[1], lanes[2], lanes[3], lanes[4]
    fill_random(state, draws[:walking])
    bits = _U(np.log2(words.shape[1]))
    flat = words.reshape(-1)
    remaining = _U(0)
    for index in range(walking):
        lane, draw = active[index], draws[index]
        here, stop = position[lane], sent[lane] * windows_per_sent + stop_offset
        row = (here & _NODE_MASK) << bits
        column = (row + (draw >> (_U(64) - bits))) * _U(4)
        landing = flat[column + _U(ALIAS) - _U(draw << bits < flat[column + _U(THRESHOLD)])]
        # A jump that would pass the stop was on the usual path until there.
        window = min(landing >> _U(WINDOW_SHIFT), stop)
        on_usual_path = flat[(row + window - (here >> _U(WINDOW_SHIFT))) * _U(4) + _U(USUAL)]
        overshot = _U(0) - _U(landing >> _U(WINDOW_SHIFT) > stop)
        landing ^= (landing ^ on_usual_path) & overshot
        position[lane] = landing
        decided[lane] = max(decided[lane], landing >> _U(TAKE_SHIFT) & _U(0xFFFF))
        if landed is not None:
            landed[lane, window - _U(1)] = landing >> _U(OUTCOME_SHIFT) & _U(31)
        active[remaining] = lane
        remaining += _U(window < stop)
    return remaining
