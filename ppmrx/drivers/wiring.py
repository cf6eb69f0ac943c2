"""What a config asks of each instrument, worked out without opening any."""

import math
from dataclasses import dataclass

from ppmrx.config import Config
from ppmrx.config.instruments import BenchConfig, CounterConfig, OutputConfig
from ppmrx.config.modulator import ModulatorConfig
from ppmrx.drivers.protocols import Output
from ppmrx.errors import InputError

# Wide enough for a slot length typed to four digits, such as 3.333 ms.
_GATE_TOLERANCE = 5e-4


@dataclass(frozen=True)
class Wiring:
    """A bench's settings, with every default filled in.

    Attributes:
        counter: With its gate.
        generators: For the modulator and the transmitter, each with its driver and address.
        outputs: For the same two roles.
        transmitter_volts: Of an empty slot, and of the pulse.
    """

    counter: CounterConfig
    generators: dict[str, OutputConfig]
    outputs: dict[str, Output]
    transmitter_volts: tuple[float, float]


def bench_sections(config: Config) -> tuple[BenchConfig, ModulatorConfig]:
    """Return the two sections that work on instruments needs."""
    if config.bench is None:
        raise InputError("the config has no bench section, which names the instruments")
    if config.modulator is None:
        raise InputError("a bench needs a modulator section, which gives the voltage limits")
    return config.bench, config.modulator


def gate_seconds(config: Config) -> float:
    """Return the counter's gate, which is one count window."""
    gate, slot = bench_sections(config)[0].counter.gate, config.signal.slot_length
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
    bench, curve = bench_sections(config)
    modulator, transmitter = bench.modulator, bench.transmitter
    inherited = {
        "driver": transmitter.driver or modulator.driver,
        "address": transmitter.address or modulator.address,
    }
    low, high = sorted((transmitter.v_empty, transmitter.v_pulse))
    step = (curve.v_max - curve.v_min) / (2**curve.dac_bits - 1)
    return Wiring(
        counter=bench.counter.model_copy(update={"gate": gate_seconds(config)}),
        generators={
            "modulator": modulator,
            "transmitter": transmitter.model_copy(update=inherited),
        },
        outputs={
            "modulator": _output(modulator, curve.v_min, curve.v_max, curve.v_park, step),
            "transmitter": _output(transmitter, low, high, transmitter.v_empty, high - low),
        },
        transmitter_volts=(transmitter.v_empty, transmitter.v_pulse),
    )


def check_shared_generator(generators: dict[str, OutputConfig]) -> None:
    """Refuse settings that cannot both hold, given that the two roles are on one generator."""
    modulator, transmitter = generators["modulator"], generators["transmitter"]
    if transmitter.channel == modulator.channel:
        raise InputError(
            f"bench.modulator and bench.transmitter are both channel {modulator.channel} of one "
            "generator; give the transmitter another channel or its own address"
        )
    if transmitter.driver != modulator.driver:
        raise InputError(
            f"bench.modulator and bench.transmitter are one generator, but name the drivers "
            f"{modulator.driver} and {transmitter.driver}"
        )


def _output(settings: OutputConfig, low: float, high: float, park: float, step: float) -> Output:
    return Output(settings.channel, settings.load, low, high, park, step, settings.switch_off)
