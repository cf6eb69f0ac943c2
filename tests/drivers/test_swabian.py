"""The maker's package is never imported here: it would look for devices."""

import ast
import inspect
import sys
from importlib import metadata

import pytest

import ppmrx
from ppmrx import InputError, InstrumentError, ReplyError, load_config
from ppmrx.config.instruments import CounterConfig
from ppmrx.drivers.bench import open_bench
from ppmrx.drivers.swabian import SwabianTagger
from ppmrx.workflows.emulate import emulate
from tests.drivers import tagger as stand_in
from tests.drivers.benches import bench_config, open_and_close
from tests.drivers.tagger import SERIAL

ON_THE_TAGGER = {"bench.counter.driver": "swabian", "bench.counter.address": SERIAL}


@pytest.fixture(autouse=True)
def package(monkeypatch):
    package = stand_in.Package()
    monkeypatch.setitem(sys.modules, "Swabian", package.as_imported())
    return package


def connect(**values):
    settings = {"driver": "swabian", "address": SERIAL, "gate": "10 us"} | values
    return SwabianTagger(CounterConfig.model_validate(settings))


def test_no_count_holds_tags_from_before_the_level_was_set(package):
    driver = connect()
    for counts in (500, 0, 7, 0):
        package.tagger.shine(counts)
        assert len(package.tagger.pipeline) == stand_in.PIPELINE_GATES
        assert driver.count() == counts


@pytest.mark.parametrize(
    ("settings", "edge", "level", "picoseconds"),
    [
        ({}, 1, 0.5, 10**7),
        ({"channel": 3, "threshold": "-80 mV", "gate": 1e-3 / 3}, -3, -0.08, 333_333_333),
        ({"threshold": "1.2 V", "gate": "30 s", "address": SERIAL.lower()}, 1, 1.2, 3 * 10**13),
    ],
)
def test_it_counts_the_configured_edge_and_gate(package, settings, edge, level, picoseconds):
    driver = connect(**settings)
    assert driver.identity == f"Swabian Instruments,Time Tagger Ultra,{SERIAL}"
    assert (package.counter.channels, package.counter.binwidth) == ([edge], picoseconds)
    assert package.tagger.levels == {abs(edge): pytest.approx(level, abs=1e-3)}
    assert driver.count() == 0
    driver.close()
    assert not package.tagger.is_open


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("marked overflow", "overflowed"),
        ("counted overflow", "overflowed"),
        ("late", "its gate did not close"),
        ("unfinished", "0 finished bins"),
    ],
)
def test_a_spoilt_gate_is_not_used_and_the_next_is_right(package, fault, message):
    driver = connect()
    package.tagger.shine(40)
    package.tagger.faults.append(fault)
    with pytest.raises(ReplyError, match=message):
        driver.count()
    driver.resynchronise()
    assert not package.counter.running
    package.tagger.shine(3)
    assert driver.count() == 3


def test_only_an_overflow_since_connecting_spoils_a_gate(package):
    package.tagger.overflows = 2
    driver = connect()
    assert driver.count() == 0
    package.tagger.overflows = 1
    with pytest.raises(ReplyError, match="overflowed"):
        driver.count()


def test_a_stream_that_stands_still_gives_no_count(package):
    driver = connect()
    package.tagger.stalls = 3
    with pytest.raises(ReplyError, match="earlier tags did not arrive"):
        driver.count()
    driver.resynchronise()
    package.tagger.stalls = 3
    with pytest.raises(InstrumentError, match="stood still in 3 attempts"):
        driver.resynchronise()


@pytest.mark.parametrize(
    ("settings", "state", "error", "message"),
    [
        ({"address": None}, {}, InputError, "must be the tagger's serial number"),
        ({"address": "1740000XYZ"}, {}, InstrumentError, "cannot open it.*no such device"),
        ({}, {"serial": "1740000XYZ"}, InstrumentError, "identifies as .*1740000XYZ"),
        ({"channel": 5}, {}, InputError, "one of 1, 2, 3, 4, got 5"),
        ({"threshold": 3}, {}, InputError, "from -2.5 to 2.5 V"),
        ({"threshold": 0.52}, {"level_step": 0.1}, InputError, "0.52 V to 0.5 V"),
        ({}, {"stalls": 3}, InstrumentError, "stood still"),
    ],
)
def test_a_refused_tagger_is_freed_and_no_other_is_tried(package, settings, state, error, message):
    vars(package.tagger).update(state)
    with pytest.raises(error, match=message):
        connect(**settings)
    assert not package.tagger.is_open
    opened = {call[2] for call in package.calls if call[1] == "createTimeTagger"}
    assert opened <= {(settings.get("address") or SERIAL,)}


