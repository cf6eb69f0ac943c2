"""The lock on a link whose given symbols take far longer to transfer than to play."""

from dataclasses import replace

import numpy as np

from ppmrx.controller.link import SymbolRecord
from ppmrx.controller.symbols import GivenSymbols
from ppmrx.tracking.layout import lay_out
from ppmrx.tracking.steps import TrackingStep
from ppmrx.tracking.tracker import Tracker
from tests.tracking.drifting import WINDOWS, DriftingLink, config, events, stated

TRANSFER = 260


class Bursts(DriftingLink):
    def records(self, symbols, indices, block):
        self._pass(self.exchange_windows + block * TRANSFER / 4)
        super().records(symbols, indices, block)
        self._pass(3 * block * TRANSFER / 4)
        return [SymbolRecord(slot, slot, b"") for slot in symbols.at(indices[:block])]


def test_blocks_and_residuals_follow_the_time_of_the_transfer():
    link, slots = Bursts(exchange_windows=5000, walk=4e-4), np.arange(8000) % 3
    link.description = replace(link.description, transfer_windows=TRANSFER)
    tracker = Tracker(link, lay_out(config(), [2120, 2750, 3000]))
    items = list(tracker.play(GivenSymbols(slots), range(len(slots))))
    steps = [item for item in items if isinstance(item, TrackingStep)]
    assert [item.sent for item in items if isinstance(item, SymbolRecord)] == slots.tolist()
    assert sum(step.windows for step in steps if step.event == "hold") == WINDOWS * len(slots)
    assert "lost" not in events(steps)
    assert 0.6 * stated(steps)[0] < link.rms()[0] < 1.3 * stated(steps)[0] < 0.15
