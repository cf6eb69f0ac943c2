"""The `attenuator` section."""

from typing import Annotated

from ppmrx.config.modulator import DacBits, DacConfig, Volts
from ppmrx.config.values import SECONDS, number


class AttenuatorConfig(DacConfig):
    """The output that dims the signal arm. Its curve is monotonic, and is found by counting.

    `v_park` has no default, since many attenuators pass all of the light at 0 V.

    Attributes:
        settling: Seconds to wait after each change, before any light is counted.
    """

    v_min: Volts
    v_max: Volts
    dac_bits: DacBits = 12
    v_park: Volts
    settling: Annotated[float, number(0, 600, SECONDS)] = 0.02
