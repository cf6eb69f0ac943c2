"""The optical bench in Fock space: outcome probabilities of each setting, from QuTiP.

The signal is a coherent state. It suffers loss and a Gaussian phase shift, and is displaced by the
part of the local oscillator that overlaps it. The rest of the local oscillator, the background and
the dark counts are separate modes on the same counter, so their count distributions are convolved.

Loss is a channel of Kraus operators; after squeezing it is folded into the counter's POVM. A
projector is two vectors in the span of the vacuum and the pulse, after loss. Played on other optics
than its own, it keeps its angle, in the span of the light that arrives.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import qutip

from ppmrx.config import Config
from ppmrx.errors import InputError
from ppmrx.policies.table import Setting, Table
from ppmrx.sim import fock
from ppmrx.sim.apparatus import timeline
from ppmrx.support.typedefs import Floats, Progress

MAX_WINDOW_PHOTONS = 200
"""In a probe. Brighter light would take QuTiP many seconds for each level."""
_TOGETHER = 256
"""Displacements in one call, between two reports of progress."""
_JITTER_REACH = 8
"""Standard deviations of the phase that the Fock cutoff allows for. Beyond lies 1e-15."""


class Optics:
    """The configured light, receiver and detector. Each setting is computed once.

    Args:
        config: The optics.
        photons: In the pulse, if an attenuator makes them other than the config's.

    Attributes:
        slot_amplitudes: Of an empty and of the pulsed slot, in square-root photons.
    """

    def __init__(self, config: Config, photons: float | None = None) -> None:
        if config.measurement == "custom":
            raise InputError(
                "the kind custom has no optical model, so it cannot be simulated; "
                "walk it with ppmrx.Controller on your own instruments"
            )
        self._config, self._gate = config, timeline(config).gate
        self._cache: dict[Setting, Floats] = {}
        pulse = config.signal.photons if photons is None else photons
        extinction = config.signal.extinction_db
        leak = 0.0 if extinction is None else pulse / 10 ** (extinction / 10)
        self.slot_amplitudes = (math.sqrt(leak), math.sqrt(pulse))

    def probabilities(self, setting: Setting) -> Floats:
        """Return outcome probabilities, shape (2, outcomes): the empty slot, then the pulsed."""
        if setting not in self._cache:
            self.many_probabilities([setting])
        return self._cache[setting]

    def table_probabilities(self, table: Table) -> tuple[Floats, Floats]:
        """Return q0 and q1, with a row for each of the table's settings."""
        return self.many_probabilities(table.setting_list())

    def many_probabilities(
        self, settings: Sequence[Setting], progress: Progress | None = None
    ) -> tuple[Floats, Floats]:
        """Return q0 and q1, with a row for each setting. Displacements are quicker together."""
        measurement, top = self._config.measurement, self._config.detector.resolution
        size = _TOGETHER if measurement == "displacement" else 1
        for first in range(0, len(settings), size):
            some = settings[first : first + size]
            if measurement == "displacement":
                betas = np.array([setting.value for setting in some])
                found = self._displaced(self.slot_amplitudes, betas, top)
            elif measurement == "projector":
                found = self._projected(some[0].value)[None]
            else:
                found = self._squeezed(some[0])[None]
            self._cache.update(zip(some, found, strict=True))
            if progress:
                progress(first + len(some), len(settings))
        q0, q1 = np.stack([self._cache[setting] for setting in settings], axis=1)
        return q0, q1

    def rate(self, signal: float, beta: float, phase: float = 0.0) -> float:
        """Return the mean counts per slot of a detector with no memory.

        Args:
            signal: Its amplitude, in square-root photons per slot.
            beta: The displacement.
            phase: Between the two, in radians.
        """
        steady, swing = self.rate_terms(signal, beta)
        return max(steady - swing * math.cos(phase), 0.0)

    def rate_terms(self, signal: float, beta: float) -> tuple[float, float]:
        """Return the part of `rate` that no phase changes, and the part times -cos(phase).

        With <n> and <a> the signal's moments from QuTiP, and V the visibility,

            rate = efficiency (<n> + beta² + background - 2 V beta <a> cos(phase)) + dark_counts.
        """
        config, (photons, field) = self._config, _moments(signal)
        efficiency, overlapping = config.detector.efficiency, config.receiver.visibility * beta
        # The local oscillator's two modes add their powers, and only one beats with the signal.
        unbeaten = photons + beta**2 + config.signal.background
        return efficiency * unbeaten + config.detector.dark_counts, (
            2 * efficiency * overlapping * field
        )

    def all_counts(self, signal: float, beta: float) -> Floats:
        """Return the probabilities of 0, 1, 2, ... counts in a window, with no top outcome."""
        config = self._config
        noise = config.signal.background + config.detector.dark_counts
        photons = self._gate * (config.detector.efficiency * (abs(signal) + abs(beta)) ** 2 + noise)
        if photons > MAX_WINDOW_PHOTONS:
            raise InputError(
                f"the simulator holds at most {MAX_WINDOW_PHOTONS} photons in a count window, but "
                f"a displacement of {beta:.4g} can give {photons:.4g}; narrow its limits"
            )
        # Far enough out that no draw reaches it; multiples of 32 share QuTiP's operators.
        top = 32 * math.ceil((photons + 10 * math.sqrt(photons) + 15) / 32)
        probabilities = self._displaced((signal,), np.array([beta]), top)[0, 0]
        return np.asarray(probabilities / probabilities.sum())

    def _displaced(self, signals: Sequence[float], betas: Floats, top: int) -> Floats:
        """Return count probabilities in one window, shape (betas, signals, top + 1).

        Loss commutes with displacement, so it acts first, and the states that follow are small.
        """
        receiver, efficiency = self._config.receiver, self._config.detector.efficiency
        displacement = math.sqrt(self._gate * efficiency) * betas
        matched = receiver.visibility * displacement
        # Jitter turns the signal away from the local oscillator, at most into antiphase.
        turned = 2 * math.sin(min(_JITTER_REACH * receiver.phase_jitter, math.pi) / 2)
        rows = []
        for signal in signals:
            kets = fock.arriving(math.sqrt(self._gate) * signal, efficiency, receiver.phase_jitter)
            a = math.sqrt(self._gate * efficiency) * signal
            after = np.sqrt((a - matched) ** 2 + turned**2 * np.abs(a * matched))
            rows.append(fock.displaced_counts(kets, matched, after.clip(min=abs(a)), top))
        counts = np.stack(rows, axis=1)
        if receiver.visibility < 1:
            stray = np.abs(displacement) * math.sqrt(1 - receiver.visibility**2)
            unlit = fock.displaced_counts(fock.arriving(0.0, 1.0, 0.0), stray, stray, top)
            counts = fock.add_counts(counts, unlit[:, None])
        return self._with_noise(counts, top)

    def _squeezed(self, setting: Setting) -> Floats:
        """Return the outcome probabilities after squeezing, with which loss does not commute."""
        window, efficiency = math.sqrt(self._gate), self._config.detector.efficiency
        amplitudes, displacement = (
            [window * a for a in self.slot_amplitudes],
            window * setting.value,
        )

        def at_cutoff(cutoff: int) -> Floats:
            operation = qutip.displace(cutoff, -displacement)
            if setting.squeezing:
                # QuTiP's positive parameter shrinks the amplitude quadrature; type II stretches it.
                operation = qutip.squeeze(cutoff, -setting.squeezing) @ operation
            povm = fock.counting_povm(cutoff, efficiency, 1)
            states = [operation @ fock.coherent(cutoff, amplitude) for amplitude in amplitudes]
            return np.array([povm @ fock.populations(state) for state in states])

        displaced = max(abs(amplitude - displacement) for amplitude in amplitudes)
        stretch = math.exp(min(abs(setting.squeezing), 10))
        largest = max(*amplitudes, stretch * displaced + 2 * (stretch - 1))
        return self._with_noise(fock.converged(at_cutoff, largest), 1)

    def _with_noise(self, counts: Floats, top: int) -> Floats:
        signal, detector = self._config.signal, self._config.detector
        for mean, efficiency in (
            (signal.background, detector.efficiency),
            (detector.dark_counts, 1),
        ):
            if mean > 0:
                source = _coherent_counts(math.sqrt(self._gate * mean), efficiency, top)
                counts = fock.add_counts(counts, source)
        return counts

    def _projected(self, angle: float) -> Floats:
        alpha, efficiency = self.slot_amplitudes[1], self._config.detector.efficiency

        def at_cutoff(cutoff: int) -> Floats:
            x, y, slots = _qubit(cutoff, alpha, efficiency)
            vectors = (
                math.cos(angle) * x + math.sin(angle) * y,
                math.sin(angle) * x - math.cos(angle) * y,
            )
            return np.array(
                [[fock.populations(v.dag() @ slot)[0] for v in vectors] for slot in slots]
            )

        return fock.converged(at_cutoff, alpha)


