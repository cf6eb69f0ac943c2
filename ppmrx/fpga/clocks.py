"""The time that passes for a core's light. A board and an emulated core differ in this alone."""

import time
from typing import Protocol

from ppmrx.config.fpga import FpgaConfig
from ppmrx.fpga.host import Host
from ppmrx.fpga.protocol import BITS_PER_BYTE, EMULATED_CYCLES_PER_BIT

_EMULATED_CYCLES_A_SECOND = 2e5
"""What a slow computer emulates, once the exchanges around each probe are taken off."""


class CoreClock(Protocol):
    """The light's time, in seconds."""

    @property
    def byte_seconds(self) -> float:
        """What passes while one byte is on the UART."""

    @property
    def speed(self) -> float:
        """What passes in a second of the user's time, while the core works."""

    def now(self) -> float:
        """Return what has passed since some fixed moment."""

    def during_pause(self, seconds: float) -> float:
        """Return what passes while the UART is silent for this much of the user's time."""


class BoardClock:
    """Real time. `time.monotonic` would not do: on Windows it moves in steps of 15.6 ms."""

    speed = 1.0

    def __init__(self, fpga: FpgaConfig) -> None:
        self.byte_seconds = BITS_PER_BYTE * fpga.cycles_per_bit / fpga.clock

    def now(self) -> float:
        """Return the host's own fine clock."""
        return time.perf_counter()

    def during_pause(self, seconds: float) -> float:
        """Return all of it."""
        return seconds


class EmulatedClock:
    """An emulated core and its light are clocked only while the UART is in use."""

    def __init__(self, fpga: FpgaConfig, host: Host) -> None:
        self._host = host
        self.byte_seconds = BITS_PER_BYTE * EMULATED_CYCLES_PER_BIT / fpga.clock
        self.speed = _EMULATED_CYCLES_A_SECOND / fpga.clock

    def now(self) -> float:
        """Return the time for which the line has been busy."""
        return self._host.busy_bytes * self.byte_seconds

    def during_pause(self, seconds: float) -> float:
        """Return none of it."""
        return 0.0
