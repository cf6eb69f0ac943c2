import numpy as np
import pytest

import ppmrx
from ppmrx.policies.measurements.displacement import displacement_menu
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.measurements.projector import projector_menu
from ppmrx.policies.measurements.squeezing import squeezed_probabilities
from ppmrx.policies.table import Setting
from ppmrx.sim import fock
from ppmrx.sim.optics import Optics
from tests.helpers import IMPERFECT, config


def assert_qutip_agrees(optics, menu):
    simulator = Optics(optics)
    simulated = np.array([simulator.probabilities(Setting(*row)) for row in menu.settings])
    np.testing.assert_allclose(simulated[:, 0], menu.q0, rtol=0, atol=1e-9)
    np.testing.assert_allclose(simulated[:, 1], menu.q1, rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    "imperfections",
    [
        {},
        *({key: value} for key, value in IMPERFECT.items()),
        IMPERFECT,
        {**IMPERFECT, "slices": 3, "blanking": 0.05},
        {"photons": 0},
        {"photons": 50, "phase_jitter": 0.3, "resolution": 31},
        {"phase_jitter": 3, "visibility": 0.5, "extinction_db": 3},
    ],
    ids=str,
)
def test_displacement_probabilities_equal_qutips(imperfections):
    optics = config(**imperfections)
    alpha = optics.signal.photons**0.5
    betas = np.array([-0.7, 0, 0.3, alpha, alpha + 0.9])
    assert_qutip_agrees(optics, displacement_menu(WindowLight.of(optics), betas))


@pytest.mark.parametrize("efficiency", [1, 0.6])
@pytest.mark.parametrize("photons", [0, 1e-6, 2, 50])
def test_projector_probabilities_equal_qutips(photons, efficiency):
    optics = config(kind="projector", photons=photons, efficiency=efficiency)
    assert_qutip_agrees(optics, projector_menu(WindowLight.of(optics), 16))


@pytest.mark.parametrize(
    "imperfections",
    [{}, {"efficiency": 0.7, "dark_counts": 0.02, "extinction_db": 20, "blanking": 0.1}],
    ids=str,
)
def test_squeezed_probabilities_equal_qutips(imperfections):
    optics = config(kind="squeezed", **imperfections)
    settings = np.array([[-0.4, 0.3], [0, 0.05], [1.6, 0.2], [2, 1], [0.5, -0.2]])
    assert_qutip_agrees(optics, squeezed_probabilities(WindowLight.of(optics), settings))


def test_a_cutoff_that_starts_too_small_is_raised():
    def counts(cutoff):
        return fock.counting_povm(cutoff, 1.0, 36) @ fock.populations(fock.coherent(cutoff, 6.0))

    assert fock.converged(counts, amplitude=0.0)[-1] == pytest.approx(0.522167, abs=1e-6)


def test_light_beyond_any_cutoff_is_refused():
    with pytest.raises(ppmrx.InputError, match="does not converge"):
        Optics(config()).probabilities(Setting(100.0))


def test_a_custom_menu_is_not_simulated():
    policy = ppmrx.compile(menu=ppmrx.Menu([[1, 0]], [[0.5, 0.5]]))
    with pytest.raises(ppmrx.InputError, match="no optical model"):
        ppmrx.validate(policy=policy)
