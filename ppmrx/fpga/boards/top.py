"""The top level: a PLL, the core, clocks for the DACs, and lights.

A code reaches the pins one cycle after the core's port. WRT rises half a cycle later, and CLK half
a cycle after WRT. At 100 MHz that is 5 ns for each of setup, hold, pulse width and WRT to CLK,
where Analog Devices' data sheets ask for 2, 1.5, 3.5 and 2 ns. With 35 ns to settle, the level is
there 6 cycles after the core's port.

Before and during configuration, a DAC sees undriven pins. Until the PLL locks, WRT and CLK are low,
so it latches nothing. A few cycles after that it gets its first clock, and the park code. If the
PLL loses its lock, the DAC gets the park code as long as the PLL gives any clock.
"""

from typing import Any

from amaranth import Cat, ClockDomain, Elaboratable, Instance, Module, Signal, Value
from amaranth.build import Attrs, Pins, Resource
from amaranth.lib import io
from amaranth.lib.cdc import FFSynchronizer

from ppmrx.fpga.boards.catalogue import LIGHTS, Board
from ppmrx.fpga.boards.pll import pll_dividers
from ppmrx.fpga.boards.wiring import INPUTS, Wiring
from ppmrx.fpga.gateware.core import Core
from ppmrx.fpga.gateware.parts import delayed, registered, rising
from ppmrx.fpga.image import Image

# The depth of an ECP5's block RAM at each width.
_RAM_DEPTHS = {18: 1024, 9: 2048, 4: 4096, 2: 8192, 1: 16384}
_GLOW_SECONDS = {"running": 0.1, "locked": 0.3, "clicks": 0.02}
# Lets the park code reach the pins before a DAC's first clock.
_CYCLES_TO_PARK = 4


