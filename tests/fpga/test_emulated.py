"""`ppmrx run` over pyserial, on the emulated core and the QuTiP optics."""

import json
import subprocess
import sys

import pytest

pytest.importorskip("amaranth")

import ppmrx
from ppmrx.config import dump_config
from ppmrx.drivers.serial_transport import SerialTransport
from ppmrx.fpga.connection import open_core
from ppmrx.fpga.emulator.board import Board
from ppmrx.fpga.host import Host
from ppmrx.fpga.protocol import Flag
from ppmrx.workflows.emulate import emulate
from tests.fpga.rig import DRIFTING, EMULATED, MODULATOR, SHIFTER

# One small build serves every test, since each takes seconds to compile.
SMALL = {"modulator.dac_bits": 6, "fpga.table_words": 1000, "fpga.fifo_words": 512}
SHORT = SMALL | {"fpga.window": 5, "fpga.blanking": 3, "fpga.guard": 0, "fpga.timeout": "120 s"}


def emulated(**overrides):
    return emulate(ppmrx.load_config(EMULATED, SHORT | overrides))


@pytest.fixture(scope="module")
def served():
    with emulated() as emulation:
        yield emulation.config


def status_of(config):
    port = SerialTransport(config.fpga.address, baud_rate=config.fpga.baud_rate, timeout=60)
    try:
        return Host(port, 60, config.fpga.baud_rate).read(0)[0]
    finally:
        port.close()


def test_the_error_rate_agrees_with_the_prediction_through_an_overflow(cli, tmp_path):
    with emulated(**{"signal.photons": 1}) as emulation:
        # The core itself must say that it is emulated.
        unmarked = ppmrx.load_config(emulation.config, {"emulator": None})
        (tmp_path / "fpga.yaml").write_text(dump_config(unmarked))
        done = cli("run", tmp_path / "fpga.yaml", "--symbols", 3000, "-o", tmp_path / "r", "--json")
    result = json.loads(done.out)
    core = result["core"]
    assert (done.status, result["symbols"], result["erased"]) == (0, 3000, 0)
    assert result["emulated"]
    assert core["symbols"] == 3000 + core["dropped"] > 10_000
    for low, high in (result["interval"], core["interval"]):
        assert low < result["predicted"] < high
    assert (result["disagreements"], result["drifted"]) == (0, False)
    # The test has power: it tells this receiver from one that does not adapt.
    direct = ppmrx.compile(ppmrx.load_config(emulation.config, {"receiver.kind": "direct"}))
    assert direct.error_probability > core["interval"][1]

    reported = json.loads(cli("report", tmp_path / "r", "--json").out)
    assert (reported["errors"], reported["core"]) == (result["errors"], core)
    assert "overflow" in cli("report", tmp_path / "r").out


def test_slices_number_resolution_and_an_external_sync_agree_too(tmp_path):
    values = {
        "signal.order": 3,
        "signal.photons": 1,
        "receiver.slices": 2,
        "receiver.blanking": 0.1875,
        "detector.resolution": 2,
        "fpga.sync": "external",
        "emulator.serial": "socket",
    }
    with emulated(**values) as emulation:
        assert emulation.config.fpga.address.startswith("socket://127.0.0.1:")
        result = ppmrx.run(emulation.config, symbols=2000, output=tmp_path / "run")
    assert result.consistent
    assert result.conclusive
    assert (result.disagreements, result.drifted) == (0, False)


def test_calibration_from_wrong_guesses_gives_a_locked_run_that_agrees(tmp_path, monkeypatch):
    """With an unknown phase, late light and a dead time."""
    monkeypatch.setattr("ppmrx.calibration.core_timing._FEWEST_CYCLES", 1_500_000)
    sizes = {"table_words": 1000, "fifo_words": 256, "timeout": 120}
    truth = {"modulator": MODULATOR, "phase_shifter": SHIFTER, "fpga": sizes}
    guesses = {
        "signal.photons": 1.7,
        "modulator": {"v_pi": 2.4, "v_null": 0.15, "full_scale": 2},
        "detector": {"dead_time": None, "afterpulsing": 0, "afterpulse_time": None},
        "receiver.blanking": "40 ns",
        "signal.slot_length": "360 ns",
    }
    with emulate(ppmrx.load_config(DRIFTING, truth)) as emulation:
        found = ppmrx.calibrate(ppmrx.load_config(emulation.config, guesses), windows=10_000)
        assert found.good, found.problems
        result = ppmrx.run(found.config, symbols=2000, output=tmp_path / "run")
    assert found.config.detector.dead_time == pytest.approx(45e-9, abs=4e-9)
    assert (found.config.fpga.blanking, found.config.fpga.transmit_lead) in ((11, 13), (12, 13))
    assert (result.consistent, result.tracking.state) == (True, "locked")


def test_an_interrupted_run_parks_and_can_be_resumed(served, tmp_path, monkeypatch):
    read, reads = Host.read, iter(range(3))

    def interrupted(host, *words, **job):
        if job and next(reads, None) is None:
            raise KeyboardInterrupt
        return read(host, *words, **job)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(Host, "read", interrupted)
        ppmrx.run(served, symbols=10**9, output=tmp_path / "run")
    before = status_of(served)
    assert not before.flags & Flag.RUNNING
    result = ppmrx.run(symbols=300, output=tmp_path / "run", resume=True)
    assert result.symbols == 300
    assert result.core.symbols == before.symbols + status_of(served).symbols


@pytest.mark.parametrize(
    "change", [{"modulator.dac_bits": 10}, {"fpga.table_words": 4096}, {"fpga.clock": 50e6}]
)
def test_a_core_built_for_another_config_is_refused(served, tmp_path, change):
    (key,) = change
    with pytest.raises(ppmrx.InstrumentError, match=f"exported with {key} ="):
        ppmrx.run(ppmrx.load_config(served, change), symbols=1, output=tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_a_second_copy_is_kept_away(served, tmp_path):
    with (
        open_core(served),
        pytest.raises(ppmrx.InstrumentError, match="in use by another copy"),
    ):
        ppmrx.run(served, symbols=1, output=tmp_path / "run")


def test_a_core_that_falls_silent_is_named_and_the_rows_are_kept(served, tmp_path, monkeypatch):
    def cut_the_line(result):
        monkeypatch.setattr(Board, "exchange", lambda board, request: b"")
        monkeypatch.setattr(Host, "_timeout", property(lambda host: 0.05), raising=False)

    with pytest.raises(ppmrx.InstrumentError, match=r"core at .* not answer.* parks by itself"):
        ppmrx.run(
            served,
            symbols=10**9,
            output=tmp_path / "run",
            watch=lambda result: result.symbols and cut_the_line(result),
        )
    assert len((tmp_path / "run" / "symbols.csv").read_text().splitlines()) > 1


def test_a_run_needs_an_address(cli, tmp_path):
    done = cli("run", EMULATED, "--symbols", 1, "-o", tmp_path / "run")
    assert done.status == 2
    assert "fpga.address is needed" in done.err


def test_driving_a_board_does_not_import_amaranth():
    code = "import sys, ppmrx.fpga.connection; sys.exit('amaranth' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], timeout=120, check=False).returncode == 0
