"""Displace, then count: the generalised Kennedy measurement, with every imperfection.

With no modulator, the menu's displacements are crowded around the nulls of the empty and the pulsed
slot, because the best offset from a null shrinks with the error rate. They are of both signs, and
reach out to 65 counts a window, where any detector saturates.
"""

import math
from functools import partial

import numpy as np
from scipy.special import gammainc

from ppmrx.config.modulator import ModulatorConfig
from ppmrx.config.optics import MAX_RESOLUTION
from ppmrx.policies.measurements.jitter import shortened, trapezoid_rule
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.memory.chain import FINE, Chain, Rates, build_chain
from ppmrx.policies.memory.renewal import lone_counts
from ppmrx.policies.menu import Menu
from ppmrx.support.typedefs import Floats

# In square-root counts per window, past the nulls.
_DENSE_REACH = 1.5
_PROBED = 9
"""Displacements, from the least to the greatest, on which a rule for the jitter is tried."""


def displacement_menu(light: WindowLight, betas: Floats) -> Menu:
    """Return the outcome probabilities of one count window for these displacements.

    Where windows affect each other, they are those of a detector that starts ready.
    """
    return Menu(*count_probabilities(light, betas), betas)


def count_probabilities(light: WindowLight, betas: Floats) -> tuple[Floats, Floats]:
    """Return that menu's q0 and q1, without the time that checking a menu takes."""
    return _counts(light, light.empty, betas), _counts(light, light.pulsed, betas)


def displacement_chain(light: WindowLight, betas: Floats, fineness: int = FINE) -> Chain:
    """Return how these displacements move the state of a detector with memory."""
    assert light.memory is not None
    phases, weights = phase_quadrature(light, light.pulsed, betas)
    means = [
        mean_count(light, each, betas[:, None], phases) for each in (light.empty, light.pulsed)
    ]
    rates = Rates(np.stack(means) / light.fraction, weights, light.efficiency * light.photons)
    return build_chain(light.memory, rates, light.resolution, fineness)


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
    Against noise a resolving detector wants a strong local oscillator, so a sparse tail runs on
    until a detector of this `resolution` is saturated. By default the grid is the same for every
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
    """Return count probabilities, averaged over the phase jitter."""
    probabilities, memory = np.zeros((len(betas), light.resolution + 1)), light.memory
    for phase, weight in zip(*phase_quadrature(light, amplitude, betas), strict=True):
        means = mean_count(light, amplitude, betas, phase)
        if memory is None:
            probabilities += weight * _poisson(means, light.resolution)
        else:
            probabilities += weight * lone_counts(memory, means / light.fraction, light.resolution)
    return probabilities


def mean_count(
    light: WindowLight, amplitude: float, betas: Floats, phase: float | Floats
) -> Floats:
    """Return the mean count in a window, for a detector with no memory."""
    # 1 - visibility cos(phase), in a form that does not cancel near an exact null.
    mismatch = 1 - light.visibility + 2 * light.visibility * np.sin(phase / 2) ** 2
    photons = np.abs((amplitude - betas) ** 2 + 2 * amplitude * betas * mismatch)
    return np.asarray(light.gain * photons + light.noise)


def _poisson(means: Floats, resolution: int) -> Floats:
    columns = [np.exp(-means)]
    for count in range(1, resolution):
        columns.append(columns[-1] * means / count)
    columns.append(-np.expm1(-means) if resolution == 1 else gammainc(resolution, means))
    return np.column_stack(columns)


def phase_quadrature(light: WindowLight, amplitude: float, betas: Floats) -> tuple[Floats, Floats]:
    """Return phases, 0 and up, and weights that average an even function over a Gaussian.

    With memory each phase is costly, so the rule is the shortest that gives the same averages.
    """
    if light.jitter == 0 or (swing := light.gain * np.abs(2 * amplitude * betas).max()) == 0:
        return np.zeros(1), np.ones(1)
    rule = trapezoid_rule(light.jitter, swing)
    if light.memory is None:
        return rule
    spread = np.sort(betas)[np.linspace(0, len(betas) - 1, _PROBED).astype(int)]
    probed = np.unique([*spread, betas[np.abs(betas - amplitude).argmin()]])
    return shortened(rule, light.jitter, partial(_probes, light, amplitude, probed))


def _probes(light: WindowLight, amplitude: float, betas: Floats, phases: Floats) -> Floats:
    """Return the functions of the rate that a detector's probabilities are made of.

    They are Poisson's probabilities in the gate, the chance of no photon in the blanking, and, in
    a steady state, that of none in a dead time or before an afterpulse.
    """
    memory = light.memory
    assert memory is not None
    means = mean_count(light, amplitude, betas[:, None], phases)
    rates, poisson = means / memory.gate, _poisson(means.ravel(), light.resolution)
    probes = [*poisson.T.reshape(-1, *means.shape), np.exp(-rates * memory.blanking)]
    if not (memory.gated or memory.continuous):
        waits = [memory.dead_time, *(delay for _, delay in memory.afterpulses)]
        probes += [1 / (1 + rates * wait) for wait in waits]
    return np.array(probes)
