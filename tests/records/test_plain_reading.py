"""The fast reader of ppmrx's own dialect, held against the tolerant one on sound and bad files."""

import random
import shutil
from dataclasses import replace

import numpy as np
import pytest

import ppmrx
from ppmrx.controller.link import SymbolRecord
from ppmrx.errors import InputError
from ppmrx.records import batches, steps
from ppmrx.records.folder import open_run
from ppmrx.records.playback import Playback
from ppmrx.records.symbols import symbol_line
from ppmrx.support import plain_rows
from ppmrx.support.tables import TableReader
from tests.helpers import ROOT
from tests.records.test_loading import SAVED

TRIALS = 120
FAULTS = ["no answer", "", "it said 'a, b', then \"c\"", "5 µs late\x07", "long, " * 90]
CELLS = [
    *("", " ", "0", "1", "3", "4", "007", "-1", "+1", "-0", "2.0", "1.", ".5", ".", "1e0", "1E0"),
    *("1e999", "nan", "inf", "1_0", "٣", '"1"', '"1,5"', "'1", '="1"', "50%", "#N/A", "2001"),
    *("9" * 15, "9" * 16, "9" * 20, "1e10", "0000", "0100", "010", "0900", "1 2 3 4", "1 2 3"),
    *("1  2 3", "1 2 3 4 ", "1 2 3 " + "4" * 13, "hold", "probe", "locked", "searching", "lost"),
    *("erased: x", '"erased: x"', '"erased:"', '" erased: x "', '"x"', '""', '"a""b"', '"open'),
]
BYTES = [bytes([byte]) for byte in b"0159 ,,\n\n\r\"'.-e#;\t\0\xb5"] + [b"", b"\xef\xbb\xbf"]


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """A locked run with every kind of row."""
    folder = tmp_path_factory.mktemp("sound")
    config = ppmrx.load_config(ROOT / "configs/drifting-bench.yaml", {"bench": None})
    ppmrx.run(config, symbols=120, output=folder)
    run, draw = open_run(folder), random.Random(0)
    lines = (folder / "symbols.csv").read_text().splitlines(keepends=True)[:1]
    for index, record in enumerate(run.reader()):
        time = None if index < 20 else 1.8e9 + index / 7
        timed = [[draw.randrange(10 ** draw.randint(1, 12)) for _ in range(4)] for _ in range(4)]
        row = record._replace(time=time, microseconds=timed if index > 40 and index % 9 else ())
        if index % 11 == 5:
            row = SymbolRecord(record.sent, None, b"", FAULTS[index % len(FAULTS)], time)
        lines.append(symbol_line(index, row))
    (folder / "symbols.csv").write_bytes("".join(lines).encode())
    lines = (folder / "tracking.csv").read_text().splitlines(keepends=True)[:1]
    for index, step in enumerate(run.step_reader()):
        note = FAULTS[index % len(FAULTS)] if index % 3 == 0 else ""
        lines.append(steps.step_line(0, step._replace(note=note, time=1.8e9 + index)))
    (folder / "tracking.csv").write_bytes("".join(lines).encode())
    return run


@pytest.fixture
def run(sound, tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "_BATCH_WINDOWS", 4 * 25)
    monkeypatch.setattr(steps, "_BLOCK_ROWS", 10)
    return replace(sound, path=shutil.copytree(sound.path, tmp_path / "run"))


def read(run):
    """All that a pass gives, up to its error, and where a resumed run would append."""
    playback, seen = Playback(run), []
    try:
        for part in playback:
            if isinstance(part, batches.Batch):
                arrays = vars(part.records) | {"microseconds": part.records.microseconds()}
                del arrays["faults"]
                seen.append(
                    (part.faults, [(a.dtype, a.shape, a.tobytes()) for a in arrays.values()])
                )
            else:
                seen.append(repr(part))
    except InputError as error:
        return seen, str(error)
    ends = [(file.rows, file.size, file.cut_short) for file in (playback.symbols, playback.steps)]
    return seen, ends, playback.warnings()


