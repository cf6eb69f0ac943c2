"""Instruments that are not as they came from the factory."""

import pytest

from ppmrx import InputError, InstrumentError
from ppmrx.drivers.bench import open_bench
from ppmrx.sim.emulators.keysight_33500 import MODELS, Keysight33500
from ppmrx.sim.emulators.light import Light
from ppmrx.workflows.emulate import emulate
from tests.drivers.benches import bench_config, open_and_close, overhear

BIASED = {"modulator.v_min": 0.5, "modulator.v_park": 1.2, "modulator.dac_bits": 10}
SHAPINGS = ("AM", "FM", "PM", "FSK", "BPSK", "PWM", "SUM", "SWE", "BURS")
OF_ONE_CHANNEL = [
    *(f"{shaping}:STAT ON" for shaping in SHAPINGS),
    *("FREQ:MODE LIST", "FUNC SIN", "VOLT:RANG:AUTO OFF", "OUTP:POL INV", "OUTP:MODE GAT"),
]
OF_BOTH = ["TRAC ON", "SOUR2:TRAC INV", "VOLT:COUP ON", "COMB:FEED CH2", "SOUR2:COMB:FEED CH1"]


@pytest.fixture(scope="module")
def served():
    with emulate(bench_config(**BIASED)) as emulation:
        yield emulation


@pytest.fixture
def parked(served):
    """An emulation as a run leaves it, with no history."""
    leave(served, "modulator", "*RST")
    open_and_close(served.config)
    served._generator("modulator").extremes.clear()
    leave(served, "modulator", "OUTP ON")
    return served


def leave(emulation, role, line):
    instrument = emulation._stations[role].instrument
    instrument.execute(line)
    assert instrument.execute("SYST:ERR?").data[:2] in (b"", b"+0")


def play(emulation):
    with open_bench(emulation.config) as bench:
        for pulse, volts in [(True, 3.5), (False, 0.6)]:
            bench.transmitter.set_pulse(pulse)
            bench.modulator.set_level(volts)
            assert emulation.volts("modulator") == pytest.approx(volts)
            assert emulation.volts("transmitter") == pytest.approx(2.5 * pulse)


@pytest.mark.parametrize("leftover", OF_ONE_CHANNEL + OF_BOTH)
def test_a_leftover_spoils_the_levels_unless_it_is_cleared(parked, monkeypatch, caplog, leftover):
    leave(parked, "modulator", leftover)
    with monkeypatch.context() as patch, pytest.raises((AssertionError, InstrumentError)):  # noqa: PT012
        patch.setattr("ppmrx.drivers.keysight_33500.Keysight33500._unlike", lambda *_: {})
        play(parked)
    leave(parked, "modulator", leftover)
    play(parked)
    assert ("to 0 V" if leftover in OF_ONE_CHANNEL else "left linked") in caplog.text


def test_linked_channels_are_separated_before_any_level_is_set(parked):
    leave(parked, "modulator", "TRAC ON")
    open_and_close(parked.config)
    assert parked.extremes("modulator") == (1.2, 1.2)
    assert parked.extremes("transmitter") == (0, 1.2)


def test_a_leftover_that_will_not_go_is_refused_before_any_level_is_set(parked, monkeypatch):
    leave(parked, "modulator", "TRAC ON")
    heard = overhear(monkeypatch, Keysight33500, {"SOUR1:TRAC OFF": b"", "SOUR2:TRAC OFF": b""})
    with pytest.raises(InstrumentError, match="keeps SOUR1:TRAC ON"):
        open_and_close(parked.config)
    assert not [line for line in heard if "OFFS " in line]


def test_a_generator_with_one_channel_is_not_asked_about_a_second(monkeypatch):
    monkeypatch.setitem(MODELS, "33500b", "33511B")
    heard = overhear(monkeypatch, Keysight33500)
    second = {"bench.transmitter.address": "second", "bench.transmitter.channel": 1}
    with emulate(bench_config(**second)) as emulation:
        open_and_close(emulation.config)
    assert not [line for line in heard if "SOUR2" in line or "TRAC" in line]


@pytest.mark.parametrize(
    ("leftover", "overrides", "extremes"),
    [
        ("*CLS", {}, (1.2, 1.2)),
        ("VOLT:LIM:STAT OFF;:OUTP:LOAD 50", {}, (1.2, 1.2)),
        ("VOLT:LIM:HIGH 1.2;LOW 1.2", {"modulator.v_park": 2}, (1.2, 2)),
        ("*CLS", {"modulator.v_park": 5, "modulator.v_min": 4.5, "modulator.v_max": 6}, (1.2, 5)),
    ],
)
def test_a_bias_that_is_on_goes_nowhere_but_to_its_park(
    parked, caplog, leftover, overrides, extremes
):
    leave(parked, "modulator", leftover)
    open_and_close(parked.config, **overrides | {"modulator.dac_bits": 8})
    assert parked.extremes("modulator") == pytest.approx(extremes)
    assert not caplog.text


def test_a_bias_stays_put_while_steps_too_fine_are_refused(parked):
    with pytest.raises(InputError, match="cannot play steps"):
        open_and_close(parked.config, **{"modulator.dac_bits": 16})
    assert parked.extremes("modulator") == (1.2, 1.2)


def test_switching_off_is_announced_first_and_shows_in_the_extremes(parked, monkeypatch):
    said = []
    monkeypatch.setattr(
        "ppmrx.drivers.keysight_33500._log.warning",
        lambda *_: said.append(parked.extremes("modulator")[0]),
    )
    leave(parked, "modulator", "FUNC SIN")
    open_and_close(parked.config)
    assert len(said) == 1
    assert said[0] > 1
    assert parked.extremes("modulator")[0] == 0


@pytest.mark.parametrize(
    ("counter", "lines"),
    [
        ("sr400", ["GM 0,1;DM 0,1;CI 2,3;CI 0,0;CM 3;SE 13,10"]),
        ("tdc1", ["TIMESTAMP", "REFCLK 1", "TIME 9000"]),
        ("53230a", ["CONF:TOT:TIM 9,(@2);:SAMP:COUN 5;:TRIG:SOUR BUS;:INIT"]),
    ],
)
def test_a_counter_left_in_any_state_counts(monkeypatch, counter, lines):
    monkeypatch.setattr(Light, "count", lambda self, gate: 7)
    with emulate(bench_config(counter)) as emulation:
        for line in lines:
            emulation._stations["counter"].instrument.execute(line)
        with open_bench(emulation.config) as bench:
            assert bench.counter.count() == 7
