"""A run's tracking.csv: one appended row for each probe, correction and change of the lock."""

import re
from pathlib import Path

from ppmrx.records.rows import MAX_NOTE_CHARACTERS, RowReader, seconds, text_cell, whole, wrong
from ppmrx.support.tables import TableReader
from ppmrx.support.text import printable
from ppmrx.tracking.steps import EVENTS, TrackingStep

COLUMNS = TrackingStep._fields

_COUNTS = re.compile(r"(\d{1,15}( \d{1,15})*)?", re.ASCII)
_MOST_VOLTS = 2000


def step_reader(path: Path) -> RowReader[TrackingStep]:
    """Return the rows of a file."""
    return RowReader(path, COLUMNS, COLUMNS, _parse, step_line)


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
    if row["event"] not in EVENTS:
        raise wrong("event", f"one of {', '.join(EVENTS)}", row["event"])
    if not _COUNTS.fullmatch(row["counts"]):
        raise wrong("counts", "whole numbers", row["counts"])

    def number(column: str, least: float = -_MOST_VOLTS) -> float | None:
        if row[column] and not least <= (value := file.number(row[column], column)) <= _MOST_VOLTS:
            raise wrong(column, f"from {least} to {_MOST_VOLTS}", row[column])
        return value if row[column] else None

    windows, counts = whole(row["windows"], "windows"), list(map(int, row["counts"].split()))
    if row["event"] in ("probe", "search") and sum(counts) != windows:
        raise wrong("counts", f"of {windows:,} windows in all", row["counts"])
    return TrackingStep(
        row["event"],
        whole(row["symbol"], "symbol"),
        windows,
        number("phase_volts"),
        number("volts"),
        bool(whole(row["pulse"], "pulse", 2)) if row["pulse"] else None,
        counts,
        number("phase_residual", 0),
        number("bias_residual", 0),
        printable(row["note"][:MAX_NOTE_CHARACTERS]),
        seconds(row["time"], file),
    )
