"""Writing a policy out as an FPGA core."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ppmrx.config import ConfigSource
from ppmrx.controller.levels import dac_codes
from ppmrx.fpga.description import MEMORY_FILE, MODULE, describe, memory_text
from ppmrx.fpga.fit import fit_policy
from ppmrx.fpga.testbench import make_testbench
from ppmrx.policies.policy_file import PolicySource
from ppmrx.records.prediction import model_of, optics_warnings
from ppmrx.support.extras import require_extra
from ppmrx.support.files import write_atomically
from ppmrx.support.typedefs import StrPath
from ppmrx.workflows.inputs import config_and_policy


@dataclass(frozen=True)
class Export:
    """What `export` wrote.

    Attributes:
        files: The Verilog, the memory image, the description and the test bench.
        words: Memory words that the table takes.
        table_words: Words in the memory.
        word_bits: Width of a word.
        checksum: The table's CRC-32, in hexadecimal, as the core reads it back.
        window: Clock cycles in a count window.
        blanking: Clock cycles before each count window.
        symbol_rate: Symbols per second, when they follow each other.
        park_volts: What the park code plays; it is the code nearest to `modulator.v_park`.
        error_probability: The table's, under the config's optics.
        warnings: What a reader of that number must know.
    """

    files: tuple[Path, ...]
    words: int
    table_words: int
    word_bits: int
    checksum: str
    window: int
    blanking: int
    symbol_rate: float
    park_volts: float
    error_probability: float
    warnings: tuple[str, ...]


def export(policy: PolicySource, output: StrPath, *, config: ConfigSource = None) -> Export:
    """Write a core that powers up holding this policy. It needs the extra `fpga`.

    Args:
        policy: A policy or its file, compiled with a `modulator` section.
        output: The folder. The files of an earlier export in it are replaced.
        config: Its `fpga` section describes the core; by default, the policy's own optics
            with the default core.

    Raises:
        InputError: If the core cannot play, time or hold the policy. Nothing is written then.
    """
    require_extra("fpga", "amaranth")
    from ppmrx.fpga.gateware.core import to_verilog

    loaded, played = config_and_policy(config, policy)
    image = fit_policy(loaded, played)
    assert loaded.modulator is not None
    error_probability = model_of(played, loaded).error_probability
    description: dict[str, Any] = describe(image) | {
        "modulator": loaded.modulator.model_dump(mode="json"),
        "error_probability": error_probability,
    }
    codes = dac_codes(played, loaded.modulator)
    contents = {
        f"{MODULE}.v": f"// Written by ppmrx export. {MODULE}.json describes the ports.\n\n"
        + to_verilog(image),
        MEMORY_FILE: memory_text(image),
        f"{MODULE}.json": json.dumps(description, indent=2) + "\n",
        "test/ppmrx_testbench.v": make_testbench(image, played.table, codes),
    }
    for name, text in contents.items():
        write_atomically(Path(output, name), text)
    return Export(
        files=tuple(Path(output, name) for name in contents),
        words=len(image.words),
        table_words=image.build.table_words,
        word_bits=image.build.word_bits,
        checksum=description["memory"]["checksum"],
        window=image.settings.window,
        blanking=image.settings.blanking,
        symbol_rate=image.build.clock / image.symbol_cycles,
        park_volts=float(loaded.modulator.dac_volts()[image.settings.park]),
        error_probability=error_probability,
        warnings=tuple(optics_warnings(played, loaded)),
    )
