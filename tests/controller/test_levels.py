import numpy as np
import pytest

import ppmrx
from ppmrx.controller.levels import dac_codes
from tests.helpers import config

MODULATOR = {"v_pi": 3.2, "v_null": 0.15, "full_scale": 2.2, "v_min": -4, "v_max": 4}


def optics(**changes):
    return config(order=4, modulator=MODULATOR | changes)


@pytest.mark.parametrize("changes", [{}, {"dac_bits": 16}, {"transfer": "linear", "dac_bits": 3}])
def test_the_codes_play_the_compiled_amplitudes(changes):
    modulator = optics(**changes).modulator
    policy = ppmrx.compile(optics(**changes))
    played = modulator.amplitude(modulator.dac_volts()[dac_codes(policy, modulator)])
    np.testing.assert_allclose(played, policy.table.settings[:, 0], rtol=0, atol=1e-14)


@pytest.mark.parametrize(
    ("compiled_for", "message"),
    [
        (config(order=4, kind="projector"), "projector angles.*receiver.slices"),
        (config(order=4, kind="type2"), "squeezing"),
        (config(order=4, photons=9), "out of its range.*no modulator"),
        (config(order=4, kind="nulling"), "between DAC codes.*no modulator"),
        (optics(v_null=0.1501), "between DAC codes.*another modulator"),
    ],
)
def test_what_cannot_be_played_is_refused_and_never_rounded(compiled_for, message):
    with pytest.raises(ppmrx.InputError, match=message):
        dac_codes(ppmrx.compile(compiled_for), optics().modulator)


def test_hardware_needs_a_modulator_section():
    with pytest.raises(ppmrx.InputError, match="needs a modulator section"):
        dac_codes(ppmrx.compile(config(order=4)), None)
