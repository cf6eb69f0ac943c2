"""What a host checks of a core before it plays."""

import pytest

pytest.importorskip("amaranth")

import ppmrx
from ppmrx import InputError, InstrumentError
from ppmrx.fpga.compatibility import check_build, check_plays_symbols
from ppmrx.fpga.image import empty_image
from ppmrx.fpga.protocol import Flag, Status
from tests.fpga.rig import core_config

ON_A_BOARD = Status(0, 2, 8, 1000, 256, 10**8, Flag.TWOS_COMPLEMENT, *[0] * 6, 10, 6)


def connect(**changes):
    config = ppmrx.load_config(core_config(dac_format="twos_complement"), changes)
    image = empty_image(config, ON_A_BOARD.dac_delay)
    check_build(image, ON_A_BOARD)
    check_plays_symbols(config, ON_A_BOARD, image.settings)
    return image


def test_the_blanking_allows_for_the_dac_that_the_core_reports():
    assert connect().settings.blanking == 8
    assert connect(fpga={"blanking": 4, "code_delay": "20 ns"}).settings.blanking == 4


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fpga": {"blanking": 7}}, "settles after 8"),
        ({"fpga": {"dac_format": "inverted"}}, "dac_format = twos_complement"),
        ({"phase_shifter": {"dac_bits": 12}}, "phase_shifter.dac_bits = 10"),
        ({"phase_shifter": None, "tracking": {"share": 0.1}}, "to give its park level"),
    ],
)
def test_what_would_play_wrong_volts_is_refused(changes, message):
    with pytest.raises((InputError, InstrumentError), match=message):
        connect(**changes)
