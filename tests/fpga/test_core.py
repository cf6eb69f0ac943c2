"""The gateware, cycle by cycle."""

import numpy as np
import pytest
from scipy.stats import chisquare

pytest.importorskip("amaranth")

from ppmrx import Controller, InstrumentError
from ppmrx.controller.symbols import RandomSymbols
from ppmrx.fpga.protocol import Flag, table_checksum
from tests.fpga.rig import PARK, SYMBOLS, Rig, random_core, sync_generator
from tests.helpers import Replay

LATENCY = 2


@pytest.fixture
def random():
    return np.random.default_rng(6)


@pytest.fixture
def rig(random):
    return Rig(random_core(random)[0])


@pytest.mark.parametrize(
    ("order", "slices", "resolution", "window", "blanking", "guard", "density", "lead"),
    [
        (2, 1, 1, 1, 3, 0, 0.5, 0),  # The shortest symbol there is.
        (2, 1, 1, 1, 3, 0, 0.5, 61),  # The transmitter is many symbols ahead.
        (16, 1, 1, 1, 3, 1, 0.3, 1),  # Its outcomes fill a word exactly.
        (17, 1, 1, 2, 4, 2, 0.2, 2),
        (5, 3, 1, 4, 3, 0, 0.1, 3),
        (3, 1, 2, 3, 3, 0, 0.5, 4),
        (4, 2, 3, 9, 5, 7, 0.3, 1023),
        (6, 1, 7, 24, 3, 0, 0.5, 0),
        (2, 2, 17, 70, 3, 3, 0.5, 0),
    ],
)
def test_codes_and_decisions_equal_the_python_controllers(
    rig, random, order, slices, resolution, window, blanking, guard, density, lead
):
    rig.add_noise(random, density)
    symbols, timing = 12, {"window": window, "blanking": blanking, "guard": guard}
    timing["transmit_lead"] = lead
    for _ in range(2):
        # Every table goes into the same core, over its UART.
        rig.image, table, codes = random_core(random, order, slices, resolution, **timing)
        rig.host.load(rig.image.words)
        trace = rig.watch()
        records = list(rig.link().records(SYMBOLS, range(symbols)))
        rig.board.wired.pop()

        replay = Replay(trace.counts())
        controller = Controller(table, codes.tolist(), replay, replay)
        expected = [controller.receive() for _ in range(symbols)]
        decisions = [reception.decision for reception in expected]
        assert trace["decision"][trace["decision_valid"] == 1].tolist() == decisions
        assert [(record.decided, list(record.outcomes)) for record in records] == expected

        dac, gate = trace["dac"], trace.spans("gate")
        assert dac[trace["gate"] == 1].tolist() == np.repeat(replay.levels, window).tolist()
        assert dac[gate[:-1, 1] + LATENCY].tolist() == replay.levels[1:]
        assert trace["dac_strobe"][gate[:, 1] + LATENCY].all()
        assert trace["dac_strobe"][1:][np.diff(dac) != 0].all()
        assert (dac[0], dac[-1]) == (PARK, PARK)

        starts, period = trace.spans("symbol_start")[:, 0], blanking + window
        assert set(np.diff(starts)) == {table.windows * period + guard}
        opens = starts[:, None] + blanking + period * np.arange(table.windows)
        assert gate[:, 0].tolist() == opens.ravel().tolist()
        lit = np.zeros_like(dac)
        for start, record in zip(starts, records, strict=True):
            lit[start - lead + record.sent * slices * period :][: slices * period] = 1
        assert trace["transmit"].tolist() == lit.tolist()


@pytest.mark.parametrize("length", [1, 9])
def test_a_pulse_counts_once_at_most_wherever_it_falls(random, length):
    rig = Rig(random_core(random, order=2, resolution=2, window=3, blanking=3)[0])
    counted, began = [], []

    def detector(board):
        if board["symbol_start"]:
            began.append(board.cycle)
        board["detector"] = bool(began) and 0 <= board.cycle - began[0] - delay < length

    rig.board.wired.append(detector)
    for delay in range(13):  # noqa: B007 (the detector reads it)
        began.clear()
        (record,) = rig.link().records(SYMBOLS, range(1))
        counted.append(tuple(record.outcomes))
    nowhere, first, second = (0, 0), (1, 0), (0, 1)
    assert counted == [nowhere] * 3 + [first] * 3 + [nowhere] * 3 + [second] * 3 + [nowhere]


def test_the_checksum_is_of_what_the_memory_holds(rig, random):
    assert rig.host.checksum(len(rig.image.words)) == table_checksum(rig.image.words)
    words = random.integers(2**rig.image.build.word_bits, size=40).tolist()
    rig.host.load(words)
    assert rig.host.checksum(39) == table_checksum(words[:39])
    words[17] |= 1 << rig.image.build.word_bits  # The memory has no such bit.
    with pytest.raises(InstrumentError, match="checksum reads back as"):
        rig.host.load(words)


