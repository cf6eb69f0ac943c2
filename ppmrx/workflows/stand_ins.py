"""Putting an emulated instrument in the place of one whose driver has no emulator.

A stand-in takes over what the light depends on: the gate, the limits and the levels. What belongs
to the real instrument alone, such as its channel, threshold, load and options, is left out.
"""

import math
from dataclasses import dataclass

from ppmrx.config import Config, load_config
from ppmrx.config.emulator import EmulatorConfig
from ppmrx.config.instruments import InstrumentConfig
from ppmrx.drivers.protocols import Output
from ppmrx.drivers.registry import COUNTERS, GENERATORS, has_emulator
from ppmrx.drivers.wiring import OPTIONAL_OUTPUTS, gate_seconds, optional_output, wiring
from ppmrx.errors import InputError

_COUNTER, _GATE_STEPS_PER_SECOND = "53230a", 1e6
_GENERATOR, _REACH_VOLTS = "33500b", 10.0
# As many as its driver sends, so that a stand-in refuses no limit and no `dac_bits`.
_LEVEL_DIGITS = 9


@dataclass(frozen=True)
class StandIns:
    """A config that can be emulated, and how it differs from the one that was given.

    Attributes:
        config: With the stand-ins' drivers.
        replaced: For each role that has a stand-in, the driver that it stands in for.
        notes: Sentences that say so.
    """

    config: Config
    replaced: dict[str, str]
    notes: list[str]


def with_stand_ins(config: Config) -> StandIns:
    """Replace each driver that has no emulator. None of them is imported.

    Raises:
        InputError: If a driver is unknown, or the real bench would be refused for its wiring.
    """
    instruments, outputs = _instruments(config)
    replaced = {
        role: each.driver for role, each in instruments.items() if not _emulated(role, each)
    }
    if not replaced:
        return StandIns(config, {}, [])

    changes: dict[str, object] = {}
    notes = []
    for role, driver in replaced.items():
        stand_in = _COUNTER if role == "counter" else _GENERATOR
        notes.append(
            f"The driver {driver} has no emulator, so an emulated {stand_in} stands in as the "
            f"{role}. The rehearsal does not try that driver, or its instrument's limits."
        )
        own = {"driver": stand_in, "address": role, "channel": 1, "visa": "py", "options": None}
        if role == "counter":
            own["threshold"] = None
        else:
            _require_reach(role, outputs[role])
            own["load"] = None
        changes |= {f"bench.{role}.{key}": value for key, value in own.items()}

    if "counter" in replaced:
        gate = gate_seconds(config)
        held = max(round(gate * _GATE_STEPS_PER_SECOND), 1) / _GATE_STEPS_PER_SECOND
        if not math.isclose(held, gate):
            changes["bench.counter.gate"] = held
            if config.signal.slot_length is not None:
                changes["signal.slot_length"] = held / config.receiver.window_fraction
            notes.append(
                f"The stand-in counts for whole microseconds, so the gate is {held:g} s in place "
                f"of {gate:g} s, and the slot changes with it."
            )

    digits = (config.emulator or EmulatorConfig()).level_digits
    if replaced.keys() & outputs.keys() and digits == EmulatorConfig().level_digits:
        changes["emulator.level_digits"] = _LEVEL_DIGITS
        notes.append(f"Every emulated generator holds its level to {_LEVEL_DIGITS} digits.")
    return StandIns(load_config(config, changes), replaced, notes)


def _instruments(config: Config) -> tuple[dict[str, InstrumentConfig], dict[str, Output]]:
    """Return the instrument in each role, and the output of each role that has one."""
    if config.bench is None or config.bench.empty:
        return {}, {}
    wired = optional_output(config, "attenuator")
    if wired and config.bench.attenuator_alone:
        return {"attenuator": wired[0]}, {"attenuator": wired[1]}
    plan = wiring(config)
    # Each stand-in is a generator of its own, which would hide a clash on the real one.
    plan.roles_by_generator(
        lambda role: plan.generators[role].address or (role if role in OPTIONAL_OUTPUTS else None)
    )
    return {"counter": plan.counter, **plan.generators}, plan.outputs


def _emulated(role: str, settings: InstrumentConfig) -> bool:
    try:
        return has_emulator(COUNTERS if role == "counter" else GENERATORS, settings)
    except InputError as error:
        raise InputError(f"bench.{role}: {error}") from error


def _require_reach(role: str, output: Output) -> None:
    if max(-output.v_min, output.v_max) > _REACH_VOLTS:
        raise InputError(
            f"the stand-in for bench.{role} reaches only ±{_REACH_VOLTS:g} V, but the config asks "
            f"for {output.v_min:g} to {output.v_max:g} V; to rehearse, divide all of the {role}'s "
            "voltages by one number"
        )
