"""A plain Numba decoder to compare with: one codeword at a time, in double precision.

It has the same two passes as ppmrx's, with the same O(M) trees and the same rule for stopping.
"""

import numba
import numpy as np

from ppmrx.coding.code import CODE_BITS, Code, crc32
from ppmrx.coding.iterative import MOST_ITERATIONS

_compiled = numba.njit(error_model="numpy")


def decode(code: Code, log_likelihoods: np.ndarray) -> bool:
    """Tell whether one codeword, of the shape (symbols, order), passes its CRC."""
    channel = np.exp(log_likelihoods - log_likelihoods.max(axis=1, keepdims=True))
    from_inner, from_outer = np.full((2, CODE_BITS + 1), 0.5)
    decided = np.empty((len(code.places), 1), np.uint8)
    for _ in range(MOST_ITERATIONS):
        _inner(channel, from_outer, from_inner)
        _outer(code.places, from_inner, from_outer, decided)
        if not crc32(decided[:-2]):
            return True
    return False


@_compiled
def _share(zero: float, one: float) -> float:
    return min(max(one / (zero + one), 1e-5), 1 - 1e-5)


@_compiled
def _inner(channel: np.ndarray, prior: np.ndarray, extrinsic: np.ndarray) -> None:
    symbols, order = channel.shape
    bits = CODE_BITS // symbols
    up, down, after = np.empty((symbols, 2 * order)), np.zeros(2 * order), np.ones(2)
    for symbol in range(symbols - 1, -1, -1):
        for slot in range(order):
            up[symbol, order + slot] = channel[symbol, slot] * after[slot & 1]
        for depth in range(bits - 1, -1, -1):
            flip = prior[symbol * bits + depth]
            for node in range(1 << depth if depth else 0, 2 << depth):
                same = 2 * max(node, 1) + (node & 1)
                up[symbol, node] = (1 - flip) * up[symbol, same] + flip * up[symbol, same ^ 1]
        after[1] = up[symbol, 1] / (up[symbol, 0] + up[symbol, 1])
        after[0] = 1 - after[1]
    zero, one = 1.0, 0.0
    for symbol in range(symbols):
        flip = prior[symbol * bits]
        down[2], down[3] = zero * (1 - flip) + one * flip, one * (1 - flip) + zero * flip
        extrinsic[symbol * bits] = _share(
            zero * up[symbol, 2] + one * up[symbol, 3], zero * up[symbol, 3] + one * up[symbol, 2]
        )
        for depth in range(1, bits):
            flip, kept, flipped = prior[symbol * bits + depth], 0.0, 0.0
            for node in range(1 << depth, 2 << depth):
                same = 2 * node + (node & 1)
                kept += down[node] * up[symbol, same]
                flipped += down[node] * up[symbol, same ^ 1]
                down[same], down[same ^ 1] = down[node] * (1 - flip), down[node] * flip
            extrinsic[symbol * bits + depth] = _share(kept, flipped)
        zero = one = 0.0
        for slot in range(0, order, 2):
            zero += down[order + slot] * channel[symbol, slot]
            one += down[order + slot + 1] * channel[symbol, slot + 1]
        zero, one = zero / (zero + one), one / (zero + one)


@_compiled
def _outer(
    places: np.ndarray, prior: np.ndarray, extrinsic: np.ndarray, decided: np.ndarray
) -> None:
    steps = len(places)
    backward = np.empty((steps, 4))
    b0, b1, b2, b3 = 1.0, 0.0, 0.0, 0.0
    for step in range(steps - 1, -1, -1):
        backward[step] = b0, b1, b2, b3
        x, y, z = prior[places[step, 0]], prior[places[step, 1]], prior[places[step, 2]]
        y0, y1 = (1 - y) * (1 - z), y * z
        g00, g01, g10, g11 = (1 - x) * y0, (1 - x) * y1, x * y0, x * y1
        b0, b1, b2, b3 = (
            g00 * b0 + g11 * b2,
            g11 * b0 + g00 * b2,
            g01 * b1 + g10 * b3,
            g10 * b1 + g01 * b3,
        )
        scale = 1 / (b0 + b1 + b2 + b3)
        b0, b1, b2, b3 = b0 * scale, b1 * scale, b2 * scale, b3 * scale
    a0, a1, a2, a3 = 1.0, 0.0, 0.0, 0.0
    for step in range(steps):
        b0, b1, b2, b3 = backward[step, 0], backward[step, 1], backward[step, 2], backward[step, 3]
        x, y, z = prior[places[step, 0]], prior[places[step, 1]], prior[places[step, 2]]
        y0, y1 = (1 - y) * (1 - z), y * z
        w00, w11, w01, w10 = (
            a0 * b0 + a1 * b2,
            a0 * b2 + a1 * b0,
            a2 * b1 + a3 * b3,
            a2 * b3 + a3 * b1,
        )
        extrinsic[places[step, 0]] = _share(w00 * y0 + w01 * y1, w10 * y0 + w11 * y1)
        w0, w1 = w00 * (1 - x) + w10 * x, w01 * (1 - x) + w11 * x
        extrinsic[places[step, 1]] = _share(w0 * (1 - z), w1 * z)
        extrinsic[places[step, 2]] = _share(w0 * (1 - y), w1 * y)
        g00, g01, g10, g11 = (1 - x) * y0, (1 - x) * y1, x * y0, x * y1
        a0, a1, a2, a3 = (
            g00 * a0 + g11 * a1,
            g01 * a2 + g10 * a3,
            g11 * a0 + g00 * a1,
            g10 * a2 + g01 * a3,
        )
        scale = 1 / (a0 + a1 + a2 + a3)
        a0, a1, a2, a3 = a0 * scale, a1 * scale, a2 * scale, a3 * scale
        decided[step, 0] = a2 * b2 + a3 * b3 > a0 * b0 + a1 * b1
