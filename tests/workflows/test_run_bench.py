"""Runs through real pyserial and PyVISA connections to the emulators."""

import json
import signal
import sys

import pytest

import ppmrx
from ppmrx.workflows.emulate import emulate
from tests.drivers.benches import COUNTERS, bench_config
from tests.helpers import config
from tests.runs import rows, running

OUTPUTS = ("modulator", "transmitter")
# No dark counts and a bright pulse: a count in the wrong slot is then a wrong decision.
ERROR_FREE = {"kind": "direct", "photons": 20, "dark_counts": 0, "extinction_db": None}
EXACT_NULL = {"modulator.v_min": 0, "modulator.v_null": 0, "modulator.v_park": 0.15}


def faulty(counter, *faults, **values):
    keys = (
        ERROR_FREE
        | EXACT_NULL
        | {"bench.counter.timeout": "0.5 s"}
        | {"emulator.faults": list(faults)}
        | values
    )
    return bench_config(counter, **keys)


def assert_parked(emulation):
    assert [emulation.volts(role) for role in OUTPUTS] == pytest.approx([0.15, 0])
    low, high = emulation.extremes("modulator")
    assert emulation.config.modulator.v_min <= low < high <= emulation.config.modulator.v_max


@pytest.mark.parametrize(("counter", "slices"), [*((name, 1) for name in COUNTERS), ("53230a", 2)])
def test_the_error_rate_agrees_with_the_prediction(tmp_path, counter, slices):
    with emulate(bench_config(counter, slices=slices, **{"modulator.dac_bits": 8})) as emulation:
        result = ppmrx.run(emulation.config, symbols=1000, output=tmp_path)
        assert_parked(emulation)
    low, high = result.interval
    assert low < result.predicted < high
    assert high < ppmrx.direct_error(4, 0.8 * 1.5), "a modulator that did nothing would pass"
    assert (result.erased, result.warnings, result.latency.windows) == (0, (), 4000 * slices)


@pytest.mark.parametrize("counter", COUNTERS)
@pytest.mark.parametrize("kind", ["drop", "late", "garble", "truncate", "double"])
def test_a_bad_count_erases_its_symbol_and_no_other(tmp_path, counter, kind):
    fault = {"instrument": "counter", "kind": kind, "at": 10, "delay": 0.7}
    with emulate(faulty(counter, fault)) as emulation:
        result = ppmrx.run(emulation.config, symbols=20, output=tmp_path)
    assert (result.symbols, result.erased, result.errors) == (20, 1, 0)
    [erased] = [row for row in rows(tmp_path) if row["fault"]]
    assert (erased["symbol"], erased["decided"], erased["outcomes"]) == ("2", "", "")
    assert f"counter ({counter} at" in erased["fault"]
    for row in rows(tmp_path)[3:]:
        assert row["outcomes"] == "".join(str(int(m == int(row["sent"]))) for m in range(4))


@pytest.mark.parametrize("role", OUTPUTS)
def test_an_unconfirmed_level_erases_its_symbol(tmp_path, role):
    with emulate(faulty("53230a")) as emulation:

        def strike(result):
            if result.symbols == 0:
                emulation.inject(role, "garble")

        result = ppmrx.run(emulation.config, symbols=20, output=tmp_path, watch=strike)
    assert (result.erased, result.errors) == (1, 0)
    assert rows(tmp_path)[0]["fault"].startswith(f"erased: {role} (")


def test_too_many_faults_end_the_run_and_it_resumes_at_new_addresses(cli, tmp_path):
    fault = {"instrument": "counter", "kind": "garble", "at": 9, "every": 9}
    run = ("run", tmp_path / "bench.yaml", "--symbols", 30, "-o", tmp_path / "run", "--json")
    with emulate(faulty("53230a", fault), tmp_path / "bench.yaml") as emulation:
        stopped = cli(*run, "--set", "bench.timing.max_faults=2")
        assert_parked(emulation)
    assert stopped.status == 3
    assert [json.loads(stopped.out)[key] for key in ("symbols", "erased")] == [9, 3]
    assert "warning: symbol 2 is erased: counter" in stopped.err
    assert "max_faults = 2" in stopped.err
    with emulate(faulty("53230a"), tmp_path / "bench.yaml"):
        resumed = json.loads(cli(*run, "--resume").out)
    assert (resumed["symbols"], resumed["erased"], resumed["latency"]["windows"]) == (30, 3, 108)
    ppmrx.run(config(order=4), symbols=30, output=tmp_path / "unbroken")
    sent = [[row["sent"] for row in rows(tmp_path / name)] for name in ("run", "unbroken")]
    assert sent[0] == sent[1]


