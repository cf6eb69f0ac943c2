import json
import shutil
from contextlib import contextmanager
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

import ppmrx
from ppmrx import InputError, load_config
from ppmrx.records.folder import open_run
from ppmrx.records.playback import Playback
from ppmrx.sim.link import SimulatedLink
from ppmrx.workflows.measure import job, light
from tests.helpers import DATA, ROOT
from tests.runs import fit_optics, rows

BENCH = load_config(ROOT / "configs/experiment-bench.yaml", {"bench": None})
KINDS = ["displacement", "nulling", "direct"]


def experiment(base=BENCH, changes=None, **sweep):
    sweep = {"kinds": ["nulling", "direct"], "photons": [2], "symbols": 300} | sweep
    return load_config(base, {"sweep": sweep} | (changes or {}))


class Watched(SimulatedLink):
    """Notes the kind and the true light of each stretch of symbols."""

    interrupt_after = None

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.played = []

    def _load(self, policy, codes):
        self.kind = policy.config.receiver.kind
        super()._load(policy, codes)

    def records(self, *arguments):
        for record in super().records(*arguments):
            if len(self.played) == self.interrupt_after:
                raise KeyboardInterrupt
            self.played.append((self.kind, self.attenuator.passed.photons))
            yield record


@contextmanager
def watched_links(make=Watched):
    links = []

    @contextmanager
    def opened(*arguments):
        links.append(make(*arguments))
        yield links[-1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(job, "open_link", opened)
        yield links


@pytest.fixture(autouse=True)
def rough_figures(monkeypatch):
    monkeypatch.setattr("ppmrx.workflows.compare.PRINT_DPI", 30)


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("measured")
    with watched_links() as links:
        result = ppmrx.measure(experiment(kinds=KINDS, photons=[1, 2], symbols=1500), output=folder)
    (link,) = links
    return folder, result, link


def test_each_light_is_set_and_its_runs_are_compiled_for_what_was_counted(measured):
    folder, result, link = measured
    truths = list(dict.fromkeys(photons for _, photons in link.played))
    assert truths == pytest.approx([1, 2], rel=0.05)
    for asked, truth in zip((1, 2), truths, strict=True):
        for kind in KINDS:
            run = open_run(folder / f"{kind}-M4-N{asked}")
            deviation = run.config.calibration.uncertainty.photons
            assert run.config.signal.photons == pytest.approx(truth, abs=3.3 * deviation)
            assert run.policy.config.signal.photons == run.config.signal.photons
    assert result.consistent
    assert [point["symbols"] for point in result.points] == [1500] * 6
    assert all(p["measured_gain_db"] > 0 for p in result.points if p["kind"] != "direct")


def test_the_plotted_photons_are_those_counted_before_and_after_the_turns(measured):
    _, result, link = measured
    truths = list(dict.fromkeys(photons for _, photons in link.played))
    for point, truth in zip(result.points, truths * 3, strict=True):
        assert point["photons_error"] < 0.02 * truth
        assert point["photons"] == pytest.approx(truth, abs=3.3 * point["photons_error"])


@pytest.mark.parametrize("changes", [{"symbols": 1499}, {"photons": 3.0}, {"photons_error": 1.0}])
def test_a_mean_light_that_is_partial_contradicted_or_rough_gives_way(measured, tmp_path, changes):
    folder = shutil.copytree(measured[0] / "nulling-M4-N2", tmp_path / "run")
    run = open_run(folder)
    replace(run, mean_light=run.mean_light._replace(**changes)).write_manifest()
    (point,) = ppmrx.compare(folder).points
    assert point["photons"] == fit_optics(run).values["photons"]


def test_the_result_is_that_of_compare_and_the_folders_pass_every_check(measured):
    folder, result, _ = measured
    assert ppmrx.compare(folder).points == result.points
    for point in result.points:
        playback = Playback(open_run(point["run"]))
        assert list(playback)
        assert playback.warnings() == []


def test_the_kinds_take_turns_with_the_same_mean_time(measured):
    kinds = np.array([kind for kind, _ in measured[2].played[:4500]])
    assert [kind for kind, _ in groupby(kinds)][:5] == [*KINDS, "nulling", "displacement"]
    assert len(list(groupby(kinds))) == 21
    assert [np.flatnonzero(kinds == kind).mean() for kind in KINDS] == [2249.5] * 3


def test_the_lock_is_searched_for_once_and_direct_holds_the_bias_alone(measured):
    steps = {kind: ppmrx.load_run(measured[0] / f"{kind}-M4-N2").tracking for kind in KINDS}
    assert set(steps["displacement"]["symbol"][steps["displacement"]["event"] == "search"]) == {0}
    assert "search" not in {*steps["nulling"]["event"], *steps["direct"]["event"]}
    direct = steps["direct"]
    assert set(direct["pulse"][direct["event"] == "probe"]) == {0}
    assert np.isnan(direct["phase_residual"]).all()
    assert (direct["bias_residual"][direct["event"] == "hold"] < 0.1).all()


@pytest.mark.parametrize("phase", [0, 3.1])
def test_the_carvers_leak_does_not_pull_directs_bias_whatever_the_phase(tmp_path, phase):
    """An empty slot is darkest 0.29 V from the null, to the side that the phase chooses."""
    drift = {"phase": phase, "phase_walk": 0, "bias_walk": 0}
    changes = {"attenuator": None, "signal.extinction_db": 13, "drift": drift}
    ppmrx.measure(experiment(changes=changes, kinds=["direct"], symbols=3000), output=tmp_path)
    steps = ppmrx.load_run(tmp_path / "direct-M4-N2").tracking
    assert abs(np.mean(steps["volts"][steps["event"] == "hold"])) < 0.05


def test_direct_alone_is_measured_where_no_phase_could_be_locked(tmp_path):
    wild = experiment(changes={"attenuator": None, "drift.phase_walk": 2}, kinds=["direct"])
    assert ppmrx.measure(wild, output=tmp_path).consistent


def test_a_phase_that_ran_away_during_a_turn_of_direct_is_found_again(tmp_path):
    fast = experiment(changes={"attenuator": None, "drift.phase_walk": 0.01}, symbols=6000)
    assert ppmrx.measure(fast, output=tmp_path).consistent
    steps = ppmrx.load_run(tmp_path / "nulling-M4-N2").tracking
    assert len(set(steps["symbol"][steps["event"] == "search"])) > 2
    assert "lost" not in steps["event"]


def test_a_modulator_that_cannot_go_dark_is_named_as_directs_handicap(tmp_path, caplog):
    leaky = {"attenuator": None, "modulator.v_min": 0.4, "modulator.v_park": 0.4}
    config = experiment(changes=leaky | {"drift.bias_walk": 0}, kinds=["direct"], symbols=2000)
    (point,) = ppmrx.measure(config, output=tmp_path).points
    assert "direct detection is handicapped" in caplog.text
    assert "darkest level leaks 0.073 photons" in caplog.text
    assert point["interval"][0] > point["direct"]
    assert point["consistent"]


def test_an_interrupted_experiment_resumes_and_says_that_the_light_was_set_anew(tmp_path):
    class Interrupted(Watched):
        interrupt_after = 250

    config, folder = experiment(), tmp_path / "nulling-M4-N2"
    with watched_links(Interrupted), pytest.raises(KeyboardInterrupt):
        ppmrx.measure(config, output=tmp_path)
    kept = rows(folder)
    assert len(kept) + len(rows(tmp_path / "direct-M4-N2")) == 250
    with watched_links() as links:
        result = ppmrx.measure(config, output=tmp_path)
    assert len(links[0].played) == 350
    assert rows(folder)[: len(kept)] == kept
    run, truth = open_run(folder), links[0].played[0][1]
    ((symbol, photons, error),) = run.lights
    assert (symbol, photons) == (len(kept), pytest.approx(truth, abs=3.3 * error))
    assert truth == pytest.approx(run.config.signal.photons, rel=0.05)
    assert sum("the light was set anew" in warning for warning in result.warnings) == 2

    with watched_links() as links:
        assert ppmrx.measure(config, output=tmp_path).points == result.points
    assert not links
    assert ppmrx.run(symbols=400, output=folder, resume=True).symbols == 400
    assert [light.symbol for light in open_run(folder).lights] == [len(kept), 300]


def test_a_stored_run_whose_light_was_set_anew_says_so(tmp_path):
    folder = shutil.copytree(DATA / "run-v2-lights", tmp_path / "run")
    assert any("set anew before symbol 10:" in w for w in ppmrx.report(folder).warnings)
    manifest = json.loads((folder / "run.json").read_text("utf-8"))
    manifest["lights"][0]["photons"] = "bright"
    (folder / "run.json").write_text(json.dumps(manifest), "utf-8")
    with pytest.raises(InputError, match="damaged: lights"):
        ppmrx.load_run(folder)


def test_a_run_stops_at_the_error_that_fills_its_budget_and_a_larger_one_adds(tmp_path):
    base, earlier = load_config(BENCH, {"attenuator": None}), []
    for errors in (20, 45):
        result = ppmrx.measure(experiment(base, symbols=10**6, errors=errors), output=tmp_path)
        assert [point["errors"] for point in result.points] == [errors] * 2
        assert not [warning for warning in result.warnings if "csv" in warning]
        record = rows(tmp_path / "nulling-M4-N2")
        assert record[-1]["sent"] != record[-1]["decided"]
        assert record[: len(earlier)] == earlier
        earlier = record


def test_a_larger_budget_weighs_each_light_by_its_symbols(tmp_path):
    truths = []
    for symbols in (100, 400):
        with watched_links() as links:
            ppmrx.measure(experiment(kinds=["nulling"], symbols=symbols), output=tmp_path)
        truths += [photons for _, photons in links[0].played]
    mean = open_run(tmp_path / "nulling-M4-N2").mean_light
    assert mean.symbols == len(truths) == 400
    assert mean.photons == pytest.approx(np.mean(truths), abs=3.3 * mean.photons_error)
    assert mean.photons_error < 0.02 * mean.photons


def test_a_simulation_with_no_attenuator_is_given_its_light(cli, tmp_path):
    flags = ["--orders", "2,4", "--photons", "1,2", "--symbols", 200, "--json"]
    finished = cli("measure", "--kinds", "direct", *flags, "-o", tmp_path)
    points = json.loads(finished.out)["points"]
    assert [(p["order"], p["stated_photons"]) for p in points] == [(2, 1), (2, 2), (4, 1), (4, 2)]
    sent = {tuple(row["sent"] for row in rows(folder)) for folder in tmp_path.glob("*-N?")}
    assert len(sent) == 4


@pytest.mark.parametrize(
    ("changes", "seed", "words"),
    [
        ({"detector.efficiency": 0.7}, 0, "detector.efficiency was 0.8 and is now 0.7"),
        ({"detector.efficiency": 0.7, "sweep.photons": 3}, 0, "the config has changed"),
        ({}, 1, "not measured with the seed 1"),
    ],
)
def test_another_config_or_seed_is_refused(measured, changes, seed, words):
    with pytest.raises(InputError, match=words):
        ppmrx.measure(load_config(experiment(), changes), output=measured[0], seed=seed)


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        ({"photons": [1, 40]}, "cannot set 40 photons: the attenuator reaches from"),
        ({"photons": [1, 6]}, "at 6 photons, the kind nulling needs a displacement"),
        ({"symbols": None}, "needs a budget"),
        ({"vary": {"receiver.visibility": [0.9, 1]}}, "only the kind, the order"),
    ],
)
def test_what_cannot_be_measured_is_refused_before_any_symbol(tmp_path, sweep, words):
    with watched_links() as links, pytest.raises(InputError, match=words):
        ppmrx.measure(experiment(**sweep), output=tmp_path / "out")
    assert not any(link.played for link in links)
    assert not (tmp_path / "out").exists()


