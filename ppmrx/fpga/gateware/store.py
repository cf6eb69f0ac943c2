"""The table's memory, with loading and a checksum of what it really holds."""

from amaranth import Module, Signal
from amaranth.lib.memory import Memory

from ppmrx.fpga.gateware.commands import Commands
from ppmrx.fpga.gateware.parts import CRC_START, Block, crc_step, registered
from ppmrx.fpga.image import Image
from ppmrx.fpga.protocol import VALUE_BITS, Command


class Store(Block):
    """Carries out REWIND, APPEND and CHECKSUM. STOP abandons a checksum.

    The walker owns the read port. While it is idle it fetches `scan_address`, and drives the
    input `scanned` with that word. So the checksum tests the very path that a run reads.
    """

    def __init__(self, image: Image, commands: Commands) -> None:
        self._commands = commands
        # Nothing is written during a run, so synthesis need not guard against a collision.
        self._memory = Memory(
            shape=image.build.word_bits,
            depth=image.build.table_words,
            init=image.words,
            attrs={"no_rw_check": 1},
        )
        self._write_port = self._memory.write_port()
        self.read_port = self._memory.read_port()
        self.scan_address = Signal.like(self.read_port.addr)
        self.scanned = Signal(image.build.word_bits)
        self.checking = Signal()
        self.checksum = Signal(32)

    def describe(self, m: Module) -> None:
        """Write words in order, and read them back through a bit-serial CRC."""
        m.submodules.words = self._memory
        given, value, port = self._commands.given, self._commands.value, self._write_port
        address = Signal.like(port.addr)
        m.d.comb += [port.addr.eq(address), port.data.eq(value), port.en.eq(given[Command.APPEND])]
        with m.If(given[Command.REWIND]):
            m.d.sync += address.eq(0)
        with m.Elif(port.en):
            m.d.sync += address.eq(address + 1)

        crc, word = Signal(32), Signal.like(self.scanned)
        bits, left = Signal(range(VALUE_BITS + 1)), Signal(len(address) + 1)
        finished = registered(m, left == 0, "finished")
        m.d.comb += self.checksum.eq(~crc)
        with m.If(given[Command.CHECKSUM]):
            m.d.sync += [self.checking.eq(1), left.eq(value), crc.eq(CRC_START)]
            m.d.sync += finished.eq(value[: len(left)] == 0)
        with m.Elif(given[Command.STOP] | finished & (bits == 0)):
            m.d.sync += [self.checking.eq(0), self.scan_address.eq(0), bits.eq(0)]
        with m.Elif(bits != 0):
            m.d.sync += [crc.eq(crc_step(crc, word[0])), word.eq(word[1:]), bits.eq(bits - 1)]
        with m.Elif(self.checking):
            m.d.sync += [word.eq(self.scanned), bits.eq(VALUE_BITS), left.eq(left - 1)]
            m.d.sync += self.scan_address.eq(self.scan_address + 1)
