"""The core on a simulated board: a clock, a UART, and whatever is wired to its other pins."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

from ppmrx.fpga.emulator.circuit import Circuit
from ppmrx.fpga.gateware.core import Core
from ppmrx.fpga.image import Image

CYCLES_PER_BIT = 4
"""The fastest UART that the core allows. At a real baud rate little else would be simulated."""

_BITS_PER_BYTE = 10
_QUIET_CYCLES = _BITS_PER_BYTE * CYCLES_PER_BIT


class Board:
    """Clocks the real gateware. Index it by a pin's name to read or drive that pin.

    Attributes:
        cycle: Rising clock edges so far.
        wired: Each is called before every edge, to read outputs and to drive inputs.
    """

    def __init__(self, image: Image) -> None:
        core = Core(with_fast_uart(image))
        circuit = Circuit(core, core.ports)
        self._words, self._pins, self._tick = circuit.words, circuit.pins, circuit.tick
        self.cycle = 0
        self.wired: list[Callable[[Board], object]] = []

    def __getitem__(self, pin: str) -> int:
        return self._words[self._pins[pin]]

    def __setitem__(self, pin: str, level: int) -> None:
        self._words[self._pins[pin]] = level

    def advance(self, cycles: int = 1) -> None:
        """Let the clock run."""
        for _ in range(cycles):
            for device in self.wired:
                device(self)
            self._tick()
            self.cycle += 1

    def exchange(self, request: bytes) -> bytes:
        """Send bytes to the core's UART, and run until it has answered or stays silent."""
        outgoing = deque(bit for byte in request for bit in _framed(byte))
        incoming: list[int] = []
        quiet = 0
        # Both ends share the clock, so one sample in each bit time sees every bit once.
        while outgoing or quiet < _QUIET_CYCLES:
            quiet = 0 if outgoing else quiet + CYCLES_PER_BIT
            self["uart_rx"] = outgoing.popleft() if outgoing else 1
            self.advance(CYCLES_PER_BIT)
            if len(incoming) % _BITS_PER_BYTE or not self["uart_tx"]:
                incoming.append(self["uart_tx"])
                quiet = 0
        return bytes(
            sum(bit << place for place, bit in enumerate(incoming[start + 1 : start + 9]))
            for start in range(0, len(incoming), _BITS_PER_BYTE)
        )


def with_fast_uart(image: Image) -> Image:
    """Return the core as a `Board` builds it."""
    return replace(image, build=replace(image.build, cycles_per_bit=CYCLES_PER_BIT))


def _framed(byte: int) -> list[int]:
    return [0, *(byte >> place & 1 for place in range(8)), 1]
