"""Counting how often each value comes, and reading the counts out."""

from amaranth import Module, Mux, Signal
from amaranth.lib.memory import Memory

from ppmrx.fpga.gateware.parts import Block, delayed, registered
from ppmrx.fpga.protocol import BIN_BITS, BINS, FIFO_WORD_BITS, SYMBOL_BITS

# Enough for a bin to be read, and for the FIFO to say whether it has room after a word.
_CYCLES_PER_WORD = 8


class Histogram(Block):
    """Is zeroed while `clearing`, counts each `hit` on a `bin`, and is read while `reading`.

    Those are inputs, as is `room` for a word. Hits are at least 2 cycles apart.

    Between probes its memory serves `Burst`, by four more inputs. A pulse on `keep` writes `kept`
    to the bin at `place`, and that bin is read while `lent` is high.

    Attributes:
        stored: The bin that was addressed 3 cycles before.
        cleared: Pulses when every bin is zero.
        valid: Pulses with each `word`: the bins up to the highest that was hit, low word first.
        emptied: Pulses with the last word.
    """

    def __init__(self) -> None:
        self.clearing = Signal()
        self.cleared = Signal()
        self.hit = Signal()
        self.bin = Signal(range(BINS))
        self.reading = Signal()
        self.room = Signal()
        self.valid = Signal()
        self.word = Signal(FIFO_WORD_BITS, reset_less=True)
        self.emptied = Signal()
        self.lent = Signal()
        self.place = Signal(range(BINS))
        self.keep = Signal()
        self.kept = Signal(SYMBOL_BITS)
        self.stored = Signal(BIN_BITS, reset_less=True)

    def describe(self, m: Module) -> None:
        """Read a bin, add one and write it back, in 4 cycles."""
        m.submodules.bins = bins = Memory(
            shape=BIN_BITS, depth=BINS, init=[], attrs={"no_rw_check": 1}
        )
        write, read = bins.write_port(), bins.read_port()
        stored = self.stored
        m.d.sync += stored.eq(read.data)
        total, latest, highest = Signal(BIN_BITS), Signal.like(self.bin), Signal.like(self.bin)
        word_index = self._read_out(m, stored, highest)
        own_address = Mux(self.reading, word_index[1:], self.bin)
        address = registered(m, Mux(self.lent, self.place, own_address), "address")
        fetched = registered(m, address, "fetched")
        arrived = registered(m, fetched, "arrived")
        adding, writing = delayed(m, self.hit, 3, "hit"), Signal()
        # Only the hit before can still be on its way to the memory, and `total` has its sum.
        again = registered(m, fetched == latest, "again")
        higher = registered(m, fetched > highest, "higher")
        m.d.sync += writing.eq(adding | self.clearing | self.keep)
        m.d.comb += read.addr.eq(address)
        m.d.comb += [write.addr.eq(latest), write.data.eq(total), write.en.eq(writing)]
        with m.If(adding):
            m.d.sync += [total.eq(Mux(again, total, stored) + 1), latest.eq(arrived)]
            with m.If(higher):
                m.d.sync += highest.eq(arrived)
        with m.If(self.keep):
            m.d.sync += [total[:SYMBOL_BITS].eq(self.kept), latest.eq(self.place)]

        sweep = Signal.like(self.bin)
        m.d.sync += [sweep.eq(0), self.cleared.eq(sweep == BINS - 1)]
        with m.If(self.clearing):
            m.d.sync += [sweep.eq(sweep + 1), latest.eq(sweep), total.eq(0), highest.eq(0)]

    def _read_out(self, m: Module, stored: Signal, highest: Signal) -> Signal:
        """Offer the words one by one, and return the index of the next."""
        index, wait = Signal(range(2 * BINS)), Signal(range(_CYCLES_PER_WORD))
        due = registered(m, self.reading & self.room & (wait == _CYCLES_PER_WORD - 1), "due")
        final = registered(m, index[0] & (index[1:] == highest), "final")
        m.d.sync += [wait.eq(wait + 1), self.valid.eq(due), self.emptied.eq(due & final)]
        m.d.sync += self.word.eq(stored.word_select(index[0], FIFO_WORD_BITS))
        with m.If(due):
            m.d.sync += index.eq(index + 1)
        with m.If(~self.reading):
            m.d.sync += [index.eq(0), wait.eq(0)]
        return index
