"""Keeping time: blanking, count windows, slots and the guard."""

from typing import Any

from amaranth import Module, Signal, Value
from amaranth.lib.data import StructLayout

from ppmrx.fpga.gateware.parts import Block, registered, rising, synchronised
from ppmrx.fpga.gateware.source import Source
from ppmrx.fpga.protocol import SYMBOL_BITS

WINDOW = StructLayout({"slot": SYMBOL_BITS, "final": 1, "sent": SYMBOL_BITS, "captured": 1})
"""What later stages need to know of a window: its slot, whether it ends the symbol, and of that
symbol what was sent and whether it goes to the FIFO."""

# Lets the source mix its seed before a run, and the last record reach the FIFO after one.
_PAUSE_CYCLES = 32


class Sequencer(Block):
    """Runs symbols from a pulse on `start` until a pulse on `stop`, or until `enough`.

    The other input is `accepting`: a symbol is captured if it is high as the symbol begins.

    Attributes:
        starting: High during the pause before the first symbol.
        closing: High in the last cycle of a window, and of that pause.
        closed: The `WINDOW` that closed last.
        admitted: Pulses when a symbol that will be captured has begun.
        waiting: High while the next symbol waits for its sync.
        sync_too_early: A sync came during a symbol or its guard.
    """

    def __init__(self, pins: Any, settings: Any) -> None:
        self._pins = pins
        self._settings = settings
        self.start = Signal()
        self.stop = Signal()
        self.enough = Signal()
        self.accepting = Signal()
        self.starting = Signal()
        self.closing = Signal()
        self.closed = Signal(WINDOW)
        self.admitted = Signal()
        self.waiting = Signal()
        self.sync_too_early = Signal()

    def describe(self, m: Module) -> None:
        """Step through the phases. Each has a flag of its own, which keeps the logic shallow."""
        pins, settings = self._pins, self._settings
        blanking, guarding, finishing = Signal(), Signal(), Signal()
        timer, last = Signal.like(settings.window), Signal()
        m.d.sync += [timer.eq(timer - 1), last.eq(timer == 2)]

        def enter(phase: Signal, cycles: Value | int, only_one: Value | int = 0) -> None:
            m.d.sync += [phase.eq(1), timer.eq(cycles), last.eq(only_one)]

        short_window = registered(m, settings.window == 1, "short_window")
        short_guard = registered(m, settings.guard == 1, "short_guard")
        no_guard = registered(m, settings.guard == 0, "no_guard")
        sync = registered(m, rising(m, synchronised(m, pins.symbol_sync)), "sync")
        window_ends, begin = pins.gate & last, Signal()
        final = self._count_slots(m, begin, window_ends)
        free = self.waiting | guarding & last | window_ends & final & no_guard
        m.d.comb += [
            begin.eq(free & ~self.enough & (sync | ~settings.external_sync)),
            self.closing.eq((pins.gate | self.starting) & last),
        ]
        m.d.sync += [pins.symbol_start.eq(begin), self.admitted.eq(begin & self.accepting)]

        phases = [self.starting, blanking, pins.gate, guarding, finishing]
        with m.If(last):
            m.d.sync += [phase.eq(0) for phase in phases]
        m.d.sync += self.waiting.eq(self.starting & last | free & ~begin & ~self.enough)
        with m.If(begin | window_ends & ~final):
            enter(blanking, settings.blanking)
        with m.Elif(blanking & last):
            enter(pins.gate, settings.window, short_window)
        with m.Elif(window_ends & ~no_guard):
            enter(guarding, settings.guard, short_guard)
        with m.Elif(free & self.enough):
            enter(finishing, _PAUSE_CYCLES)
        with m.Elif(self.start & ~pins.running):
            enter(self.starting, _PAUSE_CYCLES)
            m.d.sync += [pins.running.eq(1), self.sync_too_early.eq(0)]

        with m.If(sync & settings.external_sync & (blanking | pins.gate | guarding) & ~free):
            m.d.sync += self.sync_too_early.eq(1)
        with m.If(self.stop | finishing & last):
            outputs = [pins.running, pins.transmit, pins.symbol_start, self.waiting]
            m.d.sync += [signal.eq(0) for signal in phases + outputs]

    def _count_slots(self, m: Module, begin: Signal, window_ends: Value) -> Signal:
        """Drive the transmitter and `closed`; return whether this window ends the symbol.

        Windows end at least 4 cycles apart, so the comparisons may take two.
        """
        pins, settings = self._pins, self._settings
        m.submodules.source = source = Source(settings)
        m.d.comb += source.reseed.eq(~pins.running)
        slot, sent, captured = Signal(SYMBOL_BITS), Signal(SYMBOL_BITS), Signal()
        slices_begun = Signal.like(settings.slices)
        next_slot = registered(m, slot + 1, "next_slot")
        pulse_next = registered(m, next_slot == sent, "pulse_next")
        last_slice = registered(m, slices_begun == settings.slices, "last_slice")
        final = registered(m, last_slice & (next_slot == settings.order), "final")

        with m.If(window_ends):
            closed = self.closed
            m.d.sync += [closed.slot.eq(slot), closed.final.eq(final)]
            m.d.sync += [closed.sent.eq(sent), closed.captured.eq(captured)]
            m.d.sync += slices_begun.eq(slices_begun + 1)
            with m.If(last_slice):
                m.d.sync += [slot.eq(next_slot), slices_begun.eq(1), pins.transmit.eq(pulse_next)]
        with m.If(begin):
            m.d.sync += [slot.eq(0), slices_begun.eq(1), captured.eq(self.accepting)]
            m.d.sync += [sent.eq(source.symbol), pins.transmit.eq(source.symbol == 0)]
        return final
