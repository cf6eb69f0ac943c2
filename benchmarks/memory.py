"""A detector with memory: the compiler, and Monte Carlo against a plain Numba loop over windows."""

# ruff: noqa: NPY002 (the plain loop draws as most Numba code does)

import math
import time
from collections.abc import Iterator
from functools import partial

import numba
import numpy as np

import ppmrx
from benchmarks.timing import best_seconds
from ppmrx.sim.apparatus import timeline
from ppmrx.sim.optics import Optics
from ppmrx.workflows.simulation import Simulation

DIODE = {
    "signal": {"photons": 4, "slot_length": "200 ns"},
    "receiver": {"blanking": "40 ns", "visibility": 0.998},
    "detector": {
        "efficiency": 0.8,
        "dark_counts": 1e-4,
        "dead_time": "50 ns",
        "afterpulsing": 0.01,
        "afterpulse_time": "30 ns",
    },
}
_ROUNDS = 7


@numba.njit
def plain_errors(setting, next_node, take, rates, order, times, afterpulse, symbols):  # noqa: D103
    blanking, gate, dead_time = times
    ready, due, errors = 0.0, math.inf, 0
    for _ in range(symbols):
        sent, node, guess, held = np.random.randint(order), 0, 0, setting[0]
        for slot in range(order):
            for playing, span in ((held, blanking), (setting[node], gate)):
                rate, counts = rates[playing, int(slot == sent)], 0
                while ready < span:
                    click = min(due, ready + np.random.exponential() / rate)
                    if click >= span:
                        break
                    counts, ready, due = 1, click + dead_time, math.inf
                    if np.random.random() < afterpulse[0]:
                        due = ready + afterpulse[1] * np.random.exponential()
                ready, due = max(ready - span, 0.0), due - span
            guess = slot if take[node, counts] else guess
            held, node = setting[node], next_node[node, counts]
        errors += guess != sent
    return errors


def run() -> Iterator[tuple[str, str]]:
    """Yield the figures."""
    policy = ppmrx.compile(DIODE)
    for order in (16, 256):
        started = time.perf_counter()
        error = ppmrx.compile(ppmrx.load_config(DIODE, {"signal.order": order})).error_probability
        yield f"compile, M = {order}", f"{time.perf_counter() - started:.1f} s, error {error:.5f}"

    table, optics, times = policy.table, Optics(policy.config), timeline(policy.config)
    rates = [
        [optics.rate(a, beta) for a in optics.slot_amplitudes] for beta in table.settings[:, 0]
    ]
    model = (table.node_setting, table.next_node, table.take, np.array(rates), table.order)
    spans = (times.blanking, times.gate, times.dead_time)
    walker = Simulation(policy, policy.config).walker()
    walks = [
        (partial(plain_errors, *model, spans, times.afterpulses[0]), 2**18),
        (partial(walker.count_errors, np.random.SeedSequence(0), 0), 2**20),
    ]
    errors = [walk(symbols) / symbols for walk, symbols in walks]
    speeds = np.array(
        [[16 * n / best_seconds(partial(walk, n), 1) for walk, n in walks] for _ in range(_ROUNDS)]
    )
    plain, ours = np.median(speeds, axis=0)
    ratio = np.median(speeds[:, 1] / speeds[:, 0])
    yield "Monte Carlo, plain loop", f"{plain:.2e} slots/s, error {errors[0]:.4f}"
    yield "  ppmrx, one core", f"{ours:.2e} slots/s, error {errors[1]:.4f}, {ratio:.1f} times"
