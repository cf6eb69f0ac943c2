"""A core that release 0.1 exported, played from its Verilog."""

from contextlib import closing

import numpy as np
import pytest

pytest.importorskip("amaranth")

import ppmrx
from ppmrx.fpga.emulator.circuit import Circuit
from ppmrx.fpga.emulator.netlist import Netlist
from ppmrx.sim.emulators.servers import serve_serial
from tests.fpga.rig import PARK, SHIFTER, Breadboard
from tests.helpers import DATA

KEPT = DATA / "core-v1"


@pytest.fixture(scope="module")
def flashed():
    circuit = Circuit(Netlist("read_verilog ppmrx_core.v", "ppmrx_core", KEPT))
    board, random = Breadboard(circuit, cycles_per_bit=8), np.random.default_rng(0)
    board.wired.append(lambda board: board.__setitem__("detector", random.random() < 0.03))

    def answer(stream):
        while True:
            stream.write(board.exchange(stream.read()))

    with closing(serve_serial(answer, None)) as server:
        changes = {"fpga.address": server.address, "fpga.timeout": 120}
        yield ppmrx.load_config(KEPT / "config.yaml", changes), board


def test_a_run_loads_and_plays_a_new_table(flashed, tmp_path):
    config, board = flashed
    other = ppmrx.load_config(config, {"signal.order": 4, "fpga.guard": 3})
    result = ppmrx.run(other, symbols=60, output=tmp_path / "run")
    assert (result.symbols, result.disagreements, result.emulated) == (60, 0, False)
    assert result.core.symbols == 60 + result.core.dropped
    assert board["dac"] == PARK


@pytest.mark.parametrize(
    "change", [{"phase_shifter": SHIFTER}, {"tracking.share": 0.1}, {"fpga.transmit_lead": 5}]
)
def test_a_run_says_what_it_cannot_do(flashed, tmp_path, change):
    with pytest.raises(ppmrx.InputError, match=r"version 1.*export it again"):
        ppmrx.run(ppmrx.load_config(flashed[0], change), symbols=1, output=tmp_path / "run")


def test_codes_of_another_format_are_refused(flashed, tmp_path):
    inverted = ppmrx.load_config(flashed[0], {"fpga.dac_format": "inverted"})
    with pytest.raises(ppmrx.InstrumentError, match=r"exported with fpga\.dac_format = straight"):
        ppmrx.run(inverted, symbols=1, output=tmp_path / "run")


def test_calibrate_says_so_too(flashed):
    with pytest.raises(ppmrx.InputError, match=r"version 1.*export it again"):
        ppmrx.calibrate(flashed[0])
