import hashlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ppmrx
from ppmrx.policies.table import Table
from tests.helpers import DATA, IMPERFECT, config, random_table

STORED = (DATA / "policy-v1.ppmrx").read_bytes()
BODY = STORED.partition(b"\n")[2]


def signed(body):
    return f"ppmrx-policy 1 {len(body)} sha256:{hashlib.sha256(body).hexdigest()}\n".encode() + body


def test_round_trip(tmp_path):
    policy = ppmrx.compile(config(order=5, **IMPERFECT))
    ppmrx.save_policy(policy, tmp_path / "p")
    loaded = ppmrx.load_policy(tmp_path / "p")
    assert loaded.config == policy.config
    assert loaded.error_probability == policy.error_probability
    assert loaded.lookup("031") == policy.lookup([0, 3, 1])
    assert [path.name for path in tmp_path.iterdir()] == ["p"]


def test_version_1_opens():
    policy = ppmrx.load_policy(DATA / "policy-v1.ppmrx")
    assert (policy.config.signal.order, policy.config.signal.photons) == (4, 1)
    assert policy.error_probability == pytest.approx(1.158871e-01, rel=1e-5)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "truncated"),
        (STORED[:40], "truncated"),
        (STORED[:-1], "truncated"),
        (STORED + b"\0", "checksum"),
        (STORED.replace(b'"photons": 1.0', b'"photons": 2.0'), "checksum"),
        (STORED.replace(b"policy 1", b"policy 2"), "version 2, which needs a newer ppmrx"),
        (b"signal: {}", "not a ppmrx policy"),
        (signed(BODY[:-1]), "declared sizes"),
        (signed(b"[]\n"), "header is malformed"),
    ],
    ids=range(9),
)
def test_damage_is_named(tmp_path, content, cause):
    (tmp_path / "p").write_bytes(content)
    with pytest.raises(ppmrx.InputError, match=cause):
        ppmrx.load_policy(tmp_path / "p")


@settings(max_examples=300)
@given(st.integers(0, len(BODY) - 1), st.binary(min_size=1, max_size=4))
def test_damage_under_a_valid_checksum_is_refused_or_safe(tmp_path_factory, offset, junk):
    path = tmp_path_factory.getbasetemp() / "damaged.ppmrx"
    path.write_bytes(signed(BODY[:offset] + junk + BODY[offset + len(junk) :]))
    try:
        policy = ppmrx.load_policy(path)
    except ppmrx.InputError:
        return
    assert 0 <= policy.error_probability <= 1


@pytest.mark.parametrize(
    ("name", "index", "value", "cause"),
    [
        ("next_node", (0, 0), 10**6, "node that does not exist"),
        ("next_node", (0, 0), -1, "node that does not exist"),
        ("next_node", (0, 0), 0, "next window"),
        ("node_setting", 1, 99, "setting that does not exist"),
        ("take", (0, 0), True, "before the end of a slot"),
        ("take", (1, 0), False, "slot 0"),
        ("settings", (0, 0), np.nan, "finite"),
        ("window_start", 2, 1, "no node"),
    ],
)
def test_structure_is_checked(name, index, value, cause):
    table: Table = random_table(np.random.default_rng(0), order=3, slices=2)
    array = getattr(table, name).copy()
    array[index] = value
    with pytest.raises(ppmrx.InputError, match=cause):
        replace(table, **{name: array})


def test_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "p").write_bytes(STORED)
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(ppmrx.InputError, match="No space left"):
        ppmrx.save_policy(ppmrx.compile(), tmp_path / "p")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [STORED]


@pytest.mark.parametrize(
    ("prefix", "cause"), [("02", "0 to 1"), ("0?", "digits"), ("0" * 5, "most")]
)
def test_bad_prefix_is_refused(prefix, cause):
    with pytest.raises(ppmrx.InputError, match=cause):
        ppmrx.load_policy(DATA / "policy-v1.ppmrx").lookup(prefix)


def test_a_stored_policy_for_a_detector_with_memory_keeps_its_error():
    policy = ppmrx.load_policy(DATA / "policy-v1-memory.ppmrx")
    assert policy.config.detector.dead_time == 83.11e-9
    assert policy.error_probability == pytest.approx(5.46477e-03, rel=1e-3)
