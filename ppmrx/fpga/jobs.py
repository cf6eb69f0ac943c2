"""Running a core's jobs one after another, and getting back to a known state after a fault."""

import logging
import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from ppmrx.config import Config
from ppmrx.config.fpga import FpgaConfig
from ppmrx.controller.link import TOTALS, SymbolRecord
from ppmrx.drivers.roles import ReplyError
from ppmrx.errors import InstrumentError
from ppmrx.fpga.clocks import CoreClock
from ppmrx.fpga.host import WORDS_PER_READ, Commands, Host
from ppmrx.fpga.image import Image
from ppmrx.fpga.protocol import Command, Flag, Status, table_checksum
from ppmrx.support.text import printable

SPARE_CYCLES = 400
"""For the pauses around a run, or for reading out a short histogram."""

_Result = TypeVar("_Result")
_log = logging.getLogger(__name__)


class Jobs:
    """Starts runs, bursts and probes, and keeps what outlasts each: the table and the totals.

    The arguments are those of `CoreLink`, and `count_fault`, which raises after too many.

    Attributes:
        status: The latest.
    """

    def __init__(
        self,
        host: Host,
        status: Status,
        image: Image,
        config: Config,
        clock: CoreClock,
        count_fault: Callable[[ReplyError], None],
    ) -> None:
        self._host, self._clock, self._count_fault = host, clock, count_fault
        self._fpga = config.fpga or FpgaConfig()
        self._settings = image.settings
        self._unset = () if config.phase_shifter else ("phase_park",)
        self._words: Sequence[int] = image.words
        self.status, self._scoring = status, False
        self._earlier = dict.fromkeys(TOTALS, 0)

    @property
    def totals(self) -> dict[str, int]:
        """The core's own counts in every run, and the records of bursts that `score` was given."""
        if not self._scoring:  # A probe or a burst has cleared the core's own.
            return dict(self._earlier)
        return {name: count + getattr(self.status, name) for name, count in self._earlier.items()}

    def score(self, record: SymbolRecord) -> None:
        """Count a burst's record. The core's totals would count a symbol twice if it is resent."""
        self._earlier["symbols"] += 1
        self._earlier["errors"] += record.sent != record.decided

    def configure(self) -> None:
        """Write the image's settings."""
        self.despite_faults(lambda: self._host.configure(self._settings, self._unset))

    def load(self, words: Sequence[int]) -> None:
        """Write a table."""
        self._words = ()
        self.despite_faults(lambda: self._host.load(words))
        self._words = words

    def play(self, commands: Commands, job: Command, length: int, cycles: int) -> Iterator[bytes]:
        """Start a job after the commands, wait about so many cycles, and yield all of the FIFO."""
        self._earlier, self._scoring = self.totals, False
        commands = [*commands, (job, length)]
        decided, since = 0, time.monotonic()
        byte_cycles = self._clock.byte_seconds * self._fpga.clock
        pause = math.ceil((cycles + SPARE_CYCLES) / byte_cycles) if cycles else 0
        while True:
            status, data = self._host.read(commands=commands, pause=max(pause, 0))
            commands, pause = (), pause - self._host.longest_pause
            self.status, self._scoring = status, job == Command.START
            if job != Command.PROBE and status.flags & Flag.SYNC_TOO_EARLY:
                raise InstrumentError(
                    "a symbol sync came before the last symbol and its guard had ended; "
                    "slow the sync, or shorten fpga.window, fpga.blanking or fpga.guard"
                )
            if status.symbols != decided or not status.flags & Flag.WAITING_FOR_SYNC:
                decided, since = status.symbols, time.monotonic()
            elif time.monotonic() - since > self._fpga.timeout:
                raise InstrumentError(f"no symbol sync came for {self._fpga.timeout:g} s")
            yield data
            if status.words < WORDS_PER_READ and not status.flags & Flag.RUNNING:
                return

    def stop(self) -> None:
        """Stop and park the core."""
        status = self._host.stop()
        # A reset clears the totals; those read before it are then the last true ones.
        if status.symbols >= self.status.symbols:
            self.status = status

    def despite_faults(self, exchange: Callable[[], _Result]) -> _Result:
        """Repeat an exchange until the line has carried it."""
        while True:
            try:
                return exchange()
            except ReplyError as fault:
                self.recover(fault)

    def recover(self, fault: ReplyError) -> None:
        """Stop the core, and see that it holds what it did. A loss of power looks like noise."""
        while True:
            self._count_fault(fault)
            try:
                self.stop()
            except ReplyError:
                raise InstrumentError(str(fault)) from None  # It is gone, and not just garbled.
            try:
                self._host.configure(self._settings, self._unset)
                checksum = self._host.checksum(len(self._words))
            except ReplyError as another:
                fault = another
                continue
            if checksum != table_checksum(self._words):
                raise InstrumentError(f"{fault}. Its table has changed, as after a loss of power")
            _log.warning("an exchange with the FPGA core is repeated: %s", printable(str(fault)))
            return
