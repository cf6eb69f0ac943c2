"""The Monte Carlo check of one point of a sweep."""

from dataclasses import dataclass
from typing import NamedTuple

from ppmrx.policies.evaluation import symbol_errors
from ppmrx.policies.policy import Policy
from ppmrx.sim.fock import agrees_exactly, rounding_floor
from ppmrx.sim.optics import Optics
from ppmrx.sim.sampling import Workers, is_finished, sample
from ppmrx.statistics import sequential_interval, symbols_needed
from ppmrx.typedefs import Progress
from ppmrx.workflows.sweep.counts import CountsFile, optics_digest, point_key


class Counted(NamedTuple):
    """The Monte Carlo columns of a sweep's table. They mean what they do in `Validation`."""

    simulated_exact: float | None
    symbols: int
    errors: int
    interval_low: float
    interval_high: float
    consistent: bool
    conclusive: bool
    seed: int
    confidence: float


@dataclass(frozen=True)
class PointCounter:
    """Counts errors point by point, going on from the counts on file.

    Attributes:
        workers: Run the chunks.
        counts: Receives the tally after every chunk.
        seed: Each point draws from its own streams of it.
        budget: Symbols, and errors if any, at which a point stops.
        confidence: Of each single interval.
    """

    workers: Workers
    counts: CountsFile
    seed: int
    budget: tuple[int, int | None]
    confidence: float

    def count(self, policy: Policy, progress: Progress) -> Counted:
        """Bring a point up to the budget and compare it with its prediction."""
        table, predicted = policy.table, policy.error_probability
        q0, q1 = Optics(policy.config).table_probabilities(table)
        key, (symbols, errors) = point_key(policy, self.seed), self.budget
        if not is_finished(self.counts.tally(key), table.windows, symbols, errors):
            self.workers.load(table, q0, q1)
            streams = (self.seed, int.from_bytes(optics_digest(policy)[:16]))
            start = self.counts.tally(key)
            for tally in sample(self.workers, table.windows, streams, symbols, errors, start):
                self.counts.append(key, self.seed, tally)
                progress(tally.symbols, symbols)

        tally = self.counts.tally(key)
        simulated = float(symbol_errors(table, q0, q1).mean())
        low, high = sequential_interval(tally.errors, tally.symbols, self.confidence)
        consistent = low <= predicted <= high and agrees_exactly(
            predicted, simulated, table.windows
        )
        enough = tally.symbols >= symbols_needed(predicted)
        resolved = simulated if simulated >= rounding_floor(table.windows) else None
        return Counted(
            resolved,
            *tally,
            low,
            high,
            consistent,
            enough or not consistent,
            self.seed,
            self.confidence,
        )
