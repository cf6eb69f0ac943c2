"""The FPGA core's clock cycles and the config's times, as one timeline."""

import math
from typing import NamedTuple, Protocol

from ppmrx.config.fpga import MAX_CYCLES, MAX_LEAD, MIN_BLANKING, FpgaConfig
from ppmrx.config.modulator import ModulatorConfig
from ppmrx.config.optics import DetectorConfig, ReceiverConfig, SignalConfig
from ppmrx.config.section import BadKeyError

LATENCY = 2
"""Cycles from the end of a count window to the next code on the core's port."""

_USUAL_WINDOW = 16
_USUAL_BLANKING = 4
_TOLERANCE = 0.01
# Of a window, the part for which the detector may be blind otherwise than predicted.
_HARMLESS = 0.02
_ROUNDING = 1e-6


class TimedSections(Protocol):
    """What the timeline reads of a `Config`, which checks itself with this module."""

    signal: SignalConfig
    receiver: ReceiverConfig
    detector: DetectorConfig
    modulator: ModulatorConfig | None
    fpga: FpgaConfig | None


class Cycles(NamedTuple):
    """What the core's timers count.

    Attributes:
        window: A count window.
        blanking: Before each count window.
        guard: After a symbol.
        lead: By which `transmit` comes before its slot.
    """

    window: int
    blanking: int
    guard: int
    lead: int


class Arrivals(NamedTuple):
    """When the light changes, in cycles.

    Attributes:
        code: From a gate's closing until the counts begin to follow the next code.
        settling: The time constant with which the volts then follow.
        pulse: From the edge of a slot to that of its pulse.
    """

    code: float
    settling: float
    pulse: float


def core_cycles(config: TimedSections, dac_delay: int = 0) -> Cycles:
    """Return the cycles that are given, and for the others those that follow from the times.

    Args:
        config: With no `fpga` section it describes the default core.
        dac_delay: Cycles that a board's DAC takes. Without `fpga.code_delay`, a blanking that
            nothing else fixes allows for them.

    Raises:
        BadKeyError: If cycles and times disagree, or the light has no time to arrive.
    """
    fpga = config.fpga or FpgaConfig()
    if config.receiver.pace == "stepped":
        raise BadKeyError(
            "receiver.pace", "cannot be stepped on the FPGA core, whose windows follow each other"
        )
    settled = LATENCY + (dac_delay if fpga.code_delay is None else _whole(fpga.code_delay, fpga))
    window, blanking = _window_and_blanking(config, fpga, max(_USUAL_BLANKING, settled))
    cycles = Cycles(window, blanking, _guard(config, fpga), _lead(fpga, blanking))
    if fpga.code_delay is not None and blanking < settled:
        raise BadKeyError(
            "fpga.blanking",
            f"comes to {blanking} cycles, but the counts settle after {settled}: {LATENCY} in the "
            f"core and fpga.code_delay, {_nanoseconds(fpga.code_delay)}; lengthen the blanking",
        )
    if config.detector.has_memory:
        _check_times_are_whole(config, fpga, cycles)
    return cycles


def timeline_keys(config: TimedSections, cycles: Cycles | None = None) -> dict[str, object]:
    """Return the overrides that spell out the core's cycles, and the times that agree with them.

    The light in a count window stays as it is, so what is given per slot is scaled.
    """
    window, blanking, guard, _ = cycles or core_cycles(config)
    clock, slot = (config.fpga or FpgaConfig()).clock, config.receiver.slices * (window + blanking)
    keys: dict[str, object] = {
        "fpga.window": window,
        "fpga.blanking": blanking,
        "fpga.guard": guard,
        "signal.slot_length": slot / clock,
        "signal.guard": guard / clock,
        "receiver.blanking": blanking / slot,
    }
    scale = config.receiver.window_fraction * slot / window
    if not math.isclose(scale, 1):
        keys["signal.photons"] = config.signal.photons * scale
        keys["signal.background"] = config.signal.background * scale
        keys["detector.dark_counts"] = config.detector.dark_counts * scale
        if config.modulator is not None:
            keys["modulator.full_scale"] = config.modulator.full_scale * math.sqrt(scale)
    return keys


