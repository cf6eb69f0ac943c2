"""The whole core.

Its latencies in cycles, with the two-stage synchronisers but without the pads:

    the fall of `gate`                        to the next code on `dac`    2
    a click in a window's last cycle          to the code that it causes   2 to 3
    the fall of a symbol's last `gate`        to `decision_valid`          3
    a rise of `symbol_sync`                   to `symbol_start`            3 to 4, and the lead
    `rst`                                     to the park codes            2, or 3 in a probe

The shortest window is 1 cycle, or 4 with its blanking. A pulse counts once at most, however long
it is, and one that rises in the blanking or the guard never counts.
"""

from amaranth import Cat, Module, ResetInserter, Signal

from ppmrx.fpga.gateware.burst import Burst
from ppmrx.fpga.gateware.commands import Commands
from ppmrx.fpga.gateware.lag import Lag
from ppmrx.fpga.gateware.parts import Block, registered, synchronised
from ppmrx.fpga.gateware.prober import Prober
from ppmrx.fpga.gateware.recorder import Recorder
from ppmrx.fpga.gateware.replies import Replies
from ppmrx.fpga.gateware.sequencer import Sequencer
from ppmrx.fpga.gateware.store import Store
from ppmrx.fpga.gateware.supervisor import Supervisor
from ppmrx.fpga.gateware.walker import Walker
from ppmrx.fpga.image import Build, Image
from ppmrx.fpga.protocol import MAGIC, SYMBOL_BITS, VERSION, Command


class Pins:
    """The core's ports, besides `clk` and `rst`. `description` says what each does."""

    def __init__(self, image: Image) -> None:
        build, settings = image.build, image.settings
        self.detector = Signal()
        self.symbol_sync = Signal()
        self.enable = Signal()
        self.uart_rx = Signal(init=1)
        self.uart_tx = Signal(init=1)
        # A reset takes these to the park code that was loaded last, not to the exported one.
        self.dac = _dac_port("dac", build, build.dac_bits, settings.park)
        self.dac_strobe = Signal(reset_less=True)
        self.gate = Signal()
        self.decision = Signal(SYMBOL_BITS)
        self.decision_valid = Signal()
        self.transmit = Signal()
        self.symbol_start = Signal()
        self.running = Signal()
        self.phase_dac = _dac_port("phase_dac", build, build.phase_bits or 1, settings.phase_park)
        self.phase_strobe = Signal(reset_less=True)
        self.locked = Signal()


def _dac_port(name: str, build: Build, bits: int, park: int) -> Signal:
    return Signal(bits, name=name, init=park ^ build.flipped(bits), reset_less=True)


class Core(Block):
    """A receiver that powers up holding this image, stopped and parked.

    `lane_bits` is that of `Store`.

    Attributes:
        detector: That pin, after its synchroniser.
    """

    def __init__(self, image: Image, lane_bits: int | None = None) -> None:
        self._image = image
        self._lane_bits = lane_bits
        self.pins = Pins(image)
        self.detector = Signal(name="sensed")
        self.ports: list[Signal] = list(vars(self.pins).values())

    def describe(self, m: Module) -> None:
        """Join the blocks."""
        image, build, pins = self._image, self._image.build, self.pins
        m.submodules.commands = commands = Commands(pins.uart_rx, image)
        settings = commands.settings
        detector = synchronised(m, pins.detector)
        m.submodules.store = store = Store(image, commands, self._lane_bits)
        m.submodules.sequencer = sequencer = Sequencer(pins.symbol_sync, settings)
        m.submodules.lag = lag = Lag(sequencer, settings.lead)
        m.submodules.supervisor = supervisor = Supervisor(pins, commands, build, sequencer)
        m.submodules.prober = prober = Prober(settings, image.settings.park)
        m.submodules.burst = burst = Burst(commands, prober.histogram)
        m.submodules.walker = walker = Walker(pins, settings, build, store)
        recorder = Recorder(pins, settings, build.fifo_words, walker, prober.histogram)
        afresh = registered(m, sequencer.starting | prober.histogram.clearing, "afresh")
        m.submodules.recorder = ResetInserter(afresh)(recorder)
        m.d.comb += [
            self.detector.eq(detector),
            sequencer.accepting.eq(recorder.accepting & supervisor.capturing),
            sequencer.source.sending.eq(supervisor.sending),
            sequencer.source.given.eq(burst.symbol),
            burst.sending.eq(supervisor.sending),
            burst.began.eq(sequencer.beat.symbol_start),
            store.burst_shifting.eq(registered(m, burst.shifting, "burst_shifting")),
            store.burst_bit.eq(registered(m, burst.bit, "burst_bit")),
            prober.start.eq(commands.given[Command.PROBE]),
            prober.stop.eq(sequencer.stop),
            prober.windows.eq(commands.value),
            prober.detector.eq(detector),
            walker.running.eq(sequencer.running),
            walker.beat.eq(lag.beat),
            walker.detector.eq(detector),
            walker.offset.eq(supervisor.offset),
            walker.idle_code.eq(prober.code),
            commands.busy.eq(sequencer.running | prober.running | store.checking),
        ]
        m.d.sync += [
            pins.gate.eq(lag.beat.gate & sequencer.running | prober.gate),
            pins.symbol_start.eq(lag.beat.symbol_start & sequencer.running),
            pins.transmit.eq(sequencer.transmit | prober.transmit),
            pins.running.eq(sequencer.running | prober.running),
        ]

        flags = Cat(
            pins.running,
            store.checking,
            sequencer.waiting,
            sequencer.sync_too_early,
            supervisor.expired,
            build.emulated,
            build.dac_format == "inverted",
            build.dac_format == "twos_complement",
        )
        status = {
            "magic": int.from_bytes(MAGIC, "little"),
            "version": VERSION,
            "dac_bits": build.dac_bits,
            "table_words": build.table_words,
            "fifo_words": build.fifo_words,
            "clock": build.clock,
            "flags": flags,
            "accepted": commands.accepted,
            "checksum": store.checksum,
            "symbols": recorder.symbols,
            "errors": recorder.errors,
            "dropped": recorder.dropped,
            "phase_bits": build.phase_bits,
            "dac_delay": build.dac_delay,
        }
        replies = Replies(pins.uart_tx, build.cycles_per_bit, status, recorder.fifo)
        m.submodules.replies = replies
        m.d.comb += [
            commands.replying.eq(replies.busy),
            replies.read.eq(commands.given[Command.READ]),
            replies.most.eq(commands.value),
        ]
