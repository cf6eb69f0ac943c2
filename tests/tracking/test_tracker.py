"""The tracker, in the situations that users of other lock programs have reported."""

import math
from contextlib import suppress

import numpy as np
import pytest

from ppmrx import InputError, InstrumentError
from ppmrx.controller.link import SymbolRecord
from ppmrx.tracking.steps import STATES
from tests.tracking import drifting
from tests.tracking.drifting import DriftingLink, events, stated, track

LOCKED = ["searching", "locked"]
NO_SHIFTER = {"phase_shifter": None, "tracking.share": 0.1}


def phase_errors(link, since=0):
    return np.array(link.errors[since:])[:, 0]


def states(steps):
    return [event for event in events(steps) if event != "wrap"]


@pytest.mark.parametrize("v_pi", [2, -2])
def test_it_locks_on_the_dark_fringe_from_every_phase(v_pi):
    for seed, phase in enumerate(np.linspace(-math.pi, math.pi, 17)):
        link = DriftingLink(seed, phase=phase, v_pi=v_pi, bias=0.6 * phase / math.pi)
        assert states(track(link, 300)) == LOCKED
        assert (link.rms() < 0.2).all()


@pytest.mark.parametrize(("walk", "most"), [(1e-3, 0.055), (3e-3, 0.09), (1e-2, 0.17)])
def test_it_tunes_itself_to_a_walk_and_states_its_residual(walk, most):
    links = [DriftingLink(seed, phase=2, walk=walk, bias_walk=5e-4) for seed in range(3)]
    runs = [track(link, 40_000) for link in links]
    steps = [step for run in runs for step in run]
    true = np.sqrt(np.mean([link.rms() ** 2 for link in links], axis=0))
    assert states(steps) == LOCKED * 3
    assert true[0] < most
    assert stated(steps) == pytest.approx(true, rel=0.3)
    probed = sum(step.windows for step in steps if step.event == "probe")
    assert probed / (probed + 480_000) == pytest.approx(0.1, rel=0.01)


def test_it_tunes_itself_again_when_the_drift_changes():
    link = DriftingLink()
    steps = track(link, 30_000, at={100: {"walk": 1e-2, "ramp": 1e-3}})
    assert states(steps).count("lost") <= 1  # The change itself may come as a kick.
    assert link.rms(200)[0] < 0.19


@pytest.mark.parametrize(
    "truth",
    [{"ramp": 2e-3}, {"ramp": -5e-3}, {"ramp": 2e-3, "v_pi": -2.3, "dead_time": 0.3}],
    ids=str,
)
def test_a_ramp_is_followed_for_many_turns_without_lag_in_1_4_fringes(truth):
    link = DriftingLink(**truth)
    steps = track(link, 10_000)
    assert states(steps) == LOCKED
    assert events(steps).count("wrap") == pytest.approx(abs(link.phase) / (2 * math.pi), abs=1.5)
    assert abs(phase_errors(link).mean()) < 0.03
    assert link.rms()[0] < 0.12
    assert all(abs(step.phase_volts or 0) <= 2.8 for step in steps)


def test_one_fringe_of_range_is_enough():
    link = DriftingLink(ramp=1e-3)
    steps = track(link, 10_000, {"phase_shifter.v_min": 0, "phase_shifter.v_max": 4})
    assert states(steps) == LOCKED
    assert link.rms()[0] < 0.1


@pytest.mark.parametrize("through", [0, math.pi])
def test_drifting_through_0_volts_or_through_pi_gives_no_glitch(through):
    link = DriftingLink(phase=through - 0.5, ramp=2e-5)
    assert states(track(link, 12_000)) == LOCKED
    assert np.abs(phase_errors(link, 10)).max() < 0.2


@pytest.mark.parametrize("kick", [math.pi, math.pi / 2, -1.3])
def test_a_kick_is_reported_as_a_lost_lock_which_is_regained(kick):
    link = DriftingLink(walk=1e-3)
    steps = track(link, 5000, at={20: lambda link: {"phase": link.phase + kick}})
    assert states(steps) == [*LOCKED, "lost", "locked"]
    assert np.flatnonzero(np.abs(phase_errors(link)) > 0.3).tolist() == []


@pytest.mark.parametrize("stray", [8, 20, 1000])
def test_a_burst_of_stray_counts_causes_no_relock(stray):
    link = DriftingLink(walk=1e-3)
    assert events(track(link, 5000, at={n: {"stray": stray} for n in range(10, 40, 7)})) == LOCKED
    assert (link.rms(5) < (0.08, 0.06)).all()


@pytest.mark.parametrize(
    "change", [{"power": 0.7}, {"power": 1.3, "oscillator": 1.14}, {"background": 0.5}], ids=str
)
def test_power_and_background_leave_the_lock_point_where_it_is(change):
    link = DriftingLink(phase=1)
    assert set(events(track(link, 40_000, at={20: change}))) == set(LOCKED)
    assert (link.rms(100) < (0.04, 0.03)).all()


