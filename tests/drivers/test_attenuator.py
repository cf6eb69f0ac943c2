"""The attenuator as an output: its limits, parking and faults, on a bench and beside a core."""

import pytest

from ppmrx import InputError, InstrumentError, load_config
from ppmrx.controller.link import Probe
from ppmrx.sim.attenuator import TrueAttenuator
from ppmrx.workflows.emulate import emulate
from ppmrx.workflows.links import open_link
from tests.calibration.dimmers import count_photons
from tests.helpers import ROOT

BENCH, CORE = (ROOT / "configs" / f"experiment-{name}.yaml" for name in ("bench", "fpga"))
QUICK = {"bench.attenuator.timeout": 0.5, "bench.timing.max_faults": 1}


def true_photons(config, *path):
    attenuator = TrueAttenuator(config)
    for volts in path:
        attenuator.drive(volts)
    return attenuator.passed.photons


def test_the_emulated_one_is_curved_has_hysteresis_and_shifts_the_phase():
    config = load_config(BENCH)
    dim, middle, bright = (true_photons(config, volts) for volts in (3, 2, 1))
    assert middle / dim > 2 * bright / middle > 2
    assert true_photons(config, 0, 2) > 1.1 * middle
    attenuator = TrueAttenuator(config)
    parked = attenuator.passed.phase
    attenuator.drive(2)
    assert abs(attenuator.passed.phase - parked) > 1


@pytest.mark.parametrize("example", [BENCH, CORE], ids=["bench", "core"])
def test_it_dims_the_light_keeps_its_limits_outlasts_a_fault_and_is_parked(example):
    with emulate(load_config(example, QUICK)) as emulation:
        config = emulation.config
        with pytest.raises(KeyboardInterrupt), open_link(config) as link:  # noqa: PT012
            assert link.description.attenuates
            assert "attenuator" in link.description.instruments
            for volts in (5.01, -0.01, 1.0005):
                with pytest.raises(InputError, match="not a level of the attenuator"):
                    link.attenuate(volts)
            emulation.inject("attenuator", "garble")
            link.attenuate(2.0)
            assert (link.faults, emulation.volts("attenuator")) == (1, 2.0)
            found = count_photons(link, config, 0.04)
            assert found.value == pytest.approx(true_photons(config, 2.0), rel=0.12)
            raise KeyboardInterrupt
        assert emulation.volts("attenuator") == 5
        assert emulation.extremes("attenuator") == (2, 5)


def test_a_core_is_not_blamed_for_its_attenuator():
    with emulate(load_config(CORE, QUICK | {"bench.timing.max_faults": 0})) as emulation:
        with pytest.raises(InstrumentError) as caught, open_link(emulation.config) as link:  # noqa: PT012
            emulation.inject("attenuator", "garble")
            link.attenuate(2.0)
        assert "attenuator (33500b" in str(caught.value)
        assert "fpga" not in str(caught.value)
        assert emulation.volts("attenuator") == 5


def test_a_link_without_one_refuses():
    with open_link(load_config(BENCH, {"bench": None, "attenuator": None})) as link:
        assert not link.description.attenuates
        with pytest.raises(InputError, match="the config has none"):
            link.attenuate(0.0)
        assert sum(link.probe(Probe(True, 4.0, 10))) == 10


@pytest.mark.parametrize(
    ("example", "changes", "message"),
    [
        (BENCH, {"attenuator": None}, "bench.attenuator needs an attenuator section"),
        (BENCH, {"bench.attenuator": None}, "section needs bench.attenuator"),
        (BENCH, {"attenuator.v_park": 6}, "attenuator.v_park must be from 0 to 5"),
        (CORE, {"bench": None}, "section needs bench.attenuator"),
        (CORE, {"fpga": None}, "bench.counter is required; only beside an fpga"),
        (CORE, {"bench.counter": {"driver": "tdc1"}}, "bench.modulator is required"),
    ],
)
def test_a_config_that_contradicts_itself_is_refused(example, changes, message):
    with pytest.raises(InputError, match=message), emulate(load_config(example, changes)):
        pass
