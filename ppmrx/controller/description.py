"""What a link says of itself. This is the one place that asks a config what kind of link it has."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ppmrx.config import Config
from ppmrx.config.cycles import Cycles, core_cycles
from ppmrx.config.section import BadKeyError
from ppmrx.config.timing import TimingConfig
from ppmrx.errors import InputError


@dataclass(frozen=True)
class LinkDescription:
    """The times, the limits and the abilities of a link.

    The fields from `instruments` on are known only once the link is open.

    Attributes:
        gate: Seconds for which a count window counts; None if the config states no time.
        pause: From the end of one gate to the start of the next, in gates. It is infinite if
            the gates are so far apart that the detector forgets the one before.
        simulated: There is no hardware, not even emulated, and so no time of day in a record.
        timing: The pace, if this computer steps and times each window.
        cycles: The same times in clock cycles, if the link counts those.
        most_counts: The most that one window can count, if there is such a limit.
        drops_records: It decides more symbols than it can hand over, and keeps `totals` of all.
            Given symbols are never dropped.
        times_clicks: Whether it has `time_clicks`.
        attenuates: Whether it has an attenuator, and so `attenuate`.
        instruments: The name of the instrument in each role; empty for a simulation.
        emulated: An emulator stands in for one of them.
        exchange_windows: Count windows that pass in each call, besides those that it asks for.
        transfer_windows: Those that pass for each given symbol, to load it and read its record.
        probe_rate: Count windows that it probes in a second of the user's time, if it knows.
        cannot_probe: Why it can neither probe nor correct, as a sentence; empty if it can.
        cannot_send: Why it cannot play a user's own symbols, likewise.
    """

    gate: float | None
    pause: float
    simulated: bool = False
    timing: TimingConfig | None = None
    cycles: Cycles | None = None
    most_counts: int | None = None
    drops_records: bool = False
    times_clicks: bool = False
    attenuates: bool = False
    instruments: Mapping[str, str] = field(default_factory=dict)
    emulated: bool = False
    exchange_windows: int = 0
    transfer_windows: float = 0.0
    probe_rate: float | None = None
    cannot_probe: str = ""
    cannot_send: str = ""


def describe_link(config: Config, dac_delay: int = 0) -> LinkDescription:
    """Return what the config says of its link. `dac_delay` is that of `core_cycles`."""
    attenuates = config.attenuator is not None
    if config.fpga is not None:
        try:
            cycles = core_cycles(config, dac_delay)
        except BadKeyError as error:
            raise InputError(str(error)) from None
        return replace(describe_core(cycles, config.fpga.clock), attenuates=attenuates)
    receiver = config.receiver
    pause = math.inf if config.pace == "stepped" else receiver.blanking / receiver.window_fraction
    gate = stated_gate(config)
    if config.bench is not None:
        return LinkDescription(gate, pause, timing=config.bench.timing, attenuates=attenuates)
    return LinkDescription(gate, pause, simulated=True, attenuates=attenuates)


def describe_core(cycles: Cycles, hertz: float) -> LinkDescription:
    """Return the description of an FPGA core that runs at this clock."""
    return LinkDescription(
        gate=cycles.window / hertz,
        pause=cycles.blanking / cycles.window,
        cycles=cycles,
        most_counts=(cycles.window + 1) // 2,  # A click takes a high and a low cycle.
        drops_records=True,
        times_clicks=True,
    )


def stated_gate(config: Config) -> float | None:
    """Return about how many seconds a window counts, even if no core could play this config."""
    if config.slot_seconds:
        return config.slot_seconds * config.receiver.window_fraction
    if config.fpga is not None:
        return (config.fpga.window or 1) / config.fpga.clock  # By default it is a few cycles.
    return None
