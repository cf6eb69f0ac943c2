"""Choosing a job's link: an FPGA, a bench that the host steps, or the simulator."""

from collections.abc import Iterator
from contextlib import contextmanager

from ppmrx.config import Config
from ppmrx.controller.levels import dac_codes
from ppmrx.controller.link import Link
from ppmrx.controller.stepping import SteppedLink
from ppmrx.drivers.bench import open_bench
from ppmrx.drivers.wiring import bench_sections
from ppmrx.policies.policy import Policy


@contextmanager
def open_link(config: Config, policy: Policy | None, seed: int) -> Iterator[Link]:
    """Connect to what the config names. Leaving in any way parks its outputs.

    A link with no policy can only probe.
    """
    if config.fpga is not None:
        from ppmrx.fpga.connection import open_link as open_core

        with open_core(config, policy, seed) as link:
            yield link
    elif config.bench is not None:
        instruments, modulator = bench_sections(config)
        volts = modulator.dac_volts()[dac_codes(policy, modulator)].tolist() if policy else []
        with open_bench(config) as bench:
            stepped = SteppedLink(bench, instruments.timing, seed)
            if policy is not None:
                stepped.load(policy.table, volts)
            yield stepped
    else:
        # QuTiP takes a second to import, and a job on hardware has no use for it.
        from ppmrx.sim.link import SimulatedLink

        simulated = SimulatedLink(config, seed)
        if policy is not None:
            simulated.load(policy.table)
        yield simulated
