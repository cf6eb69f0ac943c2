"""The table and the figure of an experiment, from run folders."""

import csv
import json
import math
import shutil
from dataclasses import asdict, replace
from types import SimpleNamespace

import numpy as np
import pytest

import ppmrx
from ppmrx.analysis.measured_gain import ratio_interval, with_measured_gains
from ppmrx.analysis.measured_point import MeasuredPoint
from ppmrx.config import dump_config
from ppmrx.plots.measured import draw_measured
from ppmrx.records.folder import open_run
from ppmrx.support.statistics import binomial_interval
from ppmrx.workflows.compare import ONE_SIGMA
from tests.helpers import DATA, ROOT, config


def simulated(folder, symbols=2000, seed=0, **values):
    optics = config(**{"order": 4, "photons": 1, "efficiency": 0.8} | values)
    ppmrx.run(optics, symbols=symbols, output=folder, seed=seed)
    return folder


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    simulated(folder / "adaptive", seed=1)
    simulated(folder / "direct", seed=2, kind="direct")
    return folder


@pytest.fixture(scope="module")
def pair(runs):
    """The direct point, and the adaptive one with no measured gain yet."""
    direct, adaptive = (MeasuredPoint(**point) for point in ppmrx.compare(runs).points)
    return direct, replace(
        adaptive, measured_gain_db=None, measured_gain_db_interval=None, direct_run=None
    )


def texts(figure):
    return " ".join(each.get_text() for each in figure.findobj(lambda a: hasattr(a, "get_text")))


def test_the_points_are_those_of_the_reports_and_the_gain_is_their_ratio(runs, tmp_path):
    result = ppmrx.compare([runs / "adaptive", runs / "direct"])
    direct, adaptive = result.points
    assert (result.consistent, result.warnings, result.table) == (True, (), None)
    reported = ppmrx.report(runs / "adaptive", tmp_path / "page.html", confidence=ONE_SIGMA)
    assert adaptive["photons"] == reported.fitted["photons"]
    assert adaptive["photons_error"] == reported.fitted_uncertainties["photons"]
    assert (adaptive["errors"], adaptive["interval"]) == (reported.errors, reported.interval)
    gain = 10 * math.log10(direct["errors"] / adaptive["errors"])
    assert adaptive["measured_gain_db"] == pytest.approx(gain)
    assert (adaptive["direct_run"], direct["measured_gain_db"]) == (direct["run"], None)
    assert direct["direct"] == pytest.approx(0.75 * math.exp(-0.8 * direct["photons"]))
    assert direct["direct_ideal"] == pytest.approx(0.75 * math.exp(-direct["photons"]))
    assert adaptive["helstrom"] == ppmrx.helstrom_error(4, adaptive["photons"])
    # For plain counting, the photons' uncertainty is all that the model's interval holds.
    ends = direct["photons"] + direct["photons_error"] * np.array([1, -1])
    assert direct["predicted_interval"] == pytest.approx(0.75 * np.exp(-0.8 * ends))
    assert direct["predicted_gain_db_interval"] == pytest.approx((0, 0), abs=1e-6)
    for words in ("SIMULATED", r"1$\sigma$", "efficiency 0.8", "Helstrom", "quantum limit"):
        assert words in texts(result.figure)


def test_a_locked_run_is_predicted_at_the_light_that_it_really_had(tmp_path):
    bench = ppmrx.load_config(
        ROOT / "configs/drifting-bench.yaml", {"bench": None, "drift.phase_walk": 0.015}
    )
    truth = ppmrx.run(bench, symbols=5000, output=tmp_path)
    run = open_run(tmp_path)
    (tmp_path / "config.yaml").write_text(
        dump_config(ppmrx.load_config(run.config, {"signal.photons": 1.1}))
    )
    run.write_manifest()
    result = ppmrx.compare(tmp_path)
    (point,) = result.points
    assert point["photons"] == pytest.approx(1.5, abs=3 * point["photons_error"])
    assert (point["stated_photons"], point["consistent"]) == (1.1, True)
    assert any("signal.photons has moved" in warning for warning in result.warnings)
    corrected = ppmrx.report(tmp_path, overrides={"signal.photons": point["photons"]})
    assert point["predicted"] == pytest.approx(corrected.predicted, rel=1e-9)
    assert point["predicted"] > truth.tracking.predicted_locked + 0.005


def test_a_poor_fit_does_not_excuse_a_run_that_misses_its_model(tmp_path):
    unlocked = {"bench": None, "tracking.share": 0}
    bench = ppmrx.load_config(ROOT / "configs/drifting-bench.yaml", unlocked)
    ppmrx.run(bench, symbols=500, output=tmp_path)
    result = ppmrx.compare(tmp_path)
    (point,) = result.points
    assert not result.consistent
    assert point["predicted_interval"] == pytest.approx((point["predicted"],) * 2)


def test_the_command_writes_the_table_and_replaces_only_its_own_files(cli, runs, tmp_path):
    finished = cli("compare", runs, "-o", tmp_path, "--json", "--confidence", 0.99)
    points = json.loads(finished.out)["points"]
    with (tmp_path / "measured.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert (
        float(rows[1]["measured_gain_db_interval_low"]) == points[1]["measured_gain_db_interval"][0]
    )
    assert (rows[0]["measured_gain_db"], rows[0]["confidence"]) == ("", "0.99")

    finished = cli("compare", runs, "-o", tmp_path, "--format", "svg")
    assert "SIMULATED" in finished.out
    assert "Consistent: 2 of 2" in finished.out
    assert sorted(path.suffix for path in tmp_path.glob("measured.*")) == [".csv", ".svg"]
    (tmp_path / "measured.csv").write_text("kind,photons\nmine,1\n")
    assert cli("compare", runs, "-o", tmp_path).status == 2
    assert "mine" in (tmp_path / "measured.csv").read_text()


