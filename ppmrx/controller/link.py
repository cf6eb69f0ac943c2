"""The one seam to hardware. A link plays known symbols through a receiver, and it probes.

The simulator, the stepped bench and the FPGA core are each a `Link`. A caller learns what it needs
from the link's `description`, and never asks which of them it is.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from time import sleep
from typing import Literal, NamedTuple

from ppmrx.config import Config
from ppmrx.controller.description import LinkDescription
from ppmrx.controller.levels import Levels, Playable, dac_codes
from ppmrx.controller.symbols import SymbolSource
from ppmrx.errors import InputError, InstrumentError
from ppmrx.support.typedefs import Integers

STAGES = ("host", "transmitter", "modulator", "counter")
"""Who takes the time of a count window, when the host steps the link."""

TOTALS = ("symbols", "errors", "dropped")
"""What an FPGA core counts by itself: all decisions, the wrong ones, and those with no record."""


class SymbolRecord(NamedTuple):
    """What became of one symbol.

    Attributes:
        sent: The slot that held the pulse.
        decided: The decided slot; None if the symbol was erased.
        outcomes: One byte for each count window, holding its outcome; empty if erased.
        fault: Why the symbol was erased.
        time: When it was received, in seconds since 1970; None if it was simulated.
        microseconds: For each of `STAGES`, the time it took in each count window; empty if
            the link does not measure that.
    """

    sent: int
    decided: int | None
    outcomes: bytes
    fault: str = ""
    time: float | None = None
    microseconds: Sequence[Sequence[int]] = ()


class Probe(NamedTuple):
    """Steady light, held for some count windows.

    Attributes:
        pulse: Whether the transmitter lets the pulse through.
        volts: On the modulator; those of one of its DAC codes. No correction is added.
        windows: How many count windows.
        phase_volts: On the phase shifter; those of one of its DAC codes. None is the
            correction's.
    """

    pulse: bool
    volts: float
    windows: int
    phase_volts: float | None = None


class Correction(NamedTuple):
    """What a link holds while it plays symbols. Probes do not disturb it.

    Attributes:
        phase_volts: On the phase shifter; those of one of its DAC codes. None is `v_park`.
        bias_codes: Added to each of the table's DAC codes for the modulator.
    """

    phase_volts: float | None = None
    bias_codes: int = 0


class TimedProbe(NamedTuple):
    """Two lights in turn, while each click is timed.

    Attributes:
        first: Whether the pulse is on, and the modulator's volts, in windows 0, 2, 4, ...
        second: The same in the windows between those.
        since: Whether a click is timed from the last step to `first`, or from the click before.
        windows: How many to play.
        cycles: The length of each, in clock cycles.
        shift: A bin of the histogram is 2 to this power cycles wide.
    """

    first: tuple[bool, float]
    second: tuple[bool, float]
    since: Literal["step", "click"]
    windows: int
    cycles: int
    shift: int


class Link(ABC):
    """A transmitter and a receiver, ready to run.

    The public methods check every level against its limits, before anything moves.

    Attributes:
        description: What callers may need to know of it.
        faults: Replies that were lost so far.
    """

    def __init__(self, config: Config, description: LinkDescription) -> None:
        self.description, self.faults = description, 0
        self._config = config
        self._levels = Levels(config)

    @property
    @abstractmethod
    def clock(self) -> float:
        """The time that has passed for the light since the link was opened, pauses included.

        Its unit is the time from the start of one of a symbol's count windows to the next.
        """

    @property
    def totals(self) -> Mapping[str, int]:
        """Each of `TOTALS` over all calls, if the link drops records; else empty."""
        return {}

    def load(self, policy: Playable, /) -> None:
        """Play this table from the next symbol on. Raise InputError if the link cannot."""
        policy.check_fits(self._config)
        codes: list[int] = []
        if self._config.modulator or not self.description.simulated:
            codes = dac_codes(policy, self._config.modulator).tolist()
        self._levels.check_bias(codes, self._levels.bias_codes)
        self._load(policy, codes)
        self._levels.codes = codes

    @abstractmethod
    def records(
        self, symbols: SymbolSource, indices: range, block: int | None = None, /
    ) -> Iterator[SymbolRecord]:
        """Send the symbols with these indices, and yield one record for each, in order.

        Args:
            symbols: What to send.
            indices: Of the records.
            block: Send no more than this many symbols. A link that drops records sends exactly
                so many, and yields as many of the first as it can hand over quickly: at least
                one, and at most one for each index. A block of given symbols may end early after
                a fault, since its correction is stale by then.
        """

    def probe(self, probe: Probe, /) -> Sequence[int]:
        """Return how many of the probe's windows had 0, 1, 2, ... counts."""
        self._check_can_probe()
        self._levels.modulator_code(probe.volts)
        return self._probe(probe, self._levels.phase(probe.phase_volts))

    def correct(self, correction: Correction, /) -> None:
        """Hold this for the symbols that follow. Raise InputError if it passes a limit."""
        self._check_can_probe()
        self._levels.hold(correction.phase_volts, correction.bias_codes)

    def attenuate(self, volts: float, /) -> None:
        """Put these volts on the attenuator, and return once it has settled. The phase may move."""
        self._levels.check_attenuation(volts)
        assert self._config.attenuator is not None
        self._attenuate(volts)
        if not self.description.simulated:
            sleep(self._config.attenuator.settling)

    def time_clicks(self, probe: TimedProbe, /) -> Integers:
        """Return a histogram of the clicks' times. Its last bin holds all later ones too."""
        raise InputError("this link counts clicks, but cannot time them")

    @abstractmethod
    def _load(self, policy: Playable, codes: Sequence[int]) -> None:
        """Take a table, given the modulator's DAC code for each of its settings."""

    @abstractmethod
    def _probe(self, probe: Probe, phase_volts: float) -> Sequence[int]:
        """Play a probe whose levels have been checked, with these volts on the phase shifter."""

    def _attenuate(self, volts: float) -> None:
        """Apply volts that have been checked."""
        raise InputError("this link has no attenuator")

    def _count_fault(self, fault: InstrumentError, most: int) -> None:
        self.faults += 1
        if self.faults > most:
            raise InstrumentError(
                f"more faults than bench.timing.max_faults = {most} allows; the last: {fault}"
            ) from fault

    def _check_can_probe(self) -> None:
        if self.description.cannot_probe:
            raise InputError(self.description.cannot_probe)


def histogram(counts: Sequence[int]) -> list[int]:
    """Return how many windows had 0, 1, 2, ... counts. For a short probe NumPy is slower."""
    windows = [0] * (max(counts, default=0) + 1)
    for count in counts:
        windows[count] += 1
    return windows
