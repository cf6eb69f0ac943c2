"""A policy as the core holds it: memory words and settings."""

from dataclasses import dataclass, replace

import numpy as np

from ppmrx.config import Config
from ppmrx.config.cycles import LATENCY, Cycles, core_cycles
from ppmrx.config.fpga import DacFormat, FpgaConfig
from ppmrx.config.section import BadKeyError
from ppmrx.errors import InputError
from ppmrx.fpga.protocol import Settings, record_words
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
        phase_bits: Width of the phase DAC's port; 0 if there is no phase shifter.
        dac_format: How both ports spell a code.
        dac_delay: Cycles that a board's DAC takes to settle; 0 for a bare core.
        emulated: Whether the core tells its host that it is not real.
    """

    dac_bits: int
    table_words: int
    fifo_words: int
    clock: int
    cycles_per_bit: int
    phase_bits: int = 0
    dac_format: DacFormat = "straight"
    dac_delay: int = 0
    emulated: bool = False

    def flipped(self, bits: int) -> int:
        """Return the bits in which a DAC port of this width differs from the straight code."""
        every = (1 << bits) - 1
        masks = {"straight": 0, "inverted": every, "twos_complement": every - (every >> 1)}
        return masks[self.dac_format]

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


def empty_image(config: Config, dac_delay: int = 0) -> Image:
    """Return the core that a config describes, with no table in it.

    `dac_delay` is that of `Build`.

    Raises:
        InputError: If the core cannot time or record the config's symbols.
    """
    fpga, modulator = config.fpga or FpgaConfig(), config.modulator
    shifter = config.phase_shifter
    if modulator is None:
        raise InputError("the FPGA core plays DAC codes, so the config needs a modulator section")
    build = Build(
        dac_bits=modulator.dac_bits,
        table_words=fpga.table_words,
        fifo_words=fpga.fifo_words,
        clock=round(fpga.clock),
        cycles_per_bit=fpga.cycles_per_bit,
        phase_bits=shifter.dac_bits if shifter else 0,
        dac_format=fpga.dac_format,
        dac_delay=dac_delay,
    )
    try:
        cycles = core_cycles(config, dac_delay)
    except BadKeyError as error:
        raise InputError(str(error)) from None
    settings = Settings(
        park=modulator.nearest_code(modulator.v_park),
        order=config.signal.order,
        slices=config.receiver.slices,
        resolution=config.detector.resolution,
        window=cycles.window,
        blanking=cycles.blanking,
        guard=cycles.guard,
        external_sync=int(fpga.sync == "external"),
        fifo_limit=_fifo_limit(config, cycles, fpga.fifo_words),
        watchdog=round(fpga.watchdog * fpga.clock),
        seed=0,
        lead=cycles.lead,
        phase_park=shifter.nearest_code(shifter.v_park) if shifter else 0,
        probe=0,
        uncaptured=0,
    )
    return Image(build, settings)


def unsettled_dac(config: Config, settings: Settings, dac_delay: int) -> str:
    """Say so if no delay is stated and the blanking is too short for a board's DAC."""
    fpga, needed = config.fpga or FpgaConfig(), LATENCY + dac_delay
    if fpga.code_delay is not None or settings.blanking >= needed:
        return ""
    return (
        f"fpga.blanking comes to {settings.blanking} cycles, but on this board an AD9767 or AD9708 "
        f"settles after {needed}; lengthen the blanking, let `ppmrx calibrate` measure the delay, "
        "or state fpga.code_delay for a faster DAC"
    )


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


def _fifo_limit(config: Config, cycles: Cycles, fifo_words: int) -> int:
    """Return the fullest that the FIFO may be when a symbol is admitted, so its record fits."""
    windows = config.signal.order * config.receiver.slices
    # A symbol is admitted as it is sent, and the lead can put it ahead of several others.
    ahead = -(-cycles.lead // (windows * (cycles.window + cycles.blanking) + cycles.guard))
    room = (1 + ahead) * record_words(windows, config.detector.resolution) + _FIFO_SLACK
    if room > fifo_words:
        raise InputError(
            f"fpga.fifo_words must be at least {room} to hold one symbol, got {fifo_words}"
        )
    return fifo_words - room
