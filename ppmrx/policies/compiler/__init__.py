"""The compiler: a config in, the best table of its kind out."""

import numpy as np

from ppmrx.config import Config, ConfigSource, load_config
from ppmrx.config.optics import MAX_MENU_SIZE
from ppmrx.errors import InputError
from ppmrx.policies.compiler import exact
from ppmrx.policies.measurements.displacement import (
    candidate_displacements,
    displacement_menu,
    playable,
)
from ppmrx.policies.measurements.projector import projector_menu
from ppmrx.policies.menu import Menu, read_menu
from ppmrx.policies.policy import Policy
from ppmrx.typedefs import Progress


def compile(
    config: ConfigSource = None, *, menu: Menu | None = None, progress: Progress | None = None
) -> Policy:
    """Return the policy of least error for the configured receiver and optics.

    Args:
        config: A config, its file or its data; None for the defaults.
        menu: Your own measurements, in place of the optical model. The kind becomes `custom`.
        progress: Called with the steps done and the steps in all.
    """
    optics = load_config(config).optics()
    if menu is None:
        menu = _menu(optics)
    elif len(menu) > MAX_MENU_SIZE:
        raise InputError(f"a menu has at most {MAX_MENU_SIZE} settings, got {len(menu)}")
    else:
        optics = load_config(optics, {"receiver.kind": "custom", "receiver.menu_file": None})
    report = progress or (lambda done, total: None)
    return exact.solve(menu, optics.signal.order, report).to_policy(optics)


def _menu(config: Config) -> Menu:
    if config.measurement == "projector":
        return projector_menu(config)
    if config.measurement == "custom":
        if config.receiver.menu_file is None:
            raise InputError("the kind custom needs receiver.menu_file, or in Python a Menu")
        return read_menu(config.receiver.menu_file)
    if config.receiver.kind == "direct":
        return displacement_menu(config, playable(config, np.zeros(1)))
    return displacement_menu(config, candidate_displacements(config))
