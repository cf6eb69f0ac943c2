import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ppmrx
from ppmrx.config import dump_config, parse_overrides
from tests.helpers import ROOT

CLEAN = """\
# a 10 µs slot
signal:
  order: 16
  slot_length: 10 µs
receiver:
  kind: direct
detector:
  efficiency: 0.8
  dark_counts: 0.001
"""


@pytest.fixture
def load(tmp_path):
    def write_and_load(content):
        (tmp_path / "a.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
        return ppmrx.load_config(tmp_path / "a.yaml")

    return write_and_load


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("  ", "\t").replace(": ", ":\t"),
        CLEAN.replace(": ", ":\u00a0"),
        CLEAN + "modulator:\n",
        CLEAN.replace("signal", "SIGNAL").replace("kind: direct", "Kind: Direct"),
        CLEAN.replace("dark_counts", "Dark Counts"),
        CLEAN.replace("16", "016"),
        CLEAN.replace("0.001", "1e-3"),
        CLEAN.replace("0.001", "100 Hz"),
        CLEAN.replace("0.001", "0.1kHz"),
        CLEAN.replace("0.8", "80%"),
        CLEAN.replace("0.8", "'80 %'"),
        *(CLEAN.replace("10 µs", time) for time in ("10us", "10 \u03bcs", "0.01 ms", "1e-5")),
    ],
    ids=lambda content: "",
)
def test_a_config_as_people_save_it_equals_the_clean_one(load, content):
    assert load(content).model_dump() == load(CLEAN).model_dump()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.8", "80", "line 8: detector.efficiency must be .* got '80' .*write 80%"),
        ("0.8", "0,8", "line 8: .*comma is ambiguous"),
        ("0.8", "null", "line 8: .*got nothing"),
        ("10 µs\n", "\n", "line 4: signal.slot_length has no value"),
        ("0.8", ".nan", "line 8: .*got '.nan'"),
        ("0.8", "on", "line 8: .*got 'on'"),
        ("0.001", "1e-999", "line 9: .*too small"),
        ("0.001", "100 mhz", "line 9: .*got '100 mhz'"),
        ("16", "1:30", "line 3: signal.order must be a whole number from 2 to 4096, got '1:30'"),
        ("16", "16.5", "line 3: .*whole number"),
        ("16", "4.000", "line 3: .*thousands"),
        ("16", "16\n  Order: 8", "line 4: signal.order is given twice, first on line 3"),
        ("order", "ordre", "line 3: signal.ordre is not a known key; did you mean order?"),
        ("order: 16", "efficiency: 1", "line 3: .*did you mean detector.efficiency?"),
        ("direct", "no", "line 6: receiver.kind must be one of displacement, .*got 'no'"),
        ("direct", "dirct", "did you mean direct?"),
        ("direct", "projector", "line 9: detector.dark_counts cannot be modelled by the kind proj"),
        ("direct", "greedy\n  slices: 2", "line 7: receiver.slices must be 1"),
        (
            "direct",
            "direct\n  slices: 4\n  blanking: 25%",
            "line 8: receiver.blanking must be below",
        ),
        ("direct", "!!python/name:os.getcwd", "line 6: the YAML tag"),
        ("direct", "[", "line 8: not valid YAML"),
        ("  kind", "\tkind", "line 6: indented with a tab"),
        ("# a 10 µs slot", "version: 2", "line 1: version must be 1.*newer ppmrx"),
        ("# a 10 µs slot", "modulator: {v_pi: 1}", "line 1: modulator.full_scale is required"),
    ],
)
def test_a_mistake_is_named_with_its_line(load, old, new, message):
    with pytest.raises(ppmrx.InputError, match=message):
        load(CLEAN.replace(old, new))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("signal: {photons: 1,5}", "decimal comma"),
        ("detector: {dark_counts: 100 Hz}", "needs a time in signal.slot_length"),
        (
            "signal: {order: 4096}\nreceiver: {slices: 4}",
            "line 2: receiver.slices must be at most 2",
        ),
        ("signal: &a {order: *a}", "aliases"),
        ("a: &a [" + "0," * 200 + "]\nb: [" + "*a," * 200 + "]", "aliases"),
        ("[" * 5000, "not valid YAML"),
        ("#" * 300_000, "larger than the limit"),
        ("\n", "the file is empty"),
        ("- 1", "must hold `key: value` lines"),
        ("receiver: {kind: custom, menu_file: menü.csv}".encode("cp1252"), "code page"),
    ],
    ids=range(10),
)
def test_an_unusable_file_is_refused(load, content, message):
    with pytest.raises(ppmrx.InputError, match=message):
        load(content)


