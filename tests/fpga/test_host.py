"""The host on a line that misbehaves."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

pytest.importorskip("amaranth")

from ppmrx import InstrumentError
from ppmrx.fpga.emulator.board import core_circuit
from ppmrx.fpga.host import Host
from ppmrx.fpga.protocol import FIRST_SETTING, FRAME_BYTES, Command, Flag, frame, sealed
from tests.fpga.rig import PARK, SYMBOLS, Breadboard, Rig, random_core


@pytest.fixture
def rig():
    return Rig(random_core(np.random.default_rng(0))[0])


def flipped(data, bit):
    return (int.from_bytes(data, "little") ^ 1 << bit).to_bytes(len(data), "little")


class Canned:
    def __init__(self, reply):
        self._reply = reply

    def write(self, data):
        pass

    def read(self, deadline):
        reply, self._reply = self._reply, b""
        return reply


def test_the_core_obeys_no_damaged_frame(rig):
    move_park, trace = frame(FIRST_SETTING, PARK + 1), rig.watch()
    for bit in range(8 * FRAME_BYTES):
        rig.board.exchange(flipped(move_park, bit) + bytes(FRAME_BYTES))
    assert set(trace["dac"]) == {PARK}
    rig.board.exchange(move_park)
    assert rig.board["dac"] == PARK + 1


@pytest.mark.parametrize("sent", [1, 6, FRAME_BYTES - 1])
def test_a_new_host_stops_a_core_that_was_left_running_in_mid_frame(rig, sent):
    rig.start(0)
    rig.wire.write(frame(Command.READ, 8) + frame(Command.READ, 8)[:sent])
    status = Host(rig.wire, 1, 10**6).stop()
    assert not status.flags & Flag.RUNNING
    assert rig.board["dac"] == PARK


def test_a_new_host_need_not_wait_for_an_abandoned_checksum(rig):
    rig.wire.write(frame(Command.CHECKSUM, rig.image.build.table_words))
    host = Host(rig.wire, 1, 10**6)
    assert not host.stop().flags & Flag.CHECKING
    host.load(rig.image.words)


@pytest.fixture(scope="module")
def exported():
    image = random_core(np.random.default_rng(0))[0]
    return image, core_circuit(image)


@pytest.mark.parametrize("mismatch", [-0.03, 0.03])
def test_the_uart_works_at_its_exported_rate_with_a_host_that_is_a_little_off(exported, mismatch):
    image, circuit = exported
    board, bit_time = Breadboard(circuit), image.build.cycles_per_bit * (1 + mismatch)
    request = np.unpackbits(np.frombuffer(frame(Command.READ), np.uint8), bitorder="little")
    bits = np.pad(
        request.reshape(-1, 8), [(0, 0), (1, 1)], constant_values=[(0, 0), (0, 1)]
    ).ravel()
    line = []
    for cycle in range(60 * 10 * image.build.cycles_per_bit):
        position = int(cycle / bit_time)
        board["uart_rx"] = int(bits[position]) if position < len(bits) else 1
        board.advance()
        line.append(board["uart_tx"])

    reply, cycle = bytearray(), 0
    while 0 in line[cycle:]:
        start = line.index(0, cycle)
        reply.append(sum(line[start + int((bit + 1.5) * bit_time)] << bit for bit in range(8)))
        cycle = start + int(9.5 * bit_time)
    status, _ = Host(Canned(bytes(reply)), 1, 10**6).read()
    assert (status.clock, status.flags) == (image.build.clock, 0)  # It is not called emulated.


def test_a_lost_setting_is_noticed(rig):
    rig.wire.to_core = lambda data: data[FRAME_BYTES:]
    with pytest.raises(InstrumentError, match="did not carry out"):
        rig.host.configure(rig.image.settings)


def test_no_damaged_reply_is_believed(rig):
    rig.start(2)
    reply = rig.board.exchange(frame(Command.READ, 6))
    assert len(Host(Canned(reply), 1, 10**6).read()[1]) == 12
    shortened = [reply[:length] for length in range(len(reply))]
    for damaged in [*shortened, reply + b"\0", *(flipped(reply, i) for i in range(8 * len(reply)))]:
        with pytest.raises(InstrumentError):
            Host(Canned(damaged), 1, 10**6).read()


@given(st.sampled_from([b"", b"PX", b"PX\x01", b"PX\x02", b"PX\x03"]), st.binary(max_size=80))
def test_arbitrary_bytes_are_an_instrument_fault(start, rest):
    with pytest.raises(InstrumentError):
        Host(Canned(start + rest), 1, 10**6).read()


def test_a_core_of_another_version_is_named():
    with pytest.raises(InstrumentError, match="version 4 of the protocol"):
        Host(Canned(sealed(b"PX\x04")), 1, 10**6).read()


@pytest.mark.parametrize(
    ("accident", "message"),
    [
        (lambda rig: rig.pulse("rst"), "it was reset"),
        (lambda rig: rig.pulse("enable"), "enable pin must stay low"),
        (lambda rig: rig.board.advance(30_000), "fpga.watchdog"),
    ],
)
def test_a_run_that_the_core_ends_early_is_a_fault(rig, accident, message):
    link = rig.link(watchdog=25_000)
    records = link.records(SYMBOLS, range(10_000))
    next(records)
    accident(rig)
    with pytest.raises(InstrumentError, match=message):
        list(records)
    link.stop()
    assert link.totals["symbols"] > 0
    assert rig.board["dac"] == PARK
