import csv
import json
import math
import shutil

import numpy as np
import pytest

import ppmrx
from benchmarks.thresholds import REFERENCE, measured
from ppmrx.coding.iterative import decode_codewords
from tests.helpers import DATA, config, local_cluster

# At this light about half of the codewords fail, so a count tells one draw from another.
ON_THE_SLOPE = config(order=4, kind="direct", sweep={"photons": 0.805})


@pytest.fixture
def no_figure(monkeypatch):
    monkeypatch.setattr("ppmrx.workflows.sweep.files.save_figure", lambda figure, path: None)


def counted(folder, codewords, changes=None, rate="1/2", **options):
    optics = ppmrx.load_config(ON_THE_SLOPE, changes)
    (point,) = ppmrx.sweep(
        optics, output=folder, code_rate=rate, codewords=codewords, **options
    ).points
    return point["codewords"], point["codeword_errors"]


def test_the_least_error_table_saves_light_uncoded_and_loses_it_coded(cli, tmp_path):
    flags = ["--kinds=direct,displacement", "--photons=0.83,0.885,0.95", "--code-rate=1/2"]
    flags += ["--codewords=96", "--errors=30", "--confidence=0.9", "-o", tmp_path]
    result = json.loads(cli("sweep", *flags, "--json").out)
    direct, adaptive = result["thresholds"]
    assert (direct["threshold_low"], direct["threshold_high"]) == (0.83, 0.885)
    assert (adaptive["threshold_low"], adaptive["threshold_high"]) == (0.885, 0.95)
    assert adaptive["coded_light_saved_low"] < adaptive["coded_light_saved_db"] < 0
    assert result["consistent"] is None
    assert "too coarse" in result["warnings"][0]
    rows = list(csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines()))
    assert float(rows[4]["light_saved_db"]) > 0 > float(rows[4]["coded_light_saved_db"])
    assert int(rows[3]["codewords"]) < int(rows[5]["codewords"]) == 96
    assert "symbols" not in rows[0]
    printed = cli("sweep", tmp_path / "sweep-config.yaml", "--confidence=0.9", "-o", tmp_path).out
    assert "both are uncoded" in printed
    assert "light saved over direct  -0.59 to +0.00 dB" in printed
    assert "add 0.83:0.885:7,0.885:0.95:8 to the photons" in printed


def test_a_threshold_is_that_of_an_independent_decoder():
    link = ("2/3", 4, 0.8, 0.2, 0.995, 3)
    found = measured(link, "most information", REFERENCE[link][1], (-0.06, 0.06), 160)
    assert abs(10 * math.log10(found / REFERENCE[link][1])) < 0.05


@pytest.mark.usefixtures("no_figure")
def test_counts_depend_on_the_seed_and_budget_alone(tmp_path):
    early = {"sweep.errors": 30}
    whole = counted(tmp_path / "a", 100, early, workers=1)
    assert 30 <= whole[1] < whole[0] < 100
    for budget in (5, 21):
        assert counted(tmp_path / "b", budget, workers=3)[0] == budget
    assert counted(tmp_path / "b", 100, early, workers=3) == whole


@pytest.mark.usefixtures("no_figure")
def test_a_cluster_gives_the_same_counts(tmp_path):
    with local_cluster(tmp_path) as cluster:
        assert counted(None, 24, scheduler=cluster.scheduler_address) == counted(None, 24)


@pytest.mark.usefixtures("no_figure")
def test_stored_counts_are_used_and_those_of_other_things_never_mix(tmp_path):
    shutil.copytree(DATA / "sweep-v1-coded", tmp_path, dirs_exist_ok=True)
    stored = (tmp_path / "counts.csv").read_text()
    (point,) = ppmrx.sweep(tmp_path / "sweep-config.yaml", output=tmp_path, codewords=1).points
    assert (point["symbols"], point["codewords"], point["consistent"]) == (1000, 32, True)
    assert (tmp_path / "counts.csv").read_text() == stored
    assert counted(tmp_path, 3, rate="1/3") == (3, 0)
    assert counted(tmp_path, 3, seed=1)[0] == 3


def test_one_photon_number_gives_its_count_and_no_threshold(cli, tmp_path):
    flags = ["--orders=4", "--photons=0.3", "--code-rate=1/2", "--codewords=5"]
    finished = cli("sweep", "-o", tmp_path, *flags)
    assert "displacement at order 4, photons 0.3  5 of 5" in finished.out
    assert "a threshold needs more than one photon number" in finished.err


def test_wrong_bits_are_an_error_even_if_they_pass_the_crc(monkeypatch):
    def fooled(code, soft):
        data, passed = decode_codewords(code, soft)
        data[0, -1] ^= 1
        passed[1] = False
        return data, passed

    monkeypatch.setattr("ppmrx.workflows.sweep.codewords.decode_codewords", fooled)
    assert counted(None, 16, {"sweep.photons": 3}) == (16, 2)


def test_what_is_missing_is_null_and_explained():
    optics = config(order=4, kind="nulling", sweep={"photons": [3, 4]})
    result = ppmrx.sweep(optics, code_rate="1/2", codewords=96, confidence=0.9)
    (entry,) = result.thresholds
    assert entry["threshold_photons"] is entry["coded_light_saved_db"] is None
    assert (entry["threshold_high"], entry["next_photons"]) == (3, "1.5:3:9")
    assert "direct is not swept" in result.warnings[0]
    assert "do not bracket" in result.warnings[1]
    (axes,) = result.figure.axes
    limits = [point["codeword_interval_high"] for point in result.points]
    assert any(np.array_equal(line.get_ydata(), limits) for line in axes.lines)


def test_a_saving_over_a_handicapped_direct_receiver_is_marked():
    optics = config(order=4, kind="direct", blanking=0.5, sweep={"photons": [1, 3]})
    warnings = ppmrx.sweep(optics, code_rate="1/2", codewords=16).warnings
    assert any("savings over it read high" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--code-rate=3/4"], "sweep.code_rate must be 1/3, 1/2 or 2/3, got '3/4'"),
        (["--code-rate=1/2", "--orders=16,12"], "128 or 256, got 12"),
        (["--code-rate=1/2", "--orders=2"], "128 or 256, got 2"),
        (["--code-rate=1/2", "--kinds=direct,custom"], "custom"),
        (["--code-rate=1/2", "--codewords=0"], "sweep.codewords must be a whole number"),
        (["--codewords=10"], "needs sweep.code_rate"),
        (["--plot=codewords"], "needs sweep.code_rate"),
    ],
)
def test_a_bad_coded_sweep_is_refused_before_any_work(cli, tmp_path, flags, cause):
    finished = cli("sweep", "-o", tmp_path / "out", *flags)
    assert finished.status == 2
    assert cause in finished.err
    assert not (tmp_path / "out").exists()
