"""What someone needs to know to put an exported core into a design of their own."""

from typing import Any

from ppmrx.fpga import protocol
from ppmrx.fpga.image import Image

FORMAT_VERSION = 1
MODULE = "ppmrx_core"
MEMORY_FILE = "ppmrx_table.mem"

INPUTS = {
    "clk": "The only clock. Everything happens on its rising edge.",
    "rst": "Synchronous reset, active high. It stops and parks; the table and settings stay.",
    "detector": "Asynchronous. Each rise is a click; stay high, and low, for over one cycle.",
    "symbol_sync": "Asynchronous. With external sync, a rise begins a symbol. Else tie it low.",
    "enable": "Asynchronous. A rise starts an endless run, a fall stops. With a host, tie it low.",
    "uart_rx": "Asynchronous. 8N1 from the host. Without one, tie it high.",
}
OUTPUTS = {
    "uart_tx": "8N1 to the host.",
    "dac": "The modulator's code, in dac_format. The lowest plays v_min, and the highest v_max.",
    "dac_strobe": "Take dac at each clock edge that finds this high.",
    "gate": "High during each count window.",
    "decision": "The last decided symbol, from 0.",
    "decision_valid": "High for one cycle with each new decision.",
    "transmit": "High for the slot of the symbol sent and its blanking, early by the lead.",
    "symbol_start": "High in the first cycle of each symbol.",
    "running": "High from start to stop, of a run or a probe.",
    "phase_dac": "The phase shifter's code, like dac. With no phase shifter, leave it open.",
    "phase_strobe": "Take phase_dac at each clock edge that finds this high.",
    "locked": "High while symbols are played with a tracker's corrections.",
}
_FIELDS = {
    "code": "DAC code of the next count window.",
    "next": "Address of the next window's word for outcome 0; outcome z is at next + z.",
    "take": "1 if this slot becomes the guess. The decision is the last guess.",
}


def describe(image: Image) -> dict[str, Any]:
    """Return the ports, the word layout and the settings, as data for JSON."""
    build = image.build
    widths = {
        "dac": build.dac_bits,
        "phase_dac": build.phase_bits or 1,
        "decision": protocol.SYMBOL_BITS,
    }
    fields, lowest = {}, 0
    for name, bits in build.word_fields.items():
        fields[name] = {"lowest_bit": lowest, "bits": bits, "meaning": _FIELDS[name]}
        lowest += bits
    settings = image.settings._asdict()
    settings["encore"] = settings.pop("uncaptured")  # The released name of this field.
    return {
        "format": "ppmrx-core",
        "version": FORMAT_VERSION,
        "module": MODULE,
        "clock": build.clock,
        "dac_format": build.dac_format,
        "ports": {
            name: {"direction": direction, "bits": widths.get(name, 1), "meaning": meaning}
            for direction, ports in (("input", INPUTS), ("output", OUTPUTS))
            for name, meaning in ports.items()
        },
        "memory": {
            "file": MEMORY_FILE,
            "table_words": build.table_words,
            "words": len(image.words),
            "word_bits": build.word_bits,
            "fields": fields,
            "start": "Word 0 gives the code and the address of a run's first window.",
            "checksum": f"{protocol.table_checksum(image.words):08x}",
        },
        "settings": settings,
        "uart": {
            "protocol": protocol.VERSION,
            "cycles_per_bit": build.cycles_per_bit,
            "fifo_words": build.fifo_words,
        },
    }


def memory_text(image: Image) -> str:
    """Return the whole memory as `$readmemh` reads it: one hexadecimal word on each line."""
    words = image.words + (0,) * (image.build.table_words - len(image.words))
    digits = -(-image.build.word_bits // 4)
    return "".join(f"{word:0{digits}x}\n" for word in words)
