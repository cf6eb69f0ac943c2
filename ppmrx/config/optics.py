"""The config sections that describe the light, the receiver and the detector."""

from typing import Annotated, Literal, Self, TypeAlias, get_args

from pydantic import model_validator

from ppmrx.config.section import BadKeyError, Section
from ppmrx.config.values import DECIBELS, PERCENT, RADIANS, SECONDS, choice, number, whole

Kind: TypeAlias = Literal[
    "displacement",
    "projector",
    "squeezed",
    "direct",
    "nulling",
    "type1",
    "type2",
    "greedy",
    "custom",
]
KINDS: tuple[Kind, ...] = get_args(Kind)
MAX_ORDER = 4096
MAX_PHOTONS = 50
MAX_SLICES = 32
MAX_RESOLUTION = 31
MAX_MENU_SIZE = 65536


class SignalConfig(Section):
    """The light at the receiver's input.

    Attributes:
        order: Slots in a symbol, M.
        photons: Mean photons in the pulse, alpha squared.
        background: Mean background photons per slot.
        extinction_db: Power of the pulse over that of an empty slot, in dB; None is infinite.
        slot_length: Seconds of light in a slot. It turns a rate into a mean per slot.
    """

    order: Annotated[int, whole(2, MAX_ORDER)] = 16
    photons: Annotated[float, number(0, MAX_PHOTONS)] = 2.0
    background: Annotated[float, number(0, MAX_PHOTONS)] = 0.0
    extinction_db: Annotated[float, number(0, 300, DECIBELS, above=True)] | None = None
    slot_length: Annotated[float, number(0, 1000, SECONDS, above=True)] | None = None


class ReceiverConfig(Section):
    """The strategy and the interferometer.

    Attributes:
        kind: Which receiver to compile.
        slices: Count windows in a slot, each with its own displacement.
        blanking: Fraction of a slot lost each time the modulator settles.
        visibility: Mode overlap of signal and oscillator, as an amplitude.
        phase_jitter: Standard deviation of their relative phase, in radians.
        menu_size: Settings to choose from where the setting is continuous.
        menu_file: CSV of outcome probabilities, for the kind `custom`.
    """

    kind: Annotated[Kind, choice(*KINDS)] = "displacement"
    slices: Annotated[int, whole(1, MAX_SLICES)] = 1
    blanking: Annotated[float, number(0, 1, PERCENT)] = 0.0
    visibility: Annotated[float, number(0, 1, PERCENT)] = 1.0
    phase_jitter: Annotated[float, number(0, 3.2, RADIANS)] = 0.0
    menu_size: Annotated[int, whole(16, MAX_MENU_SIZE)] = 4096
    menu_file: str | None = None

    @property
    def window_fraction(self) -> float:
        """The part of a slot's light, and of its noise, that one count window sees."""
        return (1 - self.slices * self.blanking) / self.slices

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.window_fraction <= 0:
            raise BadKeyError(
                "blanking",
                f"must be below 1/slices = {1 / self.slices:g}, or no light is counted, "
                f"got {self.blanking:g}",
            )
        if self.menu_file is not None and self.kind != "custom":
            raise BadKeyError("menu_file", f"needs the kind custom, got the kind {self.kind}")
        return self


class DetectorConfig(Section):
    """The photon counter.

    Attributes:
        efficiency: Probability that a photon is counted.
        dark_counts: Mean dark counts per slot.
        resolution: R reports 0 .. R-1 and "R or more"; 1 is an on/off detector.
    """

    efficiency: Annotated[float, number(0, 1, PERCENT, above=True)] = 1.0
    dark_counts: Annotated[float, number(0, MAX_PHOTONS)] = 0.0
    resolution: Annotated[int, whole(1, MAX_RESOLUTION)] = 1
