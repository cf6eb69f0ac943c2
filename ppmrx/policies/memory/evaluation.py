"""A table on a detector with memory: `policies.evaluation`, with vectors for its numbers.

Symbols follow each other without end, each drawn uniformly, so they start from the steady state of
that stream. What one symbol hands to the next is called `between`. With a `Chain` it is the
detector's state as the symbol ends, before the guard. With a `TransitionChain` it is the two open
vectors of the next root, if the first slot is empty and if it is pulsed.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from ppmrx.policies.memory import loops
from ppmrx.policies.memory.chain import Chain, TransitionChain, squared
from ppmrx.policies.memory.edges import Edges, edges_of
from ppmrx.policies.memory.loops import HERE, OWN, SPARE
from ppmrx.policies.table import Table
from ppmrx.support.typedefs import Floats, Integers

_SETTLED = 1e-10
_MOST_ROUNDS = 200
"""Symbols that are played in turn. By then it is cheaper to play one from each state."""
_ENDLESS = 60
"""Squarings of a symbol's matrix: 1e18 symbols outlast any memory."""
_NO_DRAWS = np.empty((0, 0))


class Evaluation(NamedTuple):
    """How a table does.

    Attributes:
        symbol_errors: The probability of a wrong decision for each sent symbol.
        between: What a symbol of the steady stream hands to the next.
    """

    symbol_errors: Floats
    between: Floats


def evaluate(
    table: Table, chain: Chain | TransitionChain, guess: Floats | None = None
) -> Evaluation:
    """Return the table's errors. With a `Chain`, a `guess` of `between` saves time."""
    return stream(table, chain, guess)[1]


def stream(
    table: Table, chain: Chain | TransitionChain, guess: Floats | None = None
) -> tuple[Edges, Evaluation]:
    """Return the table's edges, which the functions below take, and its `evaluate`."""
    edges = edges_of(table, chain)
    between = steady_state(table, edges, np.ones(table.order), guess)
    return edges, Evaluation(errors_from(table, edges, between), between)


def steady_state(
    table: Table, edges: Edges, weights: Floats, guess: Floats | None = None
) -> Floats:
    """Return `between` if slots are drawn by these weights, whose mean is 1."""
    after = partial(state_after, table, edges, weights=weights)
    if edges.opening is None:
        return _steady_start(after, edges.states)
    pure = np.eye(edges.states)
    between = pure[0] if guess is None else guess
    for rounds in range(_MOST_ROUNDS):
        ending = after(between)
        if np.abs(ending - between).sum() < _SETTLED:
            return ending
        # A dead time longer than a symbol can set up a rhythm, which averaging damps.
        between = ending if rounds < 4 else (ending + between) / 2
    # Under dim light, a slow afterpulse stays pending for very many symbols.
    symbol = np.array([after(state) for state in pure])
    return after(between @ squared((symbol + pure) / 2, _ENDLESS))


def _steady_start(after: Callable[[Floats], Floats], states: int) -> Floats:
    """Solve for the two open vectors of a `TransitionChain`, which cannot be played one by one."""
    guess = after(np.eye(1, states).repeat(2, axis=0)).ravel()

    # The start x is that of the next symbol too, and sums to 2. This is both in one equation.
    def excess(flat: Floats) -> Floats:
        return np.asarray(flat - after(flat.reshape(2, -1)).ravel() + guess * flat.sum() / 2)

    operator = LinearOperator((guess.size, guess.size), excess, dtype=np.float64)
    solution, _ = gmres(operator, guess, guess, rtol=_SETTLED, restart=guess.size, maxiter=2)
    return after(np.maximum(solution, 0).reshape(2, -1))


def state_after(table: Table, edges: Edges, between: Floats, weights: Floats) -> Floats:
    """Return `between` after one more symbol, whose slot is drawn by such weights."""
    masses = _masses(table, edges, between, weights)[:, : edges.states]
    if edges.opening is None:
        return masses[:2] / table.order
    return np.asarray(masses[SPARE] / masses[SPARE].sum())


def errors_from(table: Table, edges: Edges, between: Floats) -> Floats:
    """Return each sent symbol's error probability, if the one before left this state."""
    pulsed = _masses(table, edges, between, np.ones(table.order))[OWN + HERE :: 3]
    chances, first = _vectors(table, edges, 2 * table.nodes), table.window_start
    loops.pull_back(table.slices, first, table.next_node, *edges[:3], table.take, chances)
    by_node = np.einsum("ns,ns->n", pulsed, chances[OWN + 1 :: 2])
    return np.add.reduceat(by_node, first[:-1])[:: table.slices].copy()


def log_likelihoods(table: Table, edges: Edges, between: Floats, outcomes: Integers) -> Floats:
    """Return ln P(outcomes | pulse in slot m), shape (symbols, order), from each symbol alone."""
    out = np.zeros((len(outcomes), table.order))
    room = np.zeros(table.windows, np.int64), _vectors(table, edges, table.order, between)
    played = np.array(outcomes, np.int64, order="C")
    loops.weigh_slots(table.slices, table.next_node, *edges[:3], played, *room, out)
    return out


def click_chances(
    table: Table, edges: Edges, between: Floats, sent: Integers, outcomes: Integers
) -> Floats:
    """Return each window's probability of a click, given the symbol and its outcomes so far."""
    return _follow(table, edges, _vectors(table, edges, 1, between), sent, outcomes)[0]


def click_follower(
    table: Table, edges: Edges, between: Floats
) -> Callable[[Integers, Integers], Floats]:
    """Return `click_chances` for consecutive symbols, given all clicks since its first call."""
    vectors = _vectors(table, edges, 1, between)
    return lambda sent, outcomes: _follow(table, edges, vectors, sent, outcomes, hand_on=True)[0]


def draw_outcomes(
    table: Table, edges: Edges, between: Floats, sent: Integers, random: np.random.Generator
) -> Integers:
    """Return the outcomes, shape (symbols, windows), of symbols drawn anew."""
    blank, vectors = (
        np.zeros((len(sent), table.windows), np.int64),
        _vectors(table, edges, 1, between),
    )
    return _follow(table, edges, vectors, sent, blank, random.random(blank.shape))[1]


def _follow(
    table: Table,
    edges: Edges,
    vectors: Floats,
    sent: Integers,
    outcomes: Integers,
    draws: Floats = _NO_DRAWS,
    hand_on: bool = False,
) -> tuple[Floats, Integers]:
    sent, outcomes = (np.array(each, np.int64, order="C") for each in (sent, outcomes))
    model, clicks = (table.slices, table.next_node, *edges[:3]), np.zeros(outcomes.shape)
    loops.follow(*model, sent, outcomes, draws, hand_on, vectors, clicks)
    return clicks, outcomes


def _masses(table: Table, edges: Edges, between: Floats, weights: Floats) -> Floats:
    masses = _vectors(table, edges, 3 * table.nodes)
    masses[OWN : OWN + 2, : edges.states] = _start(edges, between)
    loops.push_forward(
        table.slices, table.window_start, table.next_node, *edges[:3], weights, masses
    )
    return masses


def _vectors(table: Table, edges: Edges, own: int, between: Floats | None = None) -> Floats:
    """Return the rows that a loop works in, with a symbol's start if `between` is given."""
    vectors = np.zeros((OWN + own, max(edges.states, table.outcomes)))
    if between is not None:
        vectors[:2, : edges.states] = _start(edges, between)
    return vectors


def _start(edges: Edges, between: Floats) -> Floats:
    return between if edges.opening is None else between @ edges.opening
