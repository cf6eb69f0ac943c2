"""The iterative decoder: two forward-backward (BCJR) passes that take turns.

The inner pass knows the accumulator and the slots' probabilities. The outer pass knows the
convolutional code. Each tells the other, for every code bit, the *extrinsic* probability that it
is 1: what follows from everything but the other's own opinion of that bit. They stop when the
data pass their CRC.

The passes work on probabilities, so they need no logarithms. Every value in them is a row of
`LANES` numbers, one for each codeword, and the shapes below leave that last axis out.
"""

from collections.abc import Sequence

import numpy as np

from ppmrx.coding.code import CODE_BITS, TERMINATION_BITS, Bits, Code, crc32
from ppmrx.coding.lanes import LANES, Lanes, bounded, constant, filled, get, put
from ppmrx.coding.soft import Probabilities
from ppmrx.support.jit import inlined, jit
from ppmrx.support.typedefs import Flags, Integers

MOST_ITERATIONS = 32

_LEAST = 1e-5
"""No bit is taken to be surer than this, so that one pass can still overrule the other."""
_SCALE = 1e25
"""Of the inner forward sums. It keeps a product of eight times `_LEAST` from underflowing."""


def decode_codewords(
    code: Code, probabilities: Sequence[Probabilities] | Probabilities
) -> tuple[Bits, Flags]:
    """Decode on one thread, from the slots' probabilities, shape (codewords, symbols, order).

    Returns:
        The data, shape (codewords, data bits), and whether each codeword passed its CRC. The
        data of one that did not are meaningless.
    """
    data = np.zeros((len(probabilities), code.data_bits), np.uint8)
    passed = np.zeros(len(probabilities), bool)
    for first in range(0, len(probabilities), LANES):
        batch = slice(first, first + LANES)
        _iterate(code, np.asarray(probabilities[batch]), data[batch], passed[batch])
    return code.randomised(data), passed


def _iterate(code: Code, probabilities: Probabilities, data: Bits, passed: Flags) -> None:
    """Fill in `data` and `passed` for at most `LANES` codewords."""
    count, steps = len(data), len(code.places)
    channel = filled((code.symbols, code.order), 1)
    channel[..., :count] = probabilities.transpose(1, 2, 0)
    # The extra row stands for the punctured bits, of which the inner pass knows nothing.
    from_inner, from_outer = filled((CODE_BITS + 1,), 0.5), filled((CODE_BITS + 1,), 0.5)
    inner_backward, outer_backward = filled((code.symbols + 1, 2), 1), filled((steps + 1, 4), 0)
    outer_backward[steps, 0] = 1  # The two zeros bring the outer code back to its first state.
    up, down, leaning = (
        filled((2 * code.order,), 0),
        filled((2 * code.order,), 0),
        filled((steps,), 0),
    )
    depths = tuple(range(code.symbol_bits))
    for _ in range(MOST_ITERATIONS):
        _inner_pass(depths, channel, from_outer, from_inner, inner_backward, up, down)
        _outer_pass(code.places, from_inner, from_outer, outer_backward, leaning)
        decided = (leaning[:-TERMINATION_BITS] > 0).view(np.uint8)
        new = np.flatnonzero((crc32(decided)[:count] == 0) & ~passed)
        data[new], passed[new] = decided[: code.data_bits, new].T, True
        if passed.all():
            return


@jit
def _inner_pass(
    depths: tuple[int, ...],
    channel: Lanes,
    prior: Lanes,
    extrinsic: Lanes,
    backward: Lanes,
    up: Lanes,
    down: Lanes,
) -> None:
    """Find `extrinsic` from the `prior` of each code bit and the `channel`, shape (symbols, M).

    A code bit of 1 flips the accumulator, whose states are the bits of the slot. So a symbol is a
    path down a binary tree, and costs O(M). Nodes 0 and 1 are the state before the symbol, node n
    has the children 2 n and 2 n + 1 (node 0 shares those of node 1), and slot m is the leaf M + m.
    The lowest bit of a node's number is its state. `down` holds the probability of all that comes
    before a node, and `up` that of all that comes after it.

    `depths` numbers a symbol's bits. Numba compiles for each length of a tuple, and so
    can unroll the tree.
    """
    symbols, bits, order = len(channel), len(depths), 1 << len(depths)
    for symbol in range(symbols - 1, 0, -1):
        _sum_up(depths, channel, prior, backward, symbol, up)
        total = get(up, 0) + get(up, 1)
        put(backward, (symbol, 0), get(up, 0) / total)
        put(backward, (symbol, 1), get(up, 1) / total)

    zero, one = constant(_SCALE), constant(0)
    for symbol in range(symbols):
        _sum_up(depths, channel, prior, backward, symbol, up)
        bit = symbol * bits
        flip = get(prior, bit)
        put(down, 2, _mix(zero, one, flip))
        put(down, 3, _mix(one, zero, flip))
        kept, flipped = zero * get(up, 2) + one * get(up, 3), zero * get(up, 3) + one * get(up, 2)
        put(extrinsic, bit, _probability(kept, flipped))
        for depth in range(1, bits):
            flip, kept, flipped = get(prior, bit + depth), constant(0), constant(0)
            for node in range(1 << depth, 2 << depth):
                here, same = get(down, node), 2 * node + (node & 1)
                kept += here * get(up, same)
                flipped += here * get(up, same ^ 1)
                put(down, same, here * (constant(1) - flip))
                put(down, same ^ 1, here * flip)
            put(extrinsic, bit + depth, _probability(kept, flipped))
        zero, one = constant(0), constant(0)
        for slot in range(0, order, 2):
            zero += get(down, order + slot) * get(channel, (symbol, slot))
            one += get(down, order + slot + 1) * get(channel, (symbol, slot + 1))
        total = (zero + one) / constant(_SCALE)
        zero, one = zero / total, one / total


