"""The board on a simulated bench: DACs, modulator, transmitter, delays and a detector.

The light has to follow the pins in every cycle, so all of it is in one compiled loop. It is the
model of `sim.light.LiveLight`, with the same detector, and like that it takes its rates from QuTiP.
It drifts with the core's clock: in guards and in exchanges with the host, as in count windows.

The light in a cycle, and the period of an external sync, are those of the emulator's own config.
A detector with memory clicks in continuous time, so clicks in neighbouring cycles merge. One
without gives all of a window's pulses, in every second cycle as far as they fit.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ppmrx.config import Config
from ppmrx.config.cycles import LATENCY
from ppmrx.config.emulator import EmulatorConfig
from ppmrx.config.fpga import FpgaConfig
from ppmrx.config.phase import DriftConfig
from ppmrx.fpga.emulator.board import Board
from ppmrx.fpga.emulator.circuit import Circuit
from ppmrx.fpga.image import Image
from ppmrx.fpga.protocol import BITS_PER_BYTE, EMULATED_CYCLES_PER_BIT
from ppmrx.sim.apparatus import code_volts
from ppmrx.sim.attenuator import Passed
from ppmrx.sim.detector import count_clicks
from ppmrx.sim.optics import Optics
from ppmrx.support.jit import jit
from ppmrx.support.typedefs import Floats

_IN_A_CYCLE = (1 + np.polynomial.legendre.leggauss(2)[0]) / 2
"""Gauss's two nodes. The light at these times gives its mean over a cycle."""


