"""Letting the receiver run behind the transmitter, by the time that the light takes."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.memory import Memory

from ppmrx.fpga.gateware.parts import Block, registered
from ppmrx.fpga.gateware.sequencer import BEAT, Sequencer

# Writing the memory, reading it and registering what was read take this many cycles.
_SHORTEST_IN_MEMORY = 3


class Lag(Block):
    """Gives the sequencer's beat `lead` cycles later. The lead may span many symbols."""

    def __init__(self, sequencer: Sequencer, lead: Signal) -> None:
        self._sequencer = sequencer
        self._lead = lead
        self.beat = Signal(BEAT)

    def describe(self, m: Module) -> None:
        """Take short leads from registers, and long ones from a ring in memory."""
        sequencer, lead = self._sequencer, self._lead
        taps = [sequencer.beat.as_value()]
        for stage in range(1, _SHORTEST_IN_MEMORY):
            taps.append(registered(m, taps[-1], f"tap_{stage}"))

        m.submodules.ring = ring = Memory(
            shape=BEAT.size, depth=2 ** len(lead), init=[], attrs={"no_rw_check": 1}
        )
        write, read = ring.write_port(), ring.read_port()
        position = Signal(len(lead))
        behind = registered(m, (lead - _SHORTEST_IN_MEMORY)[: len(lead)], "behind")
        m.d.sync += position.eq(position + 1)
        m.d.comb += [write.addr.eq(position), write.data.eq(taps[0]), write.en.eq(1)]
        m.d.comb += read.addr.eq(registered(m, (position - behind)[: len(lead)], "oldest"))
        taps.append(registered(m, read.data, "recalled"))

        short = [lead == stage for stage in range(_SHORTEST_IN_MEMORY)]
        # Until the pause before a run is over, the ring may still hold the run before.
        long = (lead >= _SHORTEST_IN_MEMORY) & sequencer.running & ~sequencer.starting
        chosen = registered(m, Cat(*short, long), "chosen")
        beat = 0
        for tap, wanted in zip(taps, chosen, strict=True):
            beat |= Mux(wanted, tap, 0)
        m.d.comb += self.beat.eq(beat)
