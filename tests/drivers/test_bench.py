"""The outputs' limits and parking, the lock, and the rules that span the config."""

import math
import os

import pytest

from ppmrx import InputError, InstrumentError, load_config
from ppmrx.drivers import ReplyError
from ppmrx.drivers.bench import open_bench
from ppmrx.drivers.lock import endpoint_key, exclusive, instrument_key
from ppmrx.drivers.wiring import gate_seconds
from ppmrx.sim.emulators.keysight_33500 import Keysight33500
from ppmrx.sim.emulators.keysight_53200 import Keysight53200
from ppmrx.workflows.emulate import emulate
from tests.drivers.benches import bench_config, open_and_close, opened, overhear, visa

PARKED = (0.15, 0.0)
TWO_GENERATORS = {
    "bench.transmitter.address": "another",
    "bench.transmitter.driver": "33600a",
    "bench.transmitter.channel": 1,
}


def outputs(emulation):
    return pytest.approx((emulation.volts("modulator"), emulation.volts("transmitter")))


def move(bench):
    bench.transmitter.set_pulse(True)
    bench.modulator.set_level(-3.0)


@pytest.mark.parametrize("values", [{}, {"bench.modulator.load": "50 ohm"}, TWO_GENERATORS])
def test_the_real_volts_are_those_asked_for_and_end_parked(values):
    with opened(**values) as (emulation, bench):
        assert outputs(emulation) == PARKED
        move(bench)
        assert outputs(emulation) == (-3.0, 2.5)
    assert outputs(emulation) == PARKED
    assert emulation.extremes("modulator") == pytest.approx((-3.0, 0.15))


@pytest.mark.parametrize("way_out", [KeyboardInterrupt, SystemExit, ZeroDivisionError, InputError])
def test_any_exception_parks(way_out):
    with pytest.raises(way_out), opened() as (emulation, bench):  # noqa: PT012
        move(bench)
        raise way_out
    assert outputs(emulation) == PARKED


def test_switch_off_leaves_the_output_off():
    with opened(**{"bench.modulator.switch_off": True}) as (emulation, bench):
        move(bench)
    assert outputs(emulation) == (0, 0)


@pytest.mark.parametrize("kind", ["late", "truncate", "garble"])
def test_parking_needs_no_resynchronisation_first(kind):
    with opened(**{"bench.modulator.timeout": "0.5 s"}) as (emulation, bench):
        emulation.inject("modulator", kind, delay=0.8)
        with pytest.raises(ReplyError, match="modulator"):
            move(bench)
    assert outputs(emulation) == PARKED


def test_parking_reconnects_if_the_connection_broke():
    with opened() as (emulation, bench):
        move(bench)
        bench.modulator._driver._scpi.close()
    assert outputs(emulation) == PARKED


def test_one_lost_generator_is_reported_and_the_other_is_parked():
    expected = r"(?s)no connection.*CHECK THE OUTPUT: transmitter \(33600a"
    with emulate(bench_config(**TWO_GENERATORS)) as emulation:
        with pytest.raises(InstrumentError, match=expected), open_bench(emulation.config) as bench:  # noqa: PT012
            move(bench)
            emulation.unplug("transmitter")
            bench.transmitter.set_pulse(False)
        assert outputs(emulation) == (0.15, 2.5)


def test_a_park_that_did_not_take_is_reported(monkeypatch):
    changes = {}
    overhear(monkeypatch, Keysight33500, changes)
    with pytest.raises(InstrumentError, match=r"CHECK.*reads back as -3 V"), opened() as (_, bench):  # noqa: PT012
        move(bench)
        changes["SOUR1:VOLT:OFFS 0.15"] = b""


def test_the_transmitter_sends_only_changes_and_again_after_a_fault(monkeypatch):
    heard = overhear(monkeypatch, Keysight33500)
    with opened() as (emulation, bench):
        heard.clear()
        bench.transmitter.set_pulse(False)
        bench.transmitter.set_pulse(False)
        assert heard == ["SOUR2:VOLT:OFFS 0;*OPC?;:SYST:ERR?"]
        emulation.inject("transmitter", "garble")
        with pytest.raises(ReplyError):
            bench.transmitter.set_pulse(True)
        bench.resynchronise()
        bench.transmitter.set_pulse(False)
        assert emulation.volts("transmitter") == 0


