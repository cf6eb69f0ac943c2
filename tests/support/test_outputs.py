import hashlib
import io
import os
import shutil
from pathlib import Path

import pytest
from PIL import Image

from ppmrx import InputError
from ppmrx.plots.figures import new_figure
from ppmrx.plots.saving import save_figure
from ppmrx.support import output_kinds as kinds
from ppmrx.support.outputs import Outputs, holds

DATA = Path(__file__).parents[1] / "data"
NOTE = kinds.starting("a note", "note")
FORMATS = ["png", "pdf", "svg"]
RELEASED = {
    "policy-v1.ppmrx": kinds.POLICY,
    "calibrated-v1.yaml": kinds.config_from("calibrate"),
    "sweep-v1/sweep-config.yaml": None,
    "export-v1/ppmrx_core.json": kinds.CORE_DESCRIPTION,
    "export-v1/ppmrx_table.mem": kinds.MEMORY_IMAGE,
    "run-v1/symbols.csv": None,
}


def recognised(kind, content):
    return kind.recognises(io.BytesIO(content))


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_file_is_of_its_own_kind_and_no_other(name):
    others = [kinds.PAGE, kinds.LIKELIHOODS, kinds.SWEEP_TABLE, kinds.config_from("emulate")]
    for kind in filter(None, [*RELEASED.values(), *others]):
        assert holds(DATA / name, kind.recognises) == (kind is RELEASED[name])


def test_a_memory_image_is_known_by_the_checksum_in_its_description(tmp_path):
    image = shutil.copytree(DATA / "export-v1", tmp_path / "core") / "ppmrx_table.mem"
    Outputs().claim(image, kinds.MEMORY_IMAGE)
    image.write_text("1" + image.read_text())
    with pytest.raises(InputError, match="is not a memory image"):
        Outputs().claim(image, kinds.MEMORY_IMAGE)


@pytest.mark.parametrize("file_format", FORMATS)
def test_a_figure_is_known_by_its_mark(tmp_path, file_format):
    path = tmp_path / f"figure.{file_format}"
    for _ in range(2):
        save_figure(new_figure(1, 1), Outputs().claim(path, kinds.figure_of("sweep")))
    with pytest.raises(InputError, match="is not a strategy figure"):
        Outputs().claim(path, kinds.figure_of("strategy"))


def test_a_sealed_png_is_still_a_sound_one(tmp_path):
    save_figure(new_figure(1, 1), Outputs().claim(tmp_path / "a.png", kinds.figure_of("sweep")))
    with Image.open(tmp_path / "a.png") as picture:
        assert picture.info["Software"].startswith("ppmrx sweep figure")
        picture.verify()


@pytest.mark.parametrize("kind", [kinds.config_from("calibrate"), kinds.SWEEP_TABLE])
def test_other_line_endings_are_no_edit_but_a_new_line_is(tmp_path, kind):
    path = tmp_path / f"a{kind.suffixes[0]}"
    Outputs().claim(path, kind).write(f"{kind.mark}\na: 1\n")
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode("utf-8-sig"))
    Outputs().claim(path, kind).write(f"{kind.mark}\na: 2\n")
    path.write_text(path.read_text() + "b: 3\n")
    with pytest.raises(InputError, match="was changed since"):
        Outputs().claim(path, kind)


def test_a_file_with_no_mark_is_known_by_its_digest():
    kind = kinds.with_digest("a bitstream", hashlib.sha256(b"ours").hexdigest())
    assert (recognised(kind, b"ours"), recognised(kind, b"theirs")) == (True, False)


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")
def test_a_claim_creates_nothing_and_a_write_keeps_link_and_permissions(tmp_path):
    Outputs().claim(tmp_path / "new" / "note", NOTE)
    assert not list(tmp_path.iterdir())
    (tmp_path / "note").touch(0o600)
    (tmp_path / "link").symlink_to("note")
    Outputs().claim(tmp_path / "link", NOTE).write("note 2")
    assert (tmp_path / "note").read_text() == "note 2"
    assert (tmp_path / "note").stat().st_mode & 0o777 == 0o600


def test_a_file_that_appears_during_the_work_is_kept(tmp_path):
    output = Outputs().claim(tmp_path / "a", NOTE)
    (tmp_path / "a").write_text("thesis")
    with pytest.raises(InputError, match="is not a note"):
        output.write("note")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["thesis"]


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")
def test_inputs_and_other_outputs_are_known_under_any_name(tmp_path):
    (tmp_path / "input").write_text("note")
    (tmp_path / "hard").hardlink_to(tmp_path / "input")
    (tmp_path / "here").symlink_to(".")
    outputs = Outputs(tmp_path / "input", {"not": "a path"}, None)
    outputs.claim(tmp_path / "a", NOTE)
    for name in ("hard", "here/input"):
        with pytest.raises(InputError, match="must not be an input"):
            outputs.claim(tmp_path / name, NOTE)
    for name in ("here/a", "A", "a/b"):
        with pytest.raises(InputError, match="must be different files"):
            outputs.claim(tmp_path / name, NOTE)


def test_the_policy_of_a_run_is_never_replaced(tmp_path):
    shutil.copytree(DATA / "run-v1", tmp_path / "run")
    with pytest.raises(InputError, match="part of the run"):
        Outputs().claim(tmp_path / "run" / "policy.ppmrx", kinds.POLICY)


def test_only_our_own_stale_file_is_removed(tmp_path):
    (tmp_path / "ours").write_text("note")
    (tmp_path / "theirs").write_text("thesis")
    assert Outputs().stale(tmp_path / "theirs", NOTE) is None
    assert Outputs().stale(tmp_path / "absent", NOTE) is None
    Outputs().stale(tmp_path / "ours", NOTE).remove()
    assert [path.name for path in tmp_path.iterdir()] == ["theirs"]
