"""How well the tracker holds a drifting phase when every call costs a UART's round trip.

The emulated core's UART is far quicker than a board's, so this lets the simulator wait instead.

A walk of 1 rad in a second is a `drift.phase_walk` of 0.6 mrad, at 400 ns a window.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

import ppmrx
from ppmrx.controller.levels import dac_codes
from ppmrx.controller.link import Correction, Probe, SymbolRecord
from ppmrx.controller.symbols import GivenSymbols, RandomSymbols, SymbolSource
from ppmrx.fpga.clocks import BoardClock
from ppmrx.fpga.image import empty_image
from ppmrx.fpga.link import round_trip_seconds, transfer_seconds
from ppmrx.sim.link import SimulatedLink
from ppmrx.tracking.layout import lay_out
from ppmrx.tracking.steps import TrackingStep
from ppmrx.tracking.tracker import Tracker

CONFIG = Path(__file__).parent.parent / "configs" / "drifting-fpga.yaml"
WALKS = (0.3, 1.0, 3.0)
"""In radians over a second."""
RAMPS = (10.0,)
"""In radians a second."""
BLOCKS = 150
SENT_SYMBOLS = 20_000
_SAMPLES_IN_A_BLOCK = 8
_LOADING = 1 / 3
"""Of a symbol's transfer: under 3 bytes go to the core, and 6 come back."""


class _OverUart(SimulatedLink):
    """Notes the true phase error in each block, and plays none of its symbols."""

    def __init__(self, config: ppmrx.Config, policy: ppmrx.Policy) -> None:
        super().__init__(config, seed=0)
        self.load(policy)
        assert config.fpga is not None
        assert config.signal.slot_length is not None
        clock, window = BoardClock(config.fpga), config.signal.slot_length
        self.description = replace(
            self.description,
            exchange_windows=round(round_trip_seconds(config.fpga, clock) / window),
            transfer_windows=transfer_seconds(empty_image(config).settings, clock) / window,
        )
        self.misses: list[float] = []
        self._symbol_windows = policy.table.windows

    def probe(self, probe: Probe, /) -> Sequence[int]:
        self._wait(self.description.exchange_windows)
        return super().probe(probe)

    def correct(self, correction: Correction, /) -> None:
        self._volts = correction.phase_volts or 0.0
        super().correct(correction)

    def records(
        self, symbols: SymbolSource, indices: range, block: int | None = None, /
    ) -> Iterator[SymbolRecord]:
        assert block is not None
        given, description = symbols.seed is None, self.description
        transfer = block * description.transfer_windows if given else 0.0
        exchanges = 2 if given else 1
        self._wait(exchanges * description.exchange_windows + round(_LOADING * transfer))
        for _ in range(_SAMPLES_IN_A_BLOCK):
            self._wait(block * self._symbol_windows // _SAMPLES_IN_A_BLOCK)
            self.misses.append(
                math.remainder(self.counter.light.phase_error(self._volts), 2 * math.pi)
            )
        self._wait(round((1 - _LOADING) * transfer))
        yield from [SymbolRecord(0, 0, b"")] * (block if given else 1)

    def _wait(self, windows: int) -> None:
        self.counter.light.next_window(windows)
        self._windows += windows


def run() -> Iterator[tuple[str, str]]:
    """Yield what was measured, and the figure."""
    base = ppmrx.load_config(CONFIG, {"drift.phase_walk": 0})
    assert base.signal.slot_length is not None
    policy, window = ppmrx.compile(base), base.signal.slot_length
    drifts = {f"walk of {w:g} rad in 1 s": {"phase_walk": w * math.sqrt(window)} for w in WALKS}
    drifts |= {f"ramp of {ramp:g} rad/s": {"phase_ramp": ramp * window} for ramp in RAMPS}
    for name, drift in drifts.items():
        config = ppmrx.load_config(base, {"drift": drift})
        sources = {
            "random": (RandomSymbols(4, 0), range(BLOCKS)),
            "given": (GivenSymbols(np.zeros(SENT_SYMBOLS, np.int64)), range(SENT_SYMBOLS)),
        }
        for kind, (symbols, indices) in sources.items():
            label = f"Phase error over the UART, {kind} symbols, {name}"
            yield label, _hold_lock(config, policy, symbols, indices, window)


def _hold_lock(
    config: ppmrx.Config, policy: ppmrx.Policy, symbols: SymbolSource, indices: range, window: float
) -> str:
    link = _OverUart(config, policy)
    layout = lay_out(config, dac_codes(policy, config.modulator).tolist())
    try:
        items = list(Tracker(link, layout).play(symbols, indices))
    except ppmrx.InstrumentError:
        return "no lock"
    steps = [item for item in items if isinstance(item, TrackingStep)]
    lost = sum(step.event == "lost" for step in steps)
    stated = [step.phase_residual for step in steps if step.phase_residual is not None]
    true_rms, stated_rms = (np.sqrt(np.mean(np.square(each))) for each in (link.misses, stated))
    figures = f"{true_rms:.2f} rad rms, {stated_rms:.2f} stated, lost {lost} times"
    if symbols.seed is None:
        figures += f", {len(indices) / (link.clock * window):,.0f} symbols/s"
    return figures
