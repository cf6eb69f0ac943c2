"""A whole stream of codewords, in both directions, in memory that does not grow with it."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from itertools import islice
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ppmrx.coding.code import Bits, Code, Slots
from ppmrx.coding.diagnosis import Diagnosis
from ppmrx.coding.frames import TransferFrames
from ppmrx.coding.interleaver import Interleaver, Received
from ppmrx.coding.iterative import decode_codewords
from ppmrx.coding.lanes import LANES
from ppmrx.coding.markers import find_segments
from ppmrx.coding.packets import Packets
from ppmrx.coding.packing import Packing
from ppmrx.coding.soft import slot_probabilities

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def packing_for(code: Code, frame_bytes: int | None) -> Packing:
    """Return transfer frames of this length, or else ppmrx's own packets."""
    return Packets(code) if frame_bytes is None else TransferFrames(code, frame_bytes)


def encode_stream(code: Code, interleaver: Interleaver, blocks: Iterable[Bits]) -> Iterator[Slots]:
    """Yield the symbols to send, one marker and one codeword's worth at a time."""
    codewords = (each for batch in _batches(blocks) for each in code.encode(np.array(batch)))
    for symbols in interleaver.spread(codewords):
        yield np.concatenate([code.marker, symbols])


def decode_stream(
    code: Code,
    interleaver: Interleaver,
    log_likelihoods: Iterable[NDArray[Any]],
    packing: Packing,
    threads: int,
) -> Diagnosis:
    """Decode soft input, which comes in blocks of rows, and hand each codeword to the packing.

    Raises:
        InputError: If the codewords are those of another rate or order.
    """
    diagnosis = Diagnosis(code)
    with ThreadPoolExecutor(threads) as pool:
        probabilities = _mapped(pool, threads, slot_probabilities, log_likelihoods)
        received = interleaver.gather(find_segments(code, probabilities))
        for batch in _mapped(pool, threads, partial(_decode, code), _batches(received)):
            for codeword, block in batch:
                diagnosis.add(codeword, passed=block is not None)
                packing.add(codeword, block)
            if not diagnosis.passed:
                diagnosis.check_code([codeword for codeword, _ in batch])
    return diagnosis


def _decode(code: Code, batch: list[Received]) -> list[tuple[Received, Bits | None]]:
    """Pair each codeword with its block of data, or with None if it failed."""
    blocks: dict[int, Bits] = {}
    for arrangement in range(len(batch[0].arrangements)):
        due = [number for number in range(len(batch)) if number not in blocks]
        data, passed = decode_codewords(code, [batch[n].arrangements[arrangement] for n in due])
        blocks.update({due[n]: data[n] for n in np.flatnonzero(passed)})
    return [(codeword, blocks.get(number)) for number, codeword in enumerate(batch)]


def _batches(items: Iterable[_Item]) -> Iterator[list[_Item]]:
    remaining = iter(items)
    while batch := list(islice(remaining, LANES)):
        yield batch


def _mapped(
    pool: Executor, ahead: int, function: Callable[[_Item], _Result], items: Iterable[_Item]
) -> Iterator[_Result]:
    """As `pool.map`, which would take all items at once."""
    pending: deque[Future[_Result]] = deque()
    for item in items:
        pending.append(pool.submit(function, item))
        if len(pending) > ahead:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()
