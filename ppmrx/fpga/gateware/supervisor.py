"""Deciding when a run starts and when it must end."""

from typing import Any

from amaranth import Module, Signal

from ppmrx.fpga.gateware.commands import Commands
from ppmrx.fpga.gateware.parts import Block, registered, synchronised
from ppmrx.fpga.gateware.sequencer import Sequencer
from ppmrx.fpga.protocol import VALUE_BITS, Command


class Supervisor(Block):
    """Drives the sequencer's `start`, `stop` and `enough`, from the host or the `enable` pin.

    A run that the host started ends if the host falls silent, so a dead host or a pulled cable
    leaves the DAC parked; `expired` then stays high until the next start.
    """

    def __init__(self, pins: Any, commands: Commands, sequencer: Sequencer) -> None:
        self._pins = pins
        self._commands = commands
        self._sequencer = sequencer
        self.expired = Signal()

    def describe(self, m: Module) -> None:
        """Count down the symbols still to capture, and the host's silence."""
        commands, sequencer = self._commands, self._sequencer
        by_host, watchdog = commands.given[Command.START], commands.settings.watchdog
        enabled = synchronised(m, self._pins.enable)
        was_enabled = registered(m, enabled, "was_enabled")
        start = by_host | enabled & ~was_enabled & ~commands.busy

        left, limited, hosted = Signal(VALUE_BITS), Signal(), Signal()
        m.d.sync += sequencer.start.eq(start)
        with m.If(sequencer.admitted):
            m.d.sync += left.eq(left - 1)
        with m.If(by_host):
            m.d.sync += left.eq(commands.value)
        with m.If(start):
            m.d.sync += [hosted.eq(by_host), self.expired.eq(0)]
        none_left = registered(m, left == 0, "none_left")
        with m.If(sequencer.starting):
            m.d.sync += limited.eq(hosted & ~none_left)
        m.d.sync += sequencer.enough.eq(limited & none_left)

        patience = Signal.like(watchdog, init=0)
        m.d.sync += patience.eq(patience - 1)
        with m.If(commands.heard):
            m.d.sync += patience.eq(watchdog)
        watching = registered(m, hosted & self._pins.running & (watchdog != 0), "watching")
        silent = registered(m, watching & (patience == 0), "silent")
        with m.If(silent):
            m.d.sync += self.expired.eq(1)
        disabled = was_enabled & ~enabled
        m.d.sync += sequencer.stop.eq(commands.given[Command.STOP] | disabled | silent)
