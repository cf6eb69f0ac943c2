"""A link with its own physics that decides no symbols, so that long locks are quick to test."""

import math
import random

import numpy as np

import ppmrx
from ppmrx.controller.description import LinkDescription
from ppmrx.controller.link import Correction, SymbolRecord
from ppmrx.controller.symbols import RandomSymbols
from ppmrx.tracking.layout import lay_out
from ppmrx.tracking.steps import TrackingStep
from ppmrx.tracking.tracker import Tracker
from tests.helpers import ROOT

WINDOWS = 4
_RECORD = SymbolRecord(0, 0, bytes(WINDOWS))
_BENCH = ppmrx.load_config(ROOT / "configs/emulated-bench.yaml").optics()
SHIFTER = {"phase_shifter.v_pi": 2, "phase_shifter.v_min": -2.8, "phase_shifter.v_max": 2.8}


def config(changes=()):
    return ppmrx.load_config(_BENCH, {**SHIFTER, **dict(changes)})


class DriftingLink:
    """The optics of configs/emulated-bench.yaml. Any attribute below may be given, or changed."""

    phase = walk = ramp = bias = bias_walk = bias_ramp = background = dead_time = 0.0
    v_pi, power, oscillator = 2.0, 1.0, 1.0
    exchange_windows = clock = stray = 0
    cannot_probe = ""

    def __init__(self, seed=0, **truth):
        self.held, self.errors = Correction(), []
        self._random, self._gauss = np.random.default_rng(seed), random.Random(seed).gauss
        vars(self).update(truth)
        self.description = LinkDescription(
            gate=None,
            pause=0,
            drops_records=self.exchange_windows > 0,
            exchange_windows=self.exchange_windows,
            cannot_probe=self.cannot_probe,
        )

    def _pass(self, windows):
        self.clock += windows
        self.phase += self._gauss(self.ramp * windows, self.walk * math.sqrt(windows))
        self.bias += self._gauss(self.bias_ramp * windows, self.bias_walk * math.sqrt(windows))

    def _phase_error(self, volts):
        return math.remainder(self.phase + math.pi * (volts or 0) / self.v_pi, 2 * math.pi)

    def probe(self, probe):
        self._pass(self.exchange_windows + probe.windows / 2)
        signal = math.sqrt(1.5 * self.power * (1 if probe.pulse else 1e-3))
        beta = (
            2.2 * self.oscillator * math.sin(math.pi / 2 * (probe.volts - 0.15 - self.bias) / 3.2)
        )
        beat = 2 * 0.995 * signal * beta * math.cos(self._phase_error(probe.phase_volts))
        mean = 0.8 * (signal**2 + beta**2 - beat) + 0.005 + self.background
        bins = round(1 / (self.dead_time or 1e-4))  # Each can hold one click.
        counts = self._random.binomial(bins, -math.expm1(-mean / bins), probe.windows)
        counts[0], self.stray = counts[0] + self.stray, 0
        self._pass(probe.windows / 2)
        return np.bincount(counts).tolist()

    def correct(self, correction):
        self.held = correction

    def records(self, symbols, indices, block):
        """Note the true errors at a random moment of the block."""
        windows, part = block * WINDOWS, self._random.random()
        self._pass(self.exchange_windows + part * windows)
        bias_error = self.held.bias_codes * 8 / 4095 - self.bias
        self.errors.append((self._phase_error(self.held.phase_volts), bias_error, windows))
        self._pass((1 - part) * windows)
        return [_RECORD] * min(len(indices), 10 if self.exchange_windows else block)

    def rms(self, since=0):
        """The true residuals of the phase and the bias, from this block on."""
        errors = np.array(self.errors[since:])
        return np.sqrt(np.average(errors[:, :2] ** 2, axis=0, weights=errors[:, 2]))


def track(link, symbols, changes=(), at=None, steps=None):
    """Return the tracker's steps. `at` maps a block's number to a change of the truth after it."""
    steps, at = [] if steps is None else steps, dict(at or {})
    tracker = Tracker(link, lay_out(config(changes), [2120, 2750, 3000]))
    for step in tracker.play(RandomSymbols(WINDOWS, 0), range(symbols)):
        if isinstance(step, TrackingStep):
            steps.append(step)
        elif at and (change := at.pop(len(link.errors), None)):
            vars(link).update(change(link) if callable(change) else change)
    return steps


def events(steps):
    return [step.event for step in steps if step.event not in ("probe", "search", "hold")]


def stated(steps):
    """The residuals of the phase and the bias that the tracker gave."""
    holds = [step for step in steps if step.event == "hold"]
    squares = np.square([(step.phase_residual or 0, step.bias_residual or 0) for step in holds])
    return np.sqrt(np.average(squares, axis=0, weights=[step.windows for step in holds]))
