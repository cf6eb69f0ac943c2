"""A simulated board with a host on its UART and a logic analyser on its pins."""

import numpy as np

from ppmrx.fpga.description import INPUTS, OUTPUTS
from ppmrx.fpga.emulator.board import Board
from ppmrx.fpga.host import Host
from ppmrx.fpga.image import empty_image, with_table
from ppmrx.fpga.link import CoreLink
from tests.helpers import ROOT, config, random_table

EMULATED = ROOT / "configs" / "emulated-fpga.yaml"
MODULATOR = {"v_pi": 2, "full_scale": 2.5, "v_min": -1, "v_max": 2, "dac_bits": 8}
PARK = 85
PINS = [*INPUTS, *OUTPUTS][1:]


def random_core(random, order=4, slices=1, resolution=1, **fpga):
    """Return an image with arbitrary edges and codes, its table, and the code of each setting."""
    table = random_table(random, order, slices, resolution + 1, settings=40)
    codes = random.integers(256, size=40)
    fpga = {"table_words": 1000, "fifo_words": 256, **fpga}
    optics = config(
        order=order, slices=slices, resolution=resolution, modulator=MODULATOR, fpga=fpga
    )
    return with_table(empty_image(optics), table, codes), table, codes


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
    def __init__(self, image):
        self.image = image
        self.board = Board(image)
        self.wire = Wire(self.board)
        self.host = Host(self.wire, timeout=1, baud_rate=10**6)
        self.host.stop()

    def link(self, seed=0, patience=60, **changes):
        settings = self.image.settings._replace(**changes)
        return CoreLink(self.host, settings, seed, patience, "core")

    def pulse(self, pin):
        self.board[pin] = 1
        self.board.advance()
        self.board[pin] = 0

    def watch(self):
        """Record every pin from now on, as each clock edge finds it."""
        trace = Trace()
        self.board.wired.append(lambda board: trace.rows.append([board[pin] for pin in PINS]))
        return trace

    def add_noise(self, random, density=0.3):
        """Drive the detector at random, in windows and between them."""
        self.board.wired.insert(
            0, lambda board: board.__setitem__("detector", random.random() < density)
        )


class Trace:
    def __init__(self):
        self.rows = []

    def __getitem__(self, pin):
        column = PINS.index(pin)
        return np.array([row[column] for row in self.rows])

    def spans(self, pin):
        """Return (first cycle, cycle after the last) of each time that a pin was high."""
        return np.flatnonzero(np.diff(self[pin], prepend=0, append=0)).reshape(-1, 2)
