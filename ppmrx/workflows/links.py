"""Choosing a job's link: an FPGA, a bench that the host steps, or the simulator."""

from collections.abc import Iterator
from contextlib import contextmanager

from ppmrx.config import Config
from ppmrx.controller.levels import BiasedLevels, dac_codes
from ppmrx.controller.link import Link
from ppmrx.controller.stepping import SteppedLink
from ppmrx.drivers.bench import open_bench
from ppmrx.drivers.wiring import bench_sections
from ppmrx.policies.policy import Policy


@contextmanager
def open_link(config: Config, policy: Policy | None, seed: int, first: int = 0) -> Iterator[Link]:
    """Connect to what the config names. Leaving in any way parks its outputs.

    A link with no policy can only probe. `first` is the index at which a run is resumed.
    """
    if config.fpga is not None:
        from ppmrx.fpga.connection import open_link as open_core

        with open_core(config, policy, seed) as link:
            yield link
    elif config.bench is not None:
        instruments, modulator = bench_sections(config)
        levels = policy and BiasedLevels(dac_codes(policy, modulator).tolist(), modulator)
        phase_park = config.phase_shifter.v_park if config.phase_shifter else 0.0
        with open_bench(config) as bench:
            stepped = SteppedLink(bench, instruments.timing, seed, phase_park)
            if policy and levels:
                stepped.load(policy.table, levels)
            yield stepped
    else:
        # QuTiP takes a second to import, and a job on hardware has no use for it.
        from ppmrx.sim.link import SimulatedLink
        from ppmrx.sim.live_link import LiveLink, needs_live_light

        live = needs_live_light(config)
        yield LiveLink(config, policy, seed, first) if live else SimulatedLink(config, policy, seed)
