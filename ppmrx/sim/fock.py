"""States, channels and detectors in a truncated Fock space."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import qutip
from threadpoolctl import ThreadpoolController

from ppmrx.errors import InputError
from ppmrx.support.typedefs import Floats

MAX_CUTOFF = 1200
AMPLITUDE_NOISE = 1e-13
"""A bound on the rounding error of a state's amplitudes after the operators have acted."""

_CONVERGED = 1e-10
_threads = ThreadpoolController()


def coherent(cutoff: int, amplitude: float) -> qutip.Qobj:
    """Return a coherent state whose norm is short by what the cutoff removes.

    QuTiP's default method returns a normalised state however small the cutoff, and a wrong one.
    """
    return qutip.coherent(cutoff, amplitude, method="analytic")


def dephased(state: qutip.Qobj, deviation: float) -> qutip.Qobj:
    """Return columns that together are the state after a Gaussian phase shift, in radians.

    Weighted kets keep amplitudes to 1e-16, so probabilities to 1e-32; a density matrix would not.
    """
    if deviation == 0:
        return state
    photons = qutip.num(state.shape[0]).diag()
    # This step averages every coherence that the cutoff can hold exactly, to rounding.
    step = 2 * math.pi / (len(photons) * deviation + 12)
    scores = step * np.arange(-math.ceil(12 / step), math.ceil(12 / step) + 1)
    weights = np.exp(-(scores**2) / 2)
    rotations = np.exp(-1j * deviation * np.outer(photons, scores))
    return qutip.Qobj(rotations * state.full() * np.sqrt(weights / weights.sum()))


def populations(kets: qutip.Qobj) -> Floats:
    """Return the photon-number distribution of a ket, or of a mixture given as columns."""
    return np.asarray((np.abs(kets.full()) ** 2).sum(axis=1))


def loss_channel(cutoff: int, efficiency: float) -> list[qutip.Qobj]:
    """Return the Kraus operators for losing 0, 1, 2, ... photons."""
    with qutip.CoreOptions(auto_tidyup=False):
        damping = qutip.qdiags(efficiency ** (qutip.num(cutoff).diag() / 2), 0)
        removal, lower = qutip.qeye(cutoff), qutip.destroy(cutoff)
        operators = [damping]
        for lost in range(1, cutoff if efficiency < 1 else 1):
            removal = lower @ removal * math.sqrt((1 - efficiency) / lost)
            operators.append(damping @ removal)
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
    total = np.convolve(first, second)
    top = len(first) - 1
    return np.append(total[:top], total[top:].sum())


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
    # BLAS threads only slow matrices this small, a hundredfold on a busy machine.
    with _threads.limit(limits=1):
        while cutoff <= MAX_CUTOFF:
            current = probabilities_at(cutoff)
            if previous is not None and _settled(previous, current):
                return current
            previous, cutoff = current, cutoff + 8 * math.ceil(cutoff / 48)
    raise InputError(
        f"the simulation does not converge within {MAX_CUTOFF} Fock levels: the light reaches "
        f"{amplitude**2:.4g} photons in a count window"
    )


def rounding_floor(windows: int) -> float:
    """Return the error rate that rounding alone can give a symbol of this many count windows."""
    return windows * AMPLITUDE_NOISE**2


def agrees_exactly(predicted: float, simulated: float, windows: int) -> bool:
    """Tell whether two exact error rates are equal, to a millionth or the simulator's rounding."""
    floor = rounding_floor(windows)
    return abs(simulated - predicted) <= 1e-6 * predicted + 2 * math.sqrt(floor * predicted) + floor


def _settled(previous: Floats, current: Floats) -> bool:
    rounding = 2 * AMPLITUDE_NOISE * np.sqrt(current) + AMPLITUDE_NOISE**2
    steady = np.abs(current - previous) <= _CONVERGED * current + rounding
    return bool(steady.all() and (np.abs(current.sum(axis=-1) - 1) < _CONVERGED).all())
