import json
import math

import pytest

import ppmrx
from ppmrx.analysis import information
from ppmrx.analysis.decoder import Decoder
from ppmrx.controller.link import SymbolRecord
from ppmrx.records.batches import Batch
from ppmrx.workflows.report import job as reporting
from tests.helpers import config


@pytest.fixture(autouse=True)
def no_page(monkeypatch):
    monkeypatch.setattr(reporting, "page", lambda *parts: "")


def test_plain_counting_carries_a_whole_symbol_whenever_it_clicks(tmp_path):
    result = ppmrx.run(config(order=4, photons=1, kind="direct"), symbols=5000, output=tmp_path)
    reported, exact = ppmrx.report(tmp_path), 2 * -math.expm1(-1)
    assert (result.bits, reported) == (None, result)
    assert reported.bits == pytest.approx(exact, abs=3 * reported.bits_error)
    assert reported.bits_error == pytest.approx(2 * math.sqrt(0.632 * 0.368 / 5000), rel=0.05)
    assert (reported.predicted_bits, reported.direct_bits) == pytest.approx((exact,) * 2, abs=1e-4)


def test_the_report_says_when_direct_detection_carries_more(cli, tmp_path):
    ppmrx.run(config(order=16, photons=1, menu_size=64), symbols=5000, output=tmp_path)
    result = json.loads(cli("report", tmp_path, "--json").out)
    assert result["bits"] == pytest.approx(result["predicted_bits"], abs=3 * result["bits_error"])
    assert (
        "more than this table, which matters only for a coded link" in cli("report", tmp_path).out
    )


def test_a_long_run_is_sampled_evenly_and_a_wrong_model_only_costs_bits(monkeypatch):
    monkeypatch.setattr(information, "_MOST_SYMBOLS", 100)
    policy = ppmrx.compile(config(order=2, kind="direct"))
    sure, silent = SymbolRecord(0, 0, b"\1\0"), SymbolRecord(1, 0, b"\0\0")
    impossible, erased = SymbolRecord(0, 0, b"\1\1"), SymbolRecord(0, None, b"")
    sample = information.InformationSample(policy)
    for record, count in ((sure, 401), (erased, 50), (silent, 199), (impossible, 200)):
        sample.add(Batch(policy.table, 0, [record] * count))
    assert sample.bits(Decoder(policy, policy.config)) == pytest.approx((0.51, 0.051), rel=0.01)
