"""The whole config, and the rules that span its sections."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, ModelWrapValidatorHandler, PrivateAttr, model_validator

from ppmrx.config.attenuator import AttenuatorConfig
from ppmrx.config.calibration import CalibrationConfig
from ppmrx.config.cycles import core_cycles
from ppmrx.config.emulator import EmulatorConfig
from ppmrx.config.fpga import FpgaConfig
from ppmrx.config.instruments import BenchConfig
from ppmrx.config.modulator import ModulatorConfig
from ppmrx.config.optics import FIXED_KINDS, DetectorConfig, Pace, ReceiverConfig, SignalConfig
from ppmrx.config.phase import DriftConfig, PhaseShifterConfig, TrackingConfig
from ppmrx.config.section import BadKeyError, Section
from ppmrx.config.sweep import SweepConfig
from ppmrx.config.values import PERCENT, SECONDS, parse_quantity, parse_rate
from ppmrx.errors import InputError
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
_SLICEABLE_KINDS = ("displacement", "direct", "static")
_NEEDS_A_CLOCK = "needs a time to compare with: signal.slot_length, or bench.counter.gate"
_NEEDS_A_SLOT = (
    "needs a time in signal.slot_length or bench.counter.gate; or give the mean per slot"
)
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
    phase_shifter: Annotated[PhaseShifterConfig | None, _Optional] = None
    attenuator: Annotated[AttenuatorConfig | None, _Optional] = None
    tracking: Annotated[TrackingConfig | None, _Optional] = None
    drift: Annotated[DriftConfig | None, _Optional] = None
    bench: Annotated[BenchConfig | None, _Optional] = None
    fpga: Annotated[FpgaConfig | None, _Optional] = None
    emulator: Annotated[EmulatorConfig | None, _Optional] = None
    calibration: Annotated[CalibrationConfig | None, _Optional] = None
    sweep: Annotated[SweepConfig | None, _Optional] = None

    # Rates and times as typed, so that a copy with another slot length converts them afresh.
    _typed: tuple[tuple[str, str, str], ...] = PrivateAttr(default=())

    @property
    def measurement(self) -> Measurement:
        """What the receiver does to the light in a count window."""
        return _MEASUREMENT_OF_KIND.get(self.receiver.kind, "displacement")

    @property
    def pace(self) -> Pace:
        """Whether count windows are far apart or back to back."""
        return self.receiver.pace or ("stepped" if self.bench and not self.fpga else "continuous")

    @property
    def slot_seconds(self) -> float | None:
        """The slot's length: as given, or else from the counter's gate."""
        gate = self.bench.counter.gate if self.bench and self.bench.counter else None
        return self.signal.slot_length or (gate and gate / self.receiver.window_fraction)

    def value(self, key: str) -> Any:
        """Return the value of a dotted key such as `signal.photons`."""
        found: Any = self
        for name in key.split("."):
            found = getattr(found, name)
        return found

    def optics(self) -> "Config":
        """Return the sections that a policy depends on, without the instruments or a sweep."""
        signal, receiver = self.signal, self.receiver
        # A config that describes only a detector can be loaded, but predicts nothing.
        if self.detector.has_memory and self.slot_seconds is None:
            key = "dead_time" if self.detector.dead_time else "afterpulsing"
            raise InputError(f"detector.{key} {_NEEDS_A_CLOCK}")
        # What the instruments imply is spelled out only where it matters, to keep stored hashes.
        if self.detector.has_memory or signal.guard or self._typed:
            signal = signal.model_copy(update={"slot_length": self.slot_seconds})
        if self.detector.has_memory and self.pace == "stepped":
            receiver = receiver.model_copy(update={"pace": "stepped"})
        optics = Config(
            signal=signal, receiver=receiver, detector=self.detector, modulator=self.modulator
        )
        optics._typed = self._typed
        return optics

    def to_dict(self) -> dict[str, Any]:
        """Return plain data that `load_config` turns back into this config."""
        data = self.model_dump(mode="json")
        for section, key, text in self._typed:
            data[section][key] = text
        if self.fpga and "guard" not in self.fpga.model_fields_set:
            del data["fpga"]["guard"]  # So that it goes on following signal.guard.
        return {name: section for name, section in data.items() if section is not None}

    @model_validator(mode="wrap")
    @classmethod
    def _in_slots(cls, given: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(given, Mapping):
            return handler(given)
        rates = {key: parse_rate(_given(given, *key)) for key in _KEYS_TAKING_RATES}
        hertz = {key: rate for key, rate in rates.items() if rate is not None}
        per_slot = dict.fromkeys(hertz, Decimal(0)) | _blanking_in_slots(given)
        if hertz:
            slot = parse_quantity(_given(given, "signal", "slot_length"), SECONDS)
            if slot is None:
                # From a gate, it takes the slices and the blanking, once they are checked.
                slot = parse_quantity(handler(_with(given, per_slot)).slot_seconds, {})
            for key, rate in hertz.items():
                if slot is None:
                    problem = f"is a rate, {quoted(_given(given, *key))}, so it {_NEEDS_A_SLOT}"
                    raise BadKeyError(".".join(key), problem)
                per_slot[key] = rate * slot
        config = handler(_with(given, per_slot))
        config._typed = tuple((section, key, given[section][key]) for section, key in per_slot)
        return config

    @model_validator(mode="after")
    def _bench_is_whole(self) -> Self:
        if self.bench is None or (self.fpga and not self.bench.stepped):
            return self
        for role in ("counter", "modulator", "transmitter"):
            if getattr(self.bench, role) is None:
                problem = "is required"
                if self.bench.attenuator:
                    problem += "; only beside an fpga section can the attenuator stand alone"
                raise BadKeyError(f"bench.{role}", problem)
        return self

    @model_validator(mode="after")
    def _cycles_agree_with_times(self) -> Self:
        if (fpga := self.fpga) is None:
            return self
        # Without these keys the cycles matter to the core alone, and are checked when it is built.
        timed = any(key == "blanking" for _, key, _ in self._typed) or self.signal.guard
        delayed = fpga.code_delay is not None or fpga.transmit_delay is not None
        if timed or delayed or self.detector.has_memory or self.receiver.pace:
            core_cycles(self)
        return self

    @model_validator(mode="after")
    def _memory_can_be_modelled(self) -> Self:
        detector = self.detector
        key = "detector.dead_time" if detector.dead_time else "detector.afterpulsing"
        if detector.has_memory and self.measurement != "displacement":
            raise BadKeyError(
                key, f"cannot be modelled by the kind {self.receiver.kind} and must be left out"
            )
        if self.signal.guard and self.slot_seconds is None:
            raise BadKeyError("signal.guard", _NEEDS_A_CLOCK)
        return self

    @model_validator(mode="after")
    def _objective_can_be_reached(self) -> Self:
        receiver = self.receiver
        obstacles = {
            f"the kind {receiver.kind}, whose rule is fixed": receiver.kind in FIXED_KINDS,
            "receiver.slices above 1": receiver.slices > 1,
            "detector.dead_time or afterpulsing at a continuous pace": self.detector.has_memory
            and self.pace == "continuous",
        }
        for obstacle, present in obstacles.items():
            if present and receiver.objective == "information":
                raise BadKeyError("receiver.objective", f"cannot be information with {obstacle}")
        return self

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
                f"(slices go with {', '.join(_SLICEABLE_KINDS)})",
            )
        if self.signal.order * slices > MAX_WINDOWS:
            raise BadKeyError(
                "receiver.slices",
                f"must be at most {MAX_WINDOWS // self.signal.order} at order {self.signal.order} "
                f"({MAX_WINDOWS} count windows in a symbol), got {slices}",
            )
        return self


def _with(tree: Mapping[str, Any], values: Mapping[tuple[str, str], Decimal]) -> dict[str, Any]:
    changed = dict(tree)
    for (section, key), value in values.items():
        changed[section] = {**changed[section], key: float(value)}
    return changed


def _blanking_in_slots(tree: Mapping[str, Any]) -> dict[tuple[str, str], Decimal]:
    """Return the key of the blanking and its share of a slot, if it was given in seconds."""
    slot = parse_quantity(_given(tree, "signal", "slot_length"), SECONDS)
    text = _given(tree, "receiver", "blanking")
    blanking = parse_quantity(text, SECONDS)
    if blanking is None or parse_quantity(text, PERCENT) is not None:
        return {}
    gate = parse_quantity(_given(tree.get("bench"), "counter", "gate"), SECONDS)
    if slot is None and gate is not None:
        slot = (gate + blanking) * (parse_quantity(_given(tree, "receiver", "slices"), {}) or 1)
    if not slot:
        raise BadKeyError("receiver.blanking", f"is {quoted(text)}, so it {_NEEDS_A_CLOCK}")
    if not 0 <= blanking < slot:
        raise BadKeyError(
            "receiver.blanking", f"must be from 0 to a slot's {slot:.4g} s, got {quoted(text)}"
        )
    return {("receiver", "blanking"): blanking / slot}


def _given(tree: Any, section: str, key: str) -> Any:
    values = tree.get(section) if isinstance(tree, Mapping) else None
    return values.get(key) if isinstance(values, Mapping) else None
