"""What each scan point should count, given the scan points before it.

With s the signal's amplitude and b the displacement, both in square-root counts per window, a
detector with no memory would count

    rate = s² + b² - 2 V c s b cos(phase + radians_per_volt * phase_volts) + background + darks
    s    = alpha in the pulse, and alpha * leak in an empty slot
    c    = exp(-jitter / 2), the coherence that the phase's jitter leaves
    b    = full_scale * sin(pi/2 * (volts - v_null - bias) / v_pi),  or the linear curve.

`moments.py` turns a rate into the mean and the variance of a real detector's count.

The phase and the bias are hidden. Each is a random walk with a ramp, and a sigma-point Kalman
filter follows it. For each scan point the filter

1. moves its Gaussian belief about both on to that time,
2. averages the moments over that belief, by Gauss-Hermite quadrature on 3 x 3 nodes, and
3. corrects the belief by the innovation, which is the total counted less the total expected.

Step 2 is the prediction that is fitted: the prediction-error decomposition of the likelihood. What
the filter does not yet know goes into the variance that it expects. So drift is not taken for lost
visibility or dark counts, and the residuals are independent, as on a steady bench.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ppmrx.support.jit import jit, shared
from ppmrx.support.typedefs import Floats

STILL = -40.0
"""The logarithm of a walk that does not move."""

PHASE, PHASE_VARIANCE, BIAS, BIAS_VARIANCE, TIME = range(5)
"""The entries of the filter's state, in radians, volts and count windows."""

_NODES = (-math.sqrt(3), 0.0, math.sqrt(3))
_NODE_WEIGHTS = (1 / 6, 2 / 3, 1 / 6)
"""Gauss-Hermite's three nodes, in standard deviations. They are exact up to the fifth power."""
_JUST_FOUND = 0.1
"""The variance, in rad², of a phase that a quick search has just found."""
_LOST = 1.0
"""In rad². Three nodes no longer describe a phase whose variance is larger."""
_TINY_VARIANCE = 1e-16
"""Keeps the nodes apart on a steady bench, so that their differences still give slopes."""
_TINY_NOISE = 1e-6
"""Keeps the variance of a total above zero in complete darkness."""
_FLATTEST = 1e-6
_LEAST_TILT, _MOST_TILT = -1.0, 20.0
"""Where the counts saturate, the tilt is a ratio of two vanishing slopes, and must be bounded."""


