"""The cores that earlier releases exported, played from their Verilog."""

from contextlib import closing, contextmanager

import numpy as np
import pytest

pytest.importorskip("amaranth")

import ppmrx
from ppmrx.controller.link import Correction, Probe
from ppmrx.fpga.emulator.circuit import Circuit
from ppmrx.fpga.emulator.netlist import Netlist
from ppmrx.sim.emulators.servers import serve_serial
from ppmrx.workflows.links import open_link
from tests.fpga.rig import PARK, PHASE_PARK, SHIFTER, SYMBOLS, Breadboard
from tests.helpers import DATA


@contextmanager
def flashed_core(kept):
    circuit = Circuit(Netlist("read_verilog ppmrx_core.v", "ppmrx_core", kept))
    board, random = Breadboard(circuit, cycles_per_bit=8), np.random.default_rng(0)
    board.wired.append(lambda board: board.__setitem__("detector", random.random() < 0.03))

    def answer(stream):
        while True:
            stream.write(board.exchange(stream.read()))

    with closing(serve_serial(answer, None)) as server:
        changes = {"fpga.address": server.address, "fpga.timeout": 120}
        yield ppmrx.load_config(kept / "config.yaml", changes), board


@pytest.fixture(scope="module")
def version_1():
    with flashed_core(DATA / "core-v1") as core:
        yield core


@pytest.fixture(scope="module")
def version_2():
    with flashed_core(DATA / "core-v2") as core:
        yield core


@pytest.fixture(scope="module")
def version_3():
    with flashed_core(DATA / "core-v3") as core:
        yield core


@pytest.mark.parametrize("version", [1, 2])
def test_an_old_core_refuses_to_send_before_anything_moves(version, request, tmp_path):
    config, board = request.getfixturevalue(f"version_{version}")
    moves = []
    board.wired.append(lambda b: moves.append(b["dac"] != PARK or b["running"] or b["transmit"]))
    with pytest.raises(ppmrx.InputError, match=rf"version {version}.*memory.*export it again"):
        ppmrx.run(config, send=[0, 1, 2], output=tmp_path / "run")
    board.wired.pop()
    assert set(moves) == {0}
    assert not list(tmp_path.iterdir())


def test_a_version_3_core_sends_in_several_bursts(version_3, tmp_path):
    config = ppmrx.load_config(version_3[0], {"tracking.share": 0})
    slots = np.random.default_rng(0).integers(3, size=45)
    result = ppmrx.run(config, send=slots, output=tmp_path / "run")
    assert ppmrx.load_run(tmp_path / "run").sent.tolist() == slots.tolist()
    assert (result.core.symbols, result.core.dropped, result.disagreements) == (45, 0, 0)


@pytest.mark.parametrize("version", ["version_1", "version_2", "version_3"])
def test_a_run_loads_and_plays_a_new_table(version, request, tmp_path):
    config, board = request.getfixturevalue(version)
    other = ppmrx.load_config(config, {"signal.order": 4, "fpga.guard": 3, "tracking.share": 0})
    result = ppmrx.run(other, symbols=60, output=tmp_path / "run")
    assert (result.symbols, result.disagreements, result.emulated) == (60, 0, False)
    assert result.core.symbols == 60 + result.core.dropped
    assert board["dac"] == PARK


@pytest.mark.parametrize(
    "change", [{"phase_shifter": SHIFTER}, {"tracking.share": 0.1}, {"fpga.transmit_lead": 5}]
)
def test_a_run_says_what_it_cannot_do(version_1, tmp_path, change):
    with pytest.raises(ppmrx.InputError, match=r"version 1.*export it again"):
        ppmrx.run(ppmrx.load_config(version_1[0], change), symbols=1, output=tmp_path / "run")


def test_codes_of_another_format_are_refused(version_1, tmp_path):
    inverted = ppmrx.load_config(version_1[0], {"fpga.dac_format": "inverted"})
    with pytest.raises(ppmrx.InstrumentError, match=r"exported with fpga\.dac_format = straight"):
        ppmrx.run(inverted, symbols=1, output=tmp_path / "run")


def test_calibrate_says_so_too(version_1):
    with pytest.raises(ppmrx.InputError, match=r"version 1.*export it again"):
        ppmrx.calibrate(version_1[0])


def test_a_version_2_core_probes_and_plays_blocks_under_a_correction(version_2):
    config, board = version_2
    with open_link(config) as link:
        link.load(ppmrx.compile(config))
        assert sum(link.probe(Probe(True, 2.0, 25, phase_volts=-3.0))) == 25
        link.correct(Correction(3.0, 2))
        assert len(list(link.records(SYMBOLS, range(4), 9))) == 4
        assert (link.totals["symbols"], board["phase_dac"]) == (9, 1023)
    assert (board["dac"], board["phase_dac"]) == (PARK, PHASE_PARK)
