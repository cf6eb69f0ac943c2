"""From a policy's settings to DAC codes, and the limits of the levels that a link plays."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ppmrx.config import Config
from ppmrx.config.modulator import DacConfig, ModulatorConfig
from ppmrx.errors import InputError
from ppmrx.policies.table import Table
from ppmrx.support.typedefs import Integers

# Allows for another machine's sine, and is far below the step of a 16-bit DAC.
_TOLERANCE = 1e-12
# Of a DAC's step. It allows for volts that were printed and read back.
_CODE_TOLERANCE = 1e-3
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

    def check_fits(self, config: Config) -> None:
        """Refuse a config whose symbols or outcomes are not those of the table."""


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
            "turning a policy's displacements into volts needs a modulator section in the config; "
            "add one, and compile the policy with it"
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


def bias_range(codes: Sequence[int], modulator: ModulatorConfig) -> range:
    """Return the offsets that keep each of these DAC codes within the modulator's limits."""
    top = 2**modulator.dac_bits - 1
    return range(-min(codes, default=top), top + 1 - max(codes, default=0))


class Levels:
    """The levels of a link's DACs. Every probe and every correction is checked here.

    Attributes:
        volts: Of every code of the modulator; empty if the config has none.
        codes: The modulator's code for each of the table's settings.
        bias_codes: What the correction adds to each of those.
        corrected: Whether there has been a correction.
    """

    def __init__(self, config: Config) -> None:
        modulator, shifter = config.modulator, config.phase_shifter
        self._modulator, self._shifter, self._attenuator = modulator, shifter, config.attenuator
        self.volts: list[float] = modulator.dac_volts().tolist() if modulator else []
        self.codes: Sequence[int] = ()
        self.bias_codes, self.corrected = 0, False
        self._park = self._held_phase = shifter.v_park if shifter else 0.0

    def hold(self, phase_volts: float | None, bias_codes: int) -> None:
        """Take a correction, whole or not at all. A phase of None is `v_park`."""
        phase = self._park if phase_volts is None else self.phase(phase_volts)
        if bias_codes != self.bias_codes:
            self.check_bias(self.codes, bias_codes)
        self._held_phase, self.bias_codes, self.corrected = phase, bias_codes, True

    def phase(self, volts: float | None = None) -> float:
        """Return the phase shifter's volts: these, once checked, or else the correction's."""
        if volts is None:
            return self._held_phase
        _code(self._shifter, volts, "phase_shifter")
        return volts

    def modulator_code(self, volts: float) -> int:
        """Return the modulator's DAC code for these volts. Raise InputError if none gives them."""
        return _code(self._modulator, volts, "modulator")

    def check_attenuation(self, volts: float) -> None:
        """Raise InputError unless these volts are the attenuator's `v_park` or one of its codes."""
        if self._attenuator is None or volts != self._attenuator.v_park:
            _code(self._attenuator, volts, "attenuator")

    def check_bias(self, codes: Sequence[int], offset: int) -> None:
        """Raise InputError if this offset takes any of these codes past a limit."""
        if offset == 0:
            return
        if self._modulator is None:
            raise InputError("a bias correction needs a modulator section")
        if offset not in bias_range(codes, self._modulator):
            raise InputError(
                f"a bias correction of {offset} DAC codes takes the table past "
                f"modulator.{'v_max' if offset > 0 else 'v_min'}"
            )


def _code(dac: DacConfig | None, volts: float, section: str) -> int:
    if dac is None:
        raise InputError(f"{volts:g} V was asked of the {section}, but the config has none")
    top = 2**dac.dac_bits - 1
    place: float = (volts - dac.v_min) / (dac.v_max - dac.v_min) * top
    if not (-0.5 < place < top + 0.5 and abs(place - round(place)) < _CODE_TOLERANCE):
        raise InputError(
            f"{volts:g} V is not a level of the {section}'s DAC, from {dac.v_min:g} to "
            f"{dac.v_max:g} V in {top} steps"
        )
    return round(place)