def read_tolerantly(run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(TableReader, "plain_blocks", lambda *arguments: ())
        return read(run)


def damaged(content, draw):
    lines, place = content.splitlines(keepends=True), draw.randrange(len(content))
    row, kind = draw.randrange(len(lines)), draw.randrange(10)
    if kind < 5:
        cells = lines[row].rstrip(b"\n").split(b",")
        cells[draw.randrange(len(cells))] = draw.choice(CELLS).encode()
        lines[row] = b",".join(cells) + b"\n"
    elif kind < 8:
        return content[:place] + draw.choice(BYTES) + content[place + draw.randrange(2) :]
    elif kind == 8:
        lines[row : row + 1] = draw.choice([[], [lines[row]] * 2, [b"# a note\n", lines[row]]])
    else:
        return content[: place + 1]
    return b"".join(lines) or b"\n"


def test_what_ppmrx_writes_never_needs_the_tolerant_reader(run, monkeypatch):
    expected = read_tolerantly(run, monkeypatch)
    monkeypatch.setattr("ppmrx.support.tables.split", None)
    assert read(run) == expected
    assert expected[1][0] == (120, (run.path / "symbols.csv").stat().st_size, False)


def test_blocks_hold_what_single_rows_do(run):
    assert [step for block in run.step_reader().blocks() for step in block] == [*run.step_reader()]
    timed = np.concatenate([block.microseconds() for block in run.reader().blocks()])
    assert timed.tolist() == [each.microseconds for each in run.reader() if each.microseconds]


@pytest.mark.parametrize("name", ["symbols.csv", "tracking.csv"])
def test_damage_gives_the_same_values_or_the_same_error(run, monkeypatch, name):
    file, refused = run.path / name, 0
    original = file.read_bytes()
    for seed in range(TRIALS):
        draw, content = random.Random(seed), original
        for _ in range(draw.choice([1, 1, 2])):
            content = damaged(content, draw)
        file.write_bytes(content)
        found = read(run)
        assert found == read_tolerantly(run, monkeypatch), seed
        refused += isinstance(found[1], str)
    assert TRIALS / 10 < refused < TRIALS * 9 / 10


@pytest.mark.parametrize("save", [*SAVED, "CR LF"])
def test_a_resaved_run_has_the_same_values(run, save):
    for file in run.path.glob("*.csv"):  # Saving with decimal commas must not touch the texts.
        assert b"." not in b"".join(file.read_bytes().split(b'"')[1::2])
    expected = read(run)[0]
    for file in run.path.glob("*.csv"):
        text = file.read_text("utf-8")
        file.write_bytes(
            SAVED[save](text) if save in SAVED else text.replace("\n", "\r\n").encode()
        )
    assert read(run)[0] == expected


def test_a_decimal_comma_is_refused_after_points_that_were_read_fast(run):
    lines = (run.path / "symbols.csv").read_bytes().splitlines(keepends=True)
    cells = lines[101].split(b",")
    lines[101] = b",".join([*cells[:4], b'"1800000000,5"', *cells[5:]])
    (run.path / "symbols.csv").write_bytes(b"".join(lines))
    assert "line 102: time is '1800000000,5', but earlier numbers have '.'" in read(run)[1]


def test_cells_with_one_hash_are_not_taken_for_each_other(run, monkeypatch):
    expected = read(run)
    monkeypatch.setattr(plain_rows, "_HASH_FACTORS", 0 * plain_rows._HASH_FACTORS)
    assert read(run) == expected


def test_steps_beyond_the_symbols_are_left_even_if_damaged(run):
    lines = (run.path / "symbols.csv").read_bytes().splitlines(keepends=True)
    (run.path / "symbols.csv").write_bytes(b"".join(lines[:2]))
    kept = sum(step.symbol <= 1 for step in run.step_reader())
    lines = (run.path / "tracking.csv").read_bytes().splitlines(keepends=True)
    (run.path / "tracking.csv").write_bytes(b"".join([*lines[: kept + 2], b"damage\n"]))
    assert read(run)[1][1] == (kept, len(b"".join(lines[: kept + 1])), False)
