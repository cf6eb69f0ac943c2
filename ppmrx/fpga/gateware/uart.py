"""An 8N1 UART that hands over single bits, so that a checksum can follow them one by one."""

from amaranth import Module, Signal

from ppmrx.fpga.gateware.parts import Block, synchronised

_STOP_BIT = 9


class UartReceiver(Block):
    """Pulses `valid` with each data `bit` that arrives on the pin."""

    def __init__(self, pin: Signal, cycles_per_bit: int) -> None:
        self._pin = pin
        self._cycles = cycles_per_bit
        self.bit = Signal()
        self.valid = Signal()

    def describe(self, m: Module) -> None:
        """Sample each bit in its middle."""
        line = synchronised(m, self._pin)
        busy, timer, position = Signal(), Signal(range(self._cycles)), Signal(4)
        m.d.sync += [self.valid.eq(0), self.bit.eq(line), timer.eq(timer - 1)]
        with m.If(~busy):
            m.d.sync += [busy.eq(~line), timer.eq(self._cycles // 2 - 1), position.eq(0)]
        with m.Elif(timer == 0):
            m.d.sync += [timer.eq(self._cycles - 1), position.eq(position + 1)]
            with m.If(position == 0):
                m.d.sync += busy.eq(~line)  # A glitch is not a start bit.
            with m.Elif(position == _STOP_BIT):
                m.d.sync += busy.eq(0)
            with m.Else():
                m.d.sync += self.valid.eq(1)


class UartTransmitter(Block):
    """Sends bytes while the input `wanted` is high; `taken` asks for the next input `bit`."""

    def __init__(self, pin: Signal, cycles_per_bit: int) -> None:
        self._pin = pin
        self._cycles = cycles_per_bit
        self.wanted = Signal()
        self.bit = Signal()
        self.taken = Signal()

    def describe(self, m: Module) -> None:
        """Change the pin once in each bit time."""
        timer, position = Signal(range(self._cycles)), Signal(4)
        m.d.sync += [self.taken.eq(0), timer.eq(timer - 1)]
        with m.If(timer == 0):
            m.d.sync += timer.eq(self._cycles - 1)
            with m.If(position == 0):
                m.d.sync += [self._pin.eq(~self.wanted), position.eq(self.wanted)]
            with m.Elif(position == _STOP_BIT):
                m.d.sync += [self._pin.eq(1), position.eq(0)]
            with m.Else():
                m.d.sync += [self._pin.eq(self.bit), self.taken.eq(1), position.eq(position + 1)]