def test_set_follows_the_rules_of_a_file():
    given = ["Signal.Order=016", "detector.efficiency=80%", "signal.extinction_db=null"]
    config = ppmrx.load_config({"signal": {"extinction_db": 3}}, parse_overrides(given))
    assert config == ppmrx.load_config({"detector": {"efficiency": 0.8}})
    for bad in (["signal.photons=1,5"], ["signal.photons"], ["signal.order=2", "signal.order=3"]):
        with pytest.raises(ppmrx.InputError, match=r"signal\."):
            ppmrx.load_config(None, parse_overrides(bad))


def test_a_rate_follows_a_changed_slot_length(load):
    config = load(CLEAN.replace("0.001", "100 Hz"))
    for source in (config, config.optics(), load(dump_config(config))):
        longer = ppmrx.load_config(source, {"signal.slot_length": "1 ms"})
        assert longer.detector.dark_counts == 0.1


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/*.yaml")), ids=lambda path: path.name)
def test_example_configs_survive_a_round_trip(load, path):
    config = ppmrx.load_config(path)
    assert load(dump_config(config)) == config


_EXAMPLES = [path.read_bytes() for path in sorted(ROOT.glob("configs/*.yaml"))]
_SYNTAX = st.text(" \n\t:-[]{},&*!|>'\"%@#?.09e\\", max_size=8).map(str.encode)


@settings(max_examples=300)
@given(
    st.sampled_from(_EXAMPLES), st.floats(0, 1), st.integers(0, 9), _SYNTAX | st.binary(max_size=6)
)
def test_damage_gives_a_config_or_a_message(tmp_path_factory, content, place, cut, junk):
    path, offset = tmp_path_factory.getbasetemp() / "damaged.yaml", int(place * len(content))
    path.write_bytes(content[:offset] + junk + content[offset + cut :])
    try:
        outcome = ppmrx.load_config(path)
    except ppmrx.InputError as error:
        outcome = str(error)
    assert isinstance(outcome, ppmrx.Config) or outcome.startswith(str(path))


def test_an_override_of_a_section_changes_only_the_keys_that_it_names(load):
    detector = ppmrx.load_config(load(CLEAN), {"detector": {"efficiency": 0.5}}).detector
    assert (detector.efficiency, detector.dark_counts) == (0.5, 0.001)


GATED = {
    "signal": {"background": "2 kHz"},
    "detector": {"dark_counts": "100 Hz"},
    "modulator": {"v_pi": 1, "full_scale": 2.5, "v_min": -1, "v_max": 1},
    "bench": {
        "counter": {"driver": "53230a", "gate": "10 us"},
        "modulator": {"driver": "33600a"},
        "transmitter": {"v_pulse": 1},
    },
}


@pytest.mark.parametrize(
    "receiver", [{}, {"slices": 3, "blanking": "7%"}, {"slices": 2, "blanking": "3 us"}]
)
def test_a_rate_gives_its_counts_in_a_counters_gate(load, receiver):
    config = ppmrx.load_config(GATED, {"receiver": receiver})
    for copy in (config, load(dump_config(config)), load(dump_config(config.optics()))):
        window = copy.receiver.window_fraction
        assert copy.detector.dark_counts * window == pytest.approx(1e-3, rel=1e-14)
        assert copy.signal.background * window == pytest.approx(2e-2, rel=1e-14)
        assert copy.detector == config.detector
    longer = ppmrx.load_config(config, {"bench.counter.gate": "1 ms"})
    assert longer.detector.dark_counts * longer.receiver.window_fraction == pytest.approx(0.1)


def test_a_rate_with_a_gate_survives_in_a_stored_policy(tmp_path):
    policy = ppmrx.compile(ppmrx.load_config(GATED, {"signal.order": 2}))
    ppmrx.save_policy(policy, tmp_path / "a.policy")
    stored = ppmrx.load_policy(tmp_path / "a.policy").config
    assert (stored.detector.dark_counts, stored.signal.background) == (1e-3, 2e-2)


def test_a_bad_key_beside_a_rate_and_a_gate_is_named():
    with pytest.raises(ppmrx.InputError, match=r"receiver\.slices must be"):
        ppmrx.load_config(GATED, {"receiver.slices": 0})
