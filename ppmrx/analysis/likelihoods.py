"""Soft output for an outer decoder: the likelihood of each symbol's outcomes, slot by slot."""

from collections.abc import Iterable

import numpy as np

from ppmrx.policies.memory import evaluation as with_memory
from ppmrx.policies.receiver import Receiver, hidden_chain
from ppmrx.records.batches import Batch
from ppmrx.support.outputs import Output
from ppmrx.support.typedefs import Floats


def log_likelihoods(model: Receiver, batch: Batch) -> Floats:
    """Return ln P(outcomes | pulse in slot m), shape (records, order); zeros where erased."""
    rows = np.zeros((len(batch.records), model.table.order))
    if hidden := hidden_chain(model):
        found = with_memory.log_likelihoods(model.table, *hidden, batch.settings, batch.outcomes)
    else:
        found = _independent_windows(model, batch)
    rows[batch.symbols - batch.first] = found
    return rows


def _independent_windows(model: Receiver, batch: Batch) -> Floats:
    table = model.table
    shape = (-1, table.order, table.slices)
    with np.errstate(divide="ignore"):
        empty, pulsed = (
            np.log(q[batch.settings, batch.outcomes]).reshape(shape).sum(axis=2)
            for q in (model.q0, model.q1)
        )
    # Sums from both ends, since a term of -inf cannot be taken back out of a total.
    pulsed[:, 1:] += empty.cumsum(axis=1)[:, :-1]
    pulsed[:, :-1] += empty[:, ::-1].cumsum(axis=1)[:, -2::-1]
    return np.asarray(pulsed)


def write_likelihoods(
    output: Output, model: Receiver, symbols: int, batches: Iterable[Batch]
) -> int:
    """Write a row for each of `symbols`; return how many the model calls impossible."""
    order, as_text, impossible = model.table.order, output.path.suffix.lower() == ".csv", 0
    with output.open() as file:
        if as_text:
            file.write(",".join(["symbol", *(f"slot_{m}" for m in range(order))]).encode() + b"\n")
        else:
            header = {"descr": "<f8", "fortran_order": False, "shape": (symbols, order)}
            np.lib.format.write_array_header_1_0(file, header)
        for batch in batches:
            rows = log_likelihoods(model, batch)
            impossible += int(np.isneginf(rows).all(axis=1).sum())
            if as_text:
                for index, row in enumerate(rows.tolist(), batch.first):
                    file.write(f"{index},{','.join(map(repr, row))}\n".encode())
            else:
                file.write(rows.astype("<f8").tobytes())
    return impossible
