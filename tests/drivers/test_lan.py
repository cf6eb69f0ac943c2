"""The faults of a bench over a raw socket, VXI-11 and HiSLIP."""

import itertools
import json
import socket
import struct
import time
from contextlib import closing

import pytest
import pyvisa

from ppmrx import InstrumentError
from ppmrx.drivers import ReplyError
from ppmrx.drivers.bench import open_bench
from ppmrx.drivers.visa_transport import VisaTransport
from ppmrx.sim.emulators.hislip import HislipStream
from ppmrx.sim.emulators.light import Light
from ppmrx.sim.emulators.servers import TcpServer
from ppmrx.sim.emulators.vxi11 import Vxi11Stream
from ppmrx.workflows.emulate import emulate
from tests.drivers.benches import bench_config, opened, visa

every_lan = pytest.mark.parametrize("lan", ["socket", "vxi11", "hislip"])
message_lans = pytest.mark.parametrize("lan", ["vxi11", "hislip"])
# An instrument so late that it is asked twice who it is, and a link frozen for longer than
# pyvisa-py waits for the answer to a call.
FAULTS = {"drop": 0, "late": 1.1, "stall": 1.6, "garble": 0, "truncate": 0, "double": 0}


def hasty(lan):
    return {"emulator.lan": lan, "bench.counter.timeout": 0.5, "bench.modulator.timeout": 0.5}


@pytest.fixture
def numbered_gates(monkeypatch):
    numbers = itertools.count()
    monkeypatch.setattr(Light, "count", lambda self, gate: next(numbers))


@message_lans
def test_a_spoilt_count_costs_that_count_alone(numbered_gates, lan):
    with opened(**hasty(lan)) as (emulation, bench):
        for index, (kind, delay) in enumerate(FAULTS.items()):
            emulation.inject("counter", kind, delay)
            with pytest.raises(ReplyError):
                bench.counter.count()
            bench.resynchronise()
            assert bench.counter.count() == 1 + 2 * index


@every_lan
def test_a_spoilt_level_costs_that_level_alone_and_parking_follows_one(lan):
    with opened(**hasty(lan)) as (emulation, bench):
        for kind in ("drop", "late", "garble", "double"):
            emulation.inject("modulator", kind, FAULTS[kind])
            with pytest.raises(ReplyError):
                bench.modulator.set_level(1.0)
            bench.resynchronise()
            bench.modulator.set_level(2.0)
        emulation.inject("modulator", "late", 0.8)
        with pytest.raises(ReplyError):
            bench.modulator.set_level(3.0)
    assert emulation.volts("modulator") == 0.15


@every_lan
def test_a_dropped_link_ends_the_work_at_once_and_parked(lan):
    with emulate(bench_config(**{"emulator.lan": lan, "bench.counter.timeout": 60})) as emulation:
        start = time.perf_counter()
        with (  # noqa: PT012
            pytest.raises(InstrumentError, match=r"counter .*no connection"),
            open_bench(emulation.config) as bench,
        ):
            bench.modulator.set_level(3.0)
            emulation.inject("counter", "unplug")
            bench.counter.count()
        assert time.perf_counter() - start < 30
        assert emulation.volts("modulator") == 0.15


@message_lans
def test_two_ports_of_a_host_are_two_generators(lan):
    with opened(**{"emulator.lan": lan, "bench.transmitter.address": "second"}) as (emulation, b):
        b.transmitter.set_pulse(True)
        assert emulation.volts("transmitter") == 2.5


@message_lans
def test_a_run_survives_a_fault_and_prints_json_alone(cli, tmp_path, monkeypatch, lan):
    monkeypatch.setattr(HislipStream, "prefers_overlap", True)
    fault = {"instrument": "counter", "kind": "double", "at": 9}
    config = bench_config(
        **{"emulator.lan": lan, "emulator.faults": [fault]}, **{"modulator.dac_bits": 8}
    )
    with emulate(config, tmp_path / "bench.yaml"):
        finished = cli(
            "run", tmp_path / "bench.yaml", "--symbols=9", "-o", tmp_path / "r", "--json"
        )
    assert (finished.status, json.loads(finished.out)["erased"]) == (0, 1)


def test_a_write_has_its_own_timeout_and_is_not_fatal_when_late():
    class Frozen(Vxi11Stream):
        def _take(self, data, is_last):
            self.stall(1.5 * (data == b"freeze"))

    def handler(wire):
        link = Frozen(wire, lambda code: None)
        while True:
            link.read()

    with closing(TcpServer(handler, Vxi11Stream.ADDRESS)) as server:
        transport = VisaTransport(server.address, library="py", timeout=0.2)
        assert transport.read(time.perf_counter()) == b""
        transport.write(b"command")
        assert transport._resource.timeout == 200
        with closing(transport), pytest.raises(ReplyError, match="did not accept"):
            transport.write(b"freeze")


def test_a_hislip_link_that_drops_inside_a_stale_reply_does_not_hang():
    class Cut(HislipStream):
        def _take(self, data, is_last):
            self._wire.write(struct.pack(">2sBBIQ", b"HS", 7, 0, 0, 10) + b"12")
            raise EOFError

    def handler(wire):
        link = Cut(wire, lambda code: None)
        while True:
            link.read()

    with closing(TcpServer(handler, Cut.ADDRESS)) as server:
        transport = VisaTransport(server.address, library="py", timeout=20)
        transport.write(b"READ?\n")
        with closing(transport), pytest.raises(InstrumentError, match="closed it"):
            transport.read(time.perf_counter() + 20)


@every_lan
def test_a_doubled_reply_is_noticed_through_a_library_that_hides_its_socket(
    numbered_gates, monkeypatch, lan
):
    monkeypatch.setattr("ppmrx.drivers.visa_transport.mend_socket", lambda session: None)
    with opened(**{"emulator.lan": lan}) as (emulation, bench):
        assert bench.counter.count() == 0
        emulation.inject("counter", "double")
        with pytest.raises(ReplyError, match="more than one reply"):
            bench.counter.count()
        bench.resynchronise()
        assert bench.counter.count() == 2


@message_lans
def test_the_emulators_discard_an_unread_reply(lan):
    with emulate(bench_config(**{"emulator.lan": lan})) as emulation:
        address = emulation.config.bench.modulator.address
        with visa(address) as generator:
            generator.write("*IDN?")
            assert generator.query("SYST:ERR?").startswith("-410")
            generator.write("*IDN?")
            if lan == "vxi11":  # pyvisa-py cannot clear a HiSLIP link that holds a reply.
                generator.clear()
                generator.timeout = 1
                with pytest.raises(pyvisa.VisaIOError):
                    generator.read()
                generator.timeout = 20_000
                assert generator.query("SYST:ERR?").startswith("-420")
            else:
                generator.read()
                generator.clear()
            assert generator.query("SYST:ERR?").startswith("+0")


@message_lans
def test_a_client_of_another_protocol_is_turned_away(lan):
    with emulate(bench_config(**{"emulator.lan": lan})) as emulation:
        port = emulation.config.bench.modulator.address.split(",")[1].partition(":")[0]
        with socket.create_connection(("127.0.0.1", int(port)), timeout=20) as client:
            client.sendall(bytes(16))
            assert client.recv(1) == b""
        with open_bench(emulation.config):
            emulation.check()
