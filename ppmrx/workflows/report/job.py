"""Reading a run back: its totals, one HTML page, and soft output."""

import os
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ppmrx.errors import InputError
from ppmrx.records.batches import Batch, batches
from ppmrx.records.error_map import ErrorMap
from ppmrx.records.folder import FILES, SYMBOLS, RunFolder, open_run
from ppmrx.records.likelihoods import check_likelihoods_name, write_likelihoods
from ppmrx.records.tally import RunResult, RunTally
from ppmrx.support.files import write_atomically
from ppmrx.support.typedefs import Progress, StrPath
from ppmrx.workflows.report.page import page

PAGE = "report.html"


def report(
    run: StrPath,
    output: StrPath | None = None,
    *,
    likelihoods: StrPath | None = None,
    progress: Progress | None = None,
) -> RunResult:
    """Score a run from its folder, replay it through its policy, and write one HTML page.

    The run may still be going on, or have been killed.

    Args:
        run: The run folder.
        output: The page; by default report.html in that folder.
        likelihoods: A csv or npy file for each symbol's log-likelihoods of all positions.
        progress: Called with the bytes read and the bytes in all, for each pass over the record.

    Raises:
        InputError: If the folder is damaged, with the file and the line.
    """
    folder = open_run(run)
    output = folder.path / PAGE if output is None else Path(output)
    if likelihoods is not None:
        check_likelihoods_name(Path(likelihoods))
    _check_targets(folder, [output] if likelihoods is None else [output, Path(likelihoods)])

    table, reader = folder.policy.table, folder.reader()
    tally, errors, warnings = RunTally(folder), ErrorMap(table.order), []

    def read(symbols: int | None) -> Iterator[Batch]:
        for batch in batches(table, islice(reader, symbols)):
            yield batch
            if progress:
                progress(reader.size, reader.end)

    for batch in read(None):
        tally.add(batch)
        errors.add(batch)
    if reader.cut_short:
        warnings.append(f"{SYMBOLS} ends in part of a row, which is left out")
    if likelihoods is not None:
        rows = tally.symbols
        if impossible := write_likelihoods(Path(likelihoods), tally.model, rows, read(rows)):
            warnings.append(
                f"{impossible:,} symbols have outcomes that the config's optics cannot give, so "
                "all their log-likelihoods are -inf; does the config leave out the dark counts?"
            )
    result = tally.result(folder)
    result = replace(result, warnings=(*result.warnings, *warnings))
    write_atomically(output, page(folder, result, tally, errors))
    return result


def _check_targets(folder: RunFolder, targets: list[Path]) -> None:
    taken = {os.path.realpath(folder.path / name): "part of the run" for name in FILES}
    for target in targets:
        if use := taken.get(os.path.realpath(target)):
            raise InputError(f"{target} is {use}, and will not be overwritten")
        taken[os.path.realpath(target)] = "the page"
