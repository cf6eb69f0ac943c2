"""Choosing the menu and the solver for each kind of receiver."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ppmrx.config import Config
from ppmrx.config.modulator import ModulatorConfig
from ppmrx.config.optics import MAX_MENU_SIZE
from ppmrx.errors import InputError
from ppmrx.policies.compiler import baselines, exact, informative, memory, sliced, static
from ppmrx.policies.compiler.assembly import Strategy, solve_if_it_fits
from ppmrx.policies.measurements.displacement import (
    dac_displacements,
    displacement_grid,
    displacement_menu,
    playable,
)
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.measurements.projector import projector_menu
from ppmrx.policies.measurements.squeezing import squeezed_menu
from ppmrx.policies.memory.chain import check_dead_time
from ppmrx.policies.menu import Menu, read_menu
from ppmrx.policies.receiver import Receiver, information, played_on
from ppmrx.support.typedefs import Floats, Progress

MAX_STATES = 2**19
_OPTIMISED = ("displacement", "direct")
_NULLING_SHORTFALL = 0.01


def best_receiver(
    optics: Config, menu: Menu | None = None, progress: Progress | None = None
) -> Receiver:
    """Return the receiver of the configured kind that does best on these optics."""
    return dimmed(solved(optics, menu, progress or _silent))


def solved(config: Config, menu: Menu | None, progress: Progress) -> Receiver:
    """Return the solver's own receiver, whose idle windows play whatever a tie gave them."""
    light, kind = WindowLight.of(config), config.receiver.kind
    if kind == "static":
        return _best_static(config, light, progress)
    if config.receiver.objective == "information":
        return _most_informative(config, menu or _menu(config, light), progress)
    if light.carries_over and kind not in _OPTIMISED:
        return played_on(config, best_receiver(_memoryless(config), progress=progress).table)
    if light.carries_over or (light.memory and config.receiver.slices > 1):
        return _best_with_memory(config, light, progress)
    return _strategy(config, light, menu, progress).to_receiver(config)


def dimmed(receiver: Receiver) -> Receiver:
    """Return the receiver with the dimmest setting wherever the counts make no difference."""
    config, table, light = receiver.config, receiver.table, WindowLight.of(receiver.config)
    if config.measurement not in ("displacement", "squeezed") or light.carries_over:
        return receiver
    if config.receiver.kind == "static":
        return receiver  # Its modulator never moves.
    idle = np.full(table.nodes, light.photons == 0)
    if config.receiver.objective == "error" and config.receiver.kind != "nulling":
        edges = 2 * table.next_node.astype(np.int64) + table.take
        idle |= (edges == edges[:, :1]).all(axis=1)
    dark = displacement_menu(light, playable(config.modulator, np.zeros(1)))
    if (table.settings[table.node_setting[idle]] == dark.settings).all():
        return receiver
    settings = np.vstack([table.settings, dark.settings])
    played = settings[np.where(idle, len(table.settings), table.node_setting)]
    distinct, node, node_setting = np.unique(played, axis=0, return_index=True, return_inverse=True)
    rows = np.where(idle[node], len(table.settings), table.node_setting[node])
    q0, q1 = np.vstack([receiver.q0, dark.q0])[rows], np.vstack([receiver.q1, dark.q1])[rows]
    return Receiver(
        config, replace(table, settings=distinct, node_setting=node_setting.ravel()), q0, q1
    )


def _strategy(
    config: Config, light: WindowLight, menu: Menu | None, progress: Progress
) -> Strategy:
    kind, order, slices = config.receiver.kind, config.signal.order, config.receiver.slices
    if slices > 1:
        coarse, fine = (
            displacement_menu(light, _thinned(config, light, size)) for size in sliced.MENU_SIZES
        )
        solve = partial(sliced.solve, light, coarse, fine, slices)
        return solve_if_it_fits(solve, order, order * slices * fine.q0.size**2, progress)
    menu = menu or _menu(config, light)
    _check_size(*menu.q0.shape)
    if kind == "nulling":
        return baselines.conditional_nulling(menu, order, menu.nearest(light.pulsed))
    if kind in ("type1", "type2"):
        return baselines.conditional_nulling(menu, order, baselines.best_probe(menu, order))
    solve = partial(baselines.greedy if kind == "greedy" else exact.solve, menu)
    return solve_if_it_fits(solve, order, order * menu.q0.size * menu.q0.shape[1], progress)


def _best_static(config: Config, light: WindowLight, progress: Progress) -> Receiver:
    """With one setting there is only the decision to choose, so both objectives share a solver."""
    order, slices = config.signal.order, config.receiver.slices

    def counting(beta: float) -> Receiver:
        menu = displacement_menu(light, np.array([beta]))
        solve = partial(exact.solve, menu)
        if slices > 1:
            solve = partial(sliced.solve, light, menu, menu, slices)
        steps = _silent if light.carries_over else progress
        return solve(order, steps).to_receiver(config)

    if light.carries_over:
        assert light.memory is not None
        check_dead_time(light.memory)
        return static.solve_with_memory(config, lambda beta: counting(beta).table, progress)
    return counting(static.best_displacement(config))