class Parameters(NamedTuple):
    """The unknowns, in forms in which the counts are smooth, also on a perfect bench.

    Amplitudes are in square-root counts per window. Walks and ramps are for one window.

    Attributes:
        alpha: The amplitude of the pulse.
        leak: That of an empty slot, over that of the pulse.
        visibility: The V of this module's equation.
        dark_counts: In a window.
        v_pi: The modulator's, in volts.
        v_null: Its null at the first scan point, in volts.
        full_scale: The displacement at `v_null + v_pi`.
        dead_time: In gates.
        afterpulsing: Its total probability.
        log_delay: Of the first kind of afterpulse, in gates.
        gating: 1 for a gated detector, else 0.
        jitter: The variance of the phase's jitter, in rad².
        radians_per_volt: Of the phase shifter; 0 if the phase is not steered.
        phase_ramp: In radians.
        log_phase_walk: The logarithm of its standard deviation in radians.
        bias_ramp: In volts.
        log_bias_walk: The logarithm of its standard deviation in volts.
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
    radians_per_volt: float = 0.0
    phase_ramp: float = 0.0
    log_phase_walk: float = STILL
    bias_ramp: float = 0.0
    log_bias_walk: float = STILL


class Prediction(NamedTuple):
    """What is expected of each scan point, given those before it. All but `state` are (points,).

    Attributes:
        total: The mean of its total.
        noise: The variance of its total.
        scatter: The mean of its scatter.
        tilt: The slope of a window's variance against its mean; 1 for Poisson counts.
        phase_information: Fisher's, in its total, in 1 / rad².
        bias_information: The same for the bias, in 1 / V².
        phase: In radians, before the phase shifter.
        bias: Volts by which the null has moved since the first scan point.
        state: The filter's, after the last scan point.
    """

    total: Floats
    noise: Floats
    scatter: Floats
    tilt: Floats
    phase_information: Floats
    bias_information: Floats
    phase: Floats
    bias: Floats
    state: Floats


_PREDICTED = len(Prediction._fields) - 1


def filter_rows(
    volts: ArrayLike,
    pulse: ArrayLike,
    phase_volts: ArrayLike = 0.0,
    dark_fringe: ArrayLike = math.nan,
    time: ArrayLike = 0.0,
    duration: ArrayLike = 1.0,
    windows: ArrayLike = 1.0,
    total: ArrayLike = 0.0,
) -> Floats:
    """Return these fields of `Counts` as one array, with a row for each scan point."""
    columns = (time, volts, pulse, phase_volts, dark_fringe, duration, windows, total)
    return np.column_stack(np.broadcast_arrays(*columns)).astype(np.float64)


def first_state(rows: Floats) -> Floats:
    """Return the state at the first row: a phase and a bias of exactly 0, which defines both."""
    state = np.zeros(TIME + 1)
    state[TIME] = rows[0, 0]
    return state


@jit
def run_filter(
    values: Parameters,
    linear: bool,
    background: float,
    rates: Floats,
    table: Floats,
    rows: Floats,
    state: Floats,
) -> Floats:
    """Return the fields of `Prediction` as rows, and move `state` past the scan points.

    Args:
        values: Of the model.
        linear: Whether the modulator's curve is straight.
        background: Counts in a window.
        rates: Those at which `table` has its knots.
        table: From `moment_table`.
        rows: From `filter_rows`.
        state: Before the first of them.
    """
    phase_step, bias_step = math.exp(2 * values.log_phase_walk), math.exp(2 * values.log_bias_walk)
    expected, betas = np.empty((_PREDICTED, len(rows))), np.empty(len(_NODES))
    # A phase that is not steered is taken to stand at 0, so the middle node is enough.
    steered = values.radians_per_volt != 0
    phase_nodes = range(3) if steered else range(1, 2)
    for index in range(len(rows)):
        time, volts, pulse, phase_volts, dark_fringe, duration, windows, total = rows[index]

        # 1. Forecast.
        elapsed = time - state[TIME]
        phase = state[PHASE] + values.phase_ramp * elapsed
        bias = state[BIAS] + values.bias_ramp * elapsed
        phase_variance = min(state[PHASE_VARIANCE] + phase_step * elapsed, _LOST) + _TINY_VARIANCE
        bias_variance = state[BIAS_VARIANCE] + bias_step * elapsed + _TINY_VARIANCE * values.v_pi**2
        if not math.isnan(dark_fringe):
            phase, phase_variance = -values.radians_per_volt * dark_fringe, _JUST_FOUND
        phase_spread, bias_spread = math.sqrt(phase_variance), math.sqrt(bias_variance)

        # Within a dwell the drift acts as jitter: these are the variances of a walk and of a ramp
        # about their own means. Gaussian jitter scales the mean cosine by `coherence`.
        blur = phase_step * duration / 6 + (values.phase_ramp * duration) ** 2 / 12
        coherence = math.exp(-(values.jitter + blur) / 2)
        signal = values.alpha * (1.0 if pulse else values.leak)
        for node in range(3):
            drive = (volts - values.v_null - bias - _NODES[node] * bias_spread) / values.v_pi
            betas[node] = values.full_scale * (drive if linear else math.sin(math.pi / 2 * drive))

        # 2. Average over the nodes. `by_phase` and `by_bias` are the total's covariances with
        # each hidden angle, in that angle's standard deviations.
        mean = mean_square = variance = summed_variance = tilt = by_phase = by_bias = 0.0
        for phase_node in phase_nodes:
            cosine = math.cos(
                phase + _NODES[phase_node] * phase_spread + values.radians_per_volt * phase_volts
            )
            cosine_variance = (1 - coherence**2) * (1 + coherence**2 * (1 - 2 * cosine**2)) / 2
            phase_weight = _NODE_WEIGHTS[phase_node] if steered else 1.0
            for bias_node in range(3):
                beat = 2 * values.visibility * signal * betas[bias_node]
                light = signal**2 + betas[bias_node] ** 2 - beat * coherence * cosine
                rate = light + background + values.dark_counts
                node_mean, node_variance, node_summed, node_tilt = _moments(
                    rates, table, rate, beat**2 * cosine_variance
                )
                weight = _NODE_WEIGHTS[bias_node] * phase_weight
                mean += weight * node_mean
                mean_square += weight * node_mean**2
                variance += weight * node_variance
                summed_variance += weight * node_summed
                tilt += weight * node_tilt
                by_phase += weight * windows * node_mean * _NODES[phase_node]
                by_bias += weight * windows * node_mean * _NODES[bias_node]
        # The law of total variance: the counting's own, and what the hidden angles add.
        counting_noise = max(windows * summed_variance, 0.0) + _TINY_NOISE
        noise = counting_noise + windows**2 * max(mean_square - mean**2, 0.0)

        # 3. Correct. The covariance between the two angles is small, and is not kept.
        weighted_innovation = (total - windows * mean) / noise
        state[PHASE] = phase + phase_spread * by_phase * weighted_innovation
        state[PHASE_VARIANCE] = phase_variance * max(1 - by_phase**2 / noise, 0.0)
        state[BIAS] = bias + bias_spread * by_bias * weighted_innovation
        state[BIAS_VARIANCE] = bias_variance * max(1 - by_bias**2 / noise, 0.0)
        state[TIME] = time

        expected[0, index] = max(windows * mean, 0.0)
        expected[1, index] = noise
        expected[2, index] = windows * variance - summed_variance if windows > 1 else 0.0
        expected[3, index] = tilt
        expected[4, index] = by_phase**2 / phase_variance / counting_noise
        expected[5, index] = by_bias**2 / bias_variance / counting_noise
        expected[6, index], expected[7, index] = phase, bias
    return expected


@jit
def _moments(
    rates: Floats, table: Floats, rate: float, rate_variance: float
) -> tuple[float, float, float, float]:
    """Return the table's three moments and the tilt, for a rate that jitters between windows.

    By the delta method, a rate of variance u turns the mean m into m + m'' u / 2, and a variance
    v into v + (m'² + v'' / 2) u.
    """
    # A bisection, written out since `np.searchsorted` takes half a second to compile.
    interval, above = 0, len(table)
    while above - interval > 1:
        middle = (interval + above) // 2
        interval, above = (middle, above) if rates[middle] < rate else (interval, middle)
    offset = rate - rates[interval]
    mean, slope, bend = _cubic(table, interval, 0, offset)
    variance, variance_slope, variance_bend = _cubic(table, interval, 1, offset)
    summed_variance = _cubic(table, interval, 2, offset)[0]
    extra = (slope**2 + variance_bend / 2) * rate_variance
    tilt = min(max(variance_slope / max(slope, _FLATTEST), _LEAST_TILT), _MOST_TILT)
    return mean + bend * rate_variance / 2, variance + extra, summed_variance + extra, tilt


@shared
def _cubic(table: Floats, interval: int, moment: int, x: float) -> tuple[float, float, float]:
    """Return a piece of the spline at x, with its first and second derivative."""
    a, b = table[interval, moment, 0], table[interval, moment, 1]
    c, d = table[interval, moment, 2], table[interval, moment, 3]
    return ((a * x + b) * x + c) * x + d, (3 * a * x + 2 * b) * x + c, 6 * a * x + 2 * b
