"""The link made of QuTiP optics."""

from collections.abc import Iterator, Sequence

from ppmrx.config import Config
from ppmrx.config.phase import tracked_share
from ppmrx.controller.description import describe_link
from ppmrx.controller.levels import Playable
from ppmrx.controller.link import Link, Probe, SymbolRecord
from ppmrx.controller.loop import Controller
from ppmrx.controller.symbols import SymbolSource
from ppmrx.sim.attenuator import TrueAttenuator
from ppmrx.sim.counters import ClickingCounter, TabulatedCounter
from ppmrx.sim.light import drifts


class SimulatedLink(Link):
    """The controller on simulated light, for which time passes in count windows only.

    Args:
        config: The truth.
        seed: Of the light.
        first: Symbols that were sent before, in a run that is resumed.

    Attributes:
        counter: Draws the counts.
        attenuator: The truth about the light that reaches it.
    """

    def __init__(self, config: Config, seed: int, first: int = 0) -> None:
        super().__init__(config, describe_link(config))
        make = TabulatedCounter if _windows_are_alike(config) else ClickingCounter
        self.counter: TabulatedCounter | ClickingCounter = make(config, self._levels, seed, first)
        self.attenuator, self._windows = TrueAttenuator(config), 0
        self.counter.attenuate(self.attenuator.passed)

    @property
    def clock(self) -> float:
        """The count windows so far."""
        return self._windows

    def records(
        self, symbols: SymbolSource, indices: range, block: int | None = None, /
    ) -> Iterator[SymbolRecord]:
        """Send the symbols with these indices, and yield one record for each, in order."""
        start_symbol, receive = self.counter.start_symbol, self._controller.receive
        order, slices = self._config.signal.order, self._config.receiver.slices
        pulse = bytes([1] * slices)
        for sent in symbols.at(indices[:block]):
            start_symbol(bytes(sent * slices) + pulse + bytes((order - 1 - sent) * slices))
            self._windows += order * slices
            decided, outcomes = receive()
            yield SymbolRecord(sent, decided, bytes(outcomes))

    def _load(self, policy: Playable, codes: Sequence[int]) -> None:
        table, counter = policy.table, self.counter
        counter.load(table)
        # Nothing is to be done before a window, and a built-in function does that the fastest.
        self._controller = Controller(table, range(len(table.settings)), counter, counter, bool)

    def _probe(self, probe: Probe, phase_volts: float) -> Sequence[int]:
        self._windows += probe.windows
        return self.counter.probe(probe, phase_volts)

    def _attenuate(self, volts: float) -> None:
        self.attenuator.drive(volts)
        self.counter.attenuate(self.attenuator.passed)


def _windows_are_alike(config: Config) -> bool:
    """Tell whether a window's counts depend on nothing but the table's setting and the pulse."""
    tracks = tracked_share(config.tracking, config.phase_shifter)
    return not (drifts(config) or config.phase_shifter or tracks or config.detector.has_memory)
