"""A table played with late light, where a window's counts depend on the window before it too.

Between two gates the old pulse, the new pulse, the old displacement and the new one all shine for
a while. So a matrix belongs to a *transition*, which is an edge of the table from one setting to
the next, and vectors are over the detector's state as a gate closes. The edges of a symbol's last
window lead to the root, across the guard. Otherwise this is `evaluation`.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from ppmrx.policies.memory.vectors import pull, pulled, push, pushed, rescale
from ppmrx.policies.table import Table
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Flags, Floats, Integers

_SETTLED = 1e-10


class TransitionChain(NamedTuple):
    """Matrices from the closing of one gate to the closing of the next.

    Attributes:
        transition: Shape (nodes, outcomes): that of each edge.
        matrices: Shape (2, 2, transitions, outcomes, states, states). The first two axes tell
            whether the old and the new window are pulsed; the outcome is that of the new one.
    """

    transition: Integers
    matrices: Floats


def evaluate(table: Table, chain: TransitionChain) -> tuple[Floats, Floats]:
    """Return each sent symbol's error probability, and how symbols start in the steady stream.

    The start has the shape (2, outcomes, states): if the first slot is empty and if it is pulsed,
    the joint probability of the first outcome and the state after it.
    """
    start = steady_start(table, chain, np.ones(table.order))
    return errors_from(table, chain, start), start


def steady_start(table: Table, chain: TransitionChain, weights: Floats) -> Floats:
    """Return how symbols start if their slots are drawn by these weights, whose mean is 1."""
    shape = (2, *chain.matrices.shape[3:5])
    ready = np.zeros(shape)
    ready[:, 0, 0] = 1.0

    def following(start: Floats) -> Floats:
        return state_after(table, chain, np.array(start, np.float64).reshape(shape), weights)

    guess = following(ready).ravel()

    # The start x is that of the next symbol too, and sums to 2. This is both in one equation.
    def excess(flat: Floats) -> Floats:
        return np.asarray(flat - following(flat).ravel() + guess * flat.sum() / 2)

    operator = LinearOperator((guess.size, guess.size), excess, dtype=np.float64)
    solution, _ = gmres(operator, guess, guess, rtol=_SETTLED, restart=guess.size, maxiter=2)
    return following(np.maximum(solution, 0))


def state_after(table: Table, chain: TransitionChain, start: Floats, weights: Floats) -> Floats:
    """Return the next start, after a symbol whose slot is drawn by such weights."""
    arrays = (table.slices, table.window_start, table.next_node, *chain)
    return _push_forward(*arrays, start, weights)[1] / table.order


def errors_from(table: Table, chain: TransitionChain, start: Floats) -> Floats:
    """Return each sent symbol's error probability, if it starts so."""
    arrays = (table.slices, table.window_start, table.next_node, *chain)
    return _errors(*arrays, table.take, _push_forward(*arrays, start, np.ones(table.order))[0])


def log_likelihoods(
    table: Table, chain: TransitionChain, start: Floats, outcomes: Integers
) -> Floats:
    """Return ln P(outcomes | pulse in slot m), shape (symbols, order), from each symbol alone."""
    return _log_likelihoods(
        table.slices, table.next_node, *chain, start, np.array(outcomes, np.int64)
    )


def click_chances(
    table: Table,
    chain: TransitionChain,
    start: Floats,
    sent: Integers,
    outcomes: Integers,
    hand_on: bool = False,
) -> Floats:
    """Return each window's probability of a click, given the symbol and its outcomes so far.

    With `hand_on`, each symbol overwrites `start` with that of the next.
    """
    played = (np.array(sent, np.int64), np.array(outcomes, np.int64))
    return _click_chances(table.slices, table.next_node, *chain, start, *played, hand_on)


