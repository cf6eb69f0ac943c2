"""Counting clicks and following the table's edges."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib.data import StructLayout

from ppmrx.fpga.gateware.parts import (
    SYNCHRONISER_STAGES,
    Block,
    registered,
    rising,
    synchronised,
)
from ppmrx.fpga.gateware.sequencer import Sequencer
from ppmrx.fpga.gateware.store import Store
from ppmrx.fpga.image import Build


class Walker(Block):
    """Drives the DAC and the decision.

    Two edges are kept ready in registers: that of the count so far, and that of one click more.
    So the next code needs no read once the window's last sample has left the synchroniser. A
    third waits at the memory's output. Each click moves them all up; clicks come at least 2
    cycles apart, the time that a read takes. Filling the three sets the shortest blanking.

    Attributes:
        counted: Pulses with a window's `outcome`, while the sequencer's `closed` describes it.
    """

    def __init__(
        self, pins: Any, settings: Any, build: Build, sequencer: Sequencer, store: Store
    ) -> None:
        self._pins = pins
        self._settings = settings
        self._word = StructLayout(build.word_fields)
        self._sequencer = sequencer
        self._store = store
        self.counted = Signal()
        self.outcome = Signal.like(settings.resolution, init=0)

    def describe(self, m: Module) -> None:
        """Walk the table while the core runs, and park the DAC while it does not."""
        pins, store = self._pins, self._store
        # The gate is delayed as the detector is, so a window is where the gate pin shows it.
        gate, closing = pins.gate, self._sequencer.closing
        for stage in range(SYNCHRONISER_STAGES):
            gate = registered(m, gate, f"gate_{stage}")
            closing = registered(m, closing & pins.running, f"closing_{stage}")

        count, playing, take = Signal.like(self.outcome), Signal(), Signal()
        below_top = registered(m, count != self._settings.resolution, "below_top")
        click = Signal()
        m.d.comb += click.eq(rising(m, synchronised(m, pins.detector)) & gate & below_top)

        address = Signal.like(store.read_port.addr, reset_less=True)
        current = Signal(self._word, reset_less=True)
        ahead = Signal(self._word, reset_less=True)
        chosen = self._word(Mux(click, ahead, current))
        addressed = registered(m, closing, "addressed")
        stepping = registered(m, closing | addressed, "stepping")
        filling = registered(m, stepping, "filling")
        m.d.comb += [store.read_port.addr.eq(address), store.scanned.eq(current)]
        with m.If(click | filling | ~playing):
            m.d.sync += [current.eq(ahead), ahead.eq(store.read_port.data)]

        m.d.sync += [pins.dac_strobe.eq(closing), self.counted.eq(closing & playing)]
        with m.If(closing):
            m.d.sync += [pins.dac.eq(chosen.code), address.eq(chosen.next), take.eq(chosen.take)]
            m.d.sync += [self.outcome.eq(count + click), count.eq(0), playing.eq(1)]
        with m.Elif(~playing):
            # Outside a checksum this is word 0, which leads to the root.
            m.d.sync += address.eq(store.scan_address)
        with m.Elif(click | stepping):
            m.d.sync += [address.eq(address + 1), count.eq(count + click)]

        self._decide(m, take)
        # The strobe also follows a reset, in case that has cleared the DAC itself.
        fresh = Signal(init=1)
        m.d.sync += fresh.eq(0)
        with m.If(~pins.running):
            park = self._settings.park
            m.d.sync += [pins.dac.eq(park), pins.dac_strobe.eq(fresh | (pins.dac != park))]
            m.d.sync += [playing.eq(0), self.counted.eq(0)]

    def _decide(self, m: Module, take: Signal) -> None:
        pins, closed = self._pins, self._sequencer.closed
        guess = Signal.like(pins.decision)
        m.d.sync += pins.decision_valid.eq(self.counted & closed.final)
        with m.If(self.counted):
            latest = Mux(take, closed.slot, guess)
            m.d.sync += guess.eq(latest)
            with m.If(closed.final):
                m.d.sync += pins.decision.eq(latest)
