"""A table on a detector with memory: `policies.evaluation`, with vectors for its numbers.

Every vector is over the detector's state as a node's gate opens. Symbols follow each other without
end, each drawn uniformly, so they start from the steady state of that stream.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from ppmrx.policies.memory import transitions
from ppmrx.policies.memory.chain import Chain, squared
from ppmrx.policies.memory.vectors import pull, pulled, push, pushed, rescale
from ppmrx.policies.table import Table
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Flags, Floats, Integers

HiddenChain: TypeAlias = Chain | transitions.TransitionChain

_SETTLED = 1e-10
_MOST_ROUNDS = 200
"""Symbols that are played in turn. By then it is cheaper to play one from each state."""
_ENDLESS = 60
"""Squarings of a symbol's matrix: 1e18 symbols outlast any memory."""


class Evaluation(NamedTuple):
    """How a table does.

    Attributes:
        symbol_errors: The probability of a wrong decision for each sent symbol.
        between: The detector's state as a symbol ends, before the guard. With a
            `TransitionChain`, the start that `transitions.evaluate` gives.
    """

    symbol_errors: Floats
    between: Floats


def evaluate(
    table: Table, chain: Chain, guess: Floats | None = None, weights: Floats | None = None
) -> Evaluation:
    """Return the table's errors. A `guess` of the state between symbols saves time.

    With `weights`, symbols are drawn in those proportions, and each error is times its weight.
    """
    play = partial(_play, table, chain, np.ones(table.order) if weights is None else weights)
    pure = np.eye(chain.states)
    between = pure[0] if guess is None else guess
    for rounds in range(_MOST_ROUNDS):
        entering, ending = play(between)
        if np.abs(ending - between).sum() < _SETTLED:
            break
        # A dead time longer than a symbol can set up a rhythm, which averaging damps.
        between = ending if rounds < 4 else (ending + between) / 2
    else:
        # Under dim light, a slow afterpulse stays pending for very many symbols.
        symbol = np.array([play(state)[1] for state in pure])
        entering, ending = play(between @ squared((symbol + pure) / 2, _ENDLESS))
    return Evaluation(_errors_of(table, chain, entering), ending)


def state_after(table: Table, chain: Chain, between: Floats, weights: Floats) -> Floats:
    """Return the state after one more symbol, whose slot is drawn in these proportions."""
    return _play(table, chain, weights, between)[1]


def errors_from(table: Table, chain: Chain, between: Floats) -> Floats:
    """Return each sent symbol's error probability, if the one before left this state."""
    return _errors_of(table, chain, _play(table, chain, np.ones(table.order), between)[0])


def _play(table: Table, chain: Chain, weights: Floats, between: Floats) -> tuple[Floats, Floats]:
    arrays = (table.slices, table.window_start, table.node_setting, table.next_node)
    start = opening(chain, table.node_setting[0], between)
    entering, ending = _push_forward(*arrays, chain.gate, chain.blanking, start, weights)
    return entering, ending / ending.sum()


def _errors_of(table: Table, chain: Chain, entering: Floats) -> Floats:
    arrays = (table.slices, table.window_start, table.node_setting, table.next_node, table.take)
    return _errors(*arrays, chain.gate, chain.blanking, entering)


def opening(chain: Chain, first_setting: int, between: Floats) -> Floats:
    """Return the state as a symbol's first gate opens, if that slot is empty and if pulsed."""
    return np.asarray(between @ chain.guard[first_setting] @ chain.blanking[:, first_setting])


def log_likelihoods(
    table: Table, chain: HiddenChain, between: Floats, settings: Integers, outcomes: Integers
) -> Floats:
    """Return ln P(outcomes | pulse in slot m), shape (symbols, order), from each symbol alone."""
    if isinstance(chain, transitions.TransitionChain):
        return transitions.log_likelihoods(table, chain, between, outcomes)
    start = opening(chain, table.node_setting[0], between)
    played = (np.array(each, np.int64) for each in (settings, outcomes))
    return _log_likelihoods(table.slices, chain.gate, chain.blanking, start, *played)


