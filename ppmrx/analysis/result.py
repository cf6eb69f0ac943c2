"""The totals of a run, as `run` and `report` give them."""

from dataclasses import dataclass, field

from ppmrx.analysis.latency import Latency
from ppmrx.analysis.lock import Tracking
from ppmrx.support.statistics import DEFAULT_CONFIDENCE


@dataclass(frozen=True)
class CoreTotals:
    """What an FPGA core counted by itself, at line rate.

    Attributes:
        symbols: Symbols decided.
        errors: Wrong decisions.
        dropped: Symbols that have no row in the record.
        overflowed: The FIFO was full at times. If not, those were left in it by a stopped run.
        interval: Of the error rate, as `RunResult.interval` is.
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
        interval: Its interval at `confidence`. It is exact with no lock, and under one it allows
            for errors that cluster.
        predicted: The table's exact error probability under the optics of the run's config,
            and under the residual errors of its lock. Of a message, it is that of the symbols that
            were decided, and so are `direct` and `direct_ideal`.
        consistent: The interval and the predicted one overlap, both taken at 99.9 %. If a core
            dropped random symbols, its own interval is used.
        conclusive: False if they do, but there were too few symbols to count enough errors.
        drifted: Click rates left the model.
        disagreements: Recorded decisions that the policy does not take from their outcomes.
        latency: None unless the host stepped instruments.
        core: None unless an FPGA decided.
        instruments: The name of the instrument in each role; empty for a simulation.
        seed: Of simulated counts and of random symbols.
        warnings: What a reader of these numbers must know.
        emulated: An emulator stood in for instruments or the FPGA, so this is no measurement.
            None for a run on hardware in the first format, which does not tell.
        tracking: None unless the run holds a lock.
        confidence: Of every interval here.
        predicted_interval: Where the true error probability lies, given the uncertainty of the
            calibration, of the lock's residuals and of a core's timing.
        direct: The error probability of direct detection with the same light and detector.
        direct_ideal: That with a perfect detector and no noise: the standard quantum limit.
        helstrom: The least that any measurement of this pulse can reach. None for a message,
            since it holds for equally likely symbols alone; so are all bits.
        gain_db: The ratio of `direct` to `error_rate`; None if either is 0.
        gain_db_interval: Its interval, with the calibration's effect on `direct`. The upper end
            is None if there was no error.
        bits: The information in a decided symbol's outcomes, estimated from the record. Only
            `report` gives this and the other bits, and `==` leaves them out.
        bits_error: Its standard deviation.
        predicted_bits: The table's under the config's optics, with no residual of a lock.
        predicted_bits_error: Its standard deviation if it was sampled; 0 if it was calculated.
        direct_bits: The same for direct detection.
        direct_bits_error: Likewise.
        fitted: `photons`, `visibility` and `dark_counts` as the run's own counts give them; None
            where they cannot tell. Only `report` gives this and the fields below, and `==` leaves
            them out.
        fitted_uncertainties: One standard deviation of each.
        moved: The names of those that are not the config's, beyond both uncertainties.
        causes: Sentences on what the counts show to differ from the config.
        overrides: By dotted key, the values that replaced those of the run's config.
        message_symbols: How many symbols the user gave to send; None if they were random.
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
    confidence: float = DEFAULT_CONFIDENCE
    predicted_interval: tuple[float, float] = (0.0, 1.0)
    direct: float | None = None
    direct_ideal: float | None = None
    helstrom: float | None = None
    gain_db: float | None = None
    gain_db_interval: tuple[float, float | None] | None = None
    fitted: dict[str, float | None] | None = field(default=None, compare=False)
    fitted_uncertainties: dict[str, float | None] | None = field(default=None, compare=False)
    moved: tuple[str, ...] = field(default=(), compare=False)
    causes: tuple[str, ...] = field(default=(), compare=False)
    overrides: dict[str, object] = field(default_factory=dict, compare=False)
    message_symbols: int | None = None

    def __repr__(self) -> str:
        rate = "none" if self.error_rate is None else f"{self.error_rate:.4g}"
        notes = ["consistent" if self.consistent else "inconsistent"]
        if not self.conclusive:
            notes.append("too few errors to tell")
        if self.emulated:
            notes.append("emulated")
        if self.overrides:
            notes.append("read with overrides")
        if self.warnings:
            notes.append(f"{len(self.warnings)} warnings")
        return (
            f"<RunResult {self.errors:,} errors in {self.symbols:,} symbols, rate {rate}, "
            f"predicted {self.predicted:.4g}: {', '.join(notes)}>"
        )
