"""A run's files are held against each other."""

import json
import shutil
from dataclasses import replace

import pytest

import ppmrx
from ppmrx.config.fpga import FpgaConfig
from ppmrx.records.folder import open_run
from ppmrx.records.playback import Playback
from tests.helpers import DATA, config

TRACKED = {
    "signal": {"order": 4, "photons": 1.5},
    "detector": {"efficiency": 0.8, "dark_counts": 0.005},
    "modulator": {"v_pi": 3.2, "full_scale": 2.2, "v_min": -4, "v_max": 4},
    "phase_shifter": {"v_pi": 2, "v_min": -3, "v_max": 3},
    "drift": {"phase": 2, "phase_walk": 0.003},
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tracked")
    ppmrx.run(TRACKED, symbols=600, output=folder)
    return folder


@pytest.fixture
def run(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "run")


def warnings(folder):
    playback = Playback(open_run(folder))
    list(playback)
    return playback.warnings()


def edit(file, change):
    lines = file.read_text().splitlines(keepends=True)
    file.write_text("".join(change(lines)))


def restate(folder, **fields):
    manifest = json.loads((folder / "run.json").read_text())
    (folder / "run.json").write_text(json.dumps(manifest | fields))


def nth(lines, event, number):
    return [index for index, line in enumerate(lines) if line.startswith(event)][number]


def without(event, number):
    return lambda lines: lines[: nth(lines, event, number)] + lines[nth(lines, event, number) + 1 :]


def test_whole_folders_give_no_warning(run):
    assert warnings(run) == warnings(DATA / "run-v1") == warnings(DATA / "run-v2") == []


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda lines: lines[:1], "has no block for symbol 0"),
        (lambda lines: lines[: nth(lines, "hold", 2)], "has no block for symbol"),
        (lambda lines: lines[:1] + lines[5:], "does not begin with"),
        (without("hold", 0), "no block holds symbols 0 to"),
        (without("hold", 2), "no block holds symbols"),
        (without("hold", -1), "has no block for symbol"),
        (without("locked", 0), "has no `locked`"),
        (
            lambda lines: lines[: nth(lines, "hold", 1) + 1] + lines[nth(lines, "hold", 1) :],
            "order",
        ),
    ],
)
def test_steps_that_do_not_hold_each_symbol_once_are_refused(run, change, cause):
    edit(run / "tracking.csv", change)
    for read in (ppmrx.load_run, lambda run: ppmrx.run(symbols=700, output=run, resume=True)):
        with pytest.raises(ppmrx.InputError, match=f"tracking.csv .*{cause}"):
            read(run)


def test_a_missing_file_of_steps_is_named(run):
    (run / "tracking.csv").unlink()
    with pytest.raises(ppmrx.InputError, match=r"has no tracking\.csv"):
        ppmrx.load_run(run)


def test_a_lost_probe_is_noticed(run):
    edit(run / "tracking.csv", without("probe", 3))
    assert "the figures of the lock are incomplete" in warnings(run)[0]


def test_a_lost_end_of_the_symbols_is_told_until_the_run_is_resumed(run, caplog):
    edit(run / "symbols.csv", lambda lines: lines[:301])
    assert "has 300 symbols, but run.json says that 600" in warnings(run)[0]
    ppmrx.run(symbols=400, output=run, resume=True)
    assert "its end is lost" in caplog.text
    assert warnings(run) == []


def test_a_released_run_shows_a_lost_end_by_its_steps(tmp_path):
    run = shutil.copytree(DATA / "run-v2", tmp_path / "run")
    edit(run / "symbols.csv", lambda lines: lines[:11])
    assert "tracking.csv goes on" in warnings(run)[0]


@pytest.mark.parametrize("kept", [0, 1, 299])
def test_a_killed_run_with_its_steps_ahead_opens_and_resumes(run, kept):
    restate(run, rows={"symbols.csv": 0, "tracking.csv": 0})
    edit(run / "symbols.csv", lambda lines: lines[: kept + 1])
    assert warnings(run) == []
    ppmrx.run(symbols=400, output=run, resume=True)
    assert warnings(run) == []


def test_a_live_run_opens_at_any_moment(tmp_path, monkeypatch):
    monkeypatch.setattr("ppmrx.workflows.run.session._UPDATE_SECONDS", -1)
    seen = []
    ppmrx.run(
        TRACKED, symbols=1500, output=tmp_path, watch=lambda _: seen.append(warnings(tmp_path))
    )
    assert len(seen) > 3
    assert not any(seen)


def test_rows_that_were_removed_and_renumbered_do_not_fit_the_seed(tmp_path):
    ppmrx.run(config(order=16), symbols=30, output=tmp_path)

    def renumbered(lines):
        rest = (line.partition(",")[2] for line in lines[11:])
        return [lines[0], *(f"{index},{line}" for index, line in enumerate(rest))]

    edit(tmp_path / "symbols.csv", renumbered)
    assert "the seed in run.json gives" in warnings(tmp_path)[1]
    with pytest.raises(ppmrx.InputError, match=r"cannot resume .* the seed"):
        ppmrx.run(symbols=40, output=tmp_path, resume=True)


@pytest.mark.parametrize("cell", ["1,000", "1.000", "1 000", "1'000"])
def test_a_whole_number_that_could_be_a_thousand_is_refused(tmp_path, cell):
    ppmrx.run(config(order=4), symbols=1, output=tmp_path)
    (tmp_path / "symbols.csv").write_text(f'symbol,sent,decided,outcomes\n0,2,"{cell}",0100\n')
    with pytest.raises(ppmrx.InputError, match=r"line 2: .*decided .*no thousands separator"):
        ppmrx.load_run(tmp_path)


@pytest.fixture
def sampled(tmp_path):
    """The folder of a core that recorded 10 symbols, of which the first 2 are errors."""
    ppmrx.run(config(order=4), symbols=1, output=tmp_path)
    folder = open_run(tmp_path)
    on_core = folder.config.model_copy(update={"fpga": FpgaConfig()})
    rows = "".join(f"{index},{int(index >= 2)},1,0100\n" for index in range(10))
    (tmp_path / "symbols.csv").write_text(f"symbol,sent,decided,outcomes\n{rows}")

    def check(symbols, errors, dropped, noted):
        totals = {"symbols": symbols, "errors": errors, "dropped": dropped}
        playback = Playback(replace(folder, config=on_core, totals=totals, rows=noted))
        list(playback)
        return playback

    return check


@pytest.mark.parametrize(
    ("totals", "noted", "cause"),
    [
        ((100, 20, 90), 10, None),
        ((100, 20, 85), 10, None),
        ((100, 1, 90), 10, "those have 2 errors"),
        ((10, 3, 0), 10, "those have 2 errors"),
        ((8, 2, 0), 10, "had 10 by then"),
        ((100, 20, 90), None, None),
        ((100, 20, 80), None, "symbols.csv has 10"),
    ],
)
def test_a_cores_totals_must_fit_its_rows(sampled, totals, noted, cause):
    found = sampled(*totals, {"symbols.csv": noted} if noted else {}).warnings()
    assert [cause in warning for warning in found] == ([True] if cause else [])


def test_rows_that_are_newer_than_the_totals_are_counted_for_a_resumed_run(sampled):
    playback = sampled(1, 1, 0, {"symbols.csv": 1})
    assert (playback.warnings(), playback.totals.later) == ([], {"symbols": 9, "errors": 1})
