"""First guesses, which owe nothing to the config's values: the curve, and the shifter's fringe.

Both are separable least-squares problems. The one or two parameters that enter nonlinearly are
searched on a grid, and at each grid point the others follow from linear equations.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from ppmrx.calibration.counts import Counts
from ppmrx.calibration.drift_filter import Parameters
from ppmrx.calibration.likelihood import Residuals
from ppmrx.calibration.model import CountModel
from ppmrx.support.typedefs import Floats

COARSE_LEVELS = 41
"""Across the modulator's range. They resolve a v_pi down to a twentieth of it."""
SWEEP_LEVELS = 32
"""Scan points in one sweep of the phase shifter: few, so that the phase drifts little in it."""

_SATURATIONS = (0, 0.3, 0.6, 0.8, 0.9, 0.97)
"""Parts of the time for which the detector may be dead, at the bright end of the curve."""
_BRIGHT_END, _DIMMEST_END = 0.9, 0.01
"""That end is this quantile of the mean counts, and is taken as no fewer than these."""
_LONGEST_GATED = 0.95
"""In gates. Past one gate, a gated detector's counts give a fit no slope to start on."""
_PERIODS, _PERIOD_RANGES, _NULLS = 200, 8, 5
"""The grid: values of v_pi 2.2 % apart, in ranges that each put forward their best; and nulls
within a level of the darkest one."""
_TYPICAL = {"leak": 0.01, "visibility": 0.95, "dark_counts": 0.01}
"""A start for what the grid cannot tell. Each is off its bound, where the fit would stall."""

_FEWEST_FRINGES, _MOST_FRINGES, _FRINGE_STEP = 0.25, 16, 0.04
"""Within the shifter's limits. Half a step off costs a sweep under 1 % of its amplitude."""
_MOST_TURNS_IN_A_SWEEP, _RAMPS_IN_A_TURN = 4, 4
"""The grid of the phase's ramp. A faster one could not be locked anyway."""
_NOT_CHANCE = 1e-9
"""The p-value of a fringe. It allows for the best of some 13,000 grid points being taken."""
_JOINING_RAMPS = 25
_JOINING_WALKS = (0.1, 0.4)
"""Ramps and walks, the latter in radians a sweep, that are tried between the sweeps."""


def guess_curve(model: CountModel, counts: Counts) -> Parameters:
    """Return the best of a few guesses, which differ in how much the detector is saturated."""
    dead_times = [model.given.dead_time]
    if model.priors.get("dead_time") == math.inf:
        brightest = max(np.quantile(counts.total / counts.windows, _BRIGHT_END), _DIMMEST_END)
        dead_times = [part / brightest for part in _SATURATIONS]
        if model.given.gating:
            dead_times = sorted({min(time, _LONGEST_GATED) for time in dead_times})
    detectors = (model.given._replace(dead_time=time) for time in dead_times)
    guesses = [curve for detector in detectors for curve in _curves(model, counts, detector)]

    def deviance(values: Parameters) -> float:
        # Each guess has its own weights, and must pay for wide ones. The guesses differ in their
        # dead times, which show in the weights of the scatters.
        residuals = Residuals(model, counts, values)
        return residuals.chi_square(values) + 2 * float(np.log(residuals.scatter_deviation).sum())

    return nearest_null(model, min(guesses, key=deviance))


def nearest_null(model: CountModel, values: Parameters) -> Parameters:
    """A Mach-Zehnder has a null every 2 V-pi. Name the one nearest to the config's."""
    if model.curve.transfer == "linear":
        return values
    periods = round((model.curve.v_null - values.v_null) / (2 * values.v_pi))
    return values._replace(
        v_null=values.v_null + 2 * periods * values.v_pi,
        full_scale=values.full_scale * (-1) ** periods,
    )


def _curves(model: CountModel, counts: Counts, detector: Parameters) -> Iterator[Parameters]:
    """Yield the best curve in each range of v_pi, for a detector that is taken as known.

    Given v_pi and v_null, the curve's shape u is known at each scan point, and its light is

        rate = A u² + (B u + C, with the pulse on;  D u + E, with it off),

    where A = full_scale², B = -2 visibility alpha full_scale, and C is about alpha².
    """
    rate, weight = _rates_and_weights(model, counts, detector)
    v_pi, v_null = _curve_grid(model, counts)
    linear = model.curve.transfer == "linear"
    drive = (counts.volts - v_null[:, None]) / v_pi[:, None]
    shape = drive if linear else np.sin(np.pi / 2 * drive)
    on, off = counts.pulse.astype(float), (~counts.pulse).astype(float)
    # The design matrices, with the shape (grid, 5 terms, scan points).
    terms = np.stack(np.broadcast_arrays(shape**2, on * shape, on, off * shape, off), 1) * weight
    normal, moment = terms @ terms.transpose(0, 2, 1), terms @ (rate * weight)
    # A scan with the pulse always off leaves B and C free, and this ridge makes them 0.
    normal += 1e-12 * np.eye(5) * np.trace(normal, axis1=1, axis2=2)[:, None, None]
    solutions = np.linalg.solve(normal, moment[..., None])[..., 0]
    explained = np.sum(solutions * moment, axis=1)
    for among in np.array_split(np.argsort(v_pi), 1 if linear else _PERIOD_RANGES):
        best = among[np.argmax(explained[among])]
        power, beat, pulse = solutions[best, :3]
        yield detector._replace(
            alpha=math.sqrt(max(pulse, 1e-6)),
            v_pi=v_pi[best],
            v_null=v_null[best],
            full_scale=math.copysign(math.sqrt(max(power, 1e-6)), -beat),
            **_TYPICAL,
        )


