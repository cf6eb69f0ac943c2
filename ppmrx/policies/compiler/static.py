"""The kind `static`: the one displacement that does best if every window plays it.

The loss has a valley on either side of the nulls, and sometimes more. So a thinned menu finds the
valleys, and the deepest few are searched down to neighbouring settings of the whole menu.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import TypeAlias

import numpy as np

from ppmrx.config import Config
from ppmrx.policies.compiler import memory
from ppmrx.policies.counting import independent_error, slot_outcomes
from ppmrx.policies.information import independent_bits
from ppmrx.policies.measurements.displacement import (
    dac_displacements,
    displacement_chain,
    displacement_grid,
    playable,
)
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.memory.chain import COARSE
from ppmrx.policies.memory.evaluation import evaluate
from ppmrx.policies.receiver import Receiver
from ppmrx.policies.table import Table
from ppmrx.support.typedefs import Progress

_Loss: TypeAlias = Callable[[float], tuple[float, ...]]

_THINNED_SIZE = 64
_VALLEYS = 3
"""Beyond each null, and between them."""
_ERROR_DIGITS, _BITS_DECIMALS = 11, 9
"""Further digits are rounding noise. Among equals the dimmest displacement is played."""


def best_displacement(config: Config) -> float:
    """Return the best displacement for the config's objective, if windows are independent."""
    return _valleys(config, partial(_independent_loss, config, WindowLight.of(config)))[0]


def static_bits(config: Config) -> float:
    """Return the information behind that displacement."""
    slot = slot_outcomes(WindowLight.of(config), config.receiver.slices, best_displacement(config))
    return independent_bits(*slot, config.signal.order).value


def solve_with_memory(
    config: Config, seed_for: Callable[[float], Table], progress: Progress
) -> Receiver:
    """Return the best static receiver found for windows that affect each other.

    Each valley of a detector that starts ready gets a refined table. The displacement is then
    searched again with that table on the real detector, and the table refined once more.

    Args:
        config: The optics.
        seed_for: Returns the table of a displacement for independent windows.
        progress: Called with the starts done and the starts in all.
    """
    light = WindowLight.of(config)

    @cache
    def refined(beta: float) -> Table:
        betas = np.array([beta])
        return memory.solve(config, betas, betas, [seed_for(beta)], lambda done, total: None)

    def chain_loss(table: Table, beta: float) -> tuple[float]:
        chain = displacement_chain(light, np.array([beta]), COARSE)
        return (_rounded(evaluate(table, chain).symbol_errors.mean()),)

    starts = _valleys(config, partial(_independent_loss, config, light))
    tables = [refined(float(playable(config.modulator, np.zeros(1))[0]))]
    for done, start in enumerate(starts, 1):
        table = refined(start)
        beta = _valleys(config, partial(chain_loss, table), most=1)[0]
        tables += [replace(table, settings=np.array([[beta, 0.0]])), refined(beta)]
        progress(done, len(starts))
    return memory.least_error(config, tables)


def _independent_loss(config: Config, light: WindowLight, beta: float) -> tuple[float, ...]:
    slot, order = slot_outcomes(light, config.receiver.slices, beta), config.signal.order
    error = _rounded(independent_error(*slot, order))
    if config.receiver.objective == "information":
        return -round(independent_bits(*slot, order).value, _BITS_DECIMALS), error
    return (error,)


def _rounded(error: float) -> float:
    return float(f"{error:.{_ERROR_DIGITS}e}")


def _valleys(config: Config, loss: _Loss, most: int = _VALLEYS) -> list[float]:
    """Return the displacements at the bottom of the deepest valleys of a loss, the best first."""
    light, modulator = WindowLight.of(config), config.modulator
    if modulator is None:
        betas = displacement_grid(light, config.receiver.menu_size)
    else:
        betas = dac_displacements(modulator)

    @cache
    def rank(row: int) -> tuple[float, ...]:
        return (*loss(float(betas[row])), abs(betas[row]))

    def bottom(low: int, high: int) -> int:
        while high - low > 2:
            third = (high - low) // 3
            if rank(low + third) < rank(high - third):
                high -= third
            else:
                low += third
        return min(range(low, high + 1), key=rank)

    thinned = np.searchsorted(betas, displacement_grid(light, _THINNED_SIZE))
    rows = np.unique(thinned.clip(max=len(betas) - 1)).tolist()
    padded = [0, *rows, len(betas) - 1]
    valleys = [
        (row, low, high)
        for low, row, high in zip(padded, rows, padded[2:], strict=False)
        if rank(row) <= min(rank(low), rank(high)) or row == min(rows, key=rank)
    ]
    valleys.sort(key=lambda valley: rank(valley[0]))
    best = {min(row, bottom(low, high), key=rank) for row, low, high in valleys[:most]}
    return [float(betas[row]) for row in sorted(best, key=rank)]
