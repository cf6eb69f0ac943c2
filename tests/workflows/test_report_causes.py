"""What a report says of the optics, from a run's own counts.

The table counts simulated, faultless runs in which the truth lay within two stated deviations,
which should be 95 % of them. Each had 3,000 symbols at M = 4, with 1.5 photons, a visibility of
0.99 and 0.005 dark counts. Under a lock the dark counts' deviation is often larger than it need be.

    bench                                    runs  photons  visibility  dark counts
    steady                                   100   97       94          92
    direct                                   100   96       null        97
    nulling                                  40    38       38          37
    locked                                   30    28       30          30
    locked, with dead time and afterpulses   20    18       20          19

Two of these 290 runs were said to have moved dark counts. In both, the raw count of dark clicks
was about four deviations from its mean.
"""

import json
from dataclasses import replace

import numpy as np
import pytest

import ppmrx
from ppmrx.analysis.prediction import model_of
from ppmrx.analysis.run_counts import RunCounts
from ppmrx.controller.link import SymbolRecord
from ppmrx.records.batches import Batch
from ppmrx.records.folder import FILES, open_run
from ppmrx.workflows.report import job as reporting
from ppmrx.workflows.report.causes import fit_counts
from tests.helpers import config
from tests.runs import fit_optics

TRUTH = {"photons": 1.5, "visibility": 0.99, "dark_counts": 0.005}
LAB = {"order": 4, "efficiency": 0.8, **TRUTH}
MODULATOR = {"v_pi": 3.2, "v_null": 0.15, "full_scale": 2.2, "v_min": -4, "v_max": 4}
LOCK = {
    "modulator": MODULATOR,
    "phase_shifter": {"v_pi": 2, "v_min": -3, "v_max": 3},
    "drift": {"phase_walk": 1e-2, "bias_walk": 2e-3},
}
MEMORY = {"slot_length": "100 ns", "dead_time": "80 ns", "menu_size": 32}


@pytest.fixture(scope="module")
def policy():
    return ppmrx.compile(config(**LAB, modulator=MODULATOR))


def fit_drawn(policy, stated, seed, spill=0.0, shift=0.0, **truth):
    """Draw clicks from the fields. `spill` is the share of a gate that has the old pulse."""
    table, random, true = policy.table, np.random.default_rng(seed), TRUTH | truth
    sent, node = random.integers(4, size=5000), np.zeros(5000, int)
    outcomes = np.zeros((5000, 4), np.uint8)
    for window in range(4):
        beta = table.settings[table.node_setting[node], 0] + shift
        signal = np.sqrt(true["photons"]) * np.stack([sent == window, sent == window - 1])
        light = signal**2 + beta**2 - 2 * true["visibility"] * signal * beta
        mean = 0.8 * np.array([1 - spill, spill]) @ light + true["dark_counts"]
        outcomes[:, window] = random.poisson(mean) > 0
        node = table.next_node[node, outcomes[:, window]]
    records = [SymbolRecord(m, 0, bytes(row)) for m, row in zip(sent, outcomes, strict=True)]
    counts = RunCounts(policy, stated)
    counts.add(Batch(table, 0, records))
    return fit_counts(counts, policy, stated, None)


def test_the_uncertainties_cover_the_truth_as_often_as_they_claim(policy):
    fits = [fit_drawn(policy, policy.config, seed) for seed in range(40)]
    scores = [[(f.values[k] - v) / f.uncertainties[k] for k, v in TRUTH.items()] for f in fits]
    np.testing.assert_allclose(np.sqrt(np.mean(np.square(scores), axis=0)), 1, atol=0.3)
    assert not any(fit.causes for fit in fits)


@pytest.mark.parametrize(
    ("name", "value"), [("photons", 1.2), ("visibility", 0.96), ("dark_counts", 0.02)]
)
def test_the_value_that_moved_is_named_unless_the_calibration_allows_it(policy, name, value):
    fit = fit_drawn(policy, policy.config, 0, **{name: value})
    assert fit.moved == (name,)
    assert fit.values[name] == pytest.approx(value, abs=3 * fit.uncertainties[name])
    calibration = {"measured": "2026", "windows": 1000, "good": True, "p_value": 0.5}
    calibration["uncertainty"] = {name: abs(value - TRUTH[name]) / 2}
    loose = ppmrx.load_config(policy.config, {"calibration": calibration})
    assert fit_drawn(policy, loose, 0, **{name: value}).causes == ()


def test_a_config_that_is_far_too_bright_does_not_lead_the_fit_astray(policy):
    stated = ppmrx.load_config(policy.config, {"signal.photons": 40})
    fit = fit_drawn(model_of(policy, stated), stated, 0)
    assert fit.values["photons"] == pytest.approx(1.5, abs=0.15)


