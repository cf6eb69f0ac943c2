"""Adding up what the tracker did, in constant memory."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ppmrx.analysis.intervals import ResidualCost
from ppmrx.analysis.mix import EQUALLY_LIKELY, Mix
from ppmrx.analysis.residual import ResidualModel
from ppmrx.config import Config
from ppmrx.controller.levels import dac_codes
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.receiver import Receiver
from ppmrx.support.typedefs import Floats, Integers
from ppmrx.tracking.layout import lay_out
from ppmrx.tracking.steps import STATES, TrackingStep

_MAX_POINTS = 1500
_MAX_LISTED = 20


@dataclass(frozen=True)
class Tracking:
    """How a run's lock went.

    Attributes:
        state: The latest of `searching`, `locked`, `lost` and `failed`.
        share: Of the count windows while locked, those spent on probes.
        probe_windows: Their number.
        unlocked_windows: Count windows in which symbols waited for a lock to be found or checked.
        losses: Times that the lock was lost.
        wraps: Times that the phase shifter went back by a turn.
        phase_residual: The rms error of the phase during symbols, in radians, as the tracker
            estimates it; None if it was not held.
        bias_residual: That of the bias, in volts.
        predicted_locked: The error probability with no residual at all.
    """

    state: str
    share: float
    probe_windows: int
    unlocked_windows: int
    losses: int
    wraps: int
    phase_residual: float | None
    bias_residual: float | None
    predicted_locked: float


class LockTally:
    """Takes the tracker's steps, each before the symbols that follow it.

    Attributes:
        residuals: What they cost.
        events: The first changes of state, with the count windows that came before each.
        warnings: About them.
    """

    def __init__(self, model: Receiver, config: Config, mix: Mix = EQUALLY_LIKELY) -> None:
        self.residuals = ResidualModel(model, config, mix)
        self.events: list[tuple[int, TrackingStep]] = []
        self.warnings: list[str] = []
        self._state = STATES[0]
        self._times: Counter[str] = Counter()
        self._windows: Counter[str] = Counter()
        self._squares: dict[str, float] = {}
        self._holds = [(-1, 0.0, 0.0)]
        self._points: list[tuple[float, ...]] = []
        self._stride = 1
        self._layout = lay_out(config, dac_codes(model, config.modulator).tolist())
        self._noise = WindowLight.of(config).noise
        self._probe_counts: Counter[str] = Counter()
        self._probe_windows: Counter[str] = Counter()

    def add(self, step: TrackingStep) -> None:
        """Take the next step."""
        if step.event == "hold":
            self._add_hold(step)
        elif step.event == "probe":
            name = "phase" if step.pulse else "bias"
            self._probe_counts[name] += sum(count * seen for count, seen in enumerate(step.counts))
            self._probe_windows[name] += step.windows
        elif step.event in STATES:
            self._state = step.event
            if len(self.events) < _MAX_LISTED:
                self.events.append((self._windows.total(), step))
            if step.event == "lost" and not self._times["lost"]:
                self.warnings.append(
                    f"the lock was lost before symbol {step.symbol:,}: {step.note}. Symbols sent "
                    "before a loss is noticed count like any other, and the prediction does not "
                    "allow for them"
                )
        self._times[step.event] += 1
        self._windows[step.event] += step.windows

    def residuals_of(self, symbols: Integers) -> Floats:
        """Return the rms errors of phase and bias for these symbols, which must be the next."""
        holds = np.array(self._holds)
        rows = np.searchsorted(holds[:, 0], symbols, side="right") - 1
        if len(rows):
            del self._holds[: rows[-1]]
        return np.asarray(holds[rows, 1:])

    def residual_costs(self) -> list[ResidualCost]:
        """Return what each residual that was held has cost so far, and how slow it was."""
        costs, slopes = self.residuals.costs(), {"phase": 0.0, "bias": self.residuals.bias_slope()}
        return [
            ResidualCost(costs[name], self._stretches(name), slopes[name]) for name in self._squares
        ]

    def mean_squares(self) -> dict[str, tuple[float, float]]:
        """Return each residual's stated mean square, and its independent stretches so far."""
        held = self._windows["hold"]
        squares = {name: total for name, total in self._squares.items() if total}
        return {name: (total / held, self._stretches(name)) for name, total in squares.items()}

    def history(self) -> Floats:
        """Return rows of count windows so far, unlocked ones, and phase and bias volts held."""
        end = (self._windows.total(), self._windows["search"], math.nan, math.nan)
        return np.array([(0, 0, math.nan, math.nan), *self._points, end])

    def summary(self) -> Tracking:
        """Return the totals so far."""
        probed, held = self._windows["probe"], self._windows["hold"]
        rms = {name: math.sqrt(total / (held or 1)) for name, total in self._squares.items()}
        return Tracking(
            state=self._state,
            share=probed / (probed + held or 1),
            probe_windows=probed,
            unlocked_windows=self._windows["search"],
            losses=self._times["lost"],
            wraps=self._times["wrap"],
            phase_residual=rms.get("phase"),
            bias_residual=rms.get("bias"),
            predicted_locked=self.residuals.error_if_locked(),
        )

    def _stretches(self, name: str) -> float:
        """Return the run's length over the correlation time of a residual.

        A Kalman filter forgets an error in the time that its probes take to gather the information
        1 / variance. A count at the angle a from the dark point carries cot²(a / 2) of it, less
        what the background dilutes. And no error is mended before its block is over.
        """
        axis = self._layout.phase if name == "phase" else self._layout.bias
        counts, held = self._probe_counts[name], self._windows["hold"]
        if axis is None or not counts or not self._squares[name]:
            return 0.0
        variance = self._squares[name] / held
        if name == "bias":
            variance *= (axis.step / self._layout.code_volts) ** 2
        of_the_fringe = max(counts - self._noise * self._probe_windows[name], 1)
        information = of_the_fringe**2 / counts / math.tan(axis.reach / 2) ** 2
        return 1 / (1 / (variance * information) + 1 / self._times["hold"])

    def _add_hold(self, step: TrackingStep) -> None:
        for name, rms in (("phase", step.phase_residual), ("bias", step.bias_residual)):
            if rms is not None:
                self._squares[name] = self._squares.get(name, 0.0) + step.windows * rms**2
        residuals = (step.phase_residual or 0.0, step.bias_residual or 0.0)
        self.residuals.add(step.windows, *residuals)
        self._holds.append((step.symbol, *residuals))
        if self._times["hold"] % self._stride == 0:
            held = (math.nan if v is None else v for v in (step.phase_volts, step.volts))
            self._points.append((self._windows.total(), self._windows["search"], *held))
            if len(self._points) > _MAX_POINTS:
                self._points, self._stride = self._points[::2], 2 * self._stride
