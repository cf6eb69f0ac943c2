import csv
import json

import pytest

import ppmrx
from tests.helpers import IMPERFECT, config


@pytest.mark.parametrize("optics", [{}, IMPERFECT, {"kind": "projector"}], ids=str)
def test_the_controllers_error_rate_agrees_with_the_prediction(tmp_path, optics):
    result = ppmrx.run(config(order=4, photons=1, **optics), symbols=20_000, output=tmp_path / "r")
    assert result.interval[0] < result.predicted < result.interval[1]


def test_the_run_folder_holds_everything(cli, tmp_path):
    finished = cli("run", "--symbols", 200, "-o", tmp_path, "--set", "signal.order=5", "--json")
    rows = list(csv.DictReader((tmp_path / "symbols.csv").read_text().splitlines()))
    policy = ppmrx.load_policy(tmp_path / "policy.ppmrx")
    assert ppmrx.load_config(tmp_path / "config.yaml") == policy.config
    assert len(rows) == 200
    assert all(policy.lookup(row["outcomes"]).decision == int(row["decided"]) for row in rows)
    assert json.loads(finished.out)["errors"] == sum(row["sent"] != row["decided"] for row in rows)
    assert cli("run", "--symbols", 1, "-o", tmp_path).status == 2
