"""Fitting a detector to its time tags.

Each row is 12 simulated histograms with 24 ns of dead time. The last two columns are of the
afterpulsing. No error was above three uncertainties, and the dead time's rms error was 0.3 to 0.5
of its own. For a detector with no slow tail, the allowance for one overstates the error.

    afterpulses                           photons/s  clicks   median        rms error, in
                                                              uncertainty   uncertainties
    2 % after 40 ns                       10,000     100,000  0.06 %        0.6
    the same                              100,000    100,000  0.23 %        0.2
    the same                              300,000    100,000  0.57 %        0.1
    2 %, falling as t^-1.1 until 2 µs     10,000     100,000  0.11 %        0.5
    the same                              300,000    100,000  1.5 %         0.5
    the same, until 10 µs                 300,000    300,000  0.83 %        0.7
    1 % after 30 ns, 0.5 % after 3 µs     100,000    300,000  0.51 %        1.1
    the same                              300,000    300,000  0.56 %        1.1

At 100,000 photons a second, 300,000 clicks miss a tail of 1 % after 10 µs: four uncertainties.

For an exponential, a linear and a two-speed recovery, 5 million clicks at 300,000 photons a second
gave an effective dead time of 30 to 35 ns within 0.3 ns. Over 10 histograms of each, the rms error
was 0.8 to 1.0 uncertainties.

`sample_data/hydraharp/v30_t2.ptu` of tsbischof/libpicoquant has 1,730 windows of 200 ns and 10,029
of 1 µs with two clicks or more. Clicks drawn from its fit give 1,659 and 10,013, where the counts
are uncertain by 42 and 100.
"""

import re

import numpy as np
import pytest

from ppmrx import InputError, fit_detector
from ppmrx.timetags.fit import fit_gaps
from ppmrx.timetags.gaps import Gaps
from ppmrx.timetags.verdict import problems_of_fit
from tests.tags import clicks, detected, lit, nanowire, picoseconds, recovering, tailed

RANDOM = np.random.default_rng


def errors_in_deviations(result, dead_time, afterpulsing):
    return (
        (result.dead_time - dead_time) / result.uncertainties["dead_time"],
        (result.afterpulsing - afterpulsing) / result.uncertainties["afterpulsing"],
    )


@pytest.mark.parametrize(
    ("rate", "dead_time", "afterpulses", "jitter"),
    [
        (1e5, 50e-9, ((0.02, 10e-9), (0.02, 300e-9)), 0),
        (1e5, 50e-9, ((0.02, 40e-9),), 3e-9),
        (2e4, 10e-6, ((0.15, 3e-6),), 0),
    ],
    ids=["two exponentials", "soft edge", "InGaAs"],
)
def test_the_detector_is_recovered(rate, dead_time, afterpulses, jitter):
    result = fit_detector(clicks(200_000, rate, dead_time, afterpulses, jitter=jitter), unit="s")
    assert result.good
    assert np.array(result.afterpulses) == pytest.approx(np.array(afterpulses), rel=0.15)
    assert result.dead_time == pytest.approx(dead_time, rel=0.01)
    total = sum(chance for chance, _ in afterpulses)
    assert np.abs(errors_in_deviations(result, dead_time, total)).max() < 3


def test_uncertainties_match_the_scatter():
    fits = [fit_detector(clicks(20_000, 1e4, seed=seed), unit="s") for seed in range(8)]
    errors = np.array([errors_in_deviations(fit, 50e-9, 0.02) for fit in fits])
    dead_time, afterpulsing = np.sqrt((errors**2).mean(axis=0))
    assert 0.2 < dead_time < 1.5
    assert 0.5 < afterpulsing < 1.5


def power_law(uniform):
    """Delays whose density falls as t**-1.1, from 5 ns to 2 us."""
    return 5e-9 * ((1 - uniform * (1 - 401**-0.1)) ** -10 - 1)


TAILS = {
    "power law": lambda seed: tailed(100_000, 3e5, 0.02, power_law, seed=seed),
    "flat": lambda seed: tailed(200_000, 2.5e5, 0.017, lambda u: 2e-6 * u**4, seed=seed),
    "slow exponential": lambda seed: clicks(
        200_000, afterpulses=((0.01, 30e-9), (0.005, 3e-6)), seed=seed
    ),
}


@pytest.mark.parametrize(
    ("tail", "total"), [("power law", 0.02), ("flat", 0.017), ("slow exponential", 0.015)]
)
def test_the_uncertainty_covers_a_long_tail(tail, total):
    fits = [fit_detector(TAILS[tail](seed), unit="s") for seed in range(3)]
    errors = [(fit.afterpulsing - total) / fit.uncertainties["afterpulsing"] for fit in fits]
    assert all(fit.good for fit in fits)
    assert 0.3 < np.abs(errors).max() < 2.5
    assert any("less light" in note for fit in fits for note in fit.notes)