def arrivals(config: TimedSections) -> Arrivals:
    """Return the stated delays. With none, a code comes as its gate opens, and a pulse on time."""
    fpga, cycles = config.fpga or FpgaConfig(), core_cycles(config)
    onset, transmit = fpga.code_onset, fpga.transmit_delay
    code = cycles.blanking if onset is None else LATENCY + onset * fpga.clock
    pulse = 0 if transmit is None else transmit * fpga.clock - cycles.lead
    return Arrivals(*(round(each, 6) for each in (code, fpga.settling * fpga.clock, pulse)))


def early_pulse_warnings(config: TimedSections) -> list[str]:
    """Say if the lead is so long that a pulse reaches the count window before its own."""
    if config.fpga is None or config.fpga.transmit_delay is None:
        return []
    if (early := -arrivals(config).pulse) <= 0:
        return []
    return [
        f"each pulse comes {_nanoseconds(early / config.fpga.clock)} before its slot, in the count "
        "window before, which the prediction leaves out; make fpga.transmit_lead a cycle shorter"
    ]


def timeline_warnings(config: TimedSections) -> list[str]:
    """Say if a core's light differs from that of the optics alone, which `compile` predicts for.

    There each displacement arrives as its gate opens, each pulse as its slot begins, and a symbol's
    first displacement as the symbol before ends. Light at other times blinds a free-running
    detector at other times.
    """
    fpga, detector = config.fpga, config.detector
    if fpga is None or detector.gated or not detector.dead_time:
        return []
    (window, blanking, guard, _), (code, _, pulse) = core_cycles(config), arrivals(config)
    dead, spare = detector.dead_time * fpga.clock, blanking - code
    mistimed = {
        "a displacement that arrives before its gate opens": min(spare, dead),
        "a pulse that arrives after its slot begins": min(pulse, dead + pulse - blanking, dead),
        "a symbol's last displacement in the next symbol": min(code, dead - guard - spare),
    }
    causes = [cause for cause, cycles in mistimed.items() if cycles > _HARMLESS * window]
    if not causes:
        return []
    return [
        f"this error probability leaves out the FPGA core's timing ({'; '.join(causes)}); "
        "`ppmrx export` and `ppmrx run` predict with it"
    ]


def _window_and_blanking(
    config: TimedSections, fpga: FpgaConfig, usual_blanking: int
) -> tuple[int, int]:
    receiver, slot_length = config.receiver, config.signal.slot_length
    lost_per_counted = receiver.blanking / receiver.window_fraction
    timed = None if slot_length is None else slot_length * receiver.window_fraction * fpga.clock
    # A pulse takes a high and a low cycle.
    shortest = 2 * config.detector.resolution - 1

    if fpga.window is not None:
        window = fpga.window
    elif timed is not None:
        window = round(timed)
    elif lost_per_counted:
        window = round((fpga.blanking or usual_blanking) / lost_per_counted)
    else:
        window = max(_USUAL_WINDOW, 4 * shortest)
    fitting = window * lost_per_counted
    blanking = fpga.blanking or max(round(fitting) if fitting else usual_blanking, MIN_BLANKING)

    if not shortest <= window <= MAX_CYCLES or blanking > MAX_CYCLES:
        raise BadKeyError(
            "fpga.window",
            f"comes to {window} cycles and fpga.blanking to {blanking}, but a window "
            f"needs at least {shortest} to count to detector.resolution = "
            f"{config.detector.resolution}, and neither may pass {MAX_CYCLES}",
        )
    if timed is not None and not math.isclose(window, timed, rel_tol=_TOLERANCE):
        raise BadKeyError(
            "fpga.window",
            f"is {window} cycles, but signal.slot_length makes a count window "
            f"{timed:.4g} cycles of fpga.clock; they must agree within 1 %. "
            + _times_of(config, fpga, window, blanking),
        )
    period = window + blanking
    if fitting and not math.isclose(period, window + fitting, rel_tol=_TOLERANCE):
        raise BadKeyError(
            "receiver.blanking",
            f"is {receiver.blanking:g} of a slot, but fpga.window = {window} and "
            f"fpga.blanking = {blanking} cycles lose {blanking / period / receiver.slices:.4g} of "
            "a slot at each settling; change the cycles, or compile the policy for that blanking",
        )
    # An outside transmitter keeps its own slots, so even a small difference adds up along a symbol.
    slot = period * receiver.slices
    outside = slot_length * fpga.clock if slot_length and fpga.sync == "external" else slot
    if abs(slot - outside) * config.signal.order > 1:
        raise BadKeyError(
            "fpga.sync",
            f"is external, so a slot must last signal.slot_length, {outside:.6g} cycles, but "
            f"its windows and their blanking take {slot}; set receiver.blanking, fpga.window and "
            "fpga.blanking to fill the slot",
        )
    return window, blanking


