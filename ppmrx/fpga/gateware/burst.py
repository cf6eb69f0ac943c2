"""The transmit memory: the host's own symbols, written by LOAD and played by SEND."""

from amaranth import Module, Signal

from ppmrx.fpga.gateware.commands import Commands
from ppmrx.fpga.gateware.histogram import Histogram
from ppmrx.fpga.gateware.parts import Block, registered
from ppmrx.fpga.protocol import SYMBOL_BITS, SYMBOLS_PER_LOAD, VALUE_BITS, Command


class Burst(Block):
    """Keeps one symbol in each of the histogram's bins, so a probe wipes them.

    A memory of its own would take a block RAM from the table. The inputs are `sending`, and a
    pulse on `began` for each symbol.

    Attributes:
        symbol: The next to send, from 4 cycles after `began`.
        shifting: High while `bit` goes through the value of a LOAD, for the checksum.
    """

    def __init__(self, commands: Commands, histogram: Histogram) -> None:
        self._commands, self._histogram = commands, histogram
        self.sending = Signal()
        self.began = Signal()
        self.symbol = Signal(SYMBOL_BITS)
        self.shifting = Signal()
        self.bit = Signal()

    def describe(self, m: Module) -> None:
        """Shift each LOAD out bit by bit, and write a symbol whenever one is in the lowest bits."""
        given, histogram = self._commands.given, self._histogram
        loaded = registered(m, given[Command.LOAD], "loaded")
        value = Signal(VALUE_BITS, reset_less=True)
        bits, symbols = Signal(range(SYMBOL_BITS)), Signal(range(SYMBOLS_PER_LOAD))
        aligned, last_bit = Signal(), registered(m, bits == SYMBOL_BITS - 2, "last_bit")
        m.d.sync += [value.eq(value[1:]), aligned.eq(0)]
        with m.If(loaded):
            m.d.sync += [value.eq(self._commands.value), aligned.eq(1), self.shifting.eq(1)]
        with m.If(last_bit):
            more = symbols != SYMBOLS_PER_LOAD - 1
            m.d.sync += [bits.eq(0), symbols.eq(symbols + 1)]
            m.d.sync += [aligned.eq(more), self.shifting.eq(more)]
        with m.Elif(self.shifting):
            m.d.sync += bits.eq(bits + 1)

        position = Signal.like(histogram.bin)
        with m.If(registered(m, given[Command.REWIND] | given[Command.SEND], "rewound")):
            m.d.sync += position.eq(0)
        with m.Elif(aligned | self.began):
            m.d.sync += position.eq(position + 1)
        m.d.comb += [
            histogram.lent.eq(self.sending),
            histogram.place.eq(position),
            histogram.keep.eq(aligned),
            histogram.kept.eq(value),
            self.symbol.eq(histogram.stored),
            self.bit.eq(value[0]),
        ]
