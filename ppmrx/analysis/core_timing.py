"""A prediction for the FPGA core, with the delays that its config states."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import product

import numpy as np

from ppmrx.analysis.mix import EQUALLY_LIKELY, Mix
from ppmrx.config import Config
from ppmrx.config.calibration import Uncertainties
from ppmrx.config.cycles import LATENCY, Arrivals, arrivals, core_cycles
from ppmrx.config.fpga import SETTLED
from ppmrx.policies.measurements.late_light import CUTS, LightTimes, transition_chain
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.memory.chain import FINE, TransitionChain
from ppmrx.policies.memory.edges import Edges
from ppmrx.policies.memory.evaluation import Evaluation, stream
from ppmrx.policies.receiver import Receiver
from ppmrx.policies.table import Table
from ppmrx.support.typedefs import Floats

_Z = 3.3
"""Standard deviations of a measured delay that its range spans: 99.9 %, as the verdict has."""
_FOR_RATIOS = FINE // 2
"""Two errors from the same steps of the dead time share most of what those steps cost."""
_TRIED = 5
"""Values of a delay that is not stated. The error can be greatest between the extremes."""
_FINER_CUTS = tuple(
    np.interp(np.arange(0, len(CUTS) - 0.9, 1 / 3), range(len(CUTS)), CUTS).tolist()
)
_SETTLED_CUTS = (*(cut for cut in _FINER_CUTS if cut < SETTLED), SETTLED)


@dataclass(frozen=True, eq=False, repr=False)
class TimedReceiver(Receiver):
    """A receiver whose errors and hidden chain include the core's timing; `q0` and `q1` do not.

    Attributes:
        core: The config with the `fpga` section.
    """

    core: Config

    @cached_property
    def _stream(self) -> tuple[Edges, Evaluation]:
        chain = _chain(self.table, self.core, _to_the_cycle(arrivals(self.core)), FINE)
        return stream(self.table, chain)


def with_core_timing(model: Receiver, config: Config) -> Receiver:
    """Return the model as the config's core plays it, if it has one whose timing matters."""
    fpga, parts = config.fpga, (model.config, model.table, model.q0, model.q1)
    matters = fpga is not None and (fpga.settling or _sees_light_between_gates(config))
    if matters and _plays_displacements(config):
        return TimedReceiver(*parts, config)
    return Receiver(*parts) if isinstance(model, TimedReceiver) else model


def timing_factors(
    table: Table, config: Config, mix: Mix = EQUALLY_LIKELY
) -> Callable[[], tuple[float, float]]:
    """Return `_factors` for the mix as it is at each call. Only the first evaluates the table."""

    @cache
    def errors(at: Arrivals, cuts: tuple[float, ...]) -> Floats:
        return mix.timed_errors(table, _chain(table, config, at, _FOR_RATIOS, cuts))

    return partial(_factors, config, lambda at, cuts=CUTS: float(mix.mean(errors(at, cuts))))


def _factors(config: Config, error: Callable[..., float]) -> tuple[float, float]:
    """Return the least and the greatest factor on the predicted error that the timing allows.

    The prediction has each delay to the nearest cycle. The range spans that and the delay as it is
    stated, or, for one that is not stated, all that the blanking has room for. The uncertainties
    of measured delays are independent, so their effects widen it in quadrature. Settling widens it
    by what finer stretches change, and by all the effect of what is left of it in the gate.
    """
    fpga = config.fpga
    if fpga is None or not _plays_displacements(config):
        return 1.0, 1.0
    stated_any = fpga.code_delay is not None or fpga.transmit_delay is not None
    if not (stated_any or _sees_light_between_gates(config)):
        return 1.0, 1.0
    stated = arrivals(config)
    predicted, blanking = error(_to_the_cycle(stated)), core_cycles(config).blanking
    if not (predicted and error(stated)):
        return 1.0, 1.0
    codes = (
        np.linspace(LATENCY, blanking, _TRIED).tolist()
        if fpga.code_delay is None
        else [stated.code]
    )
    pulses = (
        np.linspace(0, blanking, _TRIED).tolist() if fpga.transmit_delay is None else [stated.pulse]
    )
    possible = [error(Arrivals(c, stated.settling, p)) for c, p in product(codes, pulses)]
    changes = [
        [1.0, *(error(at) / error(stated) for at in ends)]
        for ends in _measured_ends(config, stated)
    ]
    with np.errstate(divide="ignore"):
        down = math.hypot(*(np.log(min(each)) for each in changes))
    up = math.hypot(*(math.log(max(each)) for each in changes))
    if stated.settling:
        finer, settled = (error(stated, cuts) for cuts in (_FINER_CUTS, _SETTLED_CUTS))
        rough = math.log1p(abs(finer / error(stated) - 1) + abs(settled / finer - 1))
        down, up = down + rough, up + rough
    # Rounding error must not pass for an uncertainty.
    least = round(min(possible) * math.exp(-down) / predicted, 9)
    greatest = round(max(possible) * math.exp(up) / predicted, 9)
    return min(least, 1.0), max(greatest, 1.0)


def _measured_ends(config: Config, stated: Arrivals) -> list[list[Arrivals]]:
    """Return, for each independent part of the measured timing, both ends of its range.

    A step response gives its mean delay, which is onset + settling, and its settling nearly
    independently. `code_delay` is that mean plus SETTLED - 1 time constants.
    """
    assert config.fpga is not None
    known = config.calibration.uncertainty if config.calibration else Uncertainties()
    settled, settling, pulse = (
        _Z * config.fpga.clock * (seconds or 0.0)
        for seconds in (known.code_delay, known.settling, known.transmit_delay)
    )
    # The uncertainties are stored to two digits, so the difference can be lost; hence its floor.
    mean = math.sqrt(max(settled**2 - ((SETTLED - 1) * settling) ** 2, settling**2))
    slower = (max(-settling, -stated.settling), settling)
    return [
        [stated._replace(code=max(stated.code + by, 0.0)) for by in (-mean, mean)],
        [Arrivals(max(stated.code - by, 0.0), stated.settling + by, stated.pulse) for by in slower],
        [stated._replace(pulse=stated.pulse + by) for by in (-pulse, pulse)],
    ]


def _to_the_cycle(stated: Arrivals) -> Arrivals:
    """The core tells the time of a click no more finely."""
    return stated._replace(code=round(stated.code), pulse=round(stated.pulse))


def _plays_displacements(config: Config) -> bool:
    return config.modulator is not None and config.measurement == "displacement"


def _sees_light_between_gates(config: Config) -> bool:
    return config.detector.has_memory and not config.detector.gated


def _chain(
    table: Table, config: Config, at: Arrivals, fineness: int, cuts: tuple[float, ...] = CUTS
) -> TransitionChain:
    assert config.modulator is not None
    cycles, light = core_cycles(config), WindowLight.of(config.optics())
    # A pulse that is early enough to reach the gate before is warned of, and not modelled.
    counted = (cycles.blanking, cycles.window, cycles.guard, at.code, at.settling, max(at.pulse, 0))
    times = LightTimes._make((*(each * light.fraction / cycles.window for each in counted), cuts))
    return transition_chain(light, config.modulator, table, times, fineness)
