"""The Monte Carlo counts of one point of a sweep: of symbols, and of codewords."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from ppmrx.coding.code import Code
from ppmrx.config.values import CODE_RATES
from ppmrx.policies.receiver import Receiver
from ppmrx.sim.sampling import Chunks, ErrorCount, Walker, Workers, is_finished, sample
from ppmrx.support.statistics import is_conclusive, sequential_interval
from ppmrx.support.typedefs import Progress
from ppmrx.workflows.simulation import Simulation
from ppmrx.workflows.sweep.codewords import CODEWORD_CHUNKS, CODEWORD_VERSION, CodewordWalker
from ppmrx.workflows.sweep.counts import CountsFile, optics_digest, point_key
from ppmrx.workflows.sweep.earlier import EarlierSweep


class CountedSymbols(NamedTuple):
    """The columns of a budget of symbols. They mean what they do in `Validation`."""

    simulated_exact: float | None
    symbols: int
    errors: int
    interval_low: float
    interval_high: float
    consistent: bool
    conclusive: bool
    seed: int
    confidence: float


class CountedCodewords(NamedTuple):
    """The columns of a budget of codewords."""

    code_rate: str
    codewords: int
    codeword_errors: int
    codeword_error_rate: float
    codeword_interval_low: float
    codeword_interval_high: float
    seed: int
    confidence: float


@dataclass(frozen=True)
class PointCounter:
    """Counts errors point by point, going on from the counts on file.

    Attributes:
        workers: Run the chunks.
        counts: Receives the tally after every chunk, if the sweep has a folder.
        earlier: The last sweep that finished in that folder.
        seed: Each point draws from its own streams of it.
        errors: A count stops early at this many, if given.
        confidence: Of each single interval.
    """

    workers: Workers
    counts: CountsFile | None
    earlier: EarlierSweep | None
    seed: int
    errors: int | None
    confidence: float

    def symbols(
        self, policy: Receiver, simulation: Simulation, budget: int, progress: Progress
    ) -> CountedSymbols:
        """Bring a point up to a budget of symbols, and compare it with its prediction."""
        key, chunks = point_key(policy, self.seed), Chunks.of_symbols(policy.table.windows)
        if self.counts and self.earlier and not self.counts.tally(key).symbols:
            carried_over = self.earlier.tally(policy, self.counts)
            if carried_over.symbols:
                self.counts.append(key, self.seed, carried_over)
        tally = self._tally(key, simulation.walker, chunks, self._streams(policy), budget, progress)
        low, high = sequential_interval(tally.errors, tally.symbols, self.confidence)
        consistent = simulation.confirms(policy.error_probability, low, high)
        return CountedSymbols(
            simulated_exact=simulation.exact if simulation.exact >= simulation.floor else None,
            symbols=tally.symbols,
            errors=tally.errors,
            interval_low=low,
            interval_high=high,
            consistent=consistent,
            conclusive=is_conclusive(consistent, tally.symbols, policy.error_probability),
            seed=self.seed,
            confidence=self.confidence,
        )

    def codewords(
        self, policy: Receiver, simulation: Simulation, rate: str, budget: int, progress: Progress
    ) -> CountedCodewords:
        """Bring a point up to a budget of codewords at this code rate."""
        code = Code(policy.table.order, rate)
        key = point_key(policy, self.seed, f"codewords {CODEWORD_VERSION} {rate} ")
        walker = partial(CodewordWalker, CODEWORD_VERSION, code, policy, simulation.channel)
        streams = (*self._streams(policy), CODE_RATES.index(rate))
        sent, failed = self._tally(key, walker, CODEWORD_CHUNKS, streams, budget, progress)
        low, high = sequential_interval(failed, sent, self.confidence)
        return CountedCodewords(
            rate, sent, failed, failed / sent, low, high, self.seed, self.confidence
        )

    def _streams(self, policy: Receiver) -> tuple[int, ...]:
        return self.seed, int.from_bytes(optics_digest(policy.config)[:16])

    def _tally(
        self,
        key: str,
        walker: Callable[[], Walker],
        chunks: Chunks,
        streams: tuple[int, ...],
        budget: int,
        progress: Progress,
    ) -> ErrorCount:
        stored = tally = self.counts.tally(key) if self.counts else ErrorCount()
        if not is_finished(stored, chunks, budget, self.errors):
            self.workers.load(walker)
            for tally in sample(self.workers, chunks, streams, budget, self.errors, stored):
                if self.counts:
                    self.counts.append(key, self.seed, tally)
                progress(tally.symbols, budget)
        return tally