def click_chances(
    table: Table, chain: HiddenChain, between: Floats, sent: Integers, outcomes: Integers
) -> Floats:
    """Return each window's probability of a click, given the symbol and its outcomes so far."""
    if isinstance(chain, transitions.TransitionChain):
        return transitions.click_chances(table, chain, between, sent, outcomes)
    return _follow(table, chain, between, sent, np.array(outcomes, np.int64), np.empty((0, 0)))[0]


def click_follower(
    table: Table, chain: HiddenChain, between: Floats
) -> Callable[[Integers, Integers], Floats]:
    """Return `click_chances` for consecutive symbols, given all clicks since its first call."""
    if isinstance(chain, transitions.TransitionChain):
        return partial(transitions.click_chances, table, chain, between.copy(), hand_on=True)
    arrays = (table.slices, table.node_setting, table.next_node)
    model = (chain.gate, chain.gate.sum(axis=-1), chain.blanking)
    first = table.node_setting[0]
    start, handover = opening(chain, first, between), opening(chain, first, np.eye(chain.states))

    def follow(sent: Integers, outcomes: Integers) -> Floats:
        played = (np.array(sent, np.int64), np.array(outcomes, np.int64))
        return _filter(*arrays, *model, start, handover, *played, np.empty((0, 0)))[0]

    return follow


def draw_symbols(
    table: Table, chain: Chain, between: Floats, sent: Integers, random: np.random.Generator
) -> tuple[Integers, Integers]:
    """Return the settings and the outcomes, shape (symbols, windows), of symbols drawn anew."""
    outcomes = np.zeros((len(sent), table.windows), np.int64)
    _, settings = _follow(table, chain, between, sent, outcomes, random.random(outcomes.shape))
    return settings, outcomes


def _follow(
    table: Table, chain: Chain, between: Floats, sent: Integers, outcomes: Integers, draws: Floats
) -> tuple[Floats, Integers]:
    model = (chain.gate, chain.gate.sum(axis=-1), chain.blanking)
    start = opening(chain, table.node_setting[0], between)
    arrays = (table.slices, table.node_setting, table.next_node)
    played = (np.array(sent, np.int64), outcomes)
    return _filter(*arrays, *model, start, np.empty((0, 0, 0)), *played, draws)


