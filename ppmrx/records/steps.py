"""A run's tracking.csv: one appended row for each probe, correction and change of the lock."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ppmrx.records.rows import (
    MAX_NOTE_CHARACTERS,
    RowFormat,
    RowReader,
    plain_seconds,
    seconds,
    text_cell,
    whole,
    wrong,
)
from ppmrx.support.plain_rows import PlainRows, require
from ppmrx.support.tables import TableReader
from ppmrx.support.text import printable
from ppmrx.tracking.steps import EVENTS, TrackingStep

COLUMNS = TrackingStep._fields

_COUNT_DIGITS = 15
_COUNTS = re.compile(rf"(\d{{1,{_COUNT_DIGITS}}}( \d{{1,{_COUNT_DIGITS}}})*)?", re.ASCII)
_MOST_VOLTS = 2000
_LEAST = {
    "phase_volts": -_MOST_VOLTS,
    "volts": -_MOST_VOLTS,
    "phase_residual": 0,
    "bias_residual": 0,
}
_COUNTED = ("probe", "search")
_TYPES = {
    "event": object,
    "symbol": np.int64,
    "windows": np.int64,
    "counts": object,
    "note": object,
}
"""The other columns are of floats."""
_BLOCK_ROWS = 2**13


class Steps:
    """Consecutive steps as arrays. Iterating gives each as a `TrackingStep`.

    Attributes:
        columns: By name, with NaN for an empty number.
    """

    def __init__(self, columns: dict[str, NDArray[Any]]) -> None:
        self.columns = columns

    @classmethod
    def of(cls, steps: Sequence[TrackingStep]) -> "Steps":
        """Gather single steps."""
        return cls(
            {
                name: np.fromiter((step[place] for step in steps), _TYPES.get(name, np.float64))
                for place, name in enumerate(COLUMNS)
            }
        )

    def __len__(self) -> int:
        return len(self.columns["event"])

    def __getitem__(self, rows: slice) -> "Steps":
        return Steps({name: column[rows] for name, column in self.columns.items()})

    def __iter__(self) -> Iterator[TrackingStep]:
        return map(TrackingStep._make, zip(*map(self._cells, COLUMNS), strict=True))

    def _cells(self, name: str) -> Any:
        column = self.columns[name]
        if name in _TYPES:
            return column.tolist()
        cells = (column > 0 if name == "pulse" else column).astype(object)
        cells[np.isnan(column)] = None
        return cells.tolist()


def step_reader(path: Path) -> RowReader[TrackingStep, Steps]:
    """Return the rows of a file."""
    form = RowFormat(
        columns=COLUMNS,
        required=COLUMNS,
        text_column="note",
        parse=_parse,
        line=step_line,
        block_rows=_BLOCK_ROWS,
        gather=Steps.of,
        parse_plain=_parse_plain,
    )
    return RowReader(path, form)


def step_line(index: int, step: TrackingStep) -> str:
    """Return a step's row. Its numbers are read back exactly."""
    cells = step._replace(
        pulse=None if step.pulse is None else int(step.pulse),  # type: ignore[arg-type]
        counts=" ".join(map(str, step.counts)),  # type: ignore[arg-type]
        note=step.note and text_cell(step.note),
        time=step.time and round(step.time, 3),
    )
    return ",".join(["" if cell is None else str(cell) for cell in cells]) + "\n"


def _parse(index: int, cells: list[str], file: TableReader) -> TrackingStep:
    row = dict(zip(COLUMNS, cells, strict=True))
    event = _event(row["event"])
    if not _COUNTS.fullmatch(row["counts"]):
        raise wrong("counts", "whole numbers", row["counts"])

    def number(column: str) -> float | None:
        least = _LEAST[column]
        if row[column] and not least <= (value := file.number(row[column], column)) <= _MOST_VOLTS:
            raise wrong(column, f"from {least} to {_MOST_VOLTS}", row[column])
        return value if row[column] else None

    windows, counts = whole(row["windows"], "windows"), list(map(int, row["counts"].split()))
    if event in _COUNTED and sum(counts) != windows:
        raise wrong("counts", f"of {windows:,} windows in all", row["counts"])
    return TrackingStep(
        event,
        whole(row["symbol"], "symbol"),
        windows,
        number("phase_volts"),
        number("volts"),
        bool(whole(row["pulse"], "pulse", 2)) if row["pulse"] else None,
        counts,
        number("phase_residual"),
        number("bias_residual"),
        _note(row["note"]),
        seconds(row["time"], file),
    )


def _parse_plain(first: int, rows: PlainRows) -> Steps:
    place = COLUMNS.index
    events, event_of = rows.distinct(place("event"), _event)
    counts = rows.ragged_lists(place("counts"), _COUNT_DIGITS)
    windows = rows.whole(place("windows"))
    counted = np.array([event in _COUNTED for event in events])[event_of]
    require((np.fromiter(map(sum, counts), np.int64) == windows)[counted])
    pulse, notes = rows.whole(place("pulse"), 2, empty=-1), np.full(len(rows), "", object)
    for row, text in rows.texts(place("note"), _note).items():
        notes[row] = text
    columns = {
        "event": np.fromiter(events, object)[event_of],
        "symbol": rows.whole(place("symbol")),
        "windows": windows,
        "pulse": np.where(pulse < 0, np.nan, pulse),
        "counts": np.fromiter(counts, object, len(counts)),
        "note": notes,
        "time": plain_seconds(rows, place("time")),
    }
    for name, least in _LEAST.items():
        columns[name] = values = rows.numbers(place(name))
        require(~((values < least) | (values > _MOST_VOLTS)))
    return Steps(columns)


def _event(cell: str) -> str:
    if cell not in EVENTS:
        raise wrong("event", f"one of {', '.join(EVENTS)}", cell)
    return cell


def _note(cell: str) -> str:
    return printable(cell[:MAX_NOTE_CHARACTERS])
