"""The controller's own time for a slot, with idle drivers, and a simulated run's speed."""

import itertools
import time
from collections.abc import Iterator
from tempfile import TemporaryDirectory

import numpy as np

import ppmrx


class _Idle:
    def __init__(self) -> None:
        self._counts = itertools.cycle(np.random.default_rng(0).poisson(0.3, 9973).tolist())

    def set_level(self, level: object) -> None:
        pass

    def count(self) -> int:
        return next(self._counts)


def run() -> Iterator[tuple[str, str]]:
    """Yield the figures. They include reading the clock once a slot."""
    for order in (16, 1024):
        table = ppmrx.compile({"signal": {"order": order}}).table
        median, p99 = np.percentile(_slot_nanoseconds(table), [50, 99]) / 1000
        yield f"M = {order}, one slot", f"median {median:.2f} µs, p99 {p99:.2f} µs"
    policy = ppmrx.compile()
    seconds = min(_run_seconds(policy, 200_000) for _ in range(3))
    yield "simulated run, M = 16", f"{200_000 / seconds:,.0f} symbols a CPU second"


def _run_seconds(policy: ppmrx.Policy, symbols: int) -> float:
    with TemporaryDirectory() as folder:
        started = time.process_time()
        ppmrx.run(policy=policy, symbols=symbols, output=folder)
        return time.process_time() - started


def _slot_nanoseconds(table: object) -> np.ndarray:
    stamps, idle = [], _Idle()
    controller = ppmrx.Controller(
        table, table.setting_list(), idle, idle, lambda _: stamps.append(time.perf_counter_ns())
    )
    for _ in range(2**20 // table.windows):
        controller.receive()
    return np.diff(stamps)
