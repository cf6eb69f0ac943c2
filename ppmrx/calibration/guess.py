"""First guesses, which owe nothing to the config's values: the curve, and the shifter's fringe."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from ppmrx.calibration.drift_filter import Parameters
from ppmrx.calibration.model import CountModel, Counts
from ppmrx.calibration.solver import Misfit
from ppmrx.support.typedefs import Floats

COARSE_LEVELS = 41
SWEEP_LEVELS = 32
_SATURATIONS = (0, 0.3, 0.6, 0.8, 0.9, 0.97)
_PERIOD_RANGES = 8
_MOST_FRINGES = 16
_MOST_TURNS_IN_A_SWEEP = 4
_NOT_CHANCE = 1e-9


def guess_curve(model: CountModel, counts: Counts) -> Parameters:
    """Return the best of a few guesses, which differ in how much the detector is saturated."""
    dead_times = [model.given.dead_time]
    if model.priors.get("dead_time") == math.inf:
        brightest = np.quantile(counts.total / counts.windows, 0.9)
        dead_times = [part / max(brightest, 0.01) for part in _SATURATIONS]
        if model.given.gating:
            dead_times = sorted({min(time, 0.95) for time in dead_times})
    detectors = (model.given._replace(dead_time=time) for time in dead_times)
    guesses = [curve for detector in detectors for curve in _curves(model, counts, detector)]

    def unlikeliness(values: Parameters) -> float:
        misfit = Misfit(model, counts, values)
        return misfit.cost(values) + 2 * float(np.log(misfit.scatter_noise).sum())

    return nearest_null(model, min(guesses, key=unlikeliness))


def nearest_null(model: CountModel, values: Parameters) -> Parameters:
    """A Mach-Zehnder has a null every 2 V-pi. Name the one nearest to the config's."""
    if model.curve.transfer == "linear":
        return values
    turns = round((model.curve.v_null - values.v_null) / (2 * values.v_pi))
    return values._replace(
        v_null=values.v_null + 2 * turns * values.v_pi, full_scale=values.full_scale * (-1) ** turns
    )


def _curves(model: CountModel, counts: Counts, detector: Parameters) -> Iterator[Parameters]:
    """Search the curve's shape on a grid; given the shape, the light is linear in the rest."""
    curve, mean = model.curve, counts.total / counts.windows
    error = np.sqrt(counts.total + 1) / counts.windows
    # A count that has saturated says only that the light is at least so bright.
    mean = np.minimum(mean, np.maximum(model.ceiling(detector) - error, mean / 2))
    rate = model.light(detector, mean)
    weight = 2 / (model.light(detector, mean + error / 2) - rate).clip(min=1e-9)
    span = curve.v_max - curve.v_min
    spacing = span / (COARSE_LEVELS - 1)
    on, off = counts.pulse * 1.0, ~counts.pulse * 1.0
    darkest = counts.volts[np.argmin(np.where(off, (counts.total + 1) / counts.windows, np.inf))]
    linear = curve.transfer == "linear"
    # A shorter period than this would alias on the coarse levels.
    periods = np.array([curve.v_pi]) if linear else np.geomspace(2 * spacing, 4 * span, 200)
    v_pi, v_null = map(np.ravel, np.meshgrid(periods, darkest + spacing * np.linspace(-1, 1, 5)))
    drive = (counts.volts - v_null[:, None]) / v_pi[:, None]
    shape = drive if linear else np.sin(np.pi / 2 * drive)
    terms = np.stack(np.broadcast_arrays(shape**2, on * shape, on, off * shape, off), 1) * weight
    normal, moment = terms @ terms.transpose(0, 2, 1), terms @ (rate * weight)
    normal += 1e-12 * np.eye(5) * np.trace(normal, axis1=1, axis2=2)[:, None, None]
    solutions = np.linalg.solve(normal, moment[..., None])[..., 0]
    scores = np.sum(solutions * moment, axis=1)
    ranges = np.array_split(np.argsort(v_pi), 1 if linear else _PERIOD_RANGES)
    for best in (among[np.argmax(scores[among])] for among in ranges):
        power, beat, pulse = solutions[best, :3]
        yield detector._replace(
            alpha=math.sqrt(max(pulse, 1e-6)),
            leak=0.01,
            visibility=0.95,
            dark_counts=0.01,
            v_pi=v_pi[best],
            v_null=v_null[best],
            full_scale=math.copysign(math.sqrt(max(power, 1e-6)), -beat),
        )


def guess_fringe(counts: Counts, span: float) -> tuple[float, float] | None:
    """Return the shifter's radians a volt, as positive, and the phase's ramp; None for no fringe.

    The visits are sweeps of `SWEEP_LEVELS`, each short enough to have a phase of its own.
    """
    turns = np.arange(0.25, _MOST_FRINGES, 0.04) * 2 * np.pi / span
    duration = SWEEP_LEVELS * (counts.windows[0] + counts.gap)
    ramps = np.linspace(-1, 1, 8 * _MOST_TURNS_IN_A_SWEEP + 1)
    ramps *= _MOST_TURNS_IN_A_SWEEP * 2 * np.pi / duration
    evidence = np.zeros((len(turns), len(ramps)))
    sweeps = np.reshape([counts.phase_volts, counts.time, counts.total], (3, -1, SWEEP_LEVELS))
    for volts, time, total in sweeps.transpose(1, 0, 2):
        by_volts, by_time = np.exp(1j * np.outer(turns, volts)), np.exp(1j * np.outer(time, ramps))
        # The share of the sweep's variance that a sinusoid explains, for every pair at once.
        swing, centre = total - total.mean(), by_volts @ by_time / SWEEP_LEVELS
        overlap = by_volts * swing @ by_time
        size = SWEEP_LEVELS * (1 - abs(centre) ** 2)
        skew = by_volts**2 @ by_time**2 - SWEEP_LEVELS * centre**2
        explained = 2 * (size * abs(overlap) ** 2 - (skew * overlap.conj() ** 2).real)
        explained /= (size**2 - abs(skew) ** 2) * (swing @ swing) + 1e-9
        evidence -= (SWEEP_LEVELS - 3) * np.log1p(-explained.clip(0, 1 - 1e-9))
    if chdtrc(2 * sweeps.shape[1], evidence.max()) > _NOT_CHANCE:
        return None
    turn, ramp = np.unravel_index(evidence.argmax(), evidence.shape)
    return float(turns[turn]), float(ramps[ramp])


def join_sweeps(model: CountModel, counts: Counts, values: Parameters) -> Parameters:
    """Return the values with the ramp, and a walk, that lead best from each sweep to the next."""
    duration = counts.elapsed * SWEEP_LEVELS / len(counts.time)
    ramps = values.phase_ramp + np.linspace(-1, 1, 25) * np.pi / duration
    walks = np.log(np.array([0.1, 0.4]) / math.sqrt(duration))
    trials = [values._replace(phase_ramp=r, log_phase_walk=w) for r in ramps for w in walks]
    return min(trials, key=lambda trial: Misfit(model, counts, trial).unlikeliness())


def dark_fringe(values: Parameters, volts: Floats, ages: Floats, totals: Floats) -> float:
    """Return the shifter's volts for a phase of 0, from visits made so many windows ago."""
    angle = values.turn * volts - values.phase_ramp * ages
    terms = np.column_stack([-np.cos(angle), -np.sin(angle), np.ones(len(angle))])
    cosine, sine, _ = np.linalg.lstsq(terms, totals, rcond=None)[0]
    centre = values.turn * float(volts.mean())
    return (centre + math.remainder(math.atan2(sine, cosine) - centre, math.tau)) / values.turn
