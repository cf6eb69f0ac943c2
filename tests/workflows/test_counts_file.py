import shutil

import pytest

import ppmrx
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


@pytest.mark.parametrize(("error_ratio", "symbols"), [(1, 2000), (1.002, 1000)])
def test_counts_of_a_slightly_different_table_are_carried_over_if_it_errs_alike(
    tmp_path, caplog, error_ratio, symbols
):
    # Release 0.2.0 broke a tie in this table otherwise, so the stored key is not today's.
    folder = shutil.copytree(DATA / "sweep-v1-memory", tmp_path / "sweep")
    table, stored = folder / "sweep.csv", 0.32231211312832886
    table.write_text(table.read_text().replace(repr(stored), repr(stored * error_ratio)))
    if error_ratio != 1:  # On another computer, rounding might give the stored table again.
        (folder / "counts.csv").unlink()
        CountsFile(folder / "counts.csv").append("0" * 64, 0, ErrorCount(2000, 591))
    config = ppmrx.load_config(folder / "sweep-config.yaml", {"sweep.symbols": 1000})
    for _ in range(2):
        assert ppmrx.sweep(config, output=folder).points[0]["symbols"] == symbols
    assert caplog.text.count("counted anew") == (symbols == 1000)

    (folder / "counts.csv").unlink()
    assert ppmrx.sweep(config, output=folder).points[0]["symbols"] == 1000
