"""The core on a simulated board: a clock and a UART."""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ppmrx.fpga.description import MODULE
from ppmrx.fpga.emulator.circuit import Circuit
from ppmrx.fpga.emulator.netlist import Netlist
from ppmrx.fpga.image import Build, Image
from ppmrx.fpga.protocol import BITS_PER_BYTE, EMULATED_CYCLES_PER_BIT, Settings
from ppmrx.fpga.tools import read_rtlil
from ppmrx.fpga.verilog import core_rtlil


def as_emulated(image: Image) -> Image:
    """Return the core with a fast UART, on which it says that it is emulated."""
    build = replace(image.build, cycles_per_bit=EMULATED_CYCLES_PER_BIT, emulated=True)
    return replace(image, build=build)


def core_circuit(image: Image) -> Circuit:
    """Compile the real gateware."""
    return Circuit(Netlist(read_rtlil(core_rtlil(image)), MODULE))


@lru_cache(maxsize=4)
def blank_circuit(build: Build) -> Circuit:
    """Return a core whose table and settings are zero. Compiling takes seconds, so it is kept."""
    return core_circuit(Image(build, Settings._make(0 for _ in Settings._fields)))


class Board(ABC):
    """A core from power-up on. Index it by a pin's name to read or drive that pin."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit, self.state = circuit, circuit.power_up()
        self._words = self.state.data
        self["uart_rx"] = 1

    def __getitem__(self, pin: str) -> int:
        return self._words[self.circuit.pins[pin]]

    def __setitem__(self, pin: str, level: int) -> None:
        self._words[self.circuit.pins[pin]] = level

    def exchange(self, request: bytes) -> bytes:
        """Send bytes to the core's UART, and run until it has answered or stays silent."""
        data = np.unpackbits(np.frombuffer(request, np.uint8), bitorder="little").reshape(-1, 8)
        framed = np.ones((len(data), BITS_PER_BYTE), np.uint8)
        framed[:, 0], framed[:, 1:-1] = 0, data
        # Both ends share the clock, so one sample in each bit time sees every bit once.
        line = self.play(framed.ravel())
        samples, starts, position = line.tobytes(), [], 0
        while (start := samples.find(0, position)) >= 0:
            starts.append(start)
            position = start + BITS_PER_BYTE
        bits = line[np.array(starts, np.intp)[:, None] + np.arange(1, 9)]
        return np.packbits(bits, bitorder="little").tobytes()

    @abstractmethod
    def play(self, levels: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Put each level on `uart_rx` for a bit's time, then go on until a byte's time is silent.

        Returns `uart_tx` after each bit's time.
        """
