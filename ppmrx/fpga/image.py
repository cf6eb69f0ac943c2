"""A policy as the core holds it: memory words and settings."""

from dataclasses import dataclass, replace

import numpy as np

from ppmrx.config import Config
from ppmrx.config.fpga import FpgaConfig
from ppmrx.errors import InputError
from ppmrx.fpga.protocol import Settings, record_words
from ppmrx.fpga.timing import window_and_blanking
from ppmrx.policies.table import Table
from ppmrx.support.typedefs import Integers

# Words of earlier symbols can still be on their way to the FIFO when a symbol is admitted.
_FIFO_SLACK = 8


class TableTooLargeError(InputError):
    """The table does not fit the core's memory."""


@dataclass(frozen=True)
class Build:
    """What synthesis fixes. The rest can be loaded over the UART.

    Attributes:
        dac_bits: Width of the DAC port.
        table_words: Size of the table's memory.
        fifo_words: Size of the FIFO.
        clock: In hertz.
        cycles_per_bit: Of the UART; at least 4.
    """

    dac_bits: int
    table_words: int
    fifo_words: int
    clock: int
    cycles_per_bit: int

    @property
    def word_fields(self) -> dict[str, int]:
        """The width of each field of a table word, from the lowest bit up."""
        return {"code": self.dac_bits, "next": (self.table_words - 1).bit_length(), "take": 1}

    @property
    def word_bits(self) -> int:
        """The width of a table word."""
        return sum(self.word_fields.values())


@dataclass(frozen=True)
class Image:
    """A core, and what it holds. Memory past `words` is zero."""

    build: Build
    settings: Settings
    words: tuple[int, ...] = ()

    @property
    def symbol_cycles(self) -> int:
        """Clock cycles in a symbol and its guard."""
        held = self.settings
        return held.order * held.slices * (held.blanking + held.window) + held.guard


def empty_image(config: Config) -> Image:
    """Return the core that a config describes, with no table in it.

    Raises:
        InputError: If the core cannot time or record the config's symbols.
    """
    fpga, modulator = config.fpga or FpgaConfig(), config.modulator
    if modulator is None:
        raise InputError("the FPGA core plays DAC codes, so the config needs a modulator section")
    build = Build(
        dac_bits=modulator.dac_bits,
        table_words=fpga.table_words,
        fifo_words=fpga.fifo_words,
        clock=round(fpga.clock),
        cycles_per_bit=fpga.cycles_per_bit,
    )
    window, blanking = window_and_blanking(config, fpga)
    settings = Settings(
        park=int(np.argmin(np.abs(modulator.dac_volts() - modulator.v_park))),
        order=config.signal.order,
        slices=config.receiver.slices,
        resolution=config.detector.resolution,
        window=window,
        blanking=blanking,
        guard=fpga.guard,
        external_sync=int(fpga.sync == "external"),
        fifo_limit=_fifo_limit(config, fpga.fifo_words),
        watchdog=round(fpga.watchdog * fpga.clock),
        seed=0,
    )
    return Image(build, settings)


def with_table(image: Image, table: Table, codes: Integers) -> Image:
    """Return the core holding a table, given the DAC code of each of the table's settings.

    An edge holds the code of the node that it leads to, so one read gives the next code.
    """
    build, needed = image.build, words_needed(table)
    if needed > build.table_words:
        raise TableTooLargeError(
            f"the table needs {needed:,} words of memory, "
            f"but fpga.table_words is {build.table_words:,}"
        )
    target = np.append(0, table.next_node).astype(np.int64)
    take = np.append(False, table.take).astype(np.int64)
    address = 1 + target * table.outcomes
    above_code = (take << build.word_fields["next"] | address) << build.dac_bits
    return replace(image, words=tuple((above_code | codes[table.node_setting[target]]).tolist()))


def words_needed(table: Table) -> int:
    """Return the memory that a table takes: a word that leads to the root, and one per edge."""
    return 1 + table.nodes * table.outcomes


def _fifo_limit(config: Config, fifo_words: int) -> int:
    """Return the fullest that the FIFO may be when a symbol is admitted, so its record fits."""
    windows = config.signal.order * config.receiver.slices
    room = record_words(windows, config.detector.resolution) + _FIFO_SLACK
    if room > fifo_words:
        raise InputError(
            f"fpga.fifo_words must be at least {room} to hold one symbol, got {fifo_words}"
        )
    return fifo_words - room
