"""The compiled batch walker: many symbols through a table, each drawn on its own.

Symbols walk in batches, phase by phase: up to the pulse, across it, and on to the end. No branch
depends on a draw, which is what makes it fast. To keep it so, table look-ups and choices stand in
separate loops: the optimiser makes SIMD of a loop of choices, but a branch of a choice after a
look-up.
"""

from threading import Event
from typing import NamedTuple

import numpy as np

from ppmrx.policies.table import Table
from ppmrx.sim.jumps import (
    ALIAS,
    OUTCOME_SHIFT,
    ROW_SHIFT,
    TAKE_SHIFT,
    THRESHOLD,
    USUAL,
    WINDOW_SHIFT,
    JumpTables,
    Words,
    build_jump_tables,
    usual_outcomes,
)
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats, Integers

BATCH = 2048
"""Symbols side by side. Their six arrays then stay in the processor's second cache."""
GENERATORS = 64
"""Random generators side by side: enough to keep the widest SIMD units busy."""
# Compiled code cannot be interrupted, so one call covers at most this many count windows.
_WINDOWS_PER_CALL = 2**24

# Numba turns a mix of signed and unsigned integers into floats, so every operand is unsigned.
_U = np.uint64
_WINDOW = _U(WINDOW_SHIFT)
_TAKE_FIELD = _U((1 << WINDOW_SHIFT) - (1 << TAKE_SHIFT))
_LANE_MASK = _U(BATCH - 1)
_ROW_MASK = _U((1 << OUTCOME_SHIFT - ROW_SHIFT) - 1)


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


class _Lanes(NamedTuple):
    """One batch of symbols under way. A position is a transition whose take field is the guess.

    Attributes:
        sent: By lane.
        position: By lane.
        moving: Positions of the lanes that are still short of their goal, packed to the front.
        goal: Beside `moving`: the window to reach, with the lane in the low bits.
        drawn: Beside `moving`: random words, then the transitions that they pick.
        column: Beside `moving`: where in the tables each draw fell.
    """

    sent: Words
    position: Words
    moving: Words
    goal: Words
    drawn: Words
    column: Words

    @classmethod
    def empty(cls) -> "_Lanes":
        # The padding keeps the arrays from sharing cache sets.
        return cls(*np.zeros((len(cls._fields), BATCH + 40), dtype=np.uint64)[:, :BATCH])


