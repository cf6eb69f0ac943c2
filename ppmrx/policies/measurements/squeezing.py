"""Displace, squeeze, then detect on or off: the measurement of the type II receiver.

Squeezing by r stretches the amplitude quadrature by exp(r). After loss the state is still
Gaussian, so a displaced amplitude x gives no click with probability exp(-g(r) x^2 - h(r)).
"""

import numpy as np

from ppmrx.policies.measurements.displacement import displacement_grid
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.menu import Menu
from ppmrx.support.typedefs import Floats

MAX_SQUEEZING = 1.0


def squeezed_menu(light: WindowLight, size: int) -> Menu:
    """Return every displacement of the grid twice: unsqueezed, and at its best squeezing."""
    betas = displacement_grid(light, size)
    squeezing = np.concatenate([np.zeros_like(betas), _best_squeezing(light, betas)])
    settings = np.unique(np.column_stack([np.tile(betas, 2), squeezing]), axis=0)
    return squeezed_probabilities(light, settings)


def squeezed_probabilities(light: WindowLight, settings: Floats) -> Menu:
    """Return the outcome probabilities for rows of displacement and squeezing."""
    betas, squeezing = settings.T
    window = light.fraction
    signal_weight, vacuum_clicks = _exponents(light.efficiency, squeezing)
    noise = vacuum_clicks + window * light.dark_counts

    def outcomes(amplitude: float) -> Floats:
        exponent = signal_weight * window * (amplitude - betas) ** 2 + noise
        return np.column_stack([np.exp(-exponent), -np.expm1(-exponent)])

    return Menu(outcomes(light.empty), outcomes(light.pulsed), settings)


def _exponents(efficiency: float, squeezing: Floats) -> tuple[Floats, Floats]:
    """Return g and h."""
    stretch = np.exp(2 * squeezing)
    signal_weight = 2 * efficiency * stretch / (efficiency * stretch + 2 - efficiency)
    return signal_weight, np.log1p(efficiency * (2 - efficiency) * np.sinh(squeezing) ** 2) / 2


def _best_squeezing(light: WindowLight, betas: Floats) -> Floats:
    """Return the squeezing at which no other setting improves both slots' click probabilities.

    There the map from (beta, r) to the two probabilities folds, which gives h'/g' = x0 x1 for
    the two displaced amplitudes. So a curve of settings does the work of the whole plane.
    """
    efficiency = light.efficiency
    r = np.linspace(0, MAX_SQUEEZING, 2001)
    stretch = np.exp(2 * r)
    # Both derivatives without their common factor efficiency * (2 - efficiency).
    h_slope = np.sinh(2 * r) / (2 + 2 * efficiency * (2 - efficiency) * np.sinh(r) ** 2)
    g_slope = 4 * stretch / (efficiency * stretch + 2 - efficiency) ** 2
    product = light.fraction * (betas - light.empty) * (betas - light.pulsed)
    return np.interp(product, h_slope / g_slope, r)
