"""The transmitter's symbols: pseudo-random ones, or the host's."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal

from ppmrx.fpga.gateware.parts import Block, registered
from ppmrx.fpga.protocol import SYMBOL_BITS

# The top of the state, which keeps it from being zero whatever the seed.
_SEED_PADDING = Const(0x9E37, 16)


class Source(Block):
    """Offers a fresh `symbol` in most cycles. It restarts from the seed while `reseed` is high.

    While the input `sending` is high it offers the input `given` instead, 2 cycles later.

    Attributes:
        is_first: Whether that symbol is 0.
    """

    def __init__(self, settings: Any) -> None:
        self._settings = settings
        self.reseed = Signal()
        self.sending = Signal()
        self.given = Signal(SYMBOL_BITS)
        self.symbol = Signal(SYMBOL_BITS)
        self.is_first = Signal(init=1)

    def describe(self, m: Module) -> None:
        """Step Marsaglia's xorshift64 in every cycle."""
        order = self._settings.order
        state = Signal(64, reset_less=True)
        mixed = state ^ state.shift_left(13)[:64]
        mixed ^= mixed.shift_right(7)
        mixed ^= mixed.shift_left(17)[:64]
        m.d.sync += state.eq(mixed)

        # Draws past the order are rejected: folding them back would favour some symbols.
        highest = registered(m, (order - 1)[:SYMBOL_BITS], "highest")
        mask = registered(m, Cat(highest[bit:].any() for bit in range(SYMBOL_BITS)), "mask")
        draw = registered(m, state[-SYMBOL_BITS:] & mask, "draw")
        tested = registered(m, Mux(self.sending, self.given, draw), "tested")
        with m.If(registered(m, draw < order, "fits") | self.sending):
            m.d.sync += [self.symbol.eq(tested), self.is_first.eq(tested == 0)]
        with m.If(self.reseed):
            m.d.sync += state.eq(Cat(self._settings.seed, _SEED_PADDING))
