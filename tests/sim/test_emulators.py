"""The emulators on the wire, as clients that are not our drivers see them."""

import math
import os
import time
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest
import serial
from hypothesis import given
from hypothesis import strategies as st

from ppmrx import InputError, InstrumentError
from ppmrx.sim.emulators import servers
from ppmrx.sim.emulators.servers import Server
from ppmrx.workflows.emulate import emulate
from tests.drivers.benches import bench_config, opened, visa

NO_ERROR = '+0,"No error"'


def mean_count(signal, volts):
    """The shipped bench's mean count, by the formula that the emulator does not use."""
    beta = 2.2 * math.sin(math.pi / 2 * (volts - 0.15) / 3.2)
    return 0.8 * (signal**2 + beta**2 - 2 * 0.995 * signal * beta) + 0.005


@pytest.fixture
def generator():
    with emulate(bench_config()) as emulation, visa(emulation.config.bench.modulator.address) as g:
        g.volts = lambda: g.query("*OPC?") and emulation.volts("modulator")
        yield g


@pytest.fixture
def sr400():
    with (
        emulate(bench_config("sr400")) as emulation,
        serial.serial_for_url(emulation.config.bench.counter.address, timeout=20) as port,
    ):

        def ask(line, end=b"\r"):
            port.write(line.encode() + b"\r\n")
            return port.read_until(end).decode()

        yield ask


def test_pymeasure_drives_the_generator():
    pytest.importorskip("pymeasure")
    from pymeasure.instruments.agilent import Agilent33500

    with emulate(bench_config()) as emulation:
        address = emulation.config.bench.modulator.address
        client = Agilent33500(address, visa_library="@py", read_termination="\n", timeout=20_000)
        assert "33522B" in client.id
        channel = client.ch_1
        channel.shape, channel.offset, channel.output = "DC", 0.25, True
        assert (channel.shape, channel.offset, channel.output) == ("DC", 0.25, True)
        assert emulation.volts("modulator") == 0.5  # It was told 50 ohms, and drives far more.
        channel.output_load = "INF"
        assert channel.offset == emulation.volts("modulator") == 0.5
        client.ch_2.shape, client.ch_2.output_load = "DC", "INF"
        client.ch_2.offset, client.ch_2.output = 2.5, True
        assert client.check_errors() == []
        assert emulation.volts("transmitter") == 2.5
        client.adapter.close()


@pytest.mark.skipif(os.name != "posix", reason="S15lib opens only real ports")
def test_s15lib_counts_the_light_for_its_own_gate():
    from S15lib.instruments import TimestampTDC1

    with emulate(bench_config("tdc1", **{"bench.counter.channel": 2})) as emulation:
        client = TimestampTDC1(emulation.config.bench.counter.address, integration_time=40)
        client._com.timeout = 0.5  # Its own 10 ms is too short for a busy machine.
        assert (client.mode, client.int_time) == ("singles", 40_000)
        with visa(emulation.config.bench.modulator.address) as generator:
            generator.query("OUTP:LOAD INF;:APPL:DC DEF,DEF,3;*OPC?")
        client.int_time = 0.2
        client._com.timeout = 0.5
        first, second, *rest = client.get_counts()
        client._com.close()
    expected = 200 * mean_count(math.sqrt(1.5e-3), 3)
    assert (first, rest) == (0, [0, 0])
    assert abs(second - expected) < 4 * math.sqrt(expected)


def test_counts_are_poisson_for_the_volts_that_are_output():
    with opened() as (_, bench):
        for pulse, volts in [(False, 0.15), (False, 2), (True, 1.35), (True, -3)]:
            bench.transmitter.set_pulse(pulse)
            bench.modulator.set_level(volts)
            counts = np.array([bench.counter.count() for _ in range(600)])
            mean = mean_count(math.sqrt(1.5 if pulse else 1.5e-3), volts)
            assert abs(counts.mean() - mean) < 4 * math.sqrt(mean / 600)
        assert counts.var() == pytest.approx(mean, rel=0.2)


