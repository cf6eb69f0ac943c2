import itertools
import json
import math
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ppmrx
from ppmrx import report
from ppmrx.analysis.error_map import ErrorMap
from ppmrx.analysis.likelihoods import log_likelihoods
from ppmrx.controller.link import SymbolRecord
from ppmrx.records.batches import Batch, batches
from ppmrx.records.folder import FILES, open_run
from ppmrx.records.symbols import COLUMNS, symbol_line
from ppmrx.workflows.report import job as reporting
from tests.helpers import DATA, IMPERFECT, config
from tests.runs import rows

FIGURES = ["rate", "confusion", "clicks", "history", "latency"]
MARKUP = '=1+1;=2,"<script>alert(1)</script><img src=x>\x1b[2J\n'


class Tags(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.found = []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))

    def images(self):
        return [attributes.get("id") for tag, attributes in self.found if tag == "img"]


@pytest.fixture
def run(tmp_path):
    """A run on an emulated bench, in the first format: 40 symbols, with an erasure and a miss."""
    return shutil.copytree(DATA / "run-v1", tmp_path / "run")


@pytest.fixture
def no_page(monkeypatch):
    """Drawing takes a second or two."""
    monkeypatch.setattr(reporting, "page", lambda *parts: "")


def edit(run, line, column, text):
    lines = (run / "symbols.csv").read_text().split("\n")
    cells = lines[line - 1].split(",")
    cells[column] = text
    lines[line - 1] = ",".join(cells)
    (run / "symbols.csv").write_text("\n".join(lines), newline="")


def test_a_first_format_run_gives_one_self_contained_page(cli, run):
    finished = cli("report", run, "--json")
    result, table = json.loads(finished.out), rows(run)
    assert (finished.status, result["symbols"], result["erased"]) == (0, 40, 1)
    assert result["errors"] == sum(row["decided"] not in ("", row["sent"]) for row in table)
    assert result["error_rate"] == result["errors"] / 39
    assert result["latency"]["late"]["modulator"] == result["latency"]["missed"] == 1
    tags = Tags(run / "report.html")
    assert tags.images() == FIGURES
    assert result["emulated"]
    assert ("p", {"id": "emulated", "class": "box warning"}) in tags.found
    links = [a[key] for _, a in tags.found for key in ("src", "href") if key in a]
    assert all(link.startswith("data:") for link in links)


