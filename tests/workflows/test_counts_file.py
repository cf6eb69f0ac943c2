import pytest

from ppmrx import InputError
from ppmrx.sim.sampling import ErrorCount
from ppmrx.workflows.sweep.counts import CountsFile
from tests.helpers import DATA

STORED = (DATA / "sweep-v1" / "counts.csv").read_text()
KEY = STORED.splitlines()[1].split(",")[1]
REVERSED = "".join(";".join(["x", *line.split(",")[::-1]]) + "\r\n" for line in STORED.splitlines())
SAVED = {
    "byte-order mark and blank line": (STORED + "\n").encode("utf-8-sig"),
    "no last line break": STORED.rstrip().encode(),
    "remark with no line break": f"{STORED}# Monday".encode(),
    "cut in a checksum": (STORED + STORED.splitlines()[1][:-2]).encode(),
    "other columns in UTF-16": REVERSED.encode("utf-16"),
}


@pytest.mark.parametrize("how", SAVED)
def test_counts_go_on_however_they_were_saved(tmp_path, how):
    path = tmp_path / "counts.csv"
    path.write_bytes(SAVED[how])
    counts = CountsFile(path)
    assert counts.tally(KEY) == ErrorCount(10_000, 2708)
    counts.append(KEY, 0, ErrorCount(20_000, 5000))
    assert CountsFile(path).tally(KEY) == ErrorCount(20_000, 5000)


def test_another_table_of_that_name_is_left_alone(tmp_path):
    path = tmp_path / "counts.csv"
    path.write_text("angle,counts\n0,17")
    with pytest.raises(InputError, match="the header must name"):
        CountsFile(path)
    assert path.read_text() == "angle,counts\n0,17"


@pytest.mark.parametrize("ending", ["\n", ""])
def test_a_thousands_separator_is_named_and_its_row_is_kept(tmp_path, ending):
    path, text = tmp_path / "counts.csv", STORED.replace(",10000,", ',"10,000",').rstrip() + ending
    path.write_text(text)
    with pytest.raises(InputError, match="line 4: symbols must have no thousands separator"):
        CountsFile(path)
    assert path.read_text() == text
