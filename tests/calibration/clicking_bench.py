"""A bench for calibrations, click by click. It shares no code with the simulator or the fit.

These are the rms errors, in stated uncertainties, of calibrations of it with the shipped optics,
40,000 windows, wrong guesses and no stated memory. Every fit was good. The rows with a dead time
have 1.8 photons. Errors in decibels are skewed, so the extinction's uncertainty is rough.

    bench                              seeds  photons  visibility  darks  v_null  extinction
    ideal detector                     30     0.92     1.02        0.91   1.09    1.58
    dead for 0.4 % of the gate         20     0.87     0.82        0.88   0.88    0.87
    for 1 %                            15     0.98     1.04        0.76   1.10    1.26
    for 5 %, and 3 % afterpulses       10     0.73     0.67        0.80   0.74    1.19
    for 3 gates                        6      0.63     1.33        1.45   1.01    not measured
    bias walk of 0.3 mV                12     1.32     1.17        1.11   1.00    1.61
    that, and a phase walk of 3 mrad   12     0.62     1.01        1.39   1.06    0.78
    that, and one of 10 mrad           6      0.83     1.21        1.06   0.83    0.80
"""

import math
from dataclasses import replace

import numba
import numpy as np

from ppmrx import load_config
from ppmrx.calibration.measurement import measure
from ppmrx.calibration.result import analyse
from ppmrx.config.phase import DriftConfig
from ppmrx.controller.description import describe_link

WRONG_GUESSES = {
    "signal.photons": 7,
    "signal.extinction_db": None,
    "receiver.visibility": 0.5,
    "detector.dark_counts": 0.3,
    "modulator.v_pi": 1,
    "modulator.v_null": -0.5,
    "modulator.full_scale": -5,
}
_TRUE_KEYS = {key.partition(".")[2]: key for key in WRONG_GUESSES} | {
    "dead_time": "detector.dead_time",
    "afterpulsing": "detector.afterpulsing",
    "shifter_v_pi": "phase_shifter.v_pi",
    "phase_walk": "drift.phase_walk",
    "phase_ramp": "drift.phase_ramp",
    "bias_walk": "drift.bias_walk",
    "bias_ramp": "emulator.bias_drift",
}


@numba.njit(cache=True)
def _count(rates, dead, chance, delay, gated, pause, random):
    """Count gates of length 1. Stepped ones (pause < 0) each follow a long wait in their light."""
    counts = np.zeros(len(rates), np.int64)
    ready, afterpulse = 0.0, np.inf
    for window in range(-20, len(rates)):
        rate, wait = rates[max(window, 0)], pause
        if pause < 0:
            ready, afterpulse = 0.0, np.inf
            wait = (dead + delay) * (20 + 20 * random.random())
        for length, light, counted in ((wait, 0.0 if gated else rate, 0), (1.0, rate, 1)):
            while ready < length:
                click = min(ready + random.exponential() / (light + 1e-300), afterpulse)
                if click >= length:
                    break
                if window >= 0:
                    counts[window] += counted
                ready, afterpulse = click + dead, np.inf
                if random.random() < chance:
                    afterpulse = ready + delay * random.exponential()
            ready, afterpulse = max(ready - length, 0.0), afterpulse - length
    return counts


class ClickingBench:
    """A link that can only probe. `spoil` changes the light, and `distort` the counts."""

    faults = clock = 0

    def __init__(self, truth, seed=0, spoil=None, distort=None, gap=0, most_counts=None):
        self.exchange_windows, self.most_counts = gap, most_counts
        self.description = replace(
            describe_link(truth), exchange_windows=gap, most_counts=most_counts
        )
        self.truth, self.random = truth, np.random.default_rng(seed)
        self._spoil, self._distort = spoil, distort
        self._drift = truth.drift or DriftConfig()
        self._bias_ramp = truth.emulator.bias_drift if truth.emulator else 0.0
        self.phase, self.bias = self._drift.phase, 0.0

    def probe(self, probe):
        truth, drift = self.truth, self._drift
        signal, receiver, detector = truth.signal, truth.receiver, truth.detector
        curve, shifter = truth.modulator, truth.phase_shifter
        assert curve.v_min <= probe.volts <= curve.v_max
        steps = np.append(self.exchange_windows + 1, np.ones(probe.windows - 1))
        noise = self.random.standard_normal((3, probe.windows))
        walks, time = (noise[:2] * steps**0.5).cumsum(axis=1), steps.cumsum()
        phase = self.phase + drift.phase_ramp * time + drift.phase_walk * walks[0]
        bias = self.bias + self._bias_ramp * time + drift.bias_walk * walks[1]
        self.phase, self.bias, self.clock = phase[-1], bias[-1], self.clock + time[-1]
        if shifter and probe.phase_volts is not None:
            assert shifter.v_min <= probe.phase_volts <= shifter.v_max
            phase = phase + math.pi * probe.phase_volts / shifter.v_pi
        beat = receiver.visibility * np.cos(phase + receiver.phase_jitter * noise[2])
        alpha = math.sqrt(signal.photons / 10 ** (0 if probe.pulse else signal.extinction_db / 10))
        beta = curve.amplitude(probe.volts - bias)
        light = alpha**2 + beta**2 - 2 * beat * alpha * beta + signal.background
        rates = receiver.window_fraction * (detector.efficiency * light + detector.dark_counts)
        counts = self.count(self._spoil(self, rates) if self._spoil else rates)
        return np.bincount(self._distort(counts) if self._distort else counts)

    def count(self, rates):
        truth, detector = self.truth, self.truth.detector
        if not detector.has_memory:
            return self.random.poisson(rates.clip(0)).clip(0, self.most_counts)
        gate = truth.slot_seconds * truth.receiver.window_fraction
        chance, delay = (*detector.afterpulses, (0.0, 0.0))[0]
        pause = truth.receiver.blanking / truth.receiver.window_fraction
        memory = ((detector.dead_time or 0) / gate, chance, delay / gate, detector.gated)
        pause = -1.0 if truth.pace == "stepped" else pause
        return _count(rates.clip(0), *memory, pause, self.random).clip(0, self.most_counts)


def calibrated(truth, told=WRONG_GUESSES, windows=10_000, bench=None, **options):
    """Calibrate a bench from a config that differs from the truth, and has no `drift`."""
    config = load_config(truth, {"drift": None, "emulator": None} | told)
    return analyse(measure(config, bench or ClickingBench(truth, **options), windows))


def pulls(result, truth, bias=0.0):
    """Each fitted value's distance from the truth, in its own uncertainties."""
    truth = load_config(truth, {"drift.phase": 0})
    return {
        name: (value - (truth.value(_TRUE_KEYS[name]) or 0) - bias * (name == "v_null")) / deviation
        for name, value in result.values.items()
        if (deviation := result.uncertainties[name])
    }
