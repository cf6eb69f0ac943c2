"""PicoQuant's PTU files."""

import logging
import math
import os
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from ptufile import PtuFile

from ppmrx.errors import InputError
from ppmrx.support.text import quoted
from ppmrx.support.typedefs import Integers
from ppmrx.timetags.source import BLOCK, Block, Source

MAGIC = b"PQTTTR"
SYNC_CHANNEL = -1

_RECORD_BYTES = 4
_PICOHARP_T2 = 0x00010203
_SYNC_RECORD = 0b1000000
_EVENTS_DROPPED = 0x80
_TAG_BYTES = 48
_T2_TIME_BITS = 25
_OVERFLOW_RECORD = 0b1111111
_COUNTING_T2 = (0x01010204, 0x00010205, 0x00010206, 0x00010207)
"""HydraHarp 2, TimeHarp 260 N and P, MultiHarp: one record stands for many overflows."""


def read_ptu(file: BinaryIO, name: str) -> Source:
    """Read a T2 or T3 file. Channels count from 0, and T2's sync input is channel -1."""
    try:
        ptu = _header(file)
        stated = int(ptu.tags.get("TTResult_NumberOfRecords", 0))
        dropped = ptu.tags.get("TTResult_MDescWarningFlags", 0) & _EVENTS_DROPPED
    except (ValueError, KeyError, TypeError, OverflowError, UnboundLocalError) as error:
        # The last is how ptufile fails on a file that ends before its first tag.
        raise InputError(
            f"{name}: not a PTU file of time tags, or its header is cut short or damaged: "
            f"{quoted(str(error))}"
        ) from None
    held, rest = divmod(os.fstat(file.fileno()).st_size - ptu.record_offset, _RECORD_BYTES)
    if held < stated or (rest and stated <= 0):
        of_stated = f" of the {stated:,} that its header states" if stated > 0 else ""
        raise InputError(
            f"{name}: the file is cut short: it ends after {held:,} records{of_stated}"
        )
    if dropped:
        raise InputError(f"{name}: the tagger dropped events; record again with less light")
    unit = 1.0 if ptu.is_t3 else ptu.global_resolution
    # A recording that was not closed states no number.
    return Source(_blocks(ptu, file, stated if stated > 0 else held), unit)


def _header(file: BinaryIO) -> PtuFile:
    """Read the header without ptufile's log, which calls harmless quirks of sound files errors."""

    def unheard(_: logging.LogRecord) -> bool:
        return False

    log = logging.getLogger("ptufile")
    log.addFilter(unheard)
    try:
        ptu = PtuFile(file)
    finally:
        log.removeFilter(unheard)
    # At a tag that it cannot read, ptufile only logs, and takes the rest for records.
    file.seek(ptu.record_offset - _TAG_BYTES)
    if not file.read(_TAG_BYTES).startswith(b"Header_End"):
        raise ValueError("a tag is of no known type")
    ptu.decode_records(np.zeros(0, np.uint32))
    steps = [ptu.global_resolution, ptu.tcspc_resolution] if ptu.is_t3 else [ptu.global_resolution]
    if not all(0 < step < math.inf for step in steps):
        raise ValueError("it states no time resolution")
    return ptu


def _decoded(ptu: PtuFile, records: NDArray[np.uint32]) -> tuple[NDArray[Any], Integers]:
    """Return the decoded records, and their times in ticks or sync periods since the first.

    ptufile multiplies a count of overflows by 2**25 in 32 bits, and so loses 128 or more. It is
    given one overflow for each such record, and the rest are added here.
    """
    further = np.zeros(len(records), np.int64)
    if ptu.tags["TTResultFormat_TTTRRecType"] in _COUNTING_T2:
        overflows = records >> _T2_TIME_BITS == _OVERFLOW_RECORD
        further[overflows] = np.maximum(records[overflows] % 2**_T2_TIME_BITS, 1) - 1
    decoded = ptu.decode_records((records - further).astype(np.uint32))
    return decoded, decoded["time"].astype(np.int64) + (further.cumsum() << _T2_TIME_BITS)


def _blocks(ptu: PtuFile, file: BinaryIO, count: int) -> Iterator[Block]:
    file.seek(ptu.record_offset)
    has_sync = not ptu.is_t3 and ptu.tags["TTResultFormat_TTTRRecType"] != _PICOHARP_T2
    origin = 0
    for start in range(0, count, BLOCK):
        content = file.read(_RECORD_BYTES * min(BLOCK, count - start))
        # ptufile counts the clock's overflows afresh in each call. A last record of zeros is an
        # event at the start of a period, so its time is the sum of those in this block.
        records = np.frombuffer(content + bytes(_RECORD_BYTES), "<u4")
        decoded, times = _decoded(ptu, records)
        times += origin
        origin = int(times[-1])
        events = np.flatnonzero(decoded["channel"][:-1] >= 0)
        times, channels = times[events], decoded["channel"][events]
        if has_sync:
            # ptufile gives these as channel 0, which would mix two inputs.
            channels[records[events] >> _T2_TIME_BITS == _SYNC_RECORD] = SYNC_CHANNEL
        if ptu.is_t3:
            times = times * ptu.global_resolution + decoded["dtime"][events] * ptu.tcspc_resolution
        yield Block(times, channels, min((start + BLOCK) / count, 1))
