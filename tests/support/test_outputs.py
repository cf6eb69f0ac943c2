import hashlib
import io
import itertools
import shutil
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

from ppmrx import InputError
from ppmrx.plots.figures import new_figure
from ppmrx.plots.saving import save_figure
from ppmrx.support import output_kinds as kinds
from ppmrx.support.outputs import Outputs

DATA = Path(__file__).parents[1] / "data"
NOTE = kinds.starting("a note", "note")
FORMATS = ["png", "pdf", "svg"]
RELEASED = {
    "policy-v1.ppmrx": kinds.POLICY,
    "calibrated-v1.yaml": kinds.config_from("calibrate"),
    "sweep-v1/sweep-config.yaml": kinds.config_from("sweep"),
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
        assert recognised(kind, (DATA / name).read_bytes()) == (kind is RELEASED[name])


def test_a_sweep_config_with_a_remark_is_the_users():
    content = (DATA / "sweep-v1/sweep-config.yaml").read_bytes() + b"# for the paper\n"
    assert not recognised(kinds.config_from("sweep"), content)


@pytest.mark.parametrize("file_format", FORMATS)
def test_a_figure_is_known_by_its_mark(tmp_path, file_format):
    path = tmp_path / f"figure.{file_format}"
    for _ in range(2):
        save_figure(new_figure(1, 1), Outputs().claim(path, kinds.figure_of("sweep")))
    with pytest.raises(InputError, match="is not a strategy figure"):
        Outputs().claim(path, kinds.figure_of("strategy"))


@pytest.mark.parametrize("file_format", FORMATS)
def test_a_released_figure_is_told_from_the_users(file_format):
    def saved(size, **options):
        buffer = io.BytesIO()
        with matplotlib.rc_context({"pdf.fonttype": 42}):
            Figure(figsize=size).savefig(buffer, format=file_format, **options)
        return buffer.getvalue()

    no_date = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}[file_format]
    sizes = {"calibration": (7, 5.5), "sweep": (9.5, 5.1), "strategy": (7.9, 2 + 0.27 * 16)}
    released = {subject: saved(size, dpi=200, metadata=no_date) for subject, size in sizes.items()}
    for subject, other in itertools.product(sizes, repeat=2):
        assert recognised(kinds.figure_of(subject), released[other]) == (subject == other)
    assert not recognised(kinds.figure_of("calibration"), saved((7, 5.5)))
    assert not recognised(kinds.figure_of("calibration"), saved((6, 4), dpi=200, metadata=no_date))


@pytest.mark.parametrize(
    ("array", "ours"),
    [
        ([[-0.5, -np.inf], [0.0, 0.0]], True),
        (np.zeros((0, 4)), True),
        (np.zeros((3, 4)), False),
        ([[-0.5, 0.5]], False),
        ([[-0.5, np.nan]], False),
        ([-1.0, -2.0], False),
        ([[-1, -2]], False),
    ],
)
def test_only_an_array_of_log_probabilities_passes_for_likelihoods(array, ours):
    buffer = io.BytesIO()
    np.save(buffer, array)
    assert recognised(kinds.LIKELIHOODS, buffer.getvalue()) == ours


def test_a_file_with_no_mark_is_known_by_its_digest():
    kind = kinds.with_digest("a bitstream", hashlib.sha256(b"ours").hexdigest())
    assert (recognised(kind, b"ours"), recognised(kind, b"theirs")) == (True, False)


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
