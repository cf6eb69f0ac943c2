import numpy as np
import pytest

from ppmrx import InputError
from ppmrx.timetags import arrays, ptu, reading, text
from ppmrx.timetags.clock import find_tick
from ppmrx.timetags.units import unit_in
from tests.tags import SYNC, clicks, picoseconds, write_ptu

SECONDS, OTHER = clicks(3000), clicks(2000, seed=1)
TAGS = picoseconds(SECONDS)
BOTH = np.append(SECONDS, OTHER)
EVENTS = sorted(zip(picoseconds(BOTH).tolist(), [1] * 3000 + [2] * 2000, strict=True))


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    for module in (arrays, ptu, reading, text):
        monkeypatch.setattr(module, "BLOCK", 1024)


def read(source, channel=None, unit=None):
    return reading.gap_statistics(source, channel, unit, None)


def assert_read_whole(tally, error=2e-12):
    assert tally.events == tally.gaps().counts.sum() + 1 == 3000
    assert tally.duration == pytest.approx(SECONDS[-1] - SECONDS[0], abs=error)
    assert tally.longest_gap == pytest.approx(np.diff(SECONDS).max(), abs=error)


def test_ptu_t2_keeps_the_sync_input_apart(tmp_path):
    path = write_ptu(tmp_path / "a.ptu", BOTH, [0] * 3000 + [SYNC] * 2000)
    assert_read_whole(read(path, 0))
    assert read(path, -1).events == 2000
    with pytest.raises(InputError, match=r"several channels, -1 \(.*--channel"):
        read(path)
    with pytest.raises(InputError, match="no channel '3', only -1"):
        read(path, 3)


def test_ptu_t3(tmp_path):
    assert_read_whole(read(write_ptu(tmp_path / "a.ptu", SECONDS, sync_period=1e-7)), 2e-11)


def test_ptu_that_was_not_closed(tmp_path):
    assert_read_whole(read(write_ptu(tmp_path / "a.ptu", SECONDS, TTResult_NumberOfRecords=0)))


def test_ptu_with_dropped_events(tmp_path):
    with pytest.raises(InputError, match="dropped"):
        read(write_ptu(tmp_path / "a.ptu", SECONDS, TTResult_MDescWarningFlags=0x80))


@pytest.mark.parametrize("kept", [4, 20, 100, -400, -1])
@pytest.mark.parametrize("suffix", ["ptu", "npy"])
def test_a_cut_file_is_refused(tmp_path, suffix, kept):
    path = tmp_path / f"a.{suffix}"
    write_ptu(path, SECONDS) if suffix == "ptu" else np.save(path, TAGS)
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match="cut short"):
        read(path, unit="ps")


@pytest.mark.parametrize(
    ("array", "channel", "unit"),
    [
        (TAGS.astype(">u8") + np.uint64(2**62), None, "ps"),
        (SECONDS, None, 1),
        (np.array(EVENTS), 1, "picoseconds"),
        (np.array(EVENTS, float).T[::-1], 1, "1 ps"),
        (np.array(EVENTS, [("Time_ps", "i8"), ("Channel", "u1")]), 1, None),
    ],
)
def test_npy(tmp_path, array, channel, unit):
    np.save(tmp_path / "a.npy", array)
    assert_read_whole(read(tmp_path / "a.npy", channel, unit))


@pytest.mark.parametrize(
    ("header", "row", "encoding", "unit"),
    [
        ("", "{c} {t}\n", "utf-8", "ps"),
        ("# Units: ps\n", "{t}\t{c}\n", "utf-8", None),
        (",Channel,Timestamp [ps]\r\n", "{n},{c},{t}\r\n", "utf-8-sig", None),
        ("Lauf 3\n\nKanal;Zeit (µs)\n", "{c};{comma}\n", "cp1252", None),
        ("type\tmissed\tch\ttime/ps\n", "0\t0\t{c}\t{t}\n", "utf-16", None),
        ("time_ps,input\n", "{t},CH{c}\n", "utf-8", None),
    ],
)
def test_text(tmp_path, header, row, encoding, unit):
    rows = (
        row.format(n=n, c=c, t=t, comma=f"{t / 1e6:.6f}".replace(".", ","))
        for n, (t, c) in enumerate(EVENTS)
    )
    (tmp_path / "a.csv").write_bytes((header + "".join(rows)).encode(encoding))
    assert_read_whole(read(tmp_path / "a.csv", "ch1" if "CH" in row else 1, unit))


def test_a_column_for_each_channel(tmp_path):
    np.savetxt(tmp_path / "a.txt", np.column_stack([2 * TAGS, TAGS]), "%d", header="A B")
    assert_read_whole(read(tmp_path / "a.txt", "B", "ps"))
    with pytest.raises(InputError, match="columns a, b could each hold the times"):
        read(tmp_path / "a.txt", unit="ps")


def test_units_that_are_missing_or_disagree(tmp_path):
    np.savetxt(tmp_path / "a.txt", TAGS, "%d", header="time (ps)")
    with pytest.raises(InputError, match="gives its unit as 1 ps, not 1 ns"):
        read(tmp_path / "a.txt", unit="ns")
    with pytest.raises(InputError, match="unit of the times is unknown"):
        read(TAGS)
    with pytest.raises(InputError, match="the unit must be"):
        read(TAGS, unit="ticks")


@pytest.mark.parametrize(
    ("name", "seconds"),
    [
        ("time_(78.125_ps)", 78.125e-12),
        ("time_in_nanoseconds", 1e-9),
        ("time_(1/8_ns)", None),
        ("time_100_ps", None),
        ("timestamps", None),
    ],
)
def test_a_columns_unit_is_never_guessed(name, seconds):
    assert unit_in(name) == seconds


@pytest.mark.parametrize(
    ("tags", "cause"),
    [
        ((TAGS % 2**32).astype(np.uint32), "wrapped"),
        (np.diff(TAGS), "sorted times of arrival"),
        (np.r_[TAGS[:1023], TAGS[1024], TAGS[1023], TAGS[1025:]], "event 1,025, .*sorted"),
        (np.append(TAGS, TAGS[-1] // 1000), "cut short"),
        (np.append(TAGS, np.nan), "event 3,001 has no finite time"),
        (TAGS[:999], "too few events: 999"),
        (TAGS[:0], "too few events: 0"),
        (TAGS * 0, "all 0"),
        (TAGS * 1j, "real numbers"),
        (np.zeros((40, 40)), "a few columns"),
        ([TAGS, TAGS[:-1]], "rows of unequal lengths"),
        (np.zeros(40, [("time", int, 2)]), "each field must hold one value"),
    ],
)
def test_what_is_no_sequence_of_clicks(tags, cause):
    with pytest.raises(InputError, match=cause):
        read(tags, unit="ps")


@pytest.mark.parametrize("tick", [1e-12, 78.125e-12, 1 / 120e6])
def test_the_tick_is_found_in_rounded_tags(tick):
    seconds = np.floor(clicks(50_000) / tick) * tick
    assert find_tick(seconds) == pytest.approx(tick, rel=1e-6, abs=0)
    assert find_tick(np.rint(seconds * 1e12).astype(np.int64)) == pytest.approx(tick * 1e12)


def test_times_with_thousands_separators_are_refused_by_line(tmp_path):
    (tmp_path / "a.csv").write_text("".join(f'1,"{tag:,}"\n' for tag in TAGS))
    with pytest.raises(InputError, match=r"line 1: .* must be a number"):
        read(tmp_path / "a.csv", unit="ps")
