"""A small register machine that plays one clock cycle of a circuit."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ppmrx.support.jit import jit

WORD_BITS = 64


class Op(IntEnum):
    """What a step does with its operands a, b and c. Each is the index of a word."""

    SELECT = 0
    AND = 1
    OR = 2
    XOR = 3
    ADD = 4
    SUBTRACT = 5
    EQUAL = 6
    LESS = 7
    SHIFT_RIGHT = 8
    MERGE_SHIFTED = 9
    LOAD = 10
    STORE = 11


@jit
def play_cycle(
    steps: NDArray[np.uint32], registers: NDArray[np.uint32], words: NDArray[np.uint64]
) -> None:
    """Settle the logic, then clock the registers.

    Args:
        steps: Rows of (operation, result, a, b, c, mask of the result).
        registers: Rows of (register, its next value, a spare word).
        words: Every value in the circuit, constants and memories included.
    """
    for row in range(len(steps)):
        op = steps[row, 0]
        a, b, c = words[steps[row, 2]], words[steps[row, 3]], words[steps[row, 4]]
        if op == Op.SELECT:
            result = b if a else c
        elif op == Op.AND:
            result = a & b
        elif op == Op.OR:
            result = a | b
        elif op == Op.XOR:
            result = a ^ b
        elif op == Op.ADD:
            result = a + b
        elif op == Op.SUBTRACT:
            result = a - b
        elif op == Op.EQUAL:
            result = np.uint64(a == b)
        elif op == Op.LESS:
            result = np.uint64(a < b)
        elif op == Op.SHIFT_RIGHT:
            result = a >> b
        elif op == Op.MERGE_SHIFTED:
            result = a | b << c
        elif op == Op.LOAD:
            result = words[a]
        else:
            result = words[a] = b if c else words[a]
        words[steps[row, 1]] = result & words[steps[row, 5]]
    for row in range(len(registers)):
        words[registers[row, 2]] = words[registers[row, 1]]
    for row in range(len(registers)):
        words[registers[row, 0]] = words[registers[row, 2]]
