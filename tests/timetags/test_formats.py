"""Tags as people and taggers save them. Each is read to the last digit, or refused."""

import gzip
import io
import json
import struct

import numpy as np
import pytest

from ppmrx import InputError
from ppmrx.timetags import arrays, ptu, reading, rows, text
from tests.tags import clicks, picoseconds, write_ptu

TAGS = picoseconds(clicks(3000))
BOTH = np.append(TAGS, picoseconds(clicks(2000, seed=1)))
TIMES, CHANNELS = np.sort(BOTH), np.repeat([1, 2], [3000, 2000])[np.argsort(BOTH)]
CELLS = list(map(str, TAGS))
COLUMN = "".join(f"{tag}\n" for tag in TAGS)
PAIRS = "".join(f"{channel},{time}\n" for channel, time in zip(CHANNELS, TIMES, strict=True))
RANDOM = np.random.default_rng(0)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    for module in (arrays, ptu, reading, text):
        monkeypatch.setattr(module, "BLOCK", 1024)
    monkeypatch.setattr(rows, "SAMPLE_BYTES", 4096)


@pytest.fixture
def read(tmp_path):
    def statistics(content, channel=None, unit="ps", name="tags"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return reading.gap_statistics(tmp_path / name, channel, unit, None)

    return statistics


def assert_same(found, tags=TAGS, unit=1e-12):
    expected = reading.gap_statistics(tags, None, unit, None)
    assert found.events == expected.events
    assert found.tick == pytest.approx(expected.tick, rel=1e-9, abs=0)
    assert found.duration == pytest.approx(expected.duration, rel=1e-12, abs=0)
    np.testing.assert_array_equal(found.gaps().counts, expected.gaps().counts)


def saved(save, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()


def records_of(ticks, kind):
    """Records of one input, after PicoQuant's description of each type."""
    picoharp, t3 = kind & 0xFF == 3, kind & 0xF00 == 0x300
    counting = kind not in (0x00010203, 0x00010303, 0x00010204, 0x00010304)
    if picoharp:
        period, overflow, event = (2**16, 15 << 28, 1 << 28) if t3 else (210698240, 15 << 28, 0)
    else:
        period = 2**10 if t3 else 2**25 if counting else 33552000
        overflow, event = 0x7F << 25, 0
    records, turns = [], 0
    for tick in ticks.tolist():
        while turns < tick // period:
            count = min(tick // period - turns, period - 1) if counting else 1
            records.append(overflow | count if counting else overflow)
            turns += count
        records.append(event | tick % period)
    return np.array(records, "<u4")


@pytest.mark.parametrize("mode", [2, 3])
@pytest.mark.parametrize("device", [0x10003, 0x10004, 0x1010004, 0x10005, 0x10006, 0x10007])
def test_dim_light_in_every_type_of_ptu_record(tmp_path, read, device, mode):
    kind, ticks = device | mode << 8, TAGS // (1 if mode == 2 else 10**4)
    ticks[1500:] += 300 * 2**28 if mode == 2 else 2**25
    records = records_of(ticks, kind)
    tags = {"TTResultFormat_TTTRRecType": kind, "TTResult_NumberOfRecords": len(records)}
    period = 1e-8 if mode == 3 else None
    header = write_ptu(tmp_path / "a", np.zeros(0), sync_period=period, **tags).read_bytes()
    assert_same(read(header + records.tobytes(), unit=None), ticks, period or 1e-12)


def with_tag(tmp_path, index, code):
    content = write_ptu(tmp_path / "a", clicks(3000), TTResult_NumberOfRecords=0).read_bytes()
    tag = struct.pack("<32siIq", b"UsrHeadName", index, code, 0)
    return content.replace(b"Header_End", tag + b"Header_End")


def test_ptufile_logs_nothing_of_a_sound_file(tmp_path, read, caplog):
    assert_same(read(with_tag(tmp_path, 3, 0x10000008)))
    assert not caplog.records


def test_the_rest_of_a_damaged_ptu_header_is_not_taken_for_events(tmp_path, read):
    with pytest.raises(InputError, match="damaged"):
        read(with_tag(tmp_path, -1, 0x12345678))


@pytest.mark.parametrize(
    ("content", "channel", "unit"),
    [
        (",".join(CELLS), None, "ps"),
        ("  " + "   ".join(CELLS) + " \r\n", None, "ps"),
        (json.dumps(TAGS.tolist()), None, "ps"),
        (("time (ps)\t" + "\t".join(CELLS) + "\r\nEnd\r\n").encode("utf-16"), None, None),
        (
            ("Zeit (µs)\n" + ";".join(f"{t / 1e6:.6f}" for t in TAGS))
            .replace(".", ",")
            .encode("cp1252"),
            None,
            None,
        ),
        (saved(np.savetxt, [CHANNELS, TIMES], "%d"), 1, "ps"),
    ],
    ids=range(6),
)
def test_tags_in_a_row(read, content, channel, unit):
    assert_same(read(content, channel, unit))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "footer", ["End of data", "\n-----\r\nTotal,3000\r\nDurée: 0.03 s\r\n\r\n", "3000 events\n"]
)
def test_a_footer(read, footer, encoding):
    assert_same(read((COLUMN + footer).encode(encoding)))
    assert_same(read((PAIRS + footer).encode(encoding), 1))


@pytest.mark.parametrize("end", ["NaN\n", "#N/A\n", "12x45\nEnd\n", "Paused\n99999999999\n"])
def test_a_damaged_row_is_no_footer(read, end):
    with pytest.raises(InputError, match=r"line 3001: .* must be a number"):
        read(COLUMN + end)


@pytest.mark.parametrize(
    ("row", "unit"),
    [
        ("1700000000.{:012}\n", "s"),
        ("1;1700000000,{:012}\n", "s"),
        ("CH1 1.700000000{:012}e9\n", "s"),
        ("1700000000{:012}\n", "ps"),
        ("1700000000.{:012},", "s"),
    ],
)
def test_times_since_1970_keep_every_digit(read, row, unit):
    assert_same(read("".join(map(row.format, TAGS)), unit=unit))


def test_the_rounding_of_floats_is_not_taken_for_digits(read):
    seconds = 1.7e9 + clicks(3000)
    assert read("\n".join(map(str, seconds)), unit="s").tick == np.spacing(1.7e9)
    microseconds = TAGS // 10**6
    found = read("".join(map("1700000000.{:06}\n".format, microseconds)), unit="s")
    assert_same(found, microseconds, 1e-6)


@pytest.mark.parametrize(
    ("content", "channel"),
    [
        (saved(np.savez, TAGS), None),
        (saved(np.savez_compressed, tags=TAGS, rate=1e5, channels=[1], notes={"a": 1}), None),
        (saved(np.savez, timestamps=TIMES, channels=CHANNELS), 1),
        (saved(np.savez, events=np.column_stack([CHANNELS, TIMES])), 1),
        (saved(np.savez, ch1=TIMES, ch2=TAGS), "ch2"),
        (gzip.compress(PAIRS.encode()), 1),
        (gzip.compress(",".join(CELLS).encode()), None),
        (gzip.compress(saved(np.save, TAGS)), None),
    ],
    ids=range(8),
)
def test_packed_tags(read, content, channel):
    assert_same(read(content, channel))
    with pytest.raises(InputError, match="cut short"):
        read(content[:-30], channel)


def test_arrays_that_do_not_belong_together(read):
    with pytest.raises(InputError, match="5,000 times, but channel has 4,999"):
        read(saved(np.savez, time=TIMES, channel=CHANNELS[1:]), 1)


def test_a_cut_npy_is_not_mapped_since_windows_would_blame_memory(read, monkeypatch):
    def as_windows(*_, **__):
        raise OSError(8, "Not enough memory resources are available to process this command")

    monkeypatch.setattr("mmap.mmap", as_windows)
    with pytest.raises(InputError, match=r"cut short.*23,600 bytes of 24,000"):
        read(saved(np.save, TAGS)[:-400])


@pytest.mark.parametrize(
    "content",
    [
        TAGS.astype("<u8").tobytes(),
        TAGS.astype(">u8").tobytes(),
        clicks(3000).tobytes(),
        b"HydraHarp".ljust(800, b"\0") + RANDOM.bytes(9000),
        b"\0" + RANDOM.bytes(9000),
        gzip.compress(RANDOM.bytes(9000)),
        bytes(9000),
    ],
    ids=range(7),
)
def test_any_other_binary_file_is_called_that(read, content):
    with pytest.raises(InputError, match=r"a binary file .*numpy\.save"):
        read(content)


@pytest.mark.parametrize(
    ("header", "other"),
    [
        ("time,amplitude\n", RANDOM.integers(1, 6, 3000)),
        ("time,ok\n", RANDOM.choice(["yes", "no"], 3000)),
        ("time,step\n", np.arange(3000) // 1000),
        ("", RANDOM.choice([0.25, 0.5], 3000)),
        ("", RANDOM.choice([2000, 2250], 3000)),
        ("", np.arange(3000) // 100),
        ("", np.repeat(["2024-05-01", "2024-05-02"], 1500)),
    ],
)
def test_a_column_that_is_not_channels_is_not_taken_for_them(read, header, other):
    content = header + "".join(map("{},{}\n".format, TAGS, other))
    assert_same(read(content))
    if "amplitude" in header or not header:
        with pytest.raises(InputError, match="have no channels"):
            read(content, 2)


def test_channels_under_an_unknown_name_can_be_asked_for(read):
    assert_same(read("which,when\n" + PAIRS, 1))
