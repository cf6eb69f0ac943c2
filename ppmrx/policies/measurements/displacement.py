"""Displace, then count: the generalised Kennedy measurement, with every imperfection."""

import math

import numpy as np
from scipy.special import gammainc

from ppmrx.config.modulator import ModulatorConfig
from ppmrx.config.optics import MAX_RESOLUTION
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.menu import Menu
from ppmrx.support.typedefs import Floats

# In square-root counts per window, past the nulls.
_DENSE_REACH = 1.5
_JITTER_DEVIATIONS = 12


def displacement_menu(light: WindowLight, betas: Floats) -> Menu:
    """Return the outcome probabilities of one count window for these displacements."""
    return Menu(_counts(light, light.empty, betas), _counts(light, light.pulsed, betas), betas)


def dac_displacements(modulator: ModulatorConfig) -> Floats:
    """Return the distinct displacements of all DAC codes."""
    return np.unique(modulator.amplitude(modulator.dac_volts()))


def playable(modulator: ModulatorConfig | None, betas: Floats) -> Floats:
    """Return the distinct displacements that the modulator, if any, plays closest to these."""
    if modulator is not None:
        betas = modulator.amplitude(modulator.dac_volts())[modulator.nearest_codes(betas)]
    return np.unique(betas)


def displacement_grid(light: WindowLight, size: int, resolution: int = MAX_RESOLUTION) -> Floats:
    """Return at most `size` displacements that crowd around the nulls of both slots.

    The best offset from a null shrinks with the error rate, so an even grid fails at low rates.
    Against noise a resolving detector wants a strong oscillator, so a sparse tail runs on until
    a detector of this `resolution` is saturated. By default the grid is the same for every
    detector, and then a finer one can never do worse.
    """
    coherence = light.visibility * math.exp(-(light.jitter**2) / 2)
    low_null, high_null = coherence * light.empty, coherence * light.pulsed
    inner_points, tail_points = size // 10, size // 8
    inner = (high_null - low_null) / 2 * np.linspace(0, 1, inner_points + 1)[1:] ** 2
    root_counts = np.append(
        _DENSE_REACH * np.linspace(0, 1, size // 2 - inner_points - tail_points - 1) ** 2.5,
        np.geomspace(_DENSE_REACH, math.sqrt(resolution) + 2.5, tail_points + 1)[1:],
    )
    gain = max(light.gain, 1e-12)
    offsets = np.append(root_counts / math.sqrt(gain), -inner)
    return np.unique(np.concatenate([low_null - offsets, high_null + offsets, [0.0, light.pulsed]]))


def _counts(light: WindowLight, amplitude: float, betas: Floats) -> Floats:
    """Return Poisson count probabilities, averaged over the phase jitter."""
    beat = 2 * amplitude * betas
    phases, weights = _phase_quadrature(light.jitter, light.gain * np.abs(beat).max())
    probabilities = np.zeros((len(betas), light.resolution + 1))
    for phase, weight in zip(phases, weights, strict=True):
        # 1 - visibility cos(phase), in a form that does not cancel near an exact null.
        mismatch = 1 - light.visibility + 2 * light.visibility * math.sin(phase / 2) ** 2
        photons = np.abs((amplitude - betas) ** 2 + beat * mismatch)
        probabilities += weight * _poisson(light.gain * photons + light.noise, light.resolution)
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
