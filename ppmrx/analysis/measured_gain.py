"""The gain of each run over the run of direct detection that had the same light.

The gain is the plain ratio of two counted rates. It is not corrected to equal photon numbers:
direct detection's photons come from the very windows that make its errors, so a correction would
put the model back in the place of the measurement.

The two counts are independent. So on each side of the ratio, the distances in dB from each rate to
the end of its own interval add in quadrature (Zou and Donner's recovery of variance estimates).
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from ppmrx.analysis.measured_point import MeasuredPoint, OpenInterval
from ppmrx.policies.comparison import HANDICAP, gain_db

SAME_LIGHT = 0.05
"""Photon numbers within this share of each other are one point of the experiment."""
BY_CHANCE = 3.3
"""Deviations. Two counts of one light differ by more once in a thousand times."""


def with_measured_gains(points: Sequence[MeasuredPoint]) -> tuple[list[MeasuredPoint], list[str]]:
    """Return the points with their gains, and what a reader of those must know."""
    direct_runs = [point for point in points if point.kind == "direct"]
    paired, warnings = [], []
    for point in points:
        direct = None if point.kind == "direct" else _partner(point, direct_runs)
        if direct is None:
            paired.append(point)
            continue
        of_light = 0.0
        if not _agree(point, direct):
            of_light = gain_db(point.direct, direct.direct)
            warnings.append(
                f"{point.run}: it had {point.photons:.4g} photons and its direct run "
                f"{direct.photons:.4g}, which moves the measured gain by {-of_light:+.2f} dB; "
                "the gain's interval is stretched to allow for that"
            )
        if direct.predicted > HANDICAP * direct.direct:
            warnings.append(
                f"{direct.run}: by the model this run errs "
                f"{gain_db(direct.predicted, direct.direct):.2f} dB more than the calculated "
                "direct detection, through the modulator's leak, the blanking or too much light. "
                "That flatters the measured gain, but not gain_db"
            )
        paired.append(_over(point, direct, of_light))
    alone = [point.run for point in paired if point.kind != "direct" and not point.direct_run]
    if direct_runs and alone:
        warnings.append(
            f"{', '.join(alone)}: no direct run has the same light, order, efficiency and source, "
            "so there is no measured gain"
        )
    return paired, list(dict.fromkeys(warnings))


def ratio_interval(direct: MeasuredPoint, other: MeasuredPoint) -> OpenInterval | None:
    """Return the interval of the ratio of their rates in dB. No errors leave an end open."""
    (direct_low, direct_high), (low, high) = direct.interval, other.interval
    if not (direct.errors or other.errors):
        return None
    if not other.errors:
        return gain_db(direct_low, high), None
    if not direct.errors:
        return None, gain_db(direct_high, low)
    above, below = direct.error_rate, other.error_rate
    gain = gain_db(above, below)
    return (
        gain - math.hypot(gain_db(above, direct_low), gain_db(high, below)),
        gain + math.hypot(gain_db(direct_high, above), gain_db(below, low)),
    )


def _over(point: MeasuredPoint, direct: MeasuredPoint, of_light: float) -> MeasuredPoint:
    """`of_light` is what the gain would grow by, in dB, had `direct` had the point's light."""
    interval, gain = ratio_interval(direct, point), None
    if interval:
        low, high = interval
        interval = (
            None if low is None else low + min(of_light, 0.0),
            None if high is None else high + max(of_light, 0.0),
        )
    if point.errors and direct.errors:
        gain = gain_db(direct.error_rate, point.error_rate)
    handicap = gain_db(direct.predicted, direct.direct)
    least, most = point.predicted_gain_db_interval
    return replace(
        point,
        measured_gain_db=gain,
        measured_gain_db_interval=interval,
        predicted_gain_db=point.predicted_gain_db + handicap,
        predicted_gain_db_interval=(least + handicap, most + handicap),
        direct_run=direct.run,
    )


def _partner(point: MeasuredPoint, direct_runs: Sequence[MeasuredPoint]) -> MeasuredPoint | None:
    """Prefer a run whose config states the very same light, and then the nearest."""

    def fits(direct: MeasuredPoint) -> bool:
        if any(
            getattr(direct, key) != getattr(point, key) for key in ("order", "efficiency", "source")
        ):
            return False
        # Short runs count their light too roughly to tell, and then their configs must.
        stated_alike = math.isclose(point.stated_photons, direct.stated_photons, rel_tol=SAME_LIGHT)
        counted_alike = math.isclose(point.photons, direct.photons, rel_tol=SAME_LIGHT)
        return counted_alike or (stated_alike and _agree(point, direct))

    def distance(direct: MeasuredPoint) -> tuple[bool, float]:
        return direct.stated_photons != point.stated_photons, abs(direct.photons - point.photons)

    return min(filter(fits, direct_runs), key=distance, default=None)


def _agree(one: MeasuredPoint, other: MeasuredPoint) -> bool:
    """Tell whether chance explains the difference of their photons."""
    if one.photons_error is None or other.photons_error is None:
        return one.stated_photons == other.stated_photons
    deviation = math.hypot(one.photons_error, other.photons_error)
    return abs(one.photons - other.photons) <= BY_CHANCE * deviation
