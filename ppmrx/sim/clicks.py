"""Monte Carlo for a detector with memory: endless streams of symbols, click by click.

The detector is that of `detector.py`. Time is continuous and in slots.

Light is spent from a *budget*, an exponential draw: a photon comes when the rate, integrated over
the time for which the detector is ready, has used it up. So a window without a click costs one
subtraction, and no draw. Lanes, each a detector with a stream of its own, go through the windows
side by side, so that the processor need not guess where clicks fall.

Each lane first plays some symbols that are not counted, to forget its start. Of a guard, only as
much is played as the detector can remember.
"""

import math
from collections.abc import Iterator
from threading import Event
from typing import NamedTuple

import numpy as np

from ppmrx.policies.table import Table
from ppmrx.sim.apparatus import Timeline
from ppmrx.sim.channel import Received
from ppmrx.sim.detector import remembered, warm_up
from ppmrx.sim.sampling import children
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats, Integers

# Compiled code cannot be interrupted, so one call covers at most this many count windows.
_WINDOWS_PER_CALL = 2**20
_LANES = 512  # Their state fits the processor's first cache.
_ROW = _LANES + 24  # The padding keeps rows from sharing cache sets.
_DRAWS = 2**13  # Exponential draws that are made at once.
# A lane's first symbols are not counted: this many of the detector's own times, up to a limit.
_FORGETTING, _MOST_SKIPPED = 40, 1000
# In symbols. Counting a shorter guard as time to forget would change what a seed draws, for little.
_LONG_GUARD = 10

# Rows of the lanes' state. Times count from the start of the present stretch of light.
# The last is scratch: the delay of the afterpulse that each of a round's clicks will have.
_READY, _DUE, _BUDGET, _RATE, _SPAN, _DELAY = range(6)
_GUARD, _LEAD, _GATE = range(3)
# Unsigned indices spare Numba's test for negative ones.
_U = np.uint64


class Scene(NamedTuple):
    """The light and the detector.

    Attributes:
        rates: Shape (settings, 2, 2): in an empty and in the pulsed slot, the counts per slot of
            a detector with no memory are `rates[..., 0] - rates[..., 1] * cos(phase)`.
        jitter: Standard deviation of that phase, in radians. It is new in every stretch of light.
        times: Of the windows and of the detector.
        gated: Whether light outside the gate cannot fire the detector.
        continuous: Whether windows are back to back, or far apart.
    """

    rates: Floats
    jitter: float
    times: Timeline
    gated: bool
    continuous: bool