def test_the_generator_takes_each_spelling(generator):
    generator.write("outp:load inf;:SOURce1:FUNCtion dc;:OUTPut1:STATe 1")
    for index, header in enumerate(["VOLT:OFFS", "SOURCE1:VOLTAGE:OFFSET", ":sour:Volt:offs"]):
        generator.write(f"{header} {index}.500000E-01")
        assert generator.volts() == pytest.approx(0.1 * index + 0.05)
    assert generator.query("SOUR2:VOLT:LIM:HIGH 1;LOW -2;HIGH?;*OPC?;LOW?") == (
        "+1.00000000000000E+000;1;-2.00000000000000E+000"
    )
    assert generator.query("SYSTem:ERRor?") == NO_ERROR


def test_the_generator_rounds_clips_and_switches_itself_on(generator):
    generator.write("OUTP:LOAD INF;:APPL:DC DEF, DEF, 1.23456")
    assert generator.volts() == 1.235
    assert generator.query("SYST:ERR?") == NO_ERROR
    assert generator.query("VOLT:OFFS 12;:SYST:ERR?").startswith("-222")
    assert generator.volts() == 10
    generator.write("VOLT:OFFS 0;LIM:HIGH 2;STAT ON")
    assert generator.query("VOLT:OFFS 3;:SYST:ERR?").startswith("-221")
    assert generator.volts() == 2
    assert generator.query("OUTP:LOAD 50;:SYST:ERR?").startswith("-221")
    generator.write("*RST")
    assert generator.query("FUNC?;:OUTP?;:OUTP:LOAD?") == "SIN;0;+5.00000000000000E+001"


def test_a_faulty_query_gives_only_an_entry_in_the_queue(generator):
    faults = {"VOLTS?": -113, "OUTP": -109, "OUTP 1,1": -108, "OUTP MAYBE": -224, "OUTP3?": -114}
    for line in faults:
        generator.write(line)
    assert [int(generator.query("SYST:ERR?").split(",")[0]) for _ in faults] == [*faults.values()]
    generator.write(";".join(["X"] * 30))
    assert [generator.query("SYST:ERR?")[:4] for _ in range(21)][-3:] == ["-113", "-350", '+0,"']


def test_the_53220a_has_its_quirks():
    with emulate(bench_config("53220a")) as e, visa(e.config.bench.counter.address) as counter:
        counter.write("SYST:TIM 5;*RST;:INP1:LEV 1;:TRIG:SOUR BUS;:CONF:TOT:TIM 0.000123,(@1)")
        settings = counter.query("INP1:LEV?;:SYST:TIM?;:TOT:GATE:TIME?").split(";")
        assert list(map(float, settings)) == [0, 5, 0.00012]
        assert counter.query("TRIG:SOUR?;:INP1:COUP?") == "IMM;AC"
        assert counter.query("FETC?;:SYST:ERR?").startswith("-230")
        readings = counter.query("TRIG:SOUR BUS;:SAMP:COUN 200;:INIT;*TRG;:FETC?")
        assert len(readings) == 200 * 23 - 1
        assert counter.query("FETC?") == readings
        assert counter.query("MEAS:TOT:TIM? 0.001, (@2)") == "+0.00000000000000E+000"


def test_the_sr400_keeps_one_digit_and_reports_errors_only_in_its_status(sr400):
    assert sr400("sw 0; cp 2, 1.5E4; CP2") == "1E4\r"
    assert sr400("ZZ;CP 2,5\r\nCP 2") == "1E4\r"
    assert [sr400("SS 7"), sr400("SS 7"), sr400("DL 0,0.4\r\nSS")] == ["1\r", "0\r", "128\r"]
    assert sr400("SE 13,10;CM", b"\n") == "0\r\n"


def test_the_sr400s_polled_count_can_be_stale(sr400):
    assert sr400("SW 0;CI 0,0;CP 2,1E3;QA") == "-1\r"
    status = sr400("CR;CS;SS 1")
    while status == "0\r":
        status = sr400("SS 1")
    assert sr400("QA") == "1000\r"
    assert sr400("FA\r\nSS") == "128\r"  # It must be reset first.
    assert sr400("CP 2,9E11;CR;CS;QA") == "1000\r"


def test_a_reset_cancels_the_sr400s_pending_count(sr400):
    assert sr400("SW 0;CI 0,0;CP 2,1E9;CR;FA\r\nCR;CP 2,2E3;FA") == "2000\r"


def test_latency_the_baud_rate_and_the_gate_take_their_time():
    slow = {"emulator.pace_serial": True, "emulator.latency": "5 ms", "bench.counter.gate": "20 ms"}
    with opened("sr400", **slow) as (_, bench):
        start = time.perf_counter()
        bench.counter.count()
        assert time.perf_counter() - start >= 0.005 + 0.020 + 8 * 10 / 9600


