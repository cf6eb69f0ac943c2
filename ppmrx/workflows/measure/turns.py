"""The kinds of one point, taking turns under one lock.

They play in the order A B C, C B A, and so on, each a like share of what it still needs. So every
kind has the same mean time, and a steady drift does to one what it does to the others.

A run stops at the very error that fills its budget. Its length is then negative binomial, and
Clopper and Pearson's interval holds for it as it does for a fixed length.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from ppmrx.controller.link import Correction, Link, SymbolRecord
from ppmrx.controller.symbols import RandomSymbols
from ppmrx.support.interrupts import Interrupts
from ppmrx.tracking.steps import TrackingStep
from ppmrx.tracking.turns import TurnTracker
from ppmrx.workflows.measure.direct import needs_phase
from ppmrx.workflows.measure.plan import Entry
from ppmrx.workflows.run.session import Session

ROUNDS = 10
"""Even, for the symmetry. A turn costs a change of table and a few probes."""


class Player(NamedTuple):
    """An entry, with its folder open."""

    entry: Entry
    session: Session


class Turns:
    """Plays the runs of one light. `announce` is told whose turn it is, and in which round."""

    def __init__(
        self, link: Link, interrupts: Interrupts, announce: Callable[[Entry, int], object]
    ) -> None:
        self._link, self._interrupts, self._announce = link, interrupts, announce
        self._tracker: TurnTracker | None = None
        self._loaded: Session | None = None
        self._begun: set[Session] = set()

    def play(self, players: Sequence[Player]) -> None:
        """Go on until each is complete. At a budget of errors that can take some more rounds."""
        for done in count():
            waiting = [player for player in players if player.entry.remaining]
            if not waiting:
                return
            for entry, session in reversed(waiting) if done % 2 else waiting:
                self._announce(entry, done + 1)
                symbols = math.ceil(entry.remaining / max(ROUNDS - done, 1))
                with self._interrupts.allowed():
                    items = self._turn(entry, session, symbols)
                session.begin_turn()
                session.record(items, self._interrupts)
                session.end_turn()

    def _turn(
        self, entry: Entry, session: Session, symbols: int
    ) -> Iterator[SymbolRecord | TrackingStep]:
        link, run, layout = self._link, session.run, session.layout
        if session is not self._loaded:
            if not link.description.cannot_probe:
                # The last table's correction could take this one past a limit.
                link.correct(Correction())
            link.load(run.policy)
            self._loaded = session
        sent = RandomSymbols(run.policy.table.order, run.seed)
        indices = range(entry.symbols, entry.symbols + symbols)
        if layout is None:
            return self._counted(entry, link.records(sent, indices))
        self._tracker = self._tracker or TurnTracker(link, layout)
        self._tracker.hand_over(
            layout, holds_phase=needs_phase(run.policy), first_turn=session not in self._begun
        )
        self._begun.add(session)
        return self._counted(entry, self._tracker.play(sent, indices, lambda: not entry.remaining))

    def _counted(
        self, entry: Entry, items: Iterator[SymbolRecord | TrackingStep]
    ) -> Iterator[SymbolRecord | TrackingStep]:
        """Pass on everything up to the error that fills the budget."""
        most_errors = entry.budget.errors
        for item in items:
            if isinstance(item, SymbolRecord):
                entry.symbols += 1
                entry.errors += item.decided not in (None, item.sent)
            yield item
            if entry.errors == most_errors:
                break
        if self._link.description.drops_records:
            # Its block is under way and must end before the next. Its own totals have the rest.
            for _ in items:
                pass