def _guard(config: TimedSections, fpga: FpgaConfig) -> int:
    if not config.signal.guard:
        return fpga.guard
    timed = config.signal.guard * fpga.clock
    guard = fpga.guard if "guard" in fpga.model_fields_set else round(timed)
    if guard > MAX_CYCLES or not math.isclose(guard, timed, rel_tol=_TOLERANCE):
        raise BadKeyError(
            "signal.guard",
            f"is {timed:.4g} cycles of fpga.clock, but fpga.guard comes to {guard}; they must "
            f"agree within 1 %, and be at most {MAX_CYCLES}",
        )
    return guard


def _lead(fpga: FpgaConfig, blanking: int) -> int:
    if fpga.transmit_delay is None:
        return fpga.transmit_lead or 0
    settled, lead = _whole(fpga.transmit_delay, fpga), fpga.transmit_lead
    if lead is None:
        lead = min(math.floor(fpga.transmit_delay * fpga.clock + _ROUNDING), MAX_LEAD)
    delay = f"fpga.transmit_delay is {_nanoseconds(fpga.transmit_delay)}, or {settled} cycles"
    if lead > settled:
        raise BadKeyError(
            "fpga.transmit_lead", f"is {lead}, but {delay}: a pulse would reach the slot before"
        )
    if lead + blanking < settled:
        raise BadKeyError(
            "fpga.blanking",
            f"comes to {blanking} cycles and fpga.transmit_lead to {lead}, but {delay}; "
            "together they must be as long",
        )
    return lead


def _check_times_are_whole(config: TimedSections, fpga: FpgaConfig, cycles: Cycles) -> None:
    """A detector recovers in the blanking and the guard too, so the model must know of them."""
    untimed = {
        "receiver.blanking": not config.receiver.blanking,
        "signal.guard": cycles.guard and not config.signal.guard,
        "signal.slot_length": config.signal.slot_length is None,
    }
    for key, missing in untimed.items():
        if missing:
            raise BadKeyError(
                key,
                "is needed with detector.dead_time or afterpulsing on the FPGA core: the "
                "prediction must know all of its time. "
                + _times_of(config, fpga, cycles.window, cycles.blanking),
            )


def _times_of(config: TimedSections, fpga: FpgaConfig, window: int, blanking: int) -> str:
    slot = config.receiver.slices * (window + blanking)
    return (
        f"A window of {window} cycles, a blanking of {blanking} and a guard of {fpga.guard} are "
        f"signal.slot_length: {_nanoseconds(slot / fpga.clock)}, "
        f"receiver.blanking: {_nanoseconds(blanking / fpga.clock)} and "
        f"signal.guard: {_nanoseconds(fpga.guard / fpga.clock)}"
    )


def _whole(seconds: float, fpga: FpgaConfig) -> int:
    return math.ceil(seconds * fpga.clock - _ROUNDING)


def _nanoseconds(seconds: float) -> str:
    return f"{seconds * 1e9:.6g} ns"
