"""Counting clicks and following the table's edges."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib.data import StructLayout

from ppmrx.fpga.gateware.parts import SYNCHRONISER_STAGES, Block, registered
from ppmrx.fpga.gateware.sequencer import BEAT, WINDOW
from ppmrx.fpga.gateware.store import Store
from ppmrx.fpga.image import Build


class Walker(Block):
    """Drives the DAC and the decision.

    Two edges are kept ready in registers: that of the count so far, and that of one click more.
    So the next code needs no read once the window's last sample has left the synchroniser. A
    third waits at the memory's output. Each click moves them all up; clicks come at least 2
    cycles apart, the time that a read takes. Filling the three sets the shortest blanking.

    The inputs are `running`, the `beat` a cycle before the pins show it, the synchronised
    `detector`, the `offset` added to each of the table's codes, and the `idle_code`.

    Attributes:
        counted: Pulses with a window's `outcome`, while `closed` describes that window.
    """

    def __init__(self, pins: Any, settings: Any, build: Build, store: Store) -> None:
        self._pins = pins
        self._settings = settings
        self._build = build
        self._store = store
        self.running = Signal()
        self.beat = Signal(BEAT)
        self.detector = Signal()
        self.offset = Signal(build.dac_bits)
        self.idle_code = Signal(build.dac_bits)
        self.counted = Signal()
        self.closed = Signal(WINDOW, reset_less=True)
        self.outcome = Signal.like(settings.resolution, init=0)

    def describe(self, m: Module) -> None:
        """Walk the table while the core runs, and play the idle code while it does not."""
        pins, store, word = self._pins, self._store, StructLayout(self._build.word_fields)
        m.d.sync += self.closed.eq(self.beat.closed)
        # The gate is delayed as the detector is, so a window is where the gate pin shows it.
        gate, closing = self.beat.gate, self.beat.closing
        for stage in range(SYNCHRONISER_STAGES):
            gate = registered(m, gate & self.running, f"gate_{stage}")
            closing = registered(m, closing & self.running, f"closing_{stage}")
        closing = registered(m, closing & self.running, "closing")

        count, playing, take = Signal.like(self.outcome), Signal(), Signal()
        below_top = count != self._settings.resolution
        click = Signal()
        m.d.comb += click.eq(
            self.detector & registered(m, ~self.detector & gate & below_top, "armed")
        )

        address = store.address
        current, ahead = Signal(word, reset_less=True), Signal(word, reset_less=True)
        following = Signal(word)
        m.d.comb += [following.eq(ahead), following.code.eq(ahead.code + self.offset)]
        chosen = word(Mux(click, following, current))
        addressed = registered(m, closing, "addressed")
        stepping = registered(m, closing | addressed, "stepping")
        filling = registered(m, stepping | ~(playing | closing), "filling")
        m.d.comb += store.scanned.eq(ahead)
        with m.If(click | filling):
            m.d.sync += [current.eq(following), ahead.eq(store.data)]

        flipped = self._build.flipped(len(pins.dac))
        m.d.sync += [pins.dac_strobe.eq(closing), self.counted.eq(closing & playing)]
        m.d.sync += count.eq(Mux(click, count + 1, count))
        with m.If(closing):
            m.d.sync += [pins.dac.eq(chosen.code ^ flipped), address.eq(chosen.next)]
            m.d.sync += [self.outcome.eq(Mux(click, count + 1, count)), count.eq(0)]
            m.d.sync += [take.eq(chosen.take), playing.eq(1)]
        with m.Elif(~playing):
            # Outside a checksum this is word 0, which leads to the root.
            m.d.sync += address.eq(store.scan_address)
        with m.Elif(click | stepping):
            m.d.sync += address.eq(address + 1)

        self._decide(m, take)
        # The strobe also follows a reset, in case that has cleared the DAC itself.
        fresh, idle = Signal(init=1), self.idle_code ^ flipped
        m.d.sync += fresh.eq(0)
        with m.If(~self.running):
            m.d.sync += [pins.dac.eq(idle), pins.dac_strobe.eq(fresh | (pins.dac != idle))]
            m.d.sync += [playing.eq(0), self.counted.eq(0)]

    def _decide(self, m: Module, take: Signal) -> None:
        pins, closed = self._pins, self.closed
        guess = Signal.like(pins.decision)
        m.d.sync += pins.decision_valid.eq(self.counted & closed.final)
        with m.If(self.counted):
            latest = Mux(take, closed.slot, guess)
            m.d.sync += guess.eq(latest)
            with m.If(closed.final):
                m.d.sync += pins.decision.eq(latest)
