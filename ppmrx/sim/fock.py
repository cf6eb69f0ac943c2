"""States, channels and detectors in a truncated Fock space.

A mixed state is an array of shape (levels, kets), whose columns k sum to rho = sum |k><k|.
Amplitudes are in square-root photons. A state of amplitude a has a² ± a photons, so each cutoff
is a² and some deviations more, plus a few levels for the long tail of a dim state.

The cutoff is then raised until no probability moves. A check of the norm would not do, since
QuTiP's default coherent state is normalised at any cutoff.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import TypeAlias

import numpy as np
import qutip
from numpy.typing import NDArray

from ppmrx.errors import InputError
from ppmrx.support.cores import one_blas_thread
from ppmrx.support.typedefs import Flags, Floats

Complexes: TypeAlias = NDArray[np.complex128]

MAX_CUTOFF = 1200
"""Levels. Diagonalising a larger operator takes too long to wait for."""
AMPLITUDE_NOISE = 1e-13
"""A bound on the rounding error of a state's amplitudes after the operators have acted."""

_CONVERGED = 1e-10
"""The relative change that a higher cutoff may still make: far below what a validation allows."""
_BATCH = 64
"""Displacements that are worked out together."""
_JITTER_REACH = 12
"""Standard deviations of the phase that are averaged over. Beyond lies 1e-32."""
_SMALL_REMAINDER = 1e-3
"""A probability that would lose three digits, were it taken as 1 less the others."""


def coherent(cutoff: int, amplitude: float) -> qutip.Qobj:
    """Return a coherent state whose norm is short by what the cutoff removes.

    QuTiP's default method returns a normalised state however small the cutoff, and a wrong one.
    """
    return qutip.coherent(cutoff, amplitude, method="analytic")


@lru_cache(maxsize=64)
def arriving(amplitude: float, efficiency: float, jitter: float) -> Complexes:
    """Return columns that together are a coherent state after loss and a Gaussian phase shift.

    Weighted kets keep amplitudes to 1e-16, so probabilities to 1e-32; a density matrix would not.
    """
    if not amplitude:
        return np.ones((1, 1), np.complex128)
    cutoff = 8 * math.ceil((amplitude**2 + 14 * abs(amplitude) + 40) / 8)
    state = coherent(cutoff, amplitude)
    with one_blas_thread():
        kets = _fewest(np.hstack([(k @ state).full() for k in loss_channel(cutoff, efficiency)]))
        if jitter == 0:
            return kets
        photons = qutip.num(cutoff).diag()
        # This step averages every coherence that the cutoff can hold exactly, to rounding.
        step = 2 * math.pi / (cutoff * jitter + _JITTER_REACH)
        steps = math.ceil(_JITTER_REACH / step)
        scores = step * np.arange(-steps, steps + 1)
        weights = np.exp(-(scores**2) / 2)
        turns = np.exp(-1j * jitter * np.outer(photons, scores)) * np.sqrt(weights / weights.sum())
        return _fewest((kets[:, :, None] * turns[:, None]).reshape(cutoff, -1))


