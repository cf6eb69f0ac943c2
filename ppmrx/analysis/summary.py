"""A run's totals in words, for the terminal and for the report."""

import math

from ppmrx.analysis.lock import Tracking
from ppmrx.analysis.result import RunResult
from ppmrx.policies.comparison import Summary
from ppmrx.support.statistics import DEFAULT_CONFIDENCE, symbols_needed
from ppmrx.support.text import shown_bits


def summary_rows(result: RunResult) -> list[tuple[str, str]]:
    """Return labels and values."""
    rate = (
        "none: no symbol was decided" if result.error_rate is None else f"{result.error_rate:.4e}"
    )
    counter = result.instruments.get("counter") or result.instruments.get("fpga") or "the simulator"
    if result.emulated:
        counter += " (EMULATED: not a measurement)"
    level, predicted = f"{100 * result.confidence:g} %", f"{result.predicted:.4e}"
    if _is_uncertain(result):
        predicted += f" ({_range(result.predicted_interval)})"
    rows = [
        ("counted by", counter),
        *_override_rows(result),
        *_message_rows(result),
        ("symbols", f"{result.symbols:,}"),
        ("errors", f"{result.errors:,}"),
        ("erased", f"{result.erased:,}"),
        ("error rate", rate + (" (erased symbols left out)" if result.erased else "")),
        (f"{level} interval", _range(result.interval)),
        ("predicted", predicted),
        *(_lock_rows(result.tracking) if result.tracking else []),
        ("click rates", "have left the model" if result.drifted else "no drift found"),
        *_fitted_rows(result),
        *_baseline_rows(result),
        *_information_rows(result),
    ]
    if result.tracking and (result.emulated or not result.instruments):
        rows.append(
            ("rehearsed drift", "stands still while this computer pauses, unlike a real one")
        )
    if (core := result.core) and core.symbols:
        counted = f"{core.errors:,} errors in {core.symbols:,} symbols"
        rows.append(("counted in the core", f"{core.errors / core.symbols:.4e} ({counted})"))
        rows.append((f"its {level} interval", _range(core.interval)))
        if core.dropped:
            cause = "overflowed" if core.overflowed else "not emptied"
            cause = "sampled between probes" if result.tracking else cause
            if result.message_symbols is not None:
                cause = "not emptied when the run was stopped"
            rows.append(("FIFO", f"{cause}: {core.dropped:,} of those symbols have no row"))
    if latency := result.latency:
        total = latency.percentiles["total"].items()
        rows.append(("window latency", ", ".join(f"{p} {1e3 * s:.3f} ms" for p, s in total)))
        if latency.deadline is not None:
            missed = f"missed in {latency.missed:,} of {latency.windows:,} count windows"
            rows.append(("deadline", f"{1e3 * latency.deadline:g} ms, {missed}"))
        for stage, count in latency.late.items():
            if count:
                rows.append(("late", f"{result.instruments.get(stage, stage)}: {count:,}"))
    return rows


def _range(interval: tuple[float, float]) -> str:
    return "{:.4e} to {:.4e}".format(*interval)


def _is_uncertain(result: RunResult) -> bool:
    return result.predicted_interval[0] < result.predicted_interval[1]


def _override_rows(result: RunResult) -> list[tuple[str, str]]:
    values = ", ".join(f"{key} = {value}" for key, value in result.overrides.items())
    return [("read with", f"{values} (OVERRIDDEN: not the run's own config)")] if values else []


def _message_rows(result: RunResult) -> list[tuple[str, str]]:
    if result.message_symbols is None:
        return []
    unsent = result.message_symbols - result.symbols
    state = f"{unsent:,} NOT YET SENT" if unsent else "all sent"
    return [("message", f"{result.message_symbols:,} given symbols, {state}")]


def _fitted_rows(result: RunResult) -> list[tuple[str, str]]:
    if result.fitted is None or result.fitted_uncertainties is None:
        return []
    rows = []
    for name, value in result.fitted.items():
        deviation, shown = result.fitted_uncertainties[name], "the counts cannot tell"
        if value is not None and deviation is not None:
            shown = with_deviation(value, deviation)
        if name in result.moved:
            shown += " (MOVED)"
        rows.append((f"fitted {name.replace('_', ' ')}", shown))
    return rows


