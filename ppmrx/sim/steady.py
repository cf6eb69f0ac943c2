"""Counts in many windows of almost steady light: `Detector`'s clicks, in a compiled loop."""

import math

import numpy as np

from ppmrx.config import Config
from ppmrx.sim.apparatus import Timeline
from ppmrx.sim.detector import warm_up
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats, Integers


def steady_counts(
    config: Config, times: Timeline, rates: Floats, state: Floats, random: np.random.Generator
) -> Integers:
    """Return the counts in a row of windows, at the config's pace.

    Args:
        config: The detector and the pace.
        times: Its durations, in slots.
        rates: In each window, the counts per slot of a detector with no memory.
        state: Slots until the detector is ready, and until its afterpulse. It is updated.
        random: Draws the clicks.
    """
    if not config.detector.has_memory:
        return random.poisson(rates * times.gate)
    gated, stepped = config.detector.gated, config.pace == "stepped"
    before = np.full(len(rates), times.blanking)
    if stepped:
        span = 0.0 if gated else warm_up(float(rates.mean()), times.dead_time, times.afterpulses)
        before = span * (1 + random.random(len(rates)))
    afterpulses = np.array(times.afterpulses).reshape(-1, 2)
    detector = (times.dead_time, afterpulses, gated, stepped)
    return _count(rates, before, times.gate, *detector, state, random)


@jit
def _count(
    rates: Floats,
    before: Floats,
    gate: float,
    dead_time: float,
    afterpulses: Floats,
    gated: bool,
    fresh: bool,
    state: Floats,
    random: np.random.Generator,
) -> Integers:
    """Times run from the opening of each gate, so clicks before it are at negative times."""
    counts = np.zeros(len(rates), np.int64)
    ready, afterpulse = state
    for window, rate in enumerate(rates):
        if fresh:
            ready, afterpulse = 0.0, math.inf
        ready, afterpulse = ready - before[window], afterpulse - before[window]
        while ready < gate:
            lit = max(ready, 0.0) if gated else ready
            click = min(lit + random.exponential() / rate, afterpulse)
            if not click < gate:
                break
            counts[window] += click >= 0
            ready, afterpulse = click + dead_time, math.inf
            draw = random.random()
            for kind in range(len(afterpulses)):
                if 0 <= draw < afterpulses[kind, 0]:
                    afterpulse = ready + afterpulses[kind, 1] * random.exponential()
                draw -= afterpulses[kind, 0]
        ready, afterpulse = max(ready - gate, 0.0), afterpulse - gate
    state[0], state[1] = ready, afterpulse
    return counts
