"""What is wired to the simulated board."""

import numpy as np

from ppmrx.config import Config, load_config
from ppmrx.config.optics import MAX_RESOLUTION
from ppmrx.fpga.emulator.board import Board
from ppmrx.policies.table import Setting
from ppmrx.sim.link import SimulatedBench
from ppmrx.sim.optics import Optics


class Light:
    """DAC, modulator, transmitter and detector. It knows the core by its pins alone.

    As the gate opens, a count is drawn for the code last strobed and for the transmitter's pin.
    It reaches the detector pin as that many pulses, one in every second cycle while the gate lasts.
    """

    def __init__(self, config: Config, random: np.random.Generator) -> None:
        modulator = config.modulator
        assert modulator is not None
        # The detector gives every pulse; to stop counting at the resolution is the core's job.
        optics = Optics(load_config(config, {"detector.resolution": MAX_RESOLUTION}))
        self._bench = SimulatedBench(optics, random)
        self._amplitudes = modulator.amplitude(modulator.dac_volts()).tolist()
        self._was_open = False
        self._edges_to_come = 0

    def __call__(self, board: Board) -> None:
        """Act on one clock cycle."""
        if board["dac_strobe"]:
            self._bench.set_level(Setting(self._amplitudes[board["dac"]]))
        is_open = bool(board["gate"])
        if is_open and not self._was_open:
            self._bench.set_pulse(bool(board["transmit"]))
            self._edges_to_come = 2 * self._bench.count()
        self._was_open = is_open
        if self._edges_to_come:
            self._edges_to_come = self._edges_to_come - 1 if is_open else 0
            board["detector"] = self._edges_to_come % 2


class SyncGenerator:
    """Pulses the symbol sync once in each `period` of clock cycles."""

    def __init__(self, period: int) -> None:
        self._period = period

    def __call__(self, board: Board) -> None:
        """Act on one clock cycle."""
        board["symbol_sync"] = board.cycle % self._period == 0
