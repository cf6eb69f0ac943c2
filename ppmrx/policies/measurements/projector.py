"""Ideal two-outcome projectors in the span of the empty and the pulsed slot.

The slots are cos(theta) X +- sin(theta) Y, and outcome 0 projects on cos(phi) X + sin(phi) Y.
So phi = theta is direct detection, and phi = pi/2 - theta never misses the pulse.
"""

import math

import numpy as np

from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.menu import Menu
from ppmrx.support.typedefs import Floats


def projector_menu(light: WindowLight, size: int) -> Menu:
    """Return the useful angles, from theta to pi/2 - theta, dense at both ends."""
    half = np.linspace(0, 1, (size + 1) // 2) ** 3 / 2
    theta, width = _geometry(light)
    angles = np.unique(theta + width * np.concatenate([half, 1 - half]))
    return projector_probabilities(light, angles)


def projector_probabilities(light: WindowLight, angles: Floats) -> Menu:
    """Return the outcome probabilities at these angles, in radians."""
    past_direct, short_of_nulling = _offsets(light, angles)
    q0 = np.column_stack([np.cos(past_direct) ** 2, np.sin(past_direct) ** 2])
    q1 = np.column_stack([np.sin(short_of_nulling) ** 2, np.cos(short_of_nulling) ** 2])
    return Menu(q0, q1, angles)


def dolinar_priors(light: WindowLight, angles: Floats) -> Floats:
    """Return the prior of the empty slot for which a Dolinar receiver realises each angle.

    This inverts tan(2 phi) = tan(2 theta) / (p0 - p1). With no light every prior gives the
    same useless measurement, and 1/2 is returned.
    """
    past_direct, short_of_nulling = _offsets(light, angles)
    empty, pulsed = np.sin(2 * short_of_nulling), np.sin(2 * past_direct)
    if light.photons == 0:
        return np.full_like(angles, 0.5)
    return np.asarray(empty / (empty + pulsed))


def _geometry(light: WindowLight) -> tuple[float, float]:
    """Return theta, and the width pi/2 - 2 theta of the useful range."""
    photons = light.photons * light.efficiency
    overlap, distance = math.exp(-photons / 2), math.sqrt(-math.expm1(-photons))
    return math.atan2(distance, overlap) / 2, math.atan2(overlap, distance)


def _offsets(light: WindowLight, angles: Floats) -> tuple[Floats, Floats]:
    # At 50 photons the range is 1e-11 rad wide, so its ends round visibly. Placing an angle
    # between the rounded ends keeps the two offsets' sum, and so the states' overlap, exact.
    theta, width = _geometry(light)
    last = theta + width
    scale = width / (last - theta)
    return (angles - theta) * scale, (last - angles) * scale