@lru_cache(maxsize=256)
def _moments(amplitude: float) -> tuple[float, float]:
    """Return the mean photon number and the mean field of a coherent state."""
    # The mean, 12 deviations, and room for a dim state's long tail.
    cutoff = math.ceil(amplitude**2 + 12 * abs(amplitude) + 30)
    state = fock.coherent(cutoff, amplitude)
    photons, field = qutip.expect([qutip.num(cutoff), qutip.destroy(cutoff)], state)
    return float(photons.real), float(field.real)


@lru_cache(maxsize=64)
def _coherent_counts(amplitude: float, efficiency: float, resolution: int) -> Floats:
    """Count a mode that the signal does not beat with: background or dark counts."""
    return fock.converged(
        lambda cutoff: (
            fock.counting_povm(cutoff, efficiency, resolution)
            @ fock.populations(fock.coherent(cutoff, amplitude))
        ),
        amplitude,
    )


@lru_cache(maxsize=16)
def _qubit(
    cutoff: int, alpha: float, efficiency: float
) -> tuple[qutip.Qobj, qutip.Qobj, list[qutip.Qobj]]:
    """Return the basis X, Y of the slots' span after loss, and both slots as column mixtures."""
    vacuum = qutip.basis(cutoff, 0)
    # A spare column of zeros keeps QuTiP from reducing bra @ ket to a plain number.
    channel = [*fock.loss_channel(cutoff, efficiency), qutip.qzero(cutoff)]
    slots = [
        np.hstack([(kraus @ state).full() for kraus in channel]).real
        for state in (vacuum, fock.coherent(cutoff, alpha))
    ]
    arrived = slots[1][:, 0]
    lit = np.append(0.0, arrived[1:])
    distance = math.hypot(*lit)
    away = qutip.Qobj(lit / distance) if distance > 0 else qutip.basis(cutoff, 1)
    theta = math.atan2(distance, arrived[0]) / 2
    x = math.cos(theta) * vacuum + math.sin(theta) * away
    y = math.sin(theta) * vacuum - math.cos(theta) * away
    return x, y, [qutip.Qobj(slot) for slot in slots]
