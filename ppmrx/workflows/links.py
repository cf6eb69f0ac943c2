"""Opening a job's link: an FPGA, a bench that the host steps, or the simulator."""

from collections.abc import Iterator
from contextlib import contextmanager

from ppmrx.config import Config
from ppmrx.controller.link import Link
from ppmrx.controller.pacing import EmulatedClock, RealClock
from ppmrx.controller.stepping import SteppedLink
from ppmrx.drivers.bench import open_bench


@contextmanager
def open_link(config: Config, seed: int = 0, first: int = 0) -> Iterator[Link]:
    """Connect to what the config names. Leaving in any way parks its outputs.

    Args:
        config: The bench.
        seed: Of simulated light.
        first: Symbols that a resumed run has sent before. Simulated light goes on from there.
    """
    if config.fpga is not None:
        from ppmrx.fpga.connection import open_core

        with open_core(config) as link:
            yield link
    elif config.bench is not None:
        with open_bench(config) as bench:
            yield SteppedLink(bench, config, EmulatedClock() if bench.emulated else RealClock())
    else:
        # QuTiP takes a second to import, and a job on hardware has no use for it.
        from ppmrx.sim.link import SimulatedLink

        yield SimulatedLink(config, seed, first)
