"""The config sections that describe the light, the receiver and the detector."""

from typing import Annotated, Literal, Self, TypeAlias, get_args

from pydantic import BeforeValidator, model_validator

from ppmrx.config.section import BadKeyError, Section
from ppmrx.config.values import DECIBELS, PERCENT, RADIANS, SECONDS, choice, flag, number, whole

Kind: TypeAlias = Literal[
    "displacement",
    "projector",
    "squeezed",
    "direct",
    "nulling",
    "type1",
    "type2",
    "greedy",
    "static",
    "custom",
]
KINDS: tuple[Kind, ...] = get_args(Kind)
FIXED_KINDS = ("nulling", "type1", "type2", "greedy")
MAX_ORDER = 4096
MAX_PHOTONS = 50
MAX_SLICES = 32
MAX_RESOLUTION = 31
MAX_MENU_SIZE = 65536
MAX_AFTERPULSE_TERMS = 4
MAX_AFTERPULSING = 0.9

Pace: TypeAlias = Literal["stepped", "continuous"]
Objective: TypeAlias = Literal["error", "information"]


def _one_or_a_few(each: BeforeValidator) -> BeforeValidator:
    """Accept a value, or a short list of them. A list of one is that value."""

    def check(given: object) -> object:
        values = given if isinstance(given, list | tuple) else [given]
        if not 1 <= len(values) <= MAX_AFTERPULSE_TERMS:
            raise ValueError(f"must be 1 to {MAX_AFTERPULSE_TERMS} values, got {len(values)}")
        checked = tuple(each.func(value) for value in values)  # type: ignore[call-arg]
        return checked if len(checked) > 1 else checked[0]

    return BeforeValidator(check)


def _terms(value: float | tuple[float, ...]) -> tuple[float, ...]:
    return value if isinstance(value, tuple) else (value,)


class SignalConfig(Section):
    """The light at the receiver's input.

    Attributes:
        order: Slots in a symbol, M.
        photons: Mean photons in the pulse, alpha squared.
        background: Mean background photons per slot.
        extinction_db: Power of the pulse over that of an empty slot, in dB; None is infinite.
        slot_length: Seconds of light in a slot. It turns a rate into a mean per slot.
        guard: Seconds of empty time between symbols.
    """

    order: Annotated[int, whole(2, MAX_ORDER)] = 16
    photons: Annotated[float, number(0, MAX_PHOTONS)] = 2.0
    background: Annotated[float, number(0, MAX_PHOTONS)] = 0.0
    extinction_db: Annotated[float, number(0, 300, DECIBELS, above=True)] | None = None
    slot_length: Annotated[float, number(0, 1000, SECONDS, above=True)] | None = None
    guard: Annotated[float, number(0, 1000, SECONDS)] = 0.0


class ReceiverConfig(Section):
    """The strategy and the interferometer.

    Attributes:
        kind: Which receiver to compile.
        slices: Count windows in a slot, each with its own displacement.
        blanking: Fraction of a slot lost each time the modulator settles.
        visibility: Mode overlap of signal and local oscillator, as an amplitude.
        phase_jitter: Standard deviation of their relative phase, in radians.
        menu_size: Settings to choose from where the setting is continuous.
        menu_file: CSV of outcome probabilities, for the kind `custom`.
        pace: Whether count windows are far apart or back to back; None follows the hardware.
        objective: What the compiler makes best.
    """

    kind: Annotated[Kind, choice(*KINDS)] = "displacement"
    slices: Annotated[int, whole(1, MAX_SLICES)] = 1
    blanking: Annotated[float, number(0, 1, PERCENT)] = 0.0
    visibility: Annotated[float, number(0, 1, PERCENT)] = 1.0
    phase_jitter: Annotated[float, number(0, 3.2, RADIANS)] = 0.0
    menu_size: Annotated[int, whole(16, MAX_MENU_SIZE)] = 4096
    menu_file: str | None = None
    pace: Annotated[Pace, choice(*get_args(Pace))] | None = None
    objective: Annotated[Objective, choice(*get_args(Objective))] = "error"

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
        dead_time: Seconds for which a click blinds it. Light in that time does not extend it.
        afterpulsing: Probability that a click is followed by an afterpulse; one for each delay.
        afterpulse_time: Mean delay of an afterpulse after the dead time, in seconds.
        gated: Whether light and dark counts outside the gate cannot fire it.
    """

    efficiency: Annotated[float, number(0, 1, PERCENT, above=True)] = 1.0
    dark_counts: Annotated[float, number(0, MAX_PHOTONS)] = 0.0
    resolution: Annotated[int, whole(1, MAX_RESOLUTION)] = 1
    dead_time: Annotated[float, number(0, 1, SECONDS)] | None = None
    afterpulsing: Annotated[
        float | tuple[float, ...], _one_or_a_few(number(0, MAX_AFTERPULSING, PERCENT))
    ] = 0.0
    afterpulse_time: (
        Annotated[float | tuple[float, ...], _one_or_a_few(number(1e-12, 1, SECONDS))] | None
    ) = None
    gated: Annotated[bool, flag()] = False

    @property
    def afterpulses(self) -> tuple[tuple[float, float], ...]:
        """The probability and the mean delay, in seconds, of each kind that can happen."""
        pairs = zip(_terms(self.afterpulsing), _terms(self.afterpulse_time or ()), strict=False)
        return tuple((chance, delay) for chance, delay in pairs if chance > 0)

    @property
    def has_memory(self) -> bool:
        """Whether a click changes what follows it."""
        return bool(self.dead_time or self.afterpulses)

    @model_validator(mode="after")
    def _a_delay_for_each_afterpulse(self) -> Self:
        chances, delays = _terms(self.afterpulsing), _terms(self.afterpulse_time or ())
        if any(chances) and len(delays) != len(chances):
            raise BadKeyError(
                "afterpulse_time",
                f"needs a delay for each value of afterpulsing: {len(chances)}, got {len(delays)}",
            )
        if sum(chances) > MAX_AFTERPULSING:
            raise BadKeyError(
                "afterpulsing", f"must sum to at most {MAX_AFTERPULSING}, got {sum(chances):g}"
            )
        return self
