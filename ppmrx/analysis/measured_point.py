"""One run as a point of the experiment's figure: its count, and the model at the light it had."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from scipy.special import ndtri

from ppmrx.analysis.intervals import (
    Interval,
    PredictionSpread,
    ResidualCost,
    counted_interval,
    gain_interval,
    overlap,
)
from ppmrx.analysis.lock import LockTally
from ppmrx.analysis.prediction import model_of
from ppmrx.analysis.residual import ResidualModel
from ppmrx.analysis.result import RunResult
from ppmrx.analysis.variants import with_values
from ppmrx.config import Config
from ppmrx.policies.bounds import direct_error, helstrom_error
from ppmrx.policies.comparison import gain_db
from ppmrx.policies.direct import direct_detection, rough_direct_error
from ppmrx.records.folder import RunFolder
from ppmrx.records.rows import RowReader
from ppmrx.records.steps import Steps
from ppmrx.support.statistics import DEFAULT_CONFIDENCE, is_conclusive
from ppmrx.tracking.steps import TrackingStep

OpenInterval = tuple[float | None, float | None]
_LEAST_SHARE = 1e-3
"""Of a prediction. An interval that reaches down to nothing has no end in dB."""


@dataclass(frozen=True)
class MeasuredPoint:
    """A row of the table. docs/compare.md explains each field."""

    kind: str
    order: int
    slices: int
    photons: float
    photons_error: float | None
    symbols: int
    errors: int
    erased: int
    error_rate: float
    interval: Interval
    predicted: float
    predicted_interval: Interval
    consistent: bool
    conclusive: bool
    direct: float
    direct_ideal: float
    helstrom: float
    gain_db: float | None
    gain_db_interval: OpenInterval
    predicted_gain_db: float
    predicted_gain_db_interval: Interval
    stated_photons: float
    efficiency: float
    confidence: float
    source: str
    run: str
    measured_gain_db: float | None = None
    measured_gain_db_interval: OpenInterval | None = None
    direct_run: str | None = None


def measured_point(
    run: RunFolder,
    result: RunResult,
    lock: LockTally | None,
    counted: tuple[float, float] | None,
    *,
    explained: bool,
) -> MeasuredPoint:
    """Return the point of a run that has decided some symbols.

    Args:
        run: Its folder.
        result: Its totals, at the confidence of the point.
        lock: What its tracker did.
        counted: The photons that its counts show, and their deviation; None if they cannot tell.
        explained: The config's optics at those photons explain the counts. If not, the deviation
            measures the misfit, and must not widen the prediction until it excuses that.
    """
    photons, deviation = counted or (run.config.signal.photons, 0.0)
    config = _with_photons(run.config, photons) if counted else run.config
    model, confidence = model_of(run.policy, config), result.confidence
    spread, residuals = PredictionSpread(model, config), []
    if lock:
        costs = _costs(ResidualModel(model, config), run.step_reader(), result.symbols)
        stretches = {name: count for name, (_, count) in lock.mean_squares().items()}
        residuals = [ResidualCost(costs[name], count) for name, count in stretches.items()]
    predicted = min(model.error_probability + sum(each.cost for each in residuals), 1.0)

    def nearby(level: float) -> list[tuple[float, float]]:
        """Return the table's error and direct detection's change in dB, at the photons' ends."""
        reach = float(ndtri((1 + level) / 2)) * deviation
        found = [(predicted, 0.0)]
        for end in (max(photons - reach, 0.0), photons + reach) if reach else ():
            other = _with_photons(config, end)
            change = model_of(run.policy, other).error_probability - model.error_probability
            of_direct = gain_db(rough_direct_error(other), rough_direct_error(config))
            found.append((predicted + change, of_direct))
        return found

    def predicted_interval(level: float) -> Interval:
        errors = [error for error, _ in nearby(level)] if explained else [predicted]
        low, high = _widened(predicted, spread.interval(level, residuals), errors)
        return max(low, 0.0), min(high, 1.0)

    symbols, errors, erased = result.symbols, result.errors, result.erased
    interval = result.interval
    if (core := result.core) and core.dropped:
        symbols, errors, erased, interval = core.symbols, core.errors, 0, core.interval
    decided = symbols - erased
    rate, direct = errors / decided, direct_detection(config).error
    consistent = overlap(
        counted_interval(errors, decided, DEFAULT_CONFIDENCE, residuals),
        predicted_interval(DEFAULT_CONFIDENCE),
    )
    ends, (least, most) = nearby(confidence), spread.interval(confidence, residuals)
    of_photons = max(abs(change) for _, change in ends) / float(ndtri((1 + confidence) / 2))
    direct_deviation = math.hypot(spread.calibration.direct_deviation_db, of_photons)
    predicted_gain, allowed = gain_db(direct, predicted), ends if explained else ends[:1]
    predicted_gains = _widened(
        predicted_gain,
        (gain_db(direct, most), gain_db(direct, max(least, _LEAST_SHARE * predicted))),
        [
            gain_db(direct, max(error, _LEAST_SHARE * predicted)) + change
            for error, change in allowed
        ],
    )
    return MeasuredPoint(
        kind=run.policy.config.receiver.kind,
        order=config.signal.order,
        slices=config.receiver.slices,
        photons=photons,
        photons_error=deviation if counted else None,
        symbols=symbols,
        errors=errors,
        erased=erased,
        error_rate=rate,
        interval=interval,
        predicted=predicted,
        predicted_interval=predicted_interval(confidence),
        consistent=consistent,
        conclusive=is_conclusive(consistent, decided, predicted),
        direct=direct,
        direct_ideal=float(direct_error(config.signal.order, photons)),
        helstrom=float(helstrom_error(config.signal.order, photons)),
        gain_db=gain_db(direct, rate) if errors else None,
        gain_db_interval=gain_interval(direct, direct_deviation, rate, interval, confidence),
        predicted_gain_db=predicted_gain,
        predicted_gain_db_interval=predicted_gains,
        stated_photons=run.config.signal.photons,
        efficiency=config.detector.efficiency,
        confidence=confidence,
        source=_source(run),
        run=str(run.path),
    )


def _widened(value: float, interval: Interval, others: Sequence[float]) -> Interval:
    """Add in quadrature, on each side, how far the value gets within the photons' interval."""
    return (
        value - math.hypot(value - interval[0], value - min(others)),
        value + math.hypot(interval[1] - value, max(others) - value),
    )


def _with_photons(config: Config, photons: float) -> Config:
    """Return the config with this light, of which its calibration then says nothing."""
    config = with_values(config, {"photons": photons})
    if config.calibration is None:
        return config
    others = config.calibration.uncertainty.model_copy(update={"photons": None})
    record = config.calibration.model_copy(update={"uncertainty": others})
    return config.model_copy(update={"calibration": record})


def _costs(
    model: ResidualModel, reader: RowReader[TrackingStep, Steps] | None, symbols: int
) -> dict[str, float]:
    """Return what the residuals of the blocks of the first `symbols` cost under this model."""
    for step in chain.from_iterable(reader.blocks(ahead=True) if reader else ()):
        if step.symbol >= symbols:
            break
        if step.event == "hold":
            model.add(step.windows, step.phase_residual or 0.0, step.bias_residual or 0.0)
    return model.costs()


def _source(run: RunFolder) -> str:
    if not run.instruments:
        return "simulated"
    return {True: "emulated", False: "hardware", None: "unknown"}[run.emulated]
