"""Scoring a run, the same way while it goes on and when it is read back."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ppmrx.analysis.drift import DriftMonitor
from ppmrx.analysis.latency import Latency, LatencyMeter
from ppmrx.analysis.lock import LockTally, Tracking
from ppmrx.analysis.prediction import model_of, optics_warnings
from ppmrx.controller.description import describe_link
from ppmrx.drivers.wiring import gate_seconds
from ppmrx.records.batches import Batch
from ppmrx.records.folder import RunFolder
from ppmrx.support.statistics import DEFAULT_CONFIDENCE, binomial_interval, is_conclusive
from ppmrx.tracking.layout import NO_ROOM
from ppmrx.tracking.steps import TrackingStep


@dataclass(frozen=True)
class CoreTotals:
    """What an FPGA core counted by itself, at line rate.

    Attributes:
        symbols: Symbols decided.
        errors: Wrong decisions.
        dropped: Symbols that have no row in the record.
        overflowed: The FIFO was full at times. If not, those were left in it by a stopped run.
        interval: Exact 99.9 % interval of the error rate.
    """

    symbols: int
    errors: int
    dropped: int
    overflowed: bool
    interval: tuple[float, float]


@dataclass(frozen=True)
class RunResult:
    """The totals of a run, resumed parts included. Rates are over the symbols not erased.

    Attributes:
        symbols: Symbols recorded, erased or not.
        errors: Wrong decisions.
        erased: Symbols with no decision.
        error_rate: `errors / (symbols - erased)`; None if no symbol was decided.
        interval: Its exact 99.9 % interval.
        predicted: The table's exact error probability under the optics of the run's config,
            and under the residual errors of its lock.
        consistent: The prediction lies in the interval; in the core's, if it dropped symbols.
        conclusive: False if it does, but there were too few symbols to count enough errors.
        drifted: Click rates left the model.
        disagreements: Recorded decisions that the policy does not take from their outcomes.
        latency: None unless the host stepped instruments.
        core: None unless an FPGA decided.
        instruments: The name of the instrument in each role; empty for a simulation.
        seed: Of the sent symbols.
        warnings: What a reader of these numbers must know.
        emulated: An emulator stood in for instruments or the FPGA, so this is no measurement.
            None for a run on hardware in the first format, which does not tell.
        tracking: None unless the run holds a lock.
        bits: The information in a decided symbol's outcomes, estimated from the record. Only
            `report` gives this and the fields below, and `==` leaves them out.
        bits_error: Its standard deviation.
        predicted_bits: The table's under the config's optics, with no residual of a lock.
        predicted_bits_error: Its standard deviation if it was sampled; 0 if it was calculated.
        direct_bits: The same for direct detection.
        direct_bits_error: Likewise.
    """

    symbols: int
    errors: int
    erased: int
    error_rate: float | None
    interval: tuple[float, float]
    predicted: float
    consistent: bool
    conclusive: bool
    drifted: bool
    disagreements: int
    latency: Latency | None
    core: CoreTotals | None
    instruments: dict[str, str]
    seed: int
    warnings: tuple[str, ...]
    emulated: bool | None = False
    tracking: Tracking | None = None
    bits: float | None = field(default=None, compare=False)
    bits_error: float | None = field(default=None, compare=False)
    predicted_bits: float | None = field(default=None, compare=False)
    predicted_bits_error: float | None = field(default=None, compare=False)
    direct_bits: float | None = field(default=None, compare=False)
    direct_bits_error: float | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        rate = "none" if self.error_rate is None else f"{self.error_rate:.4g}"
        notes = ["consistent" if self.consistent else "inconsistent"]
        if not self.conclusive:
            notes.append("too few errors to tell")
        if self.emulated:
            notes.append("emulated")
        if self.warnings:
            notes.append(f"{len(self.warnings)} warnings")
        return (
            f"<RunResult {self.errors:,} errors in {self.symbols:,} symbols, rate {rate}, "
            f"predicted {self.predicted:.4g}: {', '.join(notes)}>"
        )


class RunTally:
    """Adds up a run's symbols in constant memory.

    Attributes:
        model: The table, with the outcome probabilities of the run's optics.
        symbols: Symbols so far.
        clicks: Shape (2, settings, 2): windows by empty or pulsed, setting, and dark or click.
        latency: None unless the host steps a bench.
        drift: Holds the clicks against the model.
        lock: None unless the run holds one.
    """

    def __init__(self, run: RunFolder) -> None:
        config, table = run.config, run.policy.table
        self.model = model_of(run.policy, config)
        self.symbols = self._errors = self._erased = self._disagreements = 0
        self.clicks = np.zeros((2, len(table.settings), 2), np.int64)
        self.latency = None
        if timing := describe_link(config).timing:
            self.latency = LatencyMeter(timing, table.slices, gate_seconds(config))
        self.drift = DriftMonitor(self.model)
        self.lock = LockTally(self.model, config) if run.tracks else None
        self._slot = np.arange(table.windows) // table.slices
        self._warnings = optics_warnings(run.policy, config)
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
        pulsed = (self._slot == batch.sent[:, None]).view(np.uint8)
        clicked = (batch.outcomes > 0).view(np.uint8)
        cells = np.ravel_multi_index((pulsed, batch.settings, clicked), self.clicks.shape)
        np.add.at(self.clicks.reshape(-1), cells.reshape(-1), 1)
        tolerance = None
        if self.lock:
            residuals = self.lock.residuals_of(batch.symbols)
            tolerance = self.lock.residuals.tolerance(residuals, pulsed, batch.settings)
        self.drift.add(batch.symbols, pulsed, batch.settings, batch.outcomes, tolerance)
        if self.latency:
            numbered = enumerate(batch.records, batch.first)
            timed = {index: each.microseconds for index, each in numbered if each.microseconds}
            if timed:
                self.latency.add(list(timed), np.array(list(timed.values()), np.int64))

    def result(self, run: RunFolder) -> RunResult:
        """Return the totals so far, with what the folder now says about the instruments."""
        decided, predicted = self.symbols - self._erased, self.model.error_probability
        tracking, of_lock = None, []
        if self.lock:
            predicted, tracking = self.lock.residuals.error_probability(), self.lock.summary()
            if tracking.phase_residual is not None and tracking.bias_residual is None:
                of_lock.append(NO_ROOM)
            of_lock += self.lock.warnings
        interval = binomial_interval(self._errors, decided, DEFAULT_CONFIDENCE)
        core = _core_totals(run.totals, self.symbols)
        tested, (low, high) = (
            (core.symbols, core.interval) if core and core.dropped else (decided, interval)
        )
        consistent = low <= predicted <= high
        alarms = self.drift.alarms()
        late = self.latency.warnings(run.instruments) if self.latency else []
        return RunResult(
            symbols=self.symbols,
            errors=self._errors,
            erased=self._erased,
            error_rate=self._errors / decided if decided else None,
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


def _core_totals(totals: Mapping[str, int], rows: int) -> CoreTotals | None:
    if not totals:
        return None
    symbols, errors = totals["symbols"], totals["errors"]
    interval = binomial_interval(errors, symbols, DEFAULT_CONFIDENCE)
    # After kill -9 the rows can be a moment newer than the totals.
    return CoreTotals(symbols, errors, max(symbols - rows, 0), totals["dropped"] > 0, interval)
