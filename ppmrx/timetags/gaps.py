"""The gaps between clicks: their histogram, and their law under steady light.

With the dead time D, the photon rate r, and afterpulses of probability p_k and mean delay d_k, a
gap is longer than t > D with the probability

    S(t) = sum_k p_k exp(-(r + 1 / d_k) (t - D)),

where the term k = 0 has no afterpulse: p_0 = 1 - sum p_k, and 1 / d_0 = 0. If D scatters as a
Gaussian of width s, each term becomes an exponentially modified Gaussian. With z = (t - D) / s, b
the term's rate times s, and Phi the normal distribution function, it is

    Phi(-z) + exp(b (b / 2 - z)) Phi(z - b).

A nanowire's edge is lopsided: D also has an exponential part, of mean w. If E(k) is the term above
for the rate k, taken from w earlier, the term becomes (E(k) - k w E(1 / w)) / (1 - k w).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr

from ppmrx.support.typedefs import Floats

_EDGE_COUNT, _BIN_COUNT = 12, 20
"""The fewest gaps in a bin, for its deviance to be a chi-square. The first is kept narrower, since
it places the dead time."""
_BIN_GROWTH = 0.12
"""A bin's width over its distance from the dead time. That gives 20 bins for each decade."""
_TICK_SAMPLES, _NARROW_BIN = 16, 50
"""Places within a tick that are averaged over, if some bin is fewer than so many ticks wide."""


@dataclass(frozen=True)
class Gaps:
    """A histogram of the differences between successive readings of a clock.

    Attributes:
        edges: Whole ticks, one more than the counts: bin i holds edges[i] <= gap < edges[i + 1].
            The first is 0. The last bin holds every longer gap too, so its end is not used.
        counts: Gaps in each bin.
        tick: The clock's period, in seconds.
    """

    edges: Floats
    counts: Floats
    tick: float

    @property
    def starts(self) -> Floats:
        """Where each bin begins, in seconds."""
        return np.maximum(self.edges[:-1] - 0.5, 0) * self.tick

    @property
    def waiting(self) -> Floats:
        """The gaps that reach each bin."""
        return np.cumsum(self.counts[::-1])[::-1]

    def click_rates(self, counts: Floats) -> Floats:
        """Return the hazard: the rate, in each bin but the last, of a detector yet to click."""
        waiting = np.cumsum(counts[::-1])[::-1].clip(min=1e-300)
        return np.asarray(np.log(waiting[:-1] / waiting[1:]) / np.diff(self.starts).clip(1e-300))

    def regrouped(self, ticks: Floats) -> "Gaps":
        """Return wider bins that start at about these ticks, the first of which is 0."""
        cuts = np.unique(np.searchsorted(self.edges, ticks).clip(max=len(self.counts) - 1))
        counts = np.add.reduceat(self.counts, cuts)
        return Gaps(np.append(self.edges[cuts], np.inf), counts, self.tick)

    def merged(self) -> "Gaps":
        """Return well-filled bins that widen from the shortest gap on, after one empty bin."""
        before = np.concatenate([[0], np.cumsum(self.counts)])
        first = int(np.flatnonzero(self.counts)[0])
        cuts, needed = [first], _EDGE_COUNT
        while True:
            at, edge = self.edges[cuts[-1]], self.edges[cuts[:2][-1]]
            wide = np.searchsorted(self.edges, at + _BIN_GROWTH * (at - edge))
            cut = int(max(wide, np.searchsorted(before, before[cuts[-1]] + needed)))
            if cut >= len(self.counts) or before[-1] - before[cut] < _BIN_COUNT:
                break
            cuts.append(cut)
            needed = _BIN_COUNT
        counts = np.diff(before[[0, *cuts, -1]]).astype(float)
        return Gaps(np.array([0, *self.edges[cuts], np.inf]), counts, self.tick)


@dataclass(frozen=True)
class GapLaw:
    """After a click comes a dead time, and then the first of a photon and a possible afterpulse.

    Attributes:
        dead_time: Its mean, in seconds.
        photon_rate: Clicks a second that light and dark counts cause in a ready detector.
        afterpulses: The probability and the mean delay, in seconds, of each kind.
        softness: The Gaussian scatter of the dead time, in seconds; timing jitter is part of it.
        recovery: The mean of its exponential part, in seconds. Only a soft edge has one.
    """

    dead_time: float
    photon_rate: float
    afterpulses: tuple[tuple[float, float], ...] = ()
    softness: float = 0.0
    recovery: float = 0.0

    @property
    def edge_width(self) -> float:
        """The standard deviation of the dead time, in seconds."""
        return math.hypot(self.softness, self.recovery)

    @property
    def afterpulse_peak(self) -> float:
        """The rate of afterpulses as the dead time ends, over that of photons."""
        return sum(chance / delay for chance, delay in self.afterpulses) / self.photon_rate

    @property
    def afterpulsing(self) -> float:
        """The probability of an afterpulse of any kind."""
        return sum((chance for chance, _ in self.afterpulses), 0.0)

    def survival(self, seconds: Floats) -> Floats:
        """Return S at each of these times."""
        weights = np.array([1 - self.afterpulsing, *(chance for chance, _ in self.afterpulses)])
        rates = self.photon_rate + np.array([0, *(1 / delay for _, delay in self.afterpulses)])
        ready = (seconds - self.dead_time + self.recovery)[..., None]
        if not self.softness:
            return np.asarray(np.exp(-rates * ready.clip(min=0)) @ weights)
        z = ready / self.softness
        terms = _blurred_decay(z, rates * self.softness)
        if self.recovery:
            recovering = _blurred_decay(z, np.array([self.softness / self.recovery]))
            terms = (terms - rates * self.recovery * recovering) / (1 - rates * self.recovery)
        return np.asarray(terms @ weights)

    def expected(self, gaps: Gaps) -> Floats:
        """Return the mean count in each bin of a histogram."""
        # A click falls anywhere in its tick, which shows only where bins are a few ticks wide.
        samples = _TICK_SAMPLES if np.diff(gaps.edges[1:]).min() < _NARROW_BIN else 1
        ticks = gaps.edges[1:-1, None] - (np.arange(samples) + 0.5) / samples
        reached = np.where(gaps.edges[1:-1] > 0, self.survival(ticks * gaps.tick).mean(axis=1), 1)
        return np.asarray(-np.diff([1, *reached, 0]).clip(max=0) * gaps.counts.sum())


def _blurred_decay(z: Floats, b: Floats) -> Floats:
    return np.asarray(ndtr(-z) + np.exp(b * (b / 2 - z) + log_ndtr(z - b)))
