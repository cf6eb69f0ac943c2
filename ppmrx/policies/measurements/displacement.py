"""Displace, then count: the generalised Kennedy measurement, with every imperfection."""

import math

import numpy as np
from scipy.special import gammainc

from ppmrx.config import Config
from ppmrx.config.optics import MAX_RESOLUTION
from ppmrx.policies.menu import Menu
from ppmrx.support.typedefs import Floats

# In square-root counts per window, past the nulls.
_DENSE_REACH = 1.5
_JITTER_DEVIATIONS = 12


def slot_amplitudes(config: Config) -> tuple[float, float]:
    """Return the amplitude of an empty slot and of the pulsed slot."""
    alpha, extinction = math.sqrt(config.signal.photons), config.signal.extinction_db
    return (0.0 if extinction is None else alpha * 10 ** (-extinction / 20)), alpha


def displacement_menu(config: Config, betas: Floats) -> Menu:
    """Return the outcome probabilities of one count window for these displacements."""
    empty, pulsed = slot_amplitudes(config)
    return Menu(_counts(config, empty, betas), _counts(config, pulsed, betas), betas)


def candidate_displacements(config: Config) -> Floats:
    """Return what the compiler may choose from: every DAC code, or else a dense grid."""
    if config.modulator is not None:
        return np.unique(config.modulator.amplitude(config.modulator.dac_volts()))
    return displacement_grid(config, config.receiver.menu_size)


def playable(config: Config, betas: Floats) -> Floats:
    """Return the distinct displacements that the modulator, if any, plays closest to these."""
    modulator = config.modulator
    if modulator is not None:
        betas = modulator.amplitude(modulator.dac_volts())[modulator.nearest_codes(betas)]
    return np.unique(betas)


def displacement_grid(config: Config, size: int, resolution: int = MAX_RESOLUTION) -> Floats:
    """Return at most `size` displacements that crowd around the nulls of both slots.

    The best offset from a null shrinks with the error rate, so an even grid fails at low rates.
    Against noise a resolving detector wants a strong oscillator, so a sparse tail runs on until
    a detector of this `resolution` is saturated. By default the grid is the same for every
    detector, and then a finer one can never do worse.
    """
    receiver = config.receiver
    empty, pulsed = slot_amplitudes(config)
    coherence = receiver.visibility * math.exp(-(receiver.phase_jitter**2) / 2)
    low_null, high_null = coherence * empty, coherence * pulsed
    inner_points, tail_points = size // 10, size // 8
    inner = (high_null - low_null) / 2 * np.linspace(0, 1, inner_points + 1)[1:] ** 2
    root_counts = np.append(
        _DENSE_REACH * np.linspace(0, 1, size // 2 - inner_points - tail_points - 1) ** 2.5,
        np.geomspace(_DENSE_REACH, math.sqrt(resolution) + 2.5, tail_points + 1)[1:],
    )
    gain = max(config.detector.efficiency * receiver.window_fraction, 1e-12)
    offsets = np.append(root_counts / math.sqrt(gain), -inner)
    return np.unique(np.concatenate([low_null - offsets, high_null + offsets, [0.0, pulsed]]))


def _counts(config: Config, amplitude: float, betas: Floats) -> Floats:
    """Return Poisson count probabilities, averaged over the phase jitter."""
    receiver, detector = config.receiver, config.detector
    scale = receiver.window_fraction * detector.efficiency
    noise = scale * config.signal.background + receiver.window_fraction * detector.dark_counts
    beat = 2 * amplitude * betas
    phases, weights = _phase_quadrature(receiver.phase_jitter, scale * np.abs(beat).max())
    probabilities = np.zeros((len(betas), detector.resolution + 1))
    for phase, weight in zip(phases, weights, strict=True):
        # 1 - visibility cos(phase), in a form that does not cancel near an exact null.
        mismatch = 1 - receiver.visibility + 2 * receiver.visibility * math.sin(phase / 2) ** 2
        light = np.abs((amplitude - betas) ** 2 + beat * mismatch)
        probabilities += weight * _poisson(scale * light + noise, detector.resolution)
    return probabilities


def _poisson(means: Floats, resolution: int) -> Floats:
    columns = [np.exp(-means)]
    for count in range(1, resolution):
        columns.append(columns[-1] * means / count)
    columns.append(-np.expm1(-means) if resolution == 1 else gammainc(resolution, means))
    return np.column_stack(columns)


def _phase_quadrature(deviation: float, swing: float) -> tuple[Floats, Floats]:
    """Return phases, 0 and up, and weights that average an even function over a Gaussian.

    The trapezoid rule converges exponentially once its step resolves both the Gaussian and the
    harmonics of exp(swing cos(phase)), which die out beyond about 10 sqrt(swing).
    """
    if deviation == 0 or swing == 0:
        return np.zeros(1), np.ones(1)
    step = 2 * math.pi / (10 + deviation * (10 * math.sqrt(swing) + 30))
    scores = np.arange(0, _JITTER_DEVIATIONS, step)
    weights = np.exp(-(scores**2) / 2) * np.where(scores > 0, 2, 1)
    return deviation * scores, weights / weights.sum()
