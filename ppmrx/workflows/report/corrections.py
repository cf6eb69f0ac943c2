"""Reading a run again under corrected optics. Only what the light did can be corrected."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ppmrx.analysis.prediction import differences
from ppmrx.config import load_config
from ppmrx.config.cycles import core_cycles
from ppmrx.errors import InputError
from ppmrx.records.folder import RunFolder

_CORRECTABLE = (
    "signal.photons",
    "signal.background",
    "signal.extinction_db",
    "receiver.visibility",
    "receiver.phase_jitter",
    "detector.efficiency",
    "detector.dark_counts",
    "detector.dead_time",
    "detector.afterpulsing",
    "detector.afterpulse_time",
    "detector.gated",
    "fpga.code_delay",
    "fpga.settling",
    "fpga.transmit_delay",
)


def corrected(run: RunFolder, overrides: Mapping[str, Any] | None) -> tuple[RunFolder, list[str]]:
    """Return the run with these values in its config, and the keys that changed.

    Nothing is written.

    Raises:
        InputError: If a value is bad, or would change what was played.
    """
    if not overrides:
        return run, []
    config, fpga = load_config(run.config, overrides), run.config.fpga
    changed = list(differences(run.config, config))
    for key in changed:
        if key not in _CORRECTABLE:
            raise InputError(
                f"a report cannot set {key}, which is part of what the run played and recorded; "
                f"it can correct {', '.join(_CORRECTABLE)}"
            )
    if fpga and core_cycles(config) != (played := core_cycles(run.config)):
        # The core counted the cycles that the old delays gave.
        cycles = {
            "window": played.window,
            "blanking": played.blanking,
            "transmit_lead": played.lead,
        }
        config = load_config(config, {"fpga": cycles})
    return replace(run, config=config), changed
