"""Keeping time: blanking, count windows, slots and the guard."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib.data import StructLayout

from ppmrx.fpga.gateware.parts import Block, registered, rising, synchronised
from ppmrx.fpga.gateware.source import Source
from ppmrx.fpga.protocol import SYMBOL_BITS

WINDOW = StructLayout({"slot": SYMBOL_BITS, "final": 1, "sent": SYMBOL_BITS, "captured": 1})
"""What later stages need to know of a window: its slot, whether it ends the symbol, and of that
symbol what was sent and whether it goes to the FIFO."""

BEAT = StructLayout({"gate": 1, "symbol_start": 1, "closing": 1, "closed": WINDOW})
"""The receiver's time. `closing` is high in the last cycle of a window, and of the pause before a
run. `closed` is the window that closed last."""

# With the lead, lets the source mix its seed before a run, and records reach the FIFO after one.
_PAUSE_CYCLES = 32


class Sequencer(Block):
    """Runs symbols from a pulse on `start` until a pulse on `stop`, or until `enough`.

    The other input is `accepting`: a symbol is captured if it is high as the symbol begins.
    It keeps the transmitter's time; the receiver follows `beat` later, by the lead.

    Attributes:
        source: Offers the next symbol, which is taken as the last one ends.
        running: High from start to stop.
        starting: High during the pause before the first symbol.
        transmit: High in the slot of the symbol sent.
        beat: A `BEAT`.
        admitted: Pulses when a symbol that will be captured has begun.
        waiting: High while the next symbol waits for its sync.
        sync_too_early: A sync came during a symbol or its guard.
    """

    def __init__(self, sync_pin: Signal, settings: Any) -> None:
        self._sync_pin = sync_pin
        self._settings = settings
        self.source = Source(settings)
        self.start = Signal()
        self.stop = Signal()
        self.enough = Signal()
        self.accepting = Signal()
        self.running = Signal()
        self.starting = Signal()
        self.transmit = Signal()
        self.beat = Signal(BEAT)
        self.admitted = Signal()
        self.waiting = Signal()
        self.sync_too_early = Signal()

    def describe(self, m: Module) -> None:
        """Step through the phases. Each has a flag of its own, which keeps the logic shallow."""
        settings = self._settings
        blanking, gate, guarding, finishing = Signal(), Signal(), Signal(), Signal()
        last, begin, began = Signal(), Signal(), Signal()
        window_ends, paused = gate & last, self._pause(m, finishing)
        final = self._count_slots(m, window_ends, self.waiting | guarding, begin)
        has_guard = registered(m, settings.guard != 0, "has_guard")
        guard_next = registered(m, final & has_guard, "guard_next")
        symbol_next = registered(m, final & ~has_guard, "symbol_next")

        timer = Signal.like(settings.window, init=0)
        short_window = registered(m, settings.window == 1, "short_window")
        short_guard = registered(m, settings.guard == 1, "short_guard")
        m.d.sync += [timer.eq(timer - 1), last.eq(timer == 2)]
        with m.If(last | self.waiting):
            to_guard = gate & guard_next
            after_gate = Mux(to_guard, settings.guard, settings.blanking)
            m.d.sync += timer.eq(Mux(blanking, settings.window, after_gate))
            m.d.sync += last.eq(blanking & short_window | to_guard & short_guard)

        sync = synchronised(m, self._sync_pin)
        armed = registered(m, ~sync & ~self.enough, "armed")
        unprompted = registered(m, ~settings.external_sync & ~self.enough, "unprompted")
        free = self.waiting | guarding & last | window_ends & symbol_next
        m.d.comb += [
            begin.eq(free & (sync & armed | unprompted)),
            self.beat.gate.eq(gate),
            self.beat.symbol_start.eq(began),
            self.beat.closing.eq(window_ends | self.starting & paused),
        ]
        m.d.sync += [
            began.eq(begin),
            self.admitted.eq(begin & self.accepting),
            self.waiting.eq(self.starting & paused | free & ~begin & ~self.enough),
            blanking.eq(begin | window_ends & ~final | blanking & ~last),
            gate.eq(Mux(last, blanking, gate)),
            guarding.eq(Mux(last, gate & guard_next, guarding)),
            finishing.eq(finishing | free & self.enough),
            self.starting.eq(self.starting & ~paused),
        ]
        busy = (blanking | gate | guarding) & ~free
        with m.If(rising(m, sync) & settings.external_sync & busy):
            m.d.sync += self.sync_too_early.eq(1)
        with m.If(self.start & ~self.running):
            m.d.sync += [self.running.eq(1), self.starting.eq(1), self.sync_too_early.eq(0)]
        with m.If(self.stop | finishing & paused):
            phases = [self.starting, self.waiting, blanking, gate, guarding, finishing]
            m.d.sync += [flag.eq(0) for flag in (*phases, self.running, self.transmit, began)]

    def _pause(self, m: Module, finishing: Signal) -> Signal:
        """Return a pulse for the last cycle of the pause before a run, or after one."""
        lead = self._settings.lead
        left = Signal(len(lead) + 1)
        pausing = self.starting | finishing
        m.d.sync += left.eq(Mux(pausing, left - 1, registered(m, lead + _PAUSE_CYCLES, "pause")))
        return registered(m, pausing & (left == 2), "paused")

    def _count_slots(self, m: Module, window_ends: Value, between: Value, begin: Signal) -> Signal:
        """Drive `transmit` and the beat's `closed`; return whether this window ends the symbol.

        Windows end at least 4 cycles apart, so what follows from a slot may take three.
        """
        settings = self._settings
        m.submodules.source = source = self.source
        m.d.comb += source.reseed.eq(~self.running)
        now, closed = Signal(WINDOW, reset_less=True), Signal(WINDOW, reset_less=True)
        slices_begun = Signal.like(settings.slices, init=1)
        next_slot = registered(m, (now.slot + 1)[:SYMBOL_BITS], "next_slot")
        pulse_next = registered(m, next_slot == now.sent, "pulse_next")
        last_slice = registered(m, slices_begun == settings.slices, "last_slice")
        final = registered(m, last_slice & (next_slot == settings.order[:SYMBOL_BITS]), "final")
        m.d.comb += self.beat.closed.eq(closed)

        with m.If(window_ends):
            m.d.sync += [closed.eq(now), closed.final.eq(final), slices_begun.eq(slices_begun + 1)]
            with m.If(last_slice):
                m.d.sync += [now.slot.eq(next_slot), slices_begun.eq(1)]
                m.d.sync += self.transmit.eq(pulse_next & ~final)
        # The next symbol stands ready, so that little depends on `begin`.
        with m.If(between | window_ends & final):
            m.d.sync += [now.slot.eq(0), slices_begun.eq(1)]
            m.d.sync += [now.sent.eq(source.symbol), now.captured.eq(self.accepting)]
        with m.If(begin):
            m.d.sync += self.transmit.eq(source.is_first)
        return final
