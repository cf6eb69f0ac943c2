"""`ppmrx encode` and `ppmrx decode`, their files, and their way through a run."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import ppmrx
from tests.coding.channel import certain, counted, some_bytes

FILE = some_bytes(2000)
SLOTS = ppmrx.encode(FILE, order=4, rate="2/3").slots
DECODE = ("--rate", "2/3", "-o", "back.png")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("file.png").write_bytes(FILE)


def visible():
    return {path.name for path in Path().glob("[!.]*")}


@pytest.mark.parametrize("order", [4, 256])
@pytest.mark.parametrize(("name", "load"), [("s.txt", np.loadtxt), ("s.npy", np.load)])
def test_encode_writes_what_numpy_reads_and_replaces_only_its_own(cli, name, load, order):
    command = ("encode", "file.png", "--order", order, "--rate", "1/3", "-o", name, "--json")
    assert cli(*command).status == 0
    result = json.loads(cli(*command).out)
    slots = ppmrx.encode(FILE, order=order, rate="1/3").slots
    assert (load(name) == slots).all()
    expected = {"order": order, "rate": "1/3", "bytes": 2000, "codewords": 4, "symbols": len(slots)}
    assert result == expected
    Path(name).write_text("3\n")
    assert cli(*command).status == 2
    assert Path(name).read_text() == "3\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("file.png --order 12 -o s.txt", "order of 4, 8"),
        ("file.png --rate 0.4 -o s.txt", "1/3, 1/2 or 2/3"),
        ("file.png --frame-bytes 70000 -o s.txt", "frame_bytes"),
        ("absent -o s.txt", "cannot read"),
        (". -o s.txt", "not a regular file"),
        ("file.png -o s.png", "cannot be written as .png"),
    ],
)
def test_encode_refuses_with_the_cause(cli, arguments, cause):
    finished = cli("encode", *arguments.split())
    assert (finished.status, visible()) == (2, {"file.png"})
    assert cause in finished.err


def csv(soft, header, separator=",", numbered=True):
    rows = [[n] * numbered + row for n, row in enumerate(soft.tolist())]
    return header + "".join(separator.join(map(str, row)) + "\n" for row in rows)


HEADER = "symbol,slot_0,slot_1,slot_2,slot_3\n"
SAVED = {
    "npy": lambda soft: np.save("soft.npy", soft),
    "by columns": lambda soft: np.save("soft.npy", np.asfortranarray(soft).astype(">f4")),
    "report": lambda soft: Path("soft.csv").write_text(csv(soft, HEADER)),
    "savetxt": lambda soft: np.savetxt("soft.txt", soft),
    "pandas": lambda soft: Path("soft.csv").write_text(csv(soft, ",0,1,2,3\n")),
    "reordered": lambda soft: Path("soft.csv").write_text(
        csv(soft[:, ::-1], "slot_3,slot_2,slot_1,slot_0\n", numbered=False)
    ),
    "spreadsheet": lambda soft: Path("soft.csv").write_text(
        csv(soft, HEADER.replace(",", ";"), ";").replace(".", ",").replace("inf", "Inf"), "utf-16"
    ),
}


@pytest.mark.parametrize("saved", SAVED)
def test_decode_reads_soft_output_as_people_save_it(cli, saved):
    soft = certain(SLOTS, 4) - 0.5
    soft[::9], soft[1::17] = 0, -np.inf
    SAVED[saved](soft)
    finished = cli("decode", *Path().glob("soft.*"), *DECODE, "--json")
    result = json.loads(finished.out)
    assert (finished.status, Path("back.png").read_bytes()) == (0, FILE)
    assert [result[key] for key in ("codewords", "failed", "bytes", "complete")] == [
        2,
        0,
        2000,
        True,
    ]


def spoilt(value):
    soft = certain(SLOTS, 4)
    soft[70, 2] = value
    return soft


@pytest.mark.parametrize(
    ("soft", "cause"),
    [
        (spoilt(np.nan), "symbol 70: slot 2 has nan"),
        (spoilt(np.inf), "symbol 70: slot 2 has inf"),
        (np.exp(certain(SLOTS, 4)), "probabilities"),
        (certain(SLOTS, 4).T, "has the shape"),
        (certain(SLOTS, 6), "has the shape"),
        (SLOTS, "run --send"),
        (np.zeros((0, 4)), "shape|no symbols"),
        (np.zeros((5, 4), complex), "real numbers"),
        (np.zeros((5, 4), object), "pickled"),
    ],
)
def test_decode_refuses_what_is_no_soft_output(cli, soft, cause):
    np.save("soft.npy", soft)
    finished = cli("decode", "soft.npy", *DECODE)
    assert (finished.status, visible()) == (2, {"file.png", "soft.npy"})
    assert re.search(cause, finished.err)


def test_an_incomplete_file_is_not_written_and_the_status_is_1(cli):
    soft = counted(SLOTS, 4, 4.0)
    soft[7584:] = counted(SLOTS[7584:], 4, 0.8)
    np.save("soft.npy", soft)
    finished = cli("decode", "soft.npy", *DECODE)
    assert (finished.status, visible()) == (1, {"file.png", "soft.npy"})
    assert re.search(r"Bytes 1,239 to 1,999 of 2,000 are missing.* about 3\.\d dB", finished.err)
    assert cli("decode", "soft.npy", *DECODE, "--partial", "part").status == 1
    assert Path("part").read_bytes() == FILE[:1239]


def test_decode_replaces_its_own_file_and_no_other(cli):
    np.save("soft.npy", certain(SLOTS, 4))
    for _ in range(2):
        assert cli("decode", "soft.npy", *DECODE).status == 0
    Path("back.png").write_bytes(b"mine")
    assert cli("decode", "soft.npy", *DECODE).status == 2
    assert Path("back.png").read_bytes() == b"mine"


def test_a_run_is_decoded_without_what_was_sent(cli):
    config = {"signal": {"order": 4, "photons": 1.5}}
    ppmrx.run(config, send=SLOTS, output="run")
    ppmrx.report("run", likelihoods="soft.csv")
    assert ppmrx.decode("soft.csv", rate="2/3").data == FILE

    Path("run/sent.npy").unlink()
    rows = Path("run/symbols.csv").read_text()
    Path("run/symbols.csv").write_text(re.sub(r"(?m)^(\d+),\d+,", r"\1,0,", rows))
    finished = cli("decode", "run", *DECODE)
    assert (finished.status, finished.err, Path("back.png").read_bytes()) == (0, "", FILE)
    assert cli("decode", "run", "--rate", "2/3", "-o", "run/symbols.csv").status == 2
