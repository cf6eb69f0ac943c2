"""Reading one channel's tags from any source, and refusing what is not a sequence of clicks."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ppmrx.errors import InputError
from ppmrx.support.files import explained
from ppmrx.support.text import quoted
from ppmrx.support.typedefs import Progress, StrPath
from ppmrx.timetags.arrays import read_arrays
from ppmrx.timetags.fit import MIN_GAPS
from ppmrx.timetags.formats import open_tags
from ppmrx.timetags.source import BLOCK, Numbers, Source
from ppmrx.timetags.statistics import GapStatistics
from ppmrx.timetags.units import checked_unit, shown_time

_PROGRESS_STEPS = 1000
_CHANNELS_SHOWN = 16
_LARGEST_TAG = 1e30
_UNITS = (1e-24, 1e6)
"""Seconds. Far beyond any clock's, and so only a bound for the arithmetic."""


def gap_statistics(
    tags: StrPath | ArrayLike,
    channel: int | str | None,
    unit: str | float | None,
    progress: Progress | None,
) -> GapStatistics:
    """Go once through the tags of one channel, in bounded memory."""
    given = None if unit is None else checked_unit(unit)
    wanted = None if channel is None else str(channel).strip()
    name = str(tags) if isinstance(tags, str | PathLike) else "the tags"
    with explained(name, "read"), ExitStack() as stack:
        if isinstance(tags, str | PathLike):
            source = open_tags(Path(tags), wanted, stack)
        else:
            array = _as_array(tags)
            source = read_arrays({"": lambda: array}, wanted, name)
        seconds = _unit(source.unit, given, name)
        times = _one_channel(source, None if source.chosen else wanted, name, progress)
        blocks = _overlapping(_in_order(times, name))
        first = next(blocks, np.zeros(0))
        if len(first) <= MIN_GAPS:
            raise InputError(
                f"{name}: too few events: {len(first):,}, and a fit needs more than {MIN_GAPS:,}; "
                "100,000 or more give a good one"
            )
        if first[0] == first[-1]:
            raise InputError(f"{name}: the first {len(first):,} tags are all {first[0]}")
        statistics = GapStatistics(first, seconds)
        for block in blocks:
            statistics.add(block)
    return statistics


def _as_array(tags: ArrayLike) -> NDArray[Any]:
    try:
        return np.asarray(tags)
    except ValueError:
        raise InputError("the tags have rows of unequal lengths; give one channel's") from None


def _unit(stated: float | None, given: float | None, name: str) -> float:
    if stated and given and not math.isclose(stated, given, rel_tol=1e-6):
        raise InputError(
            f"{name}: the file gives its unit as {shown_time(stated)}, "
            f"not {shown_time(given)}; leave --unit out"
        )
    seconds = stated or given
    if seconds is None or not seconds > 0:
        raise InputError(
            f"{name}: the unit of the times is unknown; give it with --unit, "
            "such as ps, ns, s or '78.125 ps'"
        )
    if not _UNITS[0] <= seconds <= _UNITS[1]:
        raise InputError(f"{name}: no clock counts in units of {seconds:g} s")
    return seconds


def _one_channel(
    source: Source, wanted: str | None, name: str, progress: Progress | None
) -> Iterator[Numbers]:
    seen: Counter[str] = Counter()
    for times, channels, done in source.blocks:
        if channels is None and wanted is not None:
            raise InputError(
                f"{name}: the tags have no channels; leave --channel out, "
                "or name their column `channel`"
            )
        if channels is not None:
            values, counts = np.unique(channels, return_counts=True)
            labels = [_label(value) for value in values.tolist()]
            seen.update(dict(zip(labels, counts.tolist(), strict=True)))
            if wanted is None and len(seen) > 1:
                raise InputError(
                    f"{name}: holds several channels, {_listed(seen)}; choose one with --channel"
                )
            if wanted is not None:
                chosen = np.array([label.lower() == wanted.lower() for label in labels], bool)
                times = times[np.isin(channels, values[chosen])]
        yield times
        if progress:
            progress(round(done * _PROGRESS_STEPS), _PROGRESS_STEPS)
    if wanted is not None and seen and wanted.lower() not in map(str.lower, seen):
        raise InputError(f"{name}: has no channel {quoted(wanted)}, only {_listed(seen)}")


def _label(channel: object) -> str:
    if isinstance(channel, bytes):
        return channel.decode(errors="replace")
    return f"{channel:g}" if isinstance(channel, float) else str(channel)


def _listed(seen: Counter[str]) -> str:
    commonest = sorted(seen.most_common(_CHANNELS_SHOWN))
    shares = ", ".join(f"{label} ({count / seen.total():.0%})" for label, count in commonest)
    return f"{shares} in the {seen.total():,} events read"


def _in_order(blocks: Iterator[Numbers], name: str) -> Iterator[Numbers]:
    events, last = 0, np.zeros(0, np.int64)
    for block in filter(len, blocks):
        if not (usable := np.abs(block) < _LARGEST_TAG).all():
            event = events + 1 + int(usable.argmin())
            raise InputError(f"{name}: event {event:,} has no finite time, or an absurd one")
        times = np.concatenate([last, block])
        if len(back := np.flatnonzero(times[1:] < times[:-1])):
            at = int(back[0])
            if at == len(times) - 2 and not any(map(len, blocks)):
                cause = "it is the last, so the file was probably cut short"
            elif len(back) > len(times) / 10 or times[at + 1] > times[at] / 2 > 0:
                cause = "the tags must be sorted times of arrival, from one detector"
            else:
                cause = "the clock wrapped around, or recordings were joined; unwrap the tags"
            raise InputError(
                f"{name}: time runs backwards at event {events - len(last) + at + 2:,}, "
                f"from {times[at]} to {times[at + 1]}: {cause}"
            )
        events, last = events + len(block), block[-1:]
        yield block


def _overlapping(blocks: Iterator[Numbers]) -> Iterator[Numbers]:
    """Yield tags with `BLOCK` gaps, and at last fewer. Each begins where the one before ends."""
    held: list[Numbers] = []
    count = 0
    for block in blocks:
        held.append(block)
        count += len(block)
        while count > BLOCK:
            times = np.concatenate(held)
            yield times[: BLOCK + 1]
            held, count = [times[BLOCK:]], count - BLOCK
    if count > 1:
        yield np.concatenate(held)
