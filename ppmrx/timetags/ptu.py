"""PicoQuant's PTU files."""

import os
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from ptufile import PqFileError, PtuFile

from ppmrx.errors import InputError
from ppmrx.support.text import quoted
from ppmrx.timetags.source import BLOCK, Block, Source

MAGIC = b"PQ"
SYNC_CHANNEL = -1

_RECORD_BYTES = 4
_PICOHARP_T2 = 0x00010203
_SYNC_RECORD = 0b1000000
_EVENTS_DROPPED = 0x80


def read_ptu(file: BinaryIO, name: str) -> Source:
    """Read a T2 or T3 file. Channels count from 0, and T2's sync input is channel -1."""
    try:
        ptu = PtuFile(file)
        ptu.decode_records(np.zeros(0, np.uint32))
        if not ptu.global_resolution > 0 or (ptu.is_t3 and not ptu.tcspc_resolution > 0):
            raise ValueError("it states no time resolution")
    except (PqFileError, ValueError, KeyError, UnboundLocalError) as error:
        # The last is how ptufile fails on a file that ends before its first tag.
        raise InputError(
            f"{name}: not a PTU file of time tags, or its header is cut short or damaged: "
            f"{quoted(str(error))}"
        ) from None
    stated = int(ptu.tags.get("TTResult_NumberOfRecords", 0))
    held, rest = divmod(os.fstat(file.fileno()).st_size - ptu.record_offset, _RECORD_BYTES)
    if held < stated or (rest and stated <= 0):
        of_stated = f" of the {stated:,} that its header states" if stated > 0 else ""
        raise InputError(
            f"{name}: the file is cut short: it ends after {held:,} records{of_stated}"
        )
    if ptu.tags.get("TTResult_MDescWarningFlags", 0) & _EVENTS_DROPPED:
        raise InputError(f"{name}: the tagger dropped events; record again with less light")
    unit = 1.0 if ptu.is_t3 else ptu.global_resolution
    # A recording that was not closed states no number.
    return Source(_blocks(ptu, file, stated if stated > 0 else held), unit)


def _blocks(ptu: PtuFile, file: BinaryIO, count: int) -> Iterator[Block]:
    file.seek(ptu.record_offset)
    has_sync = not ptu.is_t3 and ptu.tags["TTResultFormat_TTTRRecType"] != _PICOHARP_T2
    origin = 0
    for start in range(0, count, BLOCK):
        content = file.read(_RECORD_BYTES * min(BLOCK, count - start))
        # ptufile counts the clock's overflows afresh in each call. A last record of zeros is an
        # event at the start of a period, so its time is the sum of those in this block.
        records = np.frombuffer(content + bytes(_RECORD_BYTES), "<u4")
        decoded = ptu.decode_records(records)
        times = decoded["time"].astype(np.int64) + origin
        origin = int(times[-1])
        events = np.flatnonzero(decoded["channel"][:-1] >= 0)
        times, channels = times[events], decoded["channel"][events]
        if has_sync:
            # ptufile gives these as channel 0, which would mix two inputs.
            channels[records[events] >> 25 == _SYNC_RECORD] = SYNC_CHANNEL
        if ptu.is_t3:
            times = times * ptu.global_resolution + decoded["dtime"][events] * ptu.tcspc_resolution
        yield Block(times, channels, min((start + BLOCK) / count, 1))