def _silent(done: int, total: int) -> None:
    """Report no progress."""


def _most_informative(config: Config, menu: Menu, progress: Progress) -> Receiver:
    """The grid costs a little, so the tables that this one must not lose to stand beside it."""
    _check_size(*menu.q0.shape)
    order, dark = config.signal.order, menu.subset(np.array([menu.nearest(0.0)]))
    strategies = [informative.solve(menu, order, progress)]
    menus = [menu, dark]
    if config.receiver.kind == "displacement":
        menus.append(menu.subset(np.array([menu.nearest(static.best_displacement(config))])))
    strategies += [exact.solve(each, order, _silent) for each in menus]
    receivers = (strategy.to_receiver(config) for strategy in strategies)
    return max(receivers, key=lambda p: (round(information(p).value, 9), -p.error_probability))


def _best_with_memory(config: Config, light: WindowLight, progress: Progress) -> Receiver:
    """Return the best of a search, of the memoryless table and of the baselines."""
    assert light.memory is not None
    if light.carries_over:
        check_dead_time(light.memory)
    kind = config.receiver.kind
    seeds, baseline_tables = [best_receiver(_memoryless(config)).table], []
    if kind != "direct":
        seeds.append(best_receiver(_with_kind(config, "direct")).table)
    if kind != "direct" and config.receiver.slices == 1:
        baseline_tables = [
            best_receiver(_with_kind(config, rule)).table for rule in ("type1", "greedy")
        ]
        with suppress(InputError):  # Nulling is no baseline if the modulator cannot play it.
            baseline_tables.append(best_receiver(_with_kind(config, "nulling")).table)
        seeds.append(baseline_tables.pop(0))
    if light.carries_over:
        coarse, fine = (_thinned(config, light, size) for size in memory.MENU_SIZES)
        found = memory.solve(config, coarse, fine, seeds, progress)
    else:
        found = _strategy(config, light, None, progress).to_receiver(config).table
    return memory.least_error(config, [found, *seeds, *baseline_tables])


def _with_kind(config: Config, kind: str) -> Config:
    # Not through load_config, whose limit on the light does not bind a baseline.
    receiver = config.receiver.model_copy(update={"kind": kind})
    return config.model_copy(update={"receiver": receiver})


def _memoryless(config: Config) -> Config:
    detector = config.detector.model_copy(update={"dead_time": None, "afterpulsing": 0.0})
    return config.model_copy(update={"detector": detector})


def _menu(config: Config, light: WindowLight) -> Menu:
    receiver, modulator = config.receiver, config.modulator
    if config.measurement == "projector":
        return projector_menu(light, receiver.menu_size)
    if config.measurement == "squeezed":
        return squeezed_menu(light, receiver.menu_size)
    if config.measurement == "custom":
        if receiver.menu_file is None:
            raise InputError("the kind custom needs receiver.menu_file, or in Python a Menu")
        return read_menu(receiver.menu_file)
    if receiver.kind == "direct":
        betas = playable(modulator, np.zeros(1))
    elif receiver.kind == "nulling":
        betas = _nulling_displacements(modulator, light.pulsed)
    elif modulator is not None:
        betas = dac_displacements(modulator)
    else:
        betas = displacement_grid(light, receiver.menu_size)
    _check_size(len(betas), light.resolution + 1)
    return displacement_menu(light, betas)


def _thinned(config: Config, light: WindowLight, size: int) -> Floats:
    direct = config.receiver.kind == "direct"
    wanted = np.zeros(1) if direct else displacement_grid(light, size, light.resolution)
    return playable(config.modulator, wanted)


def _nulling_displacements(modulator: ModulatorConfig | None, alpha: float) -> Floats:
    if modulator is not None:
        reach = dac_displacements(modulator)
        # Between codes the nearest is played, so half a code past the last is no worse.
        rounding = np.diff(reach).max(initial=0) / 2
        if alpha > reach[-1] + min(rounding, _NULLING_SHORTFALL * alpha):
            raise InputError(
                f"the kind nulling needs a displacement of {alpha:.6g}, but the modulator reaches "
                f"{reach[-1]:.6g}; widen its limits or brighten the local oscillator"
            )
    return playable(modulator, np.array([0.0, alpha]))


def _check_size(settings: int, outcomes: int) -> None:
    if settings > MAX_MENU_SIZE or settings * outcomes > MAX_STATES:
        raise InputError(
            f"the menu has {settings:,} settings of {outcomes} outcomes, and the limit is "
            f"{min(MAX_MENU_SIZE, MAX_STATES // outcomes):,} of them; lower receiver.menu_size, "
            "modulator.dac_bits or detector.resolution"
        )
