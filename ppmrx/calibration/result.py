"""From a measurement to the `Calibration` that a user gets."""

from dataclasses import dataclass
from datetime import UTC, datetime

from matplotlib.figure import Figure

from ppmrx.calibration.counts import Counts
from ppmrx.calibration.findings import (
    WANDER,
    caveats,
    config_changes,
    correlations,
    in_config_units,
    leak_deviation,
    rounded,
)
from ppmrx.calibration.measurement import Measurement
from ppmrx.calibration.picture import picture
from ppmrx.calibration.share import need
from ppmrx.calibration.verdict import judge
from ppmrx.config import Config, load_config
from ppmrx.controller.description import LinkDescription

_SHOWN = ("photons", "visibility", "v_pi", "v_null")
_REHEARSAL_NOTES = {
    "simulated": "These counts were simulated from the config, which names no hardware. "
    "Nothing was measured.",
    "emulated": "These counts came from an emulator. No real bench was measured.",
}
_STANDS_STILL = "A rehearsed drift stands still while this computer pauses. A real one does not."


@dataclass(frozen=True, repr=False)
class Calibration:
    """What a bench was measured to be.

    Attributes:
        config: The given config, with the fitted values. Believe it only if the fit is `good`.
        values: Those values, by name, in SI units. An `extinction_db` of None is perfect.
        uncertainties: One standard deviation of each; None where the counts give none.
        good: Whether the model fits the counts.
        p_value: Chance of a fit at least this bad if the model is right.
        problems: Why the fit is not good.
        notes: What was taken as given, and what the counts only bound.
        windows: Count windows that were spent.
        faults: Replies that were lost on the way.
        simulated: The counts came from the simulator, so nothing was measured.
        counts: The measurements.
        figure: The counts, the fitted curves, the residuals and the drift.
        emulated: An emulator stood in for the instruments or the FPGA, so nothing was measured.
        share: Of count windows that a run must spend on probes to follow the drift; None if the
            link is too slow for that.
    """

    config: Config
    values: dict[str, float | None]
    uncertainties: dict[str, float | None]
    good: bool
    p_value: float
    problems: tuple[str, ...]
    notes: tuple[str, ...]
    windows: int
    faults: int
    simulated: bool
    counts: Counts
    figure: Figure
    emulated: bool = False
    share: float | None = 0.0

    def __repr__(self) -> str:
        fit = "good fit" if self.good else "POOR FIT"
        origin = f", {rehearsal}" if (rehearsal := _rehearsal(self)) else ""
        found = ", ".join(f"{name} {self.values[name]:.4g}" for name in _SHOWN)
        detail = found if self.good else self.problems[0]
        return f"<Calibration: {fit} of {self.windows:,} windows{origin}. {detail}>"


def analyse(measurement: Measurement) -> Calibration:
    """Fit and judge the counts of a scan."""
    log, core, link = measurement.scan.log, measurement.core, measurement.link
    fit = measurement.fit()
    config, verdict, rehearsal = fit.model.config, judge(fit), _rehearsal(link)
    tracking = need(fit, link.exchange_windows / measurement.stretch, trusted=not verdict.problems)
    problems = tracking.problems + verdict.problems + core.problems
    inflation = 1.0 if problems else verdict.error_inflation

    notes = []
    if rehearsal:
        notes.append(_REHEARSAL_NOTES[rehearsal])
        if "bias_walk" in fit.estimates:
            notes.append(_STANDS_STILL)
    notes += measurement.notes + caveats(fit) + core.notes + tracking.notes
    if inflation > 1:
        notes.append(
            "The counts depart a little from the model, so the uncertainties are "
            f"{inflation:.1f} times the statistical ones."
        )
    if log.spent < log.budget:
        notes.append(f"The drift needs short probes, so only {log.spent:,} windows were spent.")

    measured = in_config_units(fit, inflation)
    changes = config_changes(fit, measured) | _slot_length(config, link) | tracking.changes
    for name in ("code_delay", "transmit_delay", "settling"):
        if name in core.values:
            measured[name] = (core.values[name], core.uncertainties[name])
    values = {name: rounded(value, 7) for name, (value, _) in measured.items()}
    uncertainties = {name: rounded(size, 2) for name, (_, size) in measured.items()}
    changes["calibration"] = {
        "measured": datetime.now(UTC).isoformat(timespec="seconds"),
        "windows": log.spent,
        "good": not problems,
        "simulated": link.simulated,
        "emulated": link.emulated,
        "p_value": rounded(verdict.p_value, 3),
        "wander": {name: values[name] for name in WANDER if name in values},
        "uncertainty": uncertainties | {"leak": leak_deviation(fit, inflation)},
        "correlations": correlations(fit),
    }
    quality = "POOR FIT" if problems else "Good fit"
    title = f"{quality}: {log.spent:,} count windows, p = {verdict.p_value:.2g}"
    if rehearsal:
        title += f" ({rehearsal})"
    return Calibration(
        config=load_config(load_config(config, {"calibration": None}), changes),
        values=values,
        uncertainties=uncertainties,
        good=not problems,
        p_value=verdict.p_value,
        problems=problems,
        notes=tuple(notes),
        windows=log.spent,
        faults=log.link.faults,
        simulated=link.simulated,
        counts=fit.counts,
        figure=picture(fit, verdict, title),
        emulated=link.emulated,
        share=tracking.share,
    )


def _rehearsal(counted: LinkDescription | Calibration) -> str:
    """Return the word for counts that came from no real bench; empty if they did."""
    if counted.simulated:
        return "simulated"
    return "emulated" if counted.emulated else ""


def _slot_length(config: Config, link: LinkDescription) -> dict[str, object]:
    """Photons per slot hold for this slot length only; recording it makes another gate an error."""
    if link.timing and not config.signal.slot_length:
        return {"signal.slot_length": config.slot_seconds}
    return {}
