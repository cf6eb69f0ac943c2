"""Getting a file back from a run, or from anyone's soft output."""

import builtins
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ppmrx.coding import soft_input
from ppmrx.coding.code import Code
from ppmrx.coding.interleaver import Interleaver
from ppmrx.coding.packing import Unpacked
from ppmrx.coding.soft_input import SoftInput
from ppmrx.coding.stream import decode_stream, packing_for
from ppmrx.config.checks import checked_rate, checked_workers
from ppmrx.errors import InputError
from ppmrx.support import output_kinds
from ppmrx.support.cores import usable_cores
from ppmrx.support.outputs import Output, Outputs
from ppmrx.support.typedefs import Progress, StrPath

_MOST_LISTED = 8
"""Stretches of missing bytes in a message. The result has all of them."""


@dataclass(frozen=True)
class Decoded:
    """What `decode` found.

    Attributes:
        complete: The whole file arrived. Only then is it written.
        codewords: How many the file takes; if the stream does not tell, how many were found.
        failed: Of those, how many failed their CRC or are absent.
        bytes: That arrived.
        length: Of the whole file; None if that is not known.
        missing: The start and the stop of each stretch that did not arrive, as in a Python slice.
            A stop of None is the end of the file.
        more_light_db: About how much more light the weakest failed codeword needed; None if
            nothing failed for want of light, or if there was none at all.
        problem: All that in sentences; empty if the file is complete.
        warnings: About the input.
        data: The file, if it is complete and there was no output to write it to.
    """

    complete: bool
    codewords: int
    failed: int
    bytes: int
    length: int | None
    missing: tuple[tuple[int, int | None], ...]
    more_light_db: float | None
    problem: str
    warnings: tuple[str, ...]
    data: builtins.bytes | None = field(default=None, repr=False)


def decode(
    source: StrPath | ArrayLike,
    output: StrPath | None = None,
    *,
    rate: str = "1/2",
    order: int | None = None,
    frame_bytes: int | None = None,
    interleaver: str | Sequence[int] | None = None,
    partial: StrPath | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Decoded:
    """Decode what `encode` made. Look at `complete`: a codeword that fails raises nothing.

    Args:
        source: A run folder; or log-likelihoods of the shape (symbols, order), as an array, an
            npy file or a csv file. The sent symbols are not used.
        output: Where the file goes, if it is complete. With none, the result holds it.
        rate: As given to `encode`.
        order: As given to `encode`, if the source has more slots than that.
        frame_bytes: As given to `encode`.
        interleaver: As given to `encode`.
        partial: Where an incomplete file goes, with zeros for the bytes that are missing.
        workers: Threads. By default one for each core.
        progress: Called with how much of the source has been read, and how much there is.

    Raises:
        InputError: If the source cannot be read, or was encoded with other settings.
    """
    rate, threads = checked_rate(rate), checked_workers(workers) or usable_cores()
    outputs = Outputs(source)
    whole_file = outputs.claim(output, output_kinds.DECODED)
    partial_file = outputs.claim(partial, output_kinds.DECODED)
    warnings: list[str] = []
    with ExitStack() as files:
        soft = _opened(source, files, warnings, progress)
        code = Code(soft.order if order is None else order, rate)
        if code.order > soft.order:
            raise InputError(f"the order cannot be {order}: the input has only {soft.order} slots")
        packing = packing_for(code, frame_bytes)
        files.callback(packing.close)
        rows = (block[:, : code.order] for block in soft.blocks)
        diagnosis = decode_stream(code, Interleaver(code, interleaver), rows, packing, threads)
        file = packing.finish()

        complete, data = not file.missing, None
        if complete and not whole_file:
            data = b"".join(piece for _, piece in file.pieces)
        elif target := whole_file if complete else partial_file:
            _write(target, file)
        failed = diagnosis.failed if file.failed is None else file.failed
        return Decoded(
            complete=complete,
            codewords=file.codewords or diagnosis.passed + failed,
            failed=failed,
            bytes=file.pieces.size,
            length=file.length,
            missing=tuple(file.missing),
            more_light_db=None if complete else diagnosis.more_light_db(),
            problem="" if complete else f"{_what_is_missing(file)} {diagnosis.cause()}",
            warnings=(*warnings, *file.warnings),
            data=data,
        )


def _opened(
    source: StrPath | ArrayLike, files: ExitStack, warnings: list[str], progress: Progress | None
) -> SoftInput:
    if not isinstance(source, str | os.PathLike):
        try:
            array = np.asarray(source)
        except ValueError as error:
            raise InputError(f"the soft output is not an array: {error}") from None
        return soft_input.from_array(array, progress)
    if Path(source).is_dir():
        return _from_run(Path(source), warnings, progress)
    return soft_input.from_file(Path(source), files, progress)


def _from_run(path: Path, warnings: list[str], progress: Progress | None) -> SoftInput:
    """Return a run's soft output. `warnings` is filled in once all of it has been read."""
    # These take a second to import, which a file of soft output does not need.
    from ppmrx.analysis.decoder import Decoder
    from ppmrx.analysis.prediction import model_of
    from ppmrx.records.folder import open_run
    from ppmrx.records.playback import Playback

    run = open_run(path, blind=True)
    playback = Playback(run, blind=True)

    def blocks() -> Iterator[NDArray[Any]]:
        yield from Decoder(model_of(run.policy, run.config), run.config).rows_of(playback, progress)
        if not playback.symbols.rows:
            raise InputError(f"{path} holds no symbols")
        warnings.extend(playback.warnings())

    return SoftInput(run.policy.table.order, blocks())


def _write(output: Output, file: Unpacked) -> None:
    with output.open() as written:
        for offset, piece in file.pieces:
            written.seek(offset)
            written.write(piece)


def _what_is_missing(file: Unpacked) -> str:
    if not file.pieces.size:
        return "All bytes are missing: no part of the file was decoded."
    stretches = [
        f"{start:,} to " + ("the end" if stop is None else f"{stop - 1:,}")
        for start, stop in file.missing[:_MOST_LISTED]
    ]
    if len(file.missing) > _MOST_LISTED:
        stretches.append(f"{len(file.missing) - _MOST_LISTED:,} more stretches")
    of_all = "" if file.length is None else f" of {file.length:,}"
    return f"Bytes {' and '.join(stretches)}{of_all} are missing, counting from 0."
