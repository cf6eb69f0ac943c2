"""The `bench.timing` section."""

from typing import Annotated

from ppmrx.config.section import Section
from ppmrx.config.values import SECONDS, number, whole

_Duration = Annotated[float, number(1e-6, 3600, SECONDS)]


class TimingConfig(Section):
    """The pace of a run on a bench. Times are in seconds.

    Attributes:
        slot_period: From the start of one slot to the next; None runs as fast as it can.
        settling: Wait between setting the modulator and opening the counter's gate.
        deadline: Longest that a count window may take, from its start to its count. By default
            the window's share of the slot period, if there is one.
        max_faults: Erased symbols that a run outlasts; one more ends it.
    """

    slot_period: _Duration | None = None
    settling: Annotated[float, number(0, 60, SECONDS)] = 0.0
    deadline: _Duration | None = None
    max_faults: Annotated[int, whole(0, 10**9)] = 10
