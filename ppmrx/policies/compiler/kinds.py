"""Choosing the menu and the solver for each kind of receiver."""

import math

import numpy as np

from ppmrx.config import Config, ConfigSource, load_config
from ppmrx.config.optics import MAX_MENU_SIZE
from ppmrx.errors import InputError
from ppmrx.policies.compiler import baselines, exact, sliced
from ppmrx.policies.compiler.assembly import Strategy
from ppmrx.policies.measurements.displacement import (
    candidate_displacements,
    displacement_menu,
    playable,
)
from ppmrx.policies.measurements.projector import projector_menu
from ppmrx.policies.measurements.squeezing import squeezed_menu
from ppmrx.policies.menu import Menu, read_menu
from ppmrx.policies.policy import Policy
from ppmrx.support.typedefs import Progress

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
    if config.receiver.slices > 1:
        return sliced.solve(config, progress)
    kind, order = config.receiver.kind, config.signal.order
    if menu is None:
        menu = _menu(config)
    if config.measurement == "custom":
        _check_size(*menu.q0.shape)
    if kind == "nulling":
        alpha = math.sqrt(config.signal.photons)
        return baselines.conditional_nulling(menu, order, menu.nearest(alpha))
    if kind in ("type1", "type2"):
        return baselines.conditional_nulling(menu, order, baselines.best_probe(menu, order))
    if kind == "greedy":
        return baselines.greedy(menu, order, progress)
    return exact.solve(menu, order, progress)


def _menu(config: Config) -> Menu:
    if config.measurement == "projector":
        return projector_menu(config)
    if config.measurement == "squeezed":
        return squeezed_menu(config)
    if config.measurement == "custom":
        if config.receiver.menu_file is None:
            raise InputError("the kind custom needs receiver.menu_file, or in Python a Menu")
        return read_menu(config.receiver.menu_file)
    if config.receiver.kind == "direct":
        betas = playable(config, np.zeros(1))
    elif config.receiver.kind == "nulling":
        betas = playable(config, np.array([0.0, _nulling_amplitude(config)]))
    else:
        betas = candidate_displacements(config)
    _check_size(len(betas), config.detector.resolution + 1)
    return displacement_menu(config, betas)


def _nulling_amplitude(config: Config) -> float:
    alpha = math.sqrt(config.signal.photons)
    if config.modulator is not None and alpha > (most := candidate_displacements(config).max()):
        raise InputError(
            f"the kind nulling needs a displacement of {alpha:.4g}, "
            f"but the modulator reaches {most:.4g}"
        )
    return alpha


def _check_size(settings: int, outcomes: int) -> None:
    if settings > MAX_MENU_SIZE or settings * outcomes > MAX_STATES:
        raise InputError(
            f"the menu has {settings:,} settings of {outcomes} outcomes, and the limit is "
            f"{min(MAX_MENU_SIZE, MAX_STATES // outcomes):,} of them; lower receiver.menu_size, "
            "modulator.dac_bits or detector.resolution"
        )