def test_bad_input_is_refused_before_anything_is_written(runs, tmp_path):
    for given, options, message in [
        ([runs, runs / "direct" / ".." / "direct"], {}, "is the same run as"),
        ([], {}, "at least one run"),
        ([runs, tmp_path], {}, "is not a run folder"),
        (runs, {"figure_format": "jpg"}, "png"),
        (runs, {"confidence": 68}, "confidence"),
    ]:
        with pytest.raises(ppmrx.InputError, match=message):
            ppmrx.compare(given, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_old_folders_are_read_and_marked():
    result = ppmrx.compare([DATA / "run-v1", DATA / "run-v2"])
    counts = [(each["errors"], each["symbols"], each["erased"]) for each in result.points]
    assert sorted(counts) == [(3, 40, 1), (4, 40, 0)]
    assert "EMULATED" in texts(result.figure)


def test_a_run_with_no_errors_gives_limits_and_an_empty_one_is_left_out(runs, tmp_path):
    bright = simulated(tmp_path / "bright", 300, order=2, photons=20, kind="direct")
    empty = shutil.copytree(runs / "direct", tmp_path / "empty")
    header = (empty / "symbols.csv").read_text().splitlines(keepends=True)[0]
    (empty / "symbols.csv").write_text(header)
    result = ppmrx.compare([bright, empty, runs / "adaptive"])
    limit, alone = result.points
    assert (limit["photons"], limit["photons_error"], limit["gain_db"]) == (20, None, None)
    assert limit["interval"] == pytest.approx((0, 1 - ((1 - ONE_SIGMA) / 2) ** (1 / 300)))
    assert (alone["measured_gain_db"], alone["measured_gain_db_interval"]) == (None, None)
    for words in ("cannot tell the photons", "left out", "no direct run has the same light"):
        assert any(words in warning for warning in result.warnings)
    for words in ("$M$ = 2", "$M$ = 4", "Arrows", "is the config's", "over calculated direct"):
        assert words in texts(result.figure)
    with pytest.raises(ppmrx.InputError, match="no run has decided"):
        ppmrx.compare(empty)


@pytest.mark.parametrize(
    ("changes", "paired"),
    [
        ({"photons": 1.04, "stated_photons": 2}, True),
        ({"photons": 1.2, "photons_error": 0.1}, True),
        ({"photons": 1.2, "photons_error": 0.1, "stated_photons": 1.2}, False),
        ({"photons": 1.2, "photons_error": 0.01}, False),
        ({"photons": 1, "order": 8}, False),
        ({"photons": 1, "efficiency": 0.5}, False),
        ({"photons": 1, "source": "hardware"}, False),
    ],
)
def test_only_a_direct_run_of_the_same_light_and_bench_gives_a_gain(pair, changes, paired):
    direct, adaptive = pair
    points, _ = with_measured_gains([replace(direct, **changes), replace(adaptive, photons=1)])
    assert (points[1].measured_gain_db is not None) == paired


def test_a_gain_that_other_light_or_a_handicap_flatters_says_so(pair):
    direct, adaptive = (replace(point, photons=1, photons_error=1e-3, direct=0.3) for point in pair)
    dimmer = replace(direct, photons=0.96, direct=0.31, predicted=0.33)
    (_, point), warnings = with_measured_gains([dimmer, adaptive])
    low, high = ratio_interval(direct, adaptive)
    assert point.measured_gain_db_interval == pytest.approx((low - 0.1424, high), abs=1e-4)
    assert "by +0.14 dB" in warnings[0]
    assert "errs 0.27 dB more" in warnings[1]
    assert "up to 0.3 dB high" in texts(draw_measured([asdict(dimmer), asdict(point)]))


def counted(errors, symbols, confidence):
    interval = binomial_interval(errors, symbols, confidence)
    return SimpleNamespace(errors=errors, error_rate=errors / symbols, interval=interval)


@pytest.mark.parametrize("confidence", [ONE_SIGMA, 0.95])
@pytest.mark.parametrize("stopped_by_errors", [False, True])
def test_the_interval_of_the_gain_holds_the_true_one(confidence, stopped_by_errors):
    random, held = np.random.default_rng(0), 0
    for _ in range(2000):
        if stopped_by_errors:
            counts = [(200, 200 + random.negative_binomial(200, rate)) for rate in (0.1, 0.01)]
        else:
            counts = [(random.binomial(20_000, rate), 20_000) for rate in (0.1, 0.01)]
        low, high = ratio_interval(*(counted(*each, confidence) for each in counts))
        held += low <= 10 <= high
    assert confidence - 0.015 < held / 2000 < confidence + 0.05


def test_no_errors_leave_an_end_of_the_gain_open():
    none, some = counted(0, 1000, 0.9), counted(100, 1000, 0.9)
    least = 10 * math.log10(some.interval[0] / none.interval[1])
    assert ratio_interval(some, none) == (pytest.approx(least), None)
    assert ratio_interval(none, some) == (None, pytest.approx(-least))
    assert ratio_interval(none, none) is None


def test_a_measurement_is_not_stamped_and_its_bars_are_its_intervals(pair):
    point = vars(replace(pair[1], source="hardware"))
    figure = draw_measured([point])
    assert "ATED" not in texts(figure)
    across, upright = (bars.get_segments()[0] for bars in figure.axes[0].containers[0][2])
    assert upright[:, 1] == pytest.approx(point["interval"])
    assert across[:, 0] - point["photons"] == pytest.approx(point["photons_error"] * np.r_[-1, 1])
