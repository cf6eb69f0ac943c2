"""How well the tracker holds a drifting phase when every call costs a UART's round trip.

The emulated core's UART is far quicker than a board's, so this lets the simulator wait instead.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import ppmrx
from ppmrx.controller.levels import dac_codes
from ppmrx.controller.link import Correction, Probe, SymbolRecord
from ppmrx.controller.symbols import RandomSymbols, SymbolSource
from ppmrx.fpga.clocks import BoardClock
from ppmrx.fpga.link import round_trip_seconds
from ppmrx.sim.link import SimulatedLink
from ppmrx.tracking.layout import lay_out
from ppmrx.tracking.tracker import Tracker

CONFIG = Path(__file__).parent.parent / "configs" / "drifting-fpga.yaml"
WALKS = (0.3, 1.0, 3.0)
"""In radians over a second."""
RAMPS = (10.0,)
"""In radians a second."""
BLOCKS = 150
_SAMPLES_IN_A_BLOCK = 8


class _OverUart(SimulatedLink):
    """Notes the true phase error in each block, and plays none of its symbols."""

    def __init__(self, config: ppmrx.Config, policy: ppmrx.Policy, round_trip: int) -> None:
        super().__init__(config, seed=0)
        self.load(policy)
        self.description = replace(self.description, exchange_windows=round_trip)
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
        self._wait(self.description.exchange_windows)
        for _ in range(_SAMPLES_IN_A_BLOCK):
            self._wait((block or 0) * self._symbol_windows // _SAMPLES_IN_A_BLOCK)
            self.misses.append(
                math.remainder(self.counter.light.phase_error(self._volts), 2 * math.pi)
            )
        yield SymbolRecord(0, 0, b"")

    def _wait(self, windows: int) -> None:
        self.counter.light.next_window(windows)
        self._windows += windows


def run() -> Iterator[tuple[str, str]]:
    """Yield what was measured, and the figure."""
    base = ppmrx.load_config(CONFIG, {"drift.phase_walk": 0})
    assert base.fpga is not None
    assert base.signal.slot_length is not None
    policy, window = ppmrx.compile(base), base.signal.slot_length
    drifts = {f"walk of {w:g} rad in 1 s": {"phase_walk": w * math.sqrt(window)} for w in WALKS}
    drifts |= {f"ramp of {ramp:g} rad/s": {"phase_ramp": ramp * window} for ramp in RAMPS}
    for name, drift in drifts.items():
        config = ppmrx.load_config(base, {"drift": drift})
        link = _OverUart(
            config, policy, round(round_trip_seconds(base.fpga, BoardClock(base.fpga)) / window)
        )
        layout = lay_out(config, dac_codes(policy, config.modulator).tolist())
        try:
            steps = list(Tracker(link, layout).play(RandomSymbols(4, 0), range(BLOCKS)))
        except ppmrx.InstrumentError:
            yield f"Phase error over the UART, {name}", "no lock"
            continue
        lost = sum(getattr(step, "event", "") == "lost" for step in steps)
        rms = math.sqrt(sum(miss**2 for miss in link.misses) / len(link.misses))
        yield f"Phase error over the UART, {name}", f"{rms:.2f} rad rms, lost {lost} times"
