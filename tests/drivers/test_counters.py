import itertools
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmrx import InputError, InstrumentError, load_config
from ppmrx.drivers import ReplyError
from ppmrx.drivers.bench import open_bench
from ppmrx.drivers.dialogue import Dialogue
from ppmrx.sim.emulators.instrument import Reply
from ppmrx.sim.emulators.keysight_33500 import Keysight33500
from ppmrx.sim.emulators.keysight_53200 import Keysight53200
from ppmrx.sim.emulators.light import Light
from ppmrx.sim.emulators.sr400 import SR400
from ppmrx.sim.emulators.tdc1 import TDC1
from ppmrx.workflows.emulate import emulate
from tests.drivers.benches import bench_config, open_and_close, opened, overhear

EMULATORS = {"sr400": SR400, "tdc1": TDC1, "53230a": Keysight53200}
COUNT = {"sr400": "CR;FA", "tdc1": "COUNTS?", "53230a": "READ?"}
HASTY = {"bench.counter.timeout": "0.5 s"}


@pytest.fixture
def numbered_gates(monkeypatch):
    """Each gate counts its own number, so a count credited to another gate shows."""
    numbers = itertools.count(1001)
    monkeypatch.setattr(Light, "count", lambda self, gate: next(numbers))


@pytest.mark.parametrize(
    ("counter", "channel", "serial"),
    [("sr400", 2, "socket"), ("tdc1", 3, "socket"), ("53220a", 2, None), ("sr400", 1, None)],
)
def test_the_configured_channel_is_counted(numbered_gates, counter, channel, serial):
    values = {"bench.counter.channel": channel, "emulator.serial": serial}
    with opened(counter, **values, **{"bench.counter.threshold": "-200 mV"}) as (_, bench):
        assert [bench.counter.count(), bench.counter.count()] == [1001, 1002]


@pytest.mark.parametrize("counter", EMULATORS)
def test_a_spoilt_count_is_neither_retried_nor_credited_to_a_later_gate(numbered_gates, counter):
    with opened(counter, **HASTY) as (emulation, bench):
        for index, kind in enumerate(["drop", "late", "garble", "truncate", "double"]):
            emulation.inject("counter", kind, delay=0.8)
            with pytest.raises(ReplyError) as caught:
                bench.counter.count()
            assert caught.value.instrument == bench.names["counter"]
            bench.resynchronise()
            assert bench.counter.count() == 1002 + 2 * index


@pytest.mark.parametrize(
    ("counter", "replies"),
    [
        ("sr400", [b"-1\r", b"999999999\r", b"1E4\r", b"\r", b"1_0\r", b"\xb2\r"]),
        ("tdc1", [b"12 0 0\r\n", b"1 2 3 4 5 6 7 8\r\n", b"-1 0 0 0\r\n", b"Unknown command\r\n"]),
        (
            "53230a",
            [b"+9.91000000000000E+037\n", b"1.5\n", b"-1\n", b"nan\n", b"1E999\n", b"1,2\n"],
        ),
    ],
)
def test_what_is_not_a_count_is_never_taken_for_one(monkeypatch, counter, replies):
    changes = {}
    overhear(monkeypatch, EMULATORS[counter], changes)
    with opened(counter) as (_, bench):
        for changes[COUNT[counter]] in replies:
            with pytest.raises(ReplyError, match=r"garbled|gave up"):
                bench.counter.count()
            bench.resynchronise()


@pytest.mark.parametrize("counter", EMULATORS)
def test_damaged_replies_give_a_count_or_a_reply_error(monkeypatch, counter):
    texts = st.text("0123456789 +-.Ee_\t\x00\xb2,naif", max_size=30) | st.text(max_size=20)
    with opened(counter) as (_, bench), monkeypatch.context() as patch:

        @given(texts)
        def check(reply):
            patch.setattr(Dialogue, "query", lambda *_: reply)
            try:
                assert bench.counter.count() >= 0
            except ReplyError:
                return
            assert re.fullmatch(r"[\d \t+.Ee-]+", reply)

        check()


@pytest.mark.parametrize(
    ("counter", "key", "value", "message"),
    [
        ("sr400", "gate", "1.5 ms", "one significant digit.*0.001 s and 0.002 s"),
        ("sr400", "gate", "50 ns", "steps of 1e-07 s"),
        ("sr400", "threshold", "1.5 V", "from -0.3 to 0.3 V"),
        ("sr400", "threshold", "-50.1 mV", "steps of 0.0002 V"),
        ("sr400", "channel", 3, "from 1 to 2"),
        ("tdc1", "gate", "1.5 ms", "steps of 0.001 s"),
        ("tdc1", "gate", "66 s", "to 65.535 s"),
        ("tdc1", "threshold", "4 V", "to 3.3 V"),
        ("53220a", "gate", "50 us", "from 0.0001"),
        ("53220a", "gate", "105 us", "steps of 1e-05 s"),
        ("53230a", "threshold", "1.001 V", "steps of 0.0025 V"),
    ],
)
def test_what_would_be_rounded_is_refused_before_connecting(tmp_path, counter, key, value, message):
    nowhere = {f"bench.{role}.address": str(tmp_path / role) for role in ("counter", "modulator")}
    with pytest.raises(InputError, match=message):
        open_and_close(bench_config(counter, **nowhere, **{f"bench.counter.{key}": value}))


