"""The user's own symbols, through the core's transmit memory."""

from itertools import count

import numpy as np
import pytest

pytest.importorskip("amaranth")

import ppmrx
from ppmrx import InstrumentError
from ppmrx.controller.link import Correction, Probe
from ppmrx.controller.symbols import GivenSymbols
from ppmrx.fpga.emulator.board import Board
from ppmrx.fpga.host import Host
from ppmrx.fpga.protocol import BURST_SYMBOLS, FRAME_BYTES, Command, frame
from ppmrx.fpga.readout import longest_burst
from ppmrx.workflows.emulate import emulate
from tests.fpga.rig import (
    DRIFTING,
    MODULATOR,
    PARK,
    SHIFTER,
    SYMBOLS,
    Rig,
    random_core,
    sync_generator,
)

FASTEST = {"window": 1, "blanking": 3}


def noisy_rig(*shape, **fpga):
    random = np.random.default_rng(0)
    rig = Rig(random_core(random, *shape, **(FASTEST | fpga))[0])
    rig.add_noise(random)
    return rig


def drifting():
    sizes = {"table_words": 1000, "timeout": 120}
    truth = {"modulator": MODULATOR, "phase_shifter": SHIFTER, "fpga": sizes, "emulator": None}
    return ppmrx.load_config(DRIFTING, truth)


def message(rig, length):
    return np.random.default_rng(1).integers(rig.image.settings.order, size=length)


def send(link, slots):
    records = list(link.records(GivenSymbols(slots), range(len(slots))))
    assert [record.sent for record in records] == slots.tolist()
    errors = sum(record.sent != record.decided for record in records)
    assert link.totals == {"symbols": len(slots), "errors": errors, "dropped": 0}
    return records


def spoil(wire, direction, which, damage):
    """Damage the writes, or their replies, whose numbers from now on are in `which`."""
    numbers = count()
    setattr(wire, direction, lambda data: damage(data) if next(numbers) in which else data)


def lose_byte(data):
    return data[:5] + data[6:]


def flip_bit(data):
    return data[:5] + bytes([data[5] ^ 4]) + data[6:]


@pytest.mark.parametrize(
    ("shape", "fpga"),
    [
        ((2,), {}),
        ((2,), {"transmit_lead": 100}),
        ((5, 3, 2), {"window": 3, "guard": 2, "transmit_lead": 2}),
        ((4,), {"sync": "external"}),
        ((16, 2, 4), {"window": 7}),
        ((150,), {}),
    ],
)
def test_each_symbol_is_played_once_at_line_rate_and_recorded(shape, fpga):
    rig = noisy_rig(*shape, **fpga)
    settings, period = rig.image.settings, rig.image.symbol_cycles
    if settings.external_sync:
        rig.board.wired.append(sync_generator(period))
    burst, trace = longest_burst(settings), rig.watch()
    slots = message(rig, burst + 3)
    records = send(rig.link(), slots)

    starts = np.flatnonzero(trace["symbol_start"])
    assert np.flatnonzero(np.diff(starts) != period).tolist() == [burst - 1]
    slot_cycles = settings.slices * (settings.window + settings.blanking)
    due = np.zeros_like(trace["transmit"])
    for rise in starts + slots * slot_cycles - settings.lead:
        due[rise : rise + slot_cycles] = 1
    assert np.array_equal(trace["transmit"], due)
    outcomes = np.minimum(trace.counts(), settings.resolution).tolist()
    assert list(b"".join(record.outcomes for record in records)) == outcomes
    decisions = trace["decision"][trace["decision_valid"] == 1].tolist()
    assert [record.decided for record in records] == decisions


@pytest.mark.parametrize("lead", [0, 100])
def test_the_longest_burst_fits_the_fifo_though_nothing_is_read(lead):
    rig = noisy_rig(2, transmit_lead=lead)
    slots = message(rig, longest_burst(rig.image.settings)).tolist()
    rig.host.load_burst(slots)
    status, data = rig.host.read(256, [(Command.SEND, len(slots))], pause=50)
    assert np.frombuffer(data, "<u2")[1::3].tolist() == slots
    assert (status.symbols, status.dropped) == (len(slots), 0)


def test_the_link_knows_how_long_given_symbols_take():
    """The tracker forecasts the drift from this."""
    rig = noisy_rig(2)
    link, burst = rig.link(), longest_burst(rig.image.settings)
    began = link.clock
    send(link, message(rig, burst))
    stated = link.description.exchange_windows + burst * (2 + link.description.transfer_windows)
    assert link.clock - began == pytest.approx(stated, rel=0.1)


def test_a_symbol_keeps_all_twelve_bits():
    rig = noisy_rig(2)
    rig.host.load_burst(slots := [0xFFF, 0x801, 0x5A5, 0xA5A, 0x001])
    _, data = rig.host.read(256, [(Command.SEND, len(slots))], pause=10)
    assert np.frombuffer(data, "<u2")[1::3].tolist() == slots


def test_bursts_probes_and_random_symbols_do_not_disturb_each_other():
    quiet, fresh = (Rig(random_core(np.random.default_rng(0))[0]).link() for _ in range(2))
    given = GivenSymbols(slots := np.arange(30) % 4)
    quiet.correct(Correction(3.0, 2))
    for first in (0, 10):
        records = quiet.records(given, range(first, 30), 10)
        assert [record.sent for record in records] == slots[first : first + 10].tolist()
        assert quiet.probe(Probe(True, 2.0, 25)) == [25]
    drawn = [
        [record.sent for record in link.records(SYMBOLS, range(9), 12)] for link in (quiet, fresh)
    ]
    assert drawn[0] == drawn[1]
    assert len(list(quiet.records(given, range(27, 30), 10))) == 3
    assert (quiet.totals["symbols"], quiet.totals["dropped"]) == (20 + 12 + 3, 3)