def test_a_calibrations_other_uncertainties_go_into_each_run(tmp_path):
    record = {
        "measured": "today",
        "windows": 1000,
        "good": True,
        "p_value": 0.5,
        "uncertainty": {"photons": 0.3, "visibility": 0.001, "v_pi": 0.01},
        "correlations": {"photons": {"v_pi": 0.5}, "visibility": {"photons": 0.1, "v_pi": 0.2}},
    }
    config = experiment(changes={"calibration": record}, kinds=["nulling"], symbols=20)
    for _ in range(2):
        ppmrx.measure(config, output=tmp_path)
    stored = open_run(tmp_path / "nulling-M4-N2").config.calibration
    assert stored.correlations == {"visibility": {"v_pi": 0.2}}
    assert stored.uncertainty.visibility == 0.001
    assert 0 < stored.uncertainty.photons < 0.04


def test_with_no_attenuator_it_waits_for_the_users_hand(cli, tmp_path, monkeypatch):
    by_hand = {"attenuator": None, "bench": load_config(ROOT / "configs/drifting-bench.yaml").bench}
    config = experiment(changes=by_hand, kinds=["direct"], photons=[1, 3], symbols=20)
    with pytest.raises(InputError, match="no attenuator section, so someone must turn a wheel"):
        ppmrx.measure(config, output=tmp_path)

    def bench_with_a_wheel(*_):
        link = Watched(BENCH, 0)
        link.description = replace(link.description, simulated=False, attenuates=False)
        link.wheel = 3.5
        link._attenuate(link.wheel)
        return link

    def hand(wanted, photons, deviation):
        if abs(photons - wanted) > 1.5 * deviation:
            links[0].wheel += 0.15 * np.clip(photons / wanted - 1, -1, 1)
            links[0]._attenuate(links[0].wheel)

    monkeypatch.setattr(light, "STEADY_SECONDS", 0)
    with watched_links(bench_with_a_wheel) as links:
        ppmrx.measure(config, output=tmp_path, wheel=hand)
    truths = list(dict.fromkeys(photons for _, photons in links[0].played))
    assert truths == pytest.approx([1, 3], rel=0.05)


def test_a_stored_experiment_is_compared_and_continued(tmp_path):
    folder = shutil.copytree(DATA / "experiment-v1", tmp_path / "experiment")
    before = {run.name: (run / "symbols.csv").read_bytes() for run in folder.iterdir()}
    stored = ppmrx.compare(sorted(folder.iterdir()))
    assert [point["symbols"] for point in stored.points] == [40, 40]
    config = experiment(changes={"modulator.dac_bits": 10}, symbols=60)
    assert [point["symbols"] for point in ppmrx.measure(config, output=folder).points] == [60, 60]
    for name, rows_before in before.items():
        assert (folder / name / "symbols.csv").read_bytes().startswith(rows_before)