RECOVERIES = {
    "exponential": lambda ns: -np.expm1(-(ns - 20).clip(min=0) / 10),
    "squared": lambda ns: np.expm1(-(ns - 5).clip(min=0) / 15) ** 2,
    "two speeds": lambda ns: 1 - np.exp(-(ns[:, None] - 20).clip(min=0) / [5, 30]) @ [0.8, 0.2],
    "ramp": lambda ns: ((ns - 15) / 40).clip(0, 1),
    "sudden end": lambda ns: ((ns - 10) / 30).clip(0, 1) ** 2,
}


@pytest.mark.parametrize("shape", RECOVERIES)
def test_more_clicks_of_a_nanowire_give_a_better_effective_dead_time(shape):
    times, photons, effective = recovering(RECOVERIES[shape], 3e5)
    edges = np.append(0, np.unique(np.rint(np.geomspace(1e3, 1e8, 5000))))
    reached = np.interp(edges * 1e-12, times, photons) + 3e5 * (edges * 1e-12 - 1e-6).clip(min=0)
    chances = -np.diff(np.exp(-reached), append=0)
    for events, precision in [(300_000, 1.5e-9), (5_000_000, 0.5e-9), (100_000_000, 0.15e-9)]:
        counts = RANDOM(0).multinomial(events, chances).astype(float)
        fit = fit_gaps(Gaps(np.append(edges, np.inf), counts, 1e-12))
        assert (problems_of_fit(fit), fit.law.afterpulses) == ([], ())
        assert abs(fit.law.dead_time - effective) < 3 * fit.uncertainties["dead_time"]
        assert fit.uncertainties["dead_time"] < precision


def test_a_recovery_that_few_clicks_hide_is_in_the_uncertainty():
    """The fit is then a sharp edge, and only the laws that were nearly chosen tell its error."""
    for seed in range(3):
        seconds = nanowire(60_000, RECOVERIES["squared"], 3e4, seed)
        result = fit_detector(seconds, unit="s")
        if result.good:
            assert abs(result.dead_time - 27.5e-9) < 3 * result.uncertainties["dead_time"]
        else:
            assert result.problems[0].startswith("Too few events: the dead time")


def test_a_nanowire_gets_a_config_with_its_effective_dead_time():
    result = fit_detector(nanowire(1_000_000, RECOVERIES["exponential"], 3e5), unit="s")
    assert result.config.detector.dead_time == pytest.approx(30e-9, abs=1.5e-9)
    assert any("effective dead time" in note for note in result.notes)
    assert not any("misses" in note for note in result.notes)


@pytest.mark.parametrize(("delay", "shown"), [(118e-9, "118 ns"), (3e-6, "3 us")])
def test_a_spike_is_noted_with_its_size(delay, shown):
    gaps = np.diff(clicks(200_000))
    assert not any("misses" in note for note in fit_detector(np.cumsum(gaps), unit="s").notes)
    gaps[::500] = np.minimum(gaps[::500], RANDOM(1).normal(delay, 1e-9, 400))
    result = fit_detector(np.cumsum(gaps), unit="s")
    (note,) = (note for note in result.notes if "misses a spike" in note)
    place, unit, percent = re.search(r"at (\S+) (\w+),.* is (\S+) %", note).groups()
    assert result.good
    assert float(place) == pytest.approx(float(shown.split()[0]), rel=0.01)
    assert unit == shown.split()[1]
    assert float(percent) == pytest.approx(0.2 * np.exp(-1e5 * delay), rel=0.2)


def test_an_ideal_detector_gives_bounds():
    result = fit_detector(clicks(200_000, dead_time=0, afterpulses=()), unit="s")
    assert (result.good, result.dead_time, result.afterpulsing) == (True, 0, 0)
    assert 0 < result.bounds["dead_time"] < 1e-9
    assert 0 < result.bounds["afterpulsing"] < 0.006
    assert not result.config.detector.has_memory
    assert "dead time below" in repr(result)


def test_a_small_hump_is_tolerated_and_widens_the_uncertainty():
    random, gaps = RANDOM(1), np.diff(clicks(300_000, afterpulses=((0.008, 50e-9),)))
    gaps[::600] = np.minimum(gaps[::600], random.normal(85e-9, 4e-9, 500))
    result = fit_detector(np.cumsum(gaps), unit="s")
    assert result.good
    assert result.afterpulsing == pytest.approx(0.008 + 1 / 600, abs=0.001)
    assert any("widened" in note for note in result.notes)


