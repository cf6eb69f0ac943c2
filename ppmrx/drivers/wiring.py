"""What a config asks of each instrument, worked out without opening any."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from itertools import combinations

from ppmrx.config import Config
from ppmrx.config.instruments import CounterConfig, OutputConfig, TransmitterConfig
from ppmrx.config.modulator import DacConfig
from ppmrx.drivers.protocols import Output
from ppmrx.errors import InputError

OPTIONAL_OUTPUTS = ("phase_shifter", "attenuator")

# Wide enough for a slot length typed to four digits, such as 3.333 ms.
_GATE_TOLERANCE = 5e-4


@dataclass(frozen=True)
class Wiring:
    """A bench's settings, with every default filled in.

    Attributes:
        counter: With its gate.
        generators: For the role of each output, with its driver and address.
        outputs: For the same roles.
        transmitter_volts: Of an empty slot, and of the pulse.
    """

    counter: CounterConfig
    generators: dict[str, OutputConfig]
    outputs: dict[str, Output]
    transmitter_volts: tuple[float, float]

    def roles_by_generator(self, generator_of: Callable[[str], Hashable]) -> list[list[str]]:
        """Group the outputs' roles, or refuse settings that one generator cannot both hold."""
        groups: dict[Hashable, list[str]] = {}
        for role in self.generators:
            groups.setdefault(generator_of(role), []).append(role)
        for roles in groups.values():
            for first, second in combinations(roles, 2):
                self._check_shared(first, second)
        return list(groups.values())

    def _check_shared(self, first: str, second: str) -> None:
        one, other = self.generators[first], self.generators[second]
        both = f"bench.{first} and bench.{second} are"
        if one.channel == other.channel:
            raise InputError(
                f"{both} both channel {one.channel} of one generator; "
                f"give the {second} another channel or its own address"
            )
        if one.driver != other.driver:
            raise InputError(
                f"{both} one generator, but name the drivers {one.driver} and {other.driver}"
            )


def stepped_instruments(config: Config) -> tuple[CounterConfig, OutputConfig, TransmitterConfig]:
    """Return the counter, the modulator and the transmitter, which every stepped bench has."""
    bench = config.bench
    if bench is None:
        raise InputError("the config has no bench section, which names the instruments")
    if not (bench.counter and bench.modulator and bench.transmitter):
        raise InputError("the bench section names only the FPGA's attenuator, and no counter")
    return bench.counter, bench.modulator, bench.transmitter


def optional_output(config: Config, role: str) -> tuple[OutputConfig, Output] | None:
    """Return the generator and the output of the phase shifter or the attenuator, if it has one."""
    generator, dac = getattr(config.bench, role, None), getattr(config, role)
    if generator and not dac:
        article = "an" if role == "attenuator" else "a"
        raise InputError(
            f"bench.{role} needs {article} {role} section, which gives the voltage limits"
        )
    if dac and not generator:
        raise InputError(f"the {role} section needs bench.{role}, which names its output")
    return (generator, _dac_output(generator, dac)) if generator else None


def gate_seconds(config: Config) -> float:
    """Return the counter's gate, which is one count window."""
    gate, slot = stepped_instruments(config)[0].gate, config.signal.slot_length
    if slot is None:
        if gate is None:
            raise InputError("bench.counter.gate is required, unless signal.slot_length is given")
        return gate
    receiver = config.receiver
    window = slot * receiver.window_fraction
    if gate is not None and not math.isclose(gate, window, rel_tol=_GATE_TOLERANCE):
        raise InputError(
            f"bench.counter.gate is {gate:g} s, but a signal.slot_length of {slot:g} s with "
            f"{receiver.slices} slices and a blanking of {receiver.blanking:g} makes a count "
            f"window of {window:g} s; correct one of them, or leave the gate out"
        )
    return window if gate is None else gate


def wiring(config: Config) -> Wiring:
    """Return the settings of each instrument, or refuse a config that contradicts itself."""
    counter, modulator, transmitter = stepped_instruments(config)
    if config.modulator is None:
        raise InputError("a bench needs a modulator section, which gives the voltage limits")
    inherited = {
        "driver": transmitter.driver or modulator.driver,
        "address": transmitter.address or modulator.address,
    }
    low, high = sorted((transmitter.v_empty, transmitter.v_pulse))
    generators = {"modulator": modulator, "transmitter": transmitter.model_copy(update=inherited)}
    outputs = {
        "modulator": _dac_output(modulator, config.modulator),
        "transmitter": _output(transmitter, low, high, transmitter.v_empty, high - low),
    }
    for role in OPTIONAL_OUTPUTS:
        if wired := optional_output(config, role):
            generators[role], outputs[role] = wired
    counter = counter.model_copy(update={"gate": gate_seconds(config)})
    return Wiring(counter, generators, outputs, (transmitter.v_empty, transmitter.v_pulse))


def _dac_output(settings: OutputConfig, dac: DacConfig) -> Output:
    step = (dac.v_max - dac.v_min) / (2**dac.dac_bits - 1)
    return _output(settings, dac.v_min, dac.v_max, dac.v_park, step)


def _output(settings: OutputConfig, low: float, high: float, park: float, step: float) -> Output:
    return Output(settings.channel, settings.load, low, high, park, step, settings.switch_off)
