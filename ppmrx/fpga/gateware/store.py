"""The table's memory, with loading and a checksum of what it really holds."""

from amaranth import Module, Mux, Signal
from amaranth.lib.memory import Memory

from ppmrx.fpga.gateware.commands import Commands
from ppmrx.fpga.gateware.parts import CRC_START, Block, crc_step, registered
from ppmrx.fpga.image import Image
from ppmrx.fpga.protocol import VALUE_BITS, Command


class Store(Block):
    """Carries out REWIND, APPEND and CHECKSUM. STOP abandons a checksum.

    The walker drives the register `address` and reads `data`. While it is idle it fetches
    `scan_address`, and drives the input `scanned` with that word. So the checksum tests the very
    path that a run reads.

    The checksum serves a burst too. REWIND restarts it, and it takes the input `burst_bit` in
    each cycle in which the input `burst_shifting` is high.

    Args:
        image: What it holds at power-up.
        commands: From the host.
        lane_bits: Splits the memory into lanes this wide. If a block RAM can hold a whole lane,
            no multiplexer follows the RAMs, whose outputs come late in the cycle.
    """

    def __init__(self, image: Image, commands: Commands, lane_bits: int | None) -> None:
        self._commands, self._image = commands, image
        self._lane_bits = lane_bits or image.build.word_bits
        self.address = Signal(range(image.build.table_words), reset_less=True)
        self.data = Signal(image.build.word_bits)
        self.scan_address = Signal(len(self.address))
        self.scanned = Signal(image.build.word_bits)
        self.burst_shifting = Signal()
        self.burst_bit = Signal()
        self.checking = Signal()
        self.checksum = Signal(32)

    def describe(self, m: Module) -> None:
        """Write words in order, and read them back through a bit-serial CRC."""
        given, value = self._commands.given, self._commands.value
        address = Signal(len(self.address))
        self._lanes(m, address)
        with m.If(given[Command.REWIND]):
            m.d.sync += address.eq(0)
        with m.Elif(given[Command.APPEND]):
            m.d.sync += address.eq(address + 1)

        crc, word = Signal(32), Signal.like(self.scanned, reset_less=True)
        bits, left = Signal(range(VALUE_BITS + 1)), Signal(len(address) + 1)
        finished = registered(m, left == 0, "finished")
        shifting = Signal()
        m.d.comb += self.checksum.eq(~crc)
        with m.If(given[Command.CHECKSUM] | given[Command.REWIND]):
            m.d.sync += crc.eq(CRC_START)
        with m.Elif(shifting | self.burst_shifting):
            m.d.sync += crc.eq(crc_step(crc, Mux(shifting, word[0], self.burst_bit)))
        with m.If(shifting):
            m.d.sync += [word.eq(word[1:]), bits.eq(bits - 1)]
            m.d.sync += shifting.eq(bits != 1)
        with m.Else():
            m.d.sync += [word.eq(self.scanned), bits.eq(VALUE_BITS)]
            with m.If(self.checking & ~finished):
                m.d.sync += [shifting.eq(1), left.eq(left - 1)]
                m.d.sync += self.scan_address.eq(self.scan_address + 1)
        with m.If(given[Command.CHECKSUM]):
            m.d.sync += [self.checking.eq(1), left.eq(value)]
            m.d.sync += finished.eq(value[: len(left)] == 0)
        with m.Elif(given[Command.STOP] | finished & ~shifting):
            m.d.sync += [self.checking.eq(0), self.scan_address.eq(0), shifting.eq(0)]

    def _lanes(self, m: Module, write_address: Signal) -> None:
        build, commands = self._image.build, self._commands
        for low in range(0, build.word_bits, self._lane_bits):
            width = min(self._lane_bits, build.word_bits - low)
            # Nothing is written during a run, so synthesis need not guard against a collision.
            m.submodules[f"words_{low}" if low else "words"] = memory = Memory(
                shape=width,
                depth=build.table_words,
                init=[word >> low & (1 << width) - 1 for word in self._image.words],
                attrs={"no_rw_check": 1},
            )
            write, read = memory.write_port(), memory.read_port()
            m.d.comb += [
                write.addr.eq(write_address),
                write.data.eq(commands.value[low:]),
                write.en.eq(commands.given[Command.APPEND]),
                read.addr.eq(self.address),
                self.data[low : low + width].eq(read.data),
            ]