class BatchWalker:
    """Draws symbols for one table under given outcome probabilities.

    A stream, named by a `SeedSequence`, is one fixed and endless sequence of symbols.
    """

    def __init__(self, table: Table, q0: Floats, q1: Floats) -> None:
        self._table = table
        self._usual = usual_outcomes(q0)
        self._model = (build_jump_tables(table, q0, q1), table.order, table.slices)

    def count_errors(
        self, stream: np.random.SeedSequence, start: int, stop: int, cancel: Event | None = None
    ) -> int:
        """Return the errors among symbols `start` to `stop - 1` of a stream.

        Raises:
            InterruptedError: Soon after `cancel` is set.
        """
        state, lanes = generator_states(stream), _Lanes.empty()
        stride = BATCH * max(1, _WINDOWS_PER_CALL // (BATCH * self._table.windows))
        errors = 0
        for first in range(0, stop, stride):
            if cancel is not None and cancel.is_set():
                raise InterruptedError
            span = (start - first, min(stop - first, stride))
            errors += _count_errors(*self._model, state, lanes, *span)
        return errors

    def trace(self, stream: np.random.SeedSequence) -> Trace:
        """Return the first batch of a stream, with every outcome."""
        table, lanes = self._table, _Lanes.empty()
        drawn_outcomes = np.full((BATCH, table.windows), -1)
        _walk_batch(*self._model, generator_states(stream), lanes, drawn_outcomes)
        node: Integers = np.zeros(BATCH, dtype=np.int32)
        for outcome in drawn_outcomes.T:
            jumped_over = outcome < 0
            outcome[jumped_over] = self._usual[table.node_setting[node[jumped_over]]]
            node = table.next_node[node, outcome]
        decided = (lanes.position & _TAKE_FIELD).astype(np.int64) >> TAKE_SHIFT
        return Trace(lanes.sent.astype(np.int64), decided, drawn_outcomes)


def generator_states(stream: np.random.SeedSequence) -> Words:
    """Return the states of a stream's generators, as the rows a, b, c and counter of SFC64."""
    seeds = np.random.SFC64(stream).random_raw((3, GENERATORS))
    return np.vstack([seeds, np.ones(GENERATORS, dtype=np.uint64)]).reshape(-1)


@jit
def fill_random(states: Words, out: Words, count: np.uint64) -> None:
    """Write at least `count` words, from SFC64 generators that step side by side in SIMD."""
    width = _U(GENERATORS)
    for first in range(_U(0), count, width):
        for k in range(width):
            a, b, c = states[k], states[k + width], states[k + _U(2) * width]
            counter = states[k + _U(3) * width]
            word = a + b + counter
            states[k] = b ^ b >> _U(11)
            states[k + width] = c + (c << _U(3))
            states[k + _U(2) * width] = (c << _U(24) | c >> _U(40)) + word
            states[k + _U(3) * width] = counter + _U(1)
            out[first + k] = word


@jit
def _count_errors(
    tables: JumpTables, order: int, slices: int, random: Words, lanes: _Lanes, start: int, stop: int
) -> int:
    sent, position = lanes.sent, lanes.position
    errors = 0
    for first in range(0, stop, BATCH):
        _walk_batch(tables, order, slices, random, lanes, None)
        for lane in range(_U(min(max(start - first, 0), BATCH)), _U(min(stop - first, BATCH))):
            errors += sent[lane] << _U(TAKE_SHIFT) != position[lane] & _TAKE_FIELD
    return errors


@jit
def _walk_batch(
    tables: JumpTables,
    order: int,
    slices: int,
    random: Words,
    lanes: _Lanes,
    drawn_outcomes: Integers | None,
) -> None:
    """Draw one symbol in each lane, and leave its decision in the take field of `position`."""
    words, root, pulsed_bits = tables
    sent, position, moving, goal, drawn, column = lanes
    batch = _U(BATCH)

    fill_random(random, drawn, batch)
    for lane in range(batch):
        sent[lane] = (drawn[lane] >> _U(12)) * _U(order) >> _U(52)
        moving[lane], goal[lane] = root, sent[lane] * _U(slices) << _WINDOW | lane
    _jump_to_goals(words, random, lanes, drawn_outcomes)
    # A jump that would have passed the pulse was on the usual path until there.
    for lane in range(batch):
        distance = sent[lane] * _U(slices) - (position[lane] >> _WINDOW)
        column[lane] = (_row(position[lane]) + distance) * _U(4) + _U(USUAL)
    for lane in range(batch):
        drawn[lane] = words[column[lane]]
    for lane in range(batch):
        moving[lane] = _advance(position[lane], drawn[lane])

    for _ in range(slices):
        fill_random(random, drawn, batch)
        for lane in range(batch):
            row = _row(moving[lane]) - (_U(1) << pulsed_bits)
            column[lane], drawn[lane] = _split(drawn[lane], row, _U(64) - pulsed_bits)
        _look_up(words, column, drawn, batch)
        for lane in range(batch):
            moving[lane] = _advance(moving[lane], drawn[lane])
            _record(drawn_outcomes, _U(lane), drawn[lane])

    for lane in range(batch):
        goal[lane] = _U(order * slices) << _WINDOW | lane
    _jump_to_goals(words, random, lanes, drawn_outcomes)


@jit
def _jump_to_goals(
    words: Words, random: Words, lanes: _Lanes, drawn_outcomes: Integers | None
) -> None:
    """Jump across empty windows until each lane is at its goal, or a jump would pass it."""
    _, position, moving, goal, drawn, column = lanes
    count = _U(BATCH)
    while count:
        fill_random(random, drawn, count)
        for index in range(count):
            here = moving[index]
            column[index], drawn[index] = _split(drawn[index], _row(here), here & _U(63))
        _look_up(words, column, drawn, count)
        for index in range(count):
            here, transition, stop = moving[index], drawn[index], goal[index] >> _WINDOW
            under_way, reached = here >> _WINDOW < stop, transition >> _WINDOW
            accepted = under_way & (reached <= stop)
            advanced = _advance(here, transition)
            moving[index] = advanced if accepted else here
            drawn[index] = under_way & (reached < stop)
            if accepted:
                _record(drawn_outcomes, goal[index] & _LANE_MASK, transition)
        kept = _U(0)
        for index in range(count):
            here, own_goal, goes_on = moving[index], goal[index], drawn[index]
            position[own_goal & _LANE_MASK] = moving[kept] = here
            goal[kept] = own_goal
            kept += goes_on
        count = kept


@jit
def _row(transition: np.uint64) -> np.uint64:
    return transition >> _U(ROW_SHIFT) & _ROW_MASK


@jit
def _split(word: np.uint64, row: np.uint64, shift: np.uint64) -> tuple[np.uint64, np.uint64]:
    """Return the column that a random word's top bits pick in an alias row, and its other bits."""
    return (row + (word >> shift)) * _U(4), word << (_U(0) - shift & _U(63))


@jit
def _look_up(words: Words, column: Words, drawn: Words, count: np.uint64) -> None:
    """Walker's alias method: replace each draw by its column's transition, or by the alias."""
    for index in range(count):
        below = drawn[index] < words[column[index] + _U(THRESHOLD)]
        drawn[index] = words[column[index] + _U(ALIAS) + _U(below)]


@jit
def _advance(here: np.uint64, transition: np.uint64) -> np.uint64:
    return transition & ~_TAKE_FIELD | max(here & _TAKE_FIELD, transition & _TAKE_FIELD)


@jit
def _record(drawn_outcomes: Integers | None, lane: np.uint64, transition: np.uint64) -> None:
    if drawn_outcomes is not None:
        drawn_outcomes[lane, (transition >> _WINDOW) - _U(1)] = transition >> _U(
            OUTCOME_SHIFT
        ) & _U(31)
