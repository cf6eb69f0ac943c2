"""Running totals of every symbol, and records of those that the FIFO has room for."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib.fifo import SyncFIFOBuffered

from ppmrx.fpga.gateware.parts import Block, registered
from ppmrx.fpga.gateware.sequencer import Sequencer
from ppmrx.fpga.gateware.walker import Walker
from ppmrx.fpga.protocol import FIFO_WORD_BITS, VALUE_BITS, outcome_bits


class Recorder(Block):
    """Scores decisions and fills the FIFO in bursts.

    A burst ends when the next record might not fit, and the next starts once the FIFO is empty.
    Records are of one length, and a symbol is admitted before it begins. So whether a symbol is
    captured never depends on what was sent or counted, and the records are a fair sample.
    """

    def __init__(
        self, pins: Any, settings: Any, fifo_words: int, sequencer: Sequencer, walker: Walker
    ) -> None:
        self._pins = pins
        self._settings = settings
        self._sequencer = sequencer
        self._walker = walker
        self.fifo = SyncFIFOBuffered(width=FIFO_WORD_BITS, depth=fifo_words)
        self.accepting = Signal(init=1)
        self.symbols = Signal(VALUE_BITS)
        self.errors = Signal(VALUE_BITS)
        self.dropped = Signal(VALUE_BITS)

    def describe(self, m: Module) -> None:
        """Write a symbol's outcomes as they come, then what was sent and what was decided."""
        m.submodules.fifo = fifo = self.fifo
        pins, closed = self._pins, self._sequencer.closed
        level = registered(m, fifo.w_level, "level")
        with m.If(level > self._settings.fifo_limit):
            m.d.sync += self.accepting.eq(0)
        with m.Elif(level == 0):
            m.d.sync += self.accepting.eq(1)

        sent = registered(m, closed.sent, "sent")
        captured = registered(m, closed.captured, "captured")
        decided = registered(m, pins.decision_valid, "decided")
        wrong = registered(m, pins.decision != sent, "wrong")
        kept = registered(m, captured, "kept")
        for total, condition in ((self.symbols, 1), (self.errors, wrong), (self.dropped, ~kept)):
            with m.If(decided & condition):
                m.d.sync += total.eq(total + 1)

        m.d.sync += fifo.w_en.eq(0)
        self._pack_outcomes(m)
        # Windows are at least 4 cycles apart, which leaves these two cycles free.
        with m.If(pins.decision_valid & captured):
            m.d.sync += [fifo.w_en.eq(1), fifo.w_data.eq(sent)]
        with m.If(decided & kept):
            m.d.sync += [fifo.w_en.eq(1), fifo.w_data.eq(pins.decision)]

    def _pack_outcomes(self, m: Module) -> None:
        resolution, closed = self._settings.resolution, self._sequencer.closed
        width = Signal(range(FIFO_WORD_BITS))
        for length in range(len(resolution)):
            with m.If(resolution[length]):
                m.d.sync += width.eq(outcome_bits(1 << length))
        word, position = Signal(FIFO_WORD_BITS), Signal(range(FIFO_WORD_BITS))
        fills_word = registered(m, position + width == FIFO_WORD_BITS, "fills_word")
        extended = word | self._walker.outcome << position
        with m.If(self._walker.counted & closed.captured):
            m.d.sync += [word.eq(extended), position.eq(position + width)]
            with m.If(fills_word | closed.final):
                m.d.sync += [self.fifo.w_en.eq(1), self.fifo.w_data.eq(extended)]
                m.d.sync += [word.eq(0), position.eq(0)]
