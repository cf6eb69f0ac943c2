"""One lock for several tables that take turns on the same light.

What the estimators know outlasts a turn, so the next one begins with probes and no search. Only a
dark point that a long pause has left too uncertain is scanned again.

Direct detection needs no phase, but it needs the modulator at its null. There the carver's leak
beats with the local oscillator, and would pull the bias by an amount that depends on the phase. So
while the phase is not held, each probe and the blocks of symbols are divided between two phases
half a turn apart, in which any such beat cancels.

The `phase_volts` of such blocks alternate in tracking.csv, and they have no `phase_residual`.
"""

import math
from collections.abc import Generator, Iterator, Sequence
from itertools import zip_longest

from ppmrx.controller.link import Link, Probe
from ppmrx.tracking import tuning
from ppmrx.tracking.fringe import Fringe
from ppmrx.tracking.layout import Layout
from ppmrx.tracking.steps import TrackingStep
from ppmrx.tracking.tracker import Tracker


class TurnTracker(Tracker):
    """A tracker that is told of each turn with `hand_over`, and then plays it."""

    def __init__(self, link: Link, layout: Layout) -> None:
        super().__init__(link, layout)
        self._phase_fringe, self._found = self._phase, set[Fringe]()
        self._block_began = link.clock
        self._opposite_volts: list[float] = []
        if axis := layout.phase:
            codes = (round((axis.top + sign * math.pi / axis.step) / 2) for sign in (-1, 1))
            self._opposite_volts = [layout.phase_volts[code] for code in codes]
        self._side, self._windows_on_side = 0, [0, 0]

    def hand_over(self, layout: Layout, *, holds_phase: bool, first_turn: bool) -> None:
        """Prepare to play the table that the link now holds.

        Args:
            layout: Of that table.
            holds_phase: If not, the layout must have a bias to hold.
            first_turn: Its record has had no step from this tracker, and so lacks the state.
        """
        if self._phase_fringe and not holds_phase:
            layout = layout._replace(darkest=layout.null)
        if bias := self._bias:
            bias.estimator.shift((layout.darkest - self._layout.darkest) * bias.step, 0.0)
        self._layout, self._phase = layout, self._phase_fringe if holds_phase else None
        self._fringes = [fringe for fringe in (self._bias, self._phase) if fringe]
        if first_turn:
            self._state = ""

    def _lock(self) -> Iterator[TrackingStep]:
        if not self._found.issuperset(self._fringes):
            self._held = False
            yield from super()._lock()
            self._found.update(self._fringes)
            return
        if not self._state:
            self._enter("searching", "the lock is taken over from the turn before")
        self._aim_probes()
        if not (yield from self._catch_up()):
            yield from self._search(self._fringes)
        self._enter("locked")

    def _catch_up(self) -> Generator[TrackingStep, None, bool]:
        """Regain what was known before the pause. Return False if the lock must be checked."""
        usual = {
            fringe: max(fringe.estimator.variance, tuning.HARMLESS_ERROR**2)
            for fringe in self._fringes
        }
        if stale := [f for f in usual if self._variance(f) > (tuning.STALE_ERROR * f.reach) ** 2]:
            yield from self._search(stale, wrapped=True)
        longest = tuning.BLOCK_RANGE * self._shortest_block()
        # The last block has earned its probes, but its turn ended before they were spent.
        earned = min(self._link.clock - self._block_began, longest)
        for _ in range(tuning.CATCH_UP_ROUNDS):
            if not self._follow(earned):
                return False
            if all(self._variance(f) <= tuning.CAUGHT_UP * usual[f] for f in usual):
                break
            earned = longest
        return True

    def _variance(self, fringe: Fringe) -> float:
        return fringe.estimator.at(self._link.clock)[1]

    @property
    def _alternates(self) -> bool:
        return self._phase_fringe is not None and self._phase is None

    def _correct_for_block(self, windows: int, phase_volts: float | None = None) -> None:
        self._block_began = self._link.clock
        if self._alternates:
            self._side = self._windows_on_side.index(min(self._windows_on_side))
            self._windows_on_side[self._side] += windows
            phase_volts = self._opposite_volts[self._side]
        super()._correct_for_block(windows, phase_volts)

    def _probe_bias(self, code: int, windows: int) -> Sequence[int]:
        if not self._alternates:
            return super()._probe_bias(code, windows)
        first, self._side = self._side, 1 - self._side
        halves = [
            self._probe(Probe(False, self._layout.volts[code], half, self._opposite_volts[side]))
            for side, half in ((first, windows // 2), (self._side, windows - windows // 2))
            if half
        ]
        return [sum(seen) for seen in zip_longest(*halves, fillvalue=0)]
