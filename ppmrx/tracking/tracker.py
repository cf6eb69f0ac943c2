"""Holding the phase and the modulator's null during a run, from probes between its symbols.

There are two fringes to hold, and `fringe.py` finds and follows each. The *bias* fringe is the
local oscillator alone against the modulator's volts. The *phase* fringe is the nulled pulse against
the phase shifter's volts. `estimator.py` filters what they measure. This module is the schedule:

    search for both dark points, until each stands out
    repeat:
        choose a block of symbols, as long as the drift allows
        correct both outputs for the middle of that block, and state the errors to expect in it
        play the block
        spend the share of probes that it has earned
        if they look wrong, search again; the lock counts as lost if a dark point jumped or is gone

Times are in count windows, and many are multiples of the `unit`, a probe that just shows a fringe.
So dim light or a slow link stretches the whole schedule alike.

The tracker passes the symbols' records on unread. So whether a symbol is sent, and with which
correction, depends only on the probes before it.
"""

import copy
import math
from collections.abc import Callable, Iterator, Sequence

from ppmrx.controller.link import Correction, Link, Probe, SymbolRecord
from ppmrx.controller.symbols import SymbolSource
from ppmrx.errors import InputError, InstrumentError
from ppmrx.tracking import tuning
from ppmrx.tracking.fringe import Fringe
from ppmrx.tracking.layout import Layout
from ppmrx.tracking.steps import TrackingStep


class _LockError(Exception):
    """No search can restore the lock."""


