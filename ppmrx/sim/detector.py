"""A detector with dead time and afterpulses, click by click.

Its clicks are a renewal process. After a click at time t, the detector is ready again at
r = t + dead_time, and light before r does not extend that. The next click is the earlier of

    a photon, at r + E / rate, and
    an afterpulse, at r + E' * delay_k, which follows with the probability chance_k,

where E and E' are standard exponential draws. So the whole state is two times: `ready`, and the
pending `afterpulse`, which is infinite if there is none. Any unit of time will do.

`count_clicks` is that rule, for the simulated link, its probes, and both emulators. Only the
Monte Carlo has its own, in `clicks.py`, where hundreds of detectors step side by side.
"""

import math
from collections.abc import Iterable
from random import Random
from typing import Any, Protocol

import numpy as np

from ppmrx.sim.apparatus import Timeline
from ppmrx.support.jit import jit, shared
from ppmrx.support.typedefs import Floats, Integers

_FORGETTING_CLICKS = 8
"""Chains of clicks after which a dim detector has forgotten its start, to about exp(-8)."""
_MOST_WARM_UP_CLICKS = 500
"""Bounds the time for one window. By then the random start has blurred the rhythm that is left."""
_FEW_PHOTONS = 64
"""A wait with no more is cheap, and is played whole."""
_FORGOTTEN_CLICKS = 40
"""Chains of clicks after which no simulation could show a trace of the start: about exp(-40)."""


class Draws(Protocol):
    """What `count_clicks` uses of a NumPy generator."""

    def random(self) -> float:
        """Return a uniform draw from 0 to 1."""

    def standard_exponential(self) -> float:
        """Return an exponential draw of mean 1."""


class ScalarRandom(Random):
    """Python's generator, which makes single draws several times as fast as NumPy's."""

    def standard_exponential(self) -> float:
        """Return an exponential draw of mean 1."""
        return -math.log(1.0 - self.random())


@shared
def count_clicks(
    ready: float,
    afterpulse: float,
    rate: float,
    lit_from: float,
    duration: float,
    dead_time: float,
    afterpulses: Iterable[Any],
    random: Draws,
) -> tuple[int, float, float]:
    """Let time pass from `ready` to `duration` under steady light, and count the clicks from 0.

    Args:
        ready: When the detector can click. Clicks before time 0 blind it, and are not counted.
        afterpulse: When its pending afterpulse comes.
        rate: Clicks in a unit of time, were there no memory.
        lit_from: When the light comes on.
        duration: When the stretch ends.
        dead_time: After a click.
        afterpulses: A row for each kind: its probability, and its mean delay.
        random: Draws the clicks.

    Returns:
        The count, and then `ready` and `afterpulse` as seen from the end of the stretch.
    """
    counts = 0
    while ready < duration:
        click = afterpulse
        if rate > 0:
            waits_from = ready if ready > lit_from else lit_from
            click = min(waits_from + random.standard_exponential() / rate, afterpulse)
        if click >= duration:
            break
        if click >= 0:
            counts += 1
        ready, afterpulse = click + dead_time, math.inf
        draw = random.random()
        for chance, delay in afterpulses:
            if 0 <= draw < chance:
                afterpulse = ready + delay * random.standard_exponential()
            draw -= chance
    return counts, ready - duration if ready > duration else 0.0, afterpulse - duration


@shared
def remembered(
    duration: float, rate: float, dead_time: float, afterpulsing: float, longest_delay: float
) -> float:
    """Return how much of a wait in steady light must be played for the state at its end.

    A detector that has forgotten its start is in the steady state, and stays in it. The terms
    are those of `warm_up`, with a margin that needs no random start.
    """
    if rate * duration <= _FEW_PHOTONS:
        return duration
    clicks = _FORGOTTEN_CLICKS / (1 - afterpulsing) + 2 * (rate * dead_time) ** 2
    return min(duration, clicks * (dead_time + longest_delay / (1 + rate * longest_delay)))