@pytest.mark.parametrize("counter", ["sr400", "53230a"])
def test_an_unplugged_counter_ends_the_run_with_the_outputs_parked(tmp_path, counter):
    with emulate(faulty(counter, {"instrument": "counter", "kind": "unplug", "at": 22})) as bench:
        with pytest.raises(ppmrx.InstrumentError, match=f"counter \\({counter}"):
            ppmrx.run(bench.config, symbols=100, output=tmp_path)
        assert_parked(bench)
    assert sum(row["decided"] != "" for row in rows(tmp_path)) == 5


def test_an_unplugged_generator_is_reported_as_not_parked(tmp_path):
    with emulate(faulty("53230a")) as emulation, pytest.raises(ppmrx.InstrumentError) as raised:
        ppmrx.run(
            emulation.config,
            symbols=9,
            output=tmp_path,
            watch=lambda _: emulation.unplug("modulator"),
        )
    assert "could not be parked" in str(raised.value)


def test_an_error_in_the_host_parks_the_outputs(tmp_path):
    with emulate(bench_config()) as emulation:
        with pytest.raises(ZeroDivisionError):
            ppmrx.run(
                emulation.config,
                symbols=10**9,
                output=tmp_path,
                watch=lambda r: r.symbols and 1 / 0,
            )
        assert_parked(emulation)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these to one process")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_parks_and_a_second_copy_is_refused_meanwhile(tmp_path, number):
    folder = tmp_path / "run"
    with (
        emulate(bench_config(), tmp_path / "bench.yaml") as emulation,
        running(folder, tmp_path / "bench.yaml", "--json") as process,
    ):
        with pytest.raises(ppmrx.InstrumentError, match="in use"):
            ppmrx.run(emulation.config, symbols=5, output=tmp_path / "second")
        process.send_signal(number)
        out, err = process.communicate(timeout=120)
        assert_parked(emulation)
    assert process.returncode == 130
    assert (json.loads(out)["symbols"], json.loads(out)["erased"]) == (len(rows(folder)), 0)
    assert "--resume" in err
    assert "Traceback" not in err
    assert not (tmp_path / "second").exists()


@pytest.mark.parametrize(
    ("optics", "message"),
    [
        ({"kind": "projector"}, "receiver.slices"),
        ({"kind": "type2"}, "squeezing"),
        ({"photons": 9}, "out of its range"),
        ({"kind": "nulling"}, "between DAC codes"),
    ],
)
def test_an_unplayable_policy_is_refused_before_any_output_moves(tmp_path, optics, message):
    policy = ppmrx.compile(config(order=4, **optics))
    with emulate(bench_config()) as emulation:
        with pytest.raises(ppmrx.InputError, match=message):
            ppmrx.run(emulation.config, policy, symbols=5, output=tmp_path / "run")
        assert [emulation.extremes(role) for role in OUTPUTS] == [None, None]
    assert not (tmp_path / "run").exists()


def test_a_late_instrument_is_named(cli, tmp_path):
    late = {"instrument": "modulator", "kind": "late", "at": 8, "delay": 1.0}
    keys = {"emulator.faults": [late], "bench.timing": {"slot_period": "2 ms", "deadline": "0.9 s"}}
    with emulate(bench_config(**keys), tmp_path / "bench.yaml"):
        finished = cli("run", tmp_path / "bench.yaml", "--symbols", 20, "-o", tmp_path / "run")
    assert "missed in 1 of 80 count windows" in finished.out
    assert "of which the modulator (33500b at" in finished.err


def test_a_drifting_bias_raises_a_warning_during_the_run(tmp_path, caplog):
    def stop_when_warned(result):
        if "click rates have left the model" in caplog.text:
            signal.raise_signal(signal.SIGTERM)

    drifting = bench_config(**{"emulator.bias_drift": "1 mV"})
    with emulate(drifting) as emulation, pytest.raises(KeyboardInterrupt):
        ppmrx.run(emulation.config, symbols=5000, output=tmp_path, watch=stop_when_warned)
    assert len(rows(tmp_path)) < 5000
