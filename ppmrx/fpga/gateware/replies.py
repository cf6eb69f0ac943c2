"""The reply to READ: the status, words from the FIFO, and a CRC."""

from collections.abc import Mapping

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib.fifo import FIFOInterface

from ppmrx.fpga.gateware.parts import CRC_START, Block, crc_step, registered
from ppmrx.fpga.gateware.uart import UartTransmitter
from ppmrx.fpga.protocol import FIFO_WORD_BITS, STATUS_BYTES


class Replies(Block):
    """Answers a pulse on the input `read`, with at most the input `most` of FIFO words.

    Args:
        pin: The UART's output.
        cycles_per_bit: Of the UART.
        status: Every field of `Status` but `words`.
        fifo: Its read side is driven here.
    """

    def __init__(
        self, pin: Signal, cycles_per_bit: int, status: Mapping[str, Value], fifo: FIFOInterface
    ) -> None:
        self._uart = UartTransmitter(pin, cycles_per_bit)
        self._status = status
        self._fifo = fifo
        self.read = Signal()
        self.most = Signal(8 * STATUS_BYTES.words)
        self.busy = self._uart.wanted

    def describe(self, m: Module) -> None:
        """Shift the reply out bit by bit. A bit lasts at least 4 cycles, enough to reload."""
        m.submodules.uart = uart = self._uart
        fifo, header_bits = self._fifo, 8 * sum(STATUS_BYTES)
        level = registered(m, fifo.r_level, "level")
        plenty, scarce = registered(m, level >= self.most, "plenty"), registered(m, level, "scarce")
        available = registered(m, Mux(plenty, self.most, scarce), "available")
        # The wait lets the count of accepted commands include this one.
        snapshot = registered(m, registered(m, self.read, "read_before"), "snapshot")
        header = self._header(m, snapshot, available)
        word, crc = Signal(FIFO_WORD_BITS, reset_less=True), Signal(32, reset_less=True)
        bits, words = Signal(range(header_bits + 1)), Signal.like(self.most)
        spent = registered(m, uart.taken & (bits == 1), "spent")
        no_words = registered(m, words == 0, "no_words")
        oldest = registered(m, fifo.r_data, "oldest")
        m.d.sync += fifo.r_en.eq(0)
        with m.If(uart.taken):
            m.d.sync += [bits.eq(bits - 1), word.eq(word[1:]), crc.eq(crc_step(crc, uart.bit))]

        def next_part() -> None:
            with m.If(spent):
                with m.If(no_words):
                    m.d.sync += bits.eq(len(crc))
                    m.next = "CRC"
                with m.Else():
                    m.d.sync += [word.eq(oldest), fifo.r_en.eq(1)]
                    m.d.sync += [bits.eq(len(word)), words.eq(words - 1)]
                    m.next = "WORD"

        with m.FSM():
            with m.State("IDLE"):
                m.d.sync += [bits.eq(header_bits), words.eq(available), crc.eq(CRC_START)]
                with m.If(snapshot):
                    m.d.sync += uart.wanted.eq(1)
                    m.next = "HEADER"
            with m.State("HEADER"):
                m.d.comb += uart.bit.eq(header)
                next_part()
            with m.State("WORD"):
                m.d.comb += uart.bit.eq(word[0])
                next_part()
            with m.State("CRC"):
                m.d.comb += uart.bit.eq(~crc[0])
                with m.If(uart.taken):
                    m.d.sync += crc.eq(crc[1:])
                with m.If(spent):
                    m.d.sync += uart.wanted.eq(0)
                    m.next = "IDLE"

    def _header(self, m: Module, snapshot: Signal, words: Signal) -> Value:
        """Return the end of a shift register that takes the whole status in one cycle."""
        status, incoming = {**self._status, "words": words}, 0
        for name, size in reversed(STATUS_BYTES._asdict().items()):
            field = Signal(8 * size, name=f"status_{name}", reset_less=True)
            with m.If(snapshot):
                m.d.sync += field.eq(status[name])
            with m.Elif(self._uart.taken):
                m.d.sync += field.eq(Cat(field[1:], incoming))
            incoming = field[0]
        return incoming
