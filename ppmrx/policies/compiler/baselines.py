"""Receivers with a fixed rule, written as tables like any other."""

import numpy as np
from scipy.sparse import csr_array

from ppmrx.policies.compiler.assembly import Layer, Strategy
from ppmrx.policies.compiler.exact import StateSpace
from ppmrx.policies.menu import Menu
from ppmrx.support.typedefs import Floats, Integers, Progress


def conditional_nulling(menu: Menu, order: int, probe: int) -> Strategy:
    """Return Dolinar's receiver, which types I and II play with another probe.

    It probes each slot in turn until one stays silent, holds that slot as its guess, and counts
    the rest undisplaced; a click there replaces the guess. Any count above 0 is a click.
    """
    click = np.arange(menu.q0.shape[1]) > 0
    searching, holding = 0, 1
    both = Layer(
        choice=np.array([probe, menu.nearest(0.0)]),
        child=np.array([np.where(click, searching, holding), np.full(len(click), holding)]),
        take=np.array([np.ones_like(click), click]),
    )
    strategy = Strategy(menu)
    strategy.add(Layer(both.choice[:1], both.child[:1], both.take[:1]))
    for _ in range(order - 1):
        strategy.add(both)
    return strategy


def best_probe(menu: Menu, order: int) -> int:
    """Return the menu row with which `conditional_nulling` errs least."""
    empty_silent, empty_click = menu.q0[:, 0], menu.q0[:, 1:].sum(axis=1)
    pulse_silent, pulse_click = menu.q1[:, 0], menu.q1[:, 1:].sum(axis=1)
    idle = menu.nearest(0.0)
    # Error mass from a slot on, by what the receiver is doing there; built from the last slot.
    searching, holding, later_click = np.zeros(len(menu)), pulse_silent[idle], empty_click[idle]
    for _ in range(order - 1):
        pulse_here = pulse_click + pulse_silent * later_click
        searching = pulse_here + empty_click * searching + empty_silent * holding
        holding += pulse_silent[idle] + pulse_click[idle] * later_click
        later_click = empty_click[idle] + empty_silent[idle] * later_click
    return int(np.argmin(searching))


def greedy(menu: Menu, order: int, progress: Progress) -> Strategy:
    """Return the receiver that treats every slot as if it were the last.

    Each slot gets the best binary test of the current guess against that slot. The first slot
    has no guess to test, so its setting is the one that does best with this rule after it.
    """
    space = StateSpace(menu)
    states = len(space.ratios)
    last_slot_error, myopic = np.zeros(states), np.empty(states, dtype=np.int32)
    space.step(last_slot_error, myopic)

    following = np.maximum(space.outcome_state[myopic], np.arange(states)[:, None])
    row_start = np.arange(states + 1) * following.shape[1]
    transition = csr_array(
        (menu.q0[myopic].ravel(), following.ravel(), row_start), shape=(states, states)
    )
    error: Floats = np.zeros(states)
    for slot in range(order - 1):
        error = last_slot_error + transition @ error
        progress(slot + 1, order - 1)
    first = np.argmin((menu.q0 * error[space.outcome_state]).sum(axis=1))

    strategy = Strategy(menu)
    reached: Integers = np.zeros(1, dtype=np.int32)
    for slot in range(order):
        layer, reached = space.advance(reached, myopic[reached] if slot else np.array([first]))
        strategy.add(layer)
    return strategy