class Tracker:
    """Plays a link's symbols in blocks, with probes and a new correction between them.

    Args:
        link: Loaded with the table.
        layout: Where to probe.
    """

    def __init__(self, link: Link, layout: Layout) -> None:
        if reason := link.description.cannot_probe:
            raise InputError(f"{reason}; to run with no lock, set tracking.share to 0")
        self._link, self._layout = link, layout
        self._exchange = link.description.exchange_windows
        self._unit = unit = max(layout.unit, self._exchange // tuning.UNITS_IN_AN_EXCHANGE)
        self._phase = self._bias = None
        if layout.bias:
            estimator = tuning.bias_estimator(unit, layout.share)
            estimator.restart(0, layout.darkest * layout.bias.step, math.pi**2)
            self._bias = Fringe(link, self._probe_bias, layout.bias, unit, estimator)
        if layout.phase:
            estimator = tuning.phase_estimator(unit)
            estimator.restart(0, layout.phase.top * layout.phase.step / 2, math.pi**2)
            self._phase = Fringe(link, self._probe_phase, layout.phase, unit, estimator)
        # The phase is probed at a level that the bias moves, so the bias is found first.
        self._fringes = [fringe for fringe in (self._bias, self._phase) if fringe]
        self._turn_variance = tuning.UNKNOWN_TURN**2
        self._correction = Correction()
        self._steps: list[TrackingStep] = []
        self._state, self._probe_event = "", "search"
        self._held = False  # Whether the last lock still counts as held, also during a check.
        self._symbol = self._searched_windows = 0
        self._transfer = 0.0  # Count windows that each symbol takes besides its own.

    def play(
        self, symbols: SymbolSource, indices: range, until: Callable[[], bool] | None = None
    ) -> Iterator[SymbolRecord | TrackingStep]:
        """Lock, then yield a record for each index, and between them what the tracker does.

        `until` is asked after each block, and may end the symbols early.

        Raises:
            InstrumentError: If no lock can be had.
        """
        self._symbol, description = indices.start, self._link.description
        given = symbols.seed is None
        self._transfer = description.transfer_windows if given else 0.0
        try:
            yield from self._lock()
            while True:
                block = self._block_length()
                # If only some are recorded, the records still wanted do not limit the symbols.
                if given or not description.drops_records:
                    block = min(block, indices.stop - self._symbol)
                windows = block * self._layout.symbol_windows
                if self._phase:
                    yield from self._wrap_if_near_a_limit(self._phase, self._duration(windows))
                self._correct_for_block(windows)
                yield from self._new_steps()
                end = self._symbol + block
                for record in self._link.records(symbols, range(self._symbol, indices.stop), block):
                    self._symbol += 1
                    yield record
                if self._symbol == indices.stop or (until and until()):
                    return
                if given and self._symbol < end:
                    self._enter("searching", "a fault has broken off a block")
                    yield from self._search(self._fringes)
                elif not self._follow(self._duration(windows)):
                    yield from self._search(self._fringes)
        except _LockError as error:
            self._lose(str(error))
            self._enter("failed", str(error))
            yield from self._new_steps()
            raise InstrumentError(f"cannot lock: {error}") from None

    def _lock(self) -> Iterator[TrackingStep]:
        self._enter("searching")
        yield from self._search(self._fringes)

    def _shortest_block(self) -> float:
        """Return its count windows."""
        share = self._layout.share
        return tuning.LEAST_EARNED * self._unit * (1 - share) / share

    def _block_length(self) -> int:
        """Return the symbols in which the drift adds about as much error as there is already."""
        estimator, shortest = self._fringes[-1].estimator, self._shortest_block()
        windows = estimator.hold_time(max(estimator.variance, tuning.HARMLESS_ERROR**2))
        windows = min(max(windows, shortest), tuning.BLOCK_RANGE * shortest)
        return math.ceil(windows / (self._layout.symbol_windows + self._transfer))

    def _duration(self, windows: int) -> float:
        """Return the time that a block of so many count windows takes. The light drifts in all."""
        return windows + self._transfer * windows / self._layout.symbol_windows

    def _correct_for_block(self, windows: int, phase_volts: float | None = None) -> None:
        """Set both outputs for the middle of the next block, and note the errors to expect.

        `phase_volts` is played if the phase is not held.
        """
        layout, phase, bias = self._layout, self._phase, self._bias
        # Symbols that are loaded first take one more exchange.
        wait = 2 * self._exchange if self._transfer else self._exchange
        duration = self._duration(windows)
        middle = self._link.clock + wait + duration / 2
        phase_residual = bias_residual = None
        bias_codes = 0
        if phase:
            angle, variance = phase.estimator.at(middle)
            code = min(max(round(angle / phase.step), 0), phase.top)
            phase_volts = layout.phase_volts[code]
            phase_residual = _residual(phase, angle - code * phase.step, variance, duration)
        if bias:
            angle, variance = bias.estimator.at(middle)
            bias_codes = self._bias_codes(bias, angle)
            miss = angle - (layout.darkest + bias_codes) * bias.step
            radians = _residual(bias, miss, variance, duration)
            bias_residual = radians / bias.step * layout.code_volts
        self._correction = Correction(phase_volts, bias_codes)
        self._link.correct(self._correction)
        self._steps.append(
            TrackingStep(
                "hold",
                self._symbol,
                windows,
                phase_volts,
                volts=bias_codes * layout.code_volts,
                phase_residual=phase_residual,
                bias_residual=bias_residual,
            )
        )

    def _follow(self, block_windows: float) -> bool:
        """Spend the probes that a block has earned. Return False if the lock must be checked."""
        phase, bias, share = self._phase, self._bias, self._layout.share
        earned = block_windows * share / (1 - share)
        least_for_phase = least_for_bias = tuning.LEAST_CREDIT * self._unit
        if phase and bias:
            # An error adds height * variance / 2 counts to a window that should be dark.
            _, bias_variance = bias.estimator.at(self._link.clock)
            bias_cost = tuning.BIAS_COST * bias.height * bias_variance
            phase_cost = phase.height * phase.estimator.variance
            part = bias_cost / (bias_cost + phase_cost)
            part = min(max(part, tuning.LEAST_BIAS_PART), tuning.MOST_BIAS_PART)
            bias.credit += earned * part
            phase.credit += earned * (1 - part)
            if bias_variance < tuning.STALE_VARIANCE * bias.estimator.variance:
                least_for_bias = tuning.SAVED_CREDIT * self._unit
        else:
            self._fringes[0].credit += earned
        # The phase goes last, to be fresh for the next block.
        if bias and bias.credit > least_for_bias and not bias.follow():
            return False
        if phase and phase.credit >= least_for_phase:
            return phase.follow()
        return True

    def _search(self, fringes: list[Fringe], *, wrapped: bool = False) -> Iterator[TrackingStep]:
        """Find the dark points, or confirm them. `wrapped` says that a move is no loss."""
        self._probe_event, self._searched_windows = "search", 0
        first_lock, settled = self._state == "searching", False
        while not settled:
            for fringe in fringes:
                fringe.start_search()
                while (found := fringe.scan()) is None:
                    yield from self._search_goes_on(fringe)
                self._adopt(fringe, *found, wrapped=wrapped)
            for done in range(tuning.SETTLING_ROUNDS):
                length = 1 + done // tuning.ROUNDS_BEFORE_LONGER
                z_scores = [fringe.settle(length) for fringe in fringes]
                self._aim_probes()
                # Dim light may never reach the higher score, so it holds for half the rounds.
                demanding = first_lock and done < tuning.SETTLING_ROUNDS / 2
                settled = min(z_scores) >= (tuning.FIRST_LOCK_Z if demanding else tuning.LOCK_Z)
                if settled:
                    break
                yield from self._search_goes_on(fringes[z_scores.index(min(z_scores))])
        self._probe_event, self._held = "probe", True
        self._enter("locked")

    def _search_goes_on(self, missing: Fringe) -> Iterator[TrackingStep]:
        """Hand over the steps of a search so far, and end it if it has taken too long."""
        sought = "fringe of the phase" if missing is self._phase else "null of the modulator"
        reason = f"{self._searched_windows:,} count windows of probes show no steady {sought}"
        if self._searched_windows > tuning.FAILED_AFTER * self._unit:
            raise _LockError(
                f"{reason}. Is the light blocked, an output not connected, or the drift too fast?"
            )
        if missing.blind_windows > tuning.LOST_AFTER * self._unit:
            self._lose(reason)
        yield from self._new_steps()

    def _adopt(self, fringe: Fringe, angle: float, variance: float, *, wrapped: bool) -> None:
        """Take a scan's result. What was learnt of the drift is kept, unless it has failed."""
        estimator, now = fringe.estimator, self._link.clock
        forecast, forecast_variance = estimator.at(now)
        jump = fringe.distance(angle, forecast)
        # A scan's shape error is a quarter of the reach, and this allows it nearly three times.
        explicable = math.sqrt(fringe.reach**2 / 2 + tuning.JUMP_Z**2 * forecast_variance)
        if wrapped:
            estimator.shift(angle - forecast, variance)
        elif self._held and abs(jump) < min(explicable, tuning.KICK):
            # A false alarm. Keep the estimate, on the scan's turn; but if the two differ by more
            # than two such scans would, admit that error, so that the next pairs count for more.
            whole_turns = angle - forecast - jump
            estimator.shift(whole_turns, jump**2 if jump**2 > 2 * variance else 0.0)
        else:
            if fringe is self._phase:
                self._lose(f"the phase has jumped by {abs(jump):.2f} rad")
            else:
                self._lose(f"the bias has jumped by {abs(jump) / math.pi:.2f} v_pi")
            estimator.restart(now, angle, variance)
        self._aim_probes()

    def _wrap_if_near_a_limit(self, phase: Fringe, windows: float) -> Iterator[TrackingStep]:
        """Go back by a turn if the next block needs it.

        The config's v_pi gives the turn only roughly. So after the first wraps the dark point is
        searched for, and where it lies measures the turn, for a Kalman filter of that one number.
        """
        angle, _ = phase.estimator.at(self._link.clock + windows / 2)
        moved = phase.in_range(angle) - angle
        if not moved:
            return
        phase.estimator.shift(moved, min(self._turn_variance, tuning.KNOWN_TURN**2))
        self._steps.append(TrackingStep("wrap", self._symbol))
        if self._turn_variance <= tuning.KNOWN_TURN**2:
            return
        unsearched = copy.deepcopy(phase.estimator)
        yield from self._search([phase], wrapped=True)
        now = self._link.clock
        forecast, forecast_variance = unsearched.at(now)
        found, variance = phase.estimator.at(now)
        innovation, noise = found - forecast, forecast_variance + variance
        if abs(innovation) < math.pi:  # Else the search went back to the side that it came from.
            gain = self._turn_variance / (self._turn_variance + noise)
            self._turn_variance *= 1 - gain
            turn = phase.turn + gain * innovation * math.copysign(1, moved)
            phase.turn = min(turn, phase.top * phase.step)

    def _bias_codes(self, bias: Fringe, angle: float) -> int:
        """Return the DAC codes to add. Near a limit, what is missing goes into the residual."""
        layout = self._layout
        # Both the table and a pair of probes must fit within the limits.
        lowest = max(layout.bias_range[0], math.ceil(bias.least_codes - layout.darkest))
        highest = min(
            layout.bias_range[-1], math.floor(bias.top - bias.least_codes - layout.darkest)
        )
        wanted = round(angle / bias.step - layout.darkest)
        if lowest <= wanted <= highest:
            return wanted
        if wanted < lowest:
            possible, limit = lowest, f"v_min = {layout.volts[0]:g} V"
        else:
            possible, limit = highest, f"v_max = {layout.volts[-1]:g} V"
        noise = tuning.JUMP_Z * math.sqrt(bias.estimator.variance)
        if abs(wanted - possible) * bias.step > max(tuning.HARMLESS_SHORTFALL * bias.reach, noise):
            raise _LockError(
                f"the modulator's null has moved by {wanted * layout.code_volts:+.3g} V, and "
                f"following it would pass modulator.{limit}"
            )
        return possible

    def _aim_probes(self) -> None:
        """During a search, let the probes of each fringe use what is known of the other."""
        now, (phase_volts, bias_codes) = self._link.clock, self._correction
        if phase := self._phase:
            code = round(phase.in_range(phase.estimator.at(now)[0]) / phase.step)
            phase_volts = self._layout.phase_volts[min(max(code, 0), phase.top)]
        if bias := self._bias:
            bias_codes = self._bias_codes(bias, bias.estimator.at(now)[0])
        self._correction = Correction(phase_volts, bias_codes)

    def _probe_phase(self, code: int, windows: int) -> Sequence[int]:
        layout = self._layout
        nulling = min(max(layout.nulling + self._correction.bias_codes, 0), len(layout.volts) - 1)
        return self._probe(Probe(True, layout.volts[nulling], windows, layout.phase_volts[code]))

    def _probe_bias(self, code: int, windows: int) -> Sequence[int]:
        volts = self._layout.volts[code]
        return self._probe(Probe(False, volts, windows, self._correction.phase_volts))

    def _probe(self, probe: Probe) -> Sequence[int]:
        pulse, volts, windows, phase = probe
        if self._probe_event == "search":
            self._searched_windows += windows
            if self._state == "locked" and self._searched_windows > tuning.CHECK_TIME * self._unit:
                self._enter("searching", "a check of the lock is taking long")
        counts = self._link.probe(probe)
        step = TrackingStep(self._probe_event, self._symbol, windows, phase, volts, pulse, counts)
        self._steps.append(step)
        return counts

    def _new_steps(self) -> list[TrackingStep]:
        steps, self._steps = self._steps, []
        return steps

    def _lose(self, why: str) -> None:
        if self._held:
            self._held = False
            self._enter("lost", why)

    def _enter(self, state: str, note: str = "") -> None:
        if state != self._state:
            self._state = state
            self._steps.append(TrackingStep(state, self._symbol, note=note))


def _residual(fringe: Fringe, miss: float, variance: float, windows: float) -> float:
    """Return the rms error in a block, in radians.

    It has three parts: the forecast's variance, the angle by which the DAC misses the forecast,
    and the ramp, which spreads the error evenly over `ramp * windows`.
    """
    return math.sqrt(variance + miss**2 + (fringe.estimator.ramp * windows) ** 2 / 12)
