"""What a finished sweep writes into its folder, besides its counts."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from io import BufferedReader
from pathlib import Path

from matplotlib.figure import Figure

from ppmrx.config import Config
from ppmrx.plots.saving import save_figure
from ppmrx.support.output_kinds import (
    SWEEP_TABLE,
    OutputKind,
    begins_with,
    config_from,
    figure_ends,
    figure_of,
)
from ppmrx.support.outputs import Outputs, holds
from ppmrx.workflows.config_output import write_config

# It may be edited and given to the next sweep, so it has no seal. A remark makes it the user's.
_HEADING = "# Written by `ppmrx sweep`."
_NO_REMARK = r"""(?!(.*\n)*[^'"\n]*(?<!\S)#)"""
_RECORD = replace(
    config_from("sweep"),
    recognises=begins_with(rf"{_HEADING}\n{_NO_REMARK}"),
    mark=_HEADING,
)
# Release 0.1 wrote no heading, but spelled out every key.
_is_first_record = begins_with(
    rf"{_NO_REMARK}version: 1\nsignal:\n(  .*\n){{5}}receiver:\n(  .*\n){{7,}}detector:\n"
)
_has_table_header = begins_with(r"kind,order,photons,(.*,)?error_probability,")


class SweepFiles:
    """The table, the figure and the record of the config, claimed before the sweep starts."""

    def __init__(self, folder: Path, figure_format: str) -> None:
        # The config is not named as an input, since a sweep may be repeated from its own record.
        outputs, self.folder = Outputs(), folder
        record_path = folder / "sweep-config.yaml"
        record, table, figure = _kinds_beside(record_path)
        self.figure = outputs.claim(folder / f"sweep.{figure_format.lower()}", figure)
        self.table = outputs.claim(folder / "sweep.csv", table)
        self._record = outputs.claim(record_path, record)
        others = {self.figure.path.with_suffix(end) for end in figure.suffixes} - {self.figure.path}
        self._stale = [outputs.stale(path, figure) for path in others]

    def write(self, config: Config, rows: Sequence[Mapping[str, object]], figure: Figure) -> None:
        """Write all three, and remove an earlier figure in another format."""
        for old in filter(None, self._stale):
            old.remove()
        self.table.write(_as_csv(rows))
        save_figure(figure, self.figure)
        # Last, since an earlier record tells which release wrote the other two.
        write_config(self._record, config)


def _kinds_beside(record_path: Path) -> tuple[OutputKind, OutputKind, OutputKind]:
    """Return the kinds of the record, the table and the figure.

    Earlier releases left no proof of some. In a folder of theirs, a file that looks the part is
    set aside, so that the sweep resumes and nothing is lost.
    """
    record, table, figure = _RECORD, SWEEP_TABLE, figure_of("sweep")
    first_release = holds(record_path, _is_first_record)
    if first_release:
        record = replace(record, resembles=_is_first_record)
        figure = replace(figure, resembles=_is_undated_plot)
    if first_release or holds(record_path, record.recognises):
        table = replace(table, resembles=_has_table_header)
    return record, table, figure


def _is_undated_plot(file: BufferedReader) -> bool:
    ends = figure_ends(file)
    return b"Matplotlib v" in ends and b"/CreationDate" not in ends and b"<dc:date>" not in ends


def _as_csv(rows: Sequence[Mapping[str, object]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