def displaced_counts(kets: Complexes, shifts: Floats, reach: Floats, top: int) -> Floats:
    """Return the probabilities of 0 .. top - 1 photons, and of more, after each D(-shift).

    Args:
        kets: The state, as columns.
        shifts: In square-root photons.
        reach: For each, the largest amplitude that the state has before or after.
        top: The last column stands for this many photons or more.
    """
    counts = np.zeros((len(shifts), top + 1))
    # Like settings share their cutoffs, in batches that stay in the cache.
    order = np.argsort(reach, kind="stable")
    for batch in np.array_split(order, -(-len(order) // _BATCH)):
        counts[batch] = converged(partial(_displaced, kets, shifts[batch], top), reach[batch[-1]])
    return counts


def _displaced(kets: Complexes, shifts: Floats, top: int, cutoff: int) -> Floats:
    """Turn the kets into the generator's eigenbasis, where a displacement is a phase, and back."""
    values, vectors = _quadrature(cutoff)
    held = kets[:cutoff]
    along = vectors[: len(held)].conj().T @ held
    turned = np.exp(1j * np.outer(values, shifts))[:, :, None] * along[:, None]

    def photons(rows: slice, settings: Flags | slice) -> Floats:
        states = np.tensordot(vectors[rows], turned[:, settings], 1)
        return np.asarray((states.real**2 + states.imag**2).sum(axis=2).T)

    counts = np.zeros((len(shifts), top + 1))
    counts[:, : min(top, cutoff)] = photons(slice(top), slice(None))
    counts[:, top] = np.vdot(held, held).real - counts.sum(axis=1)
    # A small remainder would lose its digits, so that is summed level by level.
    small = counts[:, top] < _SMALL_REMAINDER
    counts[small, top] = photons(slice(top, None), small).sum(axis=1)
    return counts


@lru_cache(maxsize=32)
def _quadrature(cutoff: int) -> tuple[Floats, Complexes]:
    """Diagonalise the generator of displacements: D(-x) is exp(i x P), for every x."""
    generator = 1j * (qutip.create(cutoff) - qutip.destroy(cutoff))
    values, vectors = np.linalg.eigh(generator.full())
    return values, vectors


def _fewest(kets: Complexes) -> Complexes:
    """Return the same mixture in as few columns as hold it to rounding."""
    left, strengths, _ = np.linalg.svd(kets, full_matrices=False)
    return np.asarray((left * strengths)[:, strengths > AMPLITUDE_NOISE / 10])


def populations(kets: qutip.Qobj) -> Floats:
    """Return the photon-number distribution of a ket, or of a mixture given as columns."""
    return np.asarray((np.abs(kets.full()) ** 2).sum(axis=1))


@lru_cache(maxsize=16)
def loss_channel(cutoff: int, efficiency: float) -> list[qutip.Qobj]:
    """Return the Kraus operators for losing k = 0, 1, 2, ... photons, at the efficiency e.

    They are sqrt((1 - e)^k / k!) e^(n / 2) a^k.
    """
    # Tidying would drop small elements. QuTiP's own context for options takes a second to enter.
    tidying, qutip.settings.core["auto_tidyup"] = qutip.settings.core["auto_tidyup"], False
    try:
        damping = qutip.qdiags(efficiency ** (qutip.num(cutoff).diag() / 2), 0)
        removal, lower = qutip.qeye(cutoff), qutip.destroy(cutoff)
        operators = [damping]
        if efficiency == 1:
            return operators
        for lost in range(1, cutoff):
            removal = lower @ removal * math.sqrt((1 - efficiency) / lost)
            operators.append(damping @ removal)
    finally:
        qutip.settings.core["auto_tidyup"] = tidying
    return operators


@lru_cache(maxsize=256)
def counting_povm(cutoff: int, efficiency: float, resolution: int) -> Floats:
    """Return the diagonals of a lossy counter's POVM: 0 .. resolution - 1 counts, then more."""
    povm = np.zeros((resolution + 1, cutoff))
    for lost, kraus in enumerate(loss_channel(cutoff, efficiency)):
        amplitudes = kraus.to("csr").data.as_scipy().diagonal(lost)
        surviving = np.arange(cutoff - lost)
        povm[np.minimum(surviving, resolution), surviving + lost] += np.abs(amplitudes) ** 2
    return povm


def add_counts(first: Floats, second: Floats) -> Floats:
    """Return the outcome probabilities of two independent sources on one counter."""
    top = first.shape[-1] - 1
    total = np.zeros(np.broadcast_shapes(first.shape, second.shape))
    or_more = np.cumsum(second[..., ::-1], axis=-1)
    for count in range(top):
        total[..., count:top] += first[..., count, None] * second[..., : top - count]
    total[..., top] = (first * or_more).sum(axis=-1)
    return total


def converged(probabilities_at: Callable[[int], Floats], amplitude: float) -> Floats:
    """Return probabilities that do not change when the Fock cutoff is raised.

    Args:
        probabilities_at: Computes them for a cutoff; the last axis is the outcome.
        amplitude: The largest amplitude that any state reaches, in square-root photons.

    Raises:
        InputError: If no cutoff up to `MAX_CUTOFF` is enough.
    """
    # Multiples of 8 let settings share cached operators.
    cutoff = 8 * math.ceil((min(amplitude, MAX_CUTOFF) ** 2 + 9 * amplitude + 12) / 8)
    previous = None
    with one_blas_thread():
        while cutoff <= MAX_CUTOFF:
            current = probabilities_at(cutoff)
            if previous is not None and _settled(previous, current):
                return current
            previous, cutoff = current, cutoff + 8 * math.ceil(cutoff / 48)
    raise InputError(
        f"the simulation does not converge within {MAX_CUTOFF} Fock levels: the light reaches "
        f"{amplitude**2:.4g} photons in a count window"
    )


def _settled(previous: Floats, current: Floats) -> bool:
    rounding = 2 * AMPLITUDE_NOISE * np.sqrt(current) + AMPLITUDE_NOISE**2
    steady = np.abs(current - previous) <= _CONVERGED * current + rounding
    return bool(steady.all() and (np.abs(current.sum(axis=-1) - 1) < _CONVERGED).all())
