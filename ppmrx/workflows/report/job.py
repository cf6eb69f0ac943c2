"""Reading a run back: its totals, one HTML page, and soft output."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ppmrx.records.batches import Batch, batches
from ppmrx.records.error_map import ErrorMap
from ppmrx.records.folder import RunFolder, open_run
from ppmrx.records.likelihoods import write_likelihoods
from ppmrx.records.playback import Playback
from ppmrx.records.tally import RunResult, RunTally
from ppmrx.support import output_kinds
from ppmrx.support.outputs import Output, Outputs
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
    folder, outputs = open_run(run), Outputs()
    page_file = outputs.claim(folder.path / PAGE if output is None else output, output_kinds.PAGE)
    soft_file = outputs.claim(likelihoods, output_kinds.LIKELIHOODS)

    playback, tally, errors = (
        Playback(folder),
        RunTally(folder),
        ErrorMap(folder.policy.table.order),
    )
    for part in playback:
        tally.add(part)
        if isinstance(part, Batch):
            errors.add(part)
            if progress:
                progress(playback.symbols.size, playback.symbols.end)
    warnings = playback.warnings()
    if soft_file and (impossible := _write_soft_output(soft_file, folder, tally, progress)):
        warnings.append(
            f"{impossible:,} symbols have outcomes that the config's optics cannot give, so "
            "all their log-likelihoods are -inf; does the config leave out the dark counts?"
        )
    result = tally.result(folder)
    result = replace(result, warnings=(*result.warnings, *warnings))
    page_file.write(page(folder, result, tally, errors))
    return result


def _write_soft_output(
    output: Output, folder: RunFolder, tally: RunTally, progress: Progress | None
) -> int:
    model, reader = tally.model, folder.reader()
    if tally.lock and (phase := tally.lock.summary().phase_residual):
        model = tally.lock.residuals.blurred(phase)

    def read() -> Iterator[Batch]:
        for batch in batches(model.table, islice(reader, tally.symbols)):
            yield batch
            if progress:
                progress(reader.size, reader.end)

    return write_likelihoods(output, model, tally.symbols, read())
