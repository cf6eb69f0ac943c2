"""The FPGA's cycles and the config's times."""

import pytest

import ppmrx
from ppmrx import InputError
from ppmrx.config.cycles import core_cycles, timeline_keys, timeline_warnings

TIMED = {
    "signal.slot_length": "200 ns",
    "receiver.blanking": "50 ns",
    "detector.dead_time": "40 ns",
    "fpga.clock": "100 MHz",
}


@pytest.mark.parametrize(
    ("values", "cycles"),
    [
        (TIMED, (15, 5, 0, 0)),
        (TIMED | {"signal.guard": "1 us", "receiver.slices": 2}, (5, 5, 100, 0)),
        (
            TIMED | {"fpga.window": 15, "fpga.blanking": 5, "fpga.code_delay": "30 ns"},
            (15, 5, 0, 0),
        ),
        ({"fpga.code_delay": "61 ns", "fpga.transmit_delay": "125 ns"}, (16, 9, 0, 12)),
        ({"fpga.guard": 7, "signal.slot_length": "160 ns"}, (16, 4, 7, 0)),
    ],
)
def test_cycles_follow_from_the_times_and_the_delays(values, cycles):
    config = ppmrx.load_config(None, values)
    assert core_cycles(config) == core_cycles(ppmrx.load_config(config.to_dict())) == cycles


def test_a_guard_that_was_left_out_follows_a_later_change():
    config = ppmrx.load_config(ppmrx.load_config(None, TIMED), {"signal.guard": "70 ns"})
    assert core_cycles(config).guard == 7


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"fpga.window": 16}, "fpga.window is 16 cycles"),
        ({"fpga.blanking": 4}, "receiver.blanking is 0.25"),
        ({"receiver.blanking": "20 ns"}, "receiver.blanking is 0.1"),
        ({"receiver.blanking": 0}, "are signal.slot_length: 240 ns, receiver.blanking: 40 ns"),
        ({"fpga.guard": 20}, "signal.guard is needed .* signal.guard: 200 ns"),
        ({"fpga.guard": 0, "signal.guard": "200 ns"}, "fpga.guard comes to 0"),
        ({"signal.guard": "25 ns"}, "signal.guard is 2.5 cycles"),
        ({"receiver.pace": "stepped"}, "receiver.pace cannot be stepped"),
        ({"fpga.code_delay": "31 ns"}, "the counts settle after 6"),
        ({"fpga.settling": "5 ns", "fpga.code_delay": "19 ns"}, "time constants, 20 ns"),
        ({"fpga.transmit_delay": "60 ns", "fpga.transmit_lead": 0}, "together they must be"),
        ({"fpga.transmit_delay": "60 ns", "fpga.transmit_lead": 7}, "the slot before"),
    ],
)
def test_a_config_in_which_they_disagree_is_refused_as_it_is_loaded(values, message):
    with pytest.raises(InputError, match=message):
        ppmrx.load_config(None, TIMED | values)


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({}, ["last displacement in the next symbol"]),
        ({"signal.guard": "40 ns"}, []),
        ({"signal.guard": "40 ns", "fpga.code_delay": "10 ns"}, ["before its gate opens"]),
        (
            {"signal.guard": "40 ns", "fpga.transmit_delay": "40 ns", "fpga.transmit_lead": 0},
            ["a pulse that arrives after"],
        ),
        ({"detector.gated": True, "fpga.code_delay": "10 ns"}, []),
        ({"signal.slot_length": "10 us", "fpga.code_delay": "10 ns"}, []),
    ],
)
def test_light_that_the_optics_alone_mistime_is_warned_of(values, said):
    warnings = timeline_warnings(ppmrx.load_config(None, TIMED | values))
    assert all(part in warning for part, warning in zip(said, warnings, strict=True))


def test_spelling_out_the_timeline_keeps_the_light_in_the_gate():
    modulator = {"v_pi": 2, "full_scale": 2.5, "v_min": -1, "v_max": 2}
    values = {"signal.background": 0.1, "detector.dark_counts": 0.01, "modulator": modulator}
    config = ppmrx.load_config(None, values | {"signal.order": 3, "fpga.guard": 5})
    timed = ppmrx.load_config(config, timeline_keys(config))
    assert (timed.signal.slot_length, timed.signal.guard) == pytest.approx((200e-9, 50e-9))
    wanted = ppmrx.compile(config).error_probability
    assert ppmrx.compile(timed).error_probability == pytest.approx(wanted)