class ClickWalker:
    """Draws symbols for one table. A stream, named by a `SeedSequence`, is one fixed sequence."""

    def __init__(self, table: Table, scene: Scene) -> None:
        times, rates = scene.times, scene.rates
        self._order, self._windows = table.order, table.windows
        self._rows = max(_WINDOWS_PER_CALL // (table.windows * _LANES), 1)
        chances, delays = np.array(times.afterpulses).reshape(-1, 2).T
        memory = times.dead_time + delays.max(initial=0) if scene.continuous else 0.0
        period = float(table.order)
        if times.guard > _LONG_GUARD * table.order:
            period += times.guard
        self._skipped = min(math.ceil(_FORGETTING * memory / period), _MOST_SKIPPED)
        lead = np.full((len(rates), 2), float(times.blanking))
        if not scene.continuous:
            brightest = rates[..., 0] + np.abs(rates[..., 1])
            settling = np.vectorize(lambda rate: warm_up(rate, times.dead_time, times.afterpulses))
            lead = np.zeros_like(brightest) if scene.gated else settling(brightest)
        if scene.jitter == 0:
            rates = np.stack([rates[..., 0] - rates[..., 1], 0 * rates[..., 1]], axis=-1)
        setting, target, take = (
            array.astype(np.uint32).ravel()
            for array in (table.node_setting, table.next_node, table.take)
        )
        self._model = (
            (setting, target, take, table.order, table.slices),
            np.stack([rates[..., 0].clip(min=0), rates[..., 1], lead]).reshape(3, -1),
            (float(times.gate), float(times.guard), float(times.dead_time), float(scene.jitter)),
            (scene.gated, scene.continuous),
            np.stack([np.cumsum(chances), delays]),
        )

    def count_errors(
        self, stream: np.random.SeedSequence, start: int, stop: int, cancel: Event | None = None
    ) -> int:
        """Return the errors among symbols `start` to `stop - 1` of a stream.

        Raises:
            InterruptedError: Soon after `cancel` is set.
        """
        (symbols, light, state), errors = _start(stream), 0
        for first in range(-self._skipped * _LANES, stop, self._rows * _LANES):
            if cancel is not None and cancel.is_set():
                raise InterruptedError
            rows = min(self._rows, -((first - stop) // _LANES))
            sent = symbols.integers(self._order, size=(rows, _LANES))
            decided = np.zeros_like(sent)
            _walk(*self._model, light, state, sent, decided, None)
            errors += int((decided != sent).ravel()[max(start - first, 0) : stop - first].sum())
        return errors

    def send(self, stream: np.random.SeedSequence, sent: Integers) -> Iterator[Received]:
        """Yield every one of these symbols once, as a `Channel`.

        Each lane takes a stretch of them in order, so a symbol meets the detector as the one before
        left it. A lane warms up on the symbols before its stretch, and the first on the last ones.
        """
        _, light, state = _start(stream)
        length = -(-len(sent) // _LANES)
        for step in range(-self._skipped, length):
            places = length * np.arange(_LANES) + step
            row = sent[None, places % len(sent)].astype(np.int64, order="C")
            edges = np.empty((1, _LANES, self._windows), np.int32)
            _walk(*self._model, light, state, row, np.zeros_like(row), edges)
            if step >= 0:
                wanted = places < len(sent)
                yield Received(places[wanted], edges[0, wanted])


def _start(
    stream: np.random.SeedSequence,
) -> tuple[np.random.Generator, np.random.Generator, Floats]:
    """Return the generators of the symbols and of the light, and the state of ready detectors."""
    symbols, light = (np.random.Generator(np.random.SFC64(each)) for each in children(stream))
    state = np.zeros((_DELAY + 1, _ROW))
    state[[_DUE, _DELAY]], state[_BUDGET] = math.inf, light.standard_exponential(_ROW)
    return symbols, light, state


@jit
def _walk(
    table: tuple[Integers, Integers, Integers, int, int],
    light: Floats,
    times: tuple[float, float, float, float],
    mode: tuple[bool, bool],
    kinds: Floats,
    random: np.random.Generator,
    state: Floats,
    sent: Integers,
    decided: Integers,
    edges: Integers | None,
) -> None:
    """Decide rows of symbols, one for each lane.

    A window is up to three stretches of steady light: the guard before a symbol, the lead before
    a gate, and the gate. The lead is the blanking, or on a stepped bench the wait in the new light.

    Args:
        table: Its arrays, flattened, then its order and slices.
        light: Shape (3, 2 * settings): the steady rate, the swing and the lead of each setting,
            in an empty and in the pulsed slot.
        times: The gate, the guard and the dead time in slots, and the jitter in radians.
        mode: Whether the detector is gated, and whether windows are back to back.
        kinds: Shape (2, afterpulses): their cumulative probabilities, and their mean delays.
        random: Draws the light.
        state: Of the lanes' detectors. It is updated.
        sent: Shape (rows, lanes).
        decided: The same shape, and zero. It is filled in.
        edges: Shape (rows, lanes, windows), if the edges that are taken should be filled in too.
    """
    (node_setting, next_node, take, order, slices), (gated, continuous) = table, mode
    gate, guard, dead_time, jitter = times
    width, draws, cursor = _U(len(take) // len(node_setting)), np.empty(_DRAWS), np.full(2, _DRAWS)
    cursor[1] = _afterpulse(random, kinds)[1]
    afterpulsing = longest_delay = 0.0
    for kind in range(kinds.shape[1]):
        afterpulsing, longest_delay = kinds[0, kind], max(longest_delay, kinds[1, kind])
    steady, swing, lead = light[0], light[1], light[2]
    rate, span = state[_RATE], state[_SPAN]
    whole = np.zeros((5, _ROW), np.uint32)
    node, setting, held, clicking, counts = whole[0], whole[1], whole[2], whole[3], whole[4]
    for row in range(len(sent)):
        pulse, guess = sent[row], decided[row]
        for lane in range(_LANES):
            held[lane] = setting[lane] = node_setting[0]
        for window in range(order * slices):
            slot = window // slices
            first_stretch = _GUARD if window == 0 and continuous else _LEAD
            for stretch in range(first_stretch, _GATE + 1):
                duration = guard if stretch == _GUARD else lead[0] if stretch == _LEAD else gate
                if continuous and duration == 0:
                    continue
                playing = held if continuous and stretch < _GATE else setting
                lit_slot = -1 if stretch == _GUARD else slot
                # A stepped window's light and phase are held from long before its gate.
                if continuous or stretch == _LEAD:
                    for lane in range(_LANES):
                        rate[lane] = steady[_U(2) * playing[lane] + _U(pulse[lane] == lit_slot)]
                    if jitter:
                        for lane in range(_LANES):
                            beat = swing[_U(2) * playing[lane] + _U(pulse[lane] == lit_slot)]
                            turn = math.cos(jitter * random.standard_normal())
                            rate[lane] = max(rate[lane] - beat * turn, 0.0)
                if gated and continuous and stretch < _GATE:
                    for lane in range(_LANES):
                        rate[lane] = 0.0
                for lane in range(_LANES):
                    span[lane] = duration
                if stretch == _GUARD:
                    for lane in range(_LANES):
                        span[lane] = remembered(
                            guard, rate[lane], dead_time, afterpulsing, longest_delay
                        )
                if not continuous and stretch == _LEAD:
                    for lane in range(_LANES):
                        settling = lead[_U(2) * playing[lane] + _U(pulse[lane] == lit_slot)]
                        span[lane] = settling * (1 + random.random())
                        state[_READY, lane], state[_DUE, lane] = 0.0, math.inf
                _expose(state, dead_time, kinds, random, draws, cursor, clicking, counts)
            for lane in range(_LANES):
                edge = node[lane] * width + min(_U(counts[lane]), width - _U(1))
                guess[lane] = max(guess[lane], slot * take[edge])
                if edges is not None:
                    edges[row, lane, window] = edge
                following = next_node[edge]
                held[lane], node[lane] = setting[lane], following
                setting[lane] = node_setting[following]


@jit
def _expose(
    state: Floats,
    dead_time: float,
    kinds: Floats,
    random: np.random.Generator,
    draws: Floats,
    cursor: Integers,
    clicking: Integers,
    counts: Integers,
) -> None:
    """Let each lane's stretch of light pass. No branch depends on a draw, but for afterpulses.

    `cursor` holds the next of the `draws`, and the clicks before one has an afterpulse.
    """
    ready, due, budget = state[_READY], state[_DUE], state[_BUDGET]
    rate, span, delay, busy = state[_RATE], state[_SPAN], state[_DELAY], _U(0)
    for lane in range(_LANES):
        lit = budget[lane] < rate[lane] * (span[lane] - ready[lane])
        counts[lane] = lit | (due[lane] < span[lane])
    for lane in range(_LANES):
        clicking[busy] = lane
        busy += _U(counts[lane])
    while busy:
        if cursor[0] > _DRAWS - _LANES:
            cursor[0] = 0
            for index in range(_DRAWS):
                draws[index] = random.standard_exponential()
        used, again, index = _U(cursor[0]), _U(0), cursor[1]
        while index < np.int64(busy):
            delay[index], plain_clicks = _afterpulse(random, kinds)
            index += 1 + plain_clicks
        cursor[0], cursor[1] = used + busy, index - np.int64(busy)
        for click in range(busy):
            own = clicking[again] = clicking[click]
            light, end, fresh = rate[own], span[own], draws[used + click]
            awake = min(due[own], ready[own] + budget[own] / light) + dead_time
            pending, delay[click] = awake + delay[click], math.inf
            ready[own], due[own], budget[own] = awake, pending, fresh
            more = (fresh < light * (end - awake)) | (pending < end)
            counts[own] += more
            again += _U(more)
        busy = again
    for lane in range(_LANES):
        left = span[lane] - ready[lane]
        budget[lane] -= rate[lane] * (left if left > 0 else 0.0)
        ready[lane], due[lane] = 0.0 if left > 0 else -left, due[lane] - span[lane]


@jit
def _afterpulse(random: np.random.Generator, kinds: Floats) -> tuple[float, int]:
    """Return the delay of an afterpulse that is due, and the clicks before the next has one."""
    if kinds.shape[1] == 0:
        return math.inf, 2**62
    total, kind = kinds[0, -1], 0
    draw = total * random.random()
    while kind < kinds.shape[1] - 1 and draw >= kinds[0, kind]:
        kind += 1
    wait = min(random.standard_exponential() / -math.log1p(-total), 2.0**62)
    return kinds[1, kind] * random.standard_exponential(), int(wait)
