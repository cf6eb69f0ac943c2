"""Monte Carlo for a detector with memory: endless streams of symbols, click by click.

Time is continuous and in slots. Light is spent from a *budget*, an exponential draw: a photon comes
when the rate, integrated over the time for which the detector is ready, has used it up. So a window
without a click costs one subtraction, and no draw. Lanes, each a detector with a stream of its own,
go through the windows side by side, so that the processor need not guess where clicks fall.
"""

import math
from threading import Event
from typing import NamedTuple

import numpy as np

from ppmrx.policies.table import Table
from ppmrx.sim.apparatus import Timeline
from ppmrx.sim.detector import warm_up
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats, Integers

# Compiled code cannot be interrupted, so one call covers at most this many count windows.
_WINDOWS_PER_CALL = 2**20
_LANES = 256
_DRAWS = 2**11
# A lane's first symbols are not counted: this many of the detector's own times, up to a limit.
_FORGETTING, _MOST_SKIPPED = 40, 1000

# Rows of the lanes' state. Times count from the start of the present stretch of light.
_READY, _DUE, _BUDGET, _RATE, _SPAN, _COUNTS = range(6)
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
        self._order = table.order
        self._rows = max(_WINDOWS_PER_CALL // (table.windows * _LANES), 1)
        chances, delays = np.array(times.afterpulses).reshape(-1, 2).T
        memory = (times.dead_time + delays.max(initial=0)) * scene.continuous
        self._skipped = min(math.ceil(_FORGETTING * memory / table.order), _MOST_SKIPPED)
        lead = np.full((len(rates), 2), times.blanking)
        if not scene.continuous:
            brightest = rates[..., 0] + np.abs(rates[..., 1])
            settling = np.vectorize(lambda rate: warm_up(rate, times.dead_time, times.afterpulses))
            lead = settling(brightest) * (not scene.gated)
        if scene.jitter == 0:
            rates = np.stack([rates[..., 0] - rates[..., 1], 0 * rates[..., 1]], axis=-1)
        setting, target, take = (
            array.astype(np.uint32).ravel()
            for array in (table.node_setting, table.next_node, table.take)
        )
        self._model = (
            (setting, target, take, table.order, table.slices),
            np.dstack([rates[..., 0].clip(min=0), rates[..., 1], lead]).reshape(-1),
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
        symbols, light = (np.random.Generator(np.random.SFC64(each)) for each in _two(stream))
        state, errors = np.zeros((_COUNTS + 1, _LANES)), 0
        state[_DUE], state[_BUDGET] = math.inf, light.standard_exponential(_LANES)
        for first in range(-self._skipped * _LANES, stop, self._rows * _LANES):
            if cancel is not None and cancel.is_set():
                raise InterruptedError
            rows = min(self._rows, -((first - stop) // _LANES))
            sent = symbols.integers(self._order, size=(rows, _LANES))
            decided = np.zeros_like(sent)
            _walk(*self._model, light, state, sent, decided)
            errors += int((decided != sent).ravel()[max(start - first, 0) : stop - first].sum())
        return errors


def _two(stream: np.random.SeedSequence) -> list[np.random.SeedSequence]:
    """As `spawn`, which would give other children at a second call."""
    keys = [(*stream.spawn_key, child) for child in range(2)]
    return [np.random.SeedSequence(stream.entropy, spawn_key=key) for key in keys]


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
) -> None:
    """Decide rows of symbols, one for each lane."""
    (node_setting, next_node, take, order, slices), (gated, continuous) = table, mode
    gate, guard, dead_time, jitter = times
    width, draws, cursor = _U(len(take) // len(node_setting)), np.empty(_DRAWS), np.full(2, _DRAWS)
    cursor[1] = _afterpulse(random, kinds)[1]
    rate, span, counts = state[_RATE], state[_SPAN], state[_COUNTS]
    node, setting = np.zeros(_LANES, np.uint32), np.zeros(_LANES, np.uint32)
    held, clicking = np.zeros(_LANES, np.uint32), np.zeros(_LANES, np.uint32)
    for row in range(len(sent)):
        pulse, guess = sent[row], decided[row]
        for lane in range(_LANES):
            held[lane] = setting[lane] = node_setting[0]
        for window in range(order * slices):
            slot = window // slices
            for stretch in range(_GUARD if window == 0 and continuous else _LEAD, _GATE + 1):
                duration = (guard, light[2], gate)[stretch]
                if continuous and duration == 0:
                    continue
                playing = held if continuous and stretch < _GATE else setting
                lit_slot = -1 if stretch == _GUARD else slot
                # A stepped window's phase is held from long before its gate.
                for lane in range(_LANES if continuous or stretch == _LEAD else 0):
                    cell = _U(6) * playing[lane] + _U(3) * _U(pulse[lane] == lit_slot)
                    rate[lane] = light[cell]
                    if jitter > 0:
                        turn = math.cos(jitter * random.standard_normal())
                        rate[lane] = max(rate[lane] - light[cell + _U(1)] * turn, 0.0)
                    if not continuous:
                        span[lane] = light[cell + _U(2)] * (1 + random.random())
                        state[_READY, lane], state[_DUE, lane] = 0.0, math.inf
                for lane in range(_LANES if continuous or stretch == _GATE else 0):
                    span[lane] = duration
                    rate[lane] *= stretch == _GATE or not gated
                _expose(state, dead_time, kinds, random, draws, cursor, clicking)
            for lane in range(_LANES):
                edge = node[lane] * width + min(_U(np.int64(counts[lane])), width - _U(1))
                guess[lane] = max(guess[lane], slot * take[edge])
                held[lane], node[lane] = setting[lane], next_node[edge]
                setting[lane] = node_setting[next_node[edge]]


@jit
def _expose(
    state: Floats,
    dead_time: float,
    kinds: Floats,
    random: np.random.Generator,
    draws: Floats,
    cursor: Integers,
    clicking: Integers,
) -> None:
    """Let each lane's stretch of light pass. No branch depends on a draw, but for afterpulses.

    `cursor` holds the next of the `draws`, and the clicks until one has an afterpulse.
    """
    ready, due, budget = state[_READY], state[_DUE], state[_BUDGET]
    rate, span, counts = state[_RATE], state[_SPAN], state[_COUNTS]
    busy, plain_clicks = _U(0), cursor[1]
    for lane in range(_LANES):
        counts[lane] = (budget[lane] < rate[lane] * (span[lane] - ready[lane])) | (
            due[lane] < span[lane]
        )
    for lane in range(_LANES):
        clicking[busy] = lane
        busy += _U(counts[lane] > 0)
    while busy:
        if cursor[0] > _DRAWS - _LANES:
            cursor[0] = 0
            for index in range(_DRAWS):
                draws[index] = random.standard_exponential()
        again, used = _U(0), _U(cursor[0])
        for index in range(busy):
            own, fresh, pending = clicking[index], draws[used + index], math.inf
            awake = min(due[own], ready[own] + budget[own] / rate[own]) + dead_time
            plain_clicks -= 1
            if plain_clicks < 0:
                delay, plain_clicks = _afterpulse(random, kinds)
                pending = awake + delay
            ready[own], due[own], budget[own] = awake, pending, fresh
            more = (fresh < rate[own] * (span[own] - awake)) | (pending < span[own])
            counts[own] += more
            clicking[again] = own
            again += _U(more)
        cursor[0], busy = used + busy, again
    cursor[1] = plain_clicks
    for lane in range(_LANES):
        budget[lane] -= rate[lane] * max(span[lane] - ready[lane], 0.0)
        ready[lane], due[lane] = max(ready[lane] - span[lane], 0.0), due[lane] - span[lane]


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
