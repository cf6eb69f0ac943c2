"""The core as Verilog."""

import re

from amaranth.back import rtlil

from ppmrx.fpga.description import MEMORY_FILE, MODULE
from ppmrx.fpga.gateware.core import Core
from ppmrx.fpga.image import Image
from ppmrx.fpga.tools import read_rtlil, run_yosys


def core_rtlil(image: Image) -> str:
    """Return the core in RTLIL, the language that Yosys reads."""
    core = Core(image)
    design: str = rtlil.convert(core, name=MODULE, ports=core.ports, emit_src=False)
    return design


def rtlil_to_verilog(design: str) -> str:
    """Convert a design by the same passes as Amaranth's Verilog backend."""
    passes = "proc -nomux -norom\nmemory_collect\nwrite_verilog -norename"
    return run_yosys(f"{read_rtlil(design)}\n{passes}\n")


def to_verilog(image: Image) -> str:
    """Return the core as Verilog, which reads its table from `MEMORY_FILE`."""
    text = rtlil_to_verilog(core_rtlil(image))
    # Yosys opens with a comment that names the folder in which it was itself built.
    text = re.sub(r"\A/\*.*?\*/\s*", "", text, flags=re.DOTALL)
    # Memories come spelled out word by word, which Yosys takes minutes to read back. The table
    # has its image, and the others need no content.
    spelled_out = r"  initial begin\n(?:    {}\[\d+\] = .*\n)+  end\n"
    text = re.sub(spelled_out.format("(?:storage|ring|bins)"), "", text)
    read = f'  initial $readmemh("{MEMORY_FILE}", words, 0, {image.build.table_words - 1});\n'
    return re.sub(spelled_out.format("words"), read, text)
