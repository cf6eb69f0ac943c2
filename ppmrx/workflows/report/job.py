"""Reading a run back: its totals, one HTML page, and soft output."""

from collections.abc import Iterator
from dataclasses import replace
from io import BufferedReader
from itertools import islice

from ppmrx.analysis.error_map import ErrorMap
from ppmrx.analysis.information import InformationSample
from ppmrx.analysis.likelihoods import holds_likelihoods, log_likelihoods, write_likelihoods
from ppmrx.analysis.tally import RunResult, RunTally
from ppmrx.policies.comparison import summarise
from ppmrx.policies.receiver import Receiver
from ppmrx.records.batches import Batch, batches
from ppmrx.records.folder import RunFolder, open_run
from ppmrx.records.playback import Playback
from ppmrx.support import output_kinds
from ppmrx.support.outputs import Output, Outputs
from ppmrx.support.typedefs import Floats, Progress, StrPath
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
    soft_file = outputs.claim(likelihoods, _soft_output_of(folder))

    playback, tally = Playback(folder), RunTally(folder)
    errors, sample = ErrorMap(folder.policy.table.order), InformationSample(tally.model)
    for part in playback:
        tally.add(part)
        if isinstance(part, Batch):
            errors.add(part)
            sample.add(part)
            if progress:
                progress(playback.symbols.size, playback.symbols.end)
    warnings, result, decoder = playback.warnings(), tally.result(folder), _decoder_model(tally)
    if soft_file and (
        impossible := _write_soft_output(soft_file, folder, decoder, result.symbols, progress)
    ):
        warnings.append(
            f"{impossible:,} symbols have outcomes that the config's optics cannot give, so "
            "all their log-likelihoods are -inf; does the config leave out the dark counts?"
        )
    baselines = summarise(tally.model)
    bits = sample.bits(decoder) if result.symbols > result.erased else (None, None)
    result = replace(
        result,
        warnings=(*result.warnings, *warnings),
        bits=bits[0],
        bits_error=bits[1],
        predicted_bits=baselines.bits,
        predicted_bits_error=baselines.bits_error,
        direct_bits=baselines.direct_bits,
        direct_bits_error=baselines.direct_bits_error,
    )
    page_file.write(page(folder, result, tally, errors, baselines))
    return result


def _soft_output_of(folder: RunFolder) -> output_kinds.OutputKind:
    """Earlier releases left no proof in soft output, so theirs is known by this run's numbers."""
    kind, table = output_kinds.LIKELIHOODS, folder.policy.table

    def expected() -> Iterator[Floats]:
        tally = RunTally(folder)
        for part in Playback(folder) if folder.tracks else ():
            tally.add(part)
        model = _decoder_model(tally)
        for batch in batches(table, folder.reader()):
            yield log_likelihoods(model, batch)

    def recognises(file: BufferedReader) -> bool:
        if kind.recognises(file):
            return True
        file.seek(0)
        return holds_likelihoods(file, table.order, expected)

    return replace(kind, recognises=recognises)


def _decoder_model(tally: RunTally) -> Receiver:
    if tally.lock and (phase := tally.lock.summary().phase_residual):
        return tally.lock.residuals.blurred(phase)
    return tally.model


def _write_soft_output(
    output: Output, folder: RunFolder, model: Receiver, symbols: int, progress: Progress | None
) -> int:
    reader = folder.reader()

    def read() -> Iterator[Batch]:
        for batch in batches(model.table, islice(reader, symbols)):
            yield batch
            if progress:
                progress(reader.size, reader.end)

    return write_likelihoods(output, model, symbols, read())
