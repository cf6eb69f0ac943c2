"""The code itself: from one block of data to the symbols of one codeword.

    data -> randomiser -> CRC-32 -> two zeros -> convolutional code -> puncturing
         -> code interleaver -> accumulator -> log2(M) bits to a slot

docs/coding.md gives each step and its sources.
"""

from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ppmrx.config.checks import checked_rate
from ppmrx.errors import InputError
from ppmrx.support.jit import jit
from ppmrx.support.text import quoted
from ppmrx.support.typedefs import Integers

Bits: TypeAlias = NDArray[np.uint8]
Slots: TypeAlias = NDArray[np.uint8]

ORDERS = (4, 8, 16, 32, 64, 128, 256)
CODE_BITS = 15120
CRC_BITS = 32
TERMINATION_BITS = 2

_KEPT = {"1/3": (1, 1, 1, 1, 1, 1), "1/2": (1, 1, 0, 1, 1, 0), "2/3": (1, 1, 0, 0, 1, 0)}
"""For each rate, which of the outer code's six bits for two input bits are sent."""

_CRC_POLYNOMIAL = 0x20044009
_RANDOMISER_PERIOD = 255
_MARKERS = {
    4: (0, 3, 1, 2, 1, 3, 2, 0, 0, 3, 2, 1, 0, 2, 1, 3, 1, 0, 3, 2, 3, 2, 1, 0),
    8: (0, 3, 1, 2, 5, 4, 7, 6, 6, 7, 4, 5, 2, 1, 3, 0),
    16: (0, 2, 7, 14, 1, 2, 15, 5, 8, 4, 10, 2, 14, 3, 14, 11),
}


@dataclass(frozen=True)
class Code:
    """SCPPM at one order and one rate."""

    order: int
    rate: str

    def __post_init__(self) -> None:
        if self.order not in ORDERS:
            raise InputError(
                f"the code needs an order of 4, 8, 16, 32, 64, 128 or 256, got {quoted(self.order)}"
            )
        object.__setattr__(self, "order", int(self.order))
        object.__setattr__(self, "rate", checked_rate(self.rate))

    @property
    def symbol_bits(self) -> int:
        """The code bits in one symbol."""
        return self.order.bit_length() - 1

    @property
    def symbols(self) -> int:
        """The symbols of one codeword, without its marker."""
        return CODE_BITS // self.symbol_bits

    @property
    def data_bits(self) -> int:
        """The bits of data in one codeword."""
        return 2 * CODE_BITS // sum(_KEPT[self.rate]) - CRC_BITS - TERMINATION_BITS

    @property
    def marker(self) -> Slots:
        """The symbols that go before each codeword."""
        return np.array(_MARKERS[min(self.order, 16)], np.uint8)

    @property
    def period(self) -> int:
        """The symbols from one marker to the next."""
        return len(self.marker) + self.symbols

    @property
    def places(self) -> Integers:
        """Where the outer code's bits go in the codeword, shape (input bits, 3).

        A punctured bit has the place `CODE_BITS`, one beyond the last.
        """
        return _places(self.rate)

    def encode(self, data: Bits) -> Slots:
        """Return the slots, shape (codewords, symbols), for data of shape (codewords, bits)."""
        inputs = np.pad(self.terminated(data), ((0, 0), (2, 0)))
        first = inputs[:, 2:] ^ inputs[:, :-2]  # Generator 5.
        second = first ^ inputs[:, 1:-1]  # Generator 7, which is used twice.
        interleaved = np.empty((len(data), CODE_BITS + 1), np.uint8)
        interleaved[:, self.places] = np.stack([first, second, second], axis=2)
        accumulated = np.bitwise_xor.accumulate(interleaved[:, :CODE_BITS], axis=1)
        weights = (1 << np.arange(self.symbol_bits)[::-1]).astype(np.uint8)
        return np.asarray(accumulated.reshape(len(data), self.symbols, self.symbol_bits) @ weights)

    def terminated(self, data: Bits) -> Bits:
        """Return the outer code's input: the randomised data, its CRC, and two zeros."""
        randomised = self.randomised(data)
        crc = np.unpackbits(crc32(np.ascontiguousarray(randomised.T)).astype(">u4").view(np.uint8))
        zeros = np.zeros((len(data), TERMINATION_BITS), np.uint8)
        return np.hstack([randomised, crc.reshape(-1, CRC_BITS), zeros])

    def randomised(self, data: Bits) -> Bits:
        """Return the data with the randomiser's sequence added. A second call undoes it."""
        return np.asarray(data ^ np.resize(_randomiser(), self.data_bits), np.uint8)


@jit
def crc32(bits: Bits) -> NDArray[np.uint32]:
    """Return the CRC of each column. It is zero for a column that ends in its own CRC."""
    register = np.full(bits.shape[1], 0xFFFFFFFF, np.uint32)
    for row in range(len(bits)):
        for column in range(bits.shape[1]):
            feedback = (register[column] >> 31) ^ bits[row, column]
            register[column] = (register[column] << 1) ^ (feedback * _CRC_POLYNOMIAL)
    return register


@cache
def _randomiser() -> Bits:
    sequence = [1] * 8
    for i in range(_RANDOMISER_PERIOD - 8):
        sequence.append(sequence[i + 7] ^ sequence[i + 5] ^ sequence[i + 3] ^ sequence[i])
    return np.array(sequence, np.uint8)


@cache
def _places(rate: str) -> Integers:
    place = np.arange(CODE_BITS, dtype=np.int64)
    source = (11 * place + 210 * place**2) % CODE_BITS
    kept = np.tile(np.array(_KEPT[rate], bool), CODE_BITS // sum(_KEPT[rate]))
    places = np.full(len(kept), CODE_BITS, np.uint32)
    places[kept] = np.argsort(source)
    return places.reshape(-1, 3)
