"""Products with a vector over the detector's states, for compiled loops. None allocates."""

from ppmrx.support.jit import shared
from ppmrx.support.typedefs import Floats


@shared
def push(vector: Floats, matrix: Floats, out: Floats) -> None:
    """Add `vector @ matrix` to `out`."""
    for i in range(len(vector)):
        mass = vector[i]
        if mass:
            for j in range(len(out)):
                out[j] += mass * matrix[i, j]


@shared
def pushed(vector: Floats, matrix: Floats, out: Floats) -> Floats:
    """Set `out` to `vector @ matrix`, and return it."""
    for j in range(len(out)):
        out[j] = 0.0
    push(vector, matrix, out)
    return out


@shared
def pull(matrix: Floats, vector: Floats, out: Floats) -> None:
    """Add `matrix @ vector` to `out`."""
    for i in range(len(out)):
        # Four sums, since one would wait for each addition.
        a = b = c = d = 0.0
        whole = len(vector) - len(vector) % 4
        for j in range(0, whole, 4):
            a += matrix[i, j] * vector[j]
            b += matrix[i, j + 1] * vector[j + 1]
            c += matrix[i, j + 2] * vector[j + 2]
            d += matrix[i, j + 3] * vector[j + 3]
        for j in range(whole, len(vector)):
            a += matrix[i, j] * vector[j]
        out[i] += a + b + c + d


@shared
def pulled(matrix: Floats, vector: Floats, out: Floats) -> Floats:
    """Set `out` to `matrix @ vector`, and return it."""
    for i in range(len(out)):
        out[i] = 0.0
    pull(matrix, vector, out)
    return out


@shared
def rescale(vector: Floats) -> float:
    """Make the vector sum to 1, unless it is zero, and return the sum that it had."""
    total = 0.0
    for value in vector:
        total += value
    if total > 0:
        for i in range(len(vector)):
            vector[i] /= total
    return total