@pytest.mark.parametrize(
    ("counter", "changes", "message"),
    [
        ("sr400", {"CP 2,100": "CP 2,10"}, "preset was set to 100 but reads back as 10"),
        ("sr400", {"DS 0,1": "DS 0,7"}, "status bit 7"),
        ("sr400", {"CI 0,0": "CI 0,1"}, "ticks of its own clock"),
        ("sr400", {"CM": b"CM\r\n0\r\nOK> "}, "echo"),
        ("sr400", {"SW 0": b"SW 0\r\nOK> "}, "echo"),
        ("sr400", {"CM": b"what?\r"}, "does not answer CM as an SR400"),
        ("tdc1", {"TIME 1": "TIME 2"}, "gate in ms was set to 1 but reads back as 2"),
        ("tdc1", {"SINGLES": "PAIRS"}, "mode was set to 0 but reads back as 1"),
        ("tdc1", {"*IDN?": b"Power meter\r\n"}, "not identify as a TDC1.*Power meter"),
        ("53230a", {"*IDN?": b"Maker,53220A,1,1\n"}, "not a 53230A.*53220A"),
        ("53230a", {"INP1:LEV 1.0000": "INP1:LEV 0.5"}, "threshold was set to 1 but reads back"),
        ("53230a", {"INP1:IMP 50": "INP1:IMP 5"}, "INP1:IMP 50 with the error.*-222"),
    ],
)
def test_a_wrong_counter_is_refused_before_any_output_moves(monkeypatch, counter, changes, message):
    overhear(monkeypatch, EMULATORS[counter], changes)
    with emulate(bench_config(counter, **HASTY)) as emulation:
        with pytest.raises(InstrumentError, match=f"counter .{counter} at.*{message}"):
            open_and_close(emulation.config)
        assert emulation.extremes("modulator") is emulation.extremes("transmitter") is None


def test_the_makers_name_and_letter_case_do_not_matter(monkeypatch):
    overhear(monkeypatch, Keysight53200, {"*IDN?": b"KEYSIGHT TECHNOLOGIES, 53230a,MY1,1.00\n"})
    with opened() as (_, bench):
        assert bench.identities["counter"].startswith("KEYSIGHT")


def test_the_tdc1s_signed_gate_is_read_back_unsigned():
    with opened("tdc1", **{"bench.counter.gate": "40 s"}) as (_, bench):
        assert "TDC1" in bench.identities["counter"]


def test_a_tdc1_that_was_left_streaming_timestamps_connects(monkeypatch):
    overhear(monkeypatch, TDC1, {"ABORT": bytes(range(256)) * 20})
    with opened("tdc1") as (_, bench):
        assert bench.identities["counter"] == "S-Fifteen Instruments TDC1 (emulated)"


@pytest.mark.parametrize("counter", EMULATORS)
def test_a_counter_that_restarted_is_not_trusted_again(counter):
    with opened(counter) as (emulation, bench):
        emulation._stations["counter"].instrument.execute("CL" if counter == "sr400" else "*RST")
        with pytest.raises(InstrumentError, match=r"could not be resynchronised.*reads back"):
            bench.resynchronise()


def test_the_53230a_gets_these_commands_and_no_others(monkeypatch):
    heard = overhear(monkeypatch, Keysight53200)
    with opened() as (_, bench):
        bench.counter.count()
        bench.counter.count()
        assert [line for line in heard if line != "SYST:ERR?"] == [
            *("*IDN?", "*RST", "*CLS", "CONF:TOT:TIM 0.000001,(@1)"),
            *("INP1:IMP 50", "INP1:COUP DC", "INP1:RANG 5", "INP1:SLOP POS", "INP1:LEV 1.0000"),
            *("TOT:GATE:TIME?", "INP1:LEV?", "SYST:TIM?", "READ?", "READ?"),
        ]


def test_the_sr400_gets_these_commands_and_no_others(monkeypatch):
    heard = overhear(monkeypatch, SR400)
    with opened("sr400") as (_, bench):
        bench.counter.count()
        bench.resynchronise()
        assert heard == [
            *("CR", "SE", "SW 0", "CM", "SS", "SS 6"),
            *("CM 0", "CI 0,0", "CI 2,0", "NP 1", "NE 0", "DT 2E-3", "GM 0,0"),
            *("CR", "CP 2,1000", "CR;FA", "CR", "CP 2,2000", "CR;FA"),
            *("CR", "CI 0,1", "GM 0,0", "DM 0,0", "DS 0,1", "DL 0,-0.0500", "CP 2,100"),
            *("SS", "CI 0", "CP 2", "DL 0", "CR;FA", "CR;CP 2", "CP 2"),
        ]


@pytest.mark.parametrize("counter", EMULATORS)
def test_an_emulator_is_known_by_what_it_says(monkeypatch, counter):
    def emulated(config):
        with open_bench(load_config(config, {"emulator": None})) as bench:
            return bench.emulated

    def disguise(emulator, mark, real):
        def execute(self, line, honest=emulator.execute):
            data, seconds = honest(self, line)
            return Reply(b"0\r" if line == "SS 6" else data.replace(mark, real), seconds)

        monkeypatch.setattr(emulator, "execute", execute)

    with emulate(bench_config(counter)) as emulation:
        disguise(Keysight33500, b"EMULATED", b"MY1")
        assert emulated(emulation.config)
        disguise(EMULATORS[counter], b"emulated" if counter == "tdc1" else b"EMULATED", b"MY2")
        assert not emulated(emulation.config)
