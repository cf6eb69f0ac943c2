"""Choosing the menu and the solver for each kind of receiver."""

import numpy as np

from ppmrx.config import Config, ConfigSource, load_config
from ppmrx.config.modulator import ModulatorConfig
from ppmrx.config.optics import MAX_MENU_SIZE
from ppmrx.errors import InputError
from ppmrx.policies.compiler import baselines, exact, sliced
from ppmrx.policies.compiler.assembly import Strategy
from ppmrx.policies.measurements.displacement import (
    dac_displacements,
    displacement_grid,
    displacement_menu,
    playable,
)
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.measurements.projector import projector_menu
from ppmrx.policies.measurements.squeezing import squeezed_menu
from ppmrx.policies.menu import Menu, read_menu
from ppmrx.policies.policy import Policy
from ppmrx.support.typedefs import Floats, Progress

MAX_STATES = 2**19


def compile(
    config: ConfigSource = None, *, menu: Menu | None = None, progress: Progress | None = None
) -> Policy:
    """Return the policy of the configured kind that errs least on the configured optics.

    Args:
        config: A config, its file or its data; None for the defaults.
        menu: Your own measurements, in place of the optical model. The kind becomes `custom`.
        progress: Called with the steps done and the steps in all.
    """
    optics = load_config(config).optics()
    if menu is not None:
        optics = load_config(optics, {"receiver.kind": "custom", "receiver.menu_file": None})
    return _strategy(optics, menu, progress or (lambda done, total: None)).to_policy(optics)


def _strategy(config: Config, menu: Menu | None, progress: Progress) -> Strategy:
    light = WindowLight.of(config)
    kind, order, slices = config.receiver.kind, config.signal.order, config.receiver.slices
    if slices > 1:
        coarse, fine = (_thinned_menu(config, light, size) for size in sliced.MENU_SIZES)
        return sliced.solve(light, coarse, fine, order, slices, progress)
    if menu is None:
        menu = _menu(config, light)
    if config.measurement == "custom":
        _check_size(*menu.q0.shape)
    if kind == "nulling":
        return baselines.conditional_nulling(menu, order, menu.nearest(light.pulsed))
    if kind in ("type1", "type2"):
        return baselines.conditional_nulling(menu, order, baselines.best_probe(menu, order))
    if kind == "greedy":
        return baselines.greedy(menu, order, progress)
    return exact.solve(menu, order, progress)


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


def _thinned_menu(config: Config, light: WindowLight, size: int) -> Menu:
    direct = config.receiver.kind == "direct"
    wanted = np.zeros(1) if direct else displacement_grid(light, size, light.resolution)
    return displacement_menu(light, playable(config.modulator, wanted))


def _nulling_displacements(modulator: ModulatorConfig | None, alpha: float) -> Floats:
    if modulator is not None and alpha > (most := dac_displacements(modulator).max()):
        raise InputError(
            f"the kind nulling needs a displacement of {alpha:.4g}, "
            f"but the modulator reaches {most:.4g}"
        )
    return playable(modulator, np.array([0.0, alpha]))


def _check_size(settings: int, outcomes: int) -> None:
    if settings > MAX_MENU_SIZE or settings * outcomes > MAX_STATES:
        raise InputError(
            f"the menu has {settings:,} settings of {outcomes} outcomes, and the limit is "
            f"{min(MAX_MENU_SIZE, MAX_STATES // outcomes):,} of them; lower receiver.menu_size, "
            "modulator.dac_bits or detector.resolution"
        )
