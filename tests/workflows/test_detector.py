import json

import numpy as np
import pytest

from ppmrx import fit_detector, load_config
from tests.tags import clicks, lit, write_ptu


@pytest.fixture
def tags(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_ptu(tmp_path / "tags.ptu", clicks(50_000))


def test_the_fit_is_added_to_a_config(cli, tags, tmp_path):
    (tmp_path / "base.yaml").write_text(
        "signal: {order: 4, slot_length: 200 ns}\n"
        "detector: {efficiency: 0.7, afterpulsing: [1%, 1%], afterpulse_time: [1 ns, 2 ns]}"
    )
    options = "--config base.yaml --set signal.photons=3 -o out.yaml --plot fit.svg --json"
    finished = cli("detector", tags, *options.split())
    fields, config = json.loads(finished.out), load_config("out.yaml")
    assert (finished.status, fields["good"], fields["events"]) == (0, True, 50_000)
    assert fields["rate"] == pytest.approx(1 / (50e-9 + 0.98e-5), rel=0.015)
    assert fields["dead_time"] == pytest.approx(50e-9, rel=0.01)
    assert config.detector.dead_time == pytest.approx(fields["dead_time"], rel=1e-3)
    assert config.detector.afterpulses[0] == pytest.approx(fields["afterpulses"][0], rel=1e-3)
    assert (config.detector.efficiency, config.signal.order, config.signal.photons) == (0.7, 4, 3)
    assert "click rate" in (tmp_path / "fit.svg").read_text("utf-8")
    assert cli("compile", "out.yaml", "-o", "policy.ppmrx").status == 0


def test_a_config_with_no_slot_length_loads_and_says_what_to_set(cli, tags):
    finished = cli("detector", tags, "-o", "out.yaml")
    assert finished.status == 0
    assert "Set signal.slot_length" in finished.out
    assert load_config("out.yaml").detector.has_memory
    refused = cli("compile", "out.yaml", "-o", "policy.ppmrx")
    assert refused.status == 2
    assert "signal.slot_length" in refused.err


def test_a_poor_fit_shows_no_values_and_writes_no_config(cli, tags, tmp_path):
    np.save("drift.npy", lit(lambda t: 1 - t, 1, 50_000))
    finished = cli("detector", "drift.npy", "--unit", "s", "-o", "out.yaml")
    assert finished.status == 1
    assert "drifting" in finished.err
    assert "dead time" not in finished.out
    assert not (tmp_path / "out.yaml").exists()


@pytest.mark.parametrize("output", ["tags.ptu", "base.yaml", "other.yaml"])
def test_no_other_file_is_replaced(cli, tags, tmp_path, output):
    for name in ("base.yaml", "other.yaml"):
        (tmp_path / name).write_text("signal: {slot_length: 1 us}")
    before = (tmp_path / output).read_bytes()
    assert cli("detector", tags, "--config", "base.yaml", "-o", output).status == 2
    assert (tmp_path / output).read_bytes() == before


def test_progress_reaches_the_end(tags):
    calls = []
    result = fit_detector(tags, progress=lambda done, total: calls.append(done / total))
    assert calls[-1] == 1
    assert len(repr(result)) < 100
