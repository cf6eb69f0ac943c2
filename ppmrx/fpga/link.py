"""A run on the core, as a link."""

import time
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ppmrx.controller.link import Probe, SymbolRecord
from ppmrx.errors import InputError, InstrumentError
from ppmrx.fpga.host import Host
from ppmrx.fpga.protocol import (
    FIFO_WORD_BITS,
    VALUE_BITS,
    Flag,
    Settings,
    Status,
    outcome_bits,
    record_words,
)


class CoreLink:
    """Lets a loaded core run at line rate, and yields the symbols that it captures.

    Args:
        host: Connected to a stopped core that holds the table.
        settings: For the core, but for the seed.
        seed: Of the run.
        patience: Seconds to wait for a symbol sync.
        name: Of the core, for the run's record.
    """

    def __init__(
        self, host: Host, settings: Settings, seed: int, patience: float, name: str
    ) -> None:
        self._host = host
        self._settings = settings
        self._windows = settings.order * settings.slices
        self._seed = seed
        self._patience = patience
        self._status: Status | None = None
        self.instruments = {"fpga": name}
        self.faults = 0

    @property
    def totals(self) -> Mapping[str, int]:
        """The core's counts of all symbols decided, errors among them, and symbols dropped."""
        return {name: getattr(self._status, name, 0) for name in ("symbols", "errors", "dropped")}

    def records(self, indices: range, /) -> Iterator[SymbolRecord]:
        """Yield a record for each index. Symbols that the FIFO had no room for get no index."""
        if not indices:
            return
        stream = np.random.SeedSequence([self._seed, indices.start])
        seed = int(stream.generate_state(1, np.uint64)[0]) % 2**VALUE_BITS
        self._host.configure(self._settings._replace(seed=seed))
        self._host.start(min(len(indices), 2**VALUE_BITS - 1))
        size = record_words(self._windows, self._settings.resolution) * FIFO_WORD_BITS // 8
        pending, captured, errors = b"", 0, 0
        for data in self._fifo():
            pending += data
            whole, now = len(pending) - len(pending) % size, time.time()
            for start in range(0, whole, size):
                record = self._record(pending[start : start + size], now)
                captured, errors = captured + 1, errors + (record.sent != record.decided)
                if captured > len(indices):
                    raise InstrumentError("the core captured more symbols than it was asked for")
                yield record
            pending = pending[whole:]
        self._check_end(len(indices), captured, errors)

    def probe(self, probe: Probe, /) -> Sequence[int]:
        """Refuse: the core plays symbols only."""
        raise InputError("the FPGA core cannot hold a level and count, so it cannot be calibrated")

    def stop(self) -> None:
        """Stop and park the core."""
        status = self._host.stop()
        # A reset clears the totals; those read before it are then the last true ones.
        if self._status is not None and status.symbols >= self._status.symbols:
            self._status = status

    def _fifo(self) -> Iterator[bytes]:
        """Yield the FIFO's content until the core has stopped and it is empty."""
        decided, since = 0, time.monotonic()
        while True:
            status, data = self._host.read()
            self._status = status
            if status.flags & Flag.SYNC_TOO_EARLY:
                raise InstrumentError(
                    "a symbol sync came before the last symbol and its guard had ended; "
                    "slow the sync, or shorten fpga.window, fpga.blanking or fpga.guard"
                )
            if status.symbols != decided or not status.flags & Flag.WAITING_FOR_SYNC:
                decided, since = status.symbols, time.monotonic()
            elif time.monotonic() - since > self._patience:
                raise InstrumentError(f"no symbol sync came for {self._patience:g} s")
            if not data and not status.flags & Flag.RUNNING:
                return
            yield data

    def _record(self, data: bytes, now: float) -> SymbolRecord:
        bits = outcome_bits(self._settings.resolution)
        packed = np.frombuffer(data[:-4], np.uint8)[:, None] >> np.arange(0, 8, bits)
        outcomes = (packed.ravel()[: self._windows] & (1 << bits) - 1).tolist()
        sent, decided = np.frombuffer(data[-4:], "<u2").tolist()
        if max(outcomes) > self._settings.resolution or max(sent, decided) >= self._settings.order:
            raise InstrumentError(
                "the core recorded an outcome or a symbol that cannot be; "
                "does the design meet timing at this clock?"
            )
        return SymbolRecord(sent, decided, bytes(outcomes), time=now)

    def _check_end(self, wanted: int, captured: int, errors: int) -> None:
        assert self._status is not None
        status = self._status
        if status.flags & Flag.WATCHDOG_EXPIRED:
            raise InstrumentError(
                "the core stopped and parked, because this computer sent it nothing "
                "for as long as fpga.watchdog"
            )
        if captured < wanted:
            raise InstrumentError(
                f"the core stopped after {captured:,} of {wanted:,} symbols; "
                "its enable pin must stay low during a run"
            )
        if status.symbols != captured + status.dropped or not (
            errors <= status.errors <= errors + status.dropped
        ):
            raise InstrumentError(
                f"the core's totals, {dict(self.totals)}, do not fit its {captured:,} records "
                f"with {errors:,} errors"
            )
