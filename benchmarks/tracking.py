"""What a lock costs: in errors on the simulator, and in the host's time.

With the example `drifting-bench`, a share of 10 % and 300,000 symbols each, it gave the figures
below. The error is the exact one, averaged over a sample of the true residuals, and is divided by
that of a perfect lock. Each residual is given as true, stated.

    walks in a window   error   predicted   phase residual     bias residual
    none                1.002   1.005       0.011, 0.016 rad   10, 17 mV
    1 mrad, 0.1 mV      1.018   1.020       0.045, 0.046 rad   20, 24 mV
    3 mrad, 0.3 mV      1.048   1.048       0.077, 0.076 rad   30, 30 mV
    10 mrad, 0.3 mV     1.157   1.140       0.153, 0.145 rad   36, 35 mV
"""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import repeat
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import ppmrx
from ppmrx.analysis.lock import LockTally
from ppmrx.controller.description import LinkDescription
from ppmrx.controller.levels import dac_codes
from ppmrx.controller.pacing import EmulatedClock
from ppmrx.controller.stepping import SteppedLink
from ppmrx.controller.symbols import RandomSymbols
from ppmrx.policies.receiver import played_on
from ppmrx.sim.link import SimulatedLink
from ppmrx.tracking.layout import lay_out
from ppmrx.tracking.steps import TrackingStep
from ppmrx.tracking.tracker import Tracker

_BENCH = Path(__file__).parent.parent / "configs/drifting-bench.yaml"
_WALKS = ((0, 0), (1e-3, 1e-4), (3e-3, 3e-4), (1e-2, 3e-4))
_SYMBOLS, _SAMPLE_EVERY, _TIMED_SYMBOLS = 300_000, 251, 20_000


def run() -> Iterator[tuple[str, str]]:
    """Yield the figures."""
    policy = ppmrx.compile(_BENCH)
    for seed, (phase, bias) in enumerate(_WALKS):
        walks = {"bench": None, "drift.phase_walk": phase, "drift.bias_walk": bias}
        config = ppmrx.load_config(_BENCH, walks)
        yield f"walks of {1e3 * phase:g} mrad and {1e3 * bias:g} mV", ""
        yield from _errors(config, policy, seed)
        yield from _times(config, policy)


def _locked(link, config, policy, indices: range, seed: int = 0) -> Iterator[object]:
    link.load(policy)
    layout = lay_out(config, dac_codes(policy, config.modulator).tolist())
    return Tracker(link, layout).play(RandomSymbols(policy.table.order, seed), indices)


def _errors(config, policy, seed: int) -> Iterator[tuple[str, str]]:
    """Count the errors, and average the exact error over a sample of the true residuals."""
    link, lock = SimulatedLink(config, seed), LockTally(policy, config)
    symbols, errors, truth = 0, 0, []
    for item in _locked(link, config, policy, range(_SYMBOLS), seed):
        if isinstance(item, TrackingStep):
            lock.add(step := item)
            continue
        symbols, errors = symbols + 1, errors + (item.sent != item.decided)
        if symbols % _SAMPLE_EVERY == 0:
            phase = math.remainder(link.counter.light.phase_error(step.phase_volts), 2 * math.pi)
            truth.append((phase, step.volts - link.counter.light.bias))
    locked, stated = policy.error_probability, lock.summary()
    exact = np.mean([_exact_error(policy, *each) for each in truth])
    counted, deviation = np.array([errors, math.sqrt(errors)]) / symbols / locked
    predicted = lock.residuals.error_probability() / locked
    yield (
        "  error over the locked one: exact, counted, predicted",
        f"{exact / locked:.3f}, {counted:.3f} ± {deviation:.3f}, {predicted:.3f}",
    )
    phase, bias = np.sqrt(np.square(truth).mean(axis=0))
    yield (
        "  residuals: true, stated",
        f"{phase:.3f}, {stated.phase_residual:.3f} rad; "
        f"{1e3 * bias:.1f}, {1e3 * stated.bias_residual:.1f} mV; {stated.losses} losses",
    )


