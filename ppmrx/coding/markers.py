"""Finding the codeword markers in soft input that may start anywhere, and may have gaps.

At each place t, the evidence for a marker c is the log-likelihood ratio against random symbols,

    L(t) = sum over k of ln(M P(slot c[k] at t + k)).

One marker can be too faint to find, so the markers are found together, as the likeliest chain
(the Viterbi algorithm). From one marker the chain goes on by exactly one period, or it jumps to
another place, at a cost. A jump means that symbols were lost or put in. The chain runs on through
a fade, since it gains nothing by leaving.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ppmrx.coding.code import Code, Slots
from ppmrx.coding.soft import Probabilities, erased
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats, Integers

_ODDS = 100
"""That a marker is where it is due. One that is not there then costs at most ln of this."""
_JUMP_PROBABILITY = 1e-3
"""In one period. It is also about how often mere noise makes the chain jump."""
_WINDOW_PERIODS, _LOOK_AHEAD_PERIODS = 16, 4
"""The chain is found in a window, of which the end is only looked at, and decided in the next."""


class Segment(NamedTuple):
    """The symbols that follow one place where a marker is due: one codeword's worth.

    Attributes:
        probabilities: Shape (symbols, order).
        evidence: L(t) of that marker.
        before_jump: The next marker is not one period later.
        whole: No symbol of it lies outside the input.
    """

    probabilities: Probabilities
    evidence: float
    before_jump: bool = False
    whole: bool = True

    @property
    def marked(self) -> bool:
        """Whether its marker seems to be there. Erased symbols give an evidence of 0."""
        return self.evidence > 1


def find_segments(code: Code, blocks: Iterable[Probabilities]) -> Iterator[Segment]:
    """Cut a stream of slot probabilities, in blocks of any length, at its markers."""
    period, marker = code.period, len(code.marker)
    # The input may begin within a codeword, so the first marker may lie before it.
    held, missing = [erased(period - 1, code.order)], period - 1
    opening = _edge_prior(period)[::-1].copy()
    for block in blocks:
        held.append(block)
        if sum(map(len, held)) < _WINDOW_PERIODS * period:
            continue
        rows = np.concatenate(held)
        ratios = _likelihood_ratios(rows, code.marker)
        chain = _likeliest_chain(ratios, opening, np.zeros(period))
        decided = chain[chain < len(rows) - _LOOK_AHEAD_PERIODS * period].tolist()
        yield from _cut(code, rows, ratios, decided, range(missing, len(rows)))
        held, missing = [rows[decided[-1] :]], 0
        opening = np.where(np.arange(period) == 0, 0, -np.inf)

    end = sum(map(len, held))
    if end > missing:
        rows = np.concatenate([*held, erased(period, code.order)])
        ratios = _likelihood_ratios(rows[: end + marker - 1], code.marker)
        chain = _likeliest_chain(ratios, opening, _edge_prior(period))
        places = [*chain.tolist(), int(chain[-1]) + period]
        yield from _cut(code, rows, ratios, places, range(missing, end))


def _cut(
    code: Code, rows: Probabilities, ratios: Floats, places: list[int], present: range
) -> Iterator[Segment]:
    """Yield the segment at each place but the last."""
    for place, following in pairwise(places):
        start, stop = place + len(code.marker), place + code.period
        whole = start in present and stop - 1 in present
        yield Segment(rows[start:stop].copy(), math.log(ratios[place]), following != stop, whole)


def _edge_prior(period: int) -> Floats:
    """Return the log-odds of each place in the last period: inputs often end with a codeword."""
    return np.where(np.arange(period) == 0, 0, -math.log(period * _ODDS))


def _likeliest_chain(ratios: Floats, opening: Floats, closing: Floats) -> Integers:
    """Return the markers' places, given the log-odds of each place in the first and last period."""
    period = len(opening)
    # The score of a place with no marker is 0, so a chain gains nothing by skipping any.
    scores = np.log(1 + _ODDS * ratios)
    previous = np.empty(len(scores), np.int64)
    _extend_chains(scores, previous, opening, math.log(period * _ODDS / _JUMP_PROBABILITY))
    chain = [len(scores) - period + int(np.argmax(scores[-period:] + closing))]
    while previous[chain[-1]] >= 0:
        chain.append(int(previous[chain[-1]]))
    return np.array(chain[::-1])


@jit
def _extend_chains(scores: Floats, previous: Integers, opening: Floats, jump_cost: float) -> None:
    """Turn each place's own score into that of the best chain that ends there."""
    period, leader = len(opening), 0
    for place in range(len(scores)):
        before = opening[place] if place < period else scores[place - period]
        previous[place] = place - period
        if place > 0 and scores[leader] - jump_cost > before:
            before, previous[place] = scores[leader] - jump_cost, leader
        scores[place] += before
        if scores[place] >= scores[leader]:
            leader = place


@jit
def _likelihood_ratios(rows: Probabilities, marker: Slots) -> Floats:
    """Return exp(L(t)) for each place at which a whole marker fits."""
    ratios = np.empty(len(rows) - len(marker) + 1)
    for place in range(len(ratios)):
        ratio, ahead = float(rows.shape[1]) ** len(marker), rows[place:]
        for k in range(len(marker)):
            ratio *= ahead[k, marker[k]]
        ratios[place] = ratio
    return ratios
