"""What every link does alike."""

import time
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

import ppmrx
from ppmrx.controller.link import Correction, Probe
from ppmrx.controller.symbols import RandomSymbols
from ppmrx.fpga import clocks, connection
from ppmrx.workflows.links import open_link
from tests.fpga.rig import MODULATOR, SHIFTER
from tests.helpers import ROOT

OPTICS = ppmrx.load_config(
    ROOT / "configs/drifting-bench.yaml",
    {"modulator": None, "phase_shifter": None, "drift": None, "detector.dead_time": 0},
)
DACS = {"modulator": MODULATOR, "phase_shifter": SHIFTER}
CORE = {"table_words": 1000, "fifo_words": 256, "timeout": 120}
HARDWARE = {
    "simulator": {"bench": None},
    "bench": {"bench.counter.gate": "1 us"},
    "core": {"bench": None, "fpga": CORE},
}


@pytest.fixture(scope="module", params=HARDWARE)
def config(request):
    config = ppmrx.load_config(OPTICS, DACS | HARDWARE[request.param])
    if request.param == "core":
        pytest.importorskip("amaranth")
    with ExitStack() as stack:
        if request.param != "simulator":
            config = stack.enter_context(ppmrx.emulate(config)).config
        yield config


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (Correction(999.0), "999 V is not a level of the phase_shifter"),
        (Correction(float("nan")), "not a level of the phase_shifter"),
        (Correction(3.0, 999), r"past modulator\.v_max"),
        (Correction(None, -999), r"past modulator\.v_min"),
        (Probe(False, 999.0, 1), "999 V is not a level of the modulator"),
        (Probe(False, 0.004, 1), "not a level of the modulator"),
        (Probe(False, 0.0, 1, -3.1), "not a level of the phase_shifter"),
    ],
    ids=str,
)
def test_a_level_past_a_limit_is_refused_before_any_time_passes(config, wrong, message):
    with open_link(config) as link:
        link.load(ppmrx.compile(config))
        before = link.clock
        with pytest.raises(ppmrx.InputError, match=message):
            link.probe(wrong) if isinstance(wrong, Probe) else link.correct(wrong)
        assert link.clock == before


def test_a_table_can_be_changed_at_any_time(config):
    kinds = ("displacement", "direct", "nulling")
    policies = [ppmrx.compile(ppmrx.load_config(config, {"receiver.kind": k})) for k in kinds]
    with open_link(config) as link:
        for policy in policies:
            link.load(policy)
            link.correct(Correction(3.0, 1))
            for record in link.records(RandomSymbols(4, 0), range(20)):
                assert record.decided == policy.lookup(list(record.outcomes)).decision
        with pytest.raises(ppmrx.InputError, match=r"signal\.order = 8"):
            link.load(ppmrx.compile(ppmrx.load_config(config, {"signal.order": 8})))


@pytest.mark.parametrize("config", ["simulator", "bench"], indirect=True)
def test_the_callers_symbols_are_sent(config):
    symbols = SimpleNamespace(seed=0, at=lambda indices: (index % 3 for index in indices))
    with open_link(config) as link:
        link.load(ppmrx.compile(config))
        assert [record.sent for record in link.records(symbols, range(4, 9))] == [1, 2, 0, 1, 2]


@pytest.mark.parametrize("config", ["core"], indirect=True)
def test_a_board_differs_from_an_emulated_core_in_its_clock_alone(config, monkeypatch):
    now = [5.0]
    monkeypatch.setattr(connection, "EmulatedClock", lambda fpga, host: clocks.BoardClock(fpga))
    monkeypatch.setattr(clocks, "time", SimpleNamespace(perf_counter=lambda: now[0]))
    with open_link(config) as link:
        assert sum(link.probe(Probe(False, 0.0, 10))) == 10
        now[0] += 1e-3
        assert link.clock == pytest.approx(1e-3 / 200e-9)
        assert link.description.exchange_windows == pytest.approx(2.08e-3 / 200e-9, rel=0.02)


@pytest.mark.usefixtures("coarse_clocks")
@pytest.mark.parametrize("config", ["core"], indirect=True)
def test_a_boards_clock_is_fine_although_those_of_windows_are_coarse(config, monkeypatch):
    monkeypatch.setattr(connection, "EmulatedClock", lambda fpga, host: clocks.BoardClock(fpga))
    with open_link(config) as link:
        for _ in range(10):
            earliest, began, latest = time.perf_counter(), link.clock, time.perf_counter()
            assert sum(link.probe(Probe(False, 0.0, 10))) == 10
            least = time.perf_counter() - latest
            seconds = (link.clock - began) * 200e-9
            assert least <= seconds <= time.perf_counter() - earliest
