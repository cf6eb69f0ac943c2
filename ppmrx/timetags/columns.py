"""Telling which column holds the times and which the channels, by name and by content."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ppmrx.errors import InputError
from ppmrx.support.table_layout import column_name

SAMPLE_ROWS = 500
MOST_COLUMNS = 16

_LARGEST_CHANNEL = 1024
"""Taggers that are joined number their inputs in hundreds."""
_CHANNEL_NAME = re.compile(
    r"(.*_)?(ch|chn|chan|channel|[ck]anal|canale|voie|det|dete[ck]tor|input|port|apd|spad|pixel)s?"
    r"(_?(no|nr|num|number|id|index)\.?|_?#)?"
)
_TIME_NAME = re.compile(r"time|stamp|tag|tick|^t($|[\W_])")
_NO_NAME = re.compile(r"(arr|col|column|f|v|var)?_?\d*")
"""What NumPy, MATLAB, R and spreadsheets call a column that was given no name."""
_OTHER_QUANTITY = re.compile(
    r"ampl|height|width|energy|volt|temp|power|count|weight|flag|status|quality|valid|edge|missed"
    r"|overflow|sweep|run|frame|date|time|[(\[]"
)


def choose_columns(sample: Mapping[str, NDArray[Any]], channel: str | None, name: str) -> list[str]:
    """Return the column of the times and, if there is one, that of the channels.

    Args:
        sample: The first rows of each column.
        channel: The channel or the column that was asked for.
        name: Of the source, for errors.
    """
    times = _time_columns(sample)
    if len(times) > 1:
        if channel is None or column_name(channel) not in times:
            raise InputError(
                f"{name}: the columns {_listed(times)} could each hold the times; "
                "choose one with --channel"
            )
        return [column_name(channel)]
    others = [key for key in sample if key != times[0] and sample[key].dtype.kind in "iufbSUO"]
    channels = list(filter(_CHANNEL_NAME.fullmatch, others))
    if not channels:
        # Under any other name a column is something else, unless the user says there are channels.
        channels = [
            key
            for key in others
            if _NO_NAME.fullmatch(key) or (channel is not None and not _OTHER_QUANTITY.search(key))
            if _looks_like_channels(sample[key])
        ]
    channels = _narrowed(channels, lambda key: _kinds(sample[key]) > 1)
    if len(channels) > 1 and _kinds(sample[channels[0]]) > 1:
        raise InputError(
            f"{name}: the columns {_listed(channels)} could each hold the channels; "
            "name one `channel` in a header"
        )
    return times + channels[:1]


def is_chosen(names: list[str], channel: str | None) -> bool:
    """Tell whether the channel that was asked for is the one column that is read."""
    return channel is not None and names == [column_name(channel)]


def _time_columns(sample: Mapping[str, NDArray[Any]]) -> list[str]:
    few = {key for key, column in sample.items() if _has_few_values(column)}
    steps = {key: _steps(column) for key, column in sample.items()}
    return _narrowed(
        list(sample),
        # Times that are not numbers must be refused as such, and not be passed over.
        lambda key: key not in few or _TIME_NAME.search(key),
        lambda key: sample[key].dtype.kind in "iuf",
        lambda key: not (_CHANNEL_NAME.fullmatch(key) and key in few),
        lambda key: (steps[key] != 1).any(),  # Not the numbers of the rows.
        lambda key: (steps[key] >= 0).sum() > 0.9 * len(steps[key]) and key not in few,
        _TIME_NAME.search,
        lambda key: key not in few,
    )


def _looks_like_channels(column: NDArray[Any]) -> bool:
    """Tell a few labels or small whole numbers from a measured value, a date or a slow counter."""
    if not _has_few_values(column):
        return False
    if column.dtype.kind not in "iuf":
        return not any(re.search(r"\d[-/:.]\d", str(label)) for label in column.tolist())
    values = column.astype(float)
    whole = (values == np.rint(values)) & (np.abs(values) <= _LARGEST_CHANNEL)
    counting = _kinds(column) > 2 and (_steps(column) >= 0).all()
    return bool(whole.all() and not counting)


def _narrowed(keys: list[str], *tests: Callable[[str], object]) -> list[str]:
    for test in tests:
        keys = list(filter(test, keys)) or keys
    return keys


def _kinds(column: NDArray[Any]) -> int:
    return len(set(map(str, column.tolist())))


def _has_few_values(column: NDArray[Any]) -> bool:
    return _kinds(column) <= max(len(column) // 8, 2)


def _steps(column: NDArray[Any]) -> NDArray[Any]:
    if column.dtype.kind not in "iuf":
        return np.zeros(0)
    with np.errstate(invalid="ignore", over="ignore"):  # Such times are refused as they are read.
        return np.diff(column.astype(float))


def _listed(keys: list[str]) -> str:
    shown = ", ".join(keys[:MOST_COLUMNS])
    return shown if len(keys) <= MOST_COLUMNS else f"{shown}, ..."
