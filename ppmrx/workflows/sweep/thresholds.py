"""The threshold of each curve of a coded sweep, the light that it saves, and what to try next."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

from ppmrx.analysis.threshold import Count, Estimate, light_saved_db, threshold
from ppmrx.config.optics import MAX_PHOTONS
from ppmrx.support.statistics import FAILURE_RATE
from ppmrx.workflows.sweep.grid import describe

Row: TypeAlias = dict[str, Any]

_COLUMNS = (
    *("threshold_photons", "threshold_low", "threshold_high"),
    *("coded_light_saved_db", "coded_light_saved_low", "coded_light_saved_high"),
)
_COUNTED = ("codewords", "codeword_errors", "codeword_interval_low", "codeword_interval_high")
_STEP_DB = 0.05
"""Puts about four points on the slope."""
_MOST_NEW_POINTS = 9
_FEWER_BITS = 0.01
"""A loss of information that moves a threshold by about `_STEP_DB`."""


def add_thresholds(rows: Sequence[Row], place_columns: Sequence[str]) -> list[Row]:
    """Return an entry for each curve against photons, and give its figures to its rows too."""
    others = [column for column in place_columns if column not in ("kind", "photons")]
    curves: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        curves.setdefault((row["kind"], *(row[column] for column in others)), []).append(row)
    counts = {key: _counts(curve) for key, curve in curves.items()}
    found = {key: threshold(points) for key, points in counts.items()}
    entries = []
    for (kind, *values), curve in curves.items():
        own, direct = found[kind, *values], found.get(("direct", *values), Estimate())
        saved = Estimate() if kind == "direct" else light_saved_db(direct, own)
        figures = dict(zip(_COLUMNS, (*own, *saved), strict=True))
        for row in curve:
            row.update(figures)
        place = dict(zip(("kind", *others), (kind, *values), strict=True))
        entries.append(place | figures | {"next_photons": _next(counts[kind, *values], own)})
    return entries


def threshold_warnings(rows: Sequence[Row], entries: Sequence[Row]) -> list[str]:
    """Say why a threshold or a saving is missing, or means less than it seems to."""
    if len({row["photons"] for row in rows}) == 1:
        return ["a threshold needs more than one photon number, so none is given"]
    warnings = []
    if all(entry["kind"] != "direct" for entry in entries):
        warnings.append("the kind direct is not swept, so no coded saving of light is given")
    for entry in entries:
        place = {key: entry[key] for key in entry if key not in (*_COLUMNS, "next_photons")}
        curve = [row for row in rows if place.items() <= row.items() and row["codewords"]]
        warnings += [f"{describe(place)}: {caveat}" for caveat in _caveats(entry, curve)]
    if any(entry["threshold_photons"] and entry["next_photons"] for entry in entries):
        warnings.append(
            "the photons are too coarse to follow the fall of the error rate, so a threshold may "
            "lie anywhere in its interval, and likewise the light saved"
        )
    return warnings


def _caveats(entry: Mapping[str, Any], curve: Sequence[Row]) -> list[str]:
    value, low, high = (entry[column] for column in _COLUMNS[:3])
    if value is None:
        lacking = "and no saving over it " if entry["kind"] == "direct" else ""
        return [f"the photons do not bracket one failure in ten, so no threshold {lacking}is given"]
    caveats = []
    if low is None or high is None:
        caveats.append(
            "the threshold's interval is open, for want of a point that is surely on one side of "
            "it; send more codewords, or sweep further from it"
        )
    above = [row for row in curve if high is not None and row["photons"] > high]
    if again := [row["photons"] for row in above if row["codeword_interval_low"] > FAILURE_RATE]:
        caveats.append(f"more than one codeword in ten fails again at {min(again):g} photons")
    nearest = min(curve, key=lambda row: abs(row["photons"] - value))
    if entry["kind"] == "direct" and _is_handicapped(nearest):
        caveats.append(
            "it carries fewer bits than direct detection can, with an attenuator and without the "
            "config's blanking and modulator, so savings over it read high"
        )
    return caveats


def _is_handicapped(row: Row) -> bool:
    noise = 3 * math.hypot(row["bits_error"], row["direct_bits_error"])
    return bool(row["bits"] + noise < (1 - _FEWER_BITS) * row["direct_bits"])


def _counts(curve: Sequence[Row]) -> list[Count]:
    counted = [row for row in curve if row["codewords"]]
    return sorted(Count(row["photons"], *(row[column] for column in _COUNTED)) for row in counted)


def _next(counts: Sequence[Count], found: Estimate) -> str | None:
    """Return a range of photons that would find the threshold, or narrow its interval."""
    photons = [count.photons for count in counts if count.photons > 0]
    if not photons:
        return None
    if found.value is None:
        too_dim = found.high is None and counts[-1].errors > FAILURE_RATE * counts[-1].codewords
        if too_dim:
            return _range(photons[-1], min(2 * photons[-1], MAX_PHOTONS))
        return _range(photons[0] / 2, photons[0])
    # Where the interval is open, the estimate's neighbour stands in for its end.
    failing = [count.photons for count in counts if count.errors > FAILURE_RATE * count.codewords]
    start = found.low or max((x for x in failing if 0 < x <= found.value), default=photons[0])
    stop = found.high or min((x for x in photons if x >= found.value), default=photons[-1])
    inside = [x for x in photons if start <= x <= stop]
    widest = max((b / a for a, b in pairwise(inside)), default=1.0)
    return _range(start, stop) if 10 * math.log10(widest) > 2 * _STEP_DB else None


def _range(start: float, stop: float) -> str | None:
    if stop <= start:
        return None
    steps = math.ceil(10 * math.log10(stop / start) / _STEP_DB)
    return f"{start:.12g}:{stop:.12g}:{min(steps, _MOST_NEW_POINTS - 1) + 1}"
