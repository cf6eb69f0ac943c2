"""Time tags in arrays: in memory, or in npy files."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ppmrx.errors import InputError
from ppmrx.support.npy import Loader
from ppmrx.support.table_layout import column_name
from ppmrx.timetags.columns import MOST_COLUMNS, SAMPLE_ROWS, choose_columns, is_chosen
from ppmrx.timetags.source import BLOCK, Block, Numbers, Source
from ppmrx.timetags.units import unit_in


def read_arrays(arrays: Mapping[str, Loader], channel: str | None, name: str) -> Source:
    """Read arrays by their names. Each is a vector, a few rows or columns, or records."""

    def columns() -> dict[str, NDArray[Any]]:
        found = {}
        for key, load in arrays.items():
            parts = _columns_of(load(), name)
            for part, column in parts.items():
                if key and list(parts) == ["1"]:
                    found[key] = column
                else:
                    found[f"{key}_{part}" if len(arrays) > 1 else part] = column
        return found

    sample = {key: np.array(column[:SAMPLE_ROWS]) for key, column in columns().items()}
    names = choose_columns(sample, channel, name)
    count, *others = (len(columns()[key]) for key in names)
    if others and others[0] != count:
        raise InputError(
            f"{name}: {names[0]} has {count:,} times, but {names[1]} has {others[0]:,} channels"
        )

    def blocks() -> Iterator[Block]:
        for start in range(0, count, BLOCK):
            times, *rest = (np.array(columns()[key][start : start + BLOCK]) for key in names)
            channels = rest[0] if rest else None
            if channels is not None and channels.dtype.kind == "O":
                channels = channels.astype(str)
            done = min((start + BLOCK) / count, 1)
            yield Block(_widened(times, sample[names[0]][0], name), channels, done)

    return Source(blocks(), unit_in(names[0]), is_chosen(names, channel))


def _columns_of(array: NDArray[Any], name: str) -> dict[str, NDArray[Any]]:
    if array.ndim == 1 and array.dtype.names:
        if any(array[key].ndim > 1 for key in array.dtype.names):
            raise InputError(f"{name}: each field must hold one value, got {array.dtype}")
        return {column_name(key): array[key] for key in array.dtype.names}
    if array.ndim == 1:
        return {"1": array}
    if array.ndim != 2 or not 0 < min(array.shape) <= MOST_COLUMNS:
        raise InputError(f"{name}: time tags must be one or a few columns, got {array.shape}")
    columns = array if array.shape[0] < array.shape[1] else array.T
    return {str(number): column for number, column in enumerate(columns, 1)}


def _widened(times: NDArray[Any], first: Any, name: str) -> Numbers:
    if times.dtype.kind not in "iuf":
        raise InputError(f"{name}: time tags must be real numbers, got {times.dtype}")
    if times.dtype.kind != "f":
        return times.astype(np.int64, copy=False)
    with np.errstate(invalid="ignore", over="ignore"):  # Such times are refused later, by event.
        if times.dtype.itemsize > np.dtype(np.float64).itemsize:
            times = times - first  # A long double has digits that only the difference keeps.
        return times.astype(np.float64, copy=False)
