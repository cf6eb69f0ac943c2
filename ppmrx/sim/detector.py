"""A detector with dead time and afterpulses, click by click, for links that go window by window."""

import math
from random import Random

from ppmrx.sim.apparatus import Timeline

_MOST_WARM_UP_CLICKS = 500


class Detector:
    """Turns light into clicks, in continuous time. Times are in slots, and rates per slot."""

    def __init__(self, times: Timeline, random: Random) -> None:
        self._dead_time, self._afterpulses = times.dead_time, times.afterpulses
        self._random = random
        self.rest()

    def rest(self) -> None:
        """Forget every click, as after a long darkness."""
        self._ready, self._afterpulse = 0.0, math.inf

    def clicks(self, rate: float, duration: float) -> list[float]:
        """Let the next stretch of time pass under steady light; return when in it clicks fell."""
        times, random = [], self._random
        while self._ready < duration:
            photon = self._ready + random.expovariate(rate) if rate > 0 else math.inf
            click = min(photon, self._afterpulse)
            if click >= duration:
                break
            times.append(click)
            self._ready, self._afterpulse = click + self._dead_time, math.inf
            draw = random.random()
            for chance, delay in self._afterpulses:
                if 0 <= draw < chance:
                    self._afterpulse = self._ready + delay * random.expovariate(1)
                draw -= chance
        self._ready = max(self._ready - duration, 0.0)
        self._afterpulse -= duration
        return times

    def settle(self, rate: float) -> None:
        """Reach the steady state under this light."""
        self.rest()
        span = warm_up(rate, self._dead_time, self._afterpulses)
        self.clicks(rate, span * (1 + self._random.random()))


def warm_up(rate: float, dead_time: float, afterpulses: tuple[tuple[float, float], ...]) -> float:
    """Return how long a detector takes to forget its start. Callers add a random time as long.

    Under bright light the clicks come almost regularly, and that rhythm dies away slowly.
    """
    wait = max((delay / (1 + rate * delay) for _, delay in afterpulses), default=0.0)
    chain = 1 / (1 - sum(chance for chance, _ in afterpulses))
    return (dead_time + wait) * min(8 * chain + (rate * dead_time) ** 2, _MOST_WARM_UP_CLICKS)
