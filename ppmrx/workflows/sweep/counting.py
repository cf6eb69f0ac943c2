"""The Monte Carlo check of one point of a sweep."""

from dataclasses import dataclass
from typing import NamedTuple

from ppmrx.policies.receiver import Receiver
from ppmrx.sim.sampling import ErrorCount, Workers, is_finished, sample
from ppmrx.support.statistics import is_conclusive, sequential_interval
from ppmrx.support.typedefs import Progress
from ppmrx.workflows.simulation import Simulation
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
        counts: Receives the tally after every chunk, if the sweep has a folder.
        seed: Each point draws from its own streams of it.
        budget: Symbols, and errors if any, at which a point stops.
        confidence: Of each single interval.
    """

    workers: Workers
    counts: CountsFile | None
    seed: int
    budget: tuple[int, int | None]
    confidence: float

    def count(self, policy: Receiver, simulation: Simulation, progress: Progress) -> Counted:
        """Bring a point up to the budget and compare it with its prediction."""
        table, predicted = policy.table, policy.error_probability
        key, (symbols, errors) = point_key(policy, self.seed), self.budget
        stored = tally = self.counts.tally(key) if self.counts else ErrorCount()
        if not is_finished(stored, table.windows, symbols, errors):
            self.workers.load(simulation.walker)
            streams = (self.seed, int.from_bytes(optics_digest(policy)[:16]))
            for tally in sample(self.workers, table.windows, streams, symbols, errors, stored):
                if self.counts:
                    self.counts.append(key, self.seed, tally)
                progress(tally.symbols, symbols)

        low, high = sequential_interval(tally.errors, tally.symbols, self.confidence)
        consistent = simulation.confirms(predicted, low, high)
        return Counted(
            simulated_exact=simulation.exact if simulation.exact >= simulation.floor else None,
            symbols=tally.symbols,
            errors=tally.errors,
            interval_low=low,
            interval_high=high,
            consistent=consistent,
            conclusive=is_conclusive(consistent, tally.symbols, predicted),
            seed=self.seed,
            confidence=self.confidence,
        )