def _exact_error(policy, phase: float, bias: float) -> float:
    optics, settings = policy.config, policy.table.settings.copy()
    volts = optics.modulator.dac_volts()[dac_codes(policy, optics.modulator)]
    settings[:, 0] = optics.modulator.amplitude(volts + bias)
    visibility = optics.receiver.visibility * math.cos(phase)
    turned = ppmrx.load_config(optics, {"receiver.visibility": visibility})
    return played_on(turned, replace(policy.table, settings=settings)).error_probability


def _times(config, policy) -> Iterator[tuple[str, str]]:
    """Time the host on instruments that do nothing but replay the counts of a locked run."""
    table, indices, counts, histograms = policy.table, range(_TIMED_SYMBOLS), [], []
    for item in _locked(SimulatedLink(config, 0), config, policy, indices):
        if isinstance(item, TrackingStep):
            counts += np.repeat(np.arange(len(item.counts)), np.array(item.counts, int)).tolist()
            if item.counts:
                histograms.append(item.counts)
        else:
            counts += item.outcomes
    symbol_windows, on_a_bench = len(indices) * table.windows, ppmrx.load_config(_BENCH)

    def stepped() -> SteppedLink:
        idle = _Idle(counts)
        roles = dict.fromkeys(("transmitter", "modulator", "phase_shifter", "counter"), idle)
        link = SteppedLink(
            SimpleNamespace(names={}, emulated=True, **roles), on_a_bench, EmulatedClock()
        )
        link.load(policy)
        return link

    def slot_loop() -> Iterator[object]:
        idle = _Idle(counts)
        receive = ppmrx.Controller(table, table.setting_list(), idle, idle).receive
        return (receive() for _ in indices)

    def tracked(make_link: Callable[[], object]) -> Iterator[object]:
        return _locked(make_link(), config, policy, indices)

    plain, with_lock, loop, alone = _least_seconds(
        lambda: stepped().records(RandomSymbols(table.order, 0), indices),
        partial(tracked, stepped),
        slot_loop,
        partial(tracked, partial(_Replay, histograms, table.windows)),
    )
    plain, loop = 1e6 * plain / symbol_windows, 1e6 * loop / symbol_windows
    with_lock, alone = 1e6 * with_lock / len(counts), 1e6 * alone / len(counts)
    yield (
        "  host's time for a window: unlocked, locked",
        f"{plain:.2f}, {with_lock:.2f} µs ({with_lock / plain - 1:+.0%})",
    )
    yield "  of that, the bare slot loop, the tracker", f"{loop:.2f}, {alone:.2f} µs"


def _least_seconds(*makers: Callable[[], Iterator[object]]) -> list[float]:
    """Time each iterator in turn, several times over, so that all meet the same load."""
    least = [math.inf] * len(makers)
    for _ in range(5):
        for index, make in enumerate(makers):
            items, started = make(), time.process_time()
            deque(items, maxlen=0)
            least[index] = min(least[index], time.process_time() - started)
    return least


class _Idle:
    def __init__(self, counts: list[int]) -> None:
        self._counts = iter(counts)

    def set_level(self, level: object) -> None:
        pass

    set_pulse = set_level

    def count(self) -> int:
        return next(self._counts)


class _Replay:
    """A link that takes next to no time."""

    clock = 0
    description = LinkDescription(gate=None, pause=0)

    def __init__(self, histograms: list, symbol_windows: int) -> None:
        self._histograms, self._symbol_windows = iter(histograms), symbol_windows

    def probe(self, probe):
        self.clock += probe.windows
        return next(self._histograms)

    def correct(self, correction) -> None:
        pass

    load = correct

    def records(self, symbols, indices, block):
        self.clock += block * self._symbol_windows
        return repeat(None, block)
