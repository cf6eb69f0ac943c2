"""A detector with memory: the compiler, soft output, and Monte Carlo against a plain Numba loop.

Waits are in CPU seconds. The first use is timed in new processes, which needs POSIX.
"""

# ruff: noqa: NPY002 (the plain loop draws as most Numba code does)

import math
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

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
_EXAMPLE = Path(__file__).resolve().parent.parent / "configs" / "diode.yaml"
_JITTERED = {
    "M = 4": {"signal.order": 4},
    "M = 16": {},
    "M = 4, 2 slices": {"signal.order": 4, "receiver.slices": 2},
    "M = 4, stepped": {"signal.order": 4, "receiver.pace": "stepped", "detector.resolution": 3},
}
_LOCKED = {
    "modulator": {"v_pi": 3.2, "v_null": 0.15, "full_scale": 3.5, "v_min": -4, "v_max": 4},
    "phase_shifter": {"v_pi": 2, "v_min": -3, "v_max": 3},
    "drift": {"phase": 2, "phase_walk": 1e-3, "bias_walk": 1e-4},
}
_SLICED = {
    "M = 8": {"signal.order": 8, "detector.dead_time": "2 us"},
    "M = 4, locked": {"signal.order": 4, "detector.dead_time": "1 us"} | _LOCKED,
}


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


def first_compile() -> Iterator[tuple[str, str]]:
    """Yield the wait for the example `diode`, with no compiled code kept and then with it."""
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "ppmrx", "compile", _EXAMPLE, "-o", f"{folder}/p.ppmrx"]
        environment, seconds = os.environ | {"NUMBA_CACHE_DIR": folder}, []
        for _ in range(2):
            started = os.times()
            subprocess.run(command, env=environment, check=True, capture_output=True)
            seconds.append(sum(os.times()[2:4]) - sum(started[2:4]))
    first, later = seconds
    yield "first compile of diode", f"{first:.1f} s, {first / later:.1f} times a later one"


def jittered_compiles() -> Iterator[tuple[str, str]]:
    """Yield the wait for the example `diode` with much phase jitter."""
    for name, changes in _JITTERED.items():
        ppmrx.compile(ppmrx.load_config(_EXAMPLE, changes))  # Loads the compiled code.
        config = ppmrx.load_config(_EXAMPLE, changes | {"receiver.phase_jitter": 0.4})
        started = time.process_time()
        error = ppmrx.compile(config).error_probability
        seconds = time.process_time() - started
        yield f"compile with 0.4 rad of jitter, {name}", f"{seconds:.2f} s, error {error:.5f}"


def soft_output() -> Iterator[tuple[str, str]]:
    """Yield the wait for a report with likelihoods, if a dead time spans several windows."""
    for name, changes in _SLICED.items():
        config = ppmrx.load_config(
            _EXAMPLE, changes | {"receiver.slices": 4, "receiver.blanking": "10 ns"}
        )
        with TemporaryDirectory() as folder:
            ppmrx.run(config, symbols=30_000, output=f"{folder}/run", seed=0)
            started = time.process_time()
            ppmrx.report(f"{folder}/run", likelihoods=f"{folder}/soft.npy")
            seconds = time.process_time() - started
        yield f"soft output, 30,000 symbols in 4 slices, {name}", f"{seconds:.1f} s"


def run() -> Iterator[tuple[str, str]]:
    """Yield the figures."""
    yield from first_compile()
    yield from jittered_compiles()
    yield from soft_output()
    policy = ppmrx.compile(DIODE)
    for order in (16, 256):
        started = time.process_time()
        error = ppmrx.compile(ppmrx.load_config(DIODE, {"signal.order": order})).error_probability
        yield f"compile, M = {order}", f"{time.process_time() - started:.1f} s, error {error:.5f}"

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
