"""Whole files through a noisy channel that also loses, repeats and inserts symbols."""

import tracemalloc

import numpy as np
import pytest

import ppmrx
from ppmrx.coding.code import Code
from ppmrx.coding.packets import Packets
from tests.coding.channel import certain, counted, received, some_bytes

PERIOD, ROOM = 3796, 924
FILE = some_bytes(6 * ROOM - 100)


def noise(symbols, seed=5):
    return counted(np.random.default_rng(seed).integers(0, 16, symbols), 16, 3.0, seed=seed)


def without(soft, start, stop):
    return np.vstack([soft[:start], soft[stop:]])


@pytest.mark.parametrize(("length", "codewords"), [(0, 1), (1, 1), (ROOM, 1), (ROOM + 1, 2)])
def test_a_file_comes_back_exactly(length, codewords):
    for data in (some_bytes(length), bytes(length)):
        result = ppmrx.decode(received(data))
        assert (result.data, result.codewords, result.failed) == (data, codewords, 0)
        assert (result.bytes, result.length, result.problem) == (length, length, "")


@pytest.mark.parametrize("frame_bytes", [None, 1361])
@pytest.mark.parametrize("before", [1, 1234, PERIOD, 70_001])
def test_anything_may_come_before_and_after(before, frame_bytes):
    soft = np.vstack([noise(before), received(FILE, frame_bytes=frame_bytes), noise(9000)])
    result = ppmrx.decode(soft, frame_bytes=frame_bytes)
    assert (result.data, result.codewords, result.failed) == (FILE, 6, 0)


@pytest.mark.parametrize(("start", "stop"), [(5, None), (300, None), (0, -300)])
def test_a_single_codeword_survives_the_loss_of_an_end(start, stop):
    assert ppmrx.decode(received(b"short")[start:stop]).data == b"short"


def test_a_repeated_message_is_put_together_from_any_start():
    soft = received(FILE)
    assert ppmrx.decode(np.vstack([soft[9000:], soft[:12_000]])).data == FILE


def test_faint_markers_are_found_together():
    data = some_bytes(12_000)
    soft = received(data, 1.0, order=4, rate="1/3")
    soft.reshape(-1, 7584, 4)[:, 6:24] = 0
    assert ppmrx.decode(np.vstack([np.zeros((777, 4)), soft]), rate="1/3").data == data


@pytest.mark.parametrize(
    ("start", "stop", "lost"),
    [
        (0, PERIOD + 2500, (0, 2)),
        (2 * PERIOD + 1500, 2 * PERIOD + 1501, (2, 3)),
        (2 * PERIOD + 1000, 3 * PERIOD + 3000, (2, 4)),
        (2 * PERIOD, 4 * PERIOD, (2, 4)),
        (4 * PERIOD + 900, 6 * PERIOD, (4, 6)),
    ],
)
def test_a_gap_costs_the_codewords_that_it_touches_and_no_more(start, stop, lost):
    result = ppmrx.decode(without(received(FILE), start, stop))
    assert result.missing == ((lost[0] * ROOM, min(lost[1] * ROOM, len(FILE))),)
    assert (result.complete, result.data, result.failed) == (False, None, lost[1] - lost[0])
    assert f"Bytes {lost[0] * ROOM:,} to {result.missing[0][1] - 1:,} of 5,444" in result.problem
    assert "absent" in result.problem


def test_gaps_are_found_all_along_a_long_stream():
    data, random = some_bytes(60 * ROOM), np.random.default_rng(7)
    soft, hit = received(data), range(57, 0, -5)
    for codeword in hit:
        start = codeword * PERIOD + 1200
        soft = without(soft, start, start + int(random.integers(1, 1500)))
    assert ppmrx.decode(soft).missing == tuple((n * ROOM, (n + 1) * ROOM) for n in hit[::-1])


@pytest.mark.parametrize(
    "pause", [np.zeros((100, 16)), np.full((90_000, 16), -np.inf), noise(5000)]
)
def test_a_pause_between_codewords_costs_nothing(pause):
    soft = received(FILE)
    assert ppmrx.decode(np.vstack([soft[: 3 * PERIOD], pause, soft[3 * PERIOD :]])).data == FILE


