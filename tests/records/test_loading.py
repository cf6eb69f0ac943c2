"""Run folders as arrays, and symbols.csv as people save it."""

import csv
import io
import shutil

import numpy as np
import pytest

import ppmrx
from tests.helpers import DATA, config
from tests.runs import rows


def resaved(text, order=slice(None), **dialect):
    saved = io.StringIO()
    csv.writer(saved, **dialect).writerows(row[order] for row in csv.reader(io.StringIO(text)))
    return saved.getvalue()


SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "blank last line": lambda text: f"{text}\n".encode(),
    "no last line break": lambda text: text.rstrip().encode(),
    "UTF-16 with tabs": lambda text: resaved(text, delimiter="\t").encode("utf-16"),
    "decimal commas": lambda text: resaved(text, delimiter=";").replace(".", ",").encode(),
    "other order": lambda text: resaved(text, slice(None, None, -1), quoting=1).encode(),
}


def test_a_first_format_run_loads_as_arrays():
    record, table = ppmrx.load_run(DATA / "run-v1"), rows(DATA / "run-v1")
    columns = record.columns()
    assert record.sent.tolist() == [int(row["sent"]) for row in table]
    assert record.decided.tolist() == [int(row["decided"] or -1) for row in table]
    assert record.time.tolist() == [float(row["time"]) for row in table]
    assert record.outcomes.tolist() == [
        list(map(int, row["outcomes"])) or [-1] * 4 for row in table
    ]
    assert columns["outcomes"] == [row["outcomes"] for row in table]
    assert list(record.faults) == np.flatnonzero(record.erased).tolist() != []
    assert {len(column) for column in columns.values()} == {40}
    assert {len(column) for column in record.tracking.values()} == {0}
    assert record.emulated


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_a_resaved_record_reads_the_same_and_resumes(tmp_path, save):
    old, parts = shutil.copytree(DATA / "run-v1", tmp_path / "old"), tmp_path / "parts"
    ppmrx.run(config(order=4), symbols=20, output=parts)
    for file in (old / "symbols.csv", parts / "symbols.csv"):
        file.write_bytes(save(file.read_text()))
    before, after = ppmrx.load_run(DATA / "run-v1"), ppmrx.load_run(old)
    for name in ("sent", "decided", "outcomes", "time"):
        assert (getattr(before, name) == getattr(after, name)).all()
    ppmrx.run(symbols=30, output=parts, resume=True)
    ppmrx.run(config(order=4), symbols=30, output=tmp_path / "whole")
    assert (ppmrx.load_run(parts).outcomes == ppmrx.load_run(tmp_path / "whole").outcomes).all()


@pytest.mark.parametrize("cell", ["100", "1E+03", "100.0"])
def test_zeros_stripped_from_the_outcomes_are_named(tmp_path, cell):
    ppmrx.run(config(order=4), symbols=1, output=tmp_path)
    (tmp_path / "symbols.csv").write_text(f"symbol,sent,decided,outcomes\n0,1,1,{cell}\n")
    with pytest.raises(ppmrx.InputError, match=r"line 2: .*stripped its zeros"):
        ppmrx.load_run(tmp_path)


def test_resuming_does_not_drop_a_column_that_the_user_added(tmp_path):
    ppmrx.run(config(order=4), symbols=1, output=tmp_path)
    (tmp_path / "symbols.csv").write_text("symbol,sent,decided,outcomes,mine\n0,1,1,0100,x\n")
    assert ppmrx.load_run(tmp_path).outcomes.tolist() == [[0, 1, 0, 0]]
    with pytest.raises(ppmrx.InputError, match="gained the column 'mine'"):
        ppmrx.run(symbols=2, output=tmp_path, resume=True)
