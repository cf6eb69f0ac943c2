"""The optical bench in Fock space: outcome probabilities of each setting, from QuTiP."""

import math
from functools import lru_cache

import numpy as np
import qutip

from ppmrx.config import Config
from ppmrx.errors import InputError
from ppmrx.policies.table import Setting, Table
from ppmrx.sim import fock
from ppmrx.support.typedefs import Floats, Progress

MAX_WINDOW_PHOTONS = 200


class Optics:
    """The configured light, receiver and detector. Each setting is computed once.

    Attributes:
        slot_amplitudes: Of an empty and of the pulsed slot, in square-root photons.
    """

    def __init__(self, config: Config) -> None:
        if config.measurement == "custom":
            raise InputError(
                "the kind custom has no optical model, so it cannot be simulated; "
                "walk it with ppmrx.Controller on your own instruments"
            )
        self._config = config
        self._cache: dict[Setting, Floats] = {}
        pulse, extinction = config.signal.photons, config.signal.extinction_db
        leak = 0.0 if extinction is None else pulse / 10 ** (extinction / 10)
        self.slot_amplitudes = (math.sqrt(leak), math.sqrt(pulse))

    def probabilities(self, setting: Setting) -> Floats:
        """Return outcome probabilities, shape (2, outcomes): the empty slot, then the pulsed."""
        if setting not in self._cache:
            if self._config.measurement == "projector":
                self._cache[setting] = self._projected(setting.value)
            else:
                self._cache[setting] = self.counts(self.slot_amplitudes, setting)
        return self._cache[setting]

    def table_probabilities(
        self, table: Table, progress: Progress | None = None
    ) -> tuple[Floats, Floats]:
        """Return q0 and q1, with a row for each of the table's settings."""
        rows = []
        for setting in table.setting_list():
            rows.append(self.probabilities(setting))
            if progress:
                progress(len(rows), len(table.settings))
        q0, q1 = np.stack(rows, axis=1)
        return q0, q1

    def counts(
        self, amplitudes: tuple[float, ...], setting: Setting, resolution: int | None = None
    ) -> Floats:
        """Return count probabilities in one window, with a row for each signal amplitude.

        Args:
            amplitudes: Of the signal, in square-root photons per slot.
            setting: The displacement, and the squeezing after it.
            resolution: The last column stands for this many counts or more; by default the
                detector's resolution.
        """
        receiver, detector = self._config.receiver, self._config.detector
        top = resolution or detector.resolution
        window = math.sqrt(receiver.window_fraction)
        oscillator = window * setting.value
        other_sources = (
            (abs(oscillator) * math.sqrt(1 - receiver.visibility**2), detector.efficiency),
            (window * math.sqrt(self._config.signal.background), detector.efficiency),
            (window * math.sqrt(detector.dark_counts), 1.0),
        )
        rows = self._signal_mode(
            [window * amplitude for amplitude in amplitudes],
            receiver.visibility * oscillator,
            setting.squeezing,
            top,
        )
        for amplitude, efficiency in other_sources:
            if amplitude > 0:
                source = _coherent_counts(amplitude, efficiency, top)
                rows = np.array([fock.add_counts(row, source) for row in rows])
        return rows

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
        """Return the part of `rate` that no phase changes, and the part times -cos(phase)."""
        config, (photons, field) = self._config, _moments(signal)
        efficiency, overlapping = config.detector.efficiency, config.receiver.visibility * beta
        # The oscillator's two modes add their powers, and only one of them beats with the signal.
        unbeaten = photons + beta**2 + config.signal.background
        return efficiency * unbeaten + config.detector.dark_counts, (
            2 * efficiency * overlapping * field
        )

    def all_counts(self, signal: float, beta: float) -> Floats:
        """Return the probabilities of 0, 1, 2, ... counts in a window, with no top outcome."""
        config = self._config
        noise = config.signal.background + config.detector.dark_counts
        photons = config.receiver.window_fraction * ((abs(signal) + abs(beta)) ** 2 + noise)
        if photons > MAX_WINDOW_PHOTONS:
            raise InputError(
                f"the simulator holds at most {MAX_WINDOW_PHOTONS} photons in a count window, but "
                f"a displacement of {beta:.4g} can give {photons:.4g}; narrow its limits"
            )
        # Far enough out that no draw reaches it; multiples of 32 share QuTiP's operators.
        top = 32 * math.ceil((photons + 10 * math.sqrt(photons) + 15) / 32)
        probabilities = self.counts((signal,), Setting(beta), top)[0]
        return np.asarray(probabilities / probabilities.sum())

    def _signal_mode(
        self, amplitudes: list[float], oscillator: float, squeezing: float, resolution: int
    ) -> Floats:
        jitter = self._config.receiver.phase_jitter

        def at_cutoff(cutoff: int) -> Floats:
            operation = qutip.displace(cutoff, -oscillator)
            if squeezing:
                # QuTiP's positive parameter shrinks the amplitude quadrature; type II stretches it.
                operation = qutip.squeeze(cutoff, -squeezing) @ operation
            povm = fock.counting_povm(cutoff, self._config.detector.efficiency, resolution)
            states = [_signal_state(cutoff, amplitude, jitter) for amplitude in amplitudes]
            return np.array([povm @ fock.populations(operation @ state) for state in states])

        # Jitter turns the signal away from the oscillator, at most into antiphase.
        turned = 2 * math.sin(min(8 * jitter, math.pi) / 2)
        displaced = max(
            math.sqrt((a - oscillator) ** 2 + turned**2 * abs(a * oscillator)) for a in amplitudes
        )
        stretch = math.exp(min(abs(squeezing), 10))
        largest = max(*map(abs, amplitudes), stretch * displaced + 2 * (stretch - 1))
        return fock.converged(at_cutoff, largest)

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
    cutoff = math.ceil(amplitude**2 + 12 * abs(amplitude) + 30)
    state = fock.coherent(cutoff, amplitude)
    photons, field = qutip.expect([qutip.num(cutoff), qutip.destroy(cutoff)], state)
    return float(photons.real), float(field.real)


@lru_cache(maxsize=64)
def _signal_state(cutoff: int, amplitude: float, jitter: float) -> qutip.Qobj:
    return fock.dephased(fock.coherent(cutoff, amplitude), jitter if amplitude else 0.0)


@lru_cache(maxsize=64)
def _coherent_counts(amplitude: float, efficiency: float, resolution: int) -> Floats:
    """Count a mode that the signal does not beat with: stray oscillator, background or dark."""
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