@pytest.mark.parametrize("interleaver", ["6,630", (8, 945)])
@pytest.mark.parametrize("damage", ["fade", "gap", "gap over a marker", "late start"])
def test_the_interleaver_survives_the_loss_of_a_whole_codewords_worth(interleaver, damage):
    soft = received(FILE, interleaver=interleaver)
    if damage == "fade":
        soft[17_000:23_000] = 0
    else:
        gaps = {"gap": (20_000, 21_000), "gap over a marker": (21_000, 23_500)}
        soft = without(soft, *gaps.get(damage, (0, 5000)))
    assert ppmrx.decode(soft, interleaver=interleaver).data == FILE


@pytest.mark.parametrize(
    ("order", "rate", "photons", "noise"),
    [(16, "1/2", 0.6, 1e-6), (4, "2/3", 1.3, 0.2), (64, "1/3", 0.6, 0.02)],
)
def test_the_light_that_it_asks_for_is_enough_and_not_far_too_much(order, rate, photons, noise):
    slots = ppmrx.encode(FILE, order=order, rate=rate).slots

    def at(decibels):
        light = photons * 10 ** (decibels / 10)
        return ppmrx.decode(counted(slots, order, light, noise), rate=rate)

    dim = at(0)
    assert f"about {dim.more_light_db:.1f} dB more light" in dim.problem
    assert (dim.failed, dim.bytes, dim.missing) == (dim.codewords, 0, ((0, None),))
    assert at(dim.more_light_db).complete
    assert not at(dim.more_light_db / 2).complete


def test_a_fade_names_its_bytes_and_its_depth():
    slots = ppmrx.encode(FILE).slots
    soft = counted(slots, 16, 3.0, 1e-6)
    soft[PERIOD : 2 * PERIOD] = counted(slots[PERIOD : 2 * PERIOD], 16, 0.45, 1e-6)
    result = ppmrx.decode(soft)
    assert result.missing == ((ROOM, 2 * ROOM),)
    assert result.more_light_db == pytest.approx(10 * np.log10(0.9 / 0.45), abs=0.4)


@pytest.mark.parametrize(
    ("encoded", "slots", "decoded", "cause"),
    [
        ({"rate": "2/3"}, 16, {}, "have the rate 2/3, not 1/2"),
        ({"rate": "1/2"}, 16, {"rate": "1/3"}, "have the rate 1/2, not 1/3"),
        ({"order": 16}, 64, {}, "give --order 16"),
        ({"order": 4}, 16, {}, "give --order 4"),
        ({}, 16, {"order": 64}, "has only 16 slots"),
        ({"frame_bytes": 1361}, 16, {}, "give their length with --frame-bytes"),
        ({}, 16, {"frame_bytes": 100}, "no whole frame of 100 bytes"),
        ({"frame_bytes": 4}, 16, {"frame_bytes": 5}, "no whole frame of 5 bytes"),
        ({}, 16, {"rate": "3/4"}, "must be 1/3, 1/2 or 2/3"),
        ({}, 16, {"interleaver": "4,100"}, "B must be a multiple of 945"),
        ({}, 16, {"interleaver": "4"}, "two numbers"),
        ({}, 16, {"interleaver": (3780, 3780)}, "GiB"),
    ],
)
def test_a_wrong_setting_is_named(encoded, slots, decoded, cause):
    soft = counted(ppmrx.encode(FILE, **encoded).slots, slots, 3.0)
    with pytest.raises(ppmrx.InputError, match=cause):
        ppmrx.decode(soft, **decoded)


def test_a_smaller_order_is_decoded_on_request():
    assert ppmrx.decode(counted(ppmrx.encode(FILE, order=8).slots, 32, 3.0), order=8).data == FILE


@pytest.mark.parametrize(
    ("soft", "cause"),
    [
        (lambda: received(FILE, interleaver="6,630"), "--interleaver may differ"),
        (lambda: noise(20_000), "No codeword marker of order 16"),
        (lambda: np.zeros((20_000, 16)), "almost no light"),
        (lambda: received(FILE)[:10], "absent"),
    ],
)
def test_other_causes_are_named(soft, cause):
    result = ppmrx.decode(soft())
    assert (result.complete, result.more_light_db) == (False, None)
    assert cause in result.problem


