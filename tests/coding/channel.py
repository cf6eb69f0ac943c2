"""Files, and soft output from plain photon counting, with no part of ppmrx's optics."""

import numpy as np

import ppmrx


def some_bytes(count, seed=0):
    return np.random.default_rng(seed).bytes(count)


def certain(slots, order):
    return np.where(np.asarray(slots)[..., None] == np.arange(order), 0.0, -np.inf)


def counted(slots, order, photons, noise=0.05, seed=0):
    """Return the log-likelihoods of Poisson counts. `photons` may differ from symbol to symbol."""
    pulse = np.asarray(photons)[..., None] * (np.asarray(slots)[..., None] == np.arange(order))
    counts = np.random.default_rng(seed).poisson(noise + pulse)
    return counts * np.log1p(np.max(photons) / noise)


def received(data, photons=3.0, order=16, seed=0, **options):
    slots = ppmrx.encode(data, order=order, **options).slots
    return counted(slots, order, photons, seed=seed)