@inlined
def _sum_up(
    depths: tuple[int, ...], channel: Lanes, prior: Lanes, backward: Lanes, symbol: int, up: Lanes
) -> None:
    """Fill in `up` for one symbol's tree, from the leaves."""
    bits, order = len(depths), 1 << len(depths)
    for slot in range(order):
        put(up, order + slot, get(channel, (symbol, slot)) * get(backward, (symbol + 1, slot & 1)))
    for depth in range(bits - 1, -1, -1):
        flip = get(prior, symbol * bits + depth)
        for node in range(1 << depth if depth else 0, 2 << depth):
            same = 2 * max(node, 1) + (node & 1)
            put(up, node, _mix(get(up, same), get(up, same ^ 1), flip))


@jit
def _outer_pass(
    places: Integers, prior: Lanes, extrinsic: Lanes, backward: Lanes, leaning: Lanes
) -> None:
    """Find `extrinsic` from the `prior` of each code bit. `leaning` > 0 where an input is likely 1.

    The state is the last two inputs, 2 u[i-1] + u[i-2]. A step sends one bit x, and one bit y
    twice. Its branches are:

        x y     0 0     1 1     0 1     1 0
                0 -> 0  0 -> 2  2 -> 1  2 -> 3
                1 -> 2  1 -> 0  3 -> 3  3 -> 1

    a and b are the forward and the backward sums of the four states, and g is a branch's prior.
    """
    for step in range(len(places) - 1, 0, -1):
        g00, g01, g10, g11 = _branches(*_priors(places, prior, step))
        b0, b1, b2, b3 = _states(backward, step + 1)
        before = _normalised(
            g00 * b0 + g11 * b2, g11 * b0 + g00 * b2, g01 * b1 + g10 * b3, g10 * b1 + g01 * b3
        )
        for state in range(4):
            put(backward, (step, state), before[state])

    a0, a1, a2, a3 = constant(1), constant(0), constant(0), constant(0)
    for step in range(len(places)):
        x, y, y_again = _priors(places, prior, step)
        b0, b1, b2, b3 = _states(backward, step + 1)
        # What the rest of the codeword says of x and y.
        w00, w11 = a0 * b0 + a1 * b2, a0 * b2 + a1 * b0
        w01, w10 = a2 * b1 + a3 * b3, a2 * b3 + a3 * b1
        y0, y1 = (constant(1) - y) * (constant(1) - y_again), y * y_again
        put(extrinsic, places[step, 0], _probability(w00 * y0 + w01 * y1, w10 * y0 + w11 * y1))
        w0, w1 = _mix(w00, w10, x), _mix(w01, w11, x)
        put(extrinsic, places[step, 1], _probability(w0 * (constant(1) - y_again), w1 * y_again))
        put(extrinsic, places[step, 2], _probability(w0 * (constant(1) - y), w1 * y))

        g00, g01, g10, g11 = _branches(x, y, y_again)
        a0, a1, a2, a3 = _normalised(
            g00 * a0 + g11 * a1, g01 * a2 + g10 * a3, g11 * a0 + g00 * a1, g10 * a2 + g01 * a3
        )
        put(leaning, step, a2 * b2 + a3 * b3 - a0 * b0 - a1 * b1)


@inlined
def _priors(places: Integers, prior: Lanes, step: int) -> tuple[Lanes, Lanes, Lanes]:
    return get(prior, places[step, 0]), get(prior, places[step, 1]), get(prior, places[step, 2])


@inlined
def _states(sums: Lanes, step: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    return get(sums, (step, 0)), get(sums, (step, 1)), get(sums, (step, 2)), get(sums, (step, 3))


@inlined
def _branches(x: Lanes, y: Lanes, y_again: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Return the priors of x y = 00, 01, 10 and 11."""
    x0, y0, y1 = constant(1) - x, (constant(1) - y) * (constant(1) - y_again), y * y_again
    return x0 * y0, x0 * y1, x * y0, x * y1


@inlined
def _normalised(s0: Lanes, s1: Lanes, s2: Lanes, s3: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    scale = constant(1) / (s0 + s1 + s2 + s3)
    return s0 * scale, s1 * scale, s2 * scale, s3 * scale


@inlined
def _mix(if_zero: Lanes, if_one: Lanes, probability: Lanes) -> Lanes:
    """Return the mean over a bit that is 1 with this probability."""
    return if_zero * (constant(1) - probability) + if_one * probability


@inlined
def _probability(zero: Lanes, one: Lanes) -> Lanes:
    """Return the probability that a bit is 1, from the weights of its two values."""
    return bounded(one / (zero + one), _LEAST, 1 - _LEAST)