def test_a_browser_draws_every_figure_and_a_phone_need_not_scroll_sideways(run, tmp_path):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if browser is None:
        pytest.skip("needs chromium")
    report(run)
    probe = tmp_path / "probe.html"
    probe.write_text(
        '<iframe src="run/report.html" width="390" height="300" onload="document.title = '
        "[this.contentDocument.documentElement].map(e => e.scrollWidth > e.clientWidth) + ' ' + "
        "[...this.contentDocument.images].filter(i => i.naturalWidth && i.height > 60)"
        '.map(i => i.id)"></iframe>'
    )
    flags = ["--headless", "--allow-file-access-from-files", "--dump-dom"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    command = [browser, *flags, *offline, f"--user-data-dir={tmp_path / 'profile'}", probe.as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    assert f"<title>false {','.join(FIGURES)}</title>" in shown


def test_the_largest_order_gives_a_small_page_with_the_runs_own_totals(tmp_path):
    result = ppmrx.run(config(order=4096, menu_size=64), symbols=40, output=tmp_path)
    assert report(tmp_path) == result
    assert Tags(tmp_path / "report.html").images() == FIGURES[:-1]
    assert "no latency data" in (tmp_path / "report.html").read_text()
    assert (tmp_path / "report.html").stat().st_size < 10**6


def test_text_from_instruments_stays_text_even_with_nothing_decided(cli, run):
    row = symbol_line(0, SymbolRecord(1, None, b"", MARKUP))
    (run / "symbols.csv").write_text(",".join(COLUMNS) + "\n" + row)
    manifest = json.loads((run / "run.json").read_text())
    (run / "run.json").write_text(
        json.dumps(manifest | {"instruments": {MARKUP: MARKUP + "\ud800"}})
    )
    assert "no symbol was decided" in cli("report", run).out
    [row] = rows(run)
    assert row["fault"].startswith("erased: =1+1,=2,'<script>")
    tags = Tags(run / "report.html")
    assert tags.images() == ["history"]
    assert "script" not in dict(tags.found)
    assert "&lt;script&gt;" in (run / "report.html").read_text()


def test_a_decision_that_the_policy_would_not_take_is_flagged(cli, run):
    edit(run, 32, 2, str((int(rows(run)[30]["decided"]) + 1) % 4))
    finished = cli("report", run)
    assert finished.status == 1
    assert "first at symbol 30" in finished.err
    assert ("p", {"id": "replay", "class": "box bad"}) in Tags(run / "report.html").found


def test_the_error_map_loses_nothing_as_it_pools(tmp_path):
    ppmrx.run(config(order=100, photons=1, menu_size=32), symbols=1500, output=tmp_path)
    folder, errors = open_run(tmp_path), ErrorMap(100)
    for batch in batches(folder.policy.table, folder.reader()):
        errors.add(batch)
    sent, decided = np.array([[row["sent"], row["decided"]] for row in rows(tmp_path)], int).T
    wrong, edges = sent != decided, np.arange(0, 101, 2)
    assert (errors.wrong == np.histogram2d(sent[wrong], decided[wrong], edges)[0]).all()
    assert errors.right.sum() == (~wrong).sum()
    assert (errors.history[1] == np.bincount(np.flatnonzero(wrong) // 64, minlength=32)).all()


@pytest.mark.parametrize("optics", [IMPERFECT, {"kind": "nulling"}, {"slices": 2}], ids=str)
def test_likelihoods_sum_to_one_and_give_the_policys_error(optics):
    policy = ppmrx.compile(config(order=3, photons=1, **optics))
    table = policy.table
    every = itertools.product(range(table.outcomes), repeat=table.windows)
    batch = Batch(table, 0, [SymbolRecord(0, 0, bytes(outcomes)) for outcomes in every])
    chances = np.exp(log_likelihoods(policy, batch))
    np.testing.assert_allclose(chances.sum(axis=0), 1, rtol=1e-12)
    right = chances[np.arange(len(chances)), batch.replayed].sum() / 3
    assert 1 - right == pytest.approx(policy.error_probability, rel=1e-10)


def test_likelihoods_are_exported_row_for_row(cli, run, tmp_path, no_page):
    for name in ("soft.csv", "soft.npy"):
        assert cli("report", run, "--likelihoods", tmp_path / name).status == 0
    soft, text = (
        np.load(tmp_path / "soft.npy"),
        np.loadtxt(tmp_path / "soft.csv", delimiter=",", skiprows=1),
    )
    assert (text == np.column_stack([np.arange(40), soft])).all()
    for row, likelihoods in zip(rows(run), soft, strict=True):
        if row["fault"]:
            assert not likelihoods.any()
        else:
            assert math.isclose(likelihoods[int(row["decided"])], likelihoods.max())


def test_outcomes_that_the_model_cannot_give_are_pointed_out(tmp_path, no_page):
    ppmrx.run(config(order=4, kind="direct"), symbols=3, output=tmp_path)
    edit(tmp_path, 2, 3, "1100")
    assert (
        "1 symbols have outcomes" in report(tmp_path, likelihoods=tmp_path / "s.npy").warnings[-1]
    )
    assert np.isneginf(np.load(tmp_path / "s.npy")[0]).all()


@pytest.mark.parametrize(
    ("option", "name", "message"),
    [
        ("-o", "symbols.csv", "part of the run"),
        ("--likelihoods", "symbols.csv", "part of the run"),
        ("--likelihoods", "soft.xlsx", "csv or npy"),
    ],
)
def test_no_output_replaces_the_run(cli, run, option, name, message):
    assert message in cli("report", run, option, run / name).err
    assert len(rows(run)) == 40


@pytest.mark.parametrize("tail", [b"40,1,1,01", bytes(10**6)], ids=["killed", "power cut"])
def test_a_last_row_that_was_cut_short_is_left_out_aloud(run, tail, no_page):
    with (run / "symbols.csv").open("ab") as file:
        file.write(tail)
    result = report(run)
    assert result.symbols == 40
    assert "ends in part of a row" in result.warnings[-1]


@pytest.mark.parametrize(
    ("column", "text", "message"),
    [
        (0, "7", "symbol must be 3"),
        (1, "4", "sent must be from 0 to 3"),
        (2, "", "decided must be from 0 to 3"),
        (3, "10", "outcomes must be 4 digits from 0 to 1"),
        (3, "0020", "outcomes must be 4 digits from 0 to 1"),
        (4, "nan", "time must be"),
        (6, "1 2 3", "each latency must be 4 whole microseconds"),
        (9, "x", "fault must be empty"),
        (9, "x" * 10**6, "the row is too long"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_damaged_row_is_refused_with_its_line(run, column, text, message):
    edit(run, 5, column, text)
    with pytest.raises(ppmrx.InputError, match=f"symbols.csv, line 5: .*{message}"):
        report(run)


def test_a_newer_format_is_refused(run):
    (run / "run.json").write_text('{"version": 4}')
    with pytest.raises(ppmrx.InputError, match="newer ppmrx"):
        report(run)


SCRAPS = st.binary(max_size=4) | st.sampled_from(
    [b",", b"\n", b"\r", b'"', b"-", b" ", b"9", b"9" * 5000, b"null", b"[" * 5000, b"1e999"]
)


def test_any_damage_gives_totals_or_a_clear_message(run, no_page):
    @settings(max_examples=150)
    @given(
        st.sampled_from([*FILES, *["symbols.csv", "run.json"] * 2]),
        st.randoms(use_true_random=True),
        SCRAPS,
    )
    def check(name, random, scrap):
        whole = (DATA / "run-v1" / name).read_bytes()
        start = random.randrange(len(whole))
        end = start + random.choice([0, 1, 3, 50, len(whole)])
        (run / name).write_bytes(whole[:start] + scrap + whole[end:])
        try:
            result = report(run)
        except ppmrx.InputError as error:
            result = str(error)
        finally:
            (run / name).write_bytes(whole)
        if isinstance(result, str):
            assert re.search("|".join(FILES), result)
        else:
            assert result.errors + result.erased <= result.symbols <= 40

    check()
