"""The emulated light, and measuring its delays and its detector through the core."""

import numpy as np
import pytest
from scipy.stats import chi2_contingency

pytest.importorskip("amaranth")

from ppmrx import load_config
from ppmrx.calibration import core_timing
from ppmrx.config.cycles import core_cycles, timeline_warnings
from ppmrx.controller.link import Probe
from ppmrx.fpga.clocks import EmulatedClock
from ppmrx.fpga.emulator.bench import Bench
from ppmrx.fpga.emulator.board import as_emulated, blank_circuit
from ppmrx.fpga.host import Host
from ppmrx.fpga.image import empty_image
from ppmrx.fpga.link import CoreLink
from ppmrx.sim.light import LiveLight
from tests.fpga.rig import DRIFTING, MODULATOR, SHIFTER, Wire

RIG = {
    "modulator": MODULATOR,
    "phase_shifter": SHIFTER,
    "fpga": {"table_words": 1000, "fifo_words": 256},
}
IDEAL = {"detector": {"dead_time": None, "afterpulsing": 0, "afterpulse_time": None}}
DARK, BRIGHT = 0.0, 2.0


def connect(truth, guesses):
    true = load_config(load_config(DRIFTING, RIG), truth)
    image = as_emulated(empty_image(true))
    bench = Bench(blank_circuit(image.build), image, true, seed=0)
    guessed, host = load_config(true, guesses), Host(Wire(bench), 1, 10**6)
    host.configure(image.settings)
    return (
        CoreLink(host, host.read(0)[0], image, guessed, EmulatedClock(true.fpga, host)),
        guessed,
        bench,
    )


def measured(monkeypatch, truth, guesses=IDEAL):
    monkeypatch.setattr(core_timing, "_FEWEST_CYCLES", 1_500_000)
    link, guessed, _ = connect(truth, guesses)
    return core_timing.measure_core(link, guessed, DARK, BRIGHT, 1), guessed


@pytest.mark.parametrize(
    "truth", [{"detector.afterpulsing": 0.2}, {"detector.gated": True}, IDEAL], ids=str
)
def test_the_light_counts_as_the_simulators_does(truth):
    link, config, _ = connect(truth | {"drift.phase_walk": 0}, {})
    light, volts, phase_volts = LiveLight(config, 0), config.modulator.dac_volts()[130], 3.0
    found = link.probe(Probe(True, volts, 6000, phase_volts))
    wanted = light.steady_counts(light.optics.slot_amplitudes[1], volts, phase_volts, 10**5)
    table = [[*counts[:3], sum(counts[3:])] for counts in (found, wanted.tolist())]
    assert chi2_contingency(table).pvalue > 1e-3


def test_the_light_drifts_in_exchanges_too_and_the_clock_knows_how_long():
    link, _, bench = connect(
        {"drift": {"phase_walk": 0, "phase_ramp": 0.01, "bias_walk": 1e-3}}, {}
    )
    before = bench.truth["phase"][0]
    for _ in range(10):
        link.probe(Probe(False, DARK, 100))
    assert bench.truth["phase"][0] - before == pytest.approx(0.01 * link.clock, rel=0.01)
    assert link.clock / 10 - 100 == pytest.approx(link.description.exchange_windows, rel=0.3)
    assert 0 < abs(bench.truth["null"]) < 0.2


def test_delays_and_memory_are_measured_and_written(monkeypatch):
    truth = {"code_delay": "2.3 us", "transmit_delay": "7.01 us", "settling": 0}
    found, guessed = measured(monkeypatch, {"emulator": truth, "detector.afterpulsing": 0.05})
    assert not found.problems
    for name, true in (("dead_time", 45e-9), ("afterpulsing", 0.05)):
        assert abs(found.values[name] - true) < 3 * found.uncertainties[name] < true
    written = load_config(guessed, found.changes)
    assert found.values["settling"] == 0 < found.uncertainties["settling"] < 3e-9
    assert core_cycles(written) == (32, 232, 40, 701)
    assert written.detector.dead_time == pytest.approx(found.values["dead_time"], rel=1e-3)
    assert written.signal.photons * written.receiver.window_fraction == pytest.approx(2.0)


def test_a_dead_time_alone_is_measured_and_the_blanking_fitted_to_the_delay(monkeypatch):
    truth = {"detector.afterpulsing": 0, "emulator": {"code_delay": "20 ns", "settling": 0}}
    found, guessed = measured(monkeypatch, truth)
    assert (found.problems, found.values["afterpulsing"]) == ((), 0)
    assert found.values["dead_time"] == pytest.approx(45e-9, abs=2e-9)
    written = load_config(guessed, found.changes)
    assert (core_cycles(written).blanking, timeline_warnings(written)) == (4, [])


@pytest.mark.parametrize(("detector", "settling"), [(IDEAL, 60e-9), ({}, 30e-9)])
def test_a_slow_amplifier_is_fitted_and_lengthens_the_blanking(monkeypatch, detector, settling):
    found, guessed = measured(monkeypatch, detector | {"emulator.settling": settling}, {})
    for name, true in (("settling", settling), ("code_delay", 70e-9 + 4 * settling)):
        assert abs(found.values[name] - true) < 3 * found.uncertainties[name] < 0.25 * true
    assert (found.changes["fpga.transmit_lead"], found.problems) == (13, ())
    written = load_config(guessed, found.changes)
    assert written.fpga.settling == found.values["settling"]
    assert 0 <= core_cycles(written).blanking - 2 - 1e8 * found.values["code_delay"] < 1
    assert ("dead_time" in found.values) == (detector is not IDEAL)


def test_what_cannot_be_measured_or_is_misstated_is_a_problem(monkeypatch):
    found, _ = measured(monkeypatch, {"signal.photons": 0}, {"detector.dead_time": "90 ns"})
    assert "dead_time is 90 ns, but the core measures" in found.problems[-2]
    assert "do not follow a step of the pin transmit" in found.problems[-1]
    assert not np.isin(["fpga.transmit_lead", "detector.dead_time"], list(found.changes)).any()