@pytest.mark.parametrize("direction", ["to_core", "to_host"])
@pytest.mark.parametrize("damage", [lose_byte, flip_bit])
@pytest.mark.parametrize("which", [{0}, {1}, {0, 1}, {1, 3}])
def test_a_fault_in_loading_playing_or_recovering_loses_no_symbol(direction, damage, which):
    rig = noisy_rig()
    link = rig.link()
    spoil(rig.wire, direction, which, lambda data: data and damage(data))
    send(link, message(rig, 6))
    assert link.faults >= 1


def test_records_that_came_before_a_fault_are_not_sent_again():
    rig = noisy_rig(window=200)
    link, slots = rig.link(), message(rig, 6)
    rig.host.longest_pause = 0
    spoil(rig.wire, "to_host", {3}, flip_bit)
    loaded, load_burst = [], rig.host.load_burst
    rig.host.load_burst = lambda burst: (loaded.append(burst), load_burst(burst))
    send(link, slots)
    assert 0 < len(loaded[1]) < len(loaded[0])


def test_a_probe_outlasts_a_fault():
    rig = noisy_rig()
    link = rig.link()
    spoil(rig.wire, "to_host", {0}, lose_byte)
    assert (sum(link.probe(Probe(True, 2.0, 25))), link.faults) == (25, 1)


def test_too_many_faults_end_it():
    rig = noisy_rig(2)
    link, send_frame = rig.link(), frame(Command.SEND, 2)
    rig.wire.to_core = lambda data: data.replace(send_frame, bytes(FRAME_BYTES))
    with pytest.raises(InstrumentError, match="max_faults = 10"):
        send(link, message(rig, 2))
    assert link.totals["symbols"] == 0


def test_a_core_that_has_lost_its_table_plays_nothing_more():
    rig = noisy_rig()
    link = rig.link()
    rig.board.state[:] = rig.board.circuit.power_up()
    rig.board["uart_rx"] = 1
    with pytest.raises(InstrumentError, match="table has changed"):
        send(link, message(rig, 4))
    assert rig.board["dac"] == PARK


def test_a_wrong_burst_in_intact_frames_is_not_played():
    rig = noisy_rig()
    link, trace = rig.link(), rig.watch()
    right, wrong = frame(Command.LOAD, 1), frame(Command.LOAD, 2)
    spoil(rig.wire, "to_core", {0}, lambda data: data.replace(right, wrong))
    send(link, np.array([1]))
    assert (link.faults, trace["symbol_start"].sum()) == (1, 1)


def test_a_record_of_another_symbol_is_not_handed_over():
    rig = noisy_rig()
    link, load_burst = rig.link(), rig.host.load_burst
    rig.host.load_burst = lambda burst: load_burst([1, 3])
    records = link.records(GivenSymbols(np.array([1, 2])), range(2))
    assert next(records).sent == 1
    with pytest.raises(InstrumentError, match="symbols that it was given"):
        next(records)


@pytest.mark.parametrize(("share", "length"), [(0, BURST_SYMBOLS + 50), (0.1, 800)])
def test_a_message_outlasts_ctrl_c_with_a_lock_and_without(tmp_path, monkeypatch, share, length):
    slots = np.random.default_rng(2).integers(4, size=length)
    load_burst, bursts = Host.load_burst, count()

    def interrupted(host, burst):
        load_burst(host, burst)
        if next(bursts) == 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(Host, "load_burst", interrupted)
    with emulate(ppmrx.load_config(drifting(), {"tracking.share": share})) as emulation:
        with pytest.raises(KeyboardInterrupt):
            ppmrx.run(emulation.config, send=slots, output=tmp_path / "run")
        assert 0 < len(ppmrx.load_run(tmp_path / "run").sent) < length
        result = ppmrx.run(emulation.config, output=tmp_path / "run", resume=True)
    assert ppmrx.load_run(tmp_path / "run").sent.tolist() == slots.tolist()
    assert (result.core.symbols, result.core.dropped) == (length, 0)
    assert (result.erased, result.disagreements) == (0, 0)


def test_the_lock_is_checked_after_a_fault_and_before_symbols_go_on(tmp_path, monkeypatch):
    slots = np.random.default_rng(3).integers(4, size=600)
    exchange, bursts = Board.exchange, count()

    def noisy(board, request):
        reply = exchange(board, request)
        starts = any(frame(Command.SEND, length) in request for length in range(1, len(slots) + 1))
        return flip_bit(reply) if starts and next(bursts) in (0, 2, 3) else reply

    monkeypatch.setattr(Board, "exchange", noisy)
    with emulate(ppmrx.load_config(drifting(), {"bench.timing.max_faults": 2})) as emulation:
        with pytest.raises(InstrumentError, match="max_faults = 2"):
            ppmrx.run(emulation.config, send=slots, output=tmp_path / "run")
        result = ppmrx.run(emulation.config, output=tmp_path / "run", resume=True)
    assert ppmrx.load_run(tmp_path / "run").sent.tolist() == slots.tolist()
    assert (result.core.symbols, result.erased, result.tracking.losses) == (len(slots), 0, 0)
    assert (tmp_path / "run" / "tracking.csv").read_text().count("broken off") == 2
