"""Products of vectors over the detector's states with sparse matrices, for compiled loops.

A detector that is dead for long only counts its time down, so most of a matrix is zero. Each is
held as its *runs*, the unbroken stretches of a row that are not zero.

Vectors are named by their rows in one array. Numba takes far longer to compile views of it.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ppmrx.support.jit import shared
from ppmrx.support.typedefs import Floats, Integers

_AT_ONCE = 2**17
"""Entries that are packed at once, so that the copies stay small."""


def packed(stacks: Sequence[Floats]) -> tuple[Integers, Floats]:
    """Return the runs and the values of stacks of matrices, which are numbered through in order.

    Returns:
        The runs, shape (matrices + runs, 4). Row m begins with the first run of matrix m and the
        one after its last. A run is its row, its first column, its length and its first value.
    """
    values, used = np.empty(sum(np.count_nonzero(stack != 0) for stack in stacks)), 0
    counts, runs = [], []
    for part in _parts(stacks):
        (many, height, width), filled = part.shape, part != 0
        # With a gap before each row and after the last, so that every run ends in its own.
        flat = np.zeros(many * height * (width + 1) + 1, np.bool_)
        flat[:-1].reshape(many, height, -1)[..., 1:] = filled
        begin, end = np.flatnonzero(flat[1:] != flat[:-1]).reshape(-1, 2).T
        row, column = np.divmod(begin, width + 1)
        counts.append(np.bincount(row // height, minlength=many))
        runs.append(np.array([row % height, column, end - begin]))
        kept = part.ravel()[filled.ravel()]
        values[used : used + len(kept)], used = kept, used + len(kept)
    count, found = np.concatenate(counts), np.concatenate(runs, axis=1)
    matrices = len(count)
    # Unsigned, so that Numba need not look for negative indices, and can vectorise.
    table = np.zeros((matrices + found.shape[1], 4), np.uint32)
    table[:matrices, 1] = matrices + count.cumsum()
    table[:matrices, 0] = table[:matrices, 1] - count
    table[matrices:, :3], table[matrices:, 3] = found.T, found[2].cumsum() - found[2]
    return table, values


def _parts(stacks: Sequence[Floats]) -> Iterator[Floats]:
    for stack in stacks:
        matrices = stack.reshape(-1, *stack.shape[-2:])
        size = max(_AT_ONCE // matrices[0].size, 1)
        yield from (matrices[first : first + size] for first in range(0, len(matrices), size))


@shared
def push(
    runs: Integers, values: Floats, matrix: int, vectors: Floats, given: int, out: int
) -> None:
    """Add `vectors[given] @ matrix` to `vectors[out]`."""
    for run in range(runs[matrix, 0], runs[matrix, 1]):
        mass = vectors[given, runs[run, 0]]
        if mass:
            column, first = runs[run, 1], runs[run, 3]
            for k in range(runs[run, 2]):
                vectors[out, column + k] += mass * values[first + k]


@shared
def pull(
    runs: Integers, values: Floats, matrix: int, vectors: Floats, given: int, out: int
) -> None:
    """Add `matrix @ vectors[given]` to `vectors[out]`."""
    for run in range(runs[matrix, 0], runs[matrix, 1]):
        column, first, total = runs[run, 1], runs[run, 3], 0.0
        for k in range(runs[run, 2]):
            total += values[first + k] * vectors[given, column + k]
        vectors[out, runs[run, 0]] += total


@shared
def fill(vectors: Floats, row: int, value: float) -> None:
    """Set every entry of a vector."""
    for state in range(vectors.shape[1]):
        vectors[row, state] = value


@shared
def rescale(vectors: Floats, row: int) -> float:
    """Make a vector sum to 1, unless it is zero, and return the sum that it had."""
    total = 0.0
    for state in range(vectors.shape[1]):
        total += vectors[row, state]
    if total > 0:
        for state in range(vectors.shape[1]):
            vectors[row, state] /= total
    return total
