"""Scoring a run, the same way while it goes on and when it is read back."""

from collections.abc import Mapping

import numpy as np

from ppmrx.analysis.clusters import ErrorClusters
from ppmrx.analysis.drift import DriftMonitor
from ppmrx.analysis.intervals import (
    PredictionSpread,
    ResidualCost,
    counted_interval,
    gain_interval,
    overlap,
)
from ppmrx.analysis.latency import LatencyMeter
from ppmrx.analysis.lock import LockTally
from ppmrx.analysis.mix import EQUALLY_LIKELY, MessageMix
from ppmrx.analysis.prediction import model_of, optics_warnings
from ppmrx.analysis.result import CoreTotals, RunResult
from ppmrx.controller.description import describe_link
from ppmrx.drivers.wiring import gate_seconds
from ppmrx.policies.bounds import helstrom_error
from ppmrx.policies.comparison import gain_db
from ppmrx.policies.direct import direct_detection
from ppmrx.records.batches import Batch
from ppmrx.records.folder import RunFolder
from ppmrx.support.statistics import DEFAULT_CONFIDENCE, is_conclusive
from ppmrx.support.typedefs import Floats
from ppmrx.tracking.layout import NO_ROOM
from ppmrx.tracking.steps import TrackingStep


class RunTally:
    """Adds up a run's symbols in constant memory.

    Args:
        run: What is played, and on which bench.
        confidence: Of the result's intervals. Its verdict is always at 99.9 %.

    Attributes:
        model: The table, with the outcome probabilities of the run's optics.
        mix: The symbols that the predictions are for.
        symbols: Symbols so far.
        clicks: Shape (2, settings, 2): windows by empty or pulsed, setting, and dark or click.
        latency: None unless the host steps a bench.
        drift: Holds the clicks against the model.
        lock: None unless the run holds one.
        residuals: Its rms errors for the last batch, shape (rows, 2); None with no lock.
    """

    def __init__(self, run: RunFolder, confidence: float = DEFAULT_CONFIDENCE) -> None:
        config, table = run.config, run.policy.table
        self.model = model_of(run.policy, config)
        self.mix = mix = MessageMix(run.message, self.model) if run.message else EQUALLY_LIKELY
        self.symbols = self._errors = self._erased = self._disagreements = 0
        self.clicks = np.zeros((2, len(table.settings), 2), np.int64)
        self._clusters = ErrorClusters(mix.remembered)
        self.latency = None
        if timing := describe_link(config).timing:
            self.latency = LatencyMeter(timing, table.slices, gate_seconds(config))
        self.drift = DriftMonitor(self.model, config if run.tracks else None, bool(run.message))
        self.lock = LockTally(self.model, config, mix) if run.tracks else None
        self.residuals: Floats | None = None
        self._slot = np.arange(table.windows) // table.slices
        self._confidence, self._spread = confidence, PredictionSpread(self.model, config, mix)
        self._direct = mix.direct_errors(direct_detection(config))
        self._direct_ideal = mix.ideal_direct_errors(table.order, config.signal.photons)
        self._helstrom = None
        if not run.message:  # A receiver that knew how often each slot is sent could pass it.
            self._helstrom = float(helstrom_error(table.order, config.signal.photons))
        self._warnings = optics_warnings(run.policy, config) + self._spread.calibration.warnings()
        self._warnings += mix.warnings
        if config.calibration and not config.calibration.good:
            self._warnings.append(
                "the config comes from a calibration whose fit was poor, so the prediction may "
                "not describe this bench"
            )
        # Loads the compiled loops now, rather than between two slots.
        self.add(Batch(table, 0, []))

    def add(self, part: Batch | TrackingStep) -> None:
        """Take the next symbols, or the tracker's next step. It precedes the symbols it holds."""
        if isinstance(part, Batch):
            self._add_symbols(part)
        elif self.lock:
            self.lock.add(part)

    def _add_symbols(self, batch: Batch) -> None:
        self.symbols += len(batch.records)
        self._erased += len(batch.records) - len(batch.symbols)
        self._errors += int((batch.decided != batch.sent).sum())
        self._check_replay(batch)
        self.mix.add(batch)
        self._clusters.add(batch.decided != batch.sent)
        pulsed = (self._slot == batch.sent[:, None]).view(np.uint8)
        clicked = (batch.outcomes > 0).view(np.uint8)
        cells = np.ravel_multi_index((pulsed, batch.settings, clicked), self.clicks.shape)
        np.add.at(self.clicks.reshape(-1), cells.reshape(-1), 1)
        tolerance = None
        if self.lock:
            self.residuals = self.lock.residuals_of(batch.symbols)
            tolerance = self.lock.residuals.tolerance(self.residuals, pulsed, batch.settings)
        self.drift.add(batch.symbols, pulsed, batch.settings, batch.outcomes, tolerance)
        if self.latency and len(timed := batch.records.timed):
            self.latency.add((batch.first + timed).tolist(), batch.records.microseconds())

    def error_chances(self, batch: Batch) -> Floats:
        """Return each decided symbol's error probability, with no residual of a lock."""
        return self._spread.errors[self.mix.cases(batch)]

    def result(self, run: RunFolder) -> RunResult:
        """Return the totals so far, with what the folder now says about the instruments."""
        decided, predicted = self.symbols - self._erased, self._spread.error_probability
        tracking, of_lock = None, []
        if self.lock:
            predicted, tracking = self.lock.residuals.error_probability(), self.lock.summary()
            if tracking.phase_residual is not None and tracking.bias_residual is None:
                of_lock.append(NO_ROOM)
            of_lock += self.lock.warnings
        confidence, spread = self._confidence, self._spread
        residuals = self.lock.residual_costs() if self.lock else []
        effect = self._clusters.design_effect(self._errors, decided)
        interval = counted_interval(self._errors, decided, confidence, residuals, effect)
        core = _core_totals(run.totals, self.symbols, confidence, residuals, effect)
        errors, tested = self._errors, decided
        # Given symbols that a stopped run left in the core are sent again, and count only then.
        if core and core.dropped and not run.message:
            errors, tested = core.errors, core.symbols
        consistent = overlap(
            counted_interval(errors, tested, DEFAULT_CONFIDENCE, residuals, effect),
            spread.interval(DEFAULT_CONFIDENCE, residuals),
        )
        rate, gain, gain_range = self._errors / max(decided, 1), None, None
        direct = float(self.mix.mean(self._direct))
        if decided and direct:
            deviation = spread.calibration.direct_deviation_db
            gain_range = gain_interval(direct, deviation, rate, interval, confidence)
            gain = gain_db(direct, rate) if rate else None
        alarms = self.drift.alarms()
        late = self.latency.warnings(run.instruments) if self.latency else []
        return RunResult(
            symbols=self.symbols,
            errors=self._errors,
            erased=self._erased,
            error_rate=rate if decided else None,
            interval=interval,
            predicted=predicted,
            consistent=consistent,
            conclusive=is_conclusive(consistent, tested, predicted),
            drifted=bool(alarms),
            disagreements=self._disagreements,
            latency=self.latency.summary() if self.latency else None,
            core=core,
            instruments=dict(run.instruments),
            seed=run.seed,
            warnings=(*self._warnings, *of_lock, *alarms, *late),
            emulated=run.emulated,
            tracking=tracking,
            confidence=confidence,
            predicted_interval=spread.interval(confidence, residuals),
            direct=direct,
            direct_ideal=float(self.mix.mean(self._direct_ideal)),
            helstrom=self._helstrom,
            gain_db=gain,
            gain_db_interval=gain_range,
            message_symbols=len(run.message) if run.message else None,
        )

    def _check_replay(self, batch: Batch) -> None:
        rows = np.flatnonzero(batch.decided != batch.replayed)
        if len(rows) and not self._disagreements:
            self._warnings.append(
                f"the record disagrees with the policy, first at symbol "
                f"{batch.symbols[rows[0]]:,}: it says {batch.decided[rows[0]]}, but from those "
                f"outcomes the policy decides {batch.replayed[rows[0]]}"
            )
        self._disagreements += len(rows)


def _core_totals(
    totals: Mapping[str, int],
    rows: int,
    confidence: float,
    residuals: list[ResidualCost],
    design_effect: float,
) -> CoreTotals | None:
    if not totals:
        return None
    symbols, errors = totals["symbols"], totals["errors"]
    interval = counted_interval(errors, symbols, confidence, residuals, design_effect)
    # After kill -9 the rows can be a moment newer than the totals.
    return CoreTotals(symbols, errors, max(symbols - rows, 0), totals["dropped"] > 0, interval)