def test_no_level_past_the_limits_is_sent_or_output():
    with opened() as (emulation, bench), visa(emulation.config.bench.modulator.address) as other:
        for level in (4.001, -4.001, math.nan, math.inf):
            with pytest.raises(InputError, match="from -4 to 4 V"):
                bench.modulator.set_level(level)
        assert emulation.extremes("modulator") == (0.15, 0.15)
        other.query("SOUR1:VOLT:OFFS 9;*OPC?")
        assert emulation.volts("modulator") == 4


def test_a_clipped_level_ends_the_work():
    with opened() as (emulation, bench), visa(emulation.config.bench.modulator.address) as other:
        other.query("SOUR1:VOLT:LIM:HIGH 1;*OPC?")
        with pytest.raises(InstrumentError, match="-221") as caught:
            bench.modulator.set_level(2.0)
        assert not isinstance(caught.value, ReplyError)


def test_a_generator_left_in_any_state_is_set_up_without_a_stray_voltage():
    with emulate(bench_config()) as emulation:
        with visa(emulation.config.bench.modulator.address) as earlier:
            earlier.query("VOLT:OFFS 4.5;:VOLT:LIM:STAT ON;:NONSENSE;*OPC?")
        open_and_close(emulation.config)
        open_and_close(emulation.config, **{"bench.modulator.timeout": "5 s"})
        assert emulation.extremes("modulator") == (0.15, 0.15)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"modulator.dac_bits": 16}, "cannot play steps of.*lower its dac_bits"),
        ({"modulator.v_max": "3.9996 V"}, "rounds 3.9996 V to 4 V"),
        ({"modulator.v_max": "11 V"}, "reaches only ±10 V into a high impedance"),
        ({"modulator.v_max": "6 V", "bench.modulator.load": 50}, "only ±5 V into 50 ohms"),
        ({"bench.transmitter.channel": 1}, "both channel 1"),
        ({"bench.transmitter.driver": "33600a"}, "name the drivers 33500b and 33600a"),
        ({"bench.counter.address": None}, "bench.counter.address is required"),
        ({"bench.counter.driver": "sr440"}, "one of 53220a, 53230a, sr400, .*, got 'sr440'"),
        ({"bench.counter.options": {"gain": 2}}, "options are for plug-ins"),
        ({"bench.counter.address": "a\n*RST"}, "must be one line"),
        ({"bench.counter.threshold": 0}, "must not be 0"),
        ({"bench.transmitter.v_pulse": 0}, "must differ from v_empty"),
        ({"modulator": None}, "needs a modulator section"),
        ({"bench": None}, "no bench section"),
    ],
)
def test_what_a_bench_cannot_do_is_refused_with_its_outputs_off(overrides, message):
    with emulate(bench_config()) as emulation:
        with pytest.raises(InputError, match=message):
            open_and_close(emulation.config, **overrides)
        assert emulation.extremes("modulator") is None


def test_sixteen_bits_are_played_by_a_generator_that_resolves_them():
    with opened(**{"modulator.dac_bits": 16, "emulator.level_digits": 6}) as (emulation, bench):
        bench.modulator.set_level(3.99988)
        assert emulation.volts("modulator") == 3.99988


def test_swapped_addresses_are_caught_by_the_identity(monkeypatch):
    heard = overhear(monkeypatch, Keysight33500)
    with emulate(bench_config()) as emulation:
        wrong = {"bench.counter.address": emulation.config.bench.modulator.address}
        with pytest.raises(InstrumentError, match=r"not a 53230A.*33522B"):
            open_and_close(emulation.config, **wrong)
    assert heard == ["*IDN?"]


