"""Probes: playing one or two levels, and tallying the clicks."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib.data import StructLayout

from ppmrx.fpga.gateware.histogram import Histogram
from ppmrx.fpga.gateware.parts import SYNCHRONISER_STAGES, Block, delayed, registered, rising
from ppmrx.fpga.protocol import BIN_BITS, BINS, PLAN_BITS, Histogrammed

# From the timer to the pins are 2 cycles, and a click is registered after its synchroniser.
_ROUND_TRIP = 2 + SYNCHRONISER_STAGES + 1
# Lets the last click reach its bin.
_DRAIN_CYCLES = _ROUND_TRIP + 10


class Prober(Block):
    """Plays the setting `probe` for as many windows as `windows` has at a pulse on `start`.

    The other inputs are `stop` and the synchronised `detector`. The light is on while the
    histogram is cleared, which gives it `BINS` cycles to arrive before the first blanking.

    Attributes:
        running: High until the histogram is in the FIFO.
        code: For the DAC, a cycle ahead of the pins; the park code when no probe plays.
        gate: For that pin, a cycle ahead.
        transmit: Likewise.
    """

    def __init__(self, settings: Any, park: int) -> None:
        self._settings = settings
        self._plan = StructLayout(PLAN_BITS._asdict())(settings.probe)
        self.histogram = Histogram()
        self.start = Signal()
        self.stop = Signal()
        self.windows = Signal(BIN_BITS)
        self.detector = Signal()
        self.running = Signal()
        self.code = Signal(len(settings.park), init=park, reset_less=True)
        self.gate = Signal()
        self.transmit = Signal()

    def describe(self, m: Module) -> None:
        """Clear the histogram, play the windows, and read it out."""
        m.submodules.histogram = histogram = self.histogram
        settings, plan = self._settings, self._plan
        playing, gate, second = Signal(), Signal(), Signal()
        timer, last = Signal.like(settings.window, init=0), Signal()
        left = Signal.like(self.windows, reset_less=True)
        final = registered(m, left == 1, "final")
        short_window = registered(m, settings.window == 1, "short_window")
        begins, window_ends = histogram.clearing & histogram.cleared, gate & last

        m.d.sync += [timer.eq(timer - 1), last.eq(timer == 2)]
        with m.If(last | ~playing):
            opens = playing & ~gate
            m.d.sync += timer.eq(Mux(opens, settings.window, settings.blanking))
            m.d.sync += [gate.eq(opens), last.eq(opens & short_window)]
        with m.If(window_ends):
            m.d.sync += [second.eq(~second), playing.eq(~final)]
        with m.If(registered(m, window_ends, "ended")):
            m.d.sync += left.eq(left - 1)
        with m.If(begins):
            m.d.sync += [histogram.clearing.eq(0), playing.eq(1), second.eq(0)]
        with m.If(delayed(m, window_ends & final, _DRAIN_CYCLES, "played") & self.running):
            m.d.sync += histogram.reading.eq(1)
        with m.If(self.start):
            m.d.sync += [self.running.eq(1), histogram.clearing.eq(1)]
            m.d.sync += [left.eq(self.windows), second.eq(1)]
        # The FIFO must show its last word before a reply can say that the probe is over.
        with m.If(histogram.emptied):
            m.d.sync += histogram.reading.eq(0)
        with m.If(self.stop | delayed(m, histogram.emptied, _DRAIN_CYCLES, "emptied")):
            phases = [histogram.clearing, playing, gate, histogram.reading]
            m.d.sync += [flag.eq(0) for flag in (*phases, self.running)]

        lit = histogram.clearing | playing
        counts = registered(m, plan.tally == Histogrammed.COUNTS, "counts")
        m.d.sync += [
            self.code.eq(Mux(lit, Mux(second, plan.second_code, plan.first_code), settings.park)),
            self.transmit.eq(lit & Mux(second, plan.second_pulse, plan.first_pulse)),
            self.gate.eq(Mux(counts, gate, lit & plan.open_gate)),
        ]
        self._tally(
            m, counts, Mux(counts, gate, playing), window_ends, begins | window_ends & second
        )

    def _tally(
        self, m: Module, counts: Signal, heeded: Value, window_ends: Value, pair_ends: Value
    ) -> None:
        """Keep one counter, of clicks or of cycles, and hit the bin of its value."""
        plan, histogram = self._plan, self.histogram
        click = registered(
            m, rising(m, self.detector) & delayed(m, heeded, _ROUND_TRIP - 1, "heeded"), "click"
        )
        gaps = registered(m, plan.tally == Histogrammed.GAPS, "gaps")
        counted = delayed(m, window_ends & counts, _ROUND_TRIP + 1, "counted")
        restarted = delayed(m, pair_ends & ~counts & ~gaps, _ROUND_TRIP, "restarted")

        # The top bit says that the counter has run out.
        counter, clicked = Signal(len(histogram.bin) + 2 ** len(plan.shift)), Signal()
        with m.If((click | ~counts) & ~counter[-1]):
            m.d.sync += counter.eq(counter + 1)
        with m.If(click):
            m.d.sync += clicked.eq(1)
        with m.If(click & gaps | counted | restarted | histogram.clearing):
            m.d.sync += counter.eq(gaps)
        with m.If(histogram.clearing):
            m.d.sync += clicked.eq(0)

        hit = Mux(counts, counted, click & (clicked | ~gaps))
        scaled = registered(m, counter >> plan.shift, "scaled")
        m.d.sync += histogram.hit.eq(registered(m, hit, "hit"))
        m.d.sync += histogram.bin.eq(Mux(scaled[len(histogram.bin) :].any(), BINS - 1, scaled))
