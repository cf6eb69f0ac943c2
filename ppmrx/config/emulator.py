"""The `emulator` section: how the emulated instruments behave and misbehave."""

from typing import Annotated, Literal, TypeAlias, get_args

from pydantic import BeforeValidator

from ppmrx.config.section import Section
from ppmrx.config.values import SECONDS, VOLTS, choice, flag, number, whole
from ppmrx.support.text import quoted

Role: TypeAlias = Literal["counter", "modulator", "transmitter", "phase_shifter", "attenuator"]
FaultKind: TypeAlias = Literal["drop", "late", "stall", "garble", "truncate", "double", "unplug"]
SerialKind: TypeAlias = Literal["pty", "socket"]
LanKind: TypeAlias = Literal["socket", "vxi11", "hislip"]


def _listed(value: object) -> object:
    if not isinstance(value, list | tuple | None):
        raise ValueError(
            f"must be a list such as [{{instrument: counter, kind: drop, at: 100}}], "
            f"got {quoted(value)}"
        )
    return value or ()


class FaultConfig(Section):
    """A fault that strikes the reply to a count, or to a change of level.

    Attributes:
        instrument: Whose reply.
        kind: What happens to it.
        at: Which of that instrument's counts or levels, from 1.
        every: It strikes again after this many; None is never.
        delay: Seconds by which `late` holds up the reply, or `stall` the whole link.
    """

    instrument: Annotated[Role, choice(*get_args(Role))]
    kind: Annotated[FaultKind, choice(*get_args(FaultKind))]
    at: Annotated[int, whole(1, 10**15)] = 1
    every: Annotated[int, whole(1, 10**15)] | None = None
    delay: Annotated[float, number(0, 3600, SECONDS)] = 3.0

    def strikes(self, exchange: int) -> bool:
        """Return whether the instrument's count or level of this number is hit."""
        since = exchange - self.at
        return since == 0 or (since > 0 and self.every is not None and since % self.every == 0)


class EmulatorConfig(Section):
    """How the emulated instruments behave.

    Attributes:
        serial: What serves a serial instrument. By default a pseudo-terminal, where there are any.
        lan: What serves a VISA instrument.
        pace_serial: Whether each character takes the time that the baud rate gives it.
        latency: Seconds that an instrument takes over each command line.
        level_digits: Significant digits to which a generator rounds its level.
        bias_drift: Volts by which the modulator's null moves after each count.
        code_delay: Seconds from a new code on the FPGA's pins to its light's first clicks on them.
        transmit_delay: The same from its `transmit` pin.
        settling: Time constant, in seconds, with which its DAC and amplifier follow a code.
        faults: What goes wrong, and when.
    """

    serial: Annotated[SerialKind, choice(*get_args(SerialKind))] | None = None
    lan: Annotated[LanKind, choice(*get_args(LanKind))] = "socket"
    pace_serial: Annotated[bool, flag()] = True
    latency: Annotated[float, number(0, 60, SECONDS)] = 0.0
    level_digits: Annotated[int, whole(1, 15)] = 4
    bias_drift: Annotated[float, number(-1, 1, VOLTS)] = 0.0
    code_delay: Annotated[float, number(0, 1e-3, SECONDS)] | None = None
    transmit_delay: Annotated[float, number(0, 1e-3, SECONDS)] | None = None
    settling: Annotated[float, number(0, 1e-3, SECONDS)] = 0.0
    faults: Annotated[tuple[FaultConfig, ...], BeforeValidator(_listed)] = ()