def with_deviation(value: float, deviation: float) -> str:
    """Return both, to the second digit of the deviation."""
    if not deviation:
        return f"{value:g}"
    decimals = max(1 - math.floor(math.log10(deviation)), 0)
    return f"{value:.{decimals}f} +- {deviation:.{decimals}f}"


def _baseline_rows(result: RunResult) -> list[tuple[str, str]]:
    if result.direct is None:
        return []
    rows = [("direct detection", f"{result.direct:.4e} (calculated, with this light and detector)")]
    if result.message_symbols is None:
        rows.append(("standard limit", f"{result.direct_ideal:.4e} (the standard quantum limit)"))
        rows.append(("Helstrom bound", f"{result.helstrom:.4e}"))
    else:
        rows.append(("ideal counting", f"{result.direct_ideal:.4e} (both for these symbols)"))
        rows.append(("Helstrom, bits", "left out: they hold for equally likely symbols alone"))
    if result.gain_db_interval is not None:
        low, high = result.gain_db_interval
        gain = f"at least {low:+.2f} dB"
        if result.gain_db is not None and high is not None:
            gain = f"{result.gain_db:+.2f} dB ({low:+.2f} to {high:+.2f})"
        rows.append(("measured gain", f"{gain} in error rate over direct detection"))
    return rows


def _information_rows(result: RunResult) -> list[tuple[str, str]]:
    if result.bits is None or result.predicted_bits is None:
        return []
    predicted = Summary(
        result.predicted,
        bits=result.predicted_bits,
        bits_error=result.predicted_bits_error or 0.0,
        direct_bits=result.direct_bits,
        direct_bits_error=result.direct_bits_error,
    )
    locked = " if fully locked" if result.tracking else ""
    rows = [
        ("information", f"{shown_bits(result.bits, result.bits_error)} bits a symbol"),
        ("predicted bits", f"{shown_bits(predicted.bits, predicted.bits_error)}{locked}"),
    ]
    if result.direct_bits is not None:
        direct = f"{shown_bits(result.direct_bits, result.direct_bits_error)} bits"
        if predicted.direct_carries_more:
            direct += "; more than this table, which matters only for a coded link"
        rows.append(("direct's bits", direct))
    return rows


def _lock_rows(lock: Tracking) -> list[tuple[str, str]]:
    residuals = []
    if lock.phase_residual is not None:
        residuals.append(f"phase {lock.phase_residual:.3f} rad")
    if lock.bias_residual is not None:
        residuals.append(f"bias {1e3 * lock.bias_residual:.1f} mV")
    return [
        ("if fully locked", f"{lock.predicted_locked:.4e} (with no residual)"),
        ("lock", f"{lock.state}; losses: {lock.losses:,}, wraps: {lock.wraps:,}"),
        ("rms residual", ", ".join(residuals) or "none: no symbol was sent"),
        ("probes", f"{100 * lock.share:.1f} % of the count windows while locked"),
        ("unlocked", f"{lock.unlocked_windows:,} count windows, with no symbols sent"),
    ]


def verdict(result: RunResult) -> str:
    """Say whether the measured error rate agrees with the prediction."""
    sampled = result.core and result.core.dropped and result.message_symbols is None
    interval = "the core's interval" if sampled else "the interval"
    if _is_uncertain(result):
        inside, outside = (
            f"the predicted interval meets {interval}",
            f"the predicted interval misses {interval}",
        )
    else:
        inside, outside = (
            f"the prediction is inside {interval}",
            f"the prediction is outside {interval}",
        )
    if result.confidence != DEFAULT_CONFIDENCE:
        inside, outside = f"{inside} at 99.9 %", f"{outside} at 99.9 %"
    if not (result.conclusive or result.predicted):
        return f"Too few errors to tell: {inside}, but these symbols are predicted never to err."
    if not result.conclusive:
        return (
            f"Too few errors to tell: {inside}, but testing it "
            f"needs at least {symbols_needed(result.predicted):,.9g} decided symbols."
        )
    return f"Consistent: {inside}." if result.consistent else f"Inconsistent: {outside}."
