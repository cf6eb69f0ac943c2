"""Measuring a detector from its time tags, and writing the config that describes it."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from ppmrx.config import Config, ConfigSource, load_config
from ppmrx.support.output_kinds import config_from, figure_of
from ppmrx.support.outputs import Outputs
from ppmrx.support.typedefs import Progress, StrPath
from ppmrx.timetags.features import strongest_feature
from ppmrx.timetags.fit import GapFit, fit_gaps
from ppmrx.timetags.gaps import Gaps
from ppmrx.timetags.light import light_variance, problems_of_tags
from ppmrx.timetags.reading import gap_statistics
from ppmrx.timetags.units import shown_time, time_scale
from ppmrx.timetags.verdict import problems_of_fit
from ppmrx.workflows.config_output import write_config

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LONG_DEAD_TIME = 21e-6
_NO_SLOT_LENGTH = (
    "The config has no slot length to compare these times with. Set signal.slot_length before "
    "you compile, such as with --set signal.slot_length=100ns."
)


@dataclass(frozen=True, repr=False)
class DetectorFit:
    """What a detector was measured to be. Believe it only if it is `good`.

    Attributes:
        dead_time: In seconds; 0 if none shows. Of a gradual recovery, the effective one.
        afterpulsing: The probability that an afterpulse follows a click; 0 if none shows.
        afterpulses: The probability and the mean delay, in seconds, of each exponential.
        uncertainties: One standard deviation of `dead_time` and of `afterpulsing`.
        bounds: For each of those two that is 0, what it is below with 95 % confidence or more.
        rate: Clicks a second.
        events: Clicks in the channel.
        duration: Seconds from the first to the last.
        resolution: Seconds in a step of the tags.
        good: Whether the light was steady and the model fits.
        problems: Why it is not good.
        notes: What the tags cannot tell, and what is left to set.
        config: The given config with the fitted values; None unless the fit is good.
    """

    dead_time: float
    afterpulsing: float
    afterpulses: tuple[tuple[float, float], ...]
    uncertainties: dict[str, float]
    bounds: dict[str, float]
    rate: float
    events: int
    duration: float
    resolution: float
    good: bool
    problems: tuple[str, ...]
    notes: tuple[str, ...]
    config: Config | None
    _fit: GapFit = field(compare=False)
    _gaps: Gaps = field(compare=False)

    @cached_property
    def figure(self) -> "Figure":
        """The click rate after a click, beside the fit."""
        from ppmrx.plots.detector import detector_figure

        return detector_figure(self._fit, self._gaps, self._summary().replace("+-", "±"))

    def __repr__(self) -> str:
        return f"<DetectorFit: {' '.join([self._summary(), *self.problems[:1]])}>"

    def _summary(self) -> str:
        if not self.good:
            return f"POOR FIT of {self.events:,} events."
        values = ", ".join(f"{name} {value}" for name, value in shown_values(self).items())
        return f"{values}, {self.events:,} events"


def fit_detector(
    tags: StrPath | ArrayLike,
    config: ConfigSource = None,
    output: StrPath | None = None,
    *,
    channel: int | str | None = None,
    unit: str | float | None = None,
    plot: StrPath | None = None,
    progress: Progress | None = None,
) -> DetectorFit:
    """Fit a detector's dead time and afterpulses to its clicks under steady light.

    Args:
        tags: A PTU, npy, text or CSV file, or an array.
        config: What to add the fitted values to.
        output: Where to write that config. A poor fit is not written.
        channel: The detector's channel, if the tags have several.
        unit: Of the times, if the file does not say: `ps`, a tick such as `78.125 ps`, or seconds.
        plot: Where to save the figure, also of a poor fit: a png, pdf or svg file.
        progress: Called with the thousandths read, and 1000.

    Raises:
        InputError: If the tags cannot be read, or are too few to fit.
    """
    base = load_config(config)
    # A receiver that cannot model memory is refused before the reading, and not after.
    load_config(base, {"detector.dead_time": 1e-9})
    outputs = Outputs(tags, config)
    config_file = outputs.claim(output, config_from("detector"))
    figure_file = outputs.claim(plot, figure_of("detector"))

    statistics = gap_statistics(tags, channel, unit, progress)
    gaps = statistics.gaps()
    fit = fit_gaps(gaps)
    # Unsteady light spoils the fit too, and is then the cause to name.
    problems = problems_of_tags(statistics, fit) or problems_of_fit(fit)
    if unit is not None and not problems:
        problems = _suspect_unit(fit.law.dead_time, base.detector.dead_time)
    fitted = None if problems else load_config(base, fit.detector_keys())
    notes = () if problems else _notes(fit, gaps)
    if output and fitted and fitted.detector.has_memory and fitted.slot_seconds is None:
        notes += (_NO_SLOT_LENGTH,)
    drift = 2 * light_variance(statistics)[0]
    afterpulsing = math.hypot(fit.uncertainties["afterpulsing"], fit.unseen_tail, drift)
    result = DetectorFit(
        dead_time=fit.law.dead_time,
        afterpulsing=fit.law.afterpulsing,
        afterpulses=fit.law.afterpulses,
        uncertainties=fit.uncertainties | {"afterpulsing": afterpulsing},
        bounds=fit.bounds,
        rate=statistics.rate,
        events=statistics.events,
        duration=statistics.duration,
        resolution=statistics.tick,
        good=not problems,
        problems=tuple(problems),
        notes=notes,
        config=fitted,
        _fit=fit,
        _gaps=gaps,
    )
    if config_file and fitted:
        origin = Path(tags).name if isinstance(tags, str | PathLike) else "an array"
        write_config(config_file, fitted, [f"From {origin}: {result._summary()}.", *result.notes])
    if figure_file:
        from ppmrx.plots.saving import save_figure

        save_figure(result.figure, figure_file)
    return result


def shown_values(result: DetectorFit) -> dict[str, str]:
    """Return the dead time and the afterpulsing as text, each with its uncertainty or bound."""
    bounds, deviations = result.bounds, result.uncertainties
    factor, unit = time_scale(result.dead_time)
    return {
        "dead time": f"below {shown_time(bounds['dead_time'])}"
        if "dead_time" in bounds
        else f"{_with_error(result.dead_time / factor, deviations['dead_time'] / factor)} {unit}",
        "afterpulsing": f"below {100 * bounds['afterpulsing']:.2g} %"
        if "afterpulsing" in bounds
        else f"{_with_error(100 * result.afterpulsing, 100 * deviations['afterpulsing'])} %",
    }


def _with_error(value: float, deviation: float) -> str:
    decimals = max(1 - math.floor(math.log10(deviation)), 0)
    return f"{value:.{decimals}f} +- {deviation:.{decimals}f}"


def _suspect_unit(dead_time: float, stated: float | None) -> list[str]:
    """Picoseconds read as nanoseconds turn a silicon diode into a plausible InGaAs one."""
    if dead_time < _LONG_DEAD_TIME or (stated and 0.5 < dead_time / stated < 2):
        return []
    shown = shown_time(dead_time)
    return [
        f"A dead time of {shown} suggests a unit 1,000 times too long. If the unit is right, "
        f"confirm it with --set detector.dead_time={shown.replace(' ', '')}."
    ]


def _notes(fit: GapFit, gaps: Gaps) -> tuple[str, ...]:
    law, notes = fit.law, []
    if law.dead_time:
        notes.append("The dead time is the detector's or the time tagger's, whichever is longer.")
    if fit.gradual and law.dead_time:
        notes.append(
            f"The detector recovers gradually, over some {shown_time(2 * law.edge_width)}. This is "
            "its effective dead time: the sharp one that loses as many clicks. Antibunched light "
            "would look the same."
        )
    elif law.edge_width > law.dead_time / 50 > 0:
        notes.append(f"Its end is blurred by {shown_time(law.edge_width)}; this is the middle.")
    if feature := strongest_feature(law, gaps):
        notes.append(str(feature))
    if fit.error_inflation > 1 and (law.afterpulses or not fit.gradual):
        notes.append(
            "The click rate has features that the model smooths over, so the uncertainties are "
            f"widened {fit.error_inflation:.1f} times."
        )
    if fit.unseen_tail > fit.uncertainties["afterpulsing"]:
        notes.append(
            f"Most of the afterpulsing's uncertainty is a slow tail of some "
            f"{100 * fit.unseen_tail:.2g} % that photons could hide. A longer recording with less "
            "light would show it."
        )
    slowest = fit.tail_delay if law.afterpulses else fit.bound_delay
    notes.append(
        f"Afterpulses with a mean delay above {shown_time(slowest)} are not included; "
        "less light shows slower ones."
    )
    if law.afterpulses:
        notes.append(
            "Briefly bunched light mimics afterpulses; real ones do not fall with the light."
        )
    return tuple(notes)