def test_without_the_package_it_names_the_extra_and_moves_no_output(monkeypatch):
    monkeypatch.setitem(sys.modules, "Swabian", None)
    with emulate(bench_config()) as emulation:
        with pytest.raises(InputError, match=r'counter \(swabian.*pip install ".\[swabian\]"'):
            open_and_close(emulation.config, **ON_THE_TAGGER)
        assert emulation.extremes("modulator") is None


def test_an_overflow_erases_one_symbol_of_a_run(package, tmp_path):
    package.tagger.faults.extend([None] * 9 + ["marked overflow"])
    with emulate(bench_config()) as emulation:
        config = load_config(emulation.config, ON_THE_TAGGER)
        result = ppmrx.run(config, symbols=10, output=tmp_path / "run")
        assert (result.symbols, result.erased) == (10, 1)
        with open_bench(config):  # The run has freed it.
            assert package.tagger.is_open


@pytest.fixture(scope="module")
def source():
    """The maker's Python source, parsed and not run."""
    try:
        installed = metadata.distribution("Swabian-TimeTagger")
    except metadata.PackageNotFoundError:
        pytest.skip("Swabian-TimeTagger is not installed; it has wheels for Windows and Linux")
    return ast.parse(installed.locate_file("Swabian/TimeTagger/__init__.py").read_bytes())


def members(source, owner):
    """The definitions in the module, or in one of its classes and that one's bases."""
    if owner is None:
        return {node.name: node for node in source.body if hasattr(node, "name")}
    found, definition = {}, members(source, None)[owner]
    for base in reversed(definition.bases):
        if base.id != "object":
            found |= members(source, base.id)
    for node in definition.body:
        if isinstance(node, ast.FunctionDef):
            found[node.name] = node
        elif isinstance(node, ast.AnnAssign):
            found[node.target.id] = node
    return found


def parameters(function):
    """Each parameter's name, its C++ type or None, and whether it is required."""
    named = function.args.args
    required = len(named) - len(function.args.defaults)
    return [
        (each.arg, each.annotation and each.annotation.value, place < required)
        for place, each in enumerate(named)
        if each.arg != "self"
    ]


def test_every_call_fits_the_makers_signatures(package, source):
    driver = connect(threshold="-0.1 V")
    driver.count()
    driver.resynchronise()
    driver.close()
    # The wrappers take no float for an integer.
    types = {"int": int, "int32_t": int, "long long": int, "double": float, "bool": bool}
    types |= {"_IntVector": list, "TimeTaggerBase": stand_in.Recorded, None: int}
    for owner, name, arguments, keywords in package.calls:
        definition = members(source, owner)[name]
        if arguments is None:
            assert isinstance(definition, ast.AnnAssign), name
            continue
        if isinstance(definition, ast.ClassDef):
            definition = members(source, name)["__init__"]
        assert "Deprecated" not in (ast.get_docstring(definition) or ""), name
        if definition.args.vararg:
            # An overloaded function has its parameters only in its docstring.
            assert not keywords
            assert len(arguments) <= ast.get_docstring(definition).count(":param "), name
            continue
        declared = parameters(definition)
        signature = inspect.Signature(
            inspect.Parameter(
                each,
                inspect.Parameter.POSITIONAL_OR_KEYWORD,
                default=inspect.Parameter.empty if required else None,
            )
            for each, _, required in declared
        )
        given = signature.bind(*arguments, **keywords).arguments
        for each, kind, _ in declared:
            assert each not in given or type(given[each]) is types[kind], (name, each)

    # Of the module it uses these alone: no scan, and no virtual tagger.
    used = {name for owner, name, _, _ in package.calls if owner is None}
    assert used == {"createTimeTagger", "Counter", "freeTimeTagger"}
    opening = ast.get_docstring(members(source, None)["createTimeTagger"])
    assert opening.split(":param ")[1].startswith("serial:")


@pytest.mark.parametrize("owner", ["TimeTagger", "Counter"])
def test_the_stand_in_takes_its_arguments_in_the_makers_order(source, owner):
    real = members(source, owner)
    for name, method in inspect.getmembers(getattr(stand_in, owner), inspect.isfunction):
        if name not in ("__init__", "shine"):
            ours = list(inspect.signature(method).parameters)[1:]
            assert ours == [each for each, _, _ in parameters(real[name])][: len(ours)], name
