"""`ppmrx export`, and the config that it reads."""

import json
import re
import sys
import zlib

import pytest

import ppmrx
from ppmrx import InputError
from ppmrx.fpga.image import empty_image
from ppmrx.workflows.export import export
from tests.helpers import DATA, IMPERFECT, config

pytest.importorskip("amaranth")

from tests.fpga.rig import MODULATOR, PARK


def saved(tmp_path, **values):
    ppmrx.save_policy(ppmrx.compile(config(**values)), tmp_path / "policy.ppmrx")
    return tmp_path / "policy.ppmrx"


def play(folder, outcomes):
    """Walk an export as someone without ppmrx would: by its description and its image."""
    description = json.loads((folder / "ppmrx_core.json").read_text())
    assert (description["format"], description["version"]) == ("ppmrx-core", 1)
    memory, modulator = description["memory"], config(modulator=description["modulator"]).modulator
    words = [int(line, 16) for line in (folder / memory["file"]).read_text().splitlines()]
    assert len(words) == memory["table_words"]
    used = b"".join(word.to_bytes(6, "little") for word in words[: memory["words"]])
    assert zlib.crc32(used) == int(memory["checksum"], 16)

    def field(word, name):
        return (
            word >> memory["fields"][name]["lowest_bit"] & 2 ** memory["fields"][name]["bits"] - 1
        )

    word, codes, guess = words[0], [], None
    for window, outcome in enumerate(outcomes):
        codes.append(field(word, "code"))
        word = words[field(word, "next") + outcome]
        guess = window // description["settings"]["slices"] if field(word, "take") else guess
    return modulator.amplitude(modulator.dac_volts()[codes]).tolist(), guess


def test_the_description_and_the_image_give_the_policy(cli, tmp_path):
    file = saved(tmp_path, order=4, modulator=MODULATOR, **IMPERFECT)
    done = cli("export", file, "-o", tmp_path / "core", "--set", "fpga.table_words=500", "--json")
    assert done.status == 0
    policy, result = ppmrx.load_policy(file), json.loads(done.out)
    assert (result["words"], result["table_words"]) == (1 + 4 * policy.nodes, 500)
    assert result["park_volts"] == 0
    for outcomes in ([0, 0, 0, 0], [3, 0, 1, 2], [0, 2, 0, 0], [1, 1, 3, 0]):
        settings = [policy.lookup(outcomes[:length]).setting for length in range(4)]
        assert play(tmp_path / "core", outcomes) == (settings, policy.lookup(outcomes).decision)

    verilog = (tmp_path / "core" / "ppmrx_core.v").read_text()
    top = verilog[: verilog.index("endmodule")]
    declared = re.findall(r"^  (input|output) (?:\[(\d+):0\] )?(\w+);", top, re.MULTILINE)
    description = json.loads((tmp_path / "core" / "ppmrx_core.json").read_text())
    assert {name: (way, int(top or 0) + 1) for way, top, name in declared} == {
        name: (port["direction"], port["bits"]) for name, port in description["ports"].items()
    }
    assert description["settings"]["park"] == PARK
    assert not re.search(r"\w[/\\]\w+[/\\]\w|\.py\b", verilog), "it names a path"


def test_version_1_stays_what_export_writes(tmp_path):
    kept = DATA / "export-v1"
    core = ppmrx.load_config(kept / "config.yaml")
    export(kept / "policy.ppmrx", tmp_path, config=core)
    assert (tmp_path / "ppmrx_table.mem").read_text() == (kept / "ppmrx_table.mem").read_text()
    assert play(tmp_path, [0, 1, 0]) == play(kept, [0, 1, 0])


def test_a_table_too_large_is_refused_with_measured_remedies(cli, tmp_path):
    values = {"order": 16, **IMPERFECT, "modulator": MODULATOR}
    policy = ppmrx.load_policy(file := saved(tmp_path, **values))
    done = cli("export", file, "-o", tmp_path / "core", "--set", "fpga.table_words=300")
    assert done.status == 2
    assert f"needs {1 + 4 * policy.nodes:,} words" in done.err
    assert not (tmp_path / "core").exists()
    remedies = re.findall(r"compile with (\S+)=(\d+): (\d+) words, .* to (\S+)", done.err)
    assert [key for key, *_ in remedies] == ["modulator.dac_bits", "detector.resolution"]
    for key, value, words, error in remedies:
        smaller = ppmrx.compile(ppmrx.load_config(policy.config, {key: value}))
        assert int(words) == 1 + smaller.nodes * smaller.table.outcomes <= 300
        assert float(error) == pytest.approx(smaller.error_probability, rel=1e-4)
        assert float(error) > policy.error_probability


