"""What a driver implements, whether it is built in or a lab's plug-in.

A driver raises `ReplyError` for a reply that timed out or was garbled, `InputError` for a setting
that its instrument cannot take exactly, and `InstrumentError` for anything else. The bench adds
the instrument's name, holds the lock, and keeps every level within its limits.
"""

from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class Output:
    """One output of a generator, as the bench will use it.

    Attributes:
        channel: Its number on the panel.
        load: Ohms that it drives; None is a high impedance.
        v_min: Lowest volts that it may ever give.
        v_max: Highest volts.
        v_park: Volts before the first level and after the last.
        step: Volts between neighbouring levels, from `v_min` up.
        switch_off: Whether to switch it off once it is parked.
    """

    channel: int
    load: float | None
    v_min: float
    v_max: float
    v_park: float
    step: float
    switch_off: bool


class Driver(Protocol):
    """A connection to one instrument.

    Attributes:
        identity: What the instrument says it is.
    """

    identity: str

    def resynchronise(self) -> None:
        """Return once no reply to an earlier command can still arrive."""

    def close(self) -> None:
        """Let go of the instrument."""


class CounterDriver(Driver, Protocol):
    """A counter. It is made from a `CounterConfig`, and connects and configures at once."""

    def count(self) -> int:
        """Open one gate and return the counts in it. Never try twice: that light is gone."""


class GeneratorDriver(Driver, Protocol):
    """A voltage source. It is made from an `OutputConfig`, and connects but moves nothing."""

    def configure(self, output: Output) -> None:
        """Set an output up and switch it on at its park voltage."""

    def set_level(self, output: Output, volts: float) -> None:
        """Return once the level is applied."""

    def park(self, output: Output) -> None:
        """Go to the park voltage, even if the last exchange failed, or raise."""
