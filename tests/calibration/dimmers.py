"""A quick bench with any attenuator, which shares no formula with the code that is tested."""

import math

import numpy as np

from ppmrx import load_config
from ppmrx.calibration.light_level import count_to
from ppmrx.calibration.photon_meter import PhotonMeter
from ppmrx.controller.description import describe_link
from ppmrx.controller.link import Link

CURVES = {
    "exponential": lambda x: 20 * 10 ** (-4 * x),
    "sigmoid": lambda x: 0.01 + 4 / (1 + math.exp(30 * (x - 0.4))),
    "wave plate": lambda x: 0.002 + 12 * math.cos(math.pi / 2 * x) ** 2,
}
"""The photons for a drive from 0, which is bright, to 1."""

SHIFTER = {"phase_shifter": {"v_pi": 2, "v_min": -3, "v_max": 3}}


def count_photons(link, config, relative):
    meter = PhotonMeter(link, config)
    meter.find_null()
    return meter.with_calibration_errors(count_to(meter, relative, dimmest=0.05))


def bench_config(changes=None):
    sections = {
        "signal": {"order": 4, "photons": 1.5, "extinction_db": 25, "slot_length": 1e-6},
        "receiver": {"visibility": 0.99, "pace": "stepped"},
        "detector": {"efficiency": 0.8, "dark_counts": 0.005},
        "modulator": {"v_pi": 3.2, "v_null": 0.15, "full_scale": 2.2, "v_min": -4, "v_max": 4},
        "attenuator": {"v_min": 0, "v_max": 5, "v_park": 5},
    }
    return load_config(sections, changes)


class DimmedLink(Link):
    """Its null is `null_shift` volts from the config's, and walks on from there.

    Attributes:
        photons: In the pulse now.
        brightest: The most that they have been.
    """

    def __init__(
        self, config, seed, curve="exponential", *, reverse=False, backlash=0.0, null_shift=0.05
    ):
        super().__init__(config, describe_link(config))
        self._curve, self._reverse, self._backlash = CURVES.get(curve, curve), reverse, backlash
        self._random, self._null = np.random.default_rng(seed), config.modulator.v_null + null_shift
        self._phase = self._random.uniform(0, 2 * math.pi) if config.phase_shifter else 0.0
        self._position, self.brightest = self._drive(config.attenuator.v_park), 0.0
        self._attenuate(config.attenuator.v_park)

    clock = 0.0

    def records(self, symbols, indices, block=None):
        raise NotImplementedError

    def _load(self, policy, codes):
        raise NotImplementedError

    def _drive(self, volts):
        return 1 - volts / 5 if self._reverse else volts / 5

    def _attenuate(self, volts):
        drive = self._drive(volts)
        self._position = min(max(self._position, drive - self._backlash), drive + self._backlash)
        self.photons = self._curve(self._position)
        self.brightest = max(self.brightest, self.photons)

    def _probe(self, probe, phase_volts):
        config, random, root = self._config, self._random, math.sqrt(probe.windows)
        self._null += random.normal(0, 1e-4 * root)
        phase = 0.0
        if config.phase_shifter:
            self._phase += random.normal(0, 3e-3 * root)
            phase = self._phase + 5 * self._position + math.pi * phase_volts / 2
        signal = math.sqrt(self.photons / (1 if probe.pulse else 10**2.5))
        beta = 2.2 * math.sin(math.pi / 2 * (probe.volts - self._null) / 3.2)
        rate = 0.8 * (signal**2 + beta**2 - 2 * 0.99 * signal * beta * math.cos(phase)) + 0.005
        if not config.detector.dead_time:
            return np.bincount(random.poisson(rate, probe.windows)).tolist()
        # Click by click, from long before the gate opens at 0.
        dead = config.detector.dead_time / config.signal.slot_length
        waits = random.exponential(1 / rate, (probe.windows, math.ceil(4 / dead)))
        times = np.cumsum(waits + dead, axis=1) - 3
        return np.bincount(((times >= 0) & (times < 1)).sum(axis=1)).tolist()
