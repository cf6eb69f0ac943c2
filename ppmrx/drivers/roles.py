"""The roles on a bench. Real instruments and the simulator both fill them."""

from typing import Protocol, TypeVar

from ppmrx.errors import InstrumentError

Level_contra = TypeVar("Level_contra", contravariant=True)


class ReplyError(InstrumentError):
    """A reply timed out or was garbled: erase the symbol, resynchronise, and go on.

    Attributes:
        instrument: Its name. A driver leaves it out, and the bench fills it in.
    """

    def __init__(self, problem: str, instrument: str = "") -> None:
        super().__init__(f"{instrument}: {problem}" if instrument else problem)
        self.instrument = instrument


class Modulator(Protocol[Level_contra]):
    """Sets the receiver's measurement. A real one takes volts, a simulated one a `Setting`."""

    def set_level(self, level: Level_contra, /) -> None:
        """Return once the level is applied."""


class Counter(Protocol):
    """Counts photons."""

    def count(self) -> int:
        """Open one count window and return the counts in it."""


class Transmitter(Protocol):
    """Carves known test symbols. The controller has no access to it."""

    def set_pulse(self, on: bool, /) -> None:
        """Return once the light is that of a pulsed, or of an empty, slot."""