@jit
def _push_forward(
    slices: int,
    first: Integers,
    setting: Integers,
    next_node: Integers,
    gate: Floats,
    blanking: Floats,
    start: Floats,
    weights: Floats,
) -> tuple[Floats, Floats]:
    """Return each node's mass if its slot holds the pulse, and the mass at the symbol's end."""
    states, windows = start.shape[1], len(first) - 1
    to_come, here, past = np.zeros((3, len(setting), states))
    ending, closed = np.zeros(states), np.zeros(states)
    push(np.ones(1), start[:1], to_come[0])
    push(np.ones(1), start[1:], here[0])
    for window in range(windows):
        slot_ends = (window + 1) % slices == 0
        for node in range(first[window], first[window + 1]):
            u = setting[node]
            if window % slices == 0:
                for state in range(states):
                    here[node, state] *= weights[window // slices]
            for z in range(next_node.shape[1]):
                if window == windows - 1:
                    push(here[node], gate[1, u, z], ending)
                    push(past[node], gate[0, u, z], ending)
                    continue
                child = next_node[node, z]
                push(pushed(to_come[node], gate[0, u, z], closed), blanking[0, u], to_come[child])
                if slot_ends:
                    push(closed, blanking[1, u], here[child])
                pushed(here[node], gate[1, u, z], closed)
                if slot_ends:
                    push(past[node], gate[0, u, z], closed)
                else:
                    push(closed, blanking[1, u], here[child])
                    pushed(past[node], gate[0, u, z], closed)
                push(closed, blanking[0, u], past[child])
    return here, ending


@jit
def _errors(
    slices: int,
    first: Integers,
    setting: Integers,
    next_node: Integers,
    take: Flags,
    gate: Floats,
    blanking: Floats,
    entering: Floats,
) -> Floats:
    states, windows = entering.shape[1], len(first) - 1
    # Node 0 also stands for the end of the symbol; it is written last, so it reads as zero.
    later_take, lost = np.zeros((2, len(setting), states))
    errors, certain, closed = np.zeros(windows // slices), np.ones(states), np.zeros(states)
    for window in range(windows - 1, -1, -1):
        slot_ends = (window + 1) % slices == 0
        for node in range(first[window], first[window + 1]):
            u = setting[node]
            for z in range(next_node.shape[1]):
                child, taken = next_node[node, z], take[node, z]
                pulled(blanking[0, u], later_take[child], closed)
                if node:
                    pull(gate[0, u, z], certain if taken else closed, later_take[node])
                if not slot_ends:
                    pulled(blanking[1, u], lost[child], closed)
                pull(gate[1, u, z], certain if slot_ends and not taken else closed, lost[node])
            if window % slices == 0:
                for state in range(states):
                    errors[window // slices] += entering[node, state] * lost[node, state]
    return errors


@jit
def _log_likelihoods(
    slices: int,
    gate: Floats,
    blanking: Floats,
    start: Floats,
    settings: Integers,
    outcomes: Integers,
) -> Floats:
    (symbols, windows), states = outcomes.shape, start.shape[1]
    out = np.empty((symbols, windows // slices))
    # The chance of the outcomes after each window's gate, if all those slots are empty.
    rest, rest_log = np.ones((windows, states)), np.zeros(windows)
    empty, lit, closed = np.zeros((3, states))
    for row in range(symbols):
        u, z = settings[row], outcomes[row]
        for w in range(windows - 2, -1, -1):
            pulled(gate[0, u[w + 1], z[w + 1]], rest[w + 1], closed)
            rest_log[w] = rest_log[w + 1] + np.log(
                rescale(pulled(blanking[0, u[w]], closed, rest[w]))
            )
        for state in range(states):
            empty[state], lit[state] = start[0, state], start[1, state]
        empty_log = lit_log = 0.0
        for w in range(windows):
            slot_ends = (w + 1) % slices == 0
            lit_log += np.log(rescale(pushed(lit, gate[1, u[w], z[w]], closed)))
            if slot_ends:
                overlap = pulled(rest[w : w + 1], closed, lit[:1])[0]
                out[row, w // slices] = lit_log + rest_log[w] + np.log(overlap)
            else:
                pushed(closed, blanking[1, u[w]], lit)
            empty_log += np.log(rescale(pushed(empty, gate[0, u[w], z[w]], closed)))
            pushed(closed, blanking[0, u[w]], empty)
            if slot_ends:
                pushed(closed, blanking[1, u[w]], lit)
                lit_log = empty_log
    return out


@jit
def _filter(
    slices: int,
    setting: Integers,
    next_node: Integers,
    gate: Floats,
    outcome_chance: Floats,
    blanking: Floats,
    start: Floats,
    handover: Floats,
    sent: Integers,
    outcomes: Integers,
    draws: Floats,
) -> tuple[Floats, Integers]:
    """Follow the detector's state along each symbol. Given draws, write the outcomes too.

    Given the matrices of a `handover` across the guard, each symbol writes the next `start`.
    """
    clicks, settings = np.zeros(outcomes.shape), np.zeros(outcomes.shape, np.int64)
    state, closed = np.zeros((2, start.shape[1]))
    chance = np.zeros(next_node.shape[1])
    for row in range(len(sent)):
        node, lit = 0, int(sent[row] == 0)
        pushed(np.ones(1), start[lit : lit + 1], state)
        for window in range(outcomes.shape[1]):
            u = settings[row, window] = setting[node]
            pulled(outcome_chance[lit, u], state, chance)
            below = 0.0
            for z in range(1, len(chance)):
                clicks[row, window] += chance[z]
                below += chance[z - 1]
                if len(draws) and draws[row, window] >= below and chance[z] > 0:
                    outcomes[row, window] = z
            z = outcomes[row, window]
            if rescale(pushed(state, gate[lit, u, z], closed)) == 0:
                closed[0] = 1.0  # The model calls this outcome impossible; start afresh.
            node, lit = next_node[node, z], int(sent[row] == (window + 1) // slices)
            pushed(closed, blanking[lit, u], state)
        for lit in range(len(handover)):
            pushed(closed, handover[lit], start[lit])
    return clicks, settings
