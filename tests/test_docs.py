"""The manual is whole, and its links lead somewhere. .ci/play.py runs its examples."""

import re

import pytest
from pydantic import BaseModel
from typer.main import get_command

import ppmrx
from ppmrx.cli.app import app
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]
MANUAL = "".join(page.read_text("utf-8") for page in PAGES)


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


def test_the_real_parts_of_the_config_page_compile(tmp_path):
    section = (ROOT / "docs/config.md").read_text("utf-8").partition("## Describing real parts")[2]
    blocks = re.findall(r"(?s)```yaml\n(.*?)```", section.partition("\n## ")[0])
    (tmp_path / "parts.yaml").write_text("".join(blocks), "utf-8")
    policy = ppmrx.compile(ppmrx.load_config(tmp_path / "parts.yaml", {"signal.order": 4}))
    assert policy.table.settings.min() == 0
    assert policy.error_probability == pytest.approx(0.0539, abs=1e-4)