def test_the_gate_is_one_count_window():
    sliced = {"slot_length": "4 ms", "slices": 4, "blanking": "5%"}
    assert gate_seconds(bench_config(**sliced, **{"bench.counter.gate": "0.8 ms"})) == 0.0008
    derived = bench_config(**sliced, **{"bench.counter.gate": None})
    assert gate_seconds(derived) == pytest.approx(0.0008)
    with pytest.raises(InputError, match=r"gate is 0.001 s.*window of 0.0008 s"):
        gate_seconds(load_config(derived, {"bench.counter.gate": "1 ms"}))
    with pytest.raises(InputError, match="gate is required"):
        gate_seconds(load_config(derived, {"signal.slot_length": None}))


def test_a_second_copy_sends_nothing_however_it_spells_the_address(monkeypatch, tmp_path):
    heard = [overhear(monkeypatch, emulator) for emulator in (Keysight33500, Keysight53200)]
    with emulate(bench_config()) as emulation:
        respelt = {
            key: address.replace("TCPIP0::127.0.0.1", "TCPIP::localhost")
            for key, address in emulation.addresses.items()
        }
        with open_bench(emulation.config):
            before = [len(lines) for lines in heard]
            monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
            with pytest.raises(InstrumentError, match="in use by another copy"):
                open_and_close(emulation.config, **respelt)
            assert [len(lines) for lines in heard] == before
        open_and_close(emulation.config, **respelt)


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")
def test_the_lock_follows_symbolic_links(tmp_path):
    port, alias = tmp_path / "ttyUSB0", tmp_path / "by-id"
    port.touch()
    alias.symlink_to(port)
    with exclusive([str(port)]), pytest.raises(InstrumentError), exclusive([str(alias)]):
        pass


def test_each_instrument_has_one_key():
    instruments = [
        ["TCPIP0::127.0.0.1::5025::SOCKET", "tcpip::localhost::INSTR", "TCPIP::127.0.0.1::hislip0"],
        ["socket://127.0.0.1:4001", "ASRLsocket://localhost:4001::INSTR"],
        ["TCPIP0::127.0.0.1::gpib0,5::INSTR"],
        ["TCPIP0::127.0.0.1::gpib0,6::INSTR"],
        ["TCPIP0::127.0.0.1::hislip0,4881::INSTR"],
        ["TCPIP0::127.0.0.1::hislip1::INSTR", "TCPIP::localhost::hislip1,4880"],
        ["TCPIP0::127.0.0.1,1024::inst0::INSTR", "TCPIP::localhost,1024::INSTR"],
        ["GPIB1::23"],
        ["GPIB10::23"],
        ["COM3", "com3", r"\\.\COM3", "ASRL3::INSTR"],
        ["USB0::0x0957::0x2C07::MY1::INSTR", "USB::2391::11271::MY1::0::INSTR"],
        ["GPIB0::23::INSTR", "GPIB::23"],
    ]
    keys = [{instrument_key(address) for address in spellings} for spellings in instruments]
    assert [len(each) for each in keys] == [1] * len(instruments)
    assert len(set.union(*keys)) == len(instruments)
    assert len({endpoint_key(address) for address in instruments[0]}) == 3


@pytest.mark.parametrize("way_out", [InputError, KeyboardInterrupt])
def test_a_parked_output_is_parked_again_if_connecting_fails(monkeypatch, way_out):
    def interrupted(self, output):
        self._scpi.apply(f"SOUR{output.channel}:VOLT:LIM:HIGH 1")
        raise KeyboardInterrupt

    with emulate(bench_config()) as emulation:
        open_and_close(emulation.config)
        if way_out is KeyboardInterrupt:
            driver = "ppmrx.drivers.keysight_33500.Keysight33500"
            monkeypatch.setattr(f"{driver}._require_resolution", interrupted)
        with pytest.raises(way_out):
            open_and_close(emulation.config, **{"modulator.dac_bits": 16})
        assert outputs(emulation) == PARKED
        assert emulation.extremes("modulator") == (0.15, 0.15)


def test_a_count_that_comes_before_its_gate_has_closed_is_not_used(monkeypatch):
    overhear(monkeypatch, Keysight53200, {"READ?": b"+1.0E+000\n"})
    with opened(**{"bench.counter.gate": "30 s"}) as (_, bench):
        with pytest.raises(ReplyError, match="sooner than"):
            bench.counter.count()
        bench.resynchronise()
