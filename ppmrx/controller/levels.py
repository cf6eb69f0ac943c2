"""From a policy's settings to a modulator's DAC codes."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ppmrx.config import Config
from ppmrx.config.modulator import ModulatorConfig
from ppmrx.errors import InputError
from ppmrx.policies.table import Table
from ppmrx.support.typedefs import Integers

# Allows for another machine's sine, and is far below the step of a 16-bit DAC.
_TOLERANCE = 1e-12
_NOT_DISPLACEMENTS = {
    "projector": "its settings are projector angles, and a modulator can only displace; "
    "to approach a projector, compile the kind displacement with receiver.slices above 1",
    "squeezed": "it needs squeezing, and a modulator can only displace; "
    "compile the kind displacement",
    "custom": "its settings are the labels of a custom menu, not displacements; "
    "walk it with ppmrx.Controller on your own instruments",
}


class Playable(Protocol):
    """A policy without its prediction, which the simulator must not see."""

    @property
    def config(self) -> Config:
        """The optics that it was compiled for."""

    @property
    def table(self) -> Table:
        """The strategy."""


def dac_codes(policy: Playable, modulator: ModulatorConfig | None) -> Integers:
    """Return the DAC code that plays each row of `policy.table.settings` exactly.

    Raises:
        InputError: If a setting is not a displacement, or no code gives it. Nothing is rounded.
    """
    refusal = "the modulator cannot play this policy"
    if reason := _NOT_DISPLACEMENTS.get(policy.config.measurement):
        raise InputError(f"{refusal}: {reason}")
    if modulator is None:
        raise InputError(
            "playing a policy on hardware needs a modulator section in the config, "
            "to turn each displacement into volts"
        )
    wanted = policy.table.settings[:, 0]
    playable = modulator.amplitude(modulator.dac_volts())
    codes = modulator.nearest_codes(wanted)
    misses = np.abs(playable[codes] - wanted)
    worst = int(np.argmax(misses))
    if misses[worst] <= _TOLERANCE * np.abs(playable).max():
        return codes
    low, high = playable.min(), playable.max()
    if low <= wanted[worst] <= high:
        problem = f"falls between DAC codes (the nearest gives {playable[codes[worst]]:.9g})"
    else:
        problem = f"is out of its range, {low:.6g} to {high:.6g}"
    origin = "no" if policy.config.modulator is None else "another"
    raise InputError(
        f"{refusal}: the amplitude {wanted[worst]:.9g} {problem}. The policy was compiled for "
        f"{origin} modulator; compile it again with this modulator section"
    )


class BiasedLevels:
    """The volts of a table's settings, with an offset that may change between symbols.

    Args:
        codes: The DAC code of each setting.
        modulator: Its DAC.

    Attributes:
        codes: As given.
        volts: Of every DAC code.
        offsets: Those that keep every setting within the modulator's limits.
        offset: In DAC codes.
    """

    def __init__(self, codes: Sequence[int], modulator: ModulatorConfig) -> None:
        self.codes = codes
        self.volts: list[float] = modulator.dac_volts().tolist()
        self.offsets = range(-min(codes), len(self.volts) - max(codes))
        self.offset = 0

    def shift(self, offset: int) -> None:
        """Set the offset. Raise InputError if a setting would then pass a limit."""
        if offset not in self.offsets:
            raise InputError(
                f"a bias correction of {offset} DAC codes takes the table past "
                f"modulator.{'v_max' if offset > 0 else 'v_min'}"
            )
        self.offset = offset
