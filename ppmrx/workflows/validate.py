"""Holding the compiler's prediction against the simulated optics."""

import time
from contextlib import closing
from dataclasses import dataclass

from ppmrx.analysis.prediction import detector_warnings
from ppmrx.config import ConfigSource
from ppmrx.config.checks import checked_confidence, checked_seed, checked_whole, checked_workers
from ppmrx.policies.bounds import helstrom_error
from ppmrx.policies.comparison import gain_db
from ppmrx.policies.direct import direct_detection
from ppmrx.policies.policy_file import PolicySource
from ppmrx.sim.light import drifts
from ppmrx.sim.sampling import Chunks, ErrorCount, Threads, sample
from ppmrx.support.statistics import (
    DEFAULT_CONFIDENCE,
    binomial_interval,
    is_conclusive,
    symbols_needed,
)
from ppmrx.support.typedefs import Progress
from ppmrx.workflows.inputs import config_and_policy
from ppmrx.workflows.simulation import Simulation

_STEADY = (
    "this is a steady bench: the drift section and emulator.bias_drift are simulated by "
    "`ppmrx run` and `ppmrx calibrate` alone"
)


@dataclass(frozen=True, repr=False)
class Validation:
    """The result of `validate`. Rates are symbol error probabilities.

    Attributes:
        predicted: The compiler's figure, for the optics that the policy was compiled for.
        simulated_exact: The same table, evaluated exactly under QuTiP's probabilities.
        simulation_floor: Below this rate, `simulated_exact` is rounding noise.
        symbols: Symbols drawn.
        errors: Wrong decisions among them.
        interval: Exact binomial interval of the rate.
        confidence: Of that interval.
        consistent: The prediction lies in the interval and equals `simulated_exact`.
        conclusive: False if they agree, but there were too few symbols to count enough errors.
        symbols_needed: How many symbols are enough.
        direct: Direct detection with the same light, detector and slices; it may discard light.
        helstrom: The quantum limit for the pulse at the receiver's input.
        gain_db: The ratio of its error rate to the policy's, both on the simulated optics.
        seed: Of the random streams.
        seconds: Time taken.
        light_saved_db: How much more light direct detection needs to err as rarely, with no code;
            None if no amount will do.
        warnings: What a reader of these numbers must know.
        direct_light_kept: The share of the light that `direct` keeps.
        direct_short_gate: What `direct` becomes if it may shorten its gate instead.
    """

    predicted: float
    simulated_exact: float
    simulation_floor: float
    symbols: int
    errors: int
    interval: tuple[float, float]
    confidence: float
    consistent: bool
    conclusive: bool
    symbols_needed: int
    direct: float
    helstrom: float
    gain_db: float
    seed: int
    seconds: float
    light_saved_db: float | None
    warnings: tuple[str, ...]
    direct_light_kept: float = 1.0
    direct_short_gate: float | None = None

    def __repr__(self) -> str:
        verdict = "consistent" if self.consistent else "INCONSISTENT"
        return (
            f"<Validation: {verdict if self.conclusive else 'too few errors to tell'}; predicted "
            f"{self.predicted:.4e}, counted {self.errors:,} errors in {self.symbols:,} symbols>"
        )


def validate(
    config: ConfigSource = None,
    policy: PolicySource | None = None,
    *,
    symbols: int = 1_000_000,
    seed: int = 0,
    confidence: float = DEFAULT_CONFIDENCE,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Validation:
    """Walk a policy through QuTiP's optics and compare its errors with the prediction.

    Args:
        config: The optics to simulate; by default the policy's own, or else the defaults.
        policy: A policy or its file; by default one is compiled for the config.
        symbols: How many symbols to draw.
        seed: The same seed gives the same count, for any number of workers.
        confidence: Of the interval. A correct prediction fails with probability 1 - confidence.
        workers: Threads to use; by default one for each core.
        progress: Called with the steps done and in all, for each stage: compiling, QuTiP, symbols.
    """
    started = time.perf_counter()
    symbols, seed = checked_whole("symbols", symbols, 1), checked_seed(seed)
    confidence = checked_confidence(confidence)
    workers = checked_workers(workers)
    optics, played = config_and_policy(config, policy, progress)
    table, predicted = played.table, played.error_probability
    simulation = Simulation(played, optics, progress)
    tally = ErrorCount()
    with closing(Threads(workers)) as threads:
        threads.load(simulation.walker)
        for tally in sample(threads, Chunks.of_symbols(table.windows), (seed,), symbols):
            if progress:
                progress(tally.symbols, symbols)

    low, high = binomial_interval(tally.errors, symbols, confidence)
    consistent = simulation.confirms(predicted, low, high)
    baseline = direct_detection(optics)
    error = predicted if simulation.equals(predicted) else max(simulation.exact, simulation.floor)
    warnings = detector_warnings(optics)
    if drifts(optics):
        warnings.append(_STEADY)
    return Validation(
        predicted=predicted,
        simulated_exact=simulation.exact,
        simulation_floor=simulation.floor,
        symbols=symbols,
        errors=tally.errors,
        interval=(low, high),
        confidence=confidence,
        consistent=consistent,
        conclusive=is_conclusive(consistent, symbols, predicted),
        symbols_needed=symbols_needed(predicted),
        direct=baseline.error,
        helstrom=helstrom_error(optics.signal.order, optics.signal.photons),
        gain_db=gain_db(baseline.error, error),
        seed=seed,
        light_saved_db=baseline.light_needed_db(error),
        warnings=tuple(warnings),
        direct_light_kept=baseline.light_kept,
        direct_short_gate=baseline.short_gate_error,
        seconds=time.perf_counter() - started,
    )
