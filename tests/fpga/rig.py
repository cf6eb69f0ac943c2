"""A simulated board with a host on its UART and a logic analyser on its pins."""

from dataclasses import replace

import numpy as np

from ppmrx.config import load_config
from ppmrx.controller.symbols import RandomSymbols
from ppmrx.fpga.clocks import EmulatedClock
from ppmrx.fpga.description import INPUTS, OUTPUTS
from ppmrx.fpga.emulator.board import Board, as_emulated, blank_circuit
from ppmrx.fpga.host import Host
from ppmrx.fpga.image import empty_image, with_table
from ppmrx.fpga.link import CoreLink
from ppmrx.fpga.protocol import BITS_PER_BYTE, EMULATED_CYCLES_PER_BIT, Command
from tests.helpers import ROOT, config, random_table

EMULATED = ROOT / "configs" / "emulated-fpga.yaml"
DRIFTING = ROOT / "configs" / "drifting-fpga.yaml"
MODULATOR = {"v_pi": 2, "full_scale": 2.5, "v_min": -1, "v_max": 2, "dac_bits": 8}
SHIFTER = {"v_pi": 2, "v_min": -3, "v_max": 3, "v_park": 1, "dac_bits": 10}
PARK, PHASE_PARK = 85, 682
SYMBOLS = RandomSymbols(4, seed=0)
"""The core takes only their seed."""
PINS = [*INPUTS, *OUTPUTS][1:]


def core_config(order=4, slices=1, resolution=1, **fpga):
    return config(
        order=order,
        slices=slices,
        resolution=resolution,
        modulator=MODULATOR,
        phase_shifter=SHIFTER,
        fpga={"table_words": 1000, "fifo_words": 256, **fpga},
    )


def random_core(random, order=4, slices=1, resolution=1, **fpga):
    """Return an image with arbitrary edges and codes, its table, and the code of each setting."""
    table = random_table(random, order, slices, resolution + 1, settings=40)
    codes = random.integers(8, 248, size=40)
    image = empty_image(core_config(order, slices, resolution, **fpga))
    return with_table(image, table, codes), table, codes


class Breadboard(Board):
    """Each of `wired` is called before every clock edge, to read outputs and to drive inputs."""

    def __init__(self, circuit, cycles_per_bit=EMULATED_CYCLES_PER_BIT):
        super().__init__(circuit)
        self._cycles_per_bit = cycles_per_bit
        self.cycle = 0
        self.wired = []

    def advance(self, cycles=1):
        address = self.state.ctypes.data
        for _ in range(cycles):
            for device in self.wired:
                device(self)
            self.circuit.tick(address)
            self.cycle += 1

    def play(self, levels):
        line, byte_ends = [], 0
        while len(line) < max(len(levels), byte_ends) + BITS_PER_BYTE:
            self["uart_rx"] = int(levels[len(line)]) if len(line) < len(levels) else 1
            self.advance(self._cycles_per_bit)
            if len(line) >= byte_ends and not self["uart_tx"]:
                byte_ends = len(line) + BITS_PER_BYTE
            line.append(self["uart_tx"])
        return np.array(line, np.uint8)


def sync_generator(period):
    return lambda board: board.__setitem__("symbol_sync", board.cycle % period == 0)


class Wire:
    """A port straight to the board. `to_core` and `to_host` can spoil the bytes on their way."""

    def __init__(self, board):
        self.board = board
        self.to_core = self.to_host = lambda data: data
        self._waiting = b""

    def write(self, data):
        self._waiting += self.to_host(self.board.exchange(self.to_core(data)))

    def read(self, deadline):
        data, self._waiting = self._waiting, b""
        return data


class Rig:
    def __init__(self, image, circuit=None):
        self.image = image
        self.board = Breadboard(circuit or blank_circuit(as_emulated(image).build))
        self.wire = Wire(self.board)
        self.host = Host(self.wire, timeout=1, baud_rate=10**6)
        if circuit is None:
            self.host.configure(image.settings)
            self.host.load(image.words)

    def link(self, timeout=60, **changes):
        image = replace(self.image, settings=self.image.settings._replace(**changes))
        optics = load_config(core_config(), {"fpga.timeout": timeout})
        return CoreLink(
            self.host, self.host.read(0)[0], image, optics, EmulatedClock(optics.fpga, self.host)
        )

    def start(self, captures=0):
        self.host.read(0, [(Command.START, captures)])

    def pulse(self, pin):
        self.board[pin] = 1
        self.board.advance()
        self.board[pin] = 0

    def watch(self):
        """Record every pin from now on, as each clock edge finds it."""
        trace, words = Trace(), np.array([self.board.circuit.pins[pin] for pin in PINS])
        self.board.wired.append(lambda board: trace.rows.append(board.state[words]))
        return trace

    def add_noise(self, random, density=0.3):
        """Drive the detector at random, in windows and between them."""
        self.board.wired.insert(
            0, lambda board: board.__setitem__("detector", random.random() < density)
        )


class Trace:
    def __init__(self):
        self.rows = []
        self._table = np.zeros((0, len(PINS)), int)

    def __getitem__(self, pin):
        if len(self._table) < len(self.rows):
            self._table = np.array(self.rows, int)
        return self._table[:, PINS.index(pin)]

    def spans(self, pin):
        """Return (first cycle, cycle after the last) of each time that a pin was high."""
        return np.flatnonzero(np.diff(self[pin], prepend=0, append=0)).reshape(-1, 2)

    def rises(self):
        """A click is a clock edge that finds the pin high after one that found it low."""
        return np.diff(self["detector"], prepend=0) == 1

    def counts(self):
        rises = self.rises()
        return [int(rises[first:end].sum()) for first, end in self.spans("gate")]
