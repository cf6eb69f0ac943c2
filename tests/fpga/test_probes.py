"""Probes and corrections in the gateware, against what its pins show."""

import numpy as np
import pytest

pytest.importorskip("amaranth")

from ppmrx import Controller, InputError, InstrumentError
from ppmrx.controller.link import Correction, Probe
from ppmrx.fpga.protocol import BINS, Command, Histogrammed, ProbePlan
from tests.fpga.rig import PARK, PHASE_PARK, SYMBOLS, Rig, random_core
from tests.helpers import Replay


@pytest.fixture
def random():
    return np.random.default_rng(2)


@pytest.fixture
def rig(random):
    return Rig(random_core(random)[0])


@pytest.mark.parametrize(("window", "density"), [(1, 0.5), (2, 0.9), (16, 0.3), (90, 0.5)])
def test_a_probe_gives_the_histogram_of_the_counts_in_its_gates(random, window, density):
    rig = Rig(random_core(random, window=window, blanking=3, fifo_words=16)[0])
    rig.add_noise(random, density)
    for pulse, windows in ((True, 150), (False, 1)):
        trace = rig.watch()
        found = rig.link().probe(Probe(pulse, 2.0, windows, phase_volts=-3.0))
        assert found == np.bincount(trace.counts()).tolist()
        assert np.diff(trace.spans("gate")).ravel().tolist() == [window] * windows
        first, end = trace.spans("gate")[[0, -1], [0, 1]]
        for pin, level in {"dac": 255, "transmit": pulse, "phase_dac": 0}.items():
            assert set(trace[pin][first - BINS : end]) == {level}
        assert (rig.board["dac"], rig.board["transmit"]) == (PARK, 0)
        assert trace["dac_strobe"][1:][np.diff(trace["dac"]) != 0].all()


@pytest.mark.parametrize(("shift", "density"), [(0, 0.5), (2, 0.02), (0, 0.001)])
def test_clicks_are_timed_from_a_step_or_from_each_other(rig, random, shift, density):
    rig.add_noise(random, density)
    for tally in (Histogrammed.ARRIVALS, Histogrammed.GAPS):
        trace = rig.watch()
        found = rig.link().tally(ProbePlan(7, 9, 1, 0, tally, tally - 1, shift), 200, 25)
        steps = trace.spans("transmit")[:, 0]
        assert np.diff(steps).tolist() == [50] * 99
        assert trace["dac"][steps[0] :][:5000].tolist() == ([7] * 25 + [9] * 25) * 100
        assert set(trace["gate"][steps[0] :][:5000]) == {tally - 1}
        clicks = np.flatnonzero(trace.rises()[steps[0] :][:5000])
        cycles = clicks % 50 if tally == Histogrammed.ARRIVALS else np.diff(clicks)
        wanted = np.bincount(np.minimum(cycles >> shift, BINS - 1), minlength=BINS)
        assert found.tolist() == wanted.tolist()


def test_a_correction_moves_every_code_and_outlasts_a_probe(random):
    image, table, codes = random_core(random, resolution=2, window=3, blanking=3)
    rig = Rig(image)
    rig.add_noise(random, 0.5)
    link = rig.link()
    for offset in (7, -8):
        link.correct(Correction(3.0, offset))
        link.probe(Probe(False, -1.0, 2, -3.0))
        trace = rig.watch()
        list(link.records(SYMBOLS, range(10)))
        replay = Replay(trace.counts())
        controller = Controller(table, (codes + offset).tolist(), replay, replay)
        for _ in range(10):
            controller.receive()
        gate = trace["gate"] == 1
        assert trace["dac"][gate].tolist() == np.repeat(replay.levels, 3).tolist()
        assert set(trace["phase_dac"][gate]) == {1023}
        assert trace["locked"][gate].all()
    with pytest.raises(InputError, match="v_max"):
        link.correct(Correction(None, 200))
    with pytest.raises(InputError, match="not a level of the phase_shifter"):
        link.correct(Correction(3.5, 0))


@pytest.mark.parametrize(("wanted", "block"), [(1, 1), (5, 3), (4, 30), (1000, 200)])
def test_a_block_plays_exactly_its_symbols_and_totals_add_up(random, wanted, block):
    rig = Rig(random_core(random, order=2, window=1, blanking=3)[0])
    rig.add_noise(random)
    link, trace = rig.link(), rig.watch()
    records = [*link.records(SYMBOLS, range(wanted), block)]
    link.probe(Probe(False, -1.0, 3))
    records += link.records(SYMBOLS, range(wanted, 2 * wanted), block)
    sent = 1 - trace["transmit"][trace["symbol_start"] == 1]
    errors = (trace["decision"][trace["decision_valid"] == 1] != sent).sum()
    assert len(sent) == 2 * block
    assert link.totals == {
        "symbols": 2 * block,
        "errors": errors,
        "dropped": 2 * block - len(records),
    }
    first = len(records) // 2
    assert [record.sent for record in records] == [*sent[:first], *sent[block:][:first]]
    assert link.clock == pytest.approx(len(trace.rows) / 4, rel=0.05)


@pytest.mark.parametrize("how", ["stop", "reset", "dead host"])
@pytest.mark.parametrize("probing", [False, True])
def test_a_probe_and_a_held_phase_park(rig, how, probing):
    plan = ProbePlan(3, 3, 1, 1).packed()
    rig.host.configure(rig.image.settings._replace(probe=plan, watchdog=5000))
    rig.host.read(0, [(Command.HOLD, 5), *[(Command.PROBE, 10**9)] * probing])
    assert (rig.board["phase_dac"], rig.board["dac"]) == (5, 3 if probing else PARK)
    trace = rig.watch()
    if how == "stop":
        rig.host.stop()
    elif how == "reset":
        rig.pulse("rst")
    rig.board.advance(5000 if how == "dead host" else 3)
    assert trace["phase_dac"][trace["phase_strobe"] == 1][-1] == PHASE_PARK
    assert rig.board["dac"] == PARK
    assert not any(rig.board[pin] for pin in ("running", "gate", "transmit"))
    rig.host.stop()
    assert rig.link().probe(Probe(False, -1.0, 4)) == [4]


def test_a_probe_that_is_cut_short_is_a_fault(rig):
    rig.board.wired.append(lambda board: board.__setitem__("enable", board["gate"]))
    with pytest.raises(InstrumentError, match="broke off a probe"):
        rig.link().probe(Probe(False, -1.0, 100))
