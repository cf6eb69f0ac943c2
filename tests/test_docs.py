"""The manual is true: its examples run and print what it says, and its links lead somewhere."""

import doctest
import re
import shlex
import shutil

import pytest
from pydantic import BaseModel
from typer.main import get_command

import ppmrx
from ppmrx.cli.app import app
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
MANUAL = "".join(page.read_text("utf-8") for page in PAGES)


def blocks(page):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```", (ROOT / page).read_text("utf-8"))


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("workspace")
@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/api.md", "docs/runs.md"])
def test_examples_run_and_print_what_is_shown(cli, page):
    ran = 0
    for language, text in blocks(page):
        if language == "python":
            exec(text, {})
            ran += 1
        prompt = {"console": r"\$ ppmrx ", "sh": "ppmrx "}.get(language)
        for example in re.split(f"(?m)^{prompt}", text)[1:] if prompt else []:
            command, _, shown = example.partition("\n")
            finished = cli(*shlex.split(command, comments=True))
            assert finished.status == ("Inconsistent" in shown), finished.err
            if shown:
                same = doctest.OutputChecker().check_output(shown, finished.out, doctest.ELLIPSIS)
                assert same, f"ppmrx {command} printed\n{finished.out}"
            ran += 1
    assert ran


@pytest.mark.usefixtures("workspace")
def test_the_bench_guides_python_example_parks(capsys):
    (example,) = [text for language, text in blocks("docs/bench.md") if language == "python"]
    exec(example, {})
    assert capsys.readouterr().out.split()[-2:] == ["1.35", "0.15"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_every_public_name_flag_and_key_is_in_the_manual():
    def sections(model):
        yield model
        for subclass in model.__subclasses__():
            yield from sections(subclass)

    models = [m for m in sections(BaseModel) if m.__module__.startswith("ppmrx.config")]
    keys = {key for model in models for key in model.model_fields}
    commands = get_command(app).commands.values()
    flags = {p.opts[0] for command in commands for p in command.params if p.opts[0][0] == "-"}
    assert len(keys) > 50
    quoted = " ".join(re.findall(r"`([^`\n]+)`", MANUAL))
    words = set(re.findall(r"[\w-]+", quoted))
    assert {*ppmrx.__all__, *flags, *keys} - words == set()
