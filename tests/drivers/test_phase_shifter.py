"""The third output, and the light that it turns."""

import math

import numpy as np
import pytest

from ppmrx import InputError
from ppmrx.drivers import ReplyError
from ppmrx.workflows.emulate import emulate
from tests.drivers.benches import bench_config, open_and_close, opened

SECTION = {"phase_shifter": {"v_pi": 2, "v_min": -3, "v_max": 3, "v_park": 0.5}}
OWN = SECTION | {"bench.phase_shifter": {"driver": "33600a"}}
BESIDE_TRANSMITTER = SECTION | {
    "bench.transmitter.address": "second",
    "bench.phase_shifter": {"driver": "33500b", "address": "second"},
}
BESIDE_MODULATOR = SECTION | {
    "bench.modulator.address": "first",
    "bench.transmitter.address": "second",
    "bench.phase_shifter": {"driver": "33500b", "address": "first", "channel": 2},
}


@pytest.mark.parametrize("wired", [OWN, BESIDE_TRANSMITTER, BESIDE_MODULATOR])
def test_it_is_limited_survives_a_fault_and_is_parked(wired):
    with opened(**wired) as (emulation, bench):
        assert len(set(emulation.addresses.values())) == 3
        with pytest.raises(InputError, match=r"phase_shifter .* from -3 to 3 V"):
            bench.phase_shifter.set_level(3.1)
        emulation.inject("phase_shifter", "garble")
        with pytest.raises(ReplyError) as caught:
            bench.phase_shifter.set_level(-2.0)
        assert caught.value.instrument == bench.names["phase_shifter"]
        bench.resynchronise()
        bench.phase_shifter.set_level(2.5)
        roles = ("modulator", "transmitter", "phase_shifter")
        assert [emulation.volts(role) for role in roles] == [0.15, 0, 2.5]
    assert emulation.volts("phase_shifter") == 0.5
    assert emulation.extremes("phase_shifter") == (-2, 2.5)


def test_it_undoes_the_drifting_phase():
    nulling = 0.15 + 3.2 * 2 / math.pi * math.asin(math.sqrt(1.5) / 2.2)
    with opened(**OWN, drift={"phase": 1, "phase_ramp": 0.01}) as (_, bench):
        bench.transmitter.set_pulse(True)
        bench.modulator.set_level(nulling)
        counts = []
        for window in range(400):
            wanted = math.pi * (window % 2) - 1 - 0.01 * window
            bench.phase_shifter.set_level(math.remainder(wanted, math.tau) * 2 / math.pi)
            counts.append(bench.counter.count())
    assert np.mean(counts[::2]) < 0.06
    assert np.mean(counts[1::2]) == pytest.approx(0.8 * 4 * 1.5, rel=0.1)


def test_a_bench_may_have_none():
    with opened() as (_, bench):
        assert bench.phase_shifter is None
        assert "phase_shifter" not in bench.names


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"phase_shifter": None}, "needs a phase_shifter section"),
        ({"bench.phase_shifter": None}, "needs bench.phase_shifter"),
        ({"bench.phase_shifter.address": None}, "bench.phase_shifter.address is required"),
        ({"bench.phase_shifter.channel": 2}, "transmitter and bench.phase_shifter are both"),
    ],
)
def test_half_a_phase_shifter_is_refused(overrides, message):
    with emulate(bench_config(**BESIDE_TRANSMITTER)) as emulation:
        with pytest.raises(InputError, match=message):
            open_and_close(emulation.config, **overrides)
        assert emulation.extremes("modulator") is None
