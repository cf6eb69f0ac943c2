"""Saying that a run's symbols had a light that is not quite its config's."""

from collections.abc import Sequence

from ppmrx.records.folder import LightSetting, RunFolder

_BY_CHANCE = 2
"""Deviations. A run that has had one light only is not warned of a miss that its count may fake."""


def light_warning(run: RunFolder, lights: Sequence[LightSetting]) -> str:
    """Name the setting that is furthest from the config; nothing if none is worth a word."""
    stated = run.config.signal.photons
    lights = [
        light
        for light in lights
        if light.symbol or abs(light.photons - stated) > _BY_CHANCE * light.photons_error
    ]
    if not lights:
        return ""
    symbol, photons, error = max(lights, key=lambda light: abs(light.photons - stated))
    when = f"anew before symbol {symbol:,}" if symbol else "before the first symbol"
    if len(lights) > 1:
        when = f"{len(lights)} times, and least closely before symbol {symbol:,}"
    return (
        f"the light was set {when}: it counted {photons:.4g} +- {error:.2g} photons, "
        f"{photons / stated - 1:+.1%} from the {stated:.4g} that the run's table and prediction "
        "are for; `report` and `compare` give the mean photons, by counting"
    )
