"""Running totals of every symbol, and records of those that the FIFO has room for."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib.fifo import SyncFIFOBuffered

from ppmrx.fpga.gateware.histogram import Histogram
from ppmrx.fpga.gateware.parts import Block, registered
from ppmrx.fpga.gateware.walker import Walker
from ppmrx.fpga.protocol import FIFO_WORD_BITS, VALUE_BITS, outcome_bits


class Recorder(Block):
    """Scores decisions and fills the FIFO in bursts. A probe's histogram goes there too.

    A burst ends when the next record might not fit, and the next starts once the FIFO is empty.
    Records are of one length, and a symbol is admitted before it begins. So whether a symbol is
    captured never depends on what was sent or counted, and the records are a fair sample.
    """

    def __init__(
        self, pins: Any, settings: Any, fifo_words: int, walker: Walker, histogram: Histogram
    ) -> None:
        self._pins = pins
        self._settings = settings
        self._walker = walker
        self._histogram = histogram
        self.fifo = SyncFIFOBuffered(width=FIFO_WORD_BITS, depth=fifo_words)
        self.accepting = Signal(init=1)
        self.symbols = Signal(VALUE_BITS)
        self.errors = Signal(VALUE_BITS)
        self.dropped = Signal(VALUE_BITS)

    def describe(self, m: Module) -> None:
        """Write a symbol's outcomes as they come, then what was sent and what was decided."""
        m.submodules.fifo = fifo = self.fifo
        pins, closed, histogram = self._pins, self._walker.closed, self._histogram
        level = registered(m, fifo.w_level, "level")
        empty = registered(m, level == 0, "empty")
        with m.If(registered(m, level > self._settings.fifo_limit, "full")):
            m.d.sync += self.accepting.eq(0)
        with m.Elif(empty):
            m.d.sync += self.accepting.eq(1)

        sent = registered(m, closed.sent, "sent")
        captured = registered(m, closed.captured, "captured")
        decided = registered(m, pins.decision_valid, "decided")
        wrong = registered(m, pins.decision_valid & (pins.decision != sent), "wrong")
        kept = registered(m, pins.decision_valid & captured, "kept")
        lost = registered(m, pins.decision_valid & ~captured, "lost")
        for total, pulse in ((self.symbols, decided), (self.errors, wrong), (self.dropped, lost)):
            with m.If(pulse):
                m.d.sync += total.eq(total + 1)

        m.d.comb += histogram.room.eq(registered(m, fifo.w_rdy, "room"))
        m.d.sync += [fifo.w_en.eq(histogram.valid), fifo.w_data.eq(histogram.word)]
        self._pack_outcomes(m)
        # Windows are at least 4 cycles apart, which leaves these two cycles free.
        with m.If(kept):
            m.d.sync += [fifo.w_en.eq(1), fifo.w_data.eq(sent)]
        with m.If(registered(m, kept, "kept_before")):
            m.d.sync += [fifo.w_en.eq(1), fifo.w_data.eq(pins.decision)]

    def _pack_outcomes(self, m: Module) -> None:
        resolution, walker = self._settings.resolution, self._walker
        width = Signal(range(FIFO_WORD_BITS))
        for length in range(len(resolution)):
            with m.If(resolution[length]):
                m.d.sync += width.eq(outcome_bits(1 << length))
        word, position = Signal(FIFO_WORD_BITS), Signal(range(FIFO_WORD_BITS))
        fills_word = registered(m, position + width == FIFO_WORD_BITS, "fills_word")
        ends_word = registered(m, fills_word | walker.closed.final, "ends_word")
        placed = registered(m, (walker.outcome << position)[:FIFO_WORD_BITS], "placed")
        with m.If(registered(m, walker.counted & walker.closed.captured, "recorded")):
            m.d.sync += [word.eq(word | placed), position.eq(position + width)]
            with m.If(ends_word):
                m.d.sync += [self.fifo.w_en.eq(1), self.fifo.w_data.eq(word | placed)]
                m.d.sync += [word.eq(0), position.eq(0)]