def test_a_short_histogram_of_a_slow_clock():
    cycles = np.diff(np.floor(clicks(300_000, dead_time=53e-9) / 10e-9)).astype(int)
    fit = fit_gaps(Gaps(np.arange(33.0), np.bincount(cycles.clip(max=31)).astype(float), 10e-9))
    assert problems_of_fit(fit) == []
    assert fit.law.dead_time == pytest.approx(53e-9, abs=0.5e-9)
    assert fit.law.afterpulses[0] == pytest.approx((0.02, 40e-9), rel=0.07)


def pulsed(jitter):
    pulses = np.rint(clicks(50_000, dead_time=0, afterpulses=()) / 12.5e-9) * 12.5e-9
    return detected(pulses + RANDOM(0).normal(1e-13, jitter, len(pulses)))


def flickering(seconds, levels, peak, events=50_000, rate=1e5):
    def brightness(times):
        periods, period = np.unique(times // seconds, return_inverse=True)
        return levels(RANDOM(1), len(periods))[period]

    return lit(brightness, peak, events, rate)


def with_extra(delay, every):
    steady = clicks(50_000)
    return np.sort(np.append(steady, steady[::every] + delay))


def two_detectors(share):
    parts = (
        clicks(300_000, 1e5 * share, 50e-9, (), seed=1),
        clicks(300_000, 1e5 * (1 - share), 50e-9, ()),
    )
    return np.sort(np.concatenate(parts))[:300_000]


def thermal(random, count):
    return random.exponential(1, count)


FAULTS = {
    "pulsed": (lambda: pulsed(1e-10), "period of 12.5 ns"),
    "pulsed exactly": (lambda: pulsed(0), "multiple of 12.5 ns"),
    "modulated": (lambda: lit(lambda t: 1 + 0.6 * np.sin(2e8 * np.pi * t), 1.6), "period of 10 ns"),
    "drifting": (lambda: lit(lambda t: 1 - 0.3 * t, 1), "drifting"),
    "blinking": (lambda: flickering(3e-6, lambda r, n: 4 * (r.random(n) < 0.25), 4), "bunched"),
    "thermal": (lambda: flickering(5e-7, thermal, 6, 200_000, 3e5), "bunched"),
    "thermal and dim": (lambda: flickering(6e-6, thermal, 6, rate=5e3), "bunched"),
    "antibunched": (
        lambda: detected(np.cumsum(RANDOM(0).exponential([1e-5, 3e-7], (50_000, 2)).sum(axis=1))),
        "antibunched",
    ),
    "paused": (lambda: clicks(50_000) + 1e-3 * (np.arange(50_000) > 999), "no click for 1"),
    "listed twice": (lambda: with_extra(0, 100), "500 tags equal"),
    "ringing": (lambda: with_extra(5e-9, 100), "does not fit"),
    "much ringing": (lambda: with_extra(20e-9, 4), "counted twice"),
    "two detectors": (lambda: two_detectors(0.5), "several detectors"),
    "a dim second detector": (lambda: two_detectors(0.15), "several detectors"),
    "few": (lambda: clicks(1500, afterpulses=()), "Too few events"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_and_gives_no_config(fault):
    make, cause = FAULTS[fault]
    result = fit_detector(picoseconds(make()), unit="ps")
    assert cause in " ".join(result.problems)
    assert (result.good, result.config) == (False, None)
    assert "dead time" not in repr(result).partition(".")[0]


def test_lost_resolution_is_named():
    seconds = clicks(50_000)
    assert "too coarse" in fit_detector(seconds // 50e-9, unit="50 ns").problems[0]
    assert "rounded" in fit_detector(seconds.astype(np.float32), unit="s").problems[0]
    with pytest.raises(InputError, match="too coarse"):
        fit_detector(seconds // 1e-4, unit=1e-4)


@pytest.mark.parametrize(("step", "unit"), [(1, "10 ns"), (10, "ns")])
def test_too_few_events_are_not_blamed_on_the_clock(step, unit):
    ticks = step * (clicks(200_000, rate=1e4) // 10e-9).astype(np.int64)
    (problem,) = fit_detector(ticks[:1200], unit=unit).problems
    assert problem.startswith("Too few events")
    assert fit_detector(ticks, unit=unit).good


def test_a_wrong_unit_is_doubted():
    tags = picoseconds(clicks(20_000))
    assert "check the unit" in fit_detector(tags, unit="us").problems[0]
    assert "1,000 times too long" in fit_detector(tags, unit="ns").problems[0]
    assert fit_detector(tags, {"detector": {"dead_time": "50 us"}}, unit="ns").good