class Detector:
    """Keeps the state from one stretch of light to the next. Times are in slots."""

    def __init__(self, times: Timeline, random: ScalarRandom) -> None:
        self._dead_time, self._afterpulses = times.dead_time, times.afterpulses
        self._afterpulsing = sum(chance for chance, _ in times.afterpulses)
        self._longest_delay = max((delay for _, delay in times.afterpulses), default=0.0)
        self._random = random
        self._ready, self._afterpulse = 0.0, math.inf

    def count(self, rate: float, duration: float) -> int:
        """Let the next stretch of time pass under steady light, and return its clicks."""
        counts, self._ready, self._afterpulse = count_clicks(
            self._ready,
            self._afterpulse,
            rate,
            0.0,
            duration,
            self._dead_time,
            self._afterpulses,
            self._random,
        )
        return counts

    def wait(self, rate: float, duration: float) -> None:
        """Let a stretch pass whose clicks are not counted. Its length does not set the cost."""
        memory = (self._dead_time, self._afterpulsing, self._longest_delay)
        self.count(rate, remembered(duration, rate, *memory))

    def settle(self, rate: float) -> None:
        """Forget every click, and reach the steady state under this light."""
        self._ready, self._afterpulse = 0.0, math.inf
        span = warm_up(rate, self._dead_time, self._afterpulses)
        self.count(rate, span * (1 + self._random.random()))


def count_row(
    times: Timeline,
    rates: Floats,
    gated: bool,
    stepped: bool,
    state: Floats,
    random: np.random.Generator,
) -> Integers:
    """Return the counts in a long row of windows of almost steady light, from a compiled loop.

    Args:
        times: The durations, in slots.
        rates: Shape (windows,): the counts per slot, were there no memory.
        gated: Whether light outside the gate cannot fire the detector.
        stepped: Whether each window follows a long wait in its own light, and not the last one.
        state: `ready` and `afterpulse`, in slots. It is updated.
        random: Draws the clicks.
    """
    before = np.full(len(rates), times.blanking)
    if stepped:
        span = 0.0 if gated else warm_up(float(rates.mean()), times.dead_time, times.afterpulses)
        before = span * (1 + random.random(len(rates)))
    afterpulses = np.array(times.afterpulses).reshape(-1, 2)
    lit_from = 0.0 if gated else -math.inf
    return _count_row(
        rates, before, lit_from, times.gate, times.dead_time, afterpulses, stepped, state, random
    )


@jit
def _count_row(
    rates: Floats,
    before: Floats,
    lit_from: float,
    gate: float,
    dead_time: float,
    afterpulses: Floats,
    stepped: bool,
    state: Floats,
    random: np.random.Generator,
) -> Integers:
    """Times run from the opening of each gate, which comes `before` after the last one's end."""
    counts = np.zeros(len(rates), np.int64)
    ready, afterpulse = state
    for window, rate in enumerate(rates):
        if stepped:
            ready, afterpulse = 0.0, math.inf
        ready, afterpulse = ready - before[window], afterpulse - before[window]
        counts[window], ready, afterpulse = count_clicks(
            ready, afterpulse, rate, lit_from, gate, dead_time, afterpulses, random
        )
    state[0], state[1] = ready, afterpulse
    return counts


def warm_up(rate: float, dead_time: float, afterpulses: tuple[tuple[float, float], ...]) -> float:
    """Return how long a detector takes to forget its start. Callers add a random time as long.

    One click occupies it for the dead time and the wait for an afterpulse, and starts a chain of
    1 / (1 - afterpulsing) clicks. Under bright light the clicks come almost regularly: each adds
    a variance of 1 / rate², so their rhythm lasts for (rate * dead_time)² of them.
    """
    wait = max((delay / (1 + rate * delay) for _, delay in afterpulses), default=0.0)
    chain = 1 / (1 - sum(chance for chance, _ in afterpulses))
    clicks = _FORGETTING_CLICKS * chain + (rate * dead_time) ** 2
    return (dead_time + wait) * min(clicks, _MOST_WARM_UP_CLICKS)
