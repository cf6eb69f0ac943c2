"""Expanding the `sweep` section into one config for each point."""

import itertools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ppmrx.config import Config, load_config
from ppmrx.config.checks import checked_whole
from ppmrx.config.optics import FIXED_KINDS
from ppmrx.config.sweep import MAX_POINTS, SweepConfig
from ppmrx.config.values import PERCENT, SECONDS, parse_quantity, parse_rate, plain_name
from ppmrx.errors import InputError
from ppmrx.support.text import quoted

KIND, ORDER, PHOTONS = "receiver.kind", "signal.order", "signal.photons"
MAX_PANELS = 12

_BLANKING = "receiver.blanking"
_SHORT_COLUMNS = {KIND: "kind", ORDER: "order", PHOTONS: "photons"}
_DEFAULT_PHOTONS = ("0.25:8:32",)
_NOT_NUMBERS = ("menu_file", "transfer", "pace", "objective", "gated")
_SECTIONS = ("signal", "receiver", "detector", "modulator")


class Point(NamedTuple):
    """One point of a sweep.

    Attributes:
        place: What tells it from the others, by column: kind, order, photons, any varied key.
        config: Its optics.
    """

    place: dict[str, Any]
    config: Config


class Grid(NamedTuple):
    """The points of a sweep, and the column that runs across its figure."""

    points: list[Point]
    abscissa: str


def expand(config: Config) -> Grid:
    """Return the sweep's points, each of them checked before any work starts."""
    # A core's cycles would contradict the times that are swept, and a bench beside it is idle.
    base = load_config(
        config, {"sweep": None} | ({"fpga": None, "bench": None} if config.fpga else {})
    )
    axes = {key: _values(base, key, texts) for key, texts in _axes(config).items()}
    numeric = [key for key in reversed(axes) if key != KIND]
    abscissa = max(numeric, key=lambda key: len(axes[key]))
    if config.sweep and config.sweep.code_rate and len(axes.get(PHOTONS, ())) > 1:
        abscissa = PHOTONS  # A threshold lies along it.
    panels = math.prod(len(axes[key]) for key in numeric if key != abscissa)
    count = math.prod(map(len, axes.values()))
    if count > MAX_POINTS or panels > MAX_PANELS:
        raise InputError(
            f"a sweep has at most {MAX_POINTS:,} points and {MAX_PANELS} panels (combinations of "
            f"the axes other than {abscissa}), got {count:,} and {panels:,}"
        )
    # A rate or a time keeps its own column, since its value per slot changes with the slot.
    units = {key: _unit(key, values) for key, values in axes.items()}
    columns = _SHORT_COLUMNS | {
        key: f"{key}_{unit.lower()}" if unit else key
        for key, unit in units.items()
        if key not in _SHORT_COLUMNS
    }
    points = {}
    for combination in itertools.product(*axes.values()):
        texts = dict(zip(axes, combination, strict=True))
        optics = _changed(base, texts).optics()
        place = {
            column: _in_si(key, texts[key]) if units.get(key) else optics.value(key)
            for key, column in columns.items()
        }
        # Ranges that meet share an end, and a point must not be counted twice.
        points[tuple(place.values())] = Point(place, optics)
    return Grid(list(points.values()), columns[abscissa])


def varied_keys(config: Config) -> set[str]:
    """Return the dotted keys whose values the sweep replaces."""
    return set(_axes(config))


def describe(place: Mapping[str, Any]) -> str:
    """Name a point in words, from its place or from its row of the table."""
    numeric = [column for column in place if column in ("order", "photons") or "." in column]
    return f"{place['kind']} at " + ", ".join(f"{column} {place[column]:g}" for column in numeric)


def _axes(config: Config) -> dict[str, tuple[str, ...]]:
    sweep = config.sweep or SweepConfig()
    named = {KIND: sweep.kinds, ORDER: sweep.orders, PHOTONS: sweep.photons}
    axes = {key: values for key, values in named.items() if values is not None}
    for key, values in sweep.vary.items():
        section, _, name = key.partition(".")
        if key in axes:
            raise InputError(f"sweep.vary names {key}, which the sweep varies already")
        if section not in _SECTIONS or not name or name in _NOT_NUMBERS:
            raise InputError(
                f"sweep.vary takes numeric keys of {', '.join(_SECTIONS)}, such as "
                f"receiver.visibility, got {quoted(key)}"
            )
        axes[key] = values
    return axes if axes.keys() - {KIND} else {**axes, PHOTONS: _DEFAULT_PHOTONS}


def _values(base: Config, key: str, texts: tuple[str, ...]) -> list[str]:
    values: list[str] = []
    for text in texts:
        values += _range(base, key, text) if ":" in text else [text]
        if len(values) > MAX_POINTS:
            raise InputError(f"a sweep has at most {MAX_POINTS:,} points, but {key} has more")
    return values


def _range(base: Config, key: str, text: str) -> list[str]:
    parts = [part.strip() for part in text.split(":")]
    if key == KIND or len(parts) < 3 or parts[3:] not in ([], ["log"]):
        raise InputError(
            f"the sweep of {key} has {quoted(text)}, but a range of numbers is "
            "start:stop:points or start:stop:points:log"
        )
    unit = _unit(key, parts[:2])
    start, stop = (
        _in_si(key, end) if unit else _changed(base, {key: end}).value(key) for end in parts[:2]
    )
    count = checked_whole(f"the number of points in {quoted(text)}", parts[2], 2, MAX_POINTS)
    if parts[3:] and min(start, stop) <= 0:
        raise InputError(f"the log range {quoted(text)} of {key} must be above 0")
    spaced = np.geomspace(start, stop, count) if parts[3:] else np.linspace(start, stop, count)
    # Twelve digits give 0.3 for 0.30000000000000004, and 8 for a computed power of two.
    return [f"{value:.12g}{unit}" for value in spaced]


def _in_si(key: str, text: str) -> Any:
    """Return the hertz or seconds that stand for a value per slot, or None if it is not such."""
    value = parse_rate(text)
    if key == _BLANKING:
        value = parse_quantity(text, SECONDS) if parse_quantity(text, PERCENT) is None else None
    return None if value is None else float(value)


def _unit(key: str, texts: list[str]) -> str:
    kinds = {_in_si(key, text) is not None for text in texts}
    unit, what = ("s", "times") if key == _BLANKING else ("Hz", "rates")
    if len(kinds) > 1:
        raise InputError(f"the sweep of {key} mixes {what} with other values: {quoted(texts)}")
    return unit * kinds.pop()


def _changed(base: Config, values: dict[str, Any]) -> Config:
    if plain_name(values.get(KIND, "")) in FIXED_KINDS:
        values = values | {"receiver.objective": "error"}  # A baseline is what it is.
    try:
        point = load_config(base, values)
    except InputError as error:
        raise InputError(f"in the sweep: {error}") from None
    if point.measurement == "custom":
        raise InputError("the kind custom has no optics to sweep")
    return point