@pytest.mark.usefixtures("coarse_clocks")
@pytest.mark.parametrize("counter", ["sr400", "53230a"])
def test_no_gate_closes_early_on_the_coarse_clock_of_windows(monkeypatch, counter):
    ready = Server.ready
    monkeypatch.setattr(Server, "ready", lambda s, r, w, wait: ready(s, r, w, wait and wait / 2))
    with opened(counter, **{"bench.counter.gate": "10 ms"}) as (_, bench):
        for _ in range(8):
            start = time.perf_counter()
            bench.counter.count()
            assert time.perf_counter() - start >= 0.01


@pytest.mark.parametrize("seconds", [1e-6, 0.004, 0.02, 1.0])
def test_no_wait_is_rounded_up_to_a_tick_of_windows(monkeypatch, seconds):
    now = [0.0]

    def sleep(duration):
        now[0] += max(duration, 1e-7)

    def select(reading, writing, failing, timeout):
        now[0] += math.ceil(timeout * 64) / 64
        return [], [], []

    monkeypatch.setattr(servers, "time", SimpleNamespace(perf_counter=lambda: now[0], sleep=sleep))
    monkeypatch.setattr(servers, "select", SimpleNamespace(select=select))
    with closing(Server(None)) as server:
        servers.Stream(server, 0, None, None).wait(seconds)
    assert now[0] == pytest.approx(seconds, abs=2e-7)


@pytest.mark.usefixtures("coarse_clocks")
def test_a_generators_sine_swings_on_the_coarse_clock_of_windows():
    with emulate(bench_config()) as emulation:
        emulation._generator("modulator").execute("OUTP ON")
        assert max(abs(emulation.volts("modulator")) for _ in range(1000)) > 1e-3


def test_faults_strike_where_the_config_says():
    faults = [{"instrument": "counter", "kind": "garble", "at": 3, "every": 4}]
    with emulate(bench_config(**{"emulator.faults": faults})) as emulation:
        with visa(emulation.config.bench.counter.address) as counter:
            counter.encoding = "latin-1"
            counter.write("CONF:TOT:TIM 1E-6")
            spoilt = [n for n in range(1, 13) if counter.query("READ?")[0] != "+"]
        assert spoilt == [3, 7, 11]
        with pytest.raises(InputError, match="kind must be one of"):
            emulation.inject("counter", "melt")


@pytest.mark.parametrize("counter", ["sr400", "tdc1", "53230a"])
def test_no_command_breaks_an_emulator(counter):
    words = "CP|DL|SS|SE|CI|FA|TIME|POS|VOLT:OFFS|OUTP2:LOAD|CONF:TOT:TIM|READ?|*RST|:| |,|;|?|2|0"
    pieces = st.sampled_from([*words.split("|"), "-1", "1E99", "nan", "inf", "(@3)", "\xff", "."])
    with emulate(bench_config(counter)) as emulation:

        @given(st.lists(st.lists(pieces, max_size=6).map("".join), max_size=20))
        def check(lines):
            for line in lines:
                for station in emulation._stations.values():
                    assert isinstance(station.instrument.execute(line).data, bytes)

        check()


def test_the_detector_has_its_dead_time_and_its_afterpulses():
    mean = mean_count(math.sqrt(1.5e-3), 3)
    for memory, expected in [
        ({"dead_time": "0.2 us"}, mean / (1 + 0.2 * mean)),
        ({"dead_time": 0, "afterpulsing": 0.3, "afterpulse_time": "0.1 ns"}, mean / 0.7),
    ]:
        with opened(**memory) as (_, bench):
            bench.modulator.set_level(3)
            counts = [bench.counter.count() for _ in range(400)]
        assert np.mean(counts) == pytest.approx(expected, rel=0.1)


def test_light_too_bright_to_emulate_is_reported():
    with (  # noqa: PT012
        pytest.raises(InstrumentError, match=r"emulated counter stopped.*at most 1e\+06"),
        opened(dead_time="1 ns", **{"modulator.full_scale": 1000}) as (_, bench),
    ):
        bench.modulator.set_level(-3)
        bench.counter._driver._scpi.number("MEAS:TOT:TIM? 1E-3")
