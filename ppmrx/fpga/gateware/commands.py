"""From the host's frames to commands and settings."""

from typing import Any

from amaranth import Cat, Module, Signal

from ppmrx.fpga.gateware.parts import CRC_RESIDUE, CRC_START, Block, crc_step, registered
from ppmrx.fpga.gateware.uart import UartReceiver
from ppmrx.fpga.image import Image
from ppmrx.fpga.protocol import (
    FIRST_SETTING,
    FRAME_BYTES,
    SETTING_BITS,
    STATUS_BYTES,
    VALUE_BITS,
    Command,
    Settings,
)


class Commands(Block):
    """Checks frames, and pulses `given[command]` with the frame's `value`.

    While the input `busy` is high only READ and STOP are accepted, so nothing changes under a
    run. While the input `replying` is high READ is not.

    Attributes:
        settings: A `Settings` of signals.
        starts: Pulses with START and with SEND.
        heard: Pulses for each accepted frame.
        accepted: Counts those.
    """

    def __init__(self, pin: Signal, image: Image) -> None:
        self._receiver = UartReceiver(pin, image.build.cycles_per_bit)
        self.busy = Signal()
        self.replying = Signal()
        self.given = {command: Signal(name=command.name.lower()) for command in Command}
        self.value = Signal(VALUE_BITS, reset_less=True)
        self.starts = Signal()
        self.heard = Signal()
        self.accepted = Signal(8 * STATUS_BYTES.accepted)
        # A reset leaves the table in memory, so it must leave the settings that go with it.
        build = image.build
        widths = SETTING_BITS._replace(park=build.dac_bits, phase_park=max(build.phase_bits, 1))
        self.settings: Any = Settings._make(
            Signal(width, name=name, init=value, reset_less=True)
            for name, width, value in zip(Settings._fields, widths, image.settings, strict=True)
        )

    def describe(self, m: Module) -> None:
        """Carry out each intact frame that is allowed now."""
        code, intact = self._frames(m)
        allowed: dict[int, Any] = {Command.READ: ~self.replying, Command.STOP: 1}
        writes = [Signal(name=f"write_{name}") for name in Settings._fields]
        for number, pulse in [*self.given.items(), *enumerate(writes, FIRST_SETTING)]:
            m.d.sync += pulse.eq(intact & (code == number) & allowed.get(number, ~self.busy))
        starts = (code == Command.START) | (code == Command.SEND)
        m.d.sync += self.starts.eq(intact & starts & ~self.busy)
        for setting, write in zip(self.settings, writes, strict=True):
            with m.If(write):
                m.d.sync += setting.eq(self.value)
        m.d.sync += self.heard.eq(Cat(*self.given.values(), *writes).any())
        with m.If(self.heard):
            m.d.sync += self.accepted.eq(self.accepted + 1)

    def _frames(self, m: Module) -> tuple[Signal, Signal]:
        """Return a frame's command byte, and a pulse at its end if its CRC is right."""
        m.submodules.uart = receiver = self._receiver
        code, crc = Signal(8), Signal(32, init=CRC_START)
        bits = Signal(range(8 * FRAME_BYTES + 1))
        in_code = registered(m, bits < len(code), "in_code")
        in_value = registered(m, bits < len(code) + VALUE_BITS, "in_value")
        complete = bits == 8 * FRAME_BYTES
        with m.If(receiver.valid):
            m.d.sync += [bits.eq(bits + 1), crc.eq(crc_step(crc, receiver.bit))]
            with m.If(in_code):
                m.d.sync += code.eq(Cat(code[1:], receiver.bit))
            with m.Elif(in_value):
                m.d.sync += self.value.eq(Cat(self.value[1:], receiver.bit))
        # Zero bytes are skipped between frames, so a frame's length of them restores the framing.
        with m.Elif(complete | (bits == len(code)) & (code == 0)):
            m.d.sync += [bits.eq(0), crc.eq(CRC_START)]
        return code, registered(m, complete, "completed") & registered(
            m, crc == CRC_RESIDUE, "fits"
        )
