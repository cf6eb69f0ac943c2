"""Holding the phase and the modulator's null during a run, from probes between its symbols.

The tracker passes the symbols' records on unread. So whether a symbol is sent, and with which
correction, depends only on the probes before it.
"""

import copy
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ppmrx.controller.link import Correction, Link, Probe, SymbolRecord
from ppmrx.errors import InputError, InstrumentError
from ppmrx.tracking.estimator import DriftEstimator
from ppmrx.tracking.fringe import Fringe
from ppmrx.tracking.layout import Layout

STATES = ("searching", "locked", "lost", "failed")
EVENTS = (*STATES, "wrap", "search", "probe", "hold")

_LOST_AFTER, _FAILED_AFTER = 100, 1500
"""Count windows of searching, in the layout's units."""
_SURE_AT_FIRST, _SURE = 8.0, 5.0
"""Standard deviations by which a fringe must stand out, before symbols are sent."""
_MOST_SETTLING = 60
_BIAS_COST = 2.5
"""The bias spoils empty and pulsed slots, so an error there costs more than one of the phase."""
_BIAS_CALM = 0.2
"""A bias is slow as a rule, while a phase may be anything."""
_KICK = 0.9
"""Radians. A jump of this size is a lost lock, however uncertain the estimate was."""
_NEGLIGIBLE = 0.02**2
_UNKNOWN_TURN, _KNOWN_TURN = 0.7**2, 0.07**2


class TrackingStep(NamedTuple):
    """One thing that the tracker did. Fields that do not apply are None.

    Attributes:
        event: One of `STATES`, as it is entered; `wrap` of the phase by a turn; a `probe`
            between symbols, or a `search` while they wait; or `hold`, for a block of symbols.
        symbol: The index of the next symbol.
        windows: Count windows in the probe or the block.
        phase_volts: On the phase shifter.
        volts: On the modulator in a probe; added to the table's volts in a block.
        pulse: Whether the probe had the pulse on.
        counts: How many of the probe's windows had 0, 1, 2, ... counts.
        phase_residual: The rms error of the phase that is expected in the block, in radians.
        bias_residual: That of the bias, in volts.
        note: Why a state was entered.
        time: Seconds since 1970, once the step is recorded on hardware.
    """

    event: str
    symbol: int
    windows: int = 0
    phase_volts: float | None = None
    volts: float | None = None
    pulse: bool | None = None
    counts: Sequence[int] = ()
    phase_residual: float | None = None
    bias_residual: float | None = None
    note: str = ""
    time: float | None = None


class _LockError(Exception):
    """No search can restore the lock."""