@pytest.mark.parametrize("how", ["stop", "reset", "enable pin", "dead host"])
def test_the_dac_parks(rig, how):
    park = PARK + 1  # The code loaded last counts, not the exported one.
    rig.host.configure(rig.image.settings._replace(park=park, watchdog=5000))
    trace = rig.watch()
    if how == "enable pin":
        rig.board["enable"] = 1
        rig.board.advance(6000)  # With no host there is no watchdog.
    else:
        rig.start(0)
        for _ in range(4):  # A host that keeps asking keeps it running.
            rig.host.read(0)
    assert rig.board["running"]
    assert len(set(trace["dac"])) > 2

    if how == "stop":
        rig.host.stop()
    elif how == "reset":
        rig.pulse("rst")
        rig.board.advance(2)
    elif how == "enable pin":
        rig.board["enable"] = 0
        rig.board.advance(6)
    else:
        rig.board.advance(5000)
        assert not rig.board["running"]
        assert rig.host.read(0)[0].flags == Flag.WATCHDOG_EXPIRED | Flag.EMULATED
    assert trace["dac"][trace["dac_strobe"] == 1][-1] == park
    after = rig.watch()
    rig.board.advance(200)
    assert set(after["dac"]) == {park}
    assert not any(after[pin].any() for pin in ("running", "gate", "transmit", "decision_valid"))


def test_nothing_can_be_changed_under_a_run(rig):
    rig.start(0)
    with pytest.raises(InstrumentError, match="did not carry out"):
        rig.host.load([0] * 5)
    rig.host.stop()
    assert rig.host.checksum(len(rig.image.words)) == table_checksum(rig.image.words)


@pytest.mark.parametrize("lead", [0, 8])
def test_an_overflow_is_counted_and_every_record_stays_whole(random, lead):
    timing = {"window": 1, "blanking": 3, "transmit_lead": lead}
    image, table, _ = random_core(random, order=2, fifo_words=16, **timing)
    rig = Rig(image)
    rig.add_noise(random)
    trace, link = rig.watch(), rig.link()
    records = list(link.records(SYMBOLS, range(60)))

    decided = trace["decision"][trace["decision_valid"] == 1]
    sent = 1 - trace["transmit"][trace["symbol_start"] == 1]
    assert len(records) == 60 < len(decided) / 10
    assert link.totals == {
        "symbols": len(decided),
        "errors": (decided != sent).sum(),
        "dropped": len(decided) - 60,
    }
    assert all(table.walk(list(record.outcomes))[1] == record.decided for record in records)


def test_which_symbols_are_captured_does_not_depend_on_what_happens_in_them(random):
    """So the records are a fair sample: other light and other symbols drop the same ones."""
    image, captured = random_core(random, order=64, window=1, blanking=3, fifo_words=16)[0], []
    for seed, density in ((1, 0.2), (2, 0.5)):
        rig = Rig(image)
        rig.add_noise(random, density)
        trace = rig.watch()
        records = list(rig.link().records(RandomSymbols(4, seed), range(30)))
        outcomes = np.reshape(trace.counts(), (-1, 64)).tolist()
        captured.append([outcomes.index(list(record.outcomes)) for record in records])
    assert captured[0] == captured[1] == sorted(captured[0])
    assert captured[0][-1] > 60


@pytest.mark.parametrize("order", [3, 4, 5])
def test_the_transmitter_sends_all_pairs_of_symbols_equally_often(random, order):
    rig = Rig(random_core(random, order=order, window=1, blanking=3)[0])
    rig.board["enable"] = 1
    trace = rig.watch()
    rig.board.advance(4 * order * 1500)
    starts = trace.spans("symbol_start")[:-1, 0]
    sent = trace["transmit"][starts[:, None] + 4 * np.arange(order)].argmax(axis=1)
    pairs = sent[:-1:2] * order + sent[1::2]
    assert chisquare(np.bincount(pairs, minlength=order**2)).pvalue > 1e-3


def test_the_seed_and_the_first_index_choose_the_symbols(rig):
    def sent(seed, first):
        return [
            record.sent
            for record in rig.link().records(RandomSymbols(4, seed), range(first, first + 16))
        ]

    assert sent(1, 0) == sent(1, 0)
    assert sent(2, 0) != sent(1, 0) != sent(1, 16)


@pytest.mark.parametrize("spare", [0, 37])
def test_symbols_follow_an_external_sync(rig, spare):
    period = rig.image.symbol_cycles + spare
    rig.board.wired.append(sync_generator(period))
    trace = rig.watch()
    assert len(list(rig.link(external_sync=1).records(SYMBOLS, range(5)))) == 5
    starts = trace.spans("symbol_start")[:, 0]
    assert np.diff(starts).tolist() == [period] * 4
    assert trace["symbol_sync"][starts - 4].all()


def test_a_sync_that_is_too_early_or_absent_is_a_fault(rig):
    with pytest.raises(InstrumentError, match="no symbol sync came"):
        list(rig.link(external_sync=1, timeout=0.01).records(SYMBOLS, range(5)))
    rig.host.stop()
    rig.board.wired.append(sync_generator(rig.image.symbol_cycles - 1))
    with pytest.raises(InstrumentError, match="sync came before"):
        list(rig.link(external_sync=1).records(SYMBOLS, range(5)))
