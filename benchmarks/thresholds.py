"""Coded thresholds against those of an independent decoder, and how often their intervals hold."""

import logging
import math
from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

import ppmrx
from ppmrx.analysis.threshold import Count, Estimate, light_saved_db, threshold
from ppmrx.support.statistics import FAILURE_RATE, sequential_interval

_KEYS = (
    "signal.order",
    "detector.efficiency",
    "detector.dark_counts",
    "receiver.visibility",
    "detector.resolution",
)
RECEIVERS = {
    "direct": {"kind": "direct"},
    "most information": {"objective": "information"},
    "least error": {},
    "static": {"kind": "static", "objective": "information"},
}
REFERENCE = {
    ("2/3", 4, 0.8, 0.2, 0.995, 3): (2.594, 1.741, 1.792, 1.75),
    ("2/3", 16, 0.8, 0.1, 0.995, 3): (2.544, 1.940, 1.966, 1.94),
    ("2/3", 16, 0.8, 0.01, 0.995, 1): (1.989, 1.889, 2.142, 1.91),
    ("1/2", 16, 1, 0, 1, 1): (0.868, 0.832, 0.904, 0.83),
}
"""By the rate and `_KEYS`, the photons of each receiver, from a scalar decoder in float64."""

_OFFSETS_DB, _CODEWORDS = (-0.09, -0.03, 0.03, 0.09), 480
_SEEDS, _CONFIDENCE = 400, 0.9
_SLOPE_DB = 0.08
"""The standard deviation of the synthetic curve, which falls from 90 to 10 % in 0.2 dB."""
_interval = cache(sequential_interval)


def run() -> Iterator[tuple[str, str]]:
    """Yield the figures."""
    logging.disable(logging.WARNING)
    for step_db in (0.02, 0.1, 0.5):
        held, width, error = coverage(step_db, _SEEDS)
        yield (
            f"90 % interval of the light saved, points {step_db} dB apart",
            f"held {held} of {_SEEDS}; {width:.2f} dB wide; rms error {error:.3f} dB",
        )
    for link, references in REFERENCE.items():
        for receiver, reference in zip(RECEIVERS, references, strict=True):
            found = measured(link, receiver, reference, _OFFSETS_DB, _CODEWORDS)
            figure = f"not within {_OFFSETS_DB[-1]} dB of {reference}"
            if found is not None:
                off_db = 10 * math.log10(found / reference)
                figure = f"{found:.3f} photons, {off_db:+.3f} dB from {reference}"
            yield f"{', '.join(map(str, link))}: {receiver}", figure


def measured(link, receiver: str, near: float, offsets_db, codewords: int) -> float | None:
    """Return a receiver's threshold on a link of `REFERENCE`, from points around `near`."""
    rate, *values = link
    photons = [near * 10 ** (offset / 10) for offset in offsets_db]
    config = ppmrx.load_config(
        {"receiver": RECEIVERS[receiver], "sweep": {"photons": photons}},
        dict(zip(_KEYS, values, strict=True)),
    )
    result = ppmrx.sweep(config, code_rate=rate, codewords=codewords)
    return result.thresholds[0]["threshold_photons"]


def coverage(step_db: float, seeds: int) -> tuple[int, float, float]:
    """Return how often the saving's interval holds, its median width, and the estimate's rms error.

    Two synthetic curves lie anywhere on a grid. A point stops at 200 codewords or 30 failures.
    """
    reach = 2 + math.ceil(4 * _SLOPE_DB / step_db)
    grid_db = step_db * np.arange(-reach, reach + 1)
    held, widths, errors = 0, [], []
    for seed in range(seeds):
        random = np.random.default_rng(seed)
        true_db = random.uniform(-step_db, step_db, 2)
        saved = light_saved_db(*(_synthetic(random, grid_db, each) for each in true_db))
        truth = true_db[0] - true_db[1]
        held += saved.low <= truth <= saved.high
        widths.append(saved.high - saved.low)
        errors.append(saved.value - truth)
    return held, float(np.median(widths)), float(np.sqrt(np.mean(np.square(errors))))


def _synthetic(random: np.random.Generator, grid_db, true_db: float) -> Estimate:
    counts, confidence = [], 1 - (1 - _CONFIDENCE) / (2 * len(grid_db))
    for light_db in grid_db:
        rate = ndtr(ndtri(FAILURE_RATE) - (light_db - true_db) / _SLOPE_DB)
        failed = np.cumsum(random.random(200) < rate)
        sent = next((sent for sent in range(16, 200, 16) if failed[sent - 1] >= 30), 200)
        errors = int(failed[sent - 1])
        counts.append(
            Count(10 ** (light_db / 10), sent, errors, *_interval(errors, sent, confidence))
        )
    return threshold(counts)