def test_a_bias_that_has_drifted_is_not_put_down_to_the_three_values(policy):
    [cause] = fit_drawn(policy, policy.config, 0, shift=0.15).causes
    assert "the bias" in cause


def test_a_late_pulse_on_a_core_is_blamed_on_the_timing(policy):
    core = ppmrx.load_config(policy.config, {"fpga.address": "COM3"})
    assert fit_drawn(policy, core, 0).causes == ()
    late = fit_drawn(policy, core, 0, spill=0.1)
    assert late.moved == ()
    assert "depend on the pulse of the window before" in late.causes[0]
    assert fit_drawn(policy, core, 0, visibility=0.96).moved == ("visibility",)


@pytest.mark.parametrize(
    ("bench", "untold"),
    [
        ({"kind": "direct"}, ["visibility"]),
        ({"kind": "direct", "photons": 30}, ["photons", "visibility"]),
        ({"kind": "nulling"}, []),
        ({"resolution": 3, "slices": 2, "menu_size": 32}, []),
        (MEMORY, []),
        (LOCK, []),
    ],
    ids=["direct", "saturated", "nulling", "resolving", "memory", "lock"],
)
def test_a_faultless_run_gives_its_own_optics_or_nothing(tmp_path, bench, untold):
    ppmrx.run(config(**LAB | bench), symbols=10_000, output=tmp_path)
    fit = fit_optics(open_run(tmp_path))
    assert fit.causes == ()
    assert [name for name, value in fit.values.items() if value is None] == untold
    for name in TRUTH.keys() - untold:
        assert fit.values[name] == pytest.approx(TRUTH[name], abs=3 * fit.uncertainties[name])
    if "photons" not in untold:
        assert fit.uncertainties["photons"] < 0.08


@pytest.fixture
def dim_run(tmp_path):
    """A locked run whose config claims a third more light than there was."""
    ppmrx.run(config(**LAB | LOCK), symbols=8000, output=tmp_path / "run")
    folder = open_run(tmp_path / "run")
    folder = replace(folder, config=ppmrx.load_config(folder.config, {"signal.photons": 2}))
    (folder.path / "config.yaml").write_text(ppmrx.config.dump_config(folder.config))
    folder.write_manifest()
    return folder.path


def test_a_dim_run_is_named_and_can_be_read_again_with_the_correction(cli, dim_run):
    record = [(dim_run / name).read_bytes() for name in (*FILES, "tracking.csv")]
    finished = cli("report", dim_run, "--json")
    assert "signal.photons has moved" in finished.err
    result = json.loads(finished.out)
    assert (result["drifted"], result["moved"], result["overrides"]) == (True, ["photons"], {})

    finished = cli("report", dim_run, "--set", "signal.photons=1.5", "--confidence", "0.9")
    assert "signal.photons = 1.5 (OVERRIDDEN" in finished.out
    assert "90 % interval" in finished.out
    assert "no drift found" in finished.out
    assert "MOVED" not in finished.out
    assert 'id="overridden"' in (dim_run / "report.html").read_text("utf-8")
    assert record == [(dim_run / name).read_bytes() for name in (*FILES, "tracking.csv")]


def test_only_the_light_can_be_overridden(tmp_path, monkeypatch):
    monkeypatch.setattr(reporting, "page", lambda *parts: "")
    ppmrx.run(config(**LAB, modulator=MODULATOR), symbols=10, output=tmp_path)
    for key, value in {"signal.order": 8, "modulator.v_pi": 3, "receiver.kind": "direct"}.items():
        with pytest.raises(ppmrx.InputError, match=f"cannot set {key}"):
            ppmrx.report(tmp_path, overrides={key: value})
    result = ppmrx.report(tmp_path, overrides={"detector": {"dark_counts": 0.1}})
    assert result.overrides == {"detector.dark_counts": 0.1}


def test_calibration_errors_that_cancel_leave_the_fit_sharper_than_independent_ones(policy):
    def visibility_deviation(**calibration):
        record = {"measured": "2026", "windows": 1000, "good": True, "p_value": 0.5}
        stated = ppmrx.load_config(policy.config, {"calibration": record | calibration})
        return fit_drawn(policy, stated, 0).uncertainties["visibility"]

    loose = {"v_pi": 0.32, "full_scale": 0.2}
    together = visibility_deviation(uncertainty=loose, correlations={"v_pi": {"full_scale": 1}})
    assert visibility_deviation(uncertainty={}) < together < visibility_deviation(uncertainty=loose)