class Tracker:
    """Plays a link's symbols in blocks, with probes and a new correction between them.

    Args:
        link: Loaded with the table.
        layout: Where to probe.
        symbol_windows: Count windows in a symbol.
    """

    def __init__(self, link: Link, layout: Layout, symbol_windows: int) -> None:
        if link.cannot_probe:
            raise InputError(f"{link.cannot_probe}; to run with no lock, set tracking.share to 0")
        self._link, self._layout, self._symbol_windows = link, layout, symbol_windows
        self._unit = unit = max(layout.unit, link.exchange_windows // 4)
        self._volts = layout.levels.volts
        self._phase = self._bias = None
        if layout.bias_reach:
            shape = (layout.bias_step, len(self._volts) - 1, layout.bias_reach, unit)
            interval = max(16 * unit / layout.share, 36 * unit)
            slow = DriftEstimator(interval, 4e-5 / unit, _BIAS_CALM)
            self._bias = Fringe(link, self._probe_bias, *shape, slow)
            self._bias.estimator.restart(0, layout.darkest * layout.bias_step, math.pi**2)
        if layout.phase_volts:
            shape = (layout.phase_step, len(layout.phase_volts) - 1, layout.phase_reach, unit)
            quick = DriftEstimator(36 * unit, 1e-5 / unit, 0.0)
            self._phase = Fringe(link, self._probe_phase, *shape, quick)
            self._phase.turn = 2 * math.pi
            self._phase.estimator.restart(0, self._phase.top * layout.phase_step / 2, math.pi**2)
        # The phase is probed at a level that the bias moves, so the bias is found first.
        self._fringes = [fringe for fringe in (self._bias, self._phase) if fringe]
        self._turn_variance = _UNKNOWN_TURN
        self._correction = Correction()
        self._searched = 0
        self._steps: list[TrackingStep] = []
        self._state, self._probing, self._symbol = "", "search", 0

    def play(self, indices: range) -> Iterator[SymbolRecord | TrackingStep]:
        """Lock, then yield a record for each index, and between them what the tracker does.

        Raises:
            InstrumentError: If no lock can be had.
        """
        self._symbol, steps, link = indices.start, self._steps, self._link
        self._enter("searching")
        try:
            yield from self._acquire(self._fringes)
            while True:
                symbols = self._block(indices.stop - self._symbol)
                if self._phase and self._wrap(self._phase, symbols):
                    yield from self._learn_turn(self._phase)
                self._hold(symbols * self._symbol_windows)
                yield from steps
                steps.clear()
                for record in link.records(range(self._symbol, indices.stop), symbols):
                    self._symbol += 1
                    yield record
                if self._symbol == indices.stop:
                    return
                if not self._follow(symbols * self._symbol_windows):
                    yield from self._acquire(self._fringes)
        except _LockError as error:
            self._lose(str(error))
            self._enter("failed", str(error))
            yield from steps
            raise InstrumentError(f"cannot lock: {error}") from None

    def _block(self, remaining: int) -> int:
        """Return how many symbols can pass before the drift matters."""
        estimator, share = self._fringes[-1].estimator, self._layout.share
        shortest = self._unit / 2 * (1 - share) / share
        windows = estimator.patience(max(estimator.variance, _NEGLIGIBLE))
        symbols = math.ceil(min(max(windows, shortest), 10 * shortest) / self._symbol_windows)
        # A link with slow exchanges records only a sample, so its blocks are never cut short.
        return symbols if self._link.exchange_windows else min(symbols, remaining)

    def _hold(self, windows: int) -> None:
        """Correct for the middle of the next block."""
        link, layout, phase, bias = self._link, self._layout, self._phase, self._bias
        middle = link.clock + link.exchange_windows + windows / 2
        phase_volts = phase_residual = bias_residual = None
        offset, code_volts = 0, self._volts[1] - self._volts[0]
        if phase:
            angle, variance = phase.estimator.at(middle)
            code = min(max(round(angle / phase.step), 0), phase.top)
            phase_volts = layout.phase_volts[code]
            phase_residual = _residual(phase, angle - code * phase.step, variance, windows)
        if bias:
            angle, variance = bias.estimator.at(middle)
            offset = self._offset(bias, angle)
            miss = angle - (layout.darkest + offset) * bias.step
            bias_residual = _residual(bias, miss, variance, windows) / bias.step * code_volts
        self._correction = Correction(phase_volts, offset)
        link.correct(self._correction)
        held = (windows, phase_volts, offset * code_volts, None, (), phase_residual, bias_residual)
        self._steps.append(TrackingStep("hold", self._symbol, *held))

    def _follow(self, windows: int) -> bool:
        """Spend the probes that a block has earned, mostly where the error costs most."""
        phase, bias, share = self._phase, self._bias, self._layout.share
        earned = windows * share / (1 - share)
        least = least_for_bias = 0.6 * self._unit
        if phase and bias:
            _, variance = bias.estimator.at(self._link.clock)
            cost = _BIAS_COST * bias.height * variance
            part = cost / (cost + phase.height * phase.estimator.variance)
            part = 0.12 if part < 0.12 else 0.5 if part > 0.5 else part
            bias.credit += earned * part
            phase.credit += earned * (1 - part)
            if variance < 1.5 * bias.estimator.variance:  # It can wait for a longer probe.
                least_for_bias = 4 * self._unit
        else:
            self._fringes[0].credit += earned
        # The phase goes last, to be fresh for the next block.
        if bias and bias.credit > least_for_bias and not bias.follow():
            return False
        return not phase or phase.credit < least or phase.follow()

    def _acquire(self, fringes: list[Fringe], *, moved: bool = False) -> Iterator[TrackingStep]:
        """Find the dark points, or confirm them. `moved` says that the tracker moved them."""
        self._probing, self._searched = "search", 0
        sure = _SURE_AT_FIRST if self._state == "searching" else _SURE
        settled = False
        while not settled:
            for fringe in fringes:
                fringe.start_search()
                while (found := fringe.scan()) is None:
                    yield from self._go_on(fringe)
                self._adopt(fringe, *found, moved=moved)
            for rounds in range(_MOST_SETTLING):
                sureness = [fringe.settle(1 + rounds // 15) for fringe in fringes]
                self._correct_probes()
                if settled := min(sureness) >= (sure if rounds < _MOST_SETTLING / 2 else _SURE):
                    break
                yield from self._go_on(fringes[sureness.index(min(sureness))])
        self._probing = "probe"
        self._enter("locked")

    def _go_on(self, fringe: Fringe) -> Iterator[TrackingStep]:
        """Hand over the steps of a search so far, and end it if it has taken too long."""
        blind = f"{self._searched:,} count windows of probes show no steady " + (
            "fringe of the phase" if fringe is self._phase else "null of the modulator"
        )
        if self._searched > _FAILED_AFTER * self._unit:
            raise _LockError(
                f"{blind}. Is the light blocked, an output not connected, or the drift too fast?"
            )
        if fringe.blind > _LOST_AFTER * self._unit:
            self._lose(blind)
        yield from self._steps
        self._steps.clear()

    def _adopt(self, fringe: Fringe, angle: float, variance: float, *, moved: bool) -> None:
        """Take a scan's result. What was learnt of the drift is kept, unless it has failed."""
        estimator, now = fringe.estimator, self._link.clock
        expected, doubt = estimator.at(now)
        jump = fringe.distance(angle, expected)
        if moved:
            estimator.shift(angle - expected, variance)
        elif self._state == "locked" and jump**2 < min(fringe.reach**2 / 2 + 9 * doubt, _KICK**2):
            estimator.shift(angle - expected - jump, jump**2 if jump**2 > 2 * variance else 0.0)
        else:
            size = (
                f"{abs(jump):.2f} rad"
                if fringe is self._phase
                else f"{abs(jump) / math.pi:.2f} v_pi"
            )
            self._lose(f"the {'phase' if fringe is self._phase else 'bias'} has jumped by {size}")
            estimator.restart(now, angle, variance)
        self._correct_probes()

    def _wrap(self, phase: Fringe, symbols: int) -> bool:
        """Go back by a turn if the next block is near a limit. Say if the turn is in doubt."""
        angle, _ = phase.estimator.at(self._link.clock + symbols * self._symbol_windows / 2)
        self._wrapped_by = phase.in_range(angle) - angle
        if not self._wrapped_by:
            return False
        phase.estimator.shift(self._wrapped_by, min(self._turn_variance, _KNOWN_TURN))
        self._steps.append(TrackingStep("wrap", self._symbol))
        return self._turn_variance > _KNOWN_TURN

    def _learn_turn(self, phase: Fringe) -> Iterator[TrackingStep]:
        """Find the dark point again after a wrap. Where it is tells the shifter's true v_pi."""
        forecast = copy.deepcopy(phase.estimator)
        yield from self._acquire([phase], moved=True)
        expected, doubt = forecast.at(self._link.clock)
        found, variance = phase.estimator.at(self._link.clock)
        miss, noise = found - expected, doubt + variance
        if abs(miss) < math.pi:  # Else the search went back to the side that it came from.
            gain = self._turn_variance / (self._turn_variance + noise)
            self._turn_variance *= 1 - gain
            turn = phase.turn + gain * miss * math.copysign(1, self._wrapped_by)
            phase.turn = min(turn, phase.top * phase.step)

    def _offset(self, bias: Fringe, angle: float) -> int:
        """Return the DAC codes to add. Near a limit, what is missing goes into the residual."""
        darkest, offsets = self._layout.darkest, self._layout.levels.offsets
        lowest = max(offsets[0], math.ceil(bias.least_codes - darkest))
        highest = min(offsets[-1], math.floor(bias.top - bias.least_codes - darkest))
        wanted = round(angle / bias.step - darkest)
        if lowest <= wanted <= highest:
            return wanted
        offset, limit, end = (lowest, "v_min", 0) if wanted < lowest else (highest, "v_max", -1)
        doubt = 3 * math.sqrt(bias.estimator.variance)
        if abs(wanted - offset) * bias.step > max(bias.reach / 20, doubt):
            moved = wanted * (self._volts[1] - self._volts[0])
            raise _LockError(
                f"the modulator's null has moved by {moved:+.3g} V, and following it would pass "
                f"modulator.{limit} = {self._volts[end]:g} V"
            )
        return offset

    def _correct_probes(self) -> None:
        """During a search, let the probes of each fringe use what is known of the other."""
        now, (phase_volts, offset) = self._link.clock, self._correction
        if phase := self._phase:
            code = round(phase.in_range(phase.estimator.at(now)[0]) / phase.step)
            phase_volts = self._layout.phase_volts[min(max(code, 0), phase.top)]
        if bias := self._bias:
            offset = self._offset(bias, bias.estimator.at(now)[0])
        self._correction = Correction(phase_volts, offset)

    def _probe_phase(self, code: int, windows: int) -> Sequence[int]:
        level = min(
            max(self._layout.nulling + self._correction.bias_codes, 0), len(self._volts) - 1
        )
        return self._probe(True, self._volts[level], windows, self._layout.phase_volts[code])

    def _probe_bias(self, code: int, windows: int) -> Sequence[int]:
        return self._probe(False, self._volts[code], windows, self._correction.phase_volts)

    def _probe(self, pulse: bool, volts: float, windows: int, phase: float | None) -> Sequence[int]:
        counts = self._link.probe(Probe(pulse, volts, windows, phase))
        self._searched += windows
        step = TrackingStep(self._probing, self._symbol, windows, phase, volts, pulse, counts)
        self._steps.append(step)
        return counts

    def _lose(self, why: str) -> None:
        if self._state == "locked":
            self._enter("lost", why)

    def _enter(self, state: str, note: str = "") -> None:
        if state != self._state:
            self._state = state
            self._steps.append(TrackingStep(state, self._symbol, note=note))


def _residual(fringe: Fringe, miss: float, variance: float, windows: int) -> float:
    """Return the rms error in a block: of the estimate, the DAC, and the ramp while it lasts."""
    return math.sqrt(variance + miss**2 + (fringe.estimator.ramp * windows) ** 2 / 12)