def test_codewords_of_two_files_are_never_mixed():
    other = some_bytes(len(FILE), seed=1)
    result = ppmrx.decode(np.vstack([received(FILE)[: 4 * PERIOD], received(other)[4 * PERIOD :]]))
    assert result.missing == ((4 * ROOM, len(FILE)),)
    assert "2 different files" in result.warnings[0]


def test_a_wrong_block_with_a_right_crc_is_caught_by_the_files_checksum(tmp_path):
    (tmp_path / "file").write_bytes(FILE)
    code = Code(16, "1/2")
    with (tmp_path / "file").open("rb") as file:
        blocks = np.array(list(Packets(code).pack(file, len(FILE))))
    blocks[2, 999] ^= 1
    slots = np.hstack([np.tile(code.marker, (6, 1)), code.encode(blocks)]).ravel()
    with pytest.raises(ppmrx.InputError, match="do not match the file's checksum"):
        ppmrx.decode(certain(slots, 16), tmp_path / "back")
    assert not (tmp_path / "back").exists()


@pytest.mark.parametrize("frame_bytes", [1, 49, 53, 1000, 3759, 65536])
def test_frames_come_back_whatever_they_hold(frame_bytes):
    length = frame_bytes * (4000 // frame_bytes + 1)
    for data in (some_bytes(length), bytes(length), (b"\x1a\xcf\xfc\x1d" * length)[:length]):
        soft = certain(ppmrx.encode(data, frame_bytes=frame_bytes).slots, 16)
        assert ppmrx.decode(soft, frame_bytes=frame_bytes).data == data


@pytest.mark.parametrize("frame_bytes", [49, 100, 1000])
@pytest.mark.parametrize("data", [some_bytes(9800), bytes(9800)], ids=["random", "zeros"])
def test_lost_frames_are_named_and_the_others_are_right(tmp_path, frame_bytes, data):
    data = data[: len(data) // frame_bytes * frame_bytes]
    whole = received(data, frame_bytes=frame_bytes)
    faded, last = whole.copy(), whole.copy()
    faded[2 * PERIOD : 6 * PERIOD] = last[-PERIOD:] = 0
    for soft in (faded, last, whole[6000:], without(whole, PERIOD, 2 * PERIOD), whole[:-PERIOD]):
        result = ppmrx.decode(soft, frame_bytes=frame_bytes, partial=tmp_path / "part")
        assert not result.complete
        expected = bytearray(data)
        for start, stop in result.missing:
            expected[start:stop] = bytes(stop - start if stop else 0)
        assert (tmp_path / "part").read_bytes() == expected
        assert result.bytes >= len(data) - 4 * 941 - 2 * frame_bytes


def test_a_fade_that_begins_exactly_between_two_frames_is_not_taken_for_the_end():
    soft = received(some_bytes(2 * 3759), frame_bytes=3759)  # Each frame is four blocks.
    soft[4 * PERIOD :] = 0
    assert ppmrx.decode(soft, frame_bytes=3759).missing == ((3759, None),)


@pytest.mark.parametrize("length", [0, 150])
def test_part_of_a_frame_is_not_padded(length):
    with pytest.raises(ppmrx.InputError, match="whole frames of 100 bytes"):
        ppmrx.encode(bytes(length), frame_bytes=100)


def test_memory_does_not_grow_with_the_file(tmp_path):
    def peaks(length):
        (tmp_path / "file").write_bytes(some_bytes(length))
        options = {"rate": "2/3", "order": 4}
        tracemalloc.start()
        ppmrx.encode(tmp_path / "file", tmp_path / "symbols.npy", **options)
        encoding = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        np.save(tmp_path / "soft.npy", certain(np.load(tmp_path / "symbols.npy"), 4).astype("f2"))
        tracemalloc.start()
        ppmrx.decode(tmp_path / "soft.npy", tmp_path / "back", workers=1, **options)
        decoding = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert (tmp_path / "back").read_bytes() == some_bytes(length)
        return np.array([encoding, decoding])

    peaks(1)
    assert (peaks(500_000) < 1.3 * peaks(100_000)).all()
