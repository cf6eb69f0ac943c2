"""From the FIFO's bytes to records, and the checks that a job's records are all there."""

import time
from collections.abc import Iterable, Iterator

import numpy as np

from ppmrx.controller.link import SymbolRecord
from ppmrx.errors import InstrumentError
from ppmrx.fpga.protocol import (
    BURST_SYMBOLS,
    FIFO_WORD_BITS,
    Flag,
    Settings,
    Status,
    outcome_bits,
    record_words,
)


def words_in_record(settings: Settings) -> int:
    """Return the FIFO words that one symbol takes."""
    return record_words(settings.order * settings.slices, settings.resolution)


def longest_burst(settings: Settings) -> int:
    """Return the most symbols of which the core captures all, even if the host reads none.

    The last is admitted while the records before it take no more than `fifo_limit`.
    """
    return min(settings.fifo_limit // words_in_record(settings) + 1, BURST_SYMBOLS)


def split_records(
    replies: Iterable[bytes], settings: Settings, wanted: int
) -> Iterator[SymbolRecord]:
    """Yield each record as soon as it is whole. No more than `wanted` may come."""
    size, pending = words_in_record(settings) * FIFO_WORD_BITS // 8, b""
    for data in replies:
        pending += data
        whole, now = len(pending) - len(pending) % size, time.time()
        for start in range(0, whole, size):
            record = _record(pending[start : start + size], settings, now)
            if not wanted:
                raise InstrumentError("the core captured more symbols than it was asked for")
            wanted -= 1
            yield record
        pending = pending[whole:]


def check_watchdog(status: Status) -> None:
    """Refuse a job that the watchdog has ended."""
    if status.flags & Flag.WATCHDOG_EXPIRED:
        raise InstrumentError(
            "the core stopped and parked, because this computer sent it nothing "
            "for as long as fpga.watchdog"
        )


def check_end(status: Status, wanted: int, captured: int, errors: int) -> None:
    """Refuse a job whose records, with `errors` among them, are too few or belie its totals."""
    if captured < wanted:
        check_watchdog(status)
        raise InstrumentError(
            f"the core stopped after {captured:,} of {wanted:,} symbols; "
            "its enable pin must stay low during a run"
        )
    if status.symbols != captured + status.dropped or not (
        errors <= status.errors <= errors + status.dropped
    ):
        raise InstrumentError(
            f"the core's totals, {status.symbols:,} symbols with {status.errors:,} errors and "
            f"{status.dropped:,} dropped, do not fit its {captured:,} records with {errors:,}"
        )


def _record(data: bytes, settings: Settings, now: float) -> SymbolRecord:
    bits = outcome_bits(settings.resolution)
    packed = np.frombuffer(data[:-4], np.uint8)[:, None] >> np.arange(0, 8, bits)
    outcomes = (packed.ravel()[: settings.order * settings.slices] & (1 << bits) - 1).tolist()
    sent, decided = np.frombuffer(data[-4:], "<u2").tolist()
    if max(outcomes) > settings.resolution or max(sent, decided) >= settings.order:
        raise InstrumentError(
            "the core recorded an outcome or a symbol that cannot be; "
            "does the design meet timing at this clock?"
        )
    return SymbolRecord(sent, decided, bytes(outcomes), time=now)
