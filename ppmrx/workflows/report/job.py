"""Reading a run back: its totals, one HTML page, and soft output."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from io import BufferedReader
from typing import Any

from ppmrx.analysis.decoder import Decoder
from ppmrx.analysis.error_map import ErrorMap
from ppmrx.analysis.information import InformationSample
from ppmrx.analysis.likelihoods import holds_likelihoods, log_likelihoods, write_likelihoods
from ppmrx.analysis.result import RunResult
from ppmrx.analysis.run_counts import RunCounts
from ppmrx.analysis.tally import RunTally
from ppmrx.config.checks import checked_confidence
from ppmrx.policies.comparison import Summary, summarise
from ppmrx.policies.receiver import Receiver
from ppmrx.records.batches import Batch, batches
from ppmrx.records.folder import RunFolder, open_run
from ppmrx.records.playback import Playback
from ppmrx.support import output_kinds
from ppmrx.support.outputs import Output, Outputs
from ppmrx.support.statistics import DEFAULT_CONFIDENCE
from ppmrx.support.typedefs import Floats, Progress, StrPath
from ppmrx.workflows.report.causes import fit_counts
from ppmrx.workflows.report.corrections import corrected
from ppmrx.workflows.report.page import page

PAGE = "report.html"


def report(
    run: StrPath,
    output: StrPath | None = None,
    *,
    likelihoods: StrPath | None = None,
    progress: Progress | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
    overrides: Mapping[str, Any] | None = None,
) -> RunResult:
    """Score a run from its folder, replay it through its policy, and write one HTML page.

    The run may still be going on, or have been killed.

    Args:
        run: The run folder.
        output: The page; by default report.html in that folder.
        likelihoods: A csv or npy file for each symbol's log-likelihoods of all positions.
        progress: Called with the bytes read and the bytes in all, for each pass over the record.
        confidence: Of the intervals. The verdict is always at 99.9 %.
        overrides: Corrected optics by dotted key, such as `{"signal.photons": 1.5}`. The result
            and the page say so, and the record stays as it is.

    Raises:
        InputError: If the folder is damaged, with the file and the line, or if an override would
            change what was played.
    """
    confidence, recorded, outputs = checked_confidence(confidence), open_run(run), Outputs()
    folder, changed = corrected(recorded, overrides)
    page_file = outputs.claim(folder.path / PAGE if output is None else output, output_kinds.PAGE)
    soft_file = outputs.claim(likelihoods, _soft_output_of(recorded))

    playback, tally = Playback(folder), RunTally(folder, confidence)
    errors, sample = ErrorMap(folder.policy.table.order), InformationSample(tally.model)
    counts = RunCounts(tally.model, folder.config, tally.mix)
    for part in playback:
        tally.add(part)
        if isinstance(part, Batch):
            errors.add(part, tally.error_chances(part))
            counts.add(part)
            sample.add(part, tally.residuals)
            if progress:
                progress(playback.symbols.size, playback.symbols.end)
    warnings, result = playback.warnings(), tally.result(folder)
    decoder = Decoder(tally.model, folder.config)
    if soft_file and (
        impossible := _write_soft_output(soft_file, folder, decoder, result.symbols, progress)
    ):
        warnings.append(
            f"{impossible:,} symbols have outcomes that the config's optics cannot give, so "
            "all their log-likelihoods are -inf; does the config leave out the dark counts?"
        )
    if folder.message:  # The bound and the information are those of equally likely symbols.
        baselines = Summary(result.predicted, direct=result.direct)
    else:
        baselines = summarise(tally.model)
        bits = sample.bits(decoder) if result.symbols > result.erased else (None, None)
        result = replace(
            result,
            bits=bits[0],
            bits_error=bits[1],
            predicted_bits=baselines.bits,
            predicted_bits_error=baselines.bits_error,
            direct_bits=baselines.direct_bits,
            direct_bits_error=baselines.direct_bits_error,
        )
    optics = fit_counts(counts, tally.model, folder.config, tally.lock)
    result = replace(
        result,
        warnings=(*result.warnings, *warnings),
        fitted=optics.values,
        fitted_uncertainties=optics.uncertainties,
        moved=optics.moved,
        causes=optics.causes,
        overrides={key: folder.config.value(key) for key in changed},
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
        model = _earlier_model(tally)
        for batch in batches(table, folder.reader()):
            yield log_likelihoods(model, batch)

    def recognises(file: BufferedReader) -> bool:
        if kind.recognises(file):
            return True
        file.seek(0)
        return holds_likelihoods(file, table.order, expected)

    return replace(kind, recognises=recognises)


def _earlier_model(tally: RunTally) -> Receiver:
    """Return the model that those releases decoded with. It knew nothing of a core's timing."""
    if tally.lock and (phase := tally.lock.summary().phase_residual):
        return tally.lock.residuals.blurred(phase)
    model = tally.model
    return Receiver(model.config, model.table, model.q0, model.q1)


def _write_soft_output(
    output: Output, folder: RunFolder, decoder: Decoder, symbols: int, progress: Progress | None
) -> int:
    def scored() -> Iterator[Floats]:
        # A run that goes on has more symbols now than when it was scored.
        left = symbols
        for rows in decoder.rows_of(Playback(folder), progress):
            yield rows[:left]
            left -= len(rows)
            if left <= 0:
                return

    return write_likelihoods(output, symbols, decoder.model.table.order, scored())