class Bench(Board):
    """A board whose pins are wired to the light of a config. It knows the core by them alone.

    Attributes:
        truth: One record of every parameter and variable of the light. Times are in cycles.
    """

    def __init__(self, circuit: Circuit, image: Image, config: Config, seed: int) -> None:
        super().__init__(circuit)
        fields = {
            **{f"{name}_pin": word for name, word in circuit.pins.items()},
            **_timing(image, config),
            **_optics(image, config),
            **_VARIABLES,
        }
        self.truth = np.array(
            [tuple(fields.values())],
            [(name, np.asarray(value).dtype, np.shape(value)) for name, value in fields.items()],
        )
        clock, terms = image.build.clock, config.detector.afterpulses
        self._afterpulses = np.array([(p, delay * clock) for p, delay in terms]).reshape(-1, 2)
        longest = int(max(fields["code_delay"], fields["transmit_delay"]))
        self._history = np.zeros((1 << longest.bit_length(), 2))
        self._random = np.random.default_rng(seed)
        self._image, self._config, self._passed = image, config, Passed(config.signal.photons, 0.0)

    def attenuate(self, passed: Passed) -> None:
        """Take the light that the attenuator passes now."""
        if passed != self._passed:
            for name, value in _rates(self._image, self._config, passed.photons).items():
                self.truth[name] = value
            self.truth["phase"] += passed.phase - self._passed.phase
            self.truth["beta_volts"], self._passed = math.nan, passed

    def play(self, levels: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Clock the core and the light together."""
        light = (self.truth, self._history, self._afterpulses, self._random)
        return _play(self.circuit.tick, self.state, levels, *light)


def _timing(image: Image, config: Config) -> dict[str, Any]:
    fpga, emulator = config.fpga or FpgaConfig(), config.emulator or EmulatorConfig()
    settings, clock = image.settings, image.build.clock

    def cycles(*given: float | None) -> int | None:
        return next((round(seconds * clock) for seconds in given if seconds is not None), None)

    code_delay = cycles(emulator.code_delay, fpga.code_onset)
    transmit_delay = cycles(emulator.transmit_delay, fpga.transmit_delay)
    settling = emulator.settling * clock
    if emulator.code_delay is None and not settling:
        settling = fpga.settling * clock
    return {
        # With no delay given, each code takes effect just as its gate opens.
        "prompt": code_delay is None,
        "code_delay": settings.blanking - LATENCY if code_delay is None else code_delay,
        "transmit_delay": settings.lead if transmit_delay is None else transmit_delay,
        # Of the volts' distance from their code, what is left at those times, and as a cycle ends.
        "left": np.exp(-np.append(_IN_A_CYCLE, 1) / settling) if settling else np.zeros(3),
        "window": settings.window,
        "drift_period": settings.window + settings.blanking,
        "between_gates": settings.window + settings.blanking + settings.guard,
        "sync_period": image.symbol_cycles if settings.external_sync else 0,
        "ideal": not config.detector.has_memory,
        "gated": config.detector.gated,
        "dead_time": (config.detector.dead_time or 0.0) * clock,
    }


def _rates(image: Image, config: Config, photons: float) -> dict[str, Any]:
    """A cycle's rate is undisplaced + displaced * beta^2 - beat * beta * cos(phase)."""
    optics = Optics(config, photons)
    per_cycle = config.receiver.window_fraction / image.settings.window
    dark, lit = (
        per_cycle * np.array([optics.rate_terms(signal, beta) for signal in optics.slot_amplitudes])
        for beta in (0.0, 1.0)
    )
    return {"undisplaced": dark[:, 0], "displaced": lit[0, 0] - dark[0, 0], "beat": lit[:, 1]}


def _optics(image: Image, config: Config) -> dict[str, Any]:
    modulator, shifter, drift = (
        config.modulator,
        config.phase_shifter,
        config.drift or DriftConfig(),
    )
    assert modulator is not None
    volts = [code_volts(modulator, code) for code in (0, 1)]
    phases = [
        math.pi * code_volts(shifter, code) / shifter.v_pi if shifter else 0.0 for code in (0, 1)
    ]
    return {
        **_rates(image, config, config.signal.photons),
        "linear": modulator.transfer == "linear",
        "v_pi": modulator.v_pi,
        "full_scale": modulator.full_scale,
        "null": modulator.v_null,
        "lowest_volts": volts[0],
        "volts_per_code": volts[1] - volts[0],
        "lowest_phase": phases[0],
        "phase_per_code": phases[1] - phases[0],
        "flipped": image.build.flipped(image.build.dac_bits),
        "phase_flipped": image.build.flipped(image.build.phase_bits),
        "phase": drift.phase,
        "phase_walk": drift.phase_walk,
        "phase_ramp": drift.phase_ramp,
        "phase_jitter": config.receiver.phase_jitter,
        "bias_walk": drift.bias_walk,
        "bias_ramp": config.emulator.bias_drift if config.emulator else 0.0,
    }


_VARIABLES = {
    "cycle": 0,
    "latched": 0.0,  # Volts of the code last strobed.
    "volts": 0.0,  # On the modulator.
    "shift": 0.0,  # The phase shifter's radians.
    "jitter": 0.0,
    "beta_volts": math.nan,  # Those for which `beta` and `in_phase` were worked out.
    "beta": 0.0,
    "in_phase": 0.0,
    "was_open": False,
    "opened": -(2**40),
    "owed": 0,  # Pulses of an ideal detector that are still to come in this gate.
    "ready": 0.0,
    "afterpulse": math.inf,
    "until_drift": 0,
}


@jit
def _play(
    tick: Any,
    state: NDArray[np.uint64],
    levels: NDArray[np.uint8],
    truth: Any,
    history: Floats,
    afterpulses: Floats,
    random: np.random.Generator,
) -> NDArray[np.uint8]:
    t, line, silent, in_byte = truth[0], [np.uint8(0) for _ in range(0)], 0, 0
    while silent < BITS_PER_BYTE:
        sending = len(line) < len(levels)
        state[t.uart_rx_pin] = levels[len(line)] if sending else 1
        for _ in range(EMULATED_CYCLES_PER_BIT):
            is_open = state[t.gate_pin] != 0
            _take_outputs(t, state, history)
            if t.until_drift == 0:
                _drift(t, random)
            t.until_drift -= 1
            if is_open and not t.was_open:
                _open_gate(t, history, random)
            t.was_open = is_open
            since = t.cycle - t.opened
            light = _follow(t, history, 0)
            if t.ideal and since < (t.window if is_open else t.between_gates):
                click = is_open and t.owed > 0 and not state[t.detector_pin]
                t.owed -= click
            else:
                rate = light if is_open or not t.gated else 0.0
                clicks, t.ready, t.afterpulse = count_clicks(
                    t.ready, t.afterpulse, rate, 0.0, 1.0, t.dead_time, afterpulses, random
                )
                click = clicks > 0 and not state[t.detector_pin]
            state[t.detector_pin] = click
            state[t.symbol_sync_pin] = t.sync_period > 0 and t.cycle % t.sync_period == 0
            tick(state.ctypes.data)
            t.cycle += 1
        line.append(np.uint8(state[t.uart_tx_pin]))
        if in_byte > 1:
            in_byte -= 1
        else:
            in_byte = 0 if line[-1] else BITS_PER_BYTE  # A low bit starts a byte.
        silent = 0 if in_byte or sending else silent + 1
    return np.array(line)


@jit
def _take_outputs(t: Any, state: NDArray[np.uint64], history: Floats) -> None:
    if state[t.dac_strobe_pin]:
        t.latched = t.lowest_volts + t.volts_per_code * (np.int64(state[t.dac_pin]) ^ t.flipped)
    if state[t.phase_strobe_pin]:
        code = np.int64(state[t.phase_dac_pin]) ^ t.phase_flipped
        t.shift, t.beta_volts = t.lowest_phase + t.phase_per_code * code, math.nan
    now = t.cycle & len(history) - 1
    history[now, 0], history[now, 1] = t.latched, state[t.transmit_pin]


@jit
def _drift(t: Any, random: np.random.Generator) -> None:
    """Move the phase and the null by as much as they drift in one count window."""
    t.phase += t.phase_ramp + (t.phase_walk * random.standard_normal() if t.phase_walk else 0.0)
    t.null += t.bias_ramp + (t.bias_walk * random.standard_normal() if t.bias_walk else 0.0)
    t.until_drift, t.beta_volts = t.drift_period, math.nan


@jit
def _open_gate(t: Any, history: Floats, random: np.random.Generator) -> None:
    """Draw the window's jitter. An ideal detector draws the window's count at once.

    It then gives its pulses one after another, so that none is lost by merging with another.
    """
    t.jitter = t.phase_jitter * random.standard_normal() if t.phase_jitter else 0.0
    t.opened, t.was_open, t.beta_volts = t.cycle, True, math.nan
    if t.ideal:
        volts, mean = t.volts, 0.0
        for ahead in range(t.window):
            mean += _follow(t, history, ahead)
        t.volts, t.owed = volts, random.poisson(mean)


@jit
def _follow(t: Any, history: Floats, ahead: int) -> float:
    """Move the volts on by a cycle, and return its counts. Later pins are taken to stay as now."""
    code_delay, last = 0 if t.prompt and t.was_open else t.code_delay, len(history) - 1
    wanted = history[t.cycle - max(code_delay - ahead, 0) & last, 0]
    pulse = int(history[t.cycle - max(t.transmit_delay - ahead, 0) & last, 1])
    distance = t.volts - wanted
    t.volts = wanted + distance * t.left[2]
    early, late = wanted + distance * t.left[0], wanted + distance * t.left[1]
    return (_rate(t, early, pulse) + _rate(t, late, pulse)) / 2


@jit
def _rate(t: Any, volts: float, pulse: int) -> float:
    """Return the counts in a cycle of a detector with no memory."""
    if volts != t.beta_volts:
        drive = (volts - t.null) / t.v_pi
        t.beta = t.full_scale * (drive if t.linear else math.sin(math.pi / 2 * drive))
        t.in_phase, t.beta_volts = t.beta * math.cos(t.phase + t.shift + t.jitter), volts
    rate: float = t.undisplaced[pulse] + t.displaced * t.beta**2 - t.beat[pulse] * t.in_phase
    return max(rate, 0.0)
