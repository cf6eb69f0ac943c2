"""The symbols that a user gives, as people save them."""

import pickle
import tracemalloc

import numpy as np
import pytest

from ppmrx import InputError
from ppmrx.records import message_input
from ppmrx.records.message_input import read_message

SLOTS = [3, 0, 15, 10]


def read(source, order=16):
    with read_message(source, order) as message:
        return message[:].tolist()


def saved(folder, content, name="symbols.txt"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


@pytest.mark.parametrize(
    "content",
    [
        "3\n0\n15\n10",
        "# ppmrx symbols: order 16, rate 1/2\n3\n\n 0 # dark\n# more\n15\n10\n\n",
        "\ufeff3\r\n0\r\n15\r\n10\r\n",
        "3\r0\r15\r10\r",
        *("# größe\r\n3\r\n0\r\n15\r\n10\r\n".encode(e) for e in ("utf-16", "utf-16-be", "cp1252")),
        'Slot,\n"3",\n0,\n15,\n10,\n,\n',
        "3.0\n+0\n1,5E+01\n010\n",
    ],
    ids=ascii,
)
def test_text_is_read_as_people_save_it(tmp_path, content):
    assert read(saved(tmp_path, content)) == SLOTS


@pytest.mark.parametrize("dtype", ["u1", "i1", ">i2", "u8", "i8", "f8"])
def test_numpy_files_and_arrays_are_read(tmp_path, dtype):
    array = np.array(SLOTS, dtype)
    np.save(tmp_path / "s.npy", array)
    np.savetxt(tmp_path / "s.txt", array)
    for source in (array, SLOTS, tmp_path / "s.npy", str(tmp_path / "s.txt")):
        assert read(source) == SLOTS


def test_a_slot_beyond_a_byte_is_kept():
    assert read(range(254, 258), order=1024) == [254, 255, 256, 257]


@pytest.mark.parametrize(
    "bad",
    ["16", "-1", "2.5", "3.0000000000000000001", "1e999999999999999999999", "nan", "True", "3 4",
     "3,0", "#N/A", '""', "slot"],
)  # fmt: skip
def test_a_bad_line_is_named(tmp_path, monkeypatch, bad):
    monkeypatch.setattr(message_input, "_BLOCK_CHARACTERS", 30)
    with pytest.raises(InputError, match=r"symbols\.txt, line 53: .* from 0 to 15"):
        read(saved(tmp_path, "# note\n\n" + "1\n" * 50 + f"{bad}\n{bad}\n"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no symbols"),
        ("# nothing\n\n", "holds no symbols"),
        ("l3\n1\n", "line 1: a slot must be"),
        (
            "# ppmrx symbols: order 4, rate 1/2\n1\n",
            "order 4, but the config has signal.order = 16",
        ),
        (pickle.dumps(SLOTS), "A pickle"),
    ],
    ids=ascii,
)
def test_other_text_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, content))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (np.array([1, 2, 256 + 3]), "index 2: .* got 259"),
        (np.array([1, -1], "i1"), "index 1: .* got -1"),
        (np.array([1, 2.5]), r"index 1: .* got 2\.5"),
        (np.array([np.nan]), "index 0: .* got nan"),
        (np.array([True, False]), "holds bool"),
        (np.array([1, None]), "a pickle"),
        (np.zeros((3, 1), int), r"shape is \(3, 1\)"),
        (np.zeros(0, int), "holds no symbols"),
    ],
)
def test_a_bad_array_is_refused_in_memory_and_in_a_file(tmp_path, values, message):
    np.save(tmp_path / "s.npy", values)
    for source in (values, tmp_path / "s.npy"):
        with pytest.raises(InputError, match=message):
            read(source)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([1, True], "index 1: .* got True"),
        ([[1], [2, 3]], "index 0"),
        (b"\x01\x02", "not bytes"),
        (3, "path or an array"),
        (np.ma.masked_equal([1, 2], 2), "masked"),
    ],
)
def test_other_objects_are_refused(source, message):
    with pytest.raises(InputError, match=message):
        read(source)


def test_an_npy_file_that_is_cut_or_doubled_is_refused(tmp_path):
    np.save(tmp_path / "s.npy", np.array(SLOTS, "i8"))
    whole = (tmp_path / "s.npy").read_bytes()
    damaged = {"after 3 of 4": whole[:-1], "more follows": whole * 2, "header": whole[:30]}
    for message, content in damaged.items():
        with pytest.raises(InputError, match=message):
            read(saved(tmp_path, content, "s.npy"))


def test_memory_does_not_grow_with_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(message_input, "_BLOCK_CHARACTERS", 2**12)
    file = saved(tmp_path, "1\n" * 1_500_000)
    tracemalloc.start()
    try:
        with read_message(file, 16) as message:
            assert len(message) == 1_500_000
        assert tracemalloc.get_traced_memory()[1] < 1_000_000
    finally:
        tracemalloc.stop()
