"""Soft output for an outer decoder: the likelihood of each symbol's outcomes, slot by slot."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import BinaryIO

import numpy as np

from ppmrx.analysis.sample import distinct_rows
from ppmrx.policies.memory import evaluation as with_memory
from ppmrx.policies.receiver import Receiver, hidden_chain
from ppmrx.records.batches import Batch
from ppmrx.support.npy import npy_header
from ppmrx.support.outputs import Output
from ppmrx.support.typedefs import Floats, Integers


def log_likelihoods(model: Receiver, batch: Batch) -> Floats:
    """Return ln P(outcomes | pulse in slot m), shape (records, order); zeros where erased."""
    rows = np.zeros((len(batch.records), model.table.order))
    found = decided_log_likelihoods(model, batch.settings, batch.outcomes)
    rows[batch.symbols - batch.first] = found
    return rows


def decided_log_likelihoods(model: Receiver, settings: Integers, outcomes: Integers) -> Floats:
    """Return the same for settings and outcomes of the shape (symbols, windows)."""
    table = model.table
    if hidden := hidden_chain(model):
        first, pattern_of = distinct_rows(outcomes)
        return with_memory.log_likelihoods(table, *hidden, outcomes[first])[pattern_of]
    shape = (-1, table.order, table.slices)
    with np.errstate(divide="ignore"):
        empty, pulsed = (
            np.log(q[settings, outcomes]).reshape(shape).sum(axis=2) for q in (model.q0, model.q1)
        )
    # Sums from both ends, since a term of -inf cannot be taken back out of a total.
    pulsed[:, 1:] += empty.cumsum(axis=1)[:, :-1]
    pulsed[:, :-1] += empty[:, ::-1].cumsum(axis=1)[:, -2::-1]
    return np.asarray(pulsed)


def write_likelihoods(output: Output, symbols: int, order: int, parts: Iterable[Floats]) -> int:
    """Write the rows of all `symbols`; return how many the model calls impossible."""
    as_text, impossible, written = output.path.suffix.lower() == ".csv", 0, 0
    with output.open() as file:
        if as_text:
            file.write(_csv_header(order))
        else:
            file.write(npy_header("<f8", (symbols, order), output.kind.mark))
        for rows in parts:
            impossible += int(np.isneginf(rows).all(axis=1).sum())
            if as_text:
                for index, row in enumerate(rows.tolist(), written):
                    file.write(f"{index},{','.join(map(repr, row))}\n".encode())
            else:
                file.write(rows.astype("<f8").tobytes())
            written += len(rows)
    return impossible


def holds_likelihoods(file: BinaryIO, order: int, expected: Callable[[], Iterable[Floats]]) -> bool:
    """Tell whether a csv or npy file holds the first rows of `expected`, and nothing else.

    That proves a file with no mark to be soft output of the same run.
    """
    try:
        rows = _stored_rows(file, order)
        compared = 0
        for due in expected():
            found = np.array(list(islice(rows, len(due))))
            if len(found) == 0:
                break
            if found.shape[1:] != (order,) or not np.allclose(
                found, due[: len(found)], 1e-9, 1e-12
            ):
                return False
            compared += len(found)
        return compared > 0 and next(rows, None) is None
    except ValueError:
        return False


def _stored_rows(file: BinaryIO, order: int) -> Iterator[Floats]:
    """Return a file's rows of log-likelihoods. Raises ValueError if it has another layout."""
    header = _csv_header(order)
    if file.read(len(header)) == header:
        return (np.array(line.split(b",")[1:], float) for line in file)
    file.seek(0)
    np.lib.format.read_magic(file)
    shape, by_column, dtype = np.lib.format.read_array_header_1_0(file)
    if shape[1:] != (order,) or by_column or dtype != "<f8":
        raise ValueError("not an array of log-likelihoods")
    return (np.frombuffer(row, "<f8") for row in iter(lambda: file.read(8 * order), b""))


def _csv_header(order: int) -> bytes:
    return ",".join(["symbol", *(f"slot_{m}" for m in range(order))]).encode() + b"\n"
