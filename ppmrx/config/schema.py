"""The whole config, and the rules that span its sections."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, ModelWrapValidatorHandler, PrivateAttr, model_validator

from ppmrx.config.calibration import CalibrationConfig
from ppmrx.config.emulator import EmulatorConfig
from ppmrx.config.fpga import FpgaConfig
from ppmrx.config.instruments import BenchConfig
from ppmrx.config.modulator import ModulatorConfig
from ppmrx.config.optics import DetectorConfig, ReceiverConfig, SignalConfig
from ppmrx.config.section import BadKeyError, Section
from ppmrx.config.sweep import SweepConfig
from ppmrx.config.values import SECONDS, parse_quantity, parse_rate
from ppmrx.support.text import quoted

FORMAT_VERSION = 1
MAX_WINDOWS = 8192

Measurement: TypeAlias = Literal["displacement", "projector", "squeezed", "custom"]
_MEASUREMENT_OF_KIND: dict[str, Measurement] = {
    "projector": "projector",
    "squeezed": "squeezed",
    "type2": "squeezed",
    "custom": "custom",
}
_NOT_UNDER_SQUEEZING = (
    "modulator",
    "signal.background",
    "receiver.visibility",
    "receiver.phase_jitter",
    "detector.resolution",
)
_NOT_UNDER_PROJECTORS = (
    *_NOT_UNDER_SQUEEZING,
    "signal.extinction_db",
    "receiver.blanking",
    "detector.dark_counts",
)
_NOT_MODELLED: dict[Measurement, tuple[str, ...]] = {
    "displacement": (),
    "squeezed": _NOT_UNDER_SQUEEZING,
    "projector": _NOT_UNDER_PROJECTORS,
    "custom": (*_NOT_UNDER_PROJECTORS, "detector.efficiency"),
}
_SLICEABLE_KINDS = ("displacement", "direct")
_KEYS_TAKING_RATES = (("detector", "dark_counts"), ("signal", "background"))


def _known_version(value: object) -> int:
    if parse_quantity(value, {}) != FORMAT_VERSION:
        raise ValueError(
            f"must be {FORMAT_VERSION}, got {quoted(value)} (a newer config needs a newer ppmrx)"
        )
    return FORMAT_VERSION


def _empty_as_none(section: object) -> object:
    return None if section == {} else section


_Optional = BeforeValidator(_empty_as_none)


class Config(Section):
    """A checked, immutable config. `load_config` makes one, or a changed copy of one."""

    version: Annotated[int, BeforeValidator(_known_version)] = FORMAT_VERSION
    signal: SignalConfig = SignalConfig()
    receiver: ReceiverConfig = ReceiverConfig()
    detector: DetectorConfig = DetectorConfig()
    modulator: Annotated[ModulatorConfig | None, _Optional] = None
    bench: Annotated[BenchConfig | None, _Optional] = None
    fpga: Annotated[FpgaConfig | None, _Optional] = None
    emulator: Annotated[EmulatorConfig | None, _Optional] = None
    calibration: Annotated[CalibrationConfig | None, _Optional] = None
    sweep: Annotated[SweepConfig | None, _Optional] = None

    # Kept so that a copy with another slot length converts them afresh.
    _rates: tuple[tuple[str, str, str], ...] = PrivateAttr(default=())

    @property
    def measurement(self) -> Measurement:
        """What the receiver does to the light in a count window."""
        return _MEASUREMENT_OF_KIND.get(self.receiver.kind, "displacement")

    def value(self, key: str) -> Any:
        """Return the value of a dotted key such as `signal.photons`."""
        found: Any = self
        for name in key.split("."):
            found = getattr(found, name)
        return found

    def optics(self) -> "Config":
        """Return the sections that a policy depends on, without the instruments or a sweep."""
        sections = ("signal", "receiver", "detector", "modulator")
        optics = Config(**{name: getattr(self, name) for name in sections})
        optics._rates = self._rates
        return optics

    def to_dict(self) -> dict[str, Any]:
        """Return plain data that `load_config` turns back into this config."""
        data = self.model_dump(mode="json")
        for section, key, rate in self._rates:
            data[section][key] = rate
        return {name: section for name, section in data.items() if section is not None}

    @model_validator(mode="wrap")
    @classmethod
    def _convert_rates(cls, given: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(given, Mapping):
            return handler(given)
        converted, rates = dict(given), []
        for section, key in _KEYS_TAKING_RATES:
            text = _given(given, section, key)
            rate = parse_rate(text)
            if rate is None:
                continue
            slot_length = parse_quantity(_given(given, "signal", "slot_length"), SECONDS)
            if slot_length is None:
                raise BadKeyError(
                    f"{section}.{key}",
                    f"is a rate, {quoted(text)}, so it needs a time in signal.slot_length; "
                    "or give the mean per slot",
                )
            converted[section] = {**converted[section], key: float(rate * slot_length)}
            rates.append((section, key, text))
        config = handler(converted)
        config._rates = tuple(rates)
        return config

    @model_validator(mode="after")
    def _kind_models_everything(self) -> Self:
        kind, slices = self.receiver.kind, self.receiver.slices
        for key in _NOT_MODELLED[self.measurement]:
            section, _, name = key.partition(".")
            ideal = type(self.value(section)).model_fields[name].default if name else None
            if self.value(key) != ideal:
                given = f", got {self.value(key):g}" if name else ""
                if key == "modulator" and kind == "projector":
                    given = "; a modulator approaches projectors with receiver.slices"
                raise BadKeyError(
                    key, f"cannot be modelled by the kind {kind} and must be left out{given}"
                )
        if slices > 1 and kind not in _SLICEABLE_KINDS:
            raise BadKeyError(
                "receiver.slices",
                f"must be 1 for the kind {kind}, got {slices} "
                f"(slices go with {' and '.join(_SLICEABLE_KINDS)})",
            )
        if self.signal.order * slices > MAX_WINDOWS:
            raise BadKeyError(
                "receiver.slices",
                f"must be at most {MAX_WINDOWS // self.signal.order} at order {self.signal.order} "
                f"({MAX_WINDOWS} count windows in a symbol), got {slices}",
            )
        return self


def _given(tree: Mapping[str, Any], section: str, key: str) -> Any:
    values = tree.get(section)
    return values.get(key) if isinstance(values, Mapping) else None