def _rates_and_weights(
    model: CountModel, counts: Counts, detector: Parameters
) -> tuple[Floats, Floats]:
    """Return each scan point's counts a window without memory, and a weight: 4 / deviation."""
    mean, error = counts.total / counts.windows, np.sqrt(counts.total + 1) / counts.windows
    # A count that has saturated says only that the light is at least so bright.
    mean = np.minimum(mean, np.maximum(model.ceiling(detector) - error, mean / 2))
    rate = model.light(detector, mean)
    return rate, 2 / (model.light(detector, mean + error / 2) - rate).clip(min=1e-9)


def _curve_grid(model: CountModel, counts: Counts) -> tuple[Floats, Floats]:
    """Return v_pi and v_null at each point of the grid."""
    curve = model.curve
    span = curve.v_max - curve.v_min
    spacing = span / (COARSE_LEVELS - 1)
    unlit_means = np.where(counts.pulse, np.inf, (counts.total + 1) / counts.windows)
    nulls = counts.volts[np.argmin(unlit_means)] + spacing * np.linspace(-1, 1, _NULLS)
    # A shorter period would alias on the coarse levels, and a longer one looks straight.
    periods = np.geomspace(2 * spacing, 4 * span, _PERIODS)
    v_pi, v_null = np.meshgrid([curve.v_pi] if curve.transfer == "linear" else periods, nulls)
    return v_pi.ravel(), v_null.ravel()


def guess_fringe(counts: Counts, span: float) -> tuple[float, float] | None:
    """Return the shifter's radians a volt, as positive, and the phase's ramp; None for no fringe.

    The scan points are sweeps of `SWEEP_LEVELS`, each short enough to have a phase of its own. This
    is a Lomb-Scargle periodogram in two dimensions, volts and time. If a sinusoid explains the
    share R² of a sweep's variance, then -(n - 3) ln(1 - R²) is by chance a chi-square with two
    degrees of freedom. The sweeps' are added.

    Args:
        counts: The sweeps.
        span: Volts between the shifter's limits.
    """
    turns = np.arange(_FEWEST_FRINGES, _MOST_FRINGES, _FRINGE_STEP) * 2 * np.pi / span
    duration = SWEEP_LEVELS * (counts.duration[0] + counts.gap)
    ramps = np.linspace(-1, 1, 2 * _RAMPS_IN_A_TURN * _MOST_TURNS_IN_A_SWEEP + 1)
    ramps *= _MOST_TURNS_IN_A_SWEEP * 2 * np.pi / duration
    chi_square = np.zeros((len(turns), len(ramps)))
    sweeps = np.reshape([counts.phase_volts, counts.time, counts.total], (3, -1, SWEEP_LEVELS))
    for volts, time, total in sweeps.transpose(1, 0, 2):
        explained = _explained_share(np.outer(turns, volts), np.outer(time, ramps), total)
        chi_square -= (SWEEP_LEVELS - 3) * np.log1p(-explained.clip(0, 1 - 1e-9))
    if chdtrc(2 * sweeps.shape[1], chi_square.max()) > _NOT_CHANCE:
        return None
    turn, ramp = np.unravel_index(chi_square.argmax(), chi_square.shape)
    return float(turns[turn]), float(ramps[ramp])


def _explained_share(volt_angles: Floats, time_angles: Floats, total: Floats) -> Floats:
    """Return R² of a sinusoid and a constant, with the shape (turns, ramps).

    The angles have the shapes (turns, points) and (points, ramps). Let z be exp(i angle) and y the
    totals, each less its mean. With c = sum z y, a = sum |z|² and b = sum z², least squares explain

        2 (a |c|² - Re(b conj(c)²)) / (a² - |b|²).
    """
    by_volts, by_time, points = np.exp(1j * volt_angles), np.exp(1j * time_angles), len(total)
    y, centre = total - total.mean(), by_volts @ by_time / points
    c = by_volts * y @ by_time
    a = points * (1 - abs(centre) ** 2)
    b = by_volts**2 @ by_time**2 - points * centre**2
    explained = 2 * (a * abs(c) ** 2 - (b * c.conj() ** 2).real)
    return np.asarray(explained / ((a**2 - abs(b) ** 2) * (y @ y) + 1e-9))


def join_sweeps(model: CountModel, counts: Counts, values: Parameters) -> Parameters:
    """Return the values with the ramp, and a walk, that lead best from each sweep to the next."""
    duration = counts.elapsed * SWEEP_LEVELS / len(counts.time)
    ramps = values.phase_ramp + np.linspace(-1, 1, _JOINING_RAMPS) * np.pi / duration
    walks = np.log(np.array(_JOINING_WALKS) / math.sqrt(duration))
    trials = [values._replace(phase_ramp=r, log_phase_walk=w) for r in ramps for w in walks]
    return min(trials, key=lambda trial: Residuals(model, counts, trial).extended_deviance())


def dark_fringe(values: Parameters, volts: Floats, ages: Floats, totals: Floats) -> float:
    """Return the shifter's volts for a phase of 0, from scan points of so many windows ago.

    It fits totals = level - h cos(angle - dark), which is linear in h cos(dark) and h sin(dark).
    Of the dark fringes it gives the one nearest to the middle of these volts.
    """
    angle = values.radians_per_volt * volts - values.phase_ramp * ages
    terms = np.column_stack([-np.cos(angle), -np.sin(angle), np.ones(len(angle))])
    cosine, sine, _ = np.linalg.lstsq(terms, totals, rcond=None)[0]
    centre = values.radians_per_volt * float(volts.mean())
    return (
        centre + math.remainder(math.atan2(sine, cosine) - centre, math.tau)
    ) / values.radians_per_volt