class Top(Elaboratable):  # type: ignore[misc]
    """The core on a board. It is held in reset, and so parked, while the PLL is not locked."""

    def __init__(self, image: Image, board: Board, wiring: Wiring) -> None:
        self._image = image
        self._board = board
        self._wiring = wiring

    def elaborate(self, platform: Any) -> Module:
        """Return the logic, as Amaranth asks."""
        m, build = Module(), self._image.build
        in_reset = self._clock(m, platform)
        lane = next((bits for bits, depth in _RAM_DEPTHS.items() if depth >= build.table_words), 1)
        m.submodules.core = core = Core(self._image, lane)
        pins, ports = core.pins, self._ports(platform)

        uart = platform.request("uart", 0, dir="-")
        for name, port in [("uart_rx", uart.rx), *((name, ports[name]) for name in INPUTS)]:
            m.submodules[name] = buffer = io.Buffer("i", port)
            m.d.comb += getattr(pins, name).eq(buffer.i)
        _drive(m, io.Buffer("o", uart.tx), pins.uart_tx)
        for name in ("transmit", "gate", "symbol_start"):
            _drive(m, io.Buffer("o", ports[name]), getattr(pins, name))
        for ball in self._board.pulled_up:
            m.submodules[ball] = undriven = io.Buffer("o", ports[ball])
            m.d.comb += undriven.oe.eq(0)

        # Once started the DACs' clocks never stop, so a later reset still parks them.
        clocking = Signal(reset_less=True)
        with m.If(delayed(m, ~in_reset, _CYCLES_TO_PARK, "awake")):
            m.d.sync += clocking.eq(1)
        for port, prefix in (("dac", "dac"), ("phase_dac", "phase")):
            if port in ports:
                # WRT rises half a cycle after the code changes, and CLK half a cycle after WRT.
                _drive(m, io.FFBuffer("o", ports[port]), getattr(pins, port))
                _drive(m, io.DDRBuffer("o", ports[f"{prefix}_write"]), Cat(0, clocking))
                late = registered(m, clocking, f"{prefix}_clocking")
                _drive(m, io.DDRBuffer("o", ports[f"{prefix}_clock"]), Cat(late, 0))

        events = {
            "running": pins.running,
            "locked": pins.locked,
            "clicks": rising(m, core.detector),
        }
        lit = {name: self._glow(m, event, name) for name, event in events.items()}
        for number, name in enumerate(LIGHTS):
            led = platform.request("led", number, dir="-")
            _drive(m, io.Buffer("o", led), lit.get(name, ~in_reset))
        return m

    def _clock(self, m: Module, platform: Any) -> Signal:
        """Make the domain `sync`, and return its reset."""
        crystal, clock = platform.default_clk_frequency, self._image.build.clock
        dividers = pll_dividers(crystal, clock)
        m.domains.sync = domain = ClockDomain()
        m.submodules.crystal = source = io.Buffer(
            "i", platform.request(platform.default_clk, dir="-")
        )
        pll_locked = Signal()
        if dividers.secondary is None:
            primary, secondary = domain.clk, {}
        else:
            primary = Signal()
            secondary = {
                "a_FREQUENCY_PIN_CLKOS": f"{clock / 1e6:g}",
                "p_CLKOS_DIV": dividers.secondary,
                "p_CLKOS_CPHASE": dividers.secondary // 2 - 1,
                "p_CLKOS_ENABLE": "ENABLED",
                "o_CLKOS": domain.clk,
            }
        m.submodules.pll = Instance(
            "EHXPLLL",
            a_FREQUENCY_PIN_CLKI=f"{crystal / 1e6:g}",
            a_FREQUENCY_PIN_CLKOP=f"{dividers.vco(crystal) / dividers.primary / 1e6:g}",
            a_ICP_CURRENT="12",
            a_LPF_RESISTOR="8",
            a_MFG_ENABLE_FILTEROPAMP="1",
            a_MFG_GMCREF_SEL="2",
            p_CLKI_DIV=dividers.reference,
            p_CLKFB_DIV=dividers.feedback,
            p_CLKOP_DIV=dividers.primary,
            p_CLKOP_CPHASE=dividers.primary // 2 - 1,
            p_CLKOP_ENABLE="ENABLED",
            p_FEEDBK_PATH="CLKOP",
            i_RST=0,
            i_STDBY=0,
            i_CLKI=source.i,
            i_CLKFB=primary,
            o_CLKOP=primary,
            o_LOCK=pll_locked,
            **secondary,
        )
        m.submodules.reset = FFSynchronizer(~pll_locked, domain.rst, init=1, stages=3)
        return domain.rst

    def _ports(self, platform: Any) -> dict[str, Any]:
        resources = [
            Resource(ball, 0, Pins(ball, dir="o"), Attrs(IO_TYPE="LVCMOS33", PULLMODE="UP"))
            for ball in self._board.pulled_up
        ]
        for signal, names in self._wiring.items():
            places = " ".join(self._board.headers[name] for name in reversed(names))
            if signal in INPUTS:
                way, attributes = "i", Attrs(IO_TYPE="LVCMOS33", PULLMODE="DOWN")
            else:
                way, attributes = "o", Attrs(IO_TYPE="LVCMOS33", DRIVE="8", SLEWRATE="FAST")
            resources.append(Resource(signal, 0, Pins(places, dir=way), attributes))
        platform.add_resources(resources)
        return {resource.name: platform.request(resource.name, dir="-") for resource in resources}

    def _glow(self, m: Module, event: Value, name: str) -> Signal:
        """Return a level that stays high after an event, long enough for the eye."""
        cycles = round(_GLOW_SECONDS[name] * self._image.build.clock)
        left = Signal(range(-1, cycles + 1), name=f"{name}_glow", init=-1, reset_less=True)
        with m.If(delayed(m, event, 2, f"{name}_event")):
            m.d.sync += left.eq(cycles)
        with m.Elif(~left[-1]):
            m.d.sync += left.eq(left - 1)
        return registered(m, ~left[-1], f"{name}_lit")


def _drive(m: Module, buffer: Any, value: Any) -> None:
    m.submodules += buffer
    m.d.comb += buffer.o.eq(value)
