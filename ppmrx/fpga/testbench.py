"""A self-checking Verilog test bench, whose expected values are the Python controller's."""

from importlib.resources import files

import jinja2
import numpy as np

from ppmrx.controller.loop import Controller
from ppmrx.fpga.description import INPUTS, MODULE, OUTPUTS
from ppmrx.fpga.image import Image
from ppmrx.policies.table import Table
from ppmrx.support.checksums import SEAL
from ppmrx.support.typedefs import Integers

_MOST_SYMBOLS = 64
_CYCLE_BUDGET = 10_000


class _Script:
    """A modulator and a counter that make up clicks, and note each with the code it met."""

    def __init__(self, slices: int, order: int, most_clicks: int) -> None:
        self._random = np.random.default_rng(0)
        # A few windows with clicks in each symbol reach more of the table than many would.
        self._chance = min(0.5, 3 / (order * slices))
        self._most_clicks = most_clicks
        self._code = 0
        self.windows: list[tuple[int, int]] = []

    def set_level(self, code: int, /) -> None:
        self._code = code

    def count(self) -> int:
        clicked = self._random.random() < self._chance
        clicks = int(self._random.integers(1, self._most_clicks + 1)) if clicked else 0
        self.windows.append((self._code, clicks))
        return clicks


def make_testbench(image: Image, table: Table, codes: Integers) -> str:
    """Return a bench that plays clicks into the core and checks each code and decision."""
    script = _Script(
        table.slices, table.order, min(table.outcomes, (image.settings.window + 1) // 2)
    )
    flipped = image.build.flipped(image.build.dac_bits)
    controller = Controller(table, (codes ^ flipped).tolist(), script, script)
    symbols = min(max(_CYCLE_BUDGET // image.symbol_cycles, 1), _MOST_SYMBOLS)
    decisions = [controller.receive().decision for _ in range(symbols)]
    source = files(__package__).joinpath("testbench.v.jinja").read_text(encoding="utf-8")
    template: jinja2.Template = jinja2.Template(
        source, undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    return template.render(
        module=MODULE,
        seal=SEAL,
        ports=[*INPUTS, *OUTPUTS],
        image=image,
        park=image.settings.park ^ flipped,
        windows=script.windows,
        decisions=decisions,
    )
