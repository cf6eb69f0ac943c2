"""The `modulator` section: which displacement each voltage and each DAC code gives."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from ppmrx.config.section import BadKeyError, Section
from ppmrx.config.values import VOLTS, choice, number, whole
from ppmrx.support.typedefs import Floats, Integers

Volts = Annotated[float, number(-1000, 1000, VOLTS)]
DacBits = Annotated[int, whole(1, 16)]


class DacConfig(Section):
    """An output's limits, and the DAC that spans them.

    Attributes:
        v_min: Lowest volts allowed, played by code 0.
        v_max: Highest volts allowed, played by the top code.
        dac_bits: Width of a code.
        v_park: Volts at which the output is left when nothing runs.
    """

    if TYPE_CHECKING:  # Each section declares these itself, to keep them after its own keys.
        v_min: float
        v_max: float
        dac_bits: int
        v_park: float

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.v_max <= self.v_min:
            raise BadKeyError("v_max", f"must be above v_min, {self.v_min:g} V, got {self.v_max:g}")
        if not self.v_min <= self.v_park <= self.v_max:
            raise BadKeyError(
                "v_park", f"must be from {self.v_min:g} to {self.v_max:g} V, got {self.v_park:g}"
            )
        return self

    def dac_volts(self) -> Floats:
        """Return the volts of every DAC code, in code order."""
        return np.linspace(self.v_min, self.v_max, 2**self.dac_bits)

    def nearest_code(self, volts: float) -> int:
        """Return the code that comes nearest to these volts."""
        return int(np.argmin(np.abs(self.dac_volts() - volts)))


class ModulatorConfig(DacConfig):
    """The modulator that sets the displacement, and the DAC that drives it.

    With x = (v - v_null) / v_pi, the displacement is `full_scale * sin(pi x / 2)` for a
    Mach-Zehnder modulator and `full_scale * x` for a linear one.

    Attributes:
        transfer: Shape of the curve.
        v_pi: Volts from the null to full scale.
        v_null: Volts at which no light passes.
        full_scale: Displacement at `v_null + v_pi`, in square-root photons per slot. It is
            negative if the local oscillator is then in antiphase with the signal.
    """

    transfer: Annotated[Literal["mach_zehnder", "linear"], choice("mach_zehnder", "linear")] = (
        "mach_zehnder"
    )
    v_pi: Annotated[float, number(1e-6, 1000, VOLTS)]
    v_null: Volts = 0.0
    full_scale: Annotated[float, number(-1000, 1000)]
    v_min: Volts
    v_max: Volts
    dac_bits: DacBits = 12
    v_park: Volts = 0.0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.full_scale == 0:
            raise BadKeyError("full_scale", "must not be 0")
        return self

    def amplitude(self, volts: ArrayLike) -> Floats:
        """Return the displacement beta that these volts give."""
        drive = (np.asarray(volts, dtype=np.float64) - self.v_null) / self.v_pi
        shape = np.sin(np.pi / 2 * drive) if self.transfer == "mach_zehnder" else drive
        return np.asarray(self.full_scale * shape)

    def nearest_codes(self, amplitudes: ArrayLike) -> Integers:
        """Return, for each displacement, the code that comes closest. Range is not checked."""
        playable, codes = np.unique(self.amplitude(self.dac_volts()), return_index=True)
        midpoints = (playable[1:] + playable[:-1]) / 2
        return codes[np.searchsorted(midpoints, np.asarray(amplitudes, dtype=np.float64))]
