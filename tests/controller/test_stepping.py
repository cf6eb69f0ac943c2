"""Pacing, on a clock that moves only when the test says so."""

import numpy as np
import pytest

from ppmrx import InputError, load_config
from ppmrx.analysis.latency import LatencyMeter
from ppmrx.config.timing import TimingConfig
from ppmrx.controller import pacing
from ppmrx.controller.link import STAGES, Probe
from ppmrx.controller.stepping import SteppedLink
from ppmrx.controller.symbols import RandomSymbols
from ppmrx.policies.policy import compile
from tests.drivers.benches import SHIPPED

SYMBOLS = RandomSymbols(4, 0)
GATE_US = 1000


class TimedBench:
    """A bench and its clock. `delays` holds extra microseconds by stage and window."""

    def __init__(self, delays):
        self.transmitter = self.modulator = self.counter = self
        self.names, self.emulated = {}, False
        self.delays, self.now, self.starts, self.levels_set, self.gates = delays, 0, [], [], []

    def perf_counter_ns(self):
        return 1000 * self.now

    def sleep(self, seconds):
        self.now += round(1e6 * seconds) + self.delays.pop(("host", len(self.gates)), 0)

    def _take(self, stage, microseconds):
        self.now += microseconds + self.delays.get((stage, len(self.gates)), 0)

    def set_pulse(self, on):
        self.starts.append(self.now)
        self._take("transmitter", 10)

    def set_level(self, volts):
        self._take("modulator", 100)
        self.levels_set.append(self.now)

    def count(self):
        opened = self.now
        self._take("counter", GATE_US)
        self.gates.append(opened)
        return 0


@pytest.fixture
def connect(monkeypatch):
    def connected(delays=(), slices=1, clock=pacing.RealClock, **timing):
        bench = TimedBench(dict(delays))
        monkeypatch.setattr(pacing, "perf_counter_ns", bench.perf_counter_ns)
        monkeypatch.setattr(pacing, "sleep", bench.sleep)
        keys = {"receiver.slices": slices, "receiver.kind": "direct", "bench.timing": timing}
        config = load_config(SHIPPED, keys)
        link = SteppedLink(bench, config, clock())
        link.load(compile(config))
        return bench, link

    return connected


@pytest.fixture
def step(connect):
    def run(delays=(), slices=1, **timing):
        bench, link = connect(delays, slices, **timing)
        records = link.records(SYMBOLS, range(3))
        meter = LatencyMeter(link.description.timing, slices, GATE_US / 1e6)
        meter.add([0, 1, 2], np.array([record.microseconds for record in records]))
        return bench, meter

    return run


@pytest.mark.parametrize("clock", [pacing.RealClock, pacing.EmulatedClock])
def test_probes_keep_the_pace_of_symbols_and_count_for_as_long(connect, clock):
    bench, link = connect(slot_period="20 ms", clock=clock)
    for _ in range(2):
        list(link.records(SYMBOLS, range(10)))
        for _ in range(10):
            link.probe(Probe(False, 4.0, 4))
    assert np.diff(bench.gates) == pytest.approx([20_000] * 159, abs=110)
    assert link.clock == pytest.approx(160, abs=1)


def test_real_light_ages_in_a_pause_and_emulated_light_does_not(connect):
    for clock, windows in ((pacing.RealClock, 50), (pacing.EmulatedClock, 0)):
        bench, link = connect(slot_period="20 ms", clock=clock)
        link.probe(Probe(False, 4.0, 4))
        before = link.clock
        bench.sleep(1.0)
        assert link.clock - before == pytest.approx(windows)


def test_a_plug_in_that_is_faster_than_any_instrument_is_timed_by_its_gates(connect, monkeypatch):
    monkeypatch.setitem(globals(), "GATE_US", 1)
    bench, link = connect()
    link.probe(Probe(False, 4.0, 40))
    bench.sleep(1.0)
    assert link.clock == 40


def test_with_no_period_a_quick_probe_counts_for_the_time_that_it_takes(connect):
    _, link = connect(settling="2 ms")
    link.probe(Probe(False, 4.0, 40))
    probing = link.clock
    list(link.records(SYMBOLS, range(10)))
    assert probing == pytest.approx(42.11 / 3.11, rel=0.02)
    assert link.clock - probing == pytest.approx(40, rel=0.02)


@pytest.mark.parametrize("slices", [1, 2])
def test_windows_start_on_the_grid_and_the_gate_waits_for_settling(step, slices):
    bench, meter = step(slices=slices, slot_period="4 ms", settling="300 us")
    assert bench.starts == list(range(0, 12 * 4000, 4000 // slices))
    assert set(np.subtract(bench.gates, bench.levels_set)) == {300}
    latency = meter.summary()
    assert (latency.windows, latency.missed, latency.deadline) == (12 * slices, 0, 4e-3 / slices)
    medians = {stage: figures["p50"] for stage, figures in latency.percentiles.items()}
    assert medians == dict(
        zip(["total", *STAGES], [1410e-6, 300e-6, 10e-6, 100e-6, 1e-3], strict=True)
    )


def test_without_a_period_nothing_waits_and_there_is_no_deadline(step):
    bench, meter = step()
    assert set(np.diff(bench.starts)) == {1110}
    assert meter.summary().deadline is None


def test_a_small_delay_does_not_move_the_grid(step):
    bench, _ = step({("host", 5): 200}, slot_period="2 ms")
    assert bench.starts[4:7] == [8000, 10_200, 12_000]


def test_an_overrun_is_one_miss_and_nothing_hurries_to_catch_up(step):
    bench, meter = step({("counter", 5): 9000}, slot_period="2 ms")
    assert np.diff(bench.starts).tolist() == [2000] * 5 + [10_110] + [2000] * 5
    assert meter.summary().missed == 1


@pytest.mark.parametrize("stage", STAGES)
def test_the_late_one_is_named_though_gate_and_settling_take_longer(step, stage):
    _, meter = step({(stage, 5): 400}, slot_period="5 ms", settling="1 ms", deadline="2.3 ms")
    assert meter.summary().late == {name: int(name == stage) for name in STAGES}
    [warning] = meter.warnings({stage: f"{stage} (at COM3)"})
    assert "in symbol 1:" in warning
    assert f"{stage} (at COM3)" in warning


@pytest.mark.parametrize("key", ["slot_period", "deadline"])
def test_a_pace_that_no_window_could_keep_is_refused(key):
    with pytest.raises(InputError, match=f"bench.timing.{key}.*0.0015 s"):
        LatencyMeter(TimingConfig(settling="0.5 ms", **{key: "1.2 ms"}), 1, 1e-3)


def test_percentiles_are_within_a_bin_of_the_exact_ones():
    times = np.random.default_rng(1).lognormal(7, 1, (5000, 4, 8)).astype(int)
    meter = LatencyMeter(TimingConfig(), 1, 0.0)
    for part in np.split(times, 5):
        meter.add(list(range(1000)), part)
    exact = np.percentile(times.sum(axis=1), [50, 90, 99, 99.9, 100], method="inverted_cdf") / 1e6
    ratios = list(meter.summary().percentiles["total"].values()) / exact
    assert ((ratios >= 1) & (ratios < 1.0105)).all()
    assert ratios[-1] == 1
