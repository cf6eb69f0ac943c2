"""Time tags in columns: text tables, npy files and arrays."""

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ppmrx.errors import InputError
from ppmrx.support.table_layout import NUMBER, column_name
from ppmrx.support.tables import TableReader, open_table
from ppmrx.support.typedefs import StrPath
from ppmrx.timetags.source import BLOCK, Block, Numbers, Source
from ppmrx.timetags.units import unit_above, unit_in

_SAMPLE_ROWS = 500
_MOST_COLUMNS = 16
_CHANNEL_NAME = re.compile(
    r"(.*_)?(ch|chan|channel|det|detector|input)s?(_?(no|nr|num|number|id))?"
)
_TIME_NAME = re.compile(r"time|stamp|tag|tick|^t($|[\W_])")


def read_text(path: StrPath, channel: str | None) -> Source:
    """Read a table of text, in any form that `open_table` takes."""
    with open_table(path) as table:
        rows = list(islice(table.rows(table.columns), _SAMPLE_ROWS))
    cells = {name: [row[place] for row in rows] for place, name in enumerate(table.columns)}
    sample = {name: _numbers_or_names(column) for name, column in cells.items()}
    names = _choose(sample, channel, str(path))
    labelled = sample[names[-1]].dtype.kind == "U" and len(names) == 2

    def blocks() -> Iterator[Block]:
        with open_table(path) as table:
            for times, *rest in _labelled(table, names) if labelled else table.blocks(names):
                yield Block(times, rest[0] if rest else None, table.offset / table.size)

    unit = unit_in(names[0]) or unit_above(table.preamble)
    return Source(blocks(), unit, _is_chosen(names, channel))


def read_array(load: Callable[[], NDArray[Any]], channel: str | None, name: str) -> Source:
    """Read a vector, a few rows or columns, or records. It is loaded anew for each block."""
    columns = _columns_of(load(), name)
    names = _choose({key: column[:_SAMPLE_ROWS] for key, column in columns.items()}, channel, name)
    count = len(columns[names[0]])

    def blocks() -> Iterator[Block]:
        for start in range(0, count, BLOCK):
            # A mapping that is kept would leave the whole file resident.
            times, *rest = (_columns_of(load(), name)[key][start : start + BLOCK] for key in names)
            channels = np.array(rest[0]) if rest else None
            yield Block(_widened(times, name), channels, min((start + BLOCK) / count, 1))

    return Source(blocks(), unit_in(names[0]), _is_chosen(names, channel))


def _is_chosen(names: list[str], channel: str | None) -> bool:
    return channel is not None and names == [column_name(channel)]


def _columns_of(array: NDArray[Any], name: str) -> dict[str, NDArray[Any]]:
    if array.ndim == 1 and array.dtype.names:
        if any(array[key].ndim > 1 for key in array.dtype.names):
            raise InputError(f"{name}: each field must hold one value, got {array.dtype}")
        return {column_name(key): array[key] for key in array.dtype.names}
    if array.ndim == 1:
        return {"1": array}
    if array.ndim != 2 or not 0 < min(array.shape) <= _MOST_COLUMNS:
        raise InputError(f"{name}: time tags must be one or a few columns, got {array.shape}")
    columns = array if array.shape[0] < array.shape[1] else array.T
    return {str(number): column for number, column in enumerate(columns, 1)}


def _widened(times: NDArray[Any], name: str) -> Numbers:
    if times.dtype.kind not in "iuf":
        raise InputError(f"{name}: time tags must be real numbers, got {times.dtype}")
    return np.array(times, np.float64 if times.dtype.kind == "f" else np.int64)


def _numbers_or_names(cells: list[str]) -> NDArray[Any]:
    numbers = [float(cell.replace(",", ".")) for cell in cells if NUMBER.fullmatch(cell)]
    return np.array(numbers if 2 * len(numbers) > len(cells) else cells)


def _labelled(table: TableReader, names: list[str]) -> Iterator[list[NDArray[Any]]]:
    """Yield blocks whose channels have names, such as CH1."""
    events = (
        (int(time) if time.isdecimal() else table.number(time, names[0]), label)
        for time, label in table.rows(names)
    )
    while block := list(islice(events, BLOCK // 8)):
        times, labels = map(np.array, zip(*block, strict=True))
        yield [_widened(times, f"column {names[0]}"), labels]


def _choose(sample: Mapping[str, NDArray[Any]], channel: str | None, name: str) -> list[str]:
    """Return the column of the times and, if there is one, that of the channels."""

    def narrowed(keys: list[str], *tests: Callable[[str], object]) -> list[str]:
        for test in tests:
            keys = list(filter(test, keys)) or keys
        return keys

    def kinds(key: str) -> int:
        return len(np.unique(sample[key]))

    def is_numeric(key: str) -> bool:
        return sample[key].dtype.kind in "iuf"

    def steps(key: str) -> NDArray[Any]:
        return np.diff(sample[key].astype(float)) if is_numeric(key) else np.zeros(0)

    few = [key for key in sample if kinds(key) <= max(len(sample[key]) // 8, 2)]
    times = narrowed(
        list(sample),
        # Times that are not numbers must be refused as such, and not be passed over.
        lambda key: key not in few or _TIME_NAME.search(key),
        is_numeric,
        lambda key: not (_CHANNEL_NAME.fullmatch(key) and key in few),
        lambda key: (steps(key) != 1).any(),  # Not the numbers of the rows.
        lambda key: (steps(key) >= 0).sum() > 0.9 * len(steps(key)) and key not in few,
        _TIME_NAME.search,
        lambda key: key not in few,
    )
    if len(times) > 1:
        if channel is None or column_name(channel) not in times:
            raise InputError(
                f"{name}: the columns {', '.join(times)} could each hold the times; "
                "choose one with --channel"
            )
        return [column_name(channel)]
    others = [key for key in sample if key in few or _CHANNEL_NAME.fullmatch(key)]
    others = [key for key in others if key != times[0]]
    channels = narrowed(others, _CHANNEL_NAME.fullmatch, lambda key: kinds(key) > 1)
    if len(channels) > 1 and kinds(channels[0]) > 1:
        raise InputError(
            f"{name}: the columns {', '.join(channels)} could each hold the channels; "
            "name one `channel` in a header"
        )
    return times + channels[:1]
