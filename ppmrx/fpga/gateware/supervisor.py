"""Deciding when a run starts and when it must end, and holding the host's corrections."""

from typing import Any

from amaranth import Module, Signal

from ppmrx.fpga.gateware.commands import Commands
from ppmrx.fpga.gateware.parts import Block, registered, synchronised
from ppmrx.fpga.gateware.sequencer import Sequencer
from ppmrx.fpga.image import Build
from ppmrx.fpga.protocol import CODE_BITS, VALUE_BITS, Command


class Supervisor(Block):
    """Drives the sequencer's `start`, `stop` and `enough`, from the host or the `enable` pin.

    Whatever the host began ends if the host falls silent, so a dead host or a pulled cable
    leaves the DACs parked; `expired` then stays high until the next start.

    Attributes:
        capturing: Low once the symbols that START asked for have been admitted.
        sending: High if the last job was begun by SEND.
        offset: What HOLD asks to add to the table's codes.
    """

    def __init__(self, pins: Any, commands: Commands, build: Build, sequencer: Sequencer) -> None:
        self._pins = pins
        self._commands = commands
        self._build = build
        self._sequencer = sequencer
        self.expired = Signal()
        self.capturing = Signal()
        self.sending = Signal()
        self.offset = Signal(build.dac_bits)

    def describe(self, m: Module) -> None:
        """Start and stop, and count down the host's silence."""
        commands, sequencer = self._commands, self._sequencer
        given, watchdog = commands.given, commands.settings.watchdog
        enabled = synchronised(m, self._pins.enable)
        was_enabled = registered(m, enabled, "was_enabled")
        by_host = commands.starts | given[Command.PROBE]
        by_pin = enabled & ~was_enabled & ~commands.busy & ~given[Command.PROBE]

        hosted = Signal()
        m.d.sync += sequencer.start.eq(commands.starts | by_pin)
        with m.If(by_host | by_pin):
            m.d.sync += [hosted.eq(by_host), self.expired.eq(0)]
            m.d.sync += self.sending.eq(given[Command.SEND])
        self._count_symbols(m, hosted)

        timeout = Signal.like(watchdog, init=0)
        m.d.sync += timeout.eq(timeout - 1)
        with m.If(commands.heard):
            m.d.sync += timeout.eq(watchdog)
        exposed = self._hold(m) | hosted & self._pins.running
        watching = registered(m, exposed & registered(m, watchdog != 0, "wanted"), "watching")
        silent = registered(m, watching & registered(m, timeout == 0, "run_out"), "silent")
        with m.If(silent):
            m.d.sync += self.expired.eq(1)
        disabled = was_enabled & ~enabled
        m.d.sync += sequencer.stop.eq(given[Command.STOP] | disabled | silent)

    def _count_symbols(self, m: Module, hosted: Signal) -> None:
        """Count down those still to capture, then the uncaptured. A symbol has 8 cycles or more."""
        commands, sequencer = self._commands, self._sequencer
        left, limited = Signal(VALUE_BITS, reset_less=True), Signal()
        uncaptured = Signal.like(commands.settings.uncaptured, init=0)
        with m.If(sequencer.admitted):
            m.d.sync += left.eq(left - 1)
        with m.If(
            registered(m, sequencer.beat.symbol_start & ~self.capturing, "uncaptured_starts")
        ):
            m.d.sync += uncaptured.eq(uncaptured - 1)
        with m.If(commands.starts):
            m.d.sync += [left.eq(commands.value), uncaptured.eq(commands.settings.uncaptured)]
        none_left = registered(m, left == 0, "none_left")
        with m.If(sequencer.starting):
            m.d.sync += limited.eq(hosted & ~none_left)
        m.d.sync += self.capturing.eq(~(limited & none_left))
        m.d.sync += sequencer.enough.eq(
            ~self.capturing & registered(m, uncaptured == 0, "none_uncaptured")
        )

    def _hold(self, m: Module) -> Signal:
        """Drive the phase DAC and `offset` from HOLD until a stop; return whether they are held."""
        pins, commands = self._pins, self._commands
        flipped = self._build.flipped(len(pins.phase_dac))
        park, holding, fresh = commands.settings.phase_park ^ flipped, Signal(), Signal(init=1)
        m.d.sync += [fresh.eq(0), pins.phase_strobe.eq(0)]
        m.d.sync += pins.locked.eq(holding & self._sequencer.running)
        with m.If(commands.given[Command.HOLD]):
            m.d.sync += [pins.phase_dac.eq(commands.value ^ flipped), pins.phase_strobe.eq(1)]
            m.d.sync += [self.offset.eq(commands.value[CODE_BITS:]), holding.eq(1)]
        with m.Elif(~holding):
            m.d.sync += pins.phase_strobe.eq(fresh | (pins.phase_dac != park))
            m.d.sync += [pins.phase_dac.eq(park), self.offset.eq(0)]
        with m.If(self._sequencer.stop):
            m.d.sync += holding.eq(0)
        return holding
