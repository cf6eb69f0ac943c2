"""What each visit should count, given the visits before it.

The phase and the bias are hidden random walks, which a sigma-point Kalman filter follows. What it
does not yet know of them goes into the mean and the variance that it expects. So drift is not taken
for lost visibility or dark counts, and the residuals are independent, as on a steady bench.
"""

import math
from typing import NamedTuple

import numpy as np

from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats

STILL = -40.0
"""The logarithm of a walk that does not move."""

PHASE, PHASE_VARIANCE, BIAS, BIAS_VARIANCE, TIME = range(5)
"""The entries of the filter's state."""

_NODES = (-math.sqrt(3), 0.0, math.sqrt(3))
_NODE_WEIGHTS = (1 / 6, 2 / 3, 1 / 6)
_JUST_FOUND = 0.1
# Three nodes no longer describe a phase whose variance is larger.
_LOST = 1.0
_TINY = 1e-16


class Parameters(NamedTuple):
    """The unknowns, in forms in which the counts are smooth, also on a perfect bench.

    Amplitudes are in square-root counts per window. Walks and ramps are for one window.

    Attributes:
        alpha: Of the pulse.
        leak: Amplitude of an empty slot over that of the pulse.
        dark_counts: In a window.
        v_null: At the first visit.
        dead_time: In gates.
        afterpulsing: Its total probability.
        log_delay: Of the first kind of afterpulse, in gates.
        gating: 1 for a gated detector, else 0.
        jitter: The variance of the phase's jitter.
        turn: Radians for each volt on the phase shifter.
    """

    alpha: float = 0.0
    leak: float = 0.0
    visibility: float = 0.0
    dark_counts: float = 0.0
    v_pi: float = 1.0
    v_null: float = 0.0
    full_scale: float = 1.0
    dead_time: float = 0.0
    afterpulsing: float = 0.0
    log_delay: float = 0.0
    gating: float = 0.0
    jitter: float = 0.0
    turn: float = 0.0
    phase_ramp: float = 0.0
    log_phase_walk: float = STILL
    bias_ramp: float = 0.0
    log_bias_walk: float = STILL


@jit
def follow(
    values: Parameters,
    linear: bool,
    background: float,
    rates: Floats,
    table: Floats,
    visits: Floats,
    state: Floats,
) -> Floats:
    """Return a column of `Prediction` for each row of `Counts.rows`, and move `state` past them."""
    phase_step, bias_step = math.exp(2 * values.log_phase_walk), math.exp(2 * values.log_bias_walk)
    expected, betas = np.empty((8, len(visits))), np.empty(3)
    for index in range(len(visits)):
        volts, pulse, phase_volts, dark_fringe, time, windows, total = visits[index]
        elapsed = time - state[TIME]
        phase = state[PHASE] + values.phase_ramp * elapsed
        bias = state[BIAS] + values.bias_ramp * elapsed
        phase_variance = min(state[PHASE_VARIANCE] + phase_step * elapsed, _LOST) + _TINY
        bias_variance = state[BIAS_VARIANCE] + bias_step * elapsed + _TINY * values.v_pi**2
        if not math.isnan(dark_fringe):
            phase, phase_variance = -values.turn * dark_fringe, _JUST_FOUND
        phase_spread, bias_spread = math.sqrt(phase_variance), math.sqrt(bias_variance)

        # Within a visit the drift is as good as jitter.
        blur = phase_step * windows / 6 + (values.phase_ramp * windows) ** 2 / 12
        coherence = math.exp(-(values.jitter + blur) / 2)
        signal = values.alpha * (1.0 if pulse else values.leak)
        for node in range(3):
            drive = (volts - values.v_null - bias - _NODES[node] * bias_spread) / values.v_pi
            betas[node] = values.full_scale * (drive if linear else math.sin(math.pi / 2 * drive))

        mean = square = variance = summed = tilt = by_phase = by_bias = 0.0
        for across in range(3) if values.turn else range(1, 2):
            cosine = math.cos(phase + _NODES[across] * phase_spread + values.turn * phase_volts)
            flutter = (1 - coherence**2) * (1 + coherence**2 * (1 - 2 * cosine**2)) / 2
            for along in range(3):
                swing = 2 * values.visibility * signal * betas[along]
                light = signal**2 + betas[along] ** 2 - swing * coherence * cosine
                rate = light + background + values.dark_counts
                moments = _moments(rates, table, rate, swing**2 * flutter)
                weight = _NODE_WEIGHTS[along] * (_NODE_WEIGHTS[across] if values.turn else 1)
                mean += weight * moments[0]
                square += weight * moments[0] ** 2
                variance += weight * moments[1]
                summed += weight * moments[2]
                tilt += weight * moments[3]
                by_phase += weight * windows * moments[0] * _NODES[across]
                by_bias += weight * windows * moments[0] * _NODES[along]

        counting = max(windows * summed, 0.0) + 1e-6
        noise = counting + windows**2 * max(square - mean**2, 0.0)
        surprise = (total - windows * mean) / noise
        state[PHASE] = phase + phase_spread * by_phase * surprise
        state[PHASE_VARIANCE] = phase_variance * max(1 - by_phase**2 / noise, 0.0)
        state[BIAS] = bias + bias_spread * by_bias * surprise
        state[BIAS_VARIANCE] = bias_variance * max(1 - by_bias**2 / noise, 0.0)
        state[TIME] = time
        expected[0, index] = max(windows * mean, 0.0)
        expected[1, index] = noise
        expected[2, index] = windows * variance - summed if windows > 1 else 0.0
        expected[3, index] = tilt
        expected[4, index] = by_phase**2 / phase_variance / counting
        expected[5, index] = by_bias**2 / bias_variance / counting
        expected[6, index], expected[7, index] = phase, bias
    return expected


@jit
def _moments(
    rates: Floats, table: Floats, rate: float, flutter: float
) -> tuple[float, float, float, float]:
    """Return the table's moments, for a rate with this variance, and variance's slope by mean."""
    interval = min(max(int(np.searchsorted(rates, rate)) - 1, 0), len(table) - 1)
    offset = rate - rates[interval]
    mean, slope, bend = _cubic(table, interval, 0, offset)
    variance, variance_slope, variance_bend = _cubic(table, interval, 1, offset)
    summed = _cubic(table, interval, 2, offset)[0]
    extra = (slope**2 + variance_bend / 2) * flutter
    tilt = min(max(variance_slope / max(slope, 1e-6), -1.0), 20.0)
    return mean + bend * flutter / 2, variance + extra, summed + extra, tilt


@jit
def _cubic(table: Floats, interval: int, moment: int, x: float) -> tuple[float, float, float]:
    a, b = table[interval, moment, 0], table[interval, moment, 1]
    c, d = table[interval, moment, 2], table[interval, moment, 3]
    return ((a * x + b) * x + c) * x + d, (3 * a * x + 2 * b) * x + c, 6 * a * x + 2 * b
