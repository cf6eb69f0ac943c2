"""Whatever a file or an array holds, reading it gives a result or an InputError."""

import gzip
import io
import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from ppmrx import InputError
from ppmrx.timetags.reading import gap_statistics
from tests.tags import clicks, picoseconds, write_ptu

pytestmark = pytest.mark.filterwarnings("error")

SECONDS = clicks(1100)
TAGS = picoseconds(SECONDS)
TEXTS = {
    "column": "time (ps)\n" + "".join(map("{}\n".format, TAGS)) + "End\n",
    "labels": "".join(map("CH1;{}\n".format, TAGS)),
    "epoch": "".join(map("1,1700000000.{:012}\n".format, TAGS)),
    "row": ",".join(map(str, TAGS)),
}
PIECES = ("\n", "\r", ",", ";", " ", '"', "#", ".", "-", "\0", "e999", "e-999", "9" * 5000, "nan")
DAMAGE = st.lists(
    st.tuples(
        st.integers(-60, 450) | st.integers(0, 30_000),
        st.integers(0, 8) | st.just(10**6),
        st.binary(max_size=8) | st.sampled_from(PIECES).map(str.encode),
        st.booleans(),
    ),
    min_size=1,
    max_size=3,
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tags") / "tags"


def sound_file(kind, path):
    if kind in TEXTS:
        return TEXTS[kind].encode()
    if kind in ("t2", "t3"):
        return write_ptu(path, SECONDS, sync_period=1e-7 if kind == "t3" else None).read_bytes()
    if kind == "gz":
        return gzip.compress(TEXTS["column"].encode(), mtime=0)
    if kind == "utf-16":
        return TEXTS["column"].encode(kind)
    file = io.BytesIO()
    {"npy": np.save, "npz": np.savez_compressed}[kind](file, TAGS)
    return file.getvalue()


def assert_result_or_refusal(source, channel=None, unit="ps"):
    with suppress(InputError):
        found = gap_statistics(source, channel, unit, None)
        assert found.gaps().counts.sum() == found.events - 1
        assert 0 < found.duration < math.inf


@pytest.mark.parametrize("kind", [*TEXTS, "utf-16", "t2", "t3", "npy", "npz", "gz"])
@settings(max_examples=15)
@given(damage=DAMAGE)
def test_a_damaged_file(path, kind, damage):
    content = bytearray(sound_file(kind, path))
    for place, removed, added, in_place in damage:
        start = place % (len(content) + 1)
        content[start : start + (len(added) if in_place else removed)] = added
    path.write_bytes(content)
    assert_result_or_refusal(path, unit=None if kind in ("t2", "t3") else "ps")


@settings(max_examples=15)
@given(st.binary(max_size=40) | st.text('019.,;e- \t\n"#a').map(str.encode), st.integers(1, 3000))
def test_any_bytes(path, content, repeats):
    path.write_bytes(content * repeats)
    assert_result_or_refusal(path)


@settings(max_examples=25)
@given(
    arrays.arrays(
        arrays.scalar_dtypes() | arrays.array_dtypes(max_size=3) | arrays.unicode_string_dtypes(),
        st.sampled_from([(), (0,), (1100,), (1100, 2), (2, 1100), (0, 3), (2, 2, 2)]),
    ),
    st.sampled_from([None, 1, "a"]),
)
def test_any_array(array, channel):
    assert_result_or_refusal(array, channel)
    if array.ndim and array.dtype.kind in "iuf":
        assert_result_or_refusal(np.sort(array, axis=0), channel)
