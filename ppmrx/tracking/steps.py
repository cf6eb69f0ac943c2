"""What the tracker reports of its work. A run stores each step as a row of tracking.csv."""

from collections.abc import Sequence
from typing import NamedTuple

STATES = ("searching", "locked", "lost", "failed")
EVENTS = (*STATES, "wrap", "search", "probe", "hold")


class TrackingStep(NamedTuple):
    """One thing that the tracker did. Fields that do not apply are None.

    Attributes:
        event: One of `STATES`, as it is entered; `wrap` of the phase by a turn; a `probe`
            between symbols, or a `search` while they wait; or `hold`, for a block of symbols.
        symbol: The index of the next symbol.
        windows: Count windows in the probe or the block.
        phase_volts: On the phase shifter.
        volts: On the modulator in a probe; added to the table's volts in a block.
        pulse: Whether the probe had the pulse on.
        counts: How many of the probe's windows had 0, 1, 2, ... counts.
        phase_residual: The rms error of the phase that is expected in the block, in radians.
        bias_residual: That of the bias, in volts.
        note: Why a state was entered.
        time: Seconds since 1970, once the step is recorded on hardware.
    """

    event: str
    symbol: int
    windows: int = 0
    phase_volts: float | None = None
    volts: float | None = None
    pulse: bool | None = None
    counts: Sequence[int] = ()
    phase_residual: float | None = None
    bias_residual: float | None = None
    note: str = ""
    time: float | None = None
