"""The compiler against the paper's grid, and its growth with order and menu."""

import math
from collections.abc import Iterator
from functools import partial

import numba
import numpy as np

import ppmrx
from benchmarks.timing import best_seconds


@numba.njit
def paper_grid_error(order: int, photons: float, steps: int, angles: int) -> float:
    """The paper's programme: the reward on a grid of (p_m, p_M), rounded to the nearest point."""
    chi = math.exp(-photons)
    theta = math.acos(math.sqrt(chi)) / 2
    phi = np.linspace(theta, math.pi / 2 - theta, angles)
    empty_zero, pulse_zero = np.cos(theta - phi) ** 2, np.cos(theta + phi) ** 2

    def best_step(reward: np.ndarray, held: int, to_come: int) -> float:
        best = 0.0
        for a in range(angles):
            total = 0.0
            for q0, q1 in ((empty_zero[a], pulse_zero[a]), (1 - empty_zero[a], 1 - pulse_zero[a])):
                total += reward[int(max(q0 * held, q1 * to_come) + 0.5), int(q0 * to_come + 0.5)]
            best = max(best, total)
        return best

    reward = np.zeros((steps + 1, steps + 1))
    for i in range(steps + 1):
        for j in range(steps + 1):
            reward[i, j] = (i + j + math.sqrt((i + j) ** 2 - 4 * i * j * chi)) / (2 * steps)
    for _ in range(order - 2):
        earlier = reward.copy()
        for i in range(steps + 1):
            for j in range(steps + 1 - i):
                earlier[i, j] = best_step(reward, i, j)
        reward = earlier
    return 1 - best_step(reward, 0, steps // order)


def run() -> Iterator[tuple[str, str]]:
    """Yield the figures."""
    paper_grid_error(2, 4.0, 10, 4)
    errors = []
    grid = best_seconds(lambda: errors.append(paper_grid_error(8, 4.0, 1000, 256)), 1)
    yield "M = 8, N = 4, the paper's grid, 256 angles", f"{grid:.2f} s, error {errors[0]:.5e}"
    for angles in (256, 4096):
        config = _config(8, angles, photons=4, kind="projector")
        seconds = best_seconds(partial(ppmrx.compile, config), 30)
        error = ppmrx.compile(config).error_probability
        figure = f"{1e3 * seconds:.2f} ms, error {error:.5e}, {grid / seconds:,.0f} times faster"
        yield f"  ppmrx, {angles} angles", figure
    yield "  Helstrom bound", f"{ppmrx.helstrom_error(8, 4):.5e}"

    sizes = [(order, 4096) for order in (16, 64, 256, 1024, 4096)]
    for order, settings in sizes + [(1024, size) for size in (1024, 16384, 65536)]:
        seconds = best_seconds(partial(ppmrx.compile, _config(order, settings)), 3)
        each = 1e9 * seconds / (order * settings)
        yield f"M = {order}, {settings} settings", f"{seconds:.3f} s, {each:.0f} ns each"


def _config(order: int, size: int, photons: float = 2, kind: str = "displacement") -> ppmrx.Config:
    receiver = {"kind": kind, "menu_size": size}
    return ppmrx.load_config({"signal": {"order": order, "photons": photons}, "receiver": receiver})