@pytest.mark.parametrize("blocked", [{"power": 0}, {"power": 0, "oscillator": 0}], ids=str)
def test_blocked_light_ends_in_an_error_with_no_wind_up(blocked):
    link, steps = DriftingLink(phase=1), []
    with pytest.raises(InstrumentError, match="Is the light blocked"):
        track(link, 10**6, at={20: blocked}, steps=steps)
    assert events(steps) == [*LOCKED, "lost", "failed"]
    assert len(link.errors) <= 23
    assert np.abs(phase_errors(link, 20 - 1)).max() < 0.2
    assert link.clock < 25_000

    steps.clear()
    with pytest.raises(InstrumentError, match="Is the light blocked"):
        track(DriftingLink(**blocked), 100, steps=steps)
    assert events(steps) == ["searching", "failed"]


@pytest.mark.parametrize(("sign", "limit"), [(1, "v_max = 4 V"), (-1, "v_min = -4 V")])
def test_a_bias_that_runs_into_a_limit_is_named(sign, limit):
    link, steps = DriftingLink(bias_ramp=sign * 1e-4), []
    with pytest.raises(InstrumentError, match=f"modulator.{limit}"):
        track(link, 10**6, steps=steps)
    assert events(steps) == [*LOCKED, "lost", "failed"]
    assert abs(link.errors[-1][1]) < 0.25
    assert all(abs(step.volts or 0) <= 4 for step in steps)


def test_a_bias_that_starts_beyond_a_limit_is_never_called_locked():
    steps = []
    with pytest.raises(InstrumentError, match=r"modulator\.v_max"):
        track(DriftingLink(bias=2.6), 100, steps=steps)
    assert events(steps) == ["searching", "failed"]


def test_with_no_phase_shifter_it_holds_the_bias_alone():
    link = DriftingLink(bias=-0.5, bias_walk=5e-4)
    steps = track(link, 20_000, NO_SHIFTER)
    assert events(steps) == LOCKED
    assert {step.phase_volts for step in steps} == {None}
    assert link.rms()[1] < 0.04


def test_the_carvers_leak_does_not_pull_the_bias():
    link = DriftingLink()
    track(link, 50_000, NO_SHIFTER)
    assert link.rms(200)[1] < 0.012  # The darkest point is 36 mV from the null.


def test_a_link_with_slow_exchanges_gets_long_probes_and_blocks():
    link = DriftingLink(phase=2, walk=1e-4, dead_time=1, exchange_windows=10_000)
    steps = track(link, 10_000)
    assert states(steps) == LOCKED
    assert min(step.windows for step in steps if step.event == "hold") > 10_000
    assert stated(steps)[0] == pytest.approx(link.rms()[0], rel=0.3)
    assert link.rms()[0] < 0.04


def test_nothing_that_it_does_depends_on_the_symbols(monkeypatch):
    steps = track(DriftingLink(walk=3e-3), 3000)
    monkeypatch.setattr(drifting, "_RECORD", SymbolRecord(3, None, b"", "erased"))
    assert track(DriftingLink(walk=3e-3), 3000) == steps


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"phase_shifter.v_max": 1}, "must span twice its v_pi, 4 V"),
        ({"phase_shifter.dac_bits": 4}, "steps of 0.59 rad"),
        ({"modulator": None}, "needs a modulator section"),
        ({**NO_SHIFTER, "modulator.v_min": 0}, "no room to probe"),
    ],
)
def test_a_bench_that_cannot_be_tracked_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        track(DriftingLink(), 10, changes)


def test_a_link_that_cannot_probe_is_refused_in_its_own_words():
    with pytest.raises(InputError, match="an old core; to run with no lock"):
        track(DriftingLink(cannot_probe="an old core"), 10)


@pytest.mark.parametrize("truth", [{"walk": 2e-3}, {}, {"walk": 2e-3, "dead_time": 0.3}], ids=str)
def test_a_blocked_signal_is_noticed_though_the_local_oscillator_stays_on(truth):
    waits = []
    for seed in range(12):
        link, steps, blocked_at = DriftingLink(seed, **truth), [], []

        def block(link, blocked_at=blocked_at):
            blocked_at.append(link.clock)
            return {"power": 0}

        with pytest.raises(InstrumentError, match="Is the light blocked"):
            track(link, 10**5, at={2 + 3 * seed: block}, steps=steps)
        lost = [step.event for step in steps].index("lost")
        waits.append(sum(step.windows for step in steps[:lost]) - blocked_at[0])
    assert np.median(waits) < 1500
    assert max(waits) < 2500


def test_the_state_is_not_locked_during_a_long_search():
    link, steps = DriftingLink(walk=1e-3), []
    # A faint fringe is left: too clear to be called gone, and slow to confirm.
    with suppress(InstrumentError):
        track(link, 3000, at={10: {"power": 0.02}}, steps=steps)
    state, searched, longest = "", 0, {}
    for step in steps:
        if step.event in STATES:
            state = step.event
        searched = searched + step.windows if step.event == "search" else 0
        longest[state] = max(longest.get(state, 0), searched)
    assert longest["locked"] <= 1000 < max(longest.values())
