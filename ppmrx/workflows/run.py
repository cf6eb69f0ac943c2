"""Running the controller on a bench, with known symbols, into a run folder."""

from dataclasses import dataclass

import numpy as np

from ppmrx.checks import checked_seed, checked_whole
from ppmrx.config import ConfigSource
from ppmrx.controller.loop import Controller
from ppmrx.controller.record import RunWriter
from ppmrx.sim.bench import SimulatedBench
from ppmrx.sim.optics import Optics
from ppmrx.statistics import DEFAULT_CONFIDENCE, binomial_interval
from ppmrx.typedefs import Progress, StrPath
from ppmrx.workflows.inputs import PolicySource, config_and_policy


@dataclass(frozen=True)
class RunResult:
    """The totals of a run.

    Attributes:
        symbols: Symbols sent.
        errors: Wrong decisions.
        erased: Symbols with no decision.
        predicted: The policy's error probability.
        interval: Exact 99.9 % interval of the error rate.
    """

    symbols: int
    errors: int
    erased: int
    predicted: float
    interval: tuple[float, float]


def run(
    config: ConfigSource = None,
    policy: PolicySource | None = None,
    *,
    symbols: int,
    output: StrPath,
    seed: int = 0,
    progress: Progress | None = None,
) -> RunResult:
    """Send random symbols, let the controller decide them, and record each one.

    Args:
        config: The bench; by default the policy's own optics, or else the defaults.
        policy: A policy or its file; by default one is compiled for the config.
        symbols: How many symbols to send.
        output: The run folder to create.
        seed: Of the sent symbols and the simulated counts.
        progress: Called with the symbols done and the symbols in all.
    """
    symbols, seed = checked_whole("symbols", symbols, 1), checked_seed(seed)
    loaded, played = config_and_policy(config, policy)
    table = played.table
    source, light = np.random.default_rng(seed).spawn(2)
    bench = SimulatedBench(Optics(loaded), light)
    sent = errors = 0

    def transmit(window: int) -> None:
        bench.set_pulse(window // table.slices == sent)

    controller = Controller(table, table.setting_list(), bench, bench, transmit)
    with RunWriter(output, loaded, played, seed) as record:
        for index in range(symbols):
            sent = int(source.integers(table.order))
            reception = controller.receive()
            record.append(index, sent, reception)
            errors += reception.decision != sent
            if progress:
                progress(index + 1, symbols)
    interval = binomial_interval(errors, symbols, DEFAULT_CONFIDENCE)
    return RunResult(symbols, errors, 0, played.error_probability, interval)