@jit
def _push_forward(
    slices: int,
    first: Integers,
    next_node: Integers,
    transition: Integers,
    matrices: Floats,
    start: Floats,
    weights: Floats,
) -> tuple[Floats, Floats]:
    """Return each edge's mass if its slot holds the pulse, and the next start times the order."""
    windows, (nodes, outcomes), states = len(first) - 1, next_node.shape, start.shape[2]
    to_come, here, past = np.zeros((3, nodes, outcomes, states))
    following = np.zeros(start.shape)
    for z in range(outcomes):
        for state in range(states):
            to_come[0, z, state], here[0, z, state] = start[0, z, state], start[1, z, state]
    for window in range(windows):
        slot_ends = (window + 1) % slices == 0
        for node in range(first[window], first[window + 1]):
            for z in range(outcomes):
                child, k = next_node[node, z], transition[node, z]
                if window % slices == 0:
                    for state in range(states):
                        here[node, z, state] *= weights[window // slices]
                for y in range(outcomes):
                    if window == windows - 1:
                        for lit in range(2):
                            push(here[node, z], matrices[1, lit, k, y], following[lit, y])
                            push(past[node, z], matrices[0, lit, k, y], following[lit, y])
                        continue
                    push(to_come[node, z], matrices[0, 0, k, y], to_come[child, y])
                    push(past[node, z], matrices[0, 0, k, y], past[child, y])
                    if slot_ends:
                        push(to_come[node, z], matrices[0, 1, k, y], here[child, y])
                        push(here[node, z], matrices[1, 0, k, y], past[child, y])
                    else:
                        push(here[node, z], matrices[1, 1, k, y], here[child, y])
    return here, following


@jit
def _errors(
    slices: int,
    first: Integers,
    next_node: Integers,
    transition: Integers,
    matrices: Floats,
    take: Flags,
    pulsed: Floats,
) -> Floats:
    """A pulse is lost if its slot is not taken, or if a later slot is."""
    windows, (nodes, outcomes, states) = len(first) - 1, pulsed.shape
    # For each edge, the chance that an empty slot is taken from that edge on.
    taken, errors = np.zeros((nodes, outcomes, states)), np.zeros(windows // slices)
    for window in range(windows - 1, -1, -1):
        slot_ends = (window + 1) % slices == 0
        for node in range(first[window], first[window + 1]):
            for z in range(outcomes):
                child, k, lost = next_node[node, z], transition[node, z], np.zeros(states)
                if window < windows - 1:
                    for y in range(outcomes):
                        if take[node, z]:
                            pull(matrices[1, 0, k, y], taken[child, y], lost)
                        else:
                            pull(matrices[0, 0, k, y], taken[child, y], taken[node, z])
                for state in range(states):
                    if take[node, z]:
                        taken[node, z, state] = 1.0
                        errors[window // slices] += pulsed[node, z, state] * lost[state]
                    elif slot_ends:
                        errors[window // slices] += pulsed[node, z, state]
    return errors


@jit
def _log_likelihoods(
    slices: int,
    next_node: Integers,
    transition: Integers,
    matrices: Floats,
    start: Floats,
    outcomes: Integers,
) -> Floats:
    (symbols, windows), states = outcomes.shape, start.shape[2]
    out, k = np.empty((symbols, windows // slices)), np.zeros(windows, np.int64)
    for row in range(symbols):
        z, node = outcomes[row], 0
        for w in range(windows - 1):
            k[w + 1], node = transition[node, z[w]], next_node[node, z[w]]
        # The chance of the outcomes after each window's gate, if all those slots are empty.
        rest, rest_log = np.zeros((windows, states)), np.zeros(windows)
        empty, lit = np.zeros(states), np.zeros(states)
        for state in range(states):
            rest[windows - 1, state] = 1.0
            empty[state], lit[state] = start[0, z[0], state], start[1, z[0], state]
        for w in range(windows - 1, 0, -1):
            pull(matrices[0, 0, k[w], z[w]], rest[w], rest[w - 1])
            rest_log[w - 1] = rest_log[w] + np.log(rescale(rest[w - 1]))
        empty_log = lit_log = 0.0
        for w in range(1, windows):
            if w % slices == 0:
                after = pushed(lit, matrices[1, 0, k[w], z[w]], np.zeros(states))
                overlap = pulled(rest[w : w + 1], after, np.zeros(1))[0]
                out[row, w // slices - 1] = lit_log + rest_log[w] + np.log(overlap)
                lit, lit_log = (
                    pushed(empty, matrices[0, 1, k[w], z[w]], np.zeros(states)),
                    empty_log,
                )
            else:
                lit = pushed(lit, matrices[1, 1, k[w], z[w]], np.zeros(states))
            empty = pushed(empty, matrices[0, 0, k[w], z[w]], np.zeros(states))
            lit_log += np.log(rescale(lit))
            empty_log += np.log(rescale(empty))
        out[row, -1] = lit_log + np.log(rescale(lit))
    return out


@jit
def _click_chances(
    slices: int,
    next_node: Integers,
    transition: Integers,
    matrices: Floats,
    start: Floats,
    sent: Integers,
    outcomes: Integers,
    hand_on: bool,
) -> Floats:
    clicks = np.zeros(outcomes.shape)
    for row in range(len(sent)):
        node, lit = 0, int(sent[row] == 0)
        # The joint probability of a window's outcome and the state after it.
        joint = start[lit]
        for window in range(outcomes.shape[1]):
            z, state = outcomes[row, window], np.zeros(joint.shape[1])
            for i in range(len(state)):
                state[i] = joint[z, i]
                for y in range(1, len(joint)):
                    clicks[row, window] += joint[y, i]
            if not rescale(state):
                state[0] = 1.0  # The model calls this outcome impossible; start afresh.
            was_lit, lit = lit, int(sent[row] == (window + 1) // slices)
            joint = np.zeros((len(joint), len(state)))
            for y in range(len(joint)):
                push(state, matrices[was_lit, lit, transition[node, z], y], joint[y])
                if hand_on and window == outcomes.shape[1] - 1:
                    for first in range(2):
                        pushed(
                            state, matrices[was_lit, first, transition[node, z], y], start[first, y]
                        )
            node = next_node[node, z]
    return clicks