def test_fewer_slices_are_offered_and_hopeless_remedies_are_marked(tmp_path):
    policy = ppmrx.compile(config(order=4, photons=1, slices=2, modulator=MODULATOR))
    with pytest.raises(InputError, match=r"compile with receiver\.slices=1: \d+ words"):
        export(policy, tmp_path, config=ppmrx.load_config(policy.config, {"fpga.table_words": 30}))
    policy = ppmrx.compile(config(order=64, modulator=MODULATOR))
    with pytest.raises(InputError, match=r"even modulator\.dac_bits=1 is not enough"):
        export(policy, tmp_path, config=ppmrx.load_config(policy.config, {"fpga.table_words": 30}))


@pytest.mark.parametrize(
    ("kind", "message"),
    [("displacement", "compiled with no modulator section"), ("projector", "receiver.slices")],
)
def test_a_policy_without_dac_codes_is_refused(cli, tmp_path, kind, message):
    done = cli("export", saved(tmp_path, order=4, kind=kind), "-o", tmp_path / "core")
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_a_missing_extra_gives_one_line(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "amaranth", None)
    done = cli("export", saved(tmp_path, order=4, modulator=MODULATOR), "-o", tmp_path / "core")
    assert done.status == 2
    assert re.fullmatch(r'error: .*pip install ".\[fpga\]"\n', done.err)


@pytest.mark.parametrize(
    ("values", "cycles"),
    [
        ({}, (16, 4)),
        ({"resolution": 5}, (36, 4)),
        ({"slot_length": "10 us", "slices": 4}, (250, 4)),
        ({"slot_length": "1 us", "slices": 2, "blanking": "5%"}, (45, 5)),
        ({"blanking": 0.02, "slices": 4}, (46, 4)),
        ({"blanking": 0.25, "fpga": {"window": 30}}, (30, 10)),
    ],
)
def test_cycles_follow_the_optics(values, cycles):
    settings = empty_image(config(modulator=MODULATOR, **values)).settings
    assert (settings.window, settings.blanking) == cycles


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"resolution": 3, "fpga": {"window": 4}}, "at least 5"),
        ({"slot_length": "160 ns", "fpga": {"sync": "external"}}, "blanking take 20"),
        ({"slot_length": "1 s"}, "neither may pass"),
        ({"slot_length": "1 us", "fpga": {"window": 90}}, "makes a count window 100 cycles"),
        ({"blanking": 0.1, "fpga": {"window": 16, "blanking": 4}}, "lose 0.2 of a slot"),
        ({"order": 4096, "fpga": {"fifo_words": 64}}, "fifo_words must be at least 266"),
        ({"fpga": {"blanking": 2}}, "fpga.blanking must be a whole number from 3"),
        ({"fpga": {"clock": "12 MHz", "baud_rate": 3000000}}, "such as 1500000"),
        ({"fpga": {"address": 3}}, "must be a serial port"),
    ],
)
def test_a_core_that_would_not_match_the_prediction_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        empty_image(config(modulator=MODULATOR, **values))


def test_the_error_is_that_on_the_configs_optics(cli, tmp_path):
    policy = saved(tmp_path, order=4, modulator=MODULATOR)
    finished = cli("export", policy, "-o", tmp_path, "--set", "signal.photons=0.5", "--json")
    exact = ppmrx.validate(config(order=4, photons=0.5), policy, symbols=1).simulated_exact
    for text in (finished.out, (tmp_path / "ppmrx_core.json").read_text()):
        assert json.loads(text)["error_probability"] == pytest.approx(exact)
    assert "compiled for other optics" in finished.err


@pytest.mark.parametrize("name", ["ppmrx_core.v", "ppmrx_core.json", "test/ppmrx_testbench.v"])
def test_an_edited_export_is_not_replaced(tmp_path, name):
    policy, file = saved(tmp_path, order=2, modulator=MODULATOR), tmp_path / "core" / name
    export(policy, tmp_path / "core")
    file.write_text(edited := file.read_text() + " \n")
    with pytest.raises(InputError, match=file.name):
        export(policy, tmp_path / "core")
    assert file.read_text() == edited
