"""The whole core."""

import re

from amaranth import Cat, Module, ResetInserter, Signal
from amaranth.back import verilog

from ppmrx.fpga.description import MEMORY_FILE, MODULE
from ppmrx.fpga.gateware.commands import Commands
from ppmrx.fpga.gateware.parts import Block
from ppmrx.fpga.gateware.recorder import Recorder
from ppmrx.fpga.gateware.replies import Replies
from ppmrx.fpga.gateware.sequencer import Sequencer
from ppmrx.fpga.gateware.store import Store
from ppmrx.fpga.gateware.supervisor import Supervisor
from ppmrx.fpga.gateware.walker import Walker
from ppmrx.fpga.image import Image
from ppmrx.fpga.protocol import MAGIC, SYMBOL_BITS, VERSION, Command


class Pins:
    """The core's ports, besides `clk` and `rst`. `description` says what each does."""

    def __init__(self, image: Image) -> None:
        self.detector = Signal()
        self.symbol_sync = Signal()
        self.enable = Signal()
        self.uart_rx = Signal(init=1)
        self.uart_tx = Signal(init=1)
        # A reset takes these to the park code that was loaded last, not to the exported one.
        self.dac = Signal(image.build.dac_bits, init=image.settings.park, reset_less=True)
        self.dac_strobe = Signal(reset_less=True)
        self.gate = Signal()
        self.decision = Signal(SYMBOL_BITS)
        self.decision_valid = Signal()
        self.transmit = Signal()
        self.symbol_start = Signal()
        self.running = Signal()


class Core(Block):
    """A receiver that powers up holding this image, stopped and parked."""

    def __init__(self, image: Image) -> None:
        self._image = image
        self.pins = Pins(image)
        self.ports: list[Signal] = list(vars(self.pins).values())

    def describe(self, m: Module) -> None:
        """Join the blocks."""
        image, build, pins = self._image, self._image.build, self.pins
        m.submodules.commands = commands = Commands(pins.uart_rx, image)
        settings = commands.settings
        m.submodules.store = store = Store(image, commands)
        m.submodules.sequencer = sequencer = Sequencer(pins, settings)
        m.submodules.supervisor = supervisor = Supervisor(pins, commands, sequencer)
        m.submodules.walker = walker = Walker(pins, settings, build, sequencer, store)
        recorder = Recorder(pins, settings, build.fifo_words, sequencer, walker)
        m.submodules.recorder = ResetInserter(sequencer.starting)(recorder)

        flags = Cat(
            pins.running,
            store.checking,
            sequencer.waiting,
            sequencer.sync_too_early,
            supervisor.expired,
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
        }
        replies = Replies(pins.uart_tx, build.cycles_per_bit, status, recorder.fifo)
        m.submodules.replies = replies
        m.d.comb += [
            sequencer.accepting.eq(recorder.accepting),
            commands.busy.eq(pins.running | store.checking),
            commands.replying.eq(replies.busy),
            replies.read.eq(commands.given[Command.READ]),
            replies.most.eq(commands.value),
        ]


def to_verilog(image: Image) -> str:
    """Return the core as Verilog, which reads its table from `MEMORY_FILE`."""
    core = Core(image)
    text = verilog.convert(core, name=MODULE, ports=core.ports, emit_src=False)
    # Yosys opens with a comment that names the folder in which it was itself built.
    text = re.sub(r"\A/\*.*?\*/\s*", "", text, flags=re.DOTALL)
    # Memories come spelled out word by word, which Yosys takes minutes to read back. The FIFO
    # needs no content, and the table has its image.
    spelled_out = r"  initial begin\n(?:    {}\[\d+\] = .*\n)+  end\n"
    text = re.sub(spelled_out.format("storage"), "", text)
    read = f'  initial $readmemh("{MEMORY_FILE}", words, 0, {image.build.table_words - 1});\n'
    return re.sub(spelled_out.format("words"), read, text)
