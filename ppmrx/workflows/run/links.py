"""Choosing a run's link: an FPGA, a bench that the host steps, or the simulator."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from ppmrx.config import Config
from ppmrx.controller.levels import dac_codes
from ppmrx.controller.link import Link, SymbolRecord, known_symbols
from ppmrx.controller.loop import Controller
from ppmrx.controller.stepping import SteppedLink
from ppmrx.drivers.bench import open_bench
from ppmrx.drivers.wiring import bench_sections
from ppmrx.policies.policy import Policy
from ppmrx.policies.table import Table


@contextmanager
def open_link(config: Config, policy: Policy, seed: int) -> Iterator[Link]:
    """Connect to what the config names. Leaving in any way parks its outputs."""
    if config.fpga is not None:
        from ppmrx.fpga.connection import open_link as open_core

        with open_core(config, policy, seed) as link:
            yield link
    elif config.bench is not None:
        instruments, modulator = bench_sections(config)
        volts = modulator.dac_volts()[dac_codes(policy, modulator)].tolist()
        with open_bench(config) as bench:
            yield SteppedLink(policy.table, volts, bench, instruments.timing, seed)
    else:
        yield SimulatedLink(config, policy.table, seed)


class SimulatedLink:
    """The controller on QuTiP's optics, as fast as it will go."""

    def __init__(self, config: Config, table: Table, seed: int) -> None:
        # QuTiP takes a second to import, and a run on hardware has no use for it.
        from ppmrx.sim.optics import Optics

        self.instruments: Mapping[str, str] = {}
        self.totals: Mapping[str, int] = {}
        self._optics, self._table, self._seed = Optics(config), table, seed

    def records(self, indices: range, /) -> Iterator[SymbolRecord]:
        """Send the run's symbols with these indices, and yield one record for each, in order."""
        from ppmrx.sim.link import SimulatedBench

        table, slices = self._table, self._table.slices
        # Each window draws one number, so a resumed run sees the same light too.
        light = np.random.PCG64([self._seed, 1]).advance(indices.start * table.windows)
        bench = SimulatedBench(self._optics, np.random.Generator(light))

        def transmit(window: int) -> None:
            bench.set_pulse(window // slices == sent)

        controller = Controller(table, table.setting_list(), bench, bench, transmit)
        for sent in known_symbols(table.order, self._seed, indices):
            decided, outcomes = controller.receive()
            yield SymbolRecord(sent, decided, bytes(outcomes))
